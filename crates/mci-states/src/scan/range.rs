//! The range of a parameter.

use crate::error::Error;

/// Curves in a range that starts at 0 are followed down to this share of it. At 0 itself the equations
/// are often degenerate, and rounding would make folds where there are none.
const FLOOR: f64 = 1e-10;

/// A range that spans this ratio is drawn on a logarithmic axis.
const WIDE: f64 = 100.0;

/// A value may move by this share of its interval to have few digits.
const ROUGHLY: f64 = 1e-3;

#[derive(Clone, Copy)]
pub(super) struct Range {
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Range {
    pub(super) fn new(low: f64, high: f64) -> Result<Self, Error> {
        Some(Self { low, high })
            .filter(|_| low < high && (high - low).is_finite())
            .ok_or(Error::Shape("the range must be finite, and go from low to high"))
    }

    /// The least value that a curve reaches.
    pub(super) fn floor(self) -> f64 {
        if self.low == 0.0 { FLOOR * self.high } else { self.low }
    }

    pub(super) fn is_inside(self, value: f64) -> bool {
        self.low < value && value < self.high
    }

    /// The larger of the shares of the range that lie between two values, on a linear and a logarithmic axis.
    pub(super) fn distance(self, from: f64, to: f64) -> f64 {
        let logarithmic =
            if self.low > 0.0 { (to / from).ln() / (self.high / self.low).ln() } else { 0.0 };
        ((to - from) / (self.high - self.low)).abs().max(logarithmic.abs())
    }

    fn is_wide(self) -> bool {
        self.low > 0.0 && self.high >= WIDE * self.low
    }

    /// Where a value is drawn, from 0 to 1.
    pub(super) fn share(self, value: f64) -> f64 {
        if self.is_wide() {
            (value / self.low).ln() / (self.high / self.low).ln()
        } else {
            (value - self.low) / (self.high - self.low)
        }
    }

    /// The reverse.
    pub(super) fn at(self, share: f64) -> f64 {
        if self.is_wide() {
            self.low * (self.high / self.low).powf(share)
        } else {
            self.low + (self.high - self.low) * share
        }
    }

    /// A little off the given share of the way, since round numbers are often special.
    pub(super) fn between(self, share: f64) -> f64 {
        let (Self { low, high }, share) = (self, share * 0.987_654_3);
        let value =
            if low > 0.0 { low * (high / low).powf(share) } else { low + (high - low) * share };
        Some(f64::from(value as f32))
            .filter(|short| (short - value).abs() < ROUGHLY * (high - low))
            .unwrap_or(value)
    }
}
