//! Complex discs that are sure to hold the true value.
//!
//! With `u = 2^-53`, a rounded complex sum errs by at most `u` times its modulus, and a product by
//! at most `3u`. Each operation adds `8u` times the modulus and a little for underflow to the radius,
//! and then enlarges the radius by more than its own rounding. No library function is relied on.

use std::ops::{Add, Mul, Sub};

use malachite::Rational;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::base::rounding_modes::RoundingMode;
use malachite::rational::gaussian_rational::GaussianRational;

use num_complex::Complex64 as Complex;

use crate::arithmetic::{Arithmetic, by_operators};
use crate::bound::power_of_two;

const UNDERFLOW: f64 = 1e-150;

/// A complex disc in double precision.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ball {
    centre: Complex,
    radius: f64,
}

impl Ball {
    /// More than the relative error of one complex sum or product.
    pub const ROUNDING: f64 = 4.0 * f64::EPSILON;

    /// A number at least as large as the exact result of up to ten roundings of nonnegative terms.
    #[inline]
    pub fn up(x: f64) -> f64 {
        x * (1.0 + 4.0 * Self::ROUNDING) + UNDERFLOW
    }

    /// An upper bound on the modulus of a float.
    #[inline]
    pub fn modulus(z: Complex) -> f64 {
        Self::up(z.norm_sqr().sqrt())
    }

    /// The disc with this centre and radius.
    #[inline]
    pub fn new(centre: Complex, radius: f64) -> Self {
        Self { centre, radius }
    }

    /// The centre.
    #[inline]
    pub fn centre(self) -> Complex {
        self.centre
    }

    /// The radius.
    #[inline]
    pub fn radius(self) -> f64 {
        self.radius
    }

    #[inline]
    fn rounded(centre: Complex, radius: f64) -> Self {
        Self {
            centre,
            radius: Ball::up(radius + Self::ROUNDING * (centre.re.abs() + centre.im.abs())),
        }
    }

    /// An upper bound on the modulus of every point.
    pub fn bound(self) -> f64 {
        Ball::up(Ball::modulus(self.centre) + self.radius)
    }
}

impl Add for Ball {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::rounded(self.centre + other.centre, self.radius + other.radius)
    }
}

impl Sub for Ball {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::rounded(self.centre - other.centre, self.radius + other.radius)
    }
}

impl Mul for Ball {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        let spread = Ball::modulus(self.centre) * other.radius
            + self.radius * (Ball::modulus(other.centre) + other.radius);
        Self::rounded(self.centre * other.centre, spread)
    }
}

/// A disc times a power of two, for magnitudes far beyond those of floats.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScaledBall {
    mantissa: Ball,
    exponent: i128,
}

impl ScaledBall {
    /// `mantissa · 2^exponent`, for a mantissa near 1 in modulus.
    #[inline]
    pub fn new(mantissa: Ball, exponent: i128) -> Self {
        Self { mantissa, exponent }
    }

    /// The disc without its power of two.
    #[inline]
    pub fn mantissa(self) -> Ball {
        self.mantissa
    }

    /// The power of two.
    #[inline]
    pub fn exponent(self) -> i128 {
        self.exponent
    }

    /// A point with no radius, near `exp(logarithm)`.
    pub fn exponential(logarithm: Complex) -> Self {
        let exponent = (logarithm.re / std::f64::consts::LN_2).round();
        let mantissa = (logarithm - exponent * std::f64::consts::LN_2).exp();
        Self { mantissa: Ball::new(mantissa, 0.0), exponent: exponent as i128 }
    }

    /// A disc around an exact number.
    pub fn from_exact(value: &GaussianRational) -> Self {
        let magnitude = |x: &Rational| {
            (*x != 0).then(|| {
                x.numerator_ref().significant_bits() as i64
                    - x.denominator_ref().significant_bits() as i64
            })
        };
        let exponent = magnitude(&value.real).max(magnitude(&value.imaginary)).unwrap_or(0);
        let nearest = |x: &Rational| {
            if *x == 0 { 0.0 } else { f64::rounding_from(x >> exponent, RoundingMode::Nearest).0 }
        };
        Self {
            mantissa: Ball::rounded(
                Complex::new(nearest(&value.real), nearest(&value.imaginary)),
                0.0,
            ),
            exponent: exponent.into(),
        }
    }

    /// The centre, which must be finite, as an exact number.
    #[cfg(test)]
    fn exact_centre(self) -> GaussianRational {
        let exact = |part: f64| Rational::try_from(part).unwrap_or_default() << self.exponent;
        GaussianRational {
            real: exact(self.mantissa.centre.re),
            imaginary: exact(self.mantissa.centre.im),
        }
    }

    /// An approximate logarithm of the centre.
    fn logarithm(self) -> Complex {
        self.mantissa.centre.ln() + self.exponent as f64 * std::f64::consts::LN_2
    }

