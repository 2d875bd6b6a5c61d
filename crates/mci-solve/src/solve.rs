//! From a system to its solutions: presolve, solve what remains, and lift the points back.

use std::f64::consts::PI;
use std::sync::Arc;

use itertools::Itertools;
use mci_certify::{Disc, Dynamics, Polynomials, Reality, Stability, monomial_map};
use mci_homotopy::matroid::Matroid;
use mci_homotopy::{Eci, Monitor, Options};
use rayon::prelude::*;

use crate::families::witnesses;
use crate::isolated::{Isolated, isolated};
use crate::point::Point;
use crate::presolve::{Substitution, presolve};
use crate::solutions::Origin;
use crate::units::units;
use crate::{Error, Family, Solution, Solutions, SolveOptions};

/// The isolated solutions with no zero coordinate of a square system, at its own coefficients.
///
/// # Errors
/// [`Error::TooManyPaths`], [`Error::UnluckyPrime`], if the system is not square, or if it is cancelled.
pub fn solve(eci: &Eci, options: &Options, monitor: &dyn Monitor) -> Result<Solutions, Error> {
    require_square(eci)?;
    let solutions = solve_with(
        &polynomials(eci),
        &SolveOptions { homotopy: options.clone(), ..SolveOptions::default() },
        monitor,
    )?;
    if solutions.is_interrupted {
        Err(mci_homotopy::Error::Cancelled.into())
    } else {
        Ok(solutions)
    }
}

/// Checks that there are as many independent equations as variables.
///
/// # Errors
/// [`mci_homotopy::Error::NotSquare`].
pub fn require_square(eci: &Eci) -> Result<(), Error> {
    let (equations, variables) = (eci.coefficients().rank(), eci.variables());
    if equations == variables {
        Ok(())
    } else {
        Err(mci_homotopy::Error::NotSquare { equations, variables }.into())
    }
}

/// The equations of an [`Eci`] at its own coefficients.
pub fn polynomials(eci: &Eci) -> Polynomials {
    let monomials = eci.sparse_exponents().collect_vec();
    let equation = |row: &Vec<(usize, _)>| {
        row.iter()
            .map(|(element, value)| (monomials[*element].to_vec(), Clone::clone(value)))
            .collect()
    };
    Polynomials::from_terms(
        eci.variables(),
        eci.coefficients().rows().iter().map(equation).collect(),
    )
    .expect("the exponents of an Eci are valid monomials")
}

/// The isolated solutions of any number of equations, and on request the sets of positive dimension.
/// If the monitor cancels, the result is what has been found by then.
///
/// ```
/// use mci_homotopy::Eci;
/// use mci_solve::{SolveOptions, polynomials, solve_with};
///
/// // x² = x y = y² = 0 has one solution, of multiplicity 3.
/// let exponents = vec![vec![2, 0], vec![1, 1], vec![0, 2]];
/// let eci = Eci::from_integers(2, exponents, &[vec![1, 0, 0], vec![0, 1, 0], vec![0, 0, 1]])?;
/// let mut options = SolveOptions::default();
/// options.affine = true;
/// let solutions = solve_with(&polynomials(&eci), &options, &())?;
/// assert_eq!(solutions.solutions()[0].multiplicity(), Some(3));
/// # Ok::<(), mci_solve::Error>(())
/// ```
///
/// # Errors
/// [`Error::TooManyPaths`], [`Error::UnluckyPrime`], and if the cells take more steps than are allowed.
pub fn solve_with(
    system: &Polynomials,
    options: &SolveOptions,
    monitor: &dyn Monitor,
) -> Result<Solutions, Error> {
    let n = system.variables();
    let mut may_vanish = vec![options.affine; n];
    let inverted = system
        .monomials()
        .iter()
        .flatten()
        .filter(|(_, power)| *power < 0)
        .map(|(variable, _)| variable);
    for &variable in inverted.chain(&options.nonzero).chain(
        options.roots.iter().map(|(variable, _)| variable).filter(|variable| **variable >= n),
    ) {
        *may_vanish.get_mut(variable).ok_or(mci_homotopy::Error::Shape(
            "an option names a variable that the system does not have",
        ))? = false;
    }
    let system = system.independent();
    let (smaller, substitution) = if may_vanish.contains(&true) || !options.homotopy.presolve {
        (system, Substitution::identity(n))
    } else {
        presolve(&system, monitor)
    };
    let rescaled = (may_vanish.contains(&true) || options.families)
        .then(|| substitution.rescaled(&smaller, &units(&smaller)?));
    let (smaller, substitution) = rescaled.flatten().unwrap_or((smaller, substitution));
    may_vanish.truncate(smaller.variables());
    let Isolated {
        square,
        points,
        mut paths,
        is_complete,
        is_exhaustive,
        suggests_family,
        is_finite,
        ..
    } = match isolated(&smaller, &may_vanish, options, monitor) {
        Err(Error::Homotopy(mci_homotopy::Error::Cancelled)) => {
            return Ok(Solutions { is_interrupted: true, ..Solutions::default() });
        }
        outcome => outcome?,
    };
    // Paths that all end at isolated solutions leave no room for a family.
    let is_saturated = is_finite
        || (paths.total > 0
            && points
                .iter()
                .filter(|point| point.is_tested)
                .map(|point| point.paths)
                .sum::<usize>()
                == paths.total);
    let witnesses = if options.families && !is_saturated && smaller.variables() > 0 {
        // Among hundreds of paths, one singular end is more likely a mishap than a family.
        let is_likely = suggests_family && (paths.singular != 1 || paths.total < 200);
        witnesses(&smaller, &may_vanish, is_likely, options, monitor)?
    } else {
        Vec::new()
    };

    let lift = Lift {
        is_identity: substitution.is_identity(),
        coordinates: substitution.rounded(LIFT_BITS),
        origin: Arc::new(Origin { square, substitution }),
        options,
    };
    let mut solutions: Vec<Solution> =
        points.into_par_iter().filter_map(|point| lift.solution(point)).collect();
    let (simple, multiple): (Vec<_>, Vec<_>) =
        solutions.iter().partition(|solution| solution.source.is_some());
    (paths.found, paths.singular) = (
        simple.len(),
        if options.roots.is_empty() {
            paths.singular
        } else {
            multiple.iter().map(|solution| solution.paths).sum()
        },
    );
    paths.left_torus = paths.total - paths.found - paths.singular - paths.failed;
    // Rounding first keeps the order of conjugates and of symmetric solutions from hanging on noise.
    let rounded = |part: f64| (part.signum() as i64) * i64::from((part as f32).abs().to_bits());
    solutions.sort_by_cached_key(|solution| {
        (
            solution.reality,
            solution.point.iter().map(|z| [rounded(z.re), rounded(z.im)]).collect_vec(),
        )
    });
    let family = |(dimension, point): (usize, Vec<Disc>)| {
        let discs = monomial_map(&point, &lift.coordinates, LIFT_BITS)
            .filter(|discs| lift.is_principal(discs) != Some(false))?;
        Some(Family { dimension, point: discs.iter().map(without_noise).collect() })
    };
    let zeros = |family: &Family| {
        (
            family.dimension,
            family.point.iter().map(|z| *z == mci_certify::Complex::ZERO).collect_vec(),
        )
    };
    let families = witnesses.into_iter().filter_map(family).unique_by(zeros).collect();
    Ok(Solutions {
        solutions,
        families,
        paths,
        is_complete,
        is_exhaustive,
        suggests_family,
        is_interrupted: monitor.is_cancelled() && !(is_complete && is_saturated),
    })
}

