//! Real intervals in double precision, rounded outwards.
//!
//! A sum or product of floats is correctly rounded, so the next float on each side holds the exact
//! result. The elementary functions are those of the `libm` crate, which are the same on every machine
//! and err by less than one unit in the last place. Four units are allowed for.

use std::ops::{Add, Mul, Neg, Sub};

/// Four units in the last place, relative to a normal float.
const LIBRARY_ERROR: f64 = 4.0 * f64::EPSILON;

/// The real numbers between two bounds. An infinite bound is itself no member.
///
/// ```
/// use mci_numeric::Interval;
///
/// let one = Interval::from(3.0).reciprocal().unwrap() * Interval::from(3.0);
/// assert!(one.contains(1.0) && one.width() < 1e-14);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interval {
    low: f64,
    high: f64,
}

impl From<f64> for Interval {
    #[inline]
    fn from(value: f64) -> Self {
        Self { low: value, high: value }
    }
}

impl Interval {
    /// No number. It may be compared, met and joined, and takes no part in arithmetic.
    pub const EMPTY: Self = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };
    /// Every number.
    pub const WHOLE: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };
    /// Exactly 0.
    pub const ZERO: Self = Self { low: 0.0, high: 0.0 };
    /// Exactly 1.
    pub const ONE: Self = Self { low: 1.0, high: 1.0 };

    /// The numbers from `low` to `high`.
    #[inline]
    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    /// The exact results of two operations that were rounded to these floats.
    #[inline]
    pub fn rounded(low: f64, high: f64) -> Self {
        Self { low: low.next_down(), high: high.next_up() }
    }

    /// The same for two results of a function of `libm`.
    #[inline]
    pub(crate) fn computed(low: f64, high: f64) -> Self {
        let error = |x: f64| LIBRARY_ERROR * x.abs().clamp(f64::MIN_POSITIVE, f64::MAX);
        let (low, high) = (low.min(f64::MAX), high.max(f64::MIN));
        Self { low: low - error(low), high: high + error(high) }
    }

    /// An interval around a fraction whose denominator is not zero.
    pub fn fraction(numerator: i64, denominator: i64) -> Self {
        let quotient = numerator as f64 / denominator as f64;
        if numerator % denominator == 0 && numerator.unsigned_abs() >> f64::MANTISSA_DIGITS == 0 {
            quotient.into()
        } else {
            Self::computed(quotient, quotient)
        }
    }

    /// The lower bound.
    #[inline]
    pub fn low(self) -> f64 {
        self.low
    }

    /// The upper bound.
    #[inline]
    pub fn high(self) -> f64 {
        self.high
    }

    /// Whether it holds no number.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    /// Whether both bounds are finite.
    #[inline]
    pub fn is_finite(self) -> bool {
        self.low.is_finite() && self.high.is_finite()
    }

    /// Whether a number lies in it.
    #[inline]
    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    /// A member near the middle, if the bounds are finite.
    #[inline]
    pub fn middle(self) -> f64 {
        self.low.midpoint(self.high)
    }

    /// About the distance between the bounds.
    #[inline]
    pub fn width(self) -> f64 {
        self.high - self.low
    }

    /// The least upper bound on the modulus.
    #[inline]
    pub fn magnitude(self) -> f64 {
        self.high.max(-self.low)
    }

    /// The numbers that lie in both.
    #[inline]
    pub fn meet(self, other: Self) -> Self {
        let meet = Self { low: self.low.max(other.low), high: self.high.min(other.high) };
        if meet.is_empty() { Self::EMPTY } else { meet }
    }

    /// The least interval that holds both.
    #[inline]
    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The reciprocals, unless it holds zero.
    #[inline]
    pub fn reciprocal(self) -> Option<Self> {
        (self.low > 0.0 || self.high < 0.0)
            .then(|| Self::rounded(self.high.recip(), self.low.recip()))
    }

    /// The exponentials.
    #[inline]
    pub fn exp(self) -> Self {
        let image = Self::computed(libm::exp(self.low), libm::exp(self.high));
        Self { low: image.low.max(0.0), ..image }
    }

    /// The logarithms of its positive members, which must exist.
    #[inline]
    pub fn ln(self) -> Self {
        Self::computed(libm::log(self.low.max(0.0)), libm::log(self.high))
    }
}

impl Neg for Interval {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Add for Interval {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::rounded(self.low + other.low, self.high + other.high)
    }
}

impl Sub for Interval {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        // Zero times an infinite bound is zero, since every member is finite.
        let [a, b, c, d] = [
            self.low * other.low,
            self.low * other.high,
            self.high * other.low,
            self.high * other.high,
        ]
        .map(|product| if product.is_nan() { 0.0 } else { product });
        Self::rounded(a.min(b).min(c.min(d)), a.max(b).max(c.max(d)))
    }
}

impl std::iter::Sum for Interval {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.reduce(Add::add).unwrap_or(Self::ZERO)
    }
}
