//! Complex discs of any precision and any magnitude.

mod series;

use std::cmp::Ordering;
use std::f64::consts::LN_2;

use malachite::base::num::arithmetic::traits::Square;
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::num::logic::traits::SignificantBits;
use malachite::base::rounding_modes::RoundingMode;
use malachite::rational::gaussian_rational::GaussianRational;
use malachite::{Integer, Rational};

use num_complex::Complex64 as Complex;

use crate::arithmetic::Arithmetic;
use crate::bound::{Bound, power_of_two};
use crate::function::Function;

/// The limit on the precision, in bits.
pub const MOST_BITS: u64 = 1 << 14;

/// A disc that is sure to hold a true value. Each operation takes the number of bits to keep of the
/// centre, and adds what it drops to the radius. A disc with a real centre keeps one.
///
/// ```
/// use mci_numeric::Disc;
///
/// let third = Disc::from(3).reciprocal(200).unwrap();
/// let rest = third.times(&Disc::from(3), 200).minus(&Disc::ONE, 200);
/// assert!(!rest.excludes_zero() && rest.log2_bound() < -190.0);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Disc {
    /// The centre is `(real + i · imaginary) · 2^exponent`.
    real: Integer,
    imaginary: Integer,
    exponent: i128,
    radius: Bound,
}

impl From<i64> for Disc {
    fn from(value: i64) -> Self {
        Self { real: value.into(), ..Self::ZERO }
    }
}

impl Disc {
    /// Exactly 0.
    pub const ZERO: Self =
        Self { real: Integer::ZERO, imaginary: Integer::ZERO, exponent: 0, radius: Bound::ZERO };
    /// Exactly 1.
    pub const ONE: Self =
        Self { real: Integer::ONE, imaginary: Integer::ZERO, exponent: 0, radius: Bound::ZERO };

    /// A disc around an exact number.
    pub fn from_exact(value: &GaussianRational, bits: u64) -> Self {
        let magnitude = |x: &Rational| {
            (*x != 0).then(|| {
                x.numerator_ref().significant_bits() as i64
                    - x.denominator_ref().significant_bits() as i64
            })
        };
        let Some(top) = magnitude(&value.real).max(magnitude(&value.imaginary)) else {
            return Self::ZERO;
        };
        let exponent = top - bits as i64;
        let [(real, first), (imaginary, second)] = [&value.real, &value.imaginary]
            .map(|part| Integer::rounding_from(part >> exponent, RoundingMode::Nearest));
        let radius = if first.is_eq() && second.is_eq() {
            Bound::ZERO
        } else {
            Bound::new(1.0, exponent.into())
        };
        // Small whole numbers stay short.
        let zeros =
            [&real, &imaginary].into_iter().filter_map(Integer::trailing_zeros).min().unwrap_or(0);
        Self {
            real: real >> zeros,
            imaginary: imaginary >> zeros,
            exponent: i128::from(exponent) + i128::from(zeros),
            radius,
        }
    }

    /// A disc around `value · 2^exponent`. The value must be finite.
    pub fn from_float(value: Complex, exponent: i128) -> Self {
        let largest = value.re.abs().max(value.im.abs());
        if largest == 0.0 {
            return Self::ZERO;
        }
        let top = i128::from(largest.to_bits() >> 52) - 1023;
        // In two steps, since the whole factor may not be a float.
        let parts = [value.re, value.im].map(|part| {
            part * power_of_two((61 - top) / 2) * power_of_two(61 - top - (61 - top) / 2)
        });
        let exponent = exponent + top - 61;
        let radius = if parts.iter().all(|part| part.fract() == 0.0) {
            Bound::ZERO
        } else {
            Bound::new(1.0, exponent)
        };
        Self {
            real: (parts[0] as i64).into(),
            imaginary: (parts[1] as i64).into(),
            exponent,
            radius,
        }
    }