/// The stability of a solution, if equation `i` is the time derivative of the variable
/// `derivatives[i]`, and the later equations are constraints that fix the other variables.
/// A solution that is not proven real is undecided.
pub fn stability(eci: &Eci, derivatives: &[usize], solution: &Solution) -> Stability {
    if derivatives.is_empty()
        || solution.certificate().is_none_or(|root| root.reality() > Reality::Real)
    {
        return Stability::Undecided;
    }
    Dynamics::new(&polynomials(eci), derivatives, &[]).stability(&|bits| solution.enclosure(bits))
}

/// The centre, less an imaginary part that is within the radius.
fn without_noise(disc: &Disc) -> mci_certify::Complex {
    if disc.clone().imaginary_part().excludes_zero() {
        disc.to_float()
    } else {
        disc.to_float().re.into()
    }
}

const LIFT_BITS: u64 = 256;

/// Far more than the rounding of an argument in floats.
const ANGLE_ROUNDING: f64 = 1e-12;

struct Lift<'a> {
    origin: Arc<Origin>,
    is_identity: bool,
    coordinates: Vec<(Disc, mci_certify::Monomial)>,
    options: &'a SolveOptions,
}

impl Lift<'_> {
    fn solution(
        &self,
        Point { discs, root, is_certified, paths, multiplicity, is_tested }: Point,
    ) -> Option<Solution> {
        let is_same = self.is_identity;
        let lifted = if is_same {
            root.clone()
        } else {
            root.as_ref().and_then(|root| root.lifted(&self.coordinates, LIFT_BITS))
        };
        let discs = match &lifted {
            Some(root) => root.discs().to_vec(),
            None if is_same => discs,
            None => monomial_map(&discs, &self.coordinates, LIFT_BITS)?,
        };
        let branch = self.is_principal(&discs);
        let certificate = lifted.filter(|_| is_certified && branch == Some(true));
        let reported = discs.len().saturating_sub(self.options.auxiliary);
        let reality =
            certificate.as_ref().map_or(Reality::Unknown, |root| root.reality_of_first(reported));
        let (point, source) = (
            discs.iter().map(Disc::to_float).collect(),
            root.map(|root| (self.origin.clone(), root)),
        );
        (branch != Some(false)).then_some(Solution {
            point,
            discs,
            certificate,
            reality,
            reported,
            paths,
            multiplicity,
            is_tested,
            source,
        })
    }

    /// Whether each root's argument lies in `(-π/q, π/q]`. At the upper end that cannot be proven.
    fn is_principal(&self, point: &[Disc]) -> Option<bool> {
        let margin = |&(variable, index): &(usize, i64)| {
            let root = &point[variable];
            let (angle, edge) = (root.logarithm().im, PI / index as f64);
            let doubt = ANGLE_ROUNDING + 2.0 * root.radius() / root.to_float().norm();
            match angle.abs() - edge {
                _ if root.is_centred_at_zero() => Some(true),
                excess if excess.abs() > doubt => Some(excess < 0.0),
                _ => (angle < 0.0).then_some(false),
            }
        };
        let verdicts = self.options.roots.iter().map(margin).collect_vec();
        if verdicts.contains(&Some(false)) {
            Some(false)
        } else {
            verdicts.into_iter().all(|verdict| verdict.is_some()).then_some(true)
        }
    }
}
