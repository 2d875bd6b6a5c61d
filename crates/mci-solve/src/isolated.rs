//! The isolated solutions of any number of equations, from the ends of the paths.

use itertools::Itertools;
use malachite::Rational;
use malachite::base::num::basic::traits::One;
use mci_certify::{CertifiedRoot, Disc, Polynomials};
use mci_homotopy::{Coefficient, Monitor};
use mci_numeric::{Discs, SparseSystem};
use rayon::prelude::*;

use crate::algebra;
use crate::endgame::{Fate, Limit};
use crate::multiplicity::{Local, local_structure};
use crate::point::Point;
use crate::square::{Outcome, solve_square};
use crate::starts::random_real;
use crate::{Error, Paths, SolveOptions};

pub(crate) struct Isolated {
    /// The square system that was solved.
    pub(crate) square: Polynomials,
    pub(crate) points: Vec<Point>,
    pub(crate) paths: Paths,
    pub(crate) is_complete: bool,
    pub(crate) is_exhaustive: bool,
    /// Whether there are too few equations, or a path appears to end on a set of positive dimension.
    pub(crate) suggests_family: bool,
    /// Whether algebra modulo a prime shows that there is no such set.
    pub(crate) is_finite: bool,
    /// A proven bound on the isolated solutions.
    bound: usize,
}

/// The rows of the system must be independent.
pub(crate) fn isolated(
    system: &Polynomials,
    may_vanish: &[bool],
    options: &SolveOptions,
    monitor: &dyn Monitor,
) -> Result<Isolated, Error> {
    if !options.uses_algebra || !algebra::is_small(system) {
        return by_paths(system, may_vanish, options, monitor);
    }
    let quick = by_paths(
        system,
        may_vanish,
        &SolveOptions { effort: 0, resolves_all: false, ..options.clone() },
        monitor,
    )?;
    let is_certified = quick.points.iter().all(|point| point.is_certified);
    if (quick.is_exhaustive && is_certified) || quick.paths.total == 0 {
        return Ok(quick);
    }
    let census = algebra::census(system, may_vanish, options.homotopy.seed, monitor)
        .filter(|census| census.count() <= quick.bound);
    let has_more_equations = system.matrix().rows().len() > system.variables();
    if let Some(census) = census {
        if is_certified
            && census.count() == quick.points.len()
            && (quick.is_complete || system.variables() > 1)
        {
            let paths = Paths { total: quick.paths.total, ..Paths::default() };
            return Ok(Isolated { paths, suggests_family: false, is_finite: true, ..quick });
        } else if let Some(set) = census.lift(monitor)
            && let Some(points) = algebra::points(&set, &quick.square, has_more_equations, monitor)
        {
            let (simple, multiple): (Vec<_>, Vec<_>) =
                points.iter().partition(|point| point.is_certified);
            let is_complete = (quick.is_complete && quick.points.len() == points.len())
                || simple.len() == quick.bound
                || set.is_proven_whole();
            let paths = Paths {
                total: quick.paths.total,
                singular: multiple.iter().map(|point| point.paths).sum(),
                ..Paths::default()
            };
            return Ok(Isolated {
                points,
                paths,
                is_complete,
                suggests_family: false,
                is_finite: true,
                ..quick
            });
        }
    }
    // Beside a family the simple solutions are still finitely many.
    let simple = algebra::simple_solutions(
        system,
        &quick.square,
        may_vanish,
        options.homotopy.seed,
        monitor,
    );
    let options = &SolveOptions { knows_simple: simple.is_some(), ..options.clone() };
    let with_simple = |mut found: Isolated| {
        if let Some(simple) = simple.filter(|simple| {
            (found.points.iter().filter(|point| point.is_certified).count()..=found.bound)
                .contains(&simple.len())
        }) {
            found.points.retain(|point| point.root.is_none());
            let rest = found.paths.total.saturating_sub(simple.len());
            found.paths.singular = found.paths.singular.min(rest);
            found.paths.failed = found.paths.failed.min(rest - found.paths.singular);
            found.paths.found = simple.len();
            found.points.extend(simple);
        }
        found
    };
    match by_paths(system, may_vanish, options, monitor).map(with_simple) {
        Ok(found) if !monitor.is_cancelled() || found.paths.found >= quick.paths.found => Ok(found),
        Err(error) if !monitor.is_cancelled() => Err(error),
        _ => Ok(quick),
    }
}