    /// The disc divided by `2^exponent`. If that is huge, it is the whole plane.
    #[inline]
    pub fn relative_to(self, exponent: i128) -> Ball {
        match self.exponent - exponent {
            0 => self.mantissa,
            ..-400 => Ball {
                centre: Complex::ZERO,
                radius: Ball::up(self.mantissa.bound() * power_of_two(-400)),
            },
            401.. => Ball { centre: Complex::ZERO, radius: f64::INFINITY },
            shift => Ball {
                centre: self.mantissa.centre * power_of_two(shift),
                radius: Ball::up(self.mantissa.radius * power_of_two(shift)),
            },
        }
    }
}

impl Mul for ScaledBall {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        let product = Self {
            mantissa: self.mantissa * other.mantissa,
            exponent: self.exponent + other.exponent,
        };
        let size = product.mantissa.centre.re.abs().max(product.mantissa.centre.im.abs());
        let exponent =
            product.exponent + (i128::from(size.to_bits() >> 52) - 1023).clamp(-400, 400);
        Self { mantissa: product.relative_to(exponent), exponent }
    }
}

/// The arithmetic of [`Ball`]s.
#[derive(Clone, Copy, Debug, Default)]
pub struct Balls;

impl Arithmetic for Balls {
    type Number = Ball;
    by_operators!();

    #[inline]
    fn whole(&self, value: i64) -> Ball {
        let centre = (value as f64).into();
        if value.unsigned_abs() >> f64::MANTISSA_DIGITS == 0 {
            Ball::new(centre, 0.0)
        } else {
            Ball::rounded(centre, 0.0)
        }
    }
    fn is_zero(&self, x: &Ball) -> bool {
        *x == Ball::default()
    }
    /// Within half of the modulus `m`, a radius `r` becomes at most `2 r / m²`.
    fn reciprocal(&self, x: &Ball) -> Option<Ball> {
        let norm = x.centre.norm_sqr();
        (norm.is_normal() && 3.0 * x.radius < norm.sqrt())
            .then(|| Ball::rounded(x.centre.conj() / norm, 2.0 * x.radius / norm))
    }
    fn log2_size(&self, x: &Ball) -> f64 {
        x.bound().log2()
    }
}

/// The arithmetic of [`ScaledBall`]s.
#[derive(Clone, Copy, Debug, Default)]
pub struct ScaledBalls;

impl Arithmetic for ScaledBalls {
    type Number = ScaledBall;

    fn whole(&self, value: i64) -> ScaledBall {
        ScaledBall::new(Balls.whole(value), 0)
    }
    fn is_zero(&self, x: &ScaledBall) -> bool {
        Balls.is_zero(&x.mantissa)
    }
    fn add(&self, x: &ScaledBall, y: &ScaledBall) -> ScaledBall {
        let top = x.exponent.max(y.exponent);
        ScaledBall::new(x.relative_to(top) + y.relative_to(top), top)
    }
    fn sub(&self, x: &ScaledBall, y: &ScaledBall) -> ScaledBall {
        self.add(x, &(self.whole(-1) * *y))
    }
    #[inline]
    fn mul(&self, x: &ScaledBall, y: &ScaledBall) -> ScaledBall {
        *x * *y
    }
    fn reciprocal(&self, x: &ScaledBall) -> Option<ScaledBall> {
        Some(ScaledBall::new(Balls.reciprocal(&x.mantissa)?, -x.exponent))
    }
    fn log2_size(&self, x: &ScaledBall) -> f64 {
        Balls.log2_size(&x.mantissa) + x.exponent as f64
    }
}

/// An approximate logarithm of a nonzero number of any size.
pub fn logarithm(value: &GaussianRational) -> Complex {
    ScaledBall::from_exact(value).logarithm()
}

#[cfg(test)]
mod tests {
    use malachite::base::num::arithmetic::traits::{Pow, Reciprocal};

    use super::*;

    fn holds(disc: ScaledBall, value: &GaussianRational) -> bool {
        let GaussianRational { real, imaginary } = (value - disc.exact_centre()) >> disc.exponent;
        real.pow(2u64) + imaginary.pow(2u64)
            <= Rational::try_from(disc.mantissa.radius).unwrap().pow(2u64)
    }

    #[test]
    fn discs_hold_the_exact_results() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let point =
                ScaledBall::exponential(Complex::new(40.0 * rng.f64() - 20.0, 7.0 * rng.f64()));
            let (x, power) = (point.exact_centre(), rng.i64(-40..40));
            let c = GaussianRational {
                real: Rational::from_signeds(rng.i64(1..999), 7),
                imaginary: Rational::from_signeds(rng.i64(-9..9), 3),
            };
            let product =
                ScaledBall::from_exact(&c) * ScaledBalls.whole_power(&point, power).unwrap();
            let true_product = &c
                * if power < 0 { (&x).reciprocal() } else { x.clone() }.pow(power.unsigned_abs());
            assert!(holds(product, &true_product) && product.mantissa.radius < 1e-11);
            let difference = ScaledBalls.sub(&product, &point);
            assert!(holds(difference, &(true_product - x)));
        }
    }
}
