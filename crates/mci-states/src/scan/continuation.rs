//! One step of pseudo-arclength continuation, for any equations with one variable to spare.
//!
//! A species moves in its logarithm, and a variable of either sign in its inverse hyperbolic sine. So
//! each is resolved at every magnitude, and a curve that leaves the face runs off to infinity.

use itertools::Itertools;
use mci_numeric::tolerance::{SAME_POINT, SETTLED};
use mci_numeric::vector::{distance, largest};
use mci_numeric::{
    Convergence, Equations, Matrix, Reals, SparseSystem, Stop, Undefined, equilibrate, newton,
};

use super::range::Range;
use crate::description::Role;
use crate::face::Face;
use crate::numerical::simulation::typical_size;
use crate::piece::Variable;

pub(super) const LONGEST_STEP: f64 = 0.15;

/// The first step. It is also short enough not to jump to a neighbouring curve.
pub(super) const SHORT_STEP: f64 = 1e-3;

/// A value may be off by this share, after the way to its coordinate and back.
pub(super) const ROUNDING: f64 = 1e-12;

/// A variable of either sign moves linearly below this share of its size, and a parameter below this share of its range.
const LINEAR_VARIABLE: f64 = 1e-2;
const LINEAR_PARAMETER: f64 = 1e-6;

/// Special points are located by these corrections, so they go on to rounding.
const CORRECTION: Convergence =
    Convergence::within(ROUNDING).or_lost_below(SAME_POINT).limited(1.0, 0.7);

/// The value of an exponential may be too small for floats. Below this, it moves linearly.
const LINEAR_FUNCTION: f64 = 1e-250;

/// How a variable's coordinate is made from its value.
#[derive(Clone, Copy)]
enum Axis {
    /// The logarithm, after this is added.
    Logarithmic(f64),
    /// The inverse hyperbolic sine, which is linear below this magnitude.
    Hyperbolic(f64),
}

pub(super) struct Axes(Vec<Axis>);

impl Axes {
    /// For the variables of a face, given their values at one point and the ranges of the parameters among them.
    pub(super) fn new(face: &Face, start: &[f64], ranges: &[Range]) -> Self {
        let typical = typical_size(face.flow);
        let scale = |x: &f64| {
            LINEAR_VARIABLE
                * if x.is_normal() {
                    x.abs().min(typical).max(LINEAR_PARAMETER * typical)
                } else {
                    typical
                }
        };
        let axis = |(variable, x): (Variable, &f64)| match variable.role {
            _ if variable.is_signed => Axis::Hyperbolic(scale(x)),
            Role::Function { .. } => Axis::Logarithmic(LINEAR_FUNCTION),
            _ => Axis::Logarithmic(0.0),
        };
        let mut axes = face.variables().zip(start).map(axis).collect_vec();
        for (axis, range) in axes[face.first_parameter()..].iter_mut().zip(ranges) {
            *axis = match range.low < 0.0 {
                true => Axis::Hyperbolic(LINEAR_PARAMETER * (range.high - range.low)),
                false => Axis::Logarithmic(0.0),
            };
        }
        Self(axes)
    }

    pub(super) fn coordinates(&self, values: &[f64]) -> Vec<f64> {
        let coordinate = |(x, axis): (&f64, &Axis)| match axis {
            Axis::Logarithmic(shift) => (x + shift).ln(),
            Axis::Hyperbolic(scale) => (x / scale).asinh(),
        };
        values.iter().zip(&self.0).map(coordinate).collect()
    }

    pub(super) fn values(&self, coordinates: &[f64]) -> Vec<f64> {
        let value = |(y, axis): (&f64, &Axis)| match axis {
            Axis::Logarithmic(shift) => y.exp() - shift,
            Axis::Hyperbolic(scale) => scale * y.sinh(),
        };
        coordinates.iter().zip(&self.0).map(value).collect()
    }

