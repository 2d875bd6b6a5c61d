//! From a vector modulo many primes to the short integer vector that is proportional to it.

use itertools::Itertools;
use malachite::base::num::arithmetic::traits::{DivMod, Mod};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::num::logic::traits::SignificantBits;
use malachite::{Integer, Natural};
use mci_polyhedral::linear::{Vector, primitive};

use crate::modular::Prime;

/// A residue passes for a short number if it is so many bits shorter than the modulus. A wrong
/// guess fails the check that follows.
const MARGIN: u64 = 6;

pub(crate) struct Residues {
    values: Vec<Natural>,
    modulus: Natural,
}

impl Residues {
    pub(crate) fn new(length: usize) -> Self {
        Self { values: vec![Natural::ZERO; length], modulus: Natural::ONE }
    }

    pub(crate) fn bits(&self) -> u64 {
        self.modulus.significant_bits()
    }

    /// One step of the Chinese remainder theorem.
    pub(crate) fn add(&mut self, prime: Prime, values: &[u64]) {
        let divisor = Natural::from(prime.value);
        let reduce = |x: &Natural| u64::try_from(&(x % &divisor)).unwrap_or(0);
        let step = prime.inverse(reduce(&self.modulus)).unwrap_or(0);
        for (residue, value) in self.values.iter_mut().zip(values) {
            *residue +=
                &self.modulus * Natural::from(prime.mul(value + prime.neg(reduce(residue)), step));
        }
        self.modulus *= divisor;
    }

    /// The vector, if the modulus appears to be large enough.
    pub(crate) fn reconstruct(&self) -> Option<Vector> {
        let modulus = Integer::from(&self.modulus);
        let centred = |residue: &Natural, denominator: &Integer| {
            let x = (Integer::from(residue) * denominator).mod_op(&modulus);
            if &x << 1u32 > modulus { x - &modulus } else { x }
        };
        let is_short = |x: &Integer| x.significant_bits() + MARGIN < self.bits();
        let mut denominator = Integer::ONE;
        // The last entry is 1, and those near it tend to have the least in common with their denominator.
        for residue in self.values.iter().rev() {
            let x = centred(residue, &denominator);
            if !is_short(&x) {
                denominator *= likeliest_denominator(x.mod_op(&modulus), &modulus)?;
                Some(()).filter(|()| is_short(&denominator))?;
            }
        }
        let vector = self.values.iter().map(|residue| centred(residue, &denominator)).collect_vec();
        vector.iter().all(is_short).then(|| primitive(vector))
    }
}

/// Monagan's rational reconstruction: Euclid's algorithm, stopped before its largest quotient.
fn likeliest_denominator(residue: Integer, modulus: &Integer) -> Option<Integer> {
    let (mut remainders, mut factors) = ([modulus.clone(), residue], [Integer::ZERO, Integer::ONE]);
    let (mut largest, mut best) = (MARGIN + 10, None);
    while remainders[1] != 0 {
        let (quotient, rest) = (&remainders[0]).div_mod(&remainders[1]);
        if quotient.significant_bits() > largest {
            (largest, best) =
                (quotient.significant_bits(), Some(Integer::from(factors[1].unsigned_abs_ref())));
        }
        let factor = &factors[0] - quotient * &factors[1];
        for (pair, next) in [(&mut remainders, rest), (&mut factors, factor)] {
            pair.swap(0, 1);
            pair[1] = next;
        }
    }
    best
}
