//! Whether a state on the boundary of a face is a limit of that face's states.
//!
//! Put `z = t^w u` for each coordinate that vanishes there, reduce the equations on their terms of lowest
//! order in `t`, and keep only those. If they have a solution at which their Jacobian has full rank, it
//! goes on to small `t > 0`, and so is the end of a curve of states. The orders `w` are guessed in floats.

use itertools::Itertools;
use mci_boxes::Coverage;
use mci_certify::{Monomial, Polynomials};

use crate::atlas::{Atlas, Chart};
use crate::budget::Budget;
use crate::face::Face;
use crate::findings::Proof;
use crate::methods::guesses::inside;
use crate::numerical::balances::project;
use crate::numerical::simulation::typical_size;
use crate::numerical::verification::{Verified, verify};

/// A family is followed towards a point by cutting the coordinates that vanish there to this share, at
/// most so many times. It has come close if they have fallen to the next share of their values on the
/// family, and the others differ from the point's by less than the last.
const CUT: f64 = 1e-4;
const CUTS: usize = 12;
const NEAR_ZERO: f64 = 1e-10;
const NEAR: f64 = 1e-3;

/// So many of the faces around a point are tried, the smallest first.
const OUTER_FACES: usize = 6;

/// The least order is tried as each of these.
const LEAST_ORDERS: [f64; 3] = [1.0, 2.0, 3.0];

/// The effort for the proof that a face has no state near a point.
const LOCAL_EFFORT: u64 = 20_000_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Approach {
    /// No family was found to come close.
    NotFound,
    /// One does in floats.
    Seen,
    /// One is proven to end there.
    Proven,
}

/// A state of a face, given by the values of all variables.
pub(crate) struct Corner<'a> {
    pub(crate) atlas: &'a Atlas<'a>,
    pub(crate) chart: &'a Chart<'a>,
    pub(crate) point: &'a [f64],
}

impl Corner<'_> {
    fn is_near(&self, point: &[f64]) -> bool {
        let mut pairs = point.iter().zip(self.point).zip(&self.chart.face.is_zero);
        pairs.all(|((x, y), is_zero)| *is_zero || (x - y).abs() <= NEAR * y.abs())
    }

    /// The last two points on a way along a family, if that comes close.
    fn walk(&self, outer: &Face, family: &[f64], budget: &mut Budget) -> Option<[Vec<f64>; 2]> {
        let (is_zero, mut near) = (&self.chart.face.is_zero, outer.restrict(family));
        for _ in 0..CUTS {
            let mut start = self.point.to_vec();
            outer
                .kept
                .iter()
                .zip(&near)
                .filter(|(k, _)| is_zero[**k])
                .for_each(|(k, y)| start[*k] = CUT * y);
            let next =
                project(&outer.laws, inside(outer, &start, f64::MIN_POSITIVE), budget).ok()?;
            let has_vanished =
                |(&k, y): (&usize, &f64)| !is_zero[k] || y.abs() < NEAR_ZERO * family[k].abs();
            if outer.kept.iter().zip(&next).all(has_vanished)
                && self.is_near(&outer.lift_floats(&next))
            {
                return Some([near, next]);
            }
            near = next;
        }
        None
    }

    /// Whether the terms of lowest order have a regular solution here, with these orders of the face's variables.
    fn is_end_of_curve(
        &self,
        outer: &Face,
        orders: &[i64],
        near: &[f64],
        budget: &mut Budget,
    ) -> bool {
        // The end of the curve is one of the smaller face's states, which must all be known.
        let Chart { face, findings } = self.chart;
        let is_only_one = findings.proof == Proof::Finite
            && findings
                .points
                .iter()
                .filter(|point| self.is_near(&face.flow.floats(&point.discs)))
                .count()
                == 1;
        let Some(system) = outer
            .polynomials()
            .filter(|_| is_only_one && outer.variables().all(|variable| variable.index == 1))
        else {
            return false;
        };
        let order = |monomial: &Monomial| {
            monomial
                .iter()
                .map(|(variable, power)| i128::from(orders[*variable]) * i128::from(*power))
                .sum::<i128>()
        };
        let columns = system.monomials().iter().map(order).collect_vec();
        let echelon = system
            .matrix()
            .echelon_preferring((0..columns.len()).sorted_by_key(|column| columns[*column]));
        let lowest = |(row, basic): (&Vec<(usize, _)>, &usize)| {
            row.iter().filter(|(column, _)| columns[*column] == columns[*basic]).cloned().collect()
        };
        let rows = echelon.matrix().rows().iter().zip(echelon.basis()).map(lowest).collect();
        let Ok(initial) = Polynomials::new(system.variables(), system.monomials().to_vec(), rows)
        else {
            return false;
        };
        matches!(verify(&outer.with_system(initial.into()), near, budget), Some(Verified::Continuum(end)) if end.dimension as isize == outer.freedom() && self.is_near(&end.point))
    }

    fn approach_in(&self, outer: &Face, family: &[f64], budget: &mut Budget) -> Approach {
        let Some([before, near]) = self.walk(outer, family, budget) else {
            return Approach::NotFound;
        };
        let falls = (0..near.len())
            .map(|k| self.chart.face.is_zero[outer.kept[k]].then(|| (before[k] / near[k]).ln()))
            .collect_vec();
        let least = falls.iter().flatten().copied().fold(f64::INFINITY, f64::min);
        let orders = |unit: f64| {
            falls
                .iter()
                .map(|fall| {
                    fall.map_or(0, |fall| {
                        ((unit * fall / least).round() as i64).clamp(1, i32::MAX.into())
                    })
                })
                .collect_vec()
        };
        if LEAST_ORDERS
            .into_iter()
            .any(|unit| self.is_end_of_curve(outer, &orders(unit), &near, budget))
        {
            Approach::Proven
        } else if matches!(verify(outer, &near, budget), Some(Verified::Continuum(_))) {
            Approach::Seen
        } else {
            Approach::NotFound
        }
    }

    /// How far it is known that a family of a larger face comes close.
    pub(crate) fn approach(&self, wanted: Approach, budget: &mut Budget) -> Approach {
        let outers = self
            .atlas
            .around(&self.chart.face)
            .filter_map(|chart| Some((&chart.face, chart.findings.continua.first()?)));
        let mut best = Approach::NotFound;
        for (outer, family) in outers.sorted_by_key(|(outer, _)| outer.kept.len()).take(OUTER_FACES)
        {
            if best < wanted {
                best = best.max(self.approach_in(outer, &family.point, budget));
            }
        }
        best
    }

    /// Whether it is proven that no larger face has more than a few states in some neighbourhood.
    pub(crate) fn is_out_of_reach(&self, budget: &mut Budget) -> bool {
        let mut is_finite_near = |outer: &Face| {
            let mut unknowns = outer.unknowns(|variable| !outer.flow.variables[variable].is_signed);
            for (unknown, size) in
                unknowns.iter_mut().zip(outer.restrict(self.point).into_iter().map(f64::abs))
            {
                unknown.range = if size.is_normal() {
                    [size * (1.0 - NEAR), size * (1.0 + NEAR)]
                } else {
                    [0.0, NEAR_ZERO * typical_size(outer.flow)]
                };
            }
            let found = budget.search(LOCAL_EFFORT, &outer.system, &unknowns);
            found.is_ok_and(|found| {
                found.coverage >= Coverage::WithinRanges && !found.may_have_continua
            })
        };
        self.atlas.has_all_faces()
            && self.point.iter().all(|x| x.is_finite())
            && self.atlas.around(&self.chart.face).all(|chart| is_finite_near(&chart.face))
    }
}
