//! The functions from which all elementary ones are made, with their ranges on intervals.

use std::f64::consts::PI;

use crate::interval::Interval;

/// Below this modulus the slope of `(exp(x) - 1) / x` comes from its series, since the formula cancels.
const SERIES_RADIUS: f64 = 1e-3;

/// A function that is analytic wherever it is defined on the real line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Function {
    /// The exponential.
    Exp,
    /// The natural logarithm of a positive number.
    Ln,
    /// The sine.
    Sin,
    /// The cosine.
    Cos,
    /// The inverse of the tangent.
    Atan,
    /// `(exp(x) - 1) / x`, which is 1 at 0.
    RelativeExp,
}

impl Function {
    /// Whether every value is positive.
    pub fn is_positive(self) -> bool {
        matches!(self, Self::Exp | Self::RelativeExp)
    }

    /// The value at 0, if there is one.
    pub fn at_zero(self) -> Option<i64> {
        match self {
            Self::Exp | Self::Cos | Self::RelativeExp => Some(1),
            Self::Sin | Self::Atan => Some(0),
            Self::Ln => None,
        }
    }

    /// An interval that holds every value on another. For the logarithm, that must have positive members.
    pub fn range(self, x: Interval) -> Interval {
        match self {
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Sin => wave(x, libm::sin, libm::cos),
            Self::Cos => wave(x, libm::cos, |x| -libm::sin(x)),
            Self::Atan => Interval::computed(libm::atan(x.low()), libm::atan(x.high())),
            Self::RelativeExp => rising(x, relative_exp),
        }
    }

    /// The same for the derivative.
    pub fn slopes(self, x: Interval) -> Interval {
        let inverse = |x: Interval| x.reciprocal().unwrap_or(Interval::WHOLE);
        match self {
            Self::Exp => x.exp(),
            Self::Ln => inverse(x),
            Self::Sin => Self::Cos.range(x),
            Self::Cos => -Self::Sin.range(x),
            Self::Atan => inverse(Interval::ONE + (x * x).meet(Interval::new(0.0, f64::INFINITY))),
            Self::RelativeExp => rising(x, relative_exp_slope),
        }
    }
}

/// The range of a positive function that rises, from its enclosures at finite points.
fn rising(x: Interval, at: fn(f64) -> Interval) -> Interval {
    let low = if x.low().is_finite() { at(x.low()).low().max(0.0) } else { 0.0 };
    Interval::new(low, if x.high().is_finite() { at(x.high()).high() } else { f64::INFINITY })
}

fn relative_exp(x: f64) -> Interval {
    match Interval::from(x).reciprocal().filter(|_| x.abs() > f64::EPSILON) {
        Some(inverse) => Interval::computed(libm::expm1(x), libm::expm1(x)) * inverse,
        None => Interval::computed(1.0, 1.0),
    }
}

fn relative_exp_slope(x: f64) -> Interval {
    let point = Interval::from(x);
    match point.reciprocal().filter(|_| x.abs() > SERIES_RADIUS) {
        Some(inverse) if x > 2.0 => (point.exp() * (Interval::ONE - inverse) + inverse) * inverse,
        Some(inverse) => (point.exp() - relative_exp(x)) * inverse,
        // The last coefficient stands for the whole rest of the series, which is near 1/144.
        None => [30, 8, 3, 2].into_iter().fold(Interval::new(0.0, 0.01), |sum, divisor| {
            sum * point + Interval::fraction(1, divisor)
        }),
    }
}

/// The range of the sine or the cosine. Within less than half a period the slope changes sign at most once.
fn wave(x: Interval, value: fn(f64) -> f64, slope: fn(f64) -> f64) -> Interval {
    let whole = Interval::new(-1.0, 1.0);
    if x.width() >= 0.99 * PI {
        return whole;
    }
    let [first, last] = [x.low(), x.high()].map(value);
    let [before, after] = [x.low(), x.high()].map(slope);
    let low = if before < 0.0 && after > 0.0 { -1.0 } else { first.min(last) };
    let high = if before > 0.0 && after < 0.0 { 1.0 } else { first.max(last) };
    Interval::computed(low, high).meet(whole)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Arithmetic, Complex, Disc, Discs};

    const ALL: [Function; 6] = [
        Function::Exp,
        Function::Ln,
        Function::Sin,
        Function::Cos,
        Function::Atan,
        Function::RelativeExp,
    ];

    fn disc(x: f64) -> Disc {
        Disc::from_float(Complex::from(x), 0)
    }

    fn holds(range: Interval, value: &Disc) -> bool {
        let is_beyond = |bound: f64, side| {
            bound.is_finite() && value.minus(&disc(bound), 400).sign() == Some(side)
        };
        range.low() <= range.high()
            && !is_beyond(range.low(), std::cmp::Ordering::Less)
            && !is_beyond(range.high(), std::cmp::Ordering::Greater)
    }

    #[test]
    fn ranges_hold_the_values_at_high_precision() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (function, decades) in
            ALL.into_iter().flat_map(|f| [1.0, 3.0, 17.0, 300.0].map(|d| (f, d))).cycle().take(2400)
        {
            let size =
                10f64.powf((decades * (2.0 * rng.f64() - 1.0)).min(if function.is_positive() {
                    17.0
                } else {
                    300.0
                }));
            let x = if function == Function::Ln || rng.bool() { size } else { -size };
            let [value, slope] = Discs::new(300).function(function, &disc(x)).unwrap();
            for spread in [0.0, size.min(3.0) * rng.f64()] {
                let around = Interval::new(x - spread * rng.f64(), x + spread * rng.f64());
                assert!(holds(function.range(around), &value), "{function:?} {around:?}");
                assert!(holds(function.slopes(around), &slope), "{function:?} {around:?}");
            }
            let (range, exact) = (function.range(x.into()), value.to_float().re);
            assert!(
                !exact.is_normal() || size > 700.0 || range.width() < 1e-14 * exact.abs(),
                "{function:?} {x}"
            );
        }
    }

    #[test]
    fn unbounded_intervals_have_ranges() {
        for function in ALL {
            for x in [Interval::WHOLE, Interval::new(f64::MAX, f64::INFINITY)] {
                let [value, slope] = [function.range(x), function.slopes(x)];
                assert!(value.low() <= value.high() && slope.low() <= slope.high(), "{function:?}");
            }
        }
        assert_eq!(Interval::from(1e30).exp().high(), f64::INFINITY);
        assert!(Interval::from(-1e30).exp().high() > 0.0);
    }
}