fn by_paths(
    system: &Polynomials,
    may_vanish: &[bool],
    options: &SolveOptions,
    monitor: &dyn Monitor,
) -> Result<Isolated, Error> {
    let (n, equations) = (system.variables(), system.matrix().rows().len());
    let mut found = Isolated {
        square: system.clone(),
        points: Vec::new(),
        paths: Paths::default(),
        is_complete: true,
        is_exhaustive: true,
        suggests_family: false,
        is_finite: false,
        bound: 0,
    };
    if is_inconsistent(system, may_vanish) {
        return Ok(found);
    } else if equations < n {
        return Ok(Isolated { suggests_family: true, is_exhaustive: false, ..found });
    }
    found.square = randomised(system, options.homotopy.seed)?;
    let Outcome { fates, bound } = match found.square.certify(&[], 64) {
        Some(root) => Outcome { fates: vec![Fate::Found(root)], bound: 1 },
        None => solve_square(&found.square, may_vanish, options, monitor)?,
    };
    let (mut roots, mut limits) = (Vec::new(), Vec::new());
    (found.paths.total, found.bound) = (fates.len(), bound);
    found.is_complete = fates.iter().filter(|fate| matches!(fate, Fate::Found(_))).count() == bound;
    // Any further solution would be the limit of one more root of the generic system.
    found.is_exhaustive =
        !fates.is_empty() && fates.iter().all(|fate| matches!(fate, Fate::Found(_)));
    for fate in fates {
        match fate {
            Fate::Found(root) => roots.push(root),
            Fate::Limit(limit) => limits.push(limit),
            Fate::Left => found.paths.left_torus += 1,
            Fate::Failed => found.paths.failed += 1,
        }
    }
    let rough = (equations > n).then(|| system.rounded(64));
    let simple = |root: CertifiedRoot| {
        let (root, is_certified) = match &rough {
            Some(rough) if breaks(rough, &root) => return None,
            Some(_) => check_others(system, &found.square, root)?,
            None => (root, true),
        };
        Some(Point {
            discs: root.discs().to_vec(),
            root: Some(root),
            is_certified,
            paths: 1,
            multiplicity: Some(1),
            is_tested: true,
        })
    };
    found.points = roots.into_par_iter().filter_map(simple).collect();
    found.paths.found = found.points.len();
    let clusters = clusters(limits);
    let structure = |(limit, paths): &(Limit, usize)| match paths {
        _ if n == 1 && equations == 1 && *paths > 1 => Local::Isolated(*paths),
        _ if limit.is_accurate() && !monitor.is_cancelled() => {
            local_structure(system, limit, *paths)
        }
        _ if equations > n && local_structure(system, limit, 0) == Local::NoSolution => {
            Local::NoSolution
        }
        // An isolated multiple solution draws several paths.
        1 => Local::NotIsolated,
        _ => Local::Unknown,
    };
    let structures: Vec<Local> = clusters.par_iter().map(structure).collect();
    found.suggests_family = structures.contains(&Local::NotIsolated);
    for ((limit, paths), local) in clusters.into_iter().zip(structures) {
        found.paths.singular += if local == Local::NoSolution { 0 } else { paths };
        // The singular points of a family draw several paths too, so beside one an end must be shown to be isolated.
        if matches!(local, Local::Isolated(_))
            || (local == Local::Unknown && !found.suggests_family && !monitor.is_cancelled())
        {
            // In a square system the two must agree, or one of them is not to be trusted.
            let multiplicity = if let Local::Isolated(multiplicity) = local {
                Some(multiplicity).filter(|local| equations > n || *local == paths)
            } else {
                None
            };
            found.points.push(Point {
                discs: cleaned(limit),
                root: None,
                is_certified: false,
                paths,
                multiplicity,
                is_tested: local != Local::Unknown,
            });
        }
    }
    let Paths { total, found: certified, singular, failed, .. } = found.paths;
    found.paths.left_torus = total - certified - singular - failed;
    Ok(found)
}

