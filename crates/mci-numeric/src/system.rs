//! Sparse equations, with their values and derivatives in any arithmetic.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::arithmetic::{Arithmetic, Floats, Reals};
use crate::disc::{Disc, Discs};
use crate::function::Function;
use crate::lu::{Matrix, equilibrate};
use crate::newton::{Equations, Undefined};

/// Nonzero `(variable, power)` pairs, by ascending variable.
pub type Monomial = Vec<(usize, i64)>;

/// What a derivative is taken by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coordinate {
    /// The logarithm of the variable.
    Logarithm,
    /// The monomial in which the variable has this power.
    Power(i64),
}

/// The equations `Σ_a V[i][a] x^a = 0`, with coefficients in one arithmetic.
#[derive(Clone, Debug)]
pub struct SparseSystem<A: Arithmetic> {
    arithmetic: A,
    monomials: Arc<[Monomial]>,
    denominators: Vec<i64>,
    rows: Vec<Vec<(usize, A::Number)>>,
    /// For each equation, a function of one of the monomials that is added to it.
    calls: Vec<Option<(Function, usize)>>,
}

/// Adds the derivatives of a term by the logarithms of the variables to a dense row.
#[inline]
pub fn add_logarithmic_gradient<A: Arithmetic>(
    arithmetic: &A,
    monomial: &[(usize, i64)],
    term: &A::Number,
    row: &mut [A::Number],
) {
    for &(variable, power) in monomial {
        row[variable] = match power {
            1 => arithmetic.add(&row[variable], term),
            _ => arithmetic.add(&row[variable], &arithmetic.mul(term, &arithmetic.whole(power))),
        };
    }
}

impl<A: Arithmetic> SparseSystem<A> {
    /// The equations with these monomials, and for each its `(monomial, coefficient)` pairs.
    pub fn new(
        arithmetic: A,
        monomials: impl Into<Arc<[Monomial]>>,
        rows: Vec<Vec<(usize, A::Number)>>,
    ) -> Self {
        Self {
            arithmetic,
            monomials: monomials.into(),
            denominators: Vec::new(),
            calls: vec![None; rows.len()],
            rows,
        }
    }

    /// The same with one more equation, which has a function of the monomial `argument` beside its terms.
    pub fn with_call(
        mut self,
        function: Function,
        argument: usize,
        terms: Vec<(usize, A::Number)>,
    ) -> Self {
        self.calls.push(Some((function, argument)));
        self.rows.push(terms);
        self
    }

    /// The function in an equation, if it has one, and the monomial of its argument.
    pub fn call(&self, row: usize) -> Option<(Function, usize)> {
        self.calls[row]
    }

    /// The same with the powers of each variable divided by a number of its own.
    pub fn with_denominators(self, denominators: Vec<i64>) -> Self {
        Self { denominators, ..self }
    }

    /// The same with only the equations that are wanted.
    pub fn select_rows(&self, wanted: impl IntoIterator<Item = usize>) -> Self {
        let (rows, calls) =
            wanted.into_iter().map(|row| (self.rows[row].clone(), self.calls[row])).unzip();
        Self { rows, calls, ..self.clone() }
    }

    /// The arithmetic.
    pub fn arithmetic(&self) -> &A {
        &self.arithmetic
    }

    /// The monomial of each column.
    pub fn monomials(&self) -> &[Monomial] {
        &self.monomials
    }

    /// Each equation's `(column, coefficient)` pairs.
    pub fn rows(&self) -> &[Vec<(usize, A::Number)>] {
        &self.rows
    }

    /// What the powers of a variable are divided by.
    pub fn denominator(&self, variable: usize) -> i64 {
        self.denominators.get(variable).copied().unwrap_or(1)
    }

    /// The value of any monomial, unless it may divide by zero.
    pub fn product(
        &self,
        powers: impl IntoIterator<Item = (usize, i64)>,
        point: &[A::Number],
    ) -> Option<A::Number> {
        let mut product = None;
        for (variable, power) in powers.into_iter().filter(|(_, power)| *power != 0) {
            let factor =
                self.arithmetic.power(point.get(variable)?, power, self.denominator(variable))?;
            product = Some(match product {
                Some(product) => self.arithmetic.mul(&product, &factor),
                None => factor,
            });
        }
        Some(product.unwrap_or_else(|| self.arithmetic.whole(1)))
    }