    /// Some point near `exp(logarithm)`, which is real if that is. Near 1, its distance from 1 is as precise as a float.
    pub fn exponential(logarithm: Complex, bits: u64) -> Self {
        if logarithm.l1_norm() < 0.5 {
            return Self::ONE
                .plus(&Self::from_float(exponential_less_one(logarithm), 0), bits)
                .centre();
        }
        let exponent = (logarithm.re / LN_2).round();
        Self::from_float((logarithm - exponent * LN_2).exp(), exponent as i128).centre()
    }

    /// The centre alone.
    pub fn centre(self) -> Self {
        Self { radius: Bound::ZERO, ..self }
    }

    /// The real part of the centre, with the same radius.
    pub fn real_part(self) -> Self {
        Self { imaginary: Integer::ZERO, ..self }
    }

    /// The imaginary part of the centre as a real disc, with the same radius.
    pub fn imaginary_part(self) -> Self {
        Self { real: self.imaginary, imaginary: Integer::ZERO, ..self }
    }

    /// The centre as an exact number, unless its magnitude is beyond `2^±(2^24)`.
    pub fn exact_centre(&self) -> Option<GaussianRational> {
        let exponent = i64::try_from(self.exponent)
            .ok()
            .filter(|exponent| exponent.unsigned_abs() < 1 << 24)?;
        Some(GaussianRational {
            real: Rational::from(&self.real) << exponent,
            imaginary: Rational::from(&self.imaginary) << exponent,
        })
    }

    /// The centre as `mantissa · 2^exponent`, where the larger part of the mantissa is from 1 to 2.
    pub fn mantissa_and_exponent(&self) -> (Complex, i128) {
        let split = |part: &Integer| {
            // The top two limbs hold more bits than a float.
            let (bits, limbs) =
                (part.significant_bits().checked_sub(1)?, part.unsigned_abs_ref().as_limbs_asc());
            let (top, below) =
                (limbs[limbs.len() - 1], limbs.len().checked_sub(2).map_or(0, |k| limbs[k]));
            let leading =
                ((u128::from(top) << 64 | u128::from(below)) << top.leading_zeros() >> 65) as i64;
            let mantissa = leading as f64 * power_of_two(-62);
            Some((if *part < 0 { -mantissa } else { mantissa }, i128::from(bits)))
        };
        let parts = [split(&self.real), split(&self.imaginary)];
        let top = parts.iter().flatten().map(|(_, exponent)| *exponent).max().unwrap_or(0);
        let [re, im] = parts.map(|part| {
            part.filter(|(_, exponent)| top - exponent < 1000)
                .map_or(0.0, |(mantissa, exponent)| mantissa * power_of_two(exponent - top))
        });
        (Complex::new(re, im), top + self.exponent)
    }

    /// The centre as a float. Beyond their range it comes out as zero or infinite.
    pub fn to_float(&self) -> Complex {
        let (mantissa, exponent) = self.mantissa_and_exponent();
        let scale = |part: f64| if part == 0.0 { 0.0 } else { part * (exponent as f64).exp2() };
        Complex::new(scale(mantissa.re), scale(mantissa.im))
    }

    /// An approximate logarithm of the centre.
    pub fn logarithm(&self) -> Complex {
        let (mantissa, exponent) = self.mantissa_and_exponent();
        mantissa.ln() + exponent as f64 * LN_2
    }

    /// The modulus of the centre, rounded up or down.
    fn modulus(&self, slack: f64) -> Bound {
        let (mantissa, exponent) = self.mantissa_and_exponent();
        Bound::new(mantissa.norm_sqr().sqrt() * (1.0 + slack * f64::EPSILON), exponent)
    }

    /// An upper bound on the modulus of every point.
    pub fn upper(&self) -> Bound {
        self.modulus(8.0) + self.radius
    }

    /// A lower bound on the modulus of every point.
    pub fn lower(&self) -> Bound {
        self.modulus(-8.0).less(self.radius)
    }

    /// About the binary logarithm of the largest modulus in the disc.
    pub fn log2_bound(&self) -> f64 {
        self.upper().log2()
    }

    /// A float that is at least the radius.
    pub fn radius(&self) -> f64 {
        self.radius.to_float()
    }

    /// The radius, at any magnitude.
    pub fn radius_bound(&self) -> Bound {
        self.radius
    }

