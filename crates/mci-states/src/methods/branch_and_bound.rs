//! The real solutions of a face alone, by the branch and bound of `mci-boxes`.
//!
//! It covers the points at which a variable of either sign is zero as well, unless that divides an equation.
//! Each of its roots is certified once more, in discs, which also decides the signs that floats leave open.

use mci_boxes::{Coverage, Root, Roots};
use mci_certify::{Disc, Reality};

use super::Method;
use super::guesses::consider;
use crate::budget::{Budget, Exhausted, Within};
use crate::description::Role;
use crate::face::Face;
use crate::findings::{Findings, Point, Proof, enclosure};
use crate::numerical::balances::{project, step_cost};
use crate::numerical::verification::precise_cost;

/// The precision of a certificate, and that at which a value that still may be zero is so as a float.
const BITS: u64 = 128;
const BELOW_FLOATS: u64 = 1200;

/// So many of the points that the search could not decide are tried as guesses.
const SUSPECTS: usize = 4;

pub(crate) struct BranchAndBound {
    pub(crate) within: Within,
    /// The most effort for one face.
    pub(crate) most: u64,
    /// Whether guesses have been tried already.
    pub(crate) is_last_resort: bool,
}

/// What a root of the boxes turns out to be.
enum Verdict {
    State(Point),
    Outside,
    Undecided,
}

impl BranchAndBound {
    /// Whether enough effort may do. A continuum that the number of equations does not explain rules that out.
    pub(crate) fn may_settle(face: &Face, known: &Findings) -> bool {
        known.proof < Proof::NoneIsolated
            && !known.has_undecided_boxes
            && known.continua.iter().all(|family| family.dimension as isize <= face.freedom())
    }
}

impl Method for BranchAndBound {
    fn settle(
        &mut self,
        face: &Face,
        known: &Findings,
        budget: &mut Budget,
    ) -> Result<Option<Findings>, Exhausted> {
        // On a face with no isolated state, it finds a family or shows that there is none.
        let seeks_family = known.proof == Proof::NoneIsolated
            && known.continua.is_empty()
            && !known.is_within_range
            && !known.has_undecided_boxes;
        if !(Self::may_settle(face, known) || (seeks_family && self.is_last_resort)) {
            return Ok(None);
        }
        budget.spend(step_cost(&face.laws, 0))?;
        let [low, high] = self.within.ends();
        let split = face.split_variables();
        let mut unknowns = face.unknowns(|variable| split.contains(&variable));
        for (unknown, variable) in unknowns.iter_mut().zip(face.variables()) {
            unknown.range = match variable.role {
                Role::Species => [low, high],
                Role::Amount if !variable.is_border => [low, high],
                Role::Signed => [0.0, high],
                _ => unknown.range,
            };
        }
        let Ok(Roots { roots, suspects, may_have_continua, mut coverage, .. }) =
            budget.search(self.most, &face.system, &unknowns)
        else {
            return Ok(Some(Findings::only(Proof::Failed)));
        };
        let mut found = Findings::default();
        for root in &roots {
            match budget.spend(precise_cost(face)).map(|()| judge(face, root)) {
                Ok(Verdict::State(point)) => found.points.push(point),
                Ok(Verdict::Outside) => {}
                Ok(Verdict::Undecided) => coverage = coverage.min(Coverage::Undecided),
                Err(Exhausted) => coverage = Coverage::Unfinished,
            }
        }
        for suspect in suspects.into_iter().take(SUSPECTS) {
            if found.continua.is_empty()
                && let Ok(point) = project(&face.laws, suspect, budget)
            {
                consider(&mut found, face, &point, budget);
            }
        }
        // A proof within the range is no reason to give up one for all states.
        if seeks_family && coverage == Coverage::WithinRanges {
            coverage = Coverage::Unfinished;
        }
        match coverage {
            Coverage::WithinRanges | Coverage::Everywhere => {
                found.proof = if may_have_continua { Proof::NoneIsolated } else { Proof::Finite };
                found.is_within_range = coverage == Coverage::WithinRanges;
            }
            Coverage::Undecided => found.has_undecided_boxes = true,
            _ => {}
        }
        Ok(Some(found))
    }
}

fn judge(face: &Face, root: &Root) -> Verdict {
    let is_vague = |x: &Disc| x.sign().is_none();
    let certified =
        face.system.certify(&root.start(), BITS).and_then(|certified| {
            match certified.discs().iter().any(is_vague) {
                true => face.system.certify(certified.discs(), BELOW_FLOATS),
                false => Some(certified),
            }
        });
    let Some(certified) = certified.filter(|certified| {
        certified.reality() <= Reality::Real && root.is_held_by(certified.discs())
    }) else {
        return Verdict::Undecided;
    };
    let exact = face
        .polynomials()
        .filter(|_| certified.discs().iter().any(is_vague))
        .and_then(|system| system.rational_solution(certified.discs()));
    let discs = exact.map_or_else(
        || certified.discs().to_vec(),
        |point| point.iter().map(|x| Disc::from_exact(x, BITS)).collect(),
    );
    let strict = || {
        discs
            .iter()
            .zip(face.variables())
            .filter(|(_, variable)| !variable.is_signed || variable.is_divisor)
    };
    if strict().any(|(x, variable)| {
        x.is_zero() || (!variable.is_signed && x.sign().is_some_and(|sign| sign.is_lt()))
    }) {
        return Verdict::Outside;
    }
    // A point that may lie on the boundary is no state of its own if a smaller face has it.
    let is_inside = strict().all(|(x, _)| x.excludes_zero());
    Point::new(face, &discs, is_inside.then(|| enclosure(face.system.clone(), certified)))
        .map_or(Verdict::Undecided, Verdict::State)
}