    /// The value of each monomial, unless one may divide by zero.
    pub fn monomials_at(&self, point: &[A::Number]) -> Option<Vec<A::Number>> {
        self.monomials
            .iter()
            .map(|monomial| self.product(monomial.iter().copied(), point))
            .collect()
    }

    /// The value of one equation, unless it may divide by zero.
    pub fn value(&self, row: usize, point: &[A::Number]) -> Option<A::Number> {
        let monomial = |column: usize| self.product(self.monomials[column].iter().copied(), point);
        let [first, _] = match self.calls[row] {
            Some((function, argument)) => {
                self.arithmetic.function(function, &monomial(argument)?)?
            }
            None => [0, 0].map(|zero| self.arithmetic.whole(zero)),
        };
        self.rows[row].iter().try_fold(first, |sum, (column, coefficient)| {
            Some(self.arithmetic.add(&sum, &self.arithmetic.mul(coefficient, &monomial(*column)?)))
        })
    }

    /// The derivative of a monomial with a known value by one of its variables.
    fn slope(
        &self,
        monomial: &Monomial,
        value: &A::Number,
        (variable, power): (usize, i64),
        point: &[A::Number],
        coordinate: &impl Fn(usize) -> Coordinate,
    ) -> Option<A::Number> {
        let Coordinate::Power(unit) = coordinate(variable) else {
            return self.arithmetic.scale(value, power, self.denominator(variable));
        };
        // Beside a zero of at least first order, a root that vanishes does no harm.
        let is_flat = |&(other, power): &(usize, i64)| {
            self.arithmetic.is_zero(&point[other])
                && matches!(coordinate(other), Coordinate::Power(unit) if power >= unit)
        };
        if power < unit && monomial.iter().any(is_flat) {
            return Some(self.arithmetic.whole(0));
        }
        let lowered = monomial
            .iter()
            .map(|&(other, power)| (other, if other == variable { power - unit } else { power }));
        self.arithmetic.scale(&self.product(lowered, point)?, power, unit)
    }

    /// Hands each term of each value to `add`, as `(row, None, term)`, and each term of a derivative
    /// as `(row, Some(variable), term)`.
    ///
    /// # Errors
    /// If a term may divide by zero, or have an infinite derivative.
    pub fn differentiate(
        &self,
        point: &[A::Number],
        coordinate: impl Fn(usize) -> Coordinate,
        mut add: impl FnMut(usize, Option<usize>, A::Number),
    ) -> Result<(), Undefined> {
        let values = self.monomials_at(point).ok_or(Undefined)?;
        let (mut slopes, mut starts) = (Vec::new(), vec![0]);
        for (monomial, value) in self.monomials.iter().zip(&values) {
            for &factor in monomial {
                slopes.push((
                    factor.0,
                    self.slope(monomial, value, factor, point, &coordinate).ok_or(Undefined)?,
                ));
            }
            starts.push(slopes.len());
        }
        for (i, row) in self.rows.iter().enumerate() {
            let call = self.calls[i].map(|(function, argument)| {
                Some((argument, self.arithmetic.function(function, &values[argument])?))
            });
            let call = call.map(|call| call.ok_or(Undefined)).transpose()?;
            let terms = row.iter().map(|(column, coefficient)| {
                (column, coefficient, self.arithmetic.mul(coefficient, &values[*column]))
            });
            for (column, coefficient, term) in terms.chain(
                call.iter().map(|(argument, [value, slope])| (argument, slope, value.clone())),
            ) {
                add(i, None, term);
                let slopes = &slopes[starts[*column]..starts[column + 1]];
                for (variable, slope) in
                    slopes.iter().filter(|(_, slope)| !self.arithmetic.is_zero(slope))
                {
                    add(i, Some(*variable), self.arithmetic.mul(coefficient, slope));
                }
            }
        }
        Ok(())
    }
}

impl<A: Reals> SparseSystem<A> {
    /// The gradient and then the value of each equation. An infinite derivative counts as zero.
    pub fn gradients(&self, point: &[f64]) -> Matrix<A::Number> {
        let (arithmetic, n) = (&self.arithmetic, point.len());
        let mut rows = vec![vec![arithmetic.whole(0); n + 1]; self.rows.len()];
        let add = |row: usize, variable: Option<usize>, term: A::Number| {
            if variable.is_none() || arithmetic.float(&term).is_finite() {
                let entry = &mut rows[row][variable.unwrap_or(n)];
                *entry = arithmetic.add(entry, &term);
            }
        };
        let point: Vec<A::Number> = point.iter().map(|x| arithmetic.number(*x)).collect();
        if self
            .differentiate(&point, |variable| Coordinate::Power(self.denominator(variable)), add)
            .is_err()
        {
            rows.iter_mut().for_each(|row| row.fill(arithmetic.number(f64::NAN)));
        }
        rows
    }
}

