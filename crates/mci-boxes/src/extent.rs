//! The values that a quantity may have, by the logarithms of their moduli. No magnitude overflows,
//! a product is a sum, and a fractional power is as cheap as a whole one.

use std::ops::{Add, Mul, Neg};

use mci_numeric::{Disc, Function, Interval};

use crate::logarithms;

/// Beyond this argument an exponential is near the end of the floats.
const LARGE_ARGUMENT: f64 = 700.0;

/// A set of real numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Extent {
    /// The logarithms of the positive members, and those of the moduli of the negative ones.
    pub(crate) sides: [Interval; 2],
    pub(crate) has_zero: bool,
}

impl Extent {
    pub(crate) const WHOLE: Self = Self { sides: [Interval::WHOLE; 2], has_zero: true };
    pub(crate) const ZERO: Self = Self { sides: [Interval::EMPTY; 2], has_zero: true };
    pub(crate) const ONE: Self = Self::signed(false, Interval::ZERO);

    /// The numbers of one sign with these logarithms.
    pub(crate) const fn signed(is_negative: bool, logarithms: Interval) -> Self {
        let sides =
            if is_negative { [Interval::EMPTY, logarithms] } else { [logarithms, Interval::EMPTY] };
        Self { sides, has_zero: false }
    }

    pub(crate) fn from_values(values: Interval) -> Self {
        let side = |x: Interval| if x.high() > 0.0 { x.ln() } else { Interval::EMPTY };
        Self { sides: [side(values), side(-values)], has_zero: values.contains(0.0) }
    }

    /// The real numbers in a disc with a real centre.
    pub(crate) fn from_disc(disc: &Disc) -> Self {
        let moduli = Interval::new(disc.lower().ln().low(), disc.upper().ln().high());
        match disc.sign() {
            Some(std::cmp::Ordering::Equal) => Self::ZERO,
            Some(sign) => Self::signed(sign.is_lt(), moduli),
            None => Self { sides: [moduli; 2], has_zero: true },
        }
    }

    /// An interval that holds every member, divided by `exp(scale)`.
    pub(crate) fn scaled(self, scale: f64) -> Interval {
        let side = |x: Interval| if x.is_empty() { x } else { (x - scale.into()).exp() };
        side(self.sides[0]).hull(-side(self.sides[1])).hull(if self.has_zero {
            Interval::ZERO
        } else {
            Interval::EMPTY
        })
    }

    pub(crate) fn values(self) -> Interval {
        self.scaled(0.0)
    }

    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        !self.has_zero && self.sides.iter().all(|side| side.is_empty())
    }

    /// Whether the members are negative, and their logarithms, if they have one sign.
    #[inline]
    pub(crate) fn definite(self) -> Option<(bool, Interval)> {
        match self.sides.map(Interval::is_empty) {
            [false, true] if !self.has_zero => Some((false, self.sides[0])),
            [true, false] if !self.has_zero => Some((true, self.sides[1])),
            _ => None,
        }
    }

    /// The logarithms of the moduli of the nonzero members.
    #[inline]
    pub(crate) fn moduli(self) -> Interval {
        self.sides[0].hull(self.sides[1])
    }

    #[inline]
    pub(crate) fn meet(self, other: Self) -> Self {
        Self {
            sides: [0, 1].map(|k| self.sides[k].meet(other.sides[k])),
            has_zero: self.has_zero && other.has_zero,
        }
    }

    pub(crate) fn holds(self, other: Self) -> bool {
        self.meet(other) == other
    }

    /// The powers, where they are defined. A negative member keeps its sign if the power `is_odd`.
    #[inline]
    pub(crate) fn power(self, exponent: Interval, is_odd: bool) -> Self {
        let sides = match exponent {
            Interval::ONE => self.sides,
            _ if exponent == -Interval::ONE => self.sides.map(Neg::neg),
            _ => self.sides.map(|side| if side.is_empty() { side } else { side * exponent }),
        };
        Self {
            sides: if is_odd { sides } else { [sides[0].hull(sides[1]), Interval::EMPTY] },
            has_zero: self.has_zero && exponent.low() > 0.0,
        }
    }

    /// The numbers that have such a power among these. The exponent is not zero.
    #[inline]
    pub(crate) fn root(self, exponent: Interval, is_odd: bool) -> Self {
        let inverse = if exponent.magnitude() == 1.0 && exponent.width() == 0.0 {
            Some(exponent)
        } else {
            exponent.reciprocal()
        };
        let roots = inverse.map_or(Self::WHOLE, |inverse| self.power(inverse, true));
        if is_odd { roots } else { Self { sides: [roots.sides[0]; 2], ..roots } }
    }

    /// The numbers that give one of these when they are multiplied by one of the others.
    #[inline]
    pub(crate) fn over(self, other: Self) -> Self {
        if self.has_zero && other.has_zero {
            Self::WHOLE
        } else {
            self * other.power(-Interval::ONE, true)
        }
    }

    /// The values of a function, where it is defined. The set is not empty.
    pub(crate) fn image(self, function: Function) -> Self {
        match function {
            Function::Ln if self.sides[0].is_empty() => Self::signed(false, Interval::EMPTY),
            Function::Ln => Self::from_values(self.sides[0]),
            Function::Exp => Self::signed(false, self.values()),
            Function::RelativeExp => {
                // For large x the value lies between exp(x/2) and exp(x).
                let (x, moderate) = (self.values(), function.range(self.values()).ln());
                let low = if x.low() > LARGE_ARGUMENT { x.low() / 2.0 } else { moderate.low() };
                Self::signed(false, Interval::new(low, moderate.high().min(x.high().max(0.0))))
            }
            _ => Self::from_values(function.range(self.values())),
        }
    }
}

