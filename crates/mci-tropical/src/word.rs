//! Whole numbers in machine words or of any size, and the little lattice algebra that the walk needs of them.

use std::hash::Hash;

use malachite::Integer;
use malachite::base::num::arithmetic::traits::Gcd;

use crate::error::{Step, Stop};

pub(crate) trait Word:
    Clone + Ord + Hash + Default + Send + Sync + From<i64> + Into<Integer>
{
    fn narrowed(value: &Integer) -> Step<Self>;
    /// `self + x y`.
    fn plus_product(&self, x: &Self, y: &Self) -> Step<Self>;
    /// Rounds towards zero.
    fn over(&self, divisor: &Self) -> Self;
    fn gcd(&self, other: &Self) -> Self;

    fn is_zero(&self) -> bool {
        *self == Self::default()
    }
    fn times(&self, other: &Self) -> Step<Self> {
        Self::default().plus_product(self, other)
    }
    fn negated(&self) -> Step<Self> {
        self.times(&(-1).into())
    }
}

/// The least `i64` counts as an overflow, so that every word has a negative.
impl Word for i64 {
    fn narrowed(value: &Integer) -> Step<Self> {
        Self::try_from(value).ok().filter(|value| *value != Self::MIN).ok_or(Stop::Overflow)
    }
    #[inline]
    fn plus_product(&self, x: &Self, y: &Self) -> Step<Self> {
        match x.checked_mul(*y).and_then(|product| product.checked_add(*self)) {
            Some(sum) if sum != Self::MIN => Ok(sum),
            _ => Err(Stop::Overflow),
        }
    }
    fn over(&self, divisor: &Self) -> Self {
        self / divisor
    }
    fn gcd(&self, other: &Self) -> Self {
        self.unsigned_abs().gcd(other.unsigned_abs()).cast_signed()
    }
}

impl Word for Integer {
    fn narrowed(value: &Integer) -> Step<Self> {
        Ok(value.clone())
    }
    fn plus_product(&self, x: &Self, y: &Self) -> Step<Self> {
        Ok(self + x * y)
    }
    fn over(&self, divisor: &Self) -> Self {
        self / divisor
    }
    fn gcd(&self, other: &Self) -> Self {
        self.unsigned_abs_ref().gcd(other.unsigned_abs_ref()).into()
    }
}

pub(crate) fn dot<W: Word>(x: &[W], y: &[W]) -> Step<W> {
    x.iter().zip(y).try_fold(W::default(), |sum, (x, y)| sum.plus_product(x, y))
}

/// `x ← x + factor · y`.
pub(crate) fn add_multiple<W: Word>(x: &mut [W], factor: &W, y: &[W]) -> Step<()> {
    x.iter_mut().zip(y).try_for_each(|(x, y)| x.plus_product(factor, y).map(|sum| *x = sum))
}

pub(crate) fn difference<W: Word>(x: &[W], y: &[W]) -> Step<Vec<W>> {
    let mut difference = x.to_vec();
    add_multiple(&mut difference, &(-1).into(), y).map(|()| difference)
}

/// Divides a vector by the greatest common divisor of its entries, and returns that.
pub(crate) fn make_primitive<W: Word>(x: &mut [W]) -> W {
    let (mut content, one) = (W::default(), W::from(1));
    for entry in x.iter() {
        content = content.gcd(entry);
        if content == one {
            return content;
        }
    }
    x.iter_mut().filter(|entry| !entry.is_zero()).for_each(|entry| *entry = entry.over(&content));
    content
}

/// A basis of the lattice of covectors. Each of the first few is the first that is not zero on some edge.
pub(crate) struct Flag<W> {
    pub(crate) covectors: Vec<Vec<W>>,
    /// The values of those on their edges. The others are zero on all edges so far.
    pub(crate) pivots: Vec<W>,
}

impl<W: Word> Flag<W> {
    pub(crate) fn new(dimension: usize) -> Self {
        let unit = |k: usize| (0..dimension).map(|j| i64::from(j == k).into()).collect();
        Self { covectors: (0..dimension).map(unit).collect(), pivots: Vec::new() }
    }

    /// Euclid's algorithm on the values at one more edge.
    pub(crate) fn add(&mut self, edge: &[W]) -> Step<()> {
        let free = &mut self.covectors[self.pivots.len()..];
        let mut values =
            free.iter().map(|covector| dot(covector, edge)).collect::<Step<Vec<W>>>()?;
        let least = |values: &[W]| {
            (0..values.len())
                .filter(|k| !values[*k].is_zero())
                .min_by_key(|k| values[*k].gcd(&W::default()))
        };
        while let Some(k) = least(&values) {
            free.swap(0, k);
            values.swap(0, k);
            let ((first, others), (pivot, rests)) = (free.split_at_mut(1), values.split_at_mut(1));
            for (covector, rest) in
                others.iter_mut().zip(rests.iter_mut()).filter(|(_, rest)| !rest.is_zero())
            {
                let factor = rest.over(&pivot[0]).negated()?;
                *rest = rest.plus_product(&factor, &pivot[0])?;
                add_multiple(covector, &factor, &first[0])?;
            }
            if rests.iter().all(W::is_zero) {
                self.pivots.push(values.swap_remove(0));
                break;
            }
        }
        Ok(())
    }
}

/// The modulus of a product.
pub(crate) fn index<W: Word>(pivots: &[W]) -> Step<W> {
    Ok(pivots
        .iter()
        .try_fold(W::from(1), |product, pivot| product.times(pivot))?
        .gcd(&W::default()))
}
