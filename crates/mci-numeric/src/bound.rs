//! Upper and lower bounds on magnitudes, with exponents far beyond those of floats.

use std::cmp::Ordering;
use std::ops::{Add, Mul};

use crate::interval::Interval;

/// More than the relative error of a few roundings.
const SLACK: f64 = 1.0 + 8.0 * f64::EPSILON;

/// `mantissa · 2^exponent`, with a mantissa that is 0 or from 1 to 2. Sums and products round up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bound {
    mantissa: f64,
    exponent: i128,
}

impl Bound {
    /// Exactly 0.
    pub const ZERO: Self = Self { mantissa: 0.0, exponent: 0 };

    /// Exactly `value · 2^exponent`, for a value that is zero or a positive normal float.
    pub fn new(value: f64, exponent: i128) -> Self {
        if value == 0.0 {
            return Self::ZERO;
        }
        let bits = value.to_bits();
        Self {
            mantissa: f64::from_bits(bits & ((1 << 52) - 1) | 1023 << 52),
            exponent: exponent + i128::from(bits >> 52) - 1023,
        }
    }

    /// Whether it is 0.
    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    /// The bound times `2^by`.
    pub fn shifted(self, by: i128) -> Self {
        Self::new(self.mantissa, self.exponent + by)
    }

    /// An approximate binary logarithm.
    pub fn log2(self) -> f64 {
        self.mantissa.log2() + self.exponent as f64
    }

    /// An interval around its natural logarithm, which for 0 is minus infinity.
    pub fn ln(self) -> Interval {
        if self.is_zero() {
            return f64::NEG_INFINITY.into();
        }
        let twos = self.exponent as f64 * std::f64::consts::LN_2;
        Interval::from(self.mantissa).ln() + Interval::computed(twos, twos)
    }

    /// A float that is no smaller.
    pub fn to_float(self) -> f64 {
        match self.exponent {
            ..-1000 => self.mantissa * power_of_two(-1000),
            1001.. => f64::INFINITY,
            exponent => self.mantissa * power_of_two(exponent),
        }
    }

    /// An upper bound on the reciprocal of what this bounds from below. It must not be zero.
    pub fn reciprocal(self) -> Self {
        Self::new(SLACK / self.mantissa, -self.exponent)
    }

    /// A lower bound on the difference, or zero.
    pub(crate) fn less(self, other: Self) -> Self {
        if other >= self {
            return Self::ZERO;
        }
        let part = other.shifted(-self.exponent).to_float();
        Self::new((self.mantissa - part) / SLACK, self.exponent)
    }

    /// The larger of two.
    pub fn max(self, other: Self) -> Self {
        if other > self { other } else { self }
    }
}

/// `2^exponent` exactly, for an exponent within the range of normal floats.
pub(crate) fn power_of_two(exponent: i128) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

impl PartialOrd for Bound {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let key = |x: &Self| (!x.is_zero(), x.exponent, x.mantissa);
        key(self).partial_cmp(&key(other))
    }
}

impl Add for Bound {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let (large, small) = if self > other { (self, other) } else { (other, self) };
        if small.is_zero() {
            return large;
        }
        Self::new(
            (large.mantissa + small.shifted(-large.exponent).to_float()) * SLACK,
            large.exponent,
        )
    }
}

impl Mul for Bound {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa * SLACK, self.exponent + other.exponent)
    }
}