impl Neg for Extent {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self { sides: [self.sides[1], self.sides[0]], ..self }
    }
}

impl Mul for Extent {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        let pair = |i: usize, j: usize| {
            let (x, y) = (self.sides[i], other.sides[j]);
            if x.is_empty() || y.is_empty() { Interval::EMPTY } else { Add::add(x, y) }
        };
        Self {
            sides: [pair(0, 0).hull(pair(1, 1)), pair(0, 1).hull(pair(1, 0))],
            has_zero: self.has_zero || other.has_zero,
        }
    }
}

/// A sum of quantities, with its gains and its losses kept apart so that nothing cancels before the end.
#[derive(Clone, Copy)]
pub(crate) struct Tally {
    sides: [Interval; 2],
    has_nonzero_term: bool,
}

const NOTHING: Interval = Interval::new(f64::NEG_INFINITY, f64::NEG_INFINITY);

impl Tally {
    pub(crate) const ZERO: Self = Self { sides: [NOTHING; 2], has_nonzero_term: false };

    #[inline]
    pub(crate) fn total(self) -> Extent {
        let [gains, losses] = self.sides;
        let is_one_sided = self.has_nonzero_term && self.sides.contains(&NOTHING);
        Extent {
            sides: [logarithms::minus(gains, losses), logarithms::minus(losses, gains)],
            has_zero: !is_one_sided && !gains.meet(losses).is_empty(),
        }
    }
}

impl From<Extent> for Tally {
    #[inline]
    fn from(term: Extent) -> Self {
        let is_definite = term.definite().is_some();
        let side = |side: Interval| match is_definite && !side.is_empty() {
            true => side,
            false => Interval::new(f64::NEG_INFINITY, side.high()),
        };
        Self { sides: term.sides.map(side), has_nonzero_term: !term.has_zero }
    }
}

impl Add for Tally {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            sides: [0, 1].map(|k| logarithms::plus(self.sides[k], other.sides[k])),
            has_nonzero_term: self.has_nonzero_term || other.has_nonzero_term,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operations_hold_their_results_on_members() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let mut member = || {
                let x = f64::from(rng.i8(-4..5));
                (
                    x,
                    Extent::from_values(Interval::new(
                        x - f64::from(rng.u8(..3)),
                        x + f64::from(rng.u8(..3)),
                    )),
                )
            };
            let ((x, xs), (y, ys)) = (member(), member());
            let has =
                |set: Extent, value: f64| !set.meet(Extent::from_values(value.into())).is_empty();
            assert!(has(xs * ys, x * y) && has((Tally::from(xs) + (-ys).into()).total(), x - y));
            assert!(has(Extent::from_values((x * y).into()).over(ys), x));
            for power in [-2, -1, 2, 3].into_iter().filter(|power| *power > 0 || x != 0.0) {
                let (exponent, is_odd, value) =
                    (f64::from(power).into(), power % 2 != 0, x.powi(power));
                assert!(has(xs.power(exponent, is_odd), value));
                assert!(has(Extent::from_values(value.into()).root(exponent, is_odd), x));
            }
        }
    }
}
