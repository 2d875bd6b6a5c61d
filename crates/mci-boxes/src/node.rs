//! A part of the search space: bounds on the variables, on the monomials, and on ratios of monomials.

use std::collections::BTreeMap;

use mci_numeric::Interval;

use crate::extent::Extent;
use crate::problem::Problem;
use crate::reduction::Basis;

/// Where one bound of a logarithm is infinite, the other moved by this much stands for the middle.
const FAR: f64 = 20.0;

/// A bound has moved noticeably if the width shrank by this share, or an unbounded one moved by 1.
const NOTICEABLE: f64 = 0.1;

/// Bounds on the logarithm of the modulus of a ratio.
#[derive(Clone, Copy)]
pub(crate) struct Ratio {
    pub(crate) range: Interval,
    /// Whether a split has set a bound, which then follows from nothing else.
    pub(crate) is_split: bool,
}

#[derive(Clone)]
pub(crate) struct Node {
    /// One for each monomial, and so first one for each variable.
    pub(crate) extents: Vec<Extent>,
    /// The lower monomial of each pair comes first, and stands above the bar.
    pub(crate) ratios: BTreeMap<[usize; 2], Ratio>,
    pub(crate) basis: Basis,
}

impl Node {
    pub(crate) fn new(problem: &Problem, mut extents: Vec<Extent>) -> Self {
        extents.resize(problem.monomials.len(), Extent::WHOLE);
        Self { extents, ratios: BTreeMap::new(), basis: Basis::new(problem) }
    }

    /// What is recorded of the ratio of two monomials.
    pub(crate) fn ratio(&self, [above, below]: [usize; 2]) -> Interval {
        let range = self
            .ratios
            .get(&[above.min(below), above.max(below)])
            .map_or(Interval::WHOLE, |ratio| ratio.range);
        if above < below { range } else { -range }
    }

    pub(crate) fn bound_ratio(
        &mut self,
        [above, below]: [usize; 2],
        range: Interval,
        is_split: bool,
    ) {
        let ratio = self
            .ratios
            .entry([above.min(below), above.max(below)])
            .or_insert(Ratio { range: Interval::WHOLE, is_split });
        *ratio = Ratio {
            range: ratio.range.meet(if above < below { range } else { -range }),
            is_split: ratio.is_split || is_split,
        };
    }

    /// Whether some unknown is noticeably narrower than it was.
    pub(crate) fn has_shrunk(&self, problem: &Problem, before: &[Extent]) -> bool {
        problem.unknowns.iter().any(|&v| is_narrower(self.extents[v], before[v]))
    }
}

#[inline]
pub(crate) fn is_narrower(new: Extent, old: Extent) -> bool {
    let side = |new: Interval, old: Interval| match old.is_finite() {
        _ if new == old => false,
        true => new.width() < (1.0 - NOTICEABLE) * old.width(),
        false => {
            new.low() > old.low() + 1.0
                || new.high() < old.high() - 1.0
                || (new.high() < old.high() - NOTICEABLE && new.low() == old.low())
        }
    };
    new.has_zero != old.has_zero
        || side(new.sides[0], old.sides[0])
        || side(new.sides[1], old.sides[1])
}

/// A finite logarithm that is typical of some moduli.
pub(crate) fn centre(extent: Extent) -> f64 {
    let moduli = extent.moduli();
    match [moduli.low(), moduli.high()].map(f64::is_finite) {
        _ if moduli.is_empty() => f64::from(f32::MIN),
        [true, true] => moduli.middle(),
        [true, false] => moduli.low() + FAR,
        [false, true] => moduli.high() - FAR,
        [false, false] => 0.0,
    }
}
