//! Where the roots are looked for.

use mci_numeric::Interval;

use crate::extent::Extent;

/// The signs that a variable may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Domain {
    /// Above zero.
    Positive,
    /// Zero or above.
    NonNegative,
    /// Above or below zero.
    Nonzero,
    /// Any real number.
    #[default]
    Real,
}

/// What is known of one variable. Start from the default and set what differs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Unknown {
    /// Its signs.
    pub domain: Domain,
    /// The moduli other than zero that the search must cover. It covers all if that is cheap.
    pub range: [f64; 2],
    /// The system is written in this root of the variable, which then is not negative.
    pub denominator: i64,
    /// Whether an equation gives it as a formula of the others, so that it is seldom worth splitting.
    pub is_auxiliary: bool,
    /// A modulus that is not yet small for it. This steers the search, and no result depends on it.
    pub scale: f64,
}

impl Default for Unknown {
    fn default() -> Self {
        Self {
            domain: Domain::Real,
            range: [0.0, f64::INFINITY],
            denominator: 1,
            is_auxiliary: false,
            scale: 1.0,
        }
    }
}

impl Unknown {
    pub(crate) fn everywhere(&self) -> Extent {
        let is_signed =
            matches!(self.domain, Domain::Nonzero | Domain::Real) && self.denominator == 1;
        Extent {
            sides: [Interval::WHOLE, if is_signed { Interval::WHOLE } else { Interval::EMPTY }],
            has_zero: matches!(self.domain, Domain::NonNegative | Domain::Real),
        }
    }

    pub(crate) fn within_range(&self) -> Extent {
        let [low, high] = self.range;
        self.everywhere()
            .meet(Extent { sides: [Interval::rounded(low, high).ln(); 2], has_zero: true })
    }
}
