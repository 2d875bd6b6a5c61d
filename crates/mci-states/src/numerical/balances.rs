//! Each equation as the logarithm of the ratio of its two sides, in the logarithms of the variables.
//! That is nearly linear wherever one term leads each side, and has no units.

use itertools::Itertools;
use mci_numeric::tolerance::SETTLED;
use mci_numeric::vector::{dot, largest};
use mci_numeric::{
    Arithmetic, Equations, Floats, Lu, Matrix, SparseSystem, Stop, Undefined,
    add_logarithmic_gradient,
};

use crate::budget::Budget;

const PROJECTION_STEPS: usize = 80;

/// Sums of squared balances: one that rounding allows no lower, one that a step may fail to lower
/// for that reason, and one that is good enough to start Newton's method from.
const ROUNDING_LEVEL: f64 = 1e-27;
const NEAR_ROUNDING: f64 = 1e-20;
const NEARLY_SOLVED: f64 = 1e-10;

/// The damping starts small beside the gradients, which are near 1. It may fall to their rounding,
/// and where it dwarfs them no step helps.
const FIRST_DAMPING: f64 = 1e-2;
const DAMPINGS: std::ops::RangeInclusive<f64> = 1e-15..=1e3;

/// The cost of one step of Newton's method.
pub(crate) fn step_cost(system: &SparseSystem<Floats>, variables: usize) -> usize {
    let terms: usize = system.rows().iter().map(Vec::len).sum();
    1000 + 100 * terms + 4 * variables.pow(2) + variables.pow(3) / 8
}

/// The gradient and then the value of each balance.
pub(crate) fn balances(system: &SparseSystem<Floats>, point: &[f64]) -> Result<Matrix, Undefined> {
    let (n, values) = (point.len(), system.monomials_at(point).ok_or(Undefined)?);
    let row = |(i, terms): (usize, &Vec<(usize, f64)>)| {
        let (mut row, mut sides) = (vec![0.0; n + 1], [0.0; 2]);
        let call = system.call(i).map(|(function, argument)| {
            Some((argument, Floats.function(function, &values[argument])?))
        });
        let call = call.map(|call| call.ok_or(Undefined)).transpose()?;
        // Each term with its derivative by the logarithm of its monomial.
        let terms =
            terms.iter().map(|(column, coefficient)| (*column, [coefficient * values[*column]; 2]));
        let terms = terms.chain(
            call.map(|(argument, [value, slope])| (argument, [value, slope * values[argument]])),
        );
        terms.clone().for_each(|(_, [term, _])| sides[usize::from(term < 0.0)] += term.abs());
        for (column, [term, slope]) in terms {
            let share = slope / sides[usize::from(term < 0.0)];
            add_logarithmic_gradient(&Floats, &system.monomials()[column], &share, &mut row);
        }
        row.iter_mut().enumerate().for_each(|(k, entry)| *entry /= system.denominator(k) as f64);
        row[n] = (sides[0] / sides[1]).ln();
        if row[n].is_finite() { Ok(row) } else { Err(Undefined) }
    };
    system.rows().iter().enumerate().map(row).collect()
}

/// Some of the balances as equations in as many of the variables, with the others fixed.
pub(crate) struct Subsystem<'a> {
    pub(crate) system: &'a SparseSystem<Floats>,
    pub(crate) rows: &'a [usize],
    pub(crate) columns: &'a [usize],
    /// Gives the others their values.
    pub(crate) base: &'a [f64],
}

impl Subsystem<'_> {
    /// The values of all variables.
    pub(crate) fn filled(&self, point: &[f64]) -> Vec<f64> {
        let mut filled = self.base.to_vec();
        self.columns.iter().zip(point).for_each(|(k, x)| filled[*k] = *x);
        filled
    }
}

impl Equations<Floats> for Subsystem<'_> {
    fn rows_at(&self, point: &[f64]) -> Result<Matrix, Undefined> {
        let (all, n) = (balances(self.system, &self.filled(point))?, self.base.len());
        Ok(self
            .rows
            .iter()
            .map(|&i| self.columns.iter().chain([&n]).map(|&j| all[i][j]).collect())
            .collect())
    }

    fn lowered(&self, _: &Floats, _: usize, x: &f64, step: &f64) -> f64 {
        x * (-step).exp()
    }
}

/// A point near this one, with the same signs, that nearly solves the equations, however many they
/// are. The steps are those of Levenberg and Marquardt.
pub(crate) fn project(
    system: &SparseSystem<Floats>,
    mut point: Vec<f64>,
    budget: &mut Budget,
) -> Result<Vec<f64>, Stop> {
    let n = point.len();
    let error = |rows: &Matrix| rows.iter().map(|row| row[n] * row[n]).sum::<f64>();
    let (mut rows, mut damping) =
        (balances(system, &point).map_err(|Undefined| Stop::LeftDomain)?, FIRST_DAMPING);
    for _ in 0..PROJECTION_STEPS {
        if error(&rows) < ROUNDING_LEVEL
            || damping > *DAMPINGS.end()
            || budget.spend(3 * step_cost(system, n)).is_err()
        {
            break;
        }
        let gram = |(i, row): (usize, &Vec<f64>)| {
            let entries = row[..n]
                .iter()
                .copied()
                .enumerate()
                .filter(|(_, entry)| *entry != 0.0)
                .collect_vec();
            let product =
                |other: &Vec<f64>| entries.iter().map(|(j, entry)| entry * other[*j]).sum();
            let mut products = rows.iter().map(product).chain([row[n]]).collect_vec();
            products[i] += damping;
            products
        };
        let weights = Lu::equilibrated(Floats, rows.iter().enumerate().map(gram).collect())
            .map_err(|_| Stop::Singular)?
            .into_solution()
            .concat();
        let step = (0..n)
            .map(|j| dot(&weights, &rows.iter().map(|row| row[j]).collect_vec()))
            .collect_vec();
        let share = (4.0 / largest(step.iter().copied())).min(1.0);
        let next = point.iter().zip(&step).map(|(x, step)| x * (-share * step).exp()).collect_vec();
        match balances(system, &next).ok().filter(|next| error(next) < error(&rows)) {
            Some(better) => {
                (point, rows, damping) = (next, better, (damping / 8.0).max(*DAMPINGS.start()))
            }
            None if error(&rows) < NEAR_ROUNDING => break,
            None => damping = (damping * 20.0).max(SETTLED),
        }
    }
    if error(&rows) < NEARLY_SOLVED { Ok(point) } else { Err(Stop::Stalled) }
}