/// Whether the equations combine to a monomial that cannot be zero.
fn is_inconsistent(system: &Polynomials, may_vanish: &[bool]) -> bool {
    let cannot_vanish = |column: usize| {
        system.monomials()[column].iter().all(|(variable, _)| !may_vanish[*variable])
    };
    system
        .matrix()
        .echelon()
        .matrix()
        .rows()
        .iter()
        .any(|row| row.len() == 1 && cannot_vanish(row[0].0))
}

/// As many random combinations of the equations as there are variables. Each isolated solution stays one.
fn randomised(system: &Polynomials, seed: u64) -> Result<Polynomials, Error> {
    let (n, mut rng) = (system.variables(), fastrand::Rng::with_seed(!seed));
    if system.matrix().rows().len() == n {
        return Ok(system.clone());
    }
    // Adding the rows of low degree to the others changes their Newton polytopes least.
    let degree = |terms: &Vec<(Vec<(usize, i64)>, Coefficient)>| {
        terms
            .iter()
            .map(|(monomial, _)| {
                monomial.iter().map(|(_, power)| i128::from(power.abs())).sum::<i128>()
            })
            .max()
    };
    let scaled = |terms: Vec<(_, Coefficient)>| {
        let top = terms
            .iter()
            .map(|(_, value)| Disc::from_exact(value, 8).mantissa_and_exponent().1)
            .max()
            .unwrap_or(0);
        terms.into_iter().map(|(monomial, value)| (monomial, value >> top as i64)).collect_vec()
    };
    let mut rows = system
        .terms()
        .into_iter()
        .map(scaled)
        .sorted_by_key(|terms| std::cmp::Reverse(degree(terms)))
        .collect_vec();
    let others = rows.split_off(n);
    for (row, other) in (0..n).cartesian_product(&others) {
        let factor = random_real(&mut rng);
        rows[row].extend(other.iter().map(|(monomial, value)| (monomial.clone(), value * &factor)));
    }
    Ok(Polynomials::from_terms(n, rows)?)
}

/// Whether a root is proven to break one of the equations.
fn breaks(system: &SparseSystem<Discs>, root: &CertifiedRoot) -> bool {
    let value = |row| system.value(row, root.discs());
    (0..system.rows().len()).filter_map(value).any(|value| value.excludes_zero())
}

/// A root of the square system, unless it is proven to break another equation. It comes with whether
/// it is proven to keep them all, which only exact coordinates can show.
fn check_others(
    system: &Polynomials,
    square: &Polynomials,
    root: CertifiedRoot,
) -> Option<(CertifiedRoot, bool)> {
    let bits = (256 + 4 * system.height()).min(mci_certify::MOST_BITS);

    let root = square.certify(root.discs(), bits).unwrap_or(root);
    if breaks(&system.rounded(bits), &root) {
        return None;
    }
    let is_certified = system.rational_solution(root.discs()).is_some();
    Some((root, is_certified))
}

/// The ends that agree within their errors, each with the number of its paths.
fn clusters(mut limits: Vec<Limit>) -> Vec<(Limit, usize)> {
    limits.sort_by(|x, y| y.error.total_cmp(&x.error));
    let mut clusters = Vec::new();
    while let Some(mut first) = limits.pop() {
        let bits = 64 + (-first.error.log2()) as u64;
        let others = limits.extract_if(.., |other| first.is_near(other)).collect_vec();
        // The mean of rough ends is closer than each of them.
        if !first.is_accurate() {
            let share =
                Disc::from_exact(&(Rational::ONE / Rational::from(others.len() + 1)).into(), bits);
            for (k, x) in first.point.iter_mut().enumerate() {
                *x = others
                    .iter()
                    .fold(x.clone(), |sum, other| sum.plus(&other.point[k], bits))
                    .times(&share, bits)
                    .centre();
            }
        }
        clusters.push((first, others.len() + 1));
    }
    clusters
}

/// The point without the parts that are not known to differ from zero.
fn cleaned(limit: Limit) -> Vec<Disc> {
    let clean = |x: Disc| {
        let noise = x.log2_bound() + limit.error.min(0.1).log2();
        match [x.clone().real_part(), x.clone().imaginary_part()] {
            [real, imaginary] if imaginary.log2_bound() < noise => real,
            [real, _] if real.log2_bound() < noise => {
                x.minus(&real, mci_certify::MOST_BITS).centre()
            }
            _ => x,
        }
    };
    limit.point.iter().cloned().map(clean).collect()
}
