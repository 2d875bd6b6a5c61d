//! Follows several paths at once, one in each vector lane.
//!
//! The lanes evaluate the equations as they are given. Where that is ill-conditioned, a path gets
//! its corrections alone, on rows that are reduced on the basis of their largest terms.

use std::sync::Arc;

use mci_certify::Complex;
use mci_homotopy::Monitor;

use super::homotopy::{CellStart, Homotopy};
use super::newton::{Correction, Newton};
use super::path::{End, Path};
use super::reduced::Reduced;

pub(crate) const LANES: usize = 4;

/// Below this pivot a path leaves the lanes, for so many corrections.
const POOR_PIVOT: f64 = 1e-7;
const TIME_ALONE: usize = 16;

/// Below this pivot and this time, the values are computed to twice the precision.
const DELICATE_PIVOT: f64 = 1e-7;
const LATE: f64 = 1e-2;

/// Below this pivot a path runs in a narrow valley.
const NARROW_PIVOT: f64 = 1e-4;

/// Below this squared modulus, four terms of the logarithm's series are exact to rounding.
const SHORT_SERIES: f64 = 1e-8;

/// What a correction alone costs, one at twice the precision, and an exchange, in corrections of one lane.
const ALONE_COST: u64 = 3;
const DELICATE_COST: u64 = 6;
const EXCHANGE_COST: u64 = 25;

struct Occupant<'a> {
    number: usize,
    start: &'a CellStart,
    path: Path,
    reduced: Arc<Reduced>,
    /// Whether the path has come to be ill-conditioned near its end.
    is_delicate: bool,
    /// Its cost so far, in corrections of one lane.
    cost: u64,
}

impl Occupant<'_> {
    fn apply<const L: usize>(
        &mut self,
        newton: &Newton<L>,
        lane: usize,
        correction: Correction,
    ) -> bool {
        self.cost += 1;
        let node = self.path.pending();
        // A narrow valley is most often straight in the variables, and curved in their logarithms.
        let is_narrow =
            self.is_delicate || (node.time < LATE && correction.least_pivot < NARROW_PIVOT);
        for ((coordinate, slope), (step, tangent)) in
            node.point.iter_mut().zip(&mut node.tangent).zip(newton.solutions(lane))
        {
            *coordinate += if is_narrow && step.norm_sqr() < 0.25 {
                logarithm_of_one_less(step)
            } else {
                -step
            };
            *slope = tangent;
        }
        self.path.advance(correction)
    }

    /// Goes on alone for a while, and returns whether the path goes on after that.
    fn go_alone(&mut self, homotopy: &Homotopy, newton: &mut Newton<1>) -> bool {
        newton.set_weights(0, &self.start.weights);
        let mut corrections = 0;
        while corrections < TIME_ALONE || self.is_delicate {
            if self.is_delicate {
                self.path.spend_more();
            }
            let is_stuck = self.path.is_stuck();
            let node = self.path.pending();
            self.is_delicate |= node.time < LATE && is_stuck;
            newton.set_point(0, &node.point, node.time);
            newton.evaluate_elements();
            // Each exchange raises a determinant by a large factor, so few are ever needed.
            for _ in 0..4 * node.point.len() {
                let Some((row, entering)) = newton.overdue(&self.reduced) else { break };
                self.reduced = homotopy.exchange(&self.reduced, row, entering);
                self.cost += EXCHANGE_COST;
            }
            newton.evaluate_rows(&self.reduced.rows);
            if self.is_delicate {
                pulp::Arch::new().dispatch(Refinement(newton, &self.reduced));
            }
            newton.solve();
            let correction = newton.correction(0);
            self.is_delicate |= node.time < LATE && correction.least_pivot < DELICATE_PIVOT;
            if !self.apply(newton, 0, correction) {
                return false;
            }
            corrections += 1;
            self.cost += if self.is_delicate { DELICATE_COST } else { ALONE_COST };
        }
        true
    }
}

/// One correction in every lane. A closure would be compiled without the vector instructions.
struct Step<'a, 'b>(&'a mut Newton<'b, LANES>, &'b Homotopy);

impl pulp::WithSimd for Step<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        self.0.evaluate_elements();
        self.0.evaluate_rows(&self.1.rows);
        self.0.solve();
    }
}

/// The values in double-double arithmetic, compiled for the fused multiply-add of the machine at hand.
struct Refinement<'a, 'b>(&'a mut Newton<'b, 1>, &'a Reduced);

impl pulp::WithSimd for Refinement<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        self.0.refine_values(self.1);
    }
}

pub(crate) fn logarithm_of_one_less(z: Complex) -> Complex {
    if z.norm_sqr() < SHORT_SERIES {
        -z * (1.0 + z * (0.5 + z * (1.0 / 3.0 + z * 0.25)))
    } else {
        (1.0 - z).ln()
    }
}

/// About the operations of one correction in one lane.
fn correction_cost(homotopy: &Homotopy) -> u64 {
    let (n, terms) = (homotopy.rows.len(), homotopy.rows.iter().map(Vec::len).sum::<usize>());
    (200 + 15 * terms + 2 * n * n + n.pow(3) / 20) as u64
}

/// The end of each path, unless the monitor cancels first. Each `retry` halves the step size.
pub(crate) fn track(
    homotopy: &Homotopy,
    paths: &[(&CellStart, &[Complex])],
    retry: i32,
    most_steps: usize,
    monitor: &dyn Monitor,
) -> Vec<Option<End>> {
    let (mut together, mut alone) = (Newton::<LANES>::new(homotopy), Newton::<1>::new(homotopy));
    let (mut ends, mut waiting) = (vec![None; paths.len()], paths.iter().enumerate());
    let (mut occupants, arch): ([Option<Occupant>; LANES], _) =
        (Default::default(), pulp::Arch::new());
    for round in 0usize.. {
        for (lane, place) in occupants.iter_mut().enumerate() {
            if let Some((number, &(start, root))) =
                place.is_none().then(|| waiting.next()).flatten()
            {
                together.set_weights(lane, &start.weights);
                *place = Some(Occupant {
                    number,
                    start,
                    path: Path::new(start.time, root, retry, most_steps),
                    reduced: start.reduced.clone(),
                    is_delicate: false,
                    cost: 0,
                });
            }
            if let Some(occupant) = place {
                let node = occupant.path.pending();
                together.set_point(lane, &node.point, node.time);
            }
        }
        if occupants.iter().all(Option::is_none) || (round % 16 == 0 && monitor.is_cancelled()) {
            break;
        }
        arch.dispatch(Step(&mut together, homotopy));
        for (lane, place) in occupants.iter_mut().enumerate() {
            let correction = together.correction(lane);
            let has_ended = |occupant: &mut Occupant| {
                let is_fit = correction.least_pivot > POOR_PIVOT
                    && !(occupant.path.is_stuck() && correction.least_pivot < NARROW_PIVOT);
                !if is_fit {
                    occupant.apply(&together, lane, correction)
                } else {
                    occupant.go_alone(homotopy, &mut alone)
                }
            };
            if let Some(occupant) = place.take_if(has_ended) {
                monitor.charge(occupant.cost * correction_cost(homotopy));
                ends[occupant.number] = Some(occupant.path.into_end());
            }
        }
    }
    ends
}
