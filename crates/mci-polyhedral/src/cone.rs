//! Cones of heights.

use itertools::Itertools;
use malachite::base::num::basic::traits::{One, Zero};
use malachite::{Integer, Rational};

use crate::{AffineCircuit, Constraint, Error, Monitor, minimize};

/// The heights `d` with `c · d ≥ 0` for each of some affine circuits `c`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cone {
    points: usize,
    inequalities: Vec<AffineCircuit>,
}

impl Cone {
    /// The cone of these inequalities on the heights of `points` points. Repeats are dropped.
    pub fn new(points: usize, inequalities: impl IntoIterator<Item = AffineCircuit>) -> Self {
        Self { points, inequalities: inequalities.into_iter().unique().collect() }
    }

    /// The inequalities. Some may follow from the others.
    pub fn inequalities(&self) -> &[AffineCircuit] {
        &self.inequalities
    }

    /// Whether the closed cone holds these heights.
    pub fn contains(&self, heights: &[Integer]) -> bool {
        heights.len() == self.points && self.inequalities.iter().all(|c| c.evaluate(heights) >= 0)
    }

    /// The nonnegative heights of least sum that satisfy each inequality with room to spare:
    /// `c · d` is at least the largest `|c_a|`, so that any one height can move by 1.
    ///
    /// # Errors
    /// [`Error::Infeasible`] if the cone has no interior, and [`Error::Cancelled`].
    pub fn smallest_interior_point(&self, monitor: &dyn Monitor) -> Result<Vec<Rational>, Error> {
        let mut constraints = Vec::new();
        for circuit in &self.inequalities {
            let mut normal = vec![Integer::ZERO; self.points];
            for (point, coefficient) in circuit.terms() {
                *normal
                    .get_mut(*point)
                    .ok_or(Error::Shape("a circuit names a point outside the cone's"))? =
                    -coefficient;
            }
            let room =
                normal.iter().map(Integer::unsigned_abs_ref).max().cloned().unwrap_or_default();
            constraints.push(Constraint::new(normal, -room));
        }
        minimize(&vec![Integer::ONE; self.points], &constraints, monitor)
    }
}
