//! The states among all complex solutions of a face.
//!
//! If there are paths and each ends at a simple solution of its own, there is no other solution at
//! all: it would be the limit of one more solution of the generic system.

use std::sync::Arc;

use itertools::Itertools;
use mci_certify::{Disc, Reality};
use mci_numeric::Bound;
use mci_solve::{Solution, Solutions};

use super::Method;
use crate::budget::{Budget, Exhausted, Unsolved};
use crate::face::Face;
use crate::findings::{Enclosure, Findings, Point, Proof};

/// A multiple solution has no certificate, and is taken for real if its arguments are this near to it.
const REAL_ANGLE: f64 = 1e-12;

/// A point with no certificate is not listed if it is proven that no solution is within two to this power of it, relatively.
const REACH: i128 = -26;

pub(crate) struct ComplexRoots;

impl Method for ComplexRoots {
    fn settle(
        &mut self,
        face: &Face,
        known: &Findings,
        budget: &mut Budget,
    ) -> Result<Option<Findings>, Exhausted> {
        // A proof within the range may still become one for all states.
        let is_wanted = !known.has_followed_paths
            && (known.proof == Proof::TooLarge || (known.is_within_range && face.freedom() <= 0));
        let Some(system) = face.polynomials().filter(|_| is_wanted) else {
            return Ok(None);
        };
        match budget.solve(system) {
            Ok(solutions) => Ok(Some(states_among(face, &solutions))),
            Err(Unsolved::Failed(_)) => {
                Ok(Some(Findings { has_followed_paths: true, ..Findings::only(Proof::Failed) }))
            }
            Err(Unsolved::Exhausted) => Err(Exhausted),
        }
    }
}

fn states_among(face: &Face, solutions: &Solutions) -> Findings {
    let (mut points, mut is_decided) = (Vec::new(), solutions.is_exhaustive());
    for solution in solutions.solutions().iter().filter(|solution| may_be_state(face, solution)) {
        let is_proven = solution.reality() <= Reality::Real;
        let enclosure = is_proven.then(|| {
            let solution = solution.clone();
            Arc::new(move |bits| solution.enclosure(bits)) as Enclosure
        });
        let point = Point::new(face, solution.discs(), enclosure)
            .filter(|_| solution.multiplicity().is_some());
        is_decided &= is_proven && point.is_some();
        let is_real =
            is_proven || solution.discs().iter().all(|x| x.logarithm().im.sin().abs() < REAL_ANGLE);
        points.extend(
            point.filter(|_| is_real && (is_proven || !is_refuted(face, solution.discs()))),
        );
    }
    let proof = match is_decided {
        true => Proof::Finite,
        false if solutions.paths().total == 0 || solutions.suggests_family() => Proof::Degenerate,
        false => Proof::Solved,
    };
    Findings { points, has_followed_paths: true, ..Findings::only(proof) }
}

/// Whether the mean value theorem shows that no solution is near a point. Where large terms cancel, a
/// value can be small beside them and still be far from zero.
fn is_refuted(face: &Face, point: &[Disc]) -> bool {
    let (system, centre) =
        (face.system.rounded(256), point.iter().cloned().map(Disc::centre).collect_vec());
    let around =
        centre.iter().map(|x| x.clone().with_radius(x.upper().shifted(REACH + 1))).collect_vec();
    let (Some(values), Some(slopes)) =
        (system.linearise(&centre, &[]), system.linearise(&around, &[]))
    else {
        return false;
    };
    values.iter().zip(slopes).any(|(at, near)| {
        at.value.lower()
            > near
                .gradient
                .values()
                .fold(Bound::ZERO, |sum, slope| sum + slope.upper())
                .shifted(REACH)
    })
}

/// Whether a solution is not known to lie outside the real face.
pub(crate) fn may_be_state(face: &Face, solution: &Solution) -> bool {
    let directions = solution.discs().iter().map(|x| x.mantissa_and_exponent().0);
    solution.reality() != Reality::NonReal
        && directions
            .zip(face.variables())
            .all(|(z, variable)| z.im.abs() < 0.01 && (variable.is_signed || z.re > 0.0))
}
