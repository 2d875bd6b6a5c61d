//! The two kinds of integer that the tracker runs on.
//!
//! **Why no overflow goes unseen.** Scalar operations on `i64` are checked, and loops over rows
//! are guarded by a bound on each row's entries. The row update `(a x - b y) / d` starts only after a bound on `|a| max|x| + |b| max|y|` has shown
//! that the quotient by the odd part of `d` fits. That quotient is exact, so it equals the wrapped
//! product with the odd part's inverse modulo 2^64, and a shift removes the rest of `d`.

use std::cmp::Ordering;
use std::fmt::Debug;

use itertools::Itertools;
use malachite::Integer;
use malachite::base::num::arithmetic::traits::DivExact;

use super::lanes::Unit;
use super::rows::Chunk;

/// Entries that the vector unit takes at once.
pub(crate) const LANES: usize = 8;

/// A result does not fit the integer type.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Overflow;

pub(crate) type Fit<T> = Result<T, Overflow>;

pub(crate) trait Int:
    Clone + Debug + Default + Ord + From<i64> + Send + Sync + 'static
{
    /// Whether the type has a fixed width, so that row bounds and the float filter apply.
    const NARROW: bool;
    /// What is worth knowing in advance about a positive divisor.
    type Divisor: Clone + Debug + Default + Send;

    fn from_big(value: &Integer) -> Fit<Self>;
    fn to_big(&self) -> Integer;
    /// The nearest float. Only the filter of the narrow type asks.
    fn to_float(&self) -> f64;
    fn plus(&self, other: &Self) -> Fit<Self>;
    fn minus(&self, other: &Self) -> Fit<Self>;
    fn times(&self, other: &Self) -> Fit<Self>;
    /// Compares `a / b` with `c / d`, for positive `b` and `d`.
    fn compare_ratios(a: &Self, b: &Self, c: &Self, d: &Self) -> Ordering;
    fn divisor(&self) -> Self::Divisor;

    /// Prepares `(a x - b y) / d` for rows whose entries are at most `bounds` in magnitude.
    fn update(a: &Self, b: &Self, d: &Self::Divisor, bounds: [u64; 2]) -> Fit<Update<Self>>;
    /// Applies an update to the chunks `x` and `y` of an arena, and writes the result to `target`,
    /// which may be `x`. Returns a bound on the magnitude of its entries.
    fn apply(unit: Unit, update: &Update<Self>, arena: &mut [Chunk<Self>], at: Operands) -> u64;
    /// `self + x y`, where a bound has shown that it fits.
    fn add_product(&mut self, x: &Self, y: &Self);
    /// The magnitude, if the type is narrow.
    fn magnitude(&self) -> u64;

    #[inline(always)]
    fn sign(&self) -> Ordering {
        self.cmp(&Self::default())
    }
}

/// The factors of `x` and `y`, and what remains to divide by.
pub(crate) struct Update<N>(pub(super) [N; 3]);

/// Where three rows start in an arena, and their number of chunks.
#[derive(Clone, Copy)]
pub(crate) struct Operands {
    pub(super) target: usize,
    pub(super) x: usize,
    pub(super) y: usize,
    pub(super) chunks: usize,
}

/// `odd << shift`, with the inverse of `odd` modulo 2^64.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct OddPart {
    odd: u64,
    inverse: i64,
    shift: u32,
}

impl Int for i64 {
    const NARROW: bool = true;
    type Divisor = OddPart;

    fn from_big(value: &Integer) -> Fit<Self> {
        Self::try_from(value).map_err(|_| Overflow)
    }
    fn to_big(&self) -> Integer {
        Integer::from(*self)
    }
    #[inline(always)]
    fn to_float(&self) -> f64 {
        *self as f64
    }
    #[inline(always)]
    fn plus(&self, other: &Self) -> Fit<Self> {
        self.checked_add(*other).ok_or(Overflow)
    }
    #[inline(always)]
    fn minus(&self, other: &Self) -> Fit<Self> {
        self.checked_sub(*other).ok_or(Overflow)
    }
    #[inline(always)]
    fn times(&self, other: &Self) -> Fit<Self> {
        self.checked_mul(*other).ok_or(Overflow)
    }
    #[inline(always)]
    fn compare_ratios(a: &Self, b: &Self, c: &Self, d: &Self) -> Ordering {
        (i128::from(*a) * i128::from(*d)).cmp(&(i128::from(*c) * i128::from(*b)))
    }

