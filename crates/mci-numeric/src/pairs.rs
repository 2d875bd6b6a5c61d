//! Real numbers as pairs of floats, with twice the precision of one.

use twofloat::TwoFloat;

use crate::arithmetic::{Arithmetic, Floats, Reals, by_operators};
use crate::function::Function;

/// Sums and products to about 32 digits, with no bound on their errors. Powers and functions are only as
/// precise as floats: their errors are the same in every equation, and so do not spoil what cancels.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pairs;

impl Arithmetic for Pairs {
    type Number = TwoFloat;
    by_operators!();

    fn whole(&self, value: i64) -> TwoFloat {
        value.into()
    }
    fn is_zero(&self, x: &TwoFloat) -> bool {
        x.hi() == 0.0
    }
    fn reciprocal(&self, x: &TwoFloat) -> Option<TwoFloat> {
        let rough = Floats.reciprocal(&x.hi())?;
        Some((1.0 - *x * rough) * rough + rough)
    }
    fn log2_size(&self, x: &TwoFloat) -> f64 {
        Floats.log2_size(&x.hi())
    }
    fn pivot_merit(&self, x: &TwoFloat) -> f64 {
        x.hi().abs()
    }
    fn power(&self, x: &TwoFloat, numerator: i64, denominator: i64) -> Option<TwoFloat> {
        Floats.power(&x.hi(), numerator, denominator).map(TwoFloat::from)
    }
    fn function(&self, function: Function, x: &TwoFloat) -> Option<[TwoFloat; 2]> {
        Some(Floats.function(function, &x.hi())?.map(TwoFloat::from))
    }
}

impl Reals for Pairs {
    fn number(&self, value: f64) -> TwoFloat {
        value.into()
    }
    fn float(&self, x: &TwoFloat) -> f64 {
        x.hi()
    }
}
