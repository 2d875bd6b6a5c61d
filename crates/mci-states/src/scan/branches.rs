//! Curves cut into branches at their special points, each with its stability.

use itertools::Itertools;
use mci_homotopy::Monitor;
use mci_numeric::tolerance::SAME_POINT;
use mci_numeric::vector::largest;
use mci_polyhedral::Unreported;
use mci_solve::Stability;

use super::curve::Curve;
use super::events::{Event, ROUGHLY, SAME_VALUE};
use super::range::Range;
use crate::budget::{Budget, StateOptions};
use crate::face::Face;
use crate::numerical::verification::{Verified, verify};
use crate::piece::Piece;
use crate::report::State;
use crate::states::states_of;

/// A variable of either sign that is zero all along a curve is off by at most this.
const ZERO_VARIABLE: f64 = 1e-14;

/// A piece of a curve of states, between special points or the ends of the range.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Branch {
    /// This is proven at one point, and no eigenvalue was seen to cross the axis elsewhere.
    pub stability: Stability,
    /// The parameter at each point, in rising order.
    pub values: Vec<f64>,
    /// The species and the signed variables there.
    pub points: Vec<Vec<f64>>,
}

pub(super) struct Cutter<'a> {
    pub(super) range: Range,
    pub(super) options: &'a StateOptions,
    pub(super) monitor: &'a dyn Monitor,
}

impl Cutter<'_> {
    /// The branches of all curves, given the states at the value 0.
    pub(super) fn all_branches(
        &self,
        curves: &[Curve],
        events: &[Event],
        at_zero: &[Vec<f64>],
    ) -> Vec<Branch> {
        let mut branches = curves.iter().flat_map(|curve| self.branches(curve)).collect_vec();
        // Branches that meet give their common end with different errors.
        let events = events.iter().map(|event| event.bifurcation.value).collect_vec();
        for branch in &mut branches {
            let last = branch.values.len() - 1;
            let [low, high] = [branch.values[0], branch.values[last]].map(|end| {
                let near = events
                    .iter()
                    .copied()
                    .filter(|value| (value - end).abs() <= SAME_POINT * end.abs());
                near.min_by(|x, y| (x - end).abs().total_cmp(&(y - end).abs())).unwrap_or(end)
            });
            if low < high {
                branch.values.iter_mut().for_each(|value| *value = value.clamp(low, high));
                (branch.values[0], branch.values[last]) = (low, high);
            }
        }
        // A branch that has come down to a state at 0 ends there.
        for branch in
            branches.iter_mut().filter(|branch| branch.values[0] < 2.0 * self.range.floor())
        {
            let is_end = |state: &&Vec<f64>| {
                let size = |k: usize| {
                    if state[k] == 0.0 {
                        largest(branch.points.iter().map(|point| point[k]))
                    } else {
                        state[k].abs()
                    }
                };
                (0..state.len())
                    .all(|k| (state[k] - branch.points[0][k]).abs() <= ROUGHLY * size(k))
            };
            if let Some(state) = at_zero.iter().find(is_end) {
                branch.values.insert(0, 0.0);
                branch.points.insert(0, state.clone());
            }
        }
        branches
    }

    fn branches(&self, curve: &Curve) -> Vec<Branch> {
        let (reported, samples) = (curve.face.flow.reported(), &curve.samples);
        let mut cuts = samples.iter().positions(|sample| sample.is_cut).collect_vec();
        // A closed curve is opened at a special point, and not where its tracing began.
        let is_closed = samples.len() > 3
            && samples[0].point == samples[samples.len() - 1].point
            && !cuts.is_empty();
        cuts.extend(if is_closed {
            vec![cuts[0] + samples.len() - 1]
        } else {
            vec![0, samples.len() - 1]
        });
        let branch = |(from, to): (usize, usize)| {
            let mut piece = (from..=to)
                .map(|k| &samples[if k < samples.len() { k } else { k + 1 - samples.len() }].point)
                .collect_vec();
            if piece[0][reported] > piece[to - from][reported] {
                piece.reverse();
            }
            let middle = piece[0][reported].midpoint(piece[to - from][reported]);
            let inner = piece[1..to - from].iter().sorted_by(|x, y| {
                (x[reported] - middle).abs().total_cmp(&(y[reported] - middle).abs())
            });
            let (flow, mut tried) = (curve.face.flow, inner.step_by(3).take(2));
            let nearby = tried
                .clone()
                .filter(|_| curve.face.freedom() >= 1)
                .find_map(|point| self.stability(flow, point));
            let stability = nearby
                .or_else(|| tried.find_map(|point| self.stability_in_section(flow, point)))
                .unwrap_or(Stability::Undecided);
            let values = piece
                .iter()
                .map(|point| point[reported].clamp(self.range.low, self.range.high))
                .collect_vec();
            (values[to - from] - values[0] > SAME_VALUE * values[0].abs()).then(|| Branch {
                stability,
                values,
                points: piece.iter().map(|point| point[..reported].to_vec()).collect(),
            })
        };
        cuts.into_iter().sorted().dedup().tuple_windows().filter_map(branch).collect()
    }

    /// The same as [`stability`](Self::stability) by solving in full. That shows equations that are left over to hold, and reaches
    /// values that are too small for floats.
    fn stability_in_section(&self, flow: &Piece, point: &[f64]) -> Option<Stability> {
        let found = states_of(
            &[flow.at(0, point[flow.reported()])?],
            None,
            self.options,
            &Unreported(self.monitor),
        );
        let is_here = |state: &&State| {
            state
                .point
                .iter()
                .zip(point)
                .all(|(x, y)| (x.to_float().re - y).abs() <= SAME_POINT * y.abs())
        };
        found.states.iter().filter(is_here).exactly_one().ok().map(|state| state.stability)
    }

    /// What can be proven about the state near a point of a curve.
    fn stability(&self, flow: &Piece, point: &[f64]) -> Option<Stability> {
        let mut point = point.to_vec();
        let section = flow.at(0, point.remove(flow.reported()))?;
        let mut budget = Budget::new(u64::MAX, &self.options.homotopy, &());
        // A variable of either sign that is zero all along the curve is off by rounding at most.
        [0.0, ZERO_VARIABLE].into_iter().find_map(|noise| {
            let is_zero = point.iter().zip(&section.variables).map(|(x, variable)| {
                !variable.is_divisor && x.abs() <= if variable.is_signed { noise } else { 0.0 }
            });
            let face = Face::new(&section, is_zero.collect());
            let Verified::Point(found) = verify(&face, &face.restrict(&point), &mut budget)? else {
                return None;
            };
            Some(found.stability(&face)).filter(|stability| {
                *stability != Stability::Undecided && !section.is_on_border(&found.discs)
            })
        })
    }
}