    /// The disc with the same centre and another radius.
    pub fn with_radius(self, radius: Bound) -> Self {
        Self { radius, ..self }
    }

    /// Whether zero is certainly outside.
    pub fn excludes_zero(&self) -> bool {
        !self.lower().is_zero()
    }

    /// Whether the centre is zero.
    pub fn is_centred_at_zero(&self) -> bool {
        self.real == 0 && self.imaginary == 0
    }

    /// Whether this is exactly zero.
    pub fn is_zero(&self) -> bool {
        self.is_centred_at_zero() && self.radius.is_zero()
    }

    /// The sign of the real part, if all points of the disc agree on it.
    pub fn sign(&self) -> Option<Ordering> {
        (self.is_zero() || self.clone().real_part().excludes_zero())
            .then(|| self.real.cmp(&Integer::ZERO))
    }

    fn length(&self) -> u64 {
        self.real.significant_bits().max(self.imaginary.significant_bits())
    }

    /// The same value with another exponent.
    fn aligned(&self, exponent: i128) -> Self {
        let Ok(dropped) = u128::try_from(exponent - self.exponent)
            .map(|dropped| dropped.min(u128::from(self.length()) + 1) as u64)
        else {
            let added = (self.exponent - exponent) as u64;
            return Self {
                real: &self.real << added,
                imaginary: &self.imaginary << added,
                exponent,
                radius: self.radius,
            };
        };
        let error = if dropped == 0 { Bound::ZERO } else { Bound::new(1.5, exponent) };
        Self {
            real: &self.real >> dropped,
            imaginary: &self.imaginary >> dropped,
            exponent,
            radius: self.radius + error,
        }
    }

    fn rounded(mut self, bits: u64) -> Self {
        if let dropped @ 1.. = self.length().saturating_sub(bits) {
            self.real >>= dropped;
            self.imaginary >>= dropped;
            self.exponent += i128::from(dropped);
            self.radius = self.radius + Bound::new(1.5, self.exponent);
        }
        self
    }

    /// The disc times `2^by`.
    pub fn shifted(self, by: i128) -> Self {
        Self { exponent: self.exponent + by, radius: self.radius.shifted(by), ..self }
    }

    /// The negative.
    pub fn negated(self) -> Self {
        Self { real: -self.real, imaginary: -self.imaginary, ..self }
    }

    /// The sum.
    pub fn plus(&self, other: &Self, bits: u64) -> Self {
        if self.is_centred_at_zero() || other.is_centred_at_zero() {
            let radius = self.radius + other.radius;
            return Self { radius, ..if self.is_centred_at_zero() { other } else { self }.clone() };
        }
        let top = |x: &Self| x.exponent + i128::from(x.length());
        let exponent =
            (top(self).max(top(other)) - i128::from(bits)).max(self.exponent.min(other.exponent));
        let (x, y) = (self.aligned(exponent), other.aligned(exponent));
        Self {
            real: x.real + y.real,
            imaginary: x.imaginary + y.imaginary,
            exponent,
            radius: x.radius + y.radius,
        }
    }

    /// The difference.
    pub fn minus(&self, other: &Self, bits: u64) -> Self {
        self.plus(&other.clone().negated(), bits)
    }

    /// The product.
    pub fn times(&self, other: &Self, bits: u64) -> Self {
        let spread = |x: &Self, y: &Self| {
            if y.radius.is_zero() { Bound::ZERO } else { x.upper() * y.radius }
        };
        Self {
            real: &self.real * &other.real - &self.imaginary * &other.imaginary,
            imaginary: &self.real * &other.imaginary + &self.imaginary * &other.real,
            exponent: self.exponent + other.exponent,
            radius: spread(self, other) + spread(other, self),
        }
        .rounded(bits)
    }

    /// The reciprocal, unless the disc may hold zero.
    pub fn reciprocal(&self, bits: u64) -> Option<Self> {
        let inverse_bound = Some(self.lower()).filter(|lower| !lower.is_zero())?.reciprocal();
        let (norm, shift) =
            ((&self.real).square() + (&self.imaginary).square(), bits + self.length());
        let exponent = -self.exponent - i128::from(shift);
        let radius = self.radius * inverse_bound * inverse_bound + Bound::new(1.5, exponent);
        Some(Self {
            real: (&self.real << shift) / &norm,
            imaginary: -(&self.imaginary << shift) / &norm,
            exponent,
            radius,
        })
    }

