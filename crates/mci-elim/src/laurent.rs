//! Laurent polynomials with rational coefficients.

use std::collections::BTreeMap;

use itertools::Itertools;
use malachite::Rational;
use malachite::base::num::basic::traits::One;
use mci_homotopy::Eci;

use crate::Error;

/// Nonzero `(variable, power)` pairs, by ascending variable.
pub(crate) type Monomial = Vec<(usize, i64)>;

const LARGEST_POWER: i64 = 1 << 14;
const MOST_PRODUCTS: usize = 20_000_000;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Laurent(pub(crate) BTreeMap<Monomial, Rational>);

pub(crate) fn power_of(monomial: &Monomial, variable: usize) -> i64 {
    monomial.iter().find(|(own, _)| *own == variable).map_or(0, |pair| pair.1)
}

fn times(x: &[(usize, i64)], y: &[(usize, i64)]) -> Monomial {
    let merged = x
        .iter()
        .merge(y)
        .copied()
        .coalesce(|x, y| if x.0 == y.0 { Ok((x.0, x.1 + y.1)) } else { Err((x, y)) });
    merged.filter(|(_, power)| *power != 0).collect()
}

impl FromIterator<(Monomial, Rational)> for Laurent {
    fn from_iter<I: IntoIterator<Item = (Monomial, Rational)>>(terms: I) -> Self {
        let mut sums = BTreeMap::<Monomial, Rational>::new();
        terms
            .into_iter()
            .for_each(|(monomial, coefficient)| *sums.entry(monomial).or_default() += coefficient);
        sums.retain(|_, sum| *sum != 0);
        Self(sums)
    }
}

impl Laurent {
    pub(crate) fn term(monomial: Monomial, coefficient: impl Into<Rational>) -> Self {
        [(monomial, coefficient.into())].into_iter().collect()
    }

    pub(crate) fn variable(variable: usize) -> Self {
        Self::term(vec![(variable, 1)], 1)
    }

    /// The equations of a system.
    pub(crate) fn rows(eci: &Eci) -> Result<Vec<Self>, Error> {
        let monomials = eci.sparse_exponents().collect_vec();
        let term = |(column, value): &(usize, mci_homotopy::Coefficient)| {
            (value.imaginary == 0)
                .then(|| (monomials[*column].to_vec(), value.real.clone()))
                .ok_or(Error::NotRational)
        };
        eci.coefficients()
            .rows()
            .iter()
            .map(|row| row.iter().map(term).collect::<Result<Self, _>>()?.checked())
            .collect()
    }

    /// The system of some equations, with one column for each distinct monomial.
    pub(crate) fn system(variables: usize, equations: &[Self]) -> Result<Eci, Error> {
        let monomials = equations
            .iter()
            .flat_map(|equation| equation.0.keys())
            .sorted()
            .dedup()
            .cloned()
            .collect_vec();
        let row = |equation: &Self| {
            equation
                .0
                .iter()
                .map(|(monomial, value)| {
                    (monomials.partition_point(|other| other < monomial), value.clone().into())
                })
                .collect()
        };
        let rows = equations.iter().map(row).collect();
        Ok(Eci::from_sparse(variables, monomials, rows)?)
    }

