//! Values of the equations to twice the precision of a float.
//!
//! Near an ill-conditioned solution, the rounding of the values is what stops Newton's method,
//! while the Jacobian may stay rough. No exponential is needed to that precision: a rounded `x`
//! only moves the point a little, and the homotopy's factor is `1 + μ` with a small `μ`.
//!
//! It is a number type of its own because the same sums take six times as long in discs of 106 bits.

use std::f64::consts::LN_2;

use malachite::Rational;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;

use mci_homotopy::Coefficient;
use mci_numeric::{Complex, exponential_less_one, logarithm};

/// The sum of a float and a far smaller one.
///
/// It is inlined into the caller's vector code, where a fused product is one instruction. With the crate
/// twofloat, which calls a function for each, the 3,264 conics take 1.4 times as long.
#[derive(Clone, Copy)]
struct Double(f64, f64);

impl Double {
    #[inline(always)]
    fn normalised(high: f64, low: f64) -> Self {
        Self(high + low, low - ((high + low) - high))
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        let sum = self.0 + other.0;
        let part = sum - self.0;
        Self::normalised(sum, (self.0 - (sum - part)) + (other.0 - part) + (self.1 + other.1))
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        let product = self.0 * other.0;
        Self(product, self.0.mul_add(other.0, -product) + (self.0 * other.1 + self.1 * other.0))
    }

    #[inline(always)]
    fn scaled(self, factor: f64) -> Self {
        Self(self.0 * factor, self.1 * factor)
    }
}

/// The real and the imaginary part.
type Mantissa = [Double; 2];

#[inline(always)]
fn sum([a, b]: Mantissa, [c, d]: Mantissa) -> Mantissa {
    [a.plus(c), b.plus(d)]
}

#[inline(always)]
fn product([a, b]: Mantissa, [c, d]: Mantissa) -> Mantissa {
    [a.times(c).plus(b.times(d).scaled(-1.0)), a.times(d).plus(b.times(c))]
}

/// `mantissa · 2^exponent`, with a mantissa near 1 in modulus.
#[derive(Clone, Copy)]
pub(super) struct Precise {
    mantissa: Mantissa,
    exponent: f64,
}

fn widen(z: Complex) -> Mantissa {
    [Double(z.re, 0.0), Double(z.im, 0.0)]
}

fn round([re, im]: Mantissa) -> Complex {
    Complex::new(re.0 + re.1, im.0 + im.1)
}

impl Precise {
    pub(super) fn from_exact(value: &Coefficient) -> Self {
        let exponent = (logarithm(value).re / LN_2).round();
        let nearest = |x: &Rational| f64::rounding_from(x, RoundingMode::Nearest).0;
        let split = |part: &Rational| {
            let part = part >> exponent as i64;
            let high = nearest(&part);
            Double(high, nearest(&(part - Rational::try_from(high).unwrap_or_default())))
        };
        Self { mantissa: [split(&value.real), split(&value.imaginary)], exponent }
    }

    /// Some number within a few roundings of `exp(z)`.
    pub(super) fn near_exponential(z: Complex) -> Self {
        let exponent = (z.re / LN_2).round();
        Self { mantissa: widen((z - exponent * LN_2).exp()), exponent }
    }

    /// `exp(z)`, with an error of about one rounding of `z`, however small that is.
    pub(super) fn exponential_of_small(z: Complex) -> Self {
        Self { mantissa: sum(widen(Complex::ONE), widen(exponential_less_one(z))), exponent: 0.0 }
    }

    #[inline(always)]
    pub(super) fn times(self, other: Self) -> Self {
        Self {
            mantissa: product(self.mantissa, other.mantissa),
            exponent: self.exponent + other.exponent,
        }
    }

    /// The product with a whole power of `base`. The mantissa overflows at about the 2000th.
    #[inline(always)]
    pub(super) fn times_power(mut self, mut base: Self, power: f64) -> Self {
        if power < 0.0 {
            let rough = round(base.mantissa).inv();
            let rest = sum(widen(Complex::ONE), product(widen(-rough), base.mantissa));
            base = Self {
                mantissa: sum(widen(rough), product(widen(rough), rest)),
                exponent: -base.exponent,
            };
        }
        let mut rest = power.abs() as u64;
        loop {
            if rest & 1 == 1 {
                self = self.times(base);
            }
            rest >>= 1;
            if rest == 0 {
                return self;
            }
            base = base.times(base);
        }
    }

    /// The sum of some multiples of elements, divided by two to a whole power that is about the largest of them.
    #[inline(always)]
    pub(super) fn combination(terms: &[(usize, Self)], elements: &[Self], twos: f64) -> Complex {
        let mut total = widen(Complex::ZERO);
        for (element, coefficient) in terms {
            let Self { mantissa: [re, im], exponent } = coefficient.times(elements[*element]);
            let factor = f64::from_bits(
                ((exponent - twos).clamp(-1023.0, 1024.0) + 1023.0) as u64 * (1 << 52),
            );
            total = sum(total, [re.scaled(factor), im.scaled(factor)]);
        }
        round(total)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_cancels_to_twenty_digits_leaves_the_rest() {
        let exact = |x: Rational| Precise::from_exact(&x.into());
        let third = exact(Rational::from_signeds(1, 3));
        let tiny = Rational::from(1) >> 70u32;
        // (1/3)^5 · 3^-2 - (3^-7 - 2^-70) + (exp(2^-70 i) - 1)
        let terms = [
            exact(1.into()).times_power(third, 5.0).times_power(exact(3.into()), -2.0),
            exact(tiny - Rational::from_signeds(1, 2187)),
            Precise::exponential_of_small(Complex::new(0.0, (-70f64).exp2())),
            exact((-1).into()),
        ];
        let sum = Precise::combination(&[0, 1, 2, 3].map(|k| (k, exact(1.into()))), &terms, 0.0)
            * 70f64.exp2();
        assert!((sum - Complex::new(1.0, 1.0)).norm() < 1e-9, "{sum}");
    }
}
