//! Tracks every path, certifies the ends, and tracks again where something is amiss.

use std::cmp::Reverse;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use itertools::Itertools;
use malachite::{Natural, Rational};
use mci_certify::{CertifiedRoot, Complex, System, overlapping_pairs};
use mci_homotopy::{Eci, Heights, MixedCell, Monitor, Options, Progress, Subdivision};
use mci_polyhedral::Unreported;
use rayon::prelude::*;

use crate::homotopy::{Homotopy, Start};
use crate::path::{End, is_in_endgame, track};
use crate::{Error, Paths, Solution, Solutions};

const MOST_PATHS: u32 = 100_000_000;

/// How often a doubtful path is tracked again, with more care each time.
const RETRACKINGS: i32 = 3;

/// How many homotopies are tried while paths still fail.
const HOMOTOPIES: usize = 3;

enum Fate {
    Found(CertifiedRoot),
    LeftTorus,
    Singular(End),
    Failed,
}

/// The isolated solutions with no zero coordinate of a square system, at its own coefficients.
///
/// # Errors
/// [`Error::TooManyPaths`], [`Error::UnluckyPrime`], if the system is not square, or if it is cancelled.
pub fn solve(eci: &Eci, options: &Options, monitor: &dyn Monitor) -> Result<Solutions, Error> {
    let mut rng = fastrand::Rng::with_seed(options.seed);
    let mut best = solve_once(eci, &mut rng, options, monitor)?;
    for _ in 1..HOMOTOPIES {
        if best.paths.failed > 0 {
            let next = solve_once(eci, &mut rng, options, monitor)?;
            best = std::cmp::min_by_key(best, next, |attempt| {
                (Reverse(attempt.paths.found), attempt.paths.failed)
            });
        }
    }
    Ok(best)
}