    fn checked(self) -> Result<Self, Error> {
        let is_small = self
            .0
            .keys()
            .flatten()
            .all(|(_, power)| (-LARGEST_POWER..LARGEST_POWER).contains(power));
        is_small.then_some(self).ok_or(Error::TooLarge)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = usize> + use<> {
        self.0.keys().flatten().map(|(variable, _)| *variable).sorted().dedup()
    }

    /// The least and the largest power of a variable.
    pub(crate) fn powers(&self, variable: usize) -> (i64, i64) {
        self.0
            .keys()
            .map(|monomial| power_of(monomial, variable))
            .minmax()
            .into_option()
            .unwrap_or_default()
    }

    /// The total degree.
    pub(crate) fn degree(&self) -> i64 {
        self.0
            .keys()
            .map(|monomial| monomial.iter().map(|(_, power)| power).sum())
            .max()
            .unwrap_or(0)
    }

    /// The same without its negative powers, and without a factor in the variables that are not zero.
    pub(crate) fn cleared(&self, is_nonzero: impl Fn(usize) -> bool) -> Result<Self, Error> {
        let lowest = self.variables().map(|variable| (variable, -self.powers(variable).0));
        self.times(&Self::term(
            lowest
                .filter(|(variable, power)| *power > 0 || (*power < 0 && is_nonzero(*variable)))
                .collect(),
            1,
        ))
    }

    pub(crate) fn is_polynomial(&self) -> bool {
        self.0.keys().flatten().all(|(_, power)| *power > 0)
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        self.0.into_iter().chain(other.0).collect()
    }

    pub(crate) fn minus(self, other: &Self) -> Self {
        self.0
            .into_iter()
            .chain(other.0.iter().map(|(monomial, value)| (monomial.clone(), -value)))
            .collect()
    }

    pub(crate) fn times(&self, other: &Self) -> Result<Self, Error> {
        Some(())
            .filter(|()| self.0.len().saturating_mul(other.0.len()) <= MOST_PRODUCTS)
            .ok_or(Error::TooLarge)?;
        self.0
            .iter()
            .cartesian_product(&other.0)
            .map(|((x, a), (y, b))| (times(x, y), a * b))
            .collect::<Self>()
            .checked()
    }

    pub(crate) fn derivative(&self, variable: usize) -> Self {
        self.0
            .iter()
            .map(|(monomial, value)| {
                (
                    times(monomial, &[(variable, -1)]),
                    value * Rational::from(power_of(monomial, variable)),
                )
            })
            .collect()
    }

    /// The coefficient of one power of a variable.
    pub(crate) fn coefficient(&self, variable: usize, power: i64) -> Self {
        self.0
            .iter()
            .filter(|(monomial, _)| power_of(monomial, variable) == power)
            .map(|(monomial, value)| (times(monomial, &[(variable, -power)]), value.clone()))
            .collect()
    }

    /// `[a, b]`, if this is a power of the variable times `a · variable + b`.
    pub(crate) fn linear_in(&self, variable: usize) -> Option<[Self; 2]> {
        let (low, high) = self.powers(variable);
        (high == low + 1).then(|| [high, low].map(|power| self.coefficient(variable, power)))
    }

    /// `-1 / self`, if that is a Laurent polynomial.
    pub(crate) fn negative_reciprocal(&self) -> Option<Self> {
        let (monomial, value) = self.0.iter().exactly_one().ok()?;
        Some(Self::term(
            monomial.iter().map(|&(variable, power)| (variable, -power)).collect(),
            -Rational::ONE / value,
        ))
    }

    /// The result of putting a value in for a variable. There is none if that is no Laurent polynomial.
    pub(crate) fn substitute(&self, variable: usize, value: &Self) -> Result<Option<Self>, Error> {
        let (low, high) = self.powers(variable);
        let mut sum = Self::default();
        for power in (low.min(0)..=high).rev() {
            sum = sum.times(value)?.plus(self.coefficient(variable, power));
        }
        if low >= 0 {
            return Ok(Some(sum));
        }
        let Some(reciprocal) =
            value.negative_reciprocal().map(|negative| Self::default().minus(&negative))
        else {
            return Ok(None);
        };
        (low..0).try_fold(sum, |sum, _| sum.times(&reciprocal)).map(Some)
    }

    /// The same polynomial with its variables numbered anew.
    pub(crate) fn renumbered(&self, number: impl Fn(usize) -> usize) -> Self {
        self.0
            .iter()
            .map(|(monomial, value)| {
                (
                    monomial
                        .iter()
                        .map(|&(variable, power)| (number(variable), power))
                        .sorted()
                        .collect(),
                    value.clone(),
                )
            })
            .collect()
    }
}

/// The variables of some equations that are not among the `kept`, in order.
pub(crate) fn other_variables(equations: &[Laurent], kept: &[usize]) -> Vec<usize> {
    equations
        .iter()
        .flat_map(Laurent::variables)
        .filter(|variable| !kept.contains(variable))
        .sorted()
        .dedup()
        .collect()
}
