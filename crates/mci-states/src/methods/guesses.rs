//! States that Newton's method reaches from a guess. Each is certified, and nothing is proven about others.

use itertools::Itertools;
use mci_certify::{Monomial, Polynomials};
use mci_numeric::tolerance::SAME_POINT;
use mci_numeric::{Floats, SparseSystem};

use super::Method;
use super::complex_roots::may_be_state;
use crate::budget::{Budget, Exhausted};
use crate::face::Face;
use crate::findings::{Findings, Point, Proof};
use crate::numerical::balances::{project, step_cost};
use crate::numerical::simulation::{Rest, typical_size};
use crate::numerical::verification::{Verified, verify};
use crate::piece::Piece;
use crate::search::completed;

/// How many random starts a face gets, if the budget lasts.
pub(crate) const GUESSES: usize = 48;

/// The exponents move to the model's own in so many steps.
const STAGES: i64 = 8;

/// A species that has fallen below one of these shares of its peak may be dying out. They range from
/// a fast decay to one that is as slow as a power of the time.
const EXTINCTIONS: [f64; 4] = [1e-40, 1e-22, 1e-14, 1e-9];

/// What stands for a zero inside a face, beside the typical size.
const TRACE: f64 = 1e-20;

/// Starts from where a simulation came to rest.
pub(crate) struct FromRest<'a>(pub(crate) &'a Rest);

impl Method for FromRest<'_> {
    fn settle(
        &mut self,
        face: &Face,
        known: &Findings,
        budget: &mut Budget,
    ) -> Result<Option<Findings>, Exhausted> {
        if known.proof >= Proof::Convex {
            return Ok(None);
        }
        let (mut found, start) =
            (known.clone(), inside(face, &self.0.point, TRACE * typical_size(face.flow)));

        if !consider(&mut found, face, &start, budget)
            && let Ok(point) = project(&face.laws, start, budget)
        {
            consider(&mut found, face, &point, budget);
        }
        Ok(Some(found))
    }
}

/// Starts from one random point each time.
pub(crate) struct RandomStart<'a> {
    /// The magnitudes to draw around.
    pub(crate) sizes: &'a [f64],
    pub(crate) rng: &'a mut fastrand::Rng,
    /// How many starts each face has had.
    pub(crate) round: usize,
}

impl Method for RandomStart<'_> {
    fn settle(
        &mut self,
        face: &Face,
        known: &Findings,
        budget: &mut Budget,
    ) -> Result<Option<Findings>, Exhausted> {
        let is_promising = match known.proof {
            Proof::TooLarge | Proof::Failed => {
                known.continua.is_empty() && (face.freedom() >= 0 || self.round < 2)
            }
            Proof::Degenerate | Proof::NoneIsolated => {
                known.continua.is_empty() && self.round < GUESSES / 4
            }
            Proof::Solved => self.round < 4 && face.freedom() == 0,
            _ => false,
        };
        if !is_promising {
            return Ok(None);
        }
        budget.spend(step_cost(&face.laws, face.kept.len()))?;
        let moved = (self.round == 1 && known.proof == Proof::TooLarge)
            .then(|| from_whole_exponents(face, budget))
            .flatten();
        let (mut found, random) =
            (known.clone(), project(&face.laws, scattered(face, self.sizes, self.rng), budget));
        for point in random.into_iter().chain(moved.unwrap_or_default()) {
            consider(&mut found, face, &point, budget);
        }
        Ok(Some(found))
    }
}

/// Verifies a point that nearly solves the face, unless it is known. Returns whether it leads to states.
pub(crate) fn consider(
    found: &mut Findings,
    face: &Face,
    point: &[f64],
    budget: &mut Budget,
) -> bool {
    let is_known = |known: &Point| {
        face.restrict(&face.flow.floats(&known.discs))
            .iter()
            .zip(point)
            .all(|(x, y)| (x - y).abs() < SAME_POINT * x.abs())
    };
    if !found.points.iter().any(is_known) {
        match verify(face, point, budget) {
            Some(Verified::Point(point)) => found.add(point),
            Some(Verified::Continuum(continuum)) => found.add_continuum(continuum),
            None => return false,
        }
    }
    true
}

