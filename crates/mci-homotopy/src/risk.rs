//! The chance that the prime makes a count too low. `docs/methods/counting.md` derives the bound.

use itertools::Itertools;
use malachite::base::num::logic::traits::SignificantBits;

use crate::{Coefficient, Eci};

/// The primes of 62 bits that are 1 modulo 4, and the least of them.
const PRIMES: f64 = 2.7e16;
const LEAST_PRIME: f64 = 2.3e18;

impl Eci {
    /// A bound on the chance that one given nonzero minor vanishes modulo the prime.
    pub(crate) fn chance_for_one_minor(&self) -> f64 {
        let matrix = self.coefficients();
        // Each entry's binary logarithm, once its row is made whole.
        let mut columns = vec![Vec::new(); self.monomials.len()];
        for row in matrix.rows() {
            let denominators = row.iter().flat_map(|(_, value)| {
                [value.real.denominator_ref(), value.imaginary.denominator_ref()]
            });
            let scale: u64 = denominators
                .unique()
                .map(|own| (own - malachite::Natural::from(1u32)).significant_bits())
                .sum();
            row.iter()
                .for_each(|(element, value)| columns[*element].push(scale as f64 + size(value)));
        }
        let length = |sizes: &Vec<f64>| {
            let top = sizes.iter().copied().fold(0.0, f64::max);
            top + 0.5
                * sizes.iter().map(|size| (2.0 * (size - top)).exp2()).sum::<f64>().max(1.0).log2()
        };
        // Hadamard's bound. A prime that kills a complex minor divides its norm, which is twice as long.
        let bits: f64 = columns
            .iter()
            .map(length)
            .sorted_by(|x, y| y.total_cmp(x))
            .take(self.variables())
            .sum();
        let is_complex = matrix.rows().iter().flatten().any(|(_, value)| value.imaginary != 0);
        let factors = (bits * if is_complex { 2.0 } else { 1.0 } / 61.0).floor();
        factors / PRIMES + self.variables() as f64 / LEAST_PRIME
    }
}

/// At least the binary logarithm of the modulus of the numerators.
fn size(value: &Coefficient) -> f64 {
    let sum = value.real.numerator_ref() + value.imaginary.numerator_ref();
    u64::try_from(&sum).map_or(sum.significant_bits() as f64, |sum| (sum as f64).log2())
}