fn solve_once(
    eci: &Eci,
    rng: &mut fastrand::Rng,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Solutions, Error> {
    let (heights, cells) = untied_cells(eci, rng, options, &Unreported(monitor))?;
    let total: Natural = cells.iter().map(MixedCell::volume).sum();
    if total > MOST_PATHS {
        return Err(Error::TooManyPaths(total));
    }
    let certifier =
        System::new(eci.exponents(), eci.coefficients()).map_err(|_| Error::UnluckyPrime)?;
    let homotopy = Homotopy::new(eci, heights, rng);
    let starts: Vec<Start> =
        cells.par_iter().map(|cell| homotopy.start(cell)).collect::<Result<_, _>>()?;
    let paths = starts
        .iter()
        .flat_map(|start| start.roots.iter().map(move |root| (start, root)))
        .collect_vec();

    let mut fates = paths.iter().map(|_| Fate::Failed).collect_vec();
    let mut doubtful = (0..paths.len()).collect_vec();
    let mut twins = Vec::new();
    for care in 0..=RETRACKINGS {
        let done = AtomicU64::new(0);
        let follow = |&path: &usize| {
            let end = track(&homotopy, paths[path].0, paths[path].1, care, monitor);
            monitor.report(Progress::new(
                if care == 0 { "paths" } else { "paths tracked again" },
                done.fetch_add(1, Relaxed) + 1,
                Some(doubtful.len() as u64),
            ));
            if monitor.is_cancelled() {
                Err(mci_homotopy::Error::Cancelled)
            } else {
                Ok(judge(end, &certifier))
            }
        };
        let new: Vec<Fate> = doubtful.par_iter().map(follow).collect::<Result<_, _>>()?;
        // Small steps can fail where large ones did not, so a failure replaces no verdict but a twin's.
        for (&path, fate) in doubtful.iter().zip(new) {
            if !matches!((&fates[path], &fate), (Fate::LeftTorus | Fate::Singular(_), Fate::Failed))
            {
                fates[path] = fate;
            }
        }
        twins = meeting_paths(&fates);
        // A path that left the torus may have jumped onto another that does, so it gets one more look.
        let is_doubtful = |fate: &Fate| {
            matches!(fate, Fate::Failed) || (care == 0 && !matches!(fate, Fate::Found(_)))
        };
        doubtful = fates
            .iter()
            .positions(is_doubtful)
            .chain(twins.as_flattened().iter().copied())
            .sorted()
            .dedup()
            .collect();
    }
    twins.into_iter().for_each(|[_, later]| fates[later] = Fate::Failed);
    Ok(account(fates))
}

/// Heights between 0 and 1 that leave no tie, and their cells.
fn untied_cells(
    eci: &Eci,
    rng: &mut fastrand::Rng,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<(Vec<Rational>, Vec<MixedCell>), Error> {
    let mci = eci.to_mci(options);
    let mut bits = 20u32;
    loop {
        let heights = eci
            .exponents()
            .iter()
            .map(|_| Rational::from(rng.u64(..) >> (64 - bits)) >> bits)
            .collect_vec();
        let cells = Subdivision::new(
            &mci,
            Heights::from_levels(std::slice::from_ref(&heights))?,
            options,
            monitor,
        )?
        .cells(monitor)?;
        if !cells.iter().any(MixedCell::is_tied) {
            return Ok((heights, cells));
        }
        bits = (bits + 6).min(60);
    }
}

fn judge(end: End, certifier: &System) -> Fate {
    // A speed that has not fallen while the time fell a hundredfold belongs to a power of the time.
    let is_diverging = end.speed > 1e-3 && end.speed > 0.7 * end.earlier_speed;
    if !is_in_endgame(end.time, end.speed) {
        Fate::Failed
    } else if is_diverging {
        Fate::LeftTorus
    } else {
        certifier.certify(&end.point).map_or(Fate::Singular(end), Fate::Found)
    }
}

/// The pairs of paths whose ends may be the same solution.
fn meeting_paths(fates: &[Fate]) -> Vec<[usize; 2]> {
    let found = fates.iter().enumerate().filter_map(|(path, fate)| {
        if let Fate::Found(root) = fate { Some((path, root)) } else { None }
    });
    let (paths, roots): (Vec<_>, Vec<_>) = found.unzip();
    overlapping_pairs(&roots).into_iter().map(|pair| pair.map(|k| paths[k])).collect()
}

fn account(fates: Vec<Fate>) -> Solutions {
    let (mut paths, mut solutions, mut singular) =
        (Paths { total: fates.len(), ..Paths::default() }, Vec::new(), Vec::new());
    for fate in fates {
        match fate {
            Fate::Found(root) => {
                solutions.push(Solution { point: root.point(), certificate: Some(root), paths: 1 })
            }
            Fate::Singular(end) => singular.push(end),
            Fate::LeftTorus => paths.left_torus += 1,
            Fate::Failed => paths.failed += 1,
        }
    }
    (paths.found, paths.singular) = (solutions.len(), singular.len());
    solutions.extend(multiple_solutions(singular));
    // Rounding first keeps the order of conjugates and of symmetric solutions from hanging on noise.
    let rounded = |part: f64| (part.signum() as i64) * i64::from((part as f32).abs().to_bits());
    solutions.sort_by_cached_key(|solution| {
        (
            solution.reality(),
            solution.point.iter().map(|z| [rounded(z.re), rounded(z.im)]).collect_vec(),
        )
    });
    Solutions { solutions, paths }
}

/// An isolated multiple solution draws several paths, whose mean is closer than each of them.
fn multiple_solutions(mut ends: Vec<End>) -> Vec<Solution> {
    let mut solutions = Vec::new();
    while let Some(first) = ends.pop() {
        let is_near = |end: &mut End| {
            let reach = 20.0 * (first.speed + end.speed) + 1e-6;
            first.point.iter().zip(&end.point).all(|(x, y)| ((x - y).exp() - 1.0).norm() < reach)
        };
        let mut cluster = ends.extract_if(.., is_near).collect_vec();
        if !cluster.is_empty() {
            cluster.push(first);
            let mean = |k: usize| {
                let values = cluster.iter().map(|end| end.point[k].exp()).collect_vec();
                let mean = values.iter().sum::<Complex>() / values.len() as f64;
                // A part that is smaller than the paths' spread is not known to differ from zero.
                let spread = values
                    .iter()
                    .map(|value| (value - mean).norm())
                    .fold(1e-6 * mean.norm(), f64::max);
                let [re, im] = [mean.re, mean.im].map(|part| {
                    if part.abs() < spread.min(0.1 * mean.norm()) { 0.0 } else { part }
                });
                Complex::new(re, im)
            };
            solutions.push(Solution {
                point: (0..cluster[0].point.len()).map(mean).collect(),
                certificate: None,
                paths: cluster.len(),
            });
        }
    }
    solutions
}