/// The zeros of the faces that a simulation may have ended in.
pub(crate) fn resting_faces(
    flow: &Piece,
    Rest { point, peaks }: &Rest,
    budget: &mut Budget,
) -> Vec<Vec<bool>> {
    let typical = typical_size(flow);
    let shares = |floor: f64| {
        point.iter().zip(peaks).map(|(x, peak)| x.abs() / (peak + floor)).collect_vec()
    };
    let zeros = |(floor, threshold): (f64, f64)| {
        let shares = shares(floor + f64::MIN_POSITIVE);
        (
            shares
                .iter()
                .zip(&flow.variables)
                .map(|(share, variable)| *share < threshold && !variable.is_divisor)
                .collect_vec(),
            shares,
        )
    };
    let candidates = [0.0, typical]
        .into_iter()
        .cartesian_product(EXTINCTIONS)
        .map(zeros)
        .unique_by(|(zeros, _)| zeros.clone());
    candidates
        .filter_map(|(zeros, shares)| completed(flow, zeros, &shares, budget))
        .unique()
        .collect()
}

/// A point of the face near any other, with `floor` in place of its zeros.
pub(crate) fn inside(face: &Face, near: &[f64], floor: f64) -> Vec<f64> {
    let mut point = face.restrict(near);
    for (x, variable) in point.iter_mut().zip(face.variables()) {
        if !x.is_normal() || (*x < 0.0 && !variable.is_signed) {
            *x = floor;
        }
    }
    face.restrict(&face.lift_floats(&point))
}

/// A random point whose magnitudes are about those given.
fn scattered(face: &Face, sizes: &[f64], rng: &mut fastrand::Rng) -> Vec<f64> {
    let (spread, flips) = (2.0 + 10.0 * rng.f64(), rng.bool());
    let value = |(size, variable): (f64, crate::piece::Variable)| {
        size * (spread * (rng.f64() - 0.6)).exp()
            * if variable.is_signed && flips && rng.bool() { -1.0 } else { 1.0 }
    };
    let point = inside(face, sizes, typical_size(face.flow))
        .into_iter()
        .zip(face.variables())
        .map(value)
        .collect_vec();
    face.restrict(&face.lift_floats(&point))
}

/// Solves the face with its fractional exponents rounded, and moves each state along as they move back.
fn from_whole_exponents(face: &Face, budget: &mut Budget) -> Option<Vec<Vec<f64>>> {
    let indices = Some(face.variables().map(|variable| variable.index).collect_vec())
        .filter(|indices| indices.iter().any(|index| *index > 2))?;
    let rounded = |variable: usize, power: i64| {
        (power as f64 / indices[variable] as f64).abs().round().max(1.0) as i64 * power.signum()
    };
    let mut terms = face.polynomials()?.terms();
    for (variable, power) in terms.iter_mut().flatten().flat_map(|(monomial, _)| monomial) {
        *power = rounded(*variable, *power);
    }
    let solutions = budget.solve(&Polynomials::from_terms(indices.len(), terms).ok()?).ok()?;
    // A flow keeps its powers and indices below 2^56, so these products fit.
    let at_stage = |stage: i64| {
        let mixed = |&(variable, power): &(usize, i64)| {
            (
                variable,
                stage * power + (STAGES - stage) * rounded(variable, power) * indices[variable],
            )
        };
        let monomials: Vec<Monomial> = face
            .laws
            .monomials()
            .iter()
            .map(|monomial| monomial.iter().map(mixed).collect())
            .collect();
        SparseSystem::new(Floats, monomials, face.laws.rows().to_vec())
            .with_denominators(indices.iter().map(|index| STAGES * index).collect())
    };
    let moved = |solution: &mci_solve::Solution| {
        (1..=STAGES)
            .try_fold(solution.point().iter().map(|z| z.re).collect_vec(), |point, stage| {
                project(&at_stage(stage), point, budget).ok()
            })
    };
    Some(
        solutions
            .solutions()
            .iter()
            .filter(|solution| may_be_state(face, solution))
            .filter_map(moved)
            .collect(),
    )
}
