//! Sparse exponent vectors.

use itertools::{EitherOrBoth, Itertools};

use crate::Error;

/// Exponents stay below this in magnitude, so that the difference of two always fits.
pub(crate) const EXPONENT_LIMIT: u64 = 1 << 62;

/// The nonzero `(variable, power)` pairs of an exponent, by ascending variable.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Monomial(Vec<(usize, i64)>);

impl Monomial {
    pub(crate) fn new(terms: impl IntoIterator<Item = (usize, i64)>) -> Self {
        Self(terms.into_iter().filter(|(_, power)| *power != 0).collect())
    }

    pub(crate) fn from_dense(exponent: &[i64]) -> Self {
        Self::new(exponent.iter().copied().enumerate())
    }

    #[inline(always)]
    pub(crate) fn terms(&self) -> &[(usize, i64)] {
        &self.0
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|(variable, _)| *variable)
    }

    pub(crate) fn power(&self, variable: usize) -> i64 {
        self.0.binary_search_by_key(&variable, |(v, _)| *v).map_or(0, |at| self.0[at].1)
    }

    pub(crate) fn degree(&self) -> i128 {
        self.0.iter().map(|(_, power)| i128::from(*power)).sum()
    }

    /// The sum of the powers' magnitudes.
    pub(crate) fn norm(&self) -> u128 {
        self.0.iter().map(|(_, power)| u128::from(power.unsigned_abs())).sum()
    }

    /// `(variable, own power, other's power)` for each variable in either.
    pub(crate) fn zip(&self, other: &Self) -> impl Iterator<Item = (usize, i64, i64)> {
        self.0.iter().merge_join_by(&other.0, |x, y| x.0.cmp(&y.0)).map(|pair| match pair {
            EitherOrBoth::Left(&(variable, own)) => (variable, own, 0),
            EitherOrBoth::Right(&(variable, other)) => (variable, 0, other),
            EitherOrBoth::Both(&(variable, own), &(_, other)) => (variable, own, other),
        })
    }

    /// `self - factor · other`, unless a power passes the limit.
    pub(crate) fn minus_multiple(&self, factor: i64, other: &Self) -> Option<Self> {
        let term = |(variable, own, other): (usize, i64, i64)| {
            let power = own.checked_sub(other.checked_mul(factor)?)?;
            (power.unsigned_abs() < EXPONENT_LIMIT).then_some((variable, power))
        };
        self.zip(other).map(term).collect::<Option<Vec<_>>>().map(Self::new)
    }

    /// The exponent in the variables that have a new number. Numbering must keep their order.
    pub(crate) fn project(&self, number: &[Option<usize>]) -> Self {
        Self(
            self.0
                .iter()
                .filter_map(|&(variable, power)| Some((number[variable]?, power)))
                .collect(),
        )
    }
}

/// Checks that all exponents have one length and stay within the limit.
pub(crate) fn validate(variables: usize, exponents: &[Vec<i64>]) -> Result<(), Error> {
    if exponents.iter().any(|exponent| exponent.len() != variables) {
        return Err(Error::Shape("each exponent needs one entry for each variable"));
    }
    if exponents.iter().flatten().any(|power| power.unsigned_abs() >= EXPONENT_LIMIT) {
        return Err(Error::ExponentTooLarge);
    }
    Ok(())
}
