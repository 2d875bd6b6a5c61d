//! Sums and differences of positive numbers that are given by their logarithms. Minus infinity is zero.

use mci_numeric::Interval;

/// A term that is smaller by this exponent changes a logarithm by less than the slack.
const NEGLIGIBLE: f64 = 40.0;

/// More than the error of `ln(1 + exp(d))` for a rounded `d ≤ 0`, and than the relative error of
/// `ln(1 - exp(d))`, when each function errs by one unit in the last place.
const SLACK: f64 = 4.0 * f64::EPSILON;

/// A bound on `ln(exp(a) + exp(b))`: from above if the direction is 1, and from below if it is -1.
#[inline]
fn sum(a: f64, b: f64, direction: f64) -> f64 {
    let (large, small) = (a.max(b), a.min(b));
    if small == f64::NEG_INFINITY || large == f64::INFINITY {
        return large;
    }
    let excess =
        if large - small > NEGLIGIBLE { 0.0 } else { libm::log(1.0 + libm::exp(small - large)) };
    outwards(large + (excess + direction * SLACK), direction)
}

/// The same for `ln(exp(a) - exp(b))`, or minus infinity if the difference is not positive.
#[inline]
fn difference(a: f64, b: f64, direction: f64) -> f64 {
    if a <= b {
        return f64::NEG_INFINITY;
    } else if b == f64::NEG_INFINITY || a == f64::INFINITY {
        return a;
    }
    let loss = if a - b > NEGLIGIBLE { 0.0 } else { libm::log(-libm::expm1(b - a)) };
    outwards(a + (loss + direction * SLACK * (1.0 - loss)), direction)
}

#[inline]
fn outwards(x: f64, direction: f64) -> f64 {
    if direction > 0.0 { x.next_up() } else { x.next_down() }
}

/// The logarithms of `exp(a) + exp(b)`.
#[inline]
pub(crate) fn plus(a: Interval, b: Interval) -> Interval {
    Interval::new(sum(a.low(), b.low(), -1.0), sum(a.high(), b.high(), 1.0))
}

/// The logarithms of the positive values of `exp(a) - exp(b)`.
#[inline]
pub(crate) fn minus(a: Interval, b: Interval) -> Interval {
    if a.high() <= b.low() {
        return Interval::EMPTY;
    }
    Interval::new(difference(a.low(), b.high(), -1.0), difference(a.high(), b.low(), 1.0))
}

#[cfg(test)]
mod tests {
    use mci_numeric::{Arithmetic, Disc, Discs, Function};

    use super::*;

    #[test]
    fn bounds_hold_the_values_at_high_precision() {
        let (mut rng, discs) = (fastrand::Rng::with_seed(1), Discs::new(200));
        let exp = |x: f64| {
            discs.function(Function::Exp, &Disc::from_float(x.into(), 0)).unwrap()[0].clone()
        };
        for _ in 0..600 {
            let b = (rng.f64() - 0.5) * 10f64.powi(rng.i32(-20..12));
            let a = (b + rng.f64() * 10f64.powi(rng.i32(-18..4))).next_up();
            let sum = (plus(a.into(), b.into()), discs.add(&exp(a), &exp(b)));
            for (bounds, value) in [sum, (minus(a.into(), b.into()), discs.sub(&exp(a), &exp(b)))] {
                let side = |bound: f64| discs.sub(&exp(bound), &value).sign().unwrap();
                assert!(side(bounds.low()).is_lt() && side(bounds.high()).is_gt(), "{a} {b}");
            }
        }
    }
}
