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
use twofloat::TwoFloat;

type Mantissa = num_complex::Complex<TwoFloat>;

/// `mantissa · 2^exponent`, with a mantissa near 1 in modulus.
#[derive(Clone, Copy)]
pub(super) struct Precise {
    mantissa: Mantissa,
    exponent: f64,
}

fn widen(z: Complex) -> Mantissa {
    Mantissa::new(z.re.into(), z.im.into())
}

fn round(z: Mantissa) -> Complex {
    Complex::new(z.re.hi(), z.im.hi())
}

/// The product with a whole power of two, which is exact.
fn shift(z: Mantissa, exponent: f64) -> Mantissa {
    Mantissa::new(z.re * exponent.exp2(), z.im * exponent.exp2())
}

impl Precise {
    pub(super) fn from_exact(value: &Coefficient) -> Self {
        let exponent = (logarithm(value).re / LN_2).round();
        let nearest = |x: &Rational| f64::rounding_from(x, RoundingMode::Nearest).0;
        let split = |part: &Rational| {
            let part = part >> exponent as i64;
            let high = nearest(&part);
            TwoFloat::new_add(high, nearest(&(part - Rational::try_from(high).unwrap_or_default())))
        };
        Self { mantissa: Mantissa::new(split(&value.real), split(&value.imaginary)), exponent }
    }

    /// Some number within a few roundings of `exp(z)`.
    pub(super) fn near_exponential(z: Complex) -> Self {
        let exponent = (z.re / LN_2).round();
        Self { mantissa: widen((z - exponent * LN_2).exp()), exponent }
    }

    /// `exp(z)`, with an error of about one rounding of `z`, however small that is.
    pub(super) fn exponential_of_small(z: Complex) -> Self {
        Self { mantissa: widen(Complex::ONE) + widen(exponential_less_one(z)), exponent: 0.0 }
    }

    pub(super) fn times(self, other: Self) -> Self {
        Self { mantissa: self.mantissa * other.mantissa, exponent: self.exponent + other.exponent }
    }

    /// The product with a whole power of `base`. The mantissa overflows at about the 2000th.
    pub(super) fn times_power(self, mut base: Self, power: f64) -> Self {
        if power < 0.0 {
            let rough = widen(round(base.mantissa).inv());
            let mantissa = rough + rough * (widen(Complex::ONE) - rough * base.mantissa);
            base = Self { mantissa, exponent: -base.exponent };
        }
        let power = power.abs();
        self.times(Self {
            mantissa: base.mantissa.powu(power as u32),
            exponent: base.exponent * power,
        })
    }

    /// The sum of some terms, divided by `exp(scale)`, which is about the largest of them.
    pub(super) fn sum(terms: impl Iterator<Item = Self>, scale: f64) -> Complex {
        let exponent = (scale / LN_2).round();
        let aligned = terms.map(|term| shift(term.mantissa, term.exponent - exponent));
        round(aligned.fold(widen(Complex::ZERO), |sum, term| sum + term))
            * (exponent * LN_2 - scale).exp()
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
        let sum = Precise::sum(terms.into_iter(), 0.0) * 70f64.exp2();
        assert!((sum - Complex::new(1.0, 1.0)).norm() < 1e-9, "{sum}");
    }
}
