//! Arithmetic on several paths at once, as plain loops that the compiler turns into vector code.
//!
//! No operation is fused and none crosses lanes, so a path's numbers are the same on every processor
//! and beside any other paths.

use std::array::from_fn;
use std::f64::consts::{FRAC_1_PI, LOG2_E};
use std::ops::{Add, Mul, Sub};

use mci_numeric::Complex;

/// Adding this leaves a number's nearest integer in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// `ln 2` and `2π`, each as a short head, whose whole multiples are exact, and the rest.
const LN_2_PARTS: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
const TAU_PARTS: [f64; 2] = [6.283_185_306_936_502_5, 2.430_840_202_602_477e-10];

#[derive(Clone, Copy, Debug)]
pub(super) struct Reals<const L: usize>(pub(super) [f64; L]);

#[derive(Clone, Copy, Debug)]
pub(super) struct Complexes<const L: usize> {
    pub(super) re: Reals<L>,
    pub(super) im: Reals<L>,
}

macro_rules! lanewise {
    ($($operation:ident $method:ident),*) => {$(
        impl<const L: usize> $operation for Reals<L> {
            type Output = Self;
            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for lane in 0..L {
                    self.0[lane] = self.0[lane].$method(other.0[lane]);
                }
                self
            }
        }
        impl<const L: usize> $operation<f64> for Reals<L> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self([other; L]))
            }
        }
    )*};
}
lanewise!(Add add, Sub sub, Mul mul);

impl<const L: usize> Reals<L> {
    pub(super) const ZERO: Self = Self([0.0; L]);

    #[inline(always)]
    pub(super) fn map(mut self, function: impl Fn(f64) -> f64) -> Self {
        for lane in 0..L {
            self.0[lane] = function(self.0[lane]);
        }
        self
    }

    /// `then` where this exceeds `other`, and elsewhere `otherwise`.
    #[inline(always)]
    pub(super) fn if_above(self, other: Self, then: Self, mut otherwise: Self) -> Self {
        for lane in 0..L {
            otherwise.0[lane] =
                if self.0[lane] > other.0[lane] { then.0[lane] } else { otherwise.0[lane] };
        }
        otherwise
    }

    #[inline(always)]
    pub(super) fn max(self, other: Self) -> Self {
        self.if_above(other, self, other)
    }

    #[inline(always)]
    fn rounded(self) -> Self {
        self + ROUNDER - ROUNDER
    }

    /// Two to a whole power that is not positive, and at least `2^-500`.
    #[inline(always)]
    pub(super) fn power_of_two(self) -> Self {
        (self.max(Self([-500.0; L])) + (ROUNDER + 1023.0))
            .map(|x| f64::from_bits(x.to_bits() << 52))
    }

    /// `k` and `r` with `x = k ln 2 + r`.
    #[inline(always)]
    pub(super) fn split_twos(self) -> (Self, Self) {
        let twos = (self * LOG2_E).rounded();
        (twos, self - twos * LN_2_PARTS[0] - twos * LN_2_PARTS[1])
    }

    /// The Taylor series with these coefficients, the highest first.
    #[inline(always)]
    fn series<const N: usize>(self, coefficients: [f64; N]) -> Self {
        let mut sum = Self([coefficients[0]; L]);
        for coefficient in &coefficients[1..] {
            sum = sum * self + *coefficient;
        }
        sum
    }
}

/// `sign^k / (first + 2k)!` for `k` from `N - 1` down to 0.
const fn coefficients<const N: usize>(first: usize, sign: f64) -> [f64; N] {
    let (mut terms, mut term, mut k) = ([0.0; N], 1.0, 0);
    while k < N {
        terms[N - 1 - k] = term;
        term *= sign / ((first + 2 * k + 1) * (first + 2 * k + 2)) as f64;
        k += 1;
    }
    terms
}

impl<const L: usize> Complexes<L> {
    pub(super) const ZERO: Self = Self { re: Reals::ZERO, im: Reals::ZERO };

    #[inline(always)]
    pub(super) fn splat(z: Complex) -> Self {
        Self { re: Reals([z.re; L]), im: Reals([z.im; L]) }
    }

    #[inline(always)]
    pub(super) fn lane(&self, lane: usize) -> Complex {
        Complex::new(self.re.0[lane], self.im.0[lane])
    }

    #[inline(always)]
    pub(super) fn set_lane(&mut self, lane: usize, z: Complex) {
        (self.re.0[lane], self.im.0[lane]) = (z.re, z.im);
    }

    #[inline(always)]
    pub(super) fn scaled(self, factor: Reals<L>) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    #[inline(always)]
    pub(super) fn norm(self) -> Reals<L> {
        self.re * self.re + self.im * self.im
    }

    #[inline(always)]
    pub(super) fn inverse(self) -> Self {
        Self { re: self.re, im: Reals::ZERO - self.im }.scaled(self.norm().map(f64::recip))
    }

    #[inline(always)]
    pub(super) fn is_zero(&self) -> bool {
        let bits: [u64; L] = from_fn(|lane| self.re.0[lane].to_bits() | self.im.0[lane].to_bits());
        bits.into_iter().fold(0, |all, bits| all | bits) << 1 == 0
    }

    /// The exponential as a mantissa near 1 in modulus, and a power of two.
    #[inline(always)]
    pub(super) fn exponential(self) -> (Self, Reals<L>) {
        let (twos, rest) = self.re.split_twos();
        let square = rest * rest;
        let size = square.series(const { coefficients::<7>(0, 1.0) })
            + rest * square.series(const { coefficients::<7>(1, 1.0) });
        // Half of the angle lies within a quarter turn, where the series are short.
        let turns = (self.im * (0.5 * FRAC_1_PI)).rounded();
        let half = (self.im - turns * TAU_PARTS[0] - turns * TAU_PARTS[1]) * 0.5;
        let square = half * half;
        let (cosine, sine) = (
            square.series(const { coefficients::<11>(0, -1.0) }),
            half * square.series(const { coefficients::<10>(1, -1.0) }),
        );
        (Self { re: (cosine - sine) * (cosine + sine), im: cosine * sine * 2.0 }.scaled(size), twos)
    }
}

impl<const L: usize> Add for Complexes<L> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<const L: usize> Sub for Complexes<L> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<const L: usize> Mul for Complexes<L> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: self.re * other.re - self.im * other.im,
            im: self.re * other.im + self.im * other.re,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_agrees_with_the_standard_one() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let z = Complex::new(-200.0 * rng.f64(), 200.0 * (rng.f64() - 0.5));
            let (mantissa, twos) = Complexes::<4>::splat(z).exponential();
            let value = mantissa.scaled(twos.power_of_two()).lane(3);
            assert!((value / z.exp() - 1.0).norm() < 2e-15, "{z}");
        }
    }
}
