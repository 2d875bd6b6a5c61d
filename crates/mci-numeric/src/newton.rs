//! Newton's method.

use crate::arithmetic::Arithmetic;
use crate::lu::{Lu, Matrix};

/// An equation or a derivative has no value at a point, or may have none within its error bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the equations are not defined at this point")]
pub struct Undefined;

/// Equations with their Jacobian, in coordinates of their own choice.
pub trait Equations<A: Arithmetic> {
    /// A row for each equation: its gradient, its value, and any further right sides to solve for.
    ///
    /// # Errors
    /// If the point is outside the domain.
    fn rows_at(&self, point: &[A::Number]) -> Result<Matrix<A::Number>, Undefined>;

    /// The variable `x`, which has this number, after its coordinate has fallen by `step`.
    fn lowered(
        &self,
        arithmetic: &A,
        _variable: usize,
        x: &A::Number,
        step: &A::Number,
    ) -> A::Number {
        arithmetic.sub(x, step)
    }
}

/// Why Newton's method stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The last correction was small enough.
    #[error("Newton's method converged")]
    Converged,
    /// The corrections were too long, or did not shrink.
    #[error("Newton's method did not converge")]
    Stalled,
    /// The Jacobian had no inverse.
    #[error("the Jacobian is singular")]
    Singular,
    /// The equations had no value.
    #[error("the point left the domain of the equations")]
    LeftDomain,
}

/// One step of the method.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Correction<A: Arithmetic> {
    /// How many came before it.
    pub number: usize,
    /// For each coordinate, the step and then the solutions for the further right sides.
    pub solution: Matrix<A::Number>,
    /// The binary logarithm of the largest entry of the step.
    pub log2_length: f64,
    /// The same for the step before, or infinity.
    pub log2_previous: f64,
    /// The pivots of the Jacobian.
    pub jacobian: Lu<A>,
}

/// Where and why the method stopped.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome<A: Arithmetic> {
    /// The last point. A step that stalled is not taken.
    pub point: Vec<A::Number>,
    /// The reason.
    pub stop: Stop,
    /// The last correction that was worked out.
    pub last: Option<Correction<A>>,
}

impl<A: Arithmetic> Outcome<A> {
    /// The point with the correction that settled it.
    ///
    /// # Errors
    /// The reason, if the method did not converge.
    pub fn converged(self) -> Result<(Vec<A::Number>, Correction<A>), Stop> {
        self.last
            .filter(|_| self.stop == Stop::Converged)
            .map(|last| (self.point, last))
            .ok_or(self.stop)
    }
}

/// The usual rule for when to stop. Lengths are in the equations' coordinates.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Convergence {
    /// A step below this is the last.
    pub tolerance: f64,
    /// So is a step below this that has not shrunk to a third, because rounding is all that is left.
    pub noise: f64,
    /// A longer step has stalled.
    pub longest: f64,
    /// So has one that is more than this share of the step before.
    pub slowest: f64,
}

impl Convergence {
    /// Goes on until a step is below the tolerance.
    pub const fn within(tolerance: f64) -> Self {
        Self { tolerance, noise: 0.0, longest: f64::INFINITY, slowest: f64::INFINITY }
    }

    /// The same with a level of [`noise`](Self::noise).
    pub const fn or_lost_below(self, noise: f64) -> Self {
        Self { noise, ..self }
    }

    /// The same with limits on the [`longest`](Self::longest) and the [`slowest`](Self::slowest) step.
    pub const fn limited(self, longest: f64, slowest: f64) -> Self {
        Self { longest, slowest, ..self }
    }

    /// Whether to stop after a correction, and why.
    pub fn judge<A: Arithmetic>(&self, correction: &Correction<A>) -> Option<Stop> {
        let length = correction.log2_length.exp2();
        let ratio = (correction.log2_length - correction.log2_previous).exp2();
        if length < self.tolerance || (length < self.noise && 3.0 * ratio > 1.0) {
            Some(Stop::Converged)
        } else if length < self.longest && ratio < self.slowest {
            None
        } else {
            Some(Stop::Stalled)
        }
    }
}

/// Corrects a point of a square system until `judge` gives a reason to stop, or the steps are used up.
pub fn newton<A: Arithmetic>(
    arithmetic: &A,
    equations: &impl Equations<A>,
    mut point: Vec<A::Number>,
    most_steps: usize,
    mut judge: impl FnMut(&Correction<A>) -> Option<Stop>,
) -> Outcome<A> {
    let mut last: Option<Correction<A>> = None;
    for number in 0..most_steps {
        let Ok(rows) = equations.rows_at(&point) else {
            return Outcome { point, stop: Stop::LeftDomain, last };
        };
        let Ok(mut jacobian) = Lu::square(arithmetic.clone(), rows) else {
            return Outcome { point, stop: Stop::Singular, last };
        };
        let solution = jacobian.take_solution();
        let sizes = solution.iter().map(|row| arithmetic.log2_size(&row[0]));
        let log2_length =
            sizes.fold(
                f64::NEG_INFINITY,
                |most, size| if size > most || size.is_nan() { size } else { most },
            );
        let log2_previous = last.map_or(f64::INFINITY, |last| last.log2_length);
        let correction = Correction { number, solution, log2_length, log2_previous, jacobian };
        let stop =
            if log2_length < f64::INFINITY { judge(&correction) } else { Some(Stop::Singular) };
        if matches!(stop, None | Some(Stop::Converged)) {
            for (k, (x, row)) in point.iter_mut().zip(&correction.solution).enumerate() {
                *x = equations.lowered(arithmetic, k, x, &row[0]);
            }
        }
        last = Some(correction);
        if let Some(stop) = stop {
            return Outcome { point, stop, last };
        }
    }
    Outcome { point, stop: Stop::Stalled, last }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Floats, SparseSystem};

    fn stop(power: i64, constant: f64, start: f64) -> Stop {
        let system = SparseSystem::new(
            Floats,
            vec![vec![(0, power)], vec![]],
            vec![vec![(0, 1.0), (1, constant)]],
        );
        let rule = Convergence::within(1e-12).limited(10.0, 0.4);
        newton(&Floats, &system, vec![start], 30, |correction| rule.judge(correction)).stop
    }

    #[test]
    fn each_way_to_stop_is_told_apart() {
        assert_eq!(stop(2, -2.0, 1.5), Stop::Converged);
        assert_eq!(stop(2, 0.0, 1.0), Stop::Stalled);
        assert_eq!(stop(2, -2.0, 0.0), Stop::Singular);
        assert_eq!(stop(-1, -2.0, 0.0), Stop::LeftDomain);
    }
}
