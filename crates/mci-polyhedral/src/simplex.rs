//! The revised simplex method in integers.

use itertools::Itertools;
use malachite::base::num::basic::traits::Zero;
use malachite::{Integer, Rational};

use crate::linear::{Vector, dot, eliminate, negated, scaled_inverse, transpose, unit};
use crate::{Constraint, Error, Monitor};

/// A feasible basis of `min Σ cost_i α_i` subject to `Σ α_i column_i = target` and `α ≥ 0`.
/// The caller brings the columns one at a time, so they may come from an oracle.
pub(crate) struct Simplex {
    determinant: Integer,
    /// The basis's inverse, times the determinant.
    inverse: Vec<Vector>,
    /// The dual solution, times the determinant.
    prices: Vector,
    /// The target, then the first basis. Comparing on all of them in turn rules out cycling.
    perturbed_target: Vec<Vector>,
}

impl Simplex {
    /// Starts from a feasible basis, unless it is singular.
    pub(crate) fn new(basis: Vec<Vector>, costs: &[Integer], target: Vector) -> Option<Self> {
        let (determinant, inverse) = scaled_inverse(&transpose(&basis, target.len()))?;
        let prices =
            transpose(&inverse, target.len()).iter().map(|column| dot(costs, column)).collect();
        Some(Self {
            determinant,
            inverse,
            prices,
            perturbed_target: [vec![target], basis].concat(),
        })
    }

    /// The dual solution, up to a positive factor.
    pub(crate) fn prices(&self) -> &[Integer] {
        &self.prices
    }

    /// Brings in a column whose price exceeds its cost. Returns false if the minimum is unbounded.
    pub(crate) fn enter(&mut self, column: &[Integer], cost: &Integer) -> bool {
        let direction = self.inverse.iter().map(|row| dot(row, column)).collect_vec();
        let leaving = (0..direction.len()).filter(|&i| direction[i] > 0).min_by(|&i, &k| {
            let scaled = |row: usize, by: usize| {
                let (row, factor) = (&self.inverse[row], &direction[by]);
                self.perturbed_target.iter().map(move |target| dot(row, target) * factor)
            };
            scaled(i, k).cmp(scaled(k, i))
        });
        let Some(leaving) = leaving else { return false };
        let (pivot, pivot_row) = (&direction[leaving], self.inverse[leaving].clone());
        let gain = dot(&self.prices, column) - cost * &self.determinant;
        let rows = self.inverse.iter_mut().zip(&direction).chain([(&mut self.prices, &gain)]);
        for (_, (row, factor)) in rows.enumerate().filter(|(i, _)| *i != leaving) {
            eliminate(pivot, row, factor, &pivot_row, &self.determinant);
        }
        self.determinant = pivot.clone();
        true
    }
}

/// The point `x ≥ 0` of least `costs · x` with `normal · x ≤ offset` for each constraint.
///
/// ```
/// use mci_polyhedral::{Constraint, linear::vector, minimize};
///
/// // The least x + y with 2x + y ≥ 4 and x + 3y ≥ 3.
/// let constraints = [([-2, -1], -4), ([-1, -3], -3)].map(|(a, b)| Constraint::new(vector(a), b.into()));
/// let point = minimize(&vector([1, 1]), &constraints, &())?;
/// assert_eq!([point[0].to_string(), point[1].to_string()], ["9/5", "2/5"]);
/// # Ok::<(), mci_polyhedral::Error>(())
/// ```
///
/// # Errors
/// [`Error::Shape`] if a cost is negative or the lengths differ, [`Error::Infeasible`] and
/// [`Error::Cancelled`].
pub fn minimize(
    costs: &[Integer],
    constraints: &[Constraint],
    monitor: &dyn Monitor,
) -> Result<Vec<Rational>, Error> {
    let n = costs.len();
    if costs.iter().any(|cost| *cost < 0) || constraints.iter().any(|c| c.normal().len() != n) {
        return Err(Error::Shape("a linear program needs one nonnegative cost for each variable"));
    }
    // The dual program has a column for each constraint, and its prices are -x.
    let signs = (0..n).map(|j| unit(n, j)).collect_vec();
    let columns = (signs.iter().map(|column| (column.clone(), Integer::ZERO)))
        .chain(constraints.iter().map(|c| (negated(c.normal()), c.offset().clone())))
        .collect_vec();
    let supports = columns
        .iter()
        .map(|(column, _)| column.iter().positions(|x| *x != 0).collect_vec())
        .collect_vec();
    let mut simplex =
        Simplex::new(signs, &vec![Integer::ZERO; n], costs.to_vec()).ok_or(Error::Infeasible)?;
    while !monitor.is_cancelled() {
        let gains = columns.iter().zip(&supports).map(|(entry, support)| {
            let price: Integer = support.iter().map(|&j| &entry.0[j] * &simplex.prices[j]).sum();
            (price - &entry.1 * &simplex.determinant, entry)
        });
        let Some((_, (column, cost))) =
            gains.filter(|(gain, _)| *gain > 0).max_by(|x, y| x.0.cmp(&y.0))
        else {
            let value =
                |price: &Integer| Rational::from_integers(-price, simplex.determinant.clone());
            return Ok(simplex.prices.iter().map(value).collect());
        };
        if !simplex.enter(column, cost) {
            return Err(Error::Infeasible);
        }
    }
    Err(Error::Cancelled)
}