    /// A whole power, unless it is negative and the disc may hold zero.
    pub fn power(&self, exponent: i64, bits: u64) -> Option<Self> {
        Discs::new(bits).whole_power(self, exponent)
    }
}

/// The arithmetic of [`Disc`]s at one precision.
#[derive(Clone, Copy, Debug)]
pub struct Discs {
    bits: u64,
    keeps_radii: bool,
}

impl Discs {
    /// Every result holds the true value.
    pub fn new(bits: u64) -> Self {
        Self { bits, keeps_radii: true }
    }

    /// Results have no radius, and so are plain numbers with many bits.
    pub fn centres(bits: u64) -> Self {
        Self { bits, keeps_radii: false }
    }

    /// The precision.
    pub fn bits(&self) -> u64 {
        self.bits
    }

    fn kept(&self, disc: Disc) -> Disc {
        if self.keeps_radii { disc } else { disc.centre() }
    }
}

impl Arithmetic for Discs {
    type Number = Disc;

    fn whole(&self, value: i64) -> Disc {
        value.into()
    }
    fn is_zero(&self, x: &Disc) -> bool {
        if self.keeps_radii { x.is_zero() } else { x.is_centred_at_zero() }
    }
    fn add(&self, x: &Disc, y: &Disc) -> Disc {
        self.kept(x.plus(y, self.bits))
    }
    fn sub(&self, x: &Disc, y: &Disc) -> Disc {
        self.kept(x.minus(y, self.bits))
    }
    fn mul(&self, x: &Disc, y: &Disc) -> Disc {
        self.kept(x.times(y, self.bits))
    }
    fn reciprocal(&self, x: &Disc) -> Option<Disc> {
        Some(self.kept(self.kept(x.clone()).reciprocal(self.bits)?))
    }
    fn log2_size(&self, x: &Disc) -> f64 {
        if self.keeps_radii { x.upper() } else { x.modulus(0.0) }.log2()
    }
    fn pivot_merit(&self, x: &Disc) -> f64 {
        if self.keeps_radii { x.lower() } else { x.modulus(0.0) }.log2()
    }
    fn function(&self, function: Function, x: &Disc) -> Option<[Disc; 2]> {
        Some(x.value_and_slope(function, self.bits)?.map(|disc| self.kept(disc)))
    }
}

/// `exp(z) - 1`, to the precision of a float however small `z` is.
pub fn exponential_less_one(z: Complex) -> Complex {
    let half_sine = (z.im / 2.0).sin();
    Complex::new(z.re.exp_m1() * z.im.cos() - 2.0 * half_sine * half_sine, z.re.exp() * z.im.sin())
}

#[cfg(test)]
mod tests {
    use malachite::base::num::arithmetic::traits::{Pow, Reciprocal};

    use super::*;

    #[test]
    fn discs_hold_the_exact_results() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let mut part =
                || Rational::from_signeds(rng.i64(-999..999), rng.i64(1..9)) << rng.i64(-60..60);
            let [x, y, z] = [(); 3].map(|()| GaussianRational { real: part(), imaginary: part() });
            let (bits, power) = (rng.u64(30..200), rng.u64(0..9));
            let [a, b, c] = [&x, &y, &z].map(|value| Disc::from_exact(value, bits));
            let disc = a
                .times(&b, bits)
                .minus(&c.power(-(power as i64), bits).unwrap(), bits)
                .plus(&b, bits);
            let error = &x * &y - z.reciprocal().pow(power) + y - disc.exact_centre().unwrap();
            assert!(
                error.real.pow(2u64) + error.imaginary.pow(2u64)
                    <= Rational::try_from(disc.radius()).unwrap().pow(2u64)
            );
            assert!(!disc.excludes_zero() || disc.radius().log2() < disc.log2_bound());
        }
    }
}
