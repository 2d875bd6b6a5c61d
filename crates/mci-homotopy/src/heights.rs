//! Height functions.

use std::cmp::Ordering;

use itertools::Itertools;
use malachite::base::num::arithmetic::traits::Lcm;
use malachite::base::num::basic::traits::One;
use malachite::base::num::conversion::traits::ExactFrom;
use malachite::{Integer, Natural, Rational};
use mci_polyhedral::AffineCircuit;

use crate::Error;

/// Random heights lie below this. Ties are harmless, and small numbers keep the tracker fast.
pub(crate) const RANDOM_RANGE: i64 = 1 << 20;

/// A height for each element. It may have several *levels*, each infinitely weaker than the last.
///
/// Any heights are allowed. Remaining ties are broken as if each element were raised by an amount
/// that is infinitely smaller than every level, and than that of each earlier element.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Heights {
    pub(crate) numerators: Vec<Vec<Integer>>,
    pub(crate) denominators: Vec<Natural>,
}

impl Heights {
    /// Heights with one level.
    pub fn from_integers<T: Into<Integer>>(heights: impl IntoIterator<Item = T>) -> Self {
        Self {
            numerators: vec![heights.into_iter().map_into().collect()],
            denominators: vec![Natural::ONE],
        }
    }

    /// Heights from their levels, the strongest first. Each level has a number for each element.
    ///
    /// # Errors
    /// [`Error::Shape`] if there is no level, or their lengths differ.
    pub fn from_levels(levels: &[Vec<Rational>]) -> Result<Self, Error> {
        if levels.is_empty() || !levels.iter().map(Vec::len).all_equal() {
            return Err(Error::Shape("heights need at least one level, and all of one length"));
        }
        let clear = |level: &Vec<Rational>| {
            let denominator =
                level.iter().fold(Natural::ONE, |lcm, height| lcm.lcm(height.denominator_ref()));
            let factor = Rational::from(&denominator);
            (
                level.iter().map(|height| Integer::exact_from(height * &factor)).collect(),
                denominator,
            )
        };
        let (numerators, denominators) = levels.iter().map(clear).unzip();
        Ok(Self { numerators, denominators })
    }

    /// Random whole numbers below 2^20.
    pub fn random(elements: usize, seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        Self::from_integers((0..elements).map(|_| rng.i64(0..RANDOM_RANGE)))
    }

    /// These heights, with their ties broken by `weaker`.
    ///
    /// # Errors
    /// [`Error::Shape`] if the numbers of elements differ.
    pub fn then(mut self, weaker: &Self) -> Result<Self, Error> {
        weaker.require_elements(self.elements())?;
        self.numerators.extend_from_slice(&weaker.numerators);
        self.denominators.extend_from_slice(&weaker.denominators);
        Ok(self)
    }

    /// The number of elements.
    pub fn elements(&self) -> usize {
        self.numerators[0].len()
    }

    /// The levels, the strongest first.
    pub fn levels(&self) -> Vec<Vec<Rational>> {
        let level = |(numerators, denominator): (&Vec<Integer>, &Natural)| {
            numerators
                .iter()
                .map(|height| Rational::from_integers(height.clone(), denominator.into()))
                .collect()
        };
        self.numerators.iter().zip(&self.denominators).map(level).collect()
    }

    /// The sign of `circuit · heights`, with ties broken.
    pub(crate) fn sign(&self, circuit: &AffineCircuit) -> Ordering {
        let values = self.numerators.iter().map(|level| circuit.evaluate(level));
        let mut values =
            values.chain(circuit.terms().iter().map(|(_, coefficient)| coefficient.clone()));
        values.find(|value| *value != 0).unwrap_or_default().cmp(&Integer::default())
    }

    pub(crate) fn require_elements(&self, elements: usize) -> Result<(), Error> {
        if self.elements() == elements {
            Ok(())
        } else {
            Err(Error::Shape("there must be one height for each element"))
        }
    }
}