    /// The derivative of each value by its coordinate.
    pub(super) fn stretches(&self, values: &[f64]) -> Vec<f64> {
        let stretch = |(x, axis): (&f64, &Axis)| match axis {
            Axis::Logarithmic(shift) => x + shift,
            Axis::Hyperbolic(scale) => x.hypot(*scale),
        };
        values.iter().zip(&self.0).map(stretch).collect()
    }

    /// The gradient by the coordinates, and then the value, of each equation.
    pub(super) fn rows<A: Reals>(
        &self,
        system: &SparseSystem<A>,
        coordinates: &[f64],
    ) -> Matrix<A::Number> {
        let (arithmetic, values) = (system.arithmetic(), self.values(coordinates));
        let (mut rows, stretches) = (system.gradients(&values), self.stretches(&values));
        for (entry, stretch) in rows
            .iter_mut()
            .flat_map(|row| row.iter_mut().zip(&stretches))
            .filter(|(entry, _)| !arithmetic.is_zero(entry))
        {
            *entry = arithmetic.mul(entry, &arithmetic.number(*stretch));
        }
        rows
    }
}

/// The equations of a curve in a hyperplane. Their further right side gives the tangent.
struct Across<'a, A, F> {
    arithmetic: &'a A,
    rows: F,
    normal: &'a [f64],
}

impl<A: Reals, F: Fn(&[f64]) -> Result<Matrix<A::Number>, Undefined>> Equations<A>
    for Across<'_, A, F>
{
    fn rows_at(&self, coordinates: &[A::Number]) -> Result<Matrix<A::Number>, Undefined> {
        let mut rows =
            (self.rows)(&coordinates.iter().map(|y| self.arithmetic.float(y)).collect_vec())?;
        rows.iter_mut().for_each(|row| row.push(self.arithmetic.whole(0)));
        rows.push(
            self.normal
                .iter()
                .chain(&[0.0, 1.0])
                .map(|entry| self.arithmetic.number(*entry))
                .collect(),
        );
        equilibrate(self.arithmetic, &mut rows);
        Ok(rows)
    }
}

/// A point that has been moved onto a curve.
#[derive(Clone)]
pub(super) struct Corrected {
    pub(super) coordinates: Vec<f64>,
    /// Its largest entry is 1 in modulus.
    pub(super) tangent: Vec<f64>,
    /// The sign of the Jacobian's determinant, bordered by the tangent.
    pub(super) orientation: bool,
    pub(super) least_pivot: f64,
}

impl Corrected {
    /// Whether a step of this length, which aimed at the guess, is short enough to have stayed on one curve.
    pub(super) fn follows(&self, last: &Self, guess: &[f64], length: f64) -> bool {
        distance(&self.coordinates, guess) < 0.1 * length + SETTLED
            && distance(&self.tangent, &last.tangent) < 0.15
    }
}

/// Newton's method in the hyperplane across a direction. `rows` gives each equation's gradient and value.
pub(super) fn correct<A: Reals>(
    arithmetic: &A,
    rows: impl Fn(&[f64]) -> Result<Matrix<A::Number>, Undefined>,
    guess: &[f64],
    across: &[f64],
) -> Result<Corrected, Stop> {
    let (equations, start) = (
        Across { arithmetic, rows, normal: across },
        guess.iter().map(|y| arithmetic.number(*y)).collect(),
    );
    let (coordinates, last) =
        newton(arithmetic, &equations, start, 12, |step| CORRECTION.judge(step)).converged()?;
    let direction = last.solution.iter().map(|row| arithmetic.float(&row[1]));
    let size = largest(direction.clone());
    Ok(Corrected {
        coordinates: coordinates.iter().map(|y| arithmetic.float(y)).collect(),
        tangent: direction.map(|entry| entry / size).collect(),
        orientation: last.jacobian.has_positive_determinant(),
        least_pivot: last.jacobian.log2_least_pivot().exp2(),
    })
}