impl Equations<Floats> for SparseSystem<Floats> {
    fn rows_at(&self, point: &[f64]) -> Result<Matrix, Undefined> {
        let mut rows = self.gradients(point);
        if rows.iter().any(|row| !row[point.len()].is_finite()) {
            return Err(Undefined);
        }
        equilibrate(&Floats, &mut rows);
        Ok(rows)
    }
}

/// One equation at a point.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Linearised {
    /// Its value.
    pub value: Disc,
    /// Its derivatives: by the logarithm of each coordinate, or by the coordinate itself where that
    /// may be zero.
    pub gradient: BTreeMap<usize, Disc>,
    /// About the binary logarithm of the largest term in either.
    pub scale: i128,
}

impl Linearised {
    /// The gradient in full and then the value, all divided by `2^scale`.
    pub fn into_row(self, variables: usize) -> Vec<Disc> {
        let mut row = vec![Disc::ZERO; variables + 1];
        for (column, entry) in self
            .gradient
            .into_iter()
            .filter(|(column, _)| *column < variables)
            .chain([(variables, self.value)])
        {
            row[column] = entry.shifted(-self.scale);
        }
        row
    }
}

impl SparseSystem<Discs> {
    /// The precision.
    pub fn bits(&self) -> u64 {
        self.arithmetic.bits()
    }

    /// The equations at a point, unless one may divide by zero or have an infinite derivative.
    ///
    /// A coordinate `u` with an entry `q` in `indices` is the `q`-th root of the true variable. That
    /// matters only where it is zero, and there the derivative is by `u^q`. A missing entry is 1.
    pub fn linearise(&self, point: &[Disc], indices: &[i64]) -> Option<Vec<Linearised>> {
        let is_nonzero: Vec<bool> = point.iter().map(Disc::excludes_zero).collect();
        let coordinate = |variable: usize| match is_nonzero[variable] {
            true => Coordinate::Logarithm,
            false => Coordinate::Power(indices.get(variable).copied().unwrap_or(1)),
        };
        let mut equations = vec![(Linearised::default(), None); self.rows.len()];
        let add = |row: usize, variable: Option<usize>, term: Disc| {
            let (equation, scale) = &mut equations[row];
            *scale =
                (*scale).max((!term.is_centred_at_zero()).then(|| term.mantissa_and_exponent().1));
            let sum = variable.map_or(&mut equation.value, |variable| {
                equation.gradient.entry(variable).or_default()
            });
            *sum = sum.plus(&term, self.bits());
        };
        self.differentiate(point, coordinate, add).ok()?;
        Some(
            equations
                .into_iter()
                .map(|(equation, scale)| Linearised { scale: scale.unwrap_or(0), ..equation })
                .collect(),
        )
    }

    /// The same as dense [rows](Linearised::into_row).
    ///
    /// # Errors
    /// If an equation may divide by zero or have an infinite derivative.
    pub fn scaled_rows(&self, point: &[Disc], indices: &[i64]) -> Result<Matrix<Disc>, Undefined> {
        let equations = self.linearise(point, indices).ok_or(Undefined)?;
        Ok(equations.into_iter().map(|equation| equation.into_row(point.len())).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gradients_agree_with_difference_quotients() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let monomials: Vec<Monomial> = (0..4)
                .map(|_| (0..3).map(|v| (v, rng.i64(-4..6))).filter(|x| x.1 != 0).collect())
                .collect();
            let row = (0..4).map(|column| (column, rng.f64() - 0.5)).collect();
            let system =
                SparseSystem::new(Floats, monomials, vec![row]).with_denominators(vec![1, 2, 3]);
            let point = [(); 3].map(|()| 0.8 + rng.f64());
            for (k, slope) in system.gradients(&point)[0][..3].iter().enumerate() {
                let [low, high] = [-1e-6, 1e-6].map(|step| {
                    let mut moved = point;
                    moved[k] += step;
                    system.value(0, &moved).unwrap()
                });
                assert!(((high - low) / 2e-6 - slope).abs() < 1e-6);
            }
        }
    }
}
