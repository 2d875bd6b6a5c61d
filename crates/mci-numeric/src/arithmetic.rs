//! What a number can do.

use std::fmt::Debug;

use num_complex::Complex64 as Complex;

use crate::function::Function;

/// A way to compute. The value holds the settings, such as a precision, and the numbers hold none.
pub trait Arithmetic: Clone {
    /// A number, which may carry a bound on its error.
    type Number: Clone + Debug;

    /// A whole number.
    fn whole(&self, value: i64) -> Self::Number;
    /// Whether `x` is exactly zero.
    fn is_zero(&self, x: &Self::Number) -> bool;
    /// `x + y`.
    fn add(&self, x: &Self::Number, y: &Self::Number) -> Self::Number;
    /// `x - y`.
    fn sub(&self, x: &Self::Number, y: &Self::Number) -> Self::Number;
    /// `x y`.
    fn mul(&self, x: &Self::Number, y: &Self::Number) -> Self::Number;
    /// `1 / x`, unless `x` may be zero.
    fn reciprocal(&self, x: &Self::Number) -> Option<Self::Number>;
    /// About the binary logarithm of the modulus.
    fn log2_size(&self, x: &Self::Number) -> f64;

    /// Any number that is larger for a better pivot.
    fn pivot_merit(&self, x: &Self::Number) -> f64 {
        self.log2_size(x)
    }

    /// `x` to the power `numerator / denominator`, where that is defined. By default only whole powers are.
    fn power(&self, x: &Self::Number, numerator: i64, denominator: i64) -> Option<Self::Number> {
        (denominator == 1).then(|| self.whole_power(x, numerator))?
    }

    /// `x` to a whole power, unless that may divide by zero.
    fn whole_power(&self, x: &Self::Number, exponent: i64) -> Option<Self::Number> {
        let base = if exponent < 0 { self.reciprocal(x)? } else { x.clone() };
        let times = exponent.unsigned_abs();
        let Some(top) = times.checked_ilog2() else { return Some(self.whole(1)) };
        Some((0..top).rev().fold(base.clone(), |power, bit| {
            let square = self.mul(&power, &power);
            if times >> bit & 1 == 1 { self.mul(&square, &base) } else { square }
        }))
    }

    /// `x` times the fraction `numerator / denominator`.
    fn scale(&self, x: &Self::Number, numerator: i64, denominator: i64) -> Option<Self::Number> {
        let above = if numerator == 1 { x.clone() } else { self.mul(x, &self.whole(numerator)) };
        match denominator {
            1 => Some(above),
            _ => Some(self.mul(&above, &self.reciprocal(&self.whole(denominator))?)),
        }
    }

    /// The value and the derivative of a function, where they are defined. By default they are nowhere.
    fn function(&self, _function: Function, _x: &Self::Number) -> Option<[Self::Number; 2]> {
        None
    }

    /// Takes `factor` times `other` from `row`, which is the inner loop of elimination.
    fn subtract_multiple(
        &self,
        row: &mut [Self::Number],
        factor: &Self::Number,
        other: &[Self::Number],
    ) {
        for (entry, other) in row.iter_mut().zip(other).filter(|(_, other)| !self.is_zero(other)) {
            *entry = self.sub(entry, &self.mul(factor, other));
        }
    }
}

/// An arithmetic of real numbers that are close to floats.
pub trait Reals: Arithmetic {
    /// A float as a number.
    fn number(&self, value: f64) -> Self::Number;
    /// The nearest float.
    fn float(&self, x: &Self::Number) -> f64;
}

impl Reals for Floats {
    fn number(&self, value: f64) -> f64 {
        value
    }
    fn float(&self, x: &f64) -> f64 {
        *x
    }
}

/// Real numbers in double precision, with no bound on their errors.
#[derive(Clone, Copy, Debug, Default)]
pub struct Floats;

/// Complex numbers in double precision, with no bound on their errors.
#[derive(Clone, Copy, Debug, Default)]
pub struct Complexes;

/// The operations that Rust's operators give.
macro_rules! by_operators {
    () => {
        #[inline]
        fn add(&self, x: &Self::Number, y: &Self::Number) -> Self::Number {
            *x + *y
        }
        #[inline]
        fn sub(&self, x: &Self::Number, y: &Self::Number) -> Self::Number {
            *x - *y
        }
        #[inline]
        fn mul(&self, x: &Self::Number, y: &Self::Number) -> Self::Number {
            *x * *y
        }
    };
}
pub(crate) use by_operators;

impl Arithmetic for Floats {
    type Number = f64;
    by_operators!();

    fn whole(&self, value: i64) -> f64 {
        value as f64
    }
    fn is_zero(&self, x: &f64) -> bool {
        *x == 0.0
    }
    fn reciprocal(&self, x: &f64) -> Option<f64> {
        Some(x.recip()).filter(|inverse| inverse.is_finite() && x.is_finite())
    }
    fn log2_size(&self, x: &f64) -> f64 {
        x.abs().log2()
    }
    fn pivot_merit(&self, x: &f64) -> f64 {
        x.abs()
    }
    fn function(&self, function: Function, x: &f64) -> Option<[f64; 2]> {
        let is_defined = x.is_finite() && (function != Function::Ln || *x > 0.0);
        is_defined
            .then(|| [function.range((*x).into()).middle(), function.slopes((*x).into()).middle()])
    }
    #[inline]
    fn power(&self, x: &f64, numerator: i64, denominator: i64) -> Option<f64> {
        Some(if numerator == denominator {
            *x
        } else {
            x.powf(numerator as f64 / denominator as f64)
        })
    }
    #[inline]
    fn scale(&self, x: &f64, numerator: i64, denominator: i64) -> Option<f64> {
        Some(x * (numerator as f64 / denominator as f64))
    }
    #[inline]
    fn subtract_multiple(&self, row: &mut [f64], factor: &f64, other: &[f64]) {
        row.iter_mut().zip(other).for_each(|(entry, other)| *entry -= factor * other);
    }
}

impl Arithmetic for Complexes {
    type Number = Complex;
    by_operators!();

    fn whole(&self, value: i64) -> Complex {
        (value as f64).into()
    }
    fn is_zero(&self, x: &Complex) -> bool {
        *x == Complex::ZERO
    }
    fn reciprocal(&self, x: &Complex) -> Option<Complex> {
        Some(x.finv()).filter(|inverse| inverse.is_finite())
    }
    fn log2_size(&self, x: &Complex) -> f64 {
        x.l1_norm().log2()
    }
    fn pivot_merit(&self, x: &Complex) -> f64 {
        x.l1_norm()
    }
    #[inline]
    fn scale(&self, x: &Complex, numerator: i64, denominator: i64) -> Option<Complex> {
        Some(x * (numerator as f64 / denominator as f64))
    }
    #[inline]
    fn subtract_multiple(&self, row: &mut [Complex], factor: &Complex, other: &[Complex]) {
        row.iter_mut().zip(other).for_each(|(entry, other)| *entry -= factor * other);
    }
}