    #[inline(always)]
    fn divisor(&self) -> OddPart {
        let shift = self.trailing_zeros();
        let odd = self >> shift;
        // Right in five bits, and each of Newton's steps doubles that.
        let mut inverse = odd.wrapping_mul(3) ^ 2;
        for _ in 0..4 {
            inverse = inverse.wrapping_mul(2i64.wrapping_sub(odd.wrapping_mul(inverse)));
        }
        OddPart { odd: odd as u64, inverse, shift }
    }

    #[inline(always)]
    fn update(a: &Self, b: &Self, d: &OddPart, [x, y]: [u64; 2]) -> Fit<Update<Self>> {
        let shared_twos = (a | b).trailing_zeros().min(d.shift);
        let (a, b) = (a >> shared_twos, b >> shared_twos);
        let largest = u128::from(a.unsigned_abs()) * u128::from(x)
            + u128::from(b.unsigned_abs()) * u128::from(y);
        if largest >> 62 >= u128::from(d.odd) {
            return Err(Overflow);
        }
        Ok(Update([
            a.wrapping_mul(d.inverse),
            b.wrapping_mul(d.inverse),
            i64::from(d.shift - shared_twos),
        ]))
    }

    #[inline(always)]
    fn apply(unit: Unit, update: &Update<Self>, arena: &mut [Chunk<Self>], at: Operands) -> u64 {
        unit.update_row(update, arena, at)
    }
    #[inline(always)]
    fn add_product(&mut self, x: &Self, y: &Self) {
        *self = self.wrapping_add(x.wrapping_mul(*y));
    }
    #[inline(always)]
    fn magnitude(&self) -> u64 {
        self.unsigned_abs()
    }
}

impl Int for Integer {
    const NARROW: bool = false;
    type Divisor = Integer;

    fn from_big(value: &Integer) -> Fit<Self> {
        Ok(value.clone())
    }
    fn to_big(&self) -> Integer {
        self.clone()
    }
    fn to_float(&self) -> f64 {
        f64::NAN
    }
    fn plus(&self, other: &Self) -> Fit<Self> {
        Ok(self + other)
    }
    fn minus(&self, other: &Self) -> Fit<Self> {
        Ok(self - other)
    }
    fn times(&self, other: &Self) -> Fit<Self> {
        Ok(self * other)
    }
    fn compare_ratios(a: &Self, b: &Self, c: &Self, d: &Self) -> Ordering {
        (a * d).cmp(&(c * b))
    }
    fn divisor(&self) -> Integer {
        self.clone()
    }
    fn update(a: &Self, b: &Self, d: &Integer, _: [u64; 2]) -> Fit<Update<Self>> {
        Ok(Update([a.clone(), b.clone(), d.clone()]))
    }
    fn apply(
        _: Unit,
        Update([a, b, d]): &Update<Self>,
        arena: &mut [Chunk<Self>],
        at: Operands,
    ) -> u64 {
        for (k, lane) in (0..at.chunks).cartesian_product(0..LANES) {
            let (x, y) = (&arena[at.x + k].0[lane], &arena[at.y + k].0[lane]);
            arena[at.target + k].0[lane] =
                if *x == 0 && *y == 0 { Self::default() } else { (a * x - b * y).div_exact(d) };
        }
        0
    }
    fn add_product(&mut self, x: &Self, y: &Self) {
        *self += x * y;
    }
    fn magnitude(&self) -> u64 {
        0
    }
}
