//! Routh and Hurwitz's test on the characteristic polynomial, in disc arithmetic.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use itertools::Itertools;
use mci_numeric::Disc;

/// The most multiplications of words.
const MOST_WORK: usize = 20_000_000;

pub(super) fn is_affordable(matrix: &[BTreeMap<usize, Disc>], bits: u64) -> bool {
    let entries: usize = matrix.iter().map(BTreeMap::len).sum();
    (matrix.len().pow(2) / 4).saturating_mul(entries).saturating_mul(bits as usize / 64 + 1)
        <= MOST_WORK
}

/// Whether every matrix in the discs is stable, or each has an eigenvalue of positive real part.
pub(super) fn is_stable(matrix: &[BTreeMap<usize, Disc>], bits: u64) -> Option<bool> {
    let coefficients = characteristic_polynomial(matrix, bits);
    // With no root in the open right half-plane, no coefficient and no minor of Hurwitz's is negative.
    if coefficients.iter().any(|coefficient| coefficient.sign() == Some(Ordering::Less)) {
        return Some(false);
    }
    let [mut upper, mut lower] =
        [0, 1].map(|first| coefficients.iter().skip(first).step_by(2).cloned().collect_vec());
    while let Some(leading) = lower.first() {
        if leading.sign().filter(|sign| sign.is_ne())?.is_lt() {
            return Some(false);
        }
        let ratio = upper[0].times(&leading.reciprocal(bits)?, bits);
        let entry = |k: usize| {
            lower
                .get(k)
                .map_or(upper[k].clone(), |below| upper[k].minus(&ratio.times(below, bits), bits))
        };
        let next = (1..upper.len()).map(entry).collect();
        upper = std::mem::replace(&mut lower, next);
    }
    Some(true)
}

/// The coefficients of `det(λ - A)`, the highest first, by Berkowitz's method, which needs no pivots.
fn characteristic_polynomial(matrix: &[BTreeMap<usize, Disc>], bits: u64) -> Vec<Disc> {
    let mut coefficients = vec![Disc::ONE];
    for k in 0..matrix.len() {
        let entry = |i: usize| matrix[i].get(&k).cloned().unwrap_or_default();
        let product = |i: usize, vector: &[Disc]| {
            let terms = matrix[i].range(..k).filter(|(j, _)| !vector[**j].is_zero());
            terms
                .fold(Disc::ZERO, |sum, (j, entry)| sum.plus(&entry.times(&vector[*j], bits), bits))
        };
        let (mut column, mut factors) =
            ((0..k).map(entry).collect_vec(), vec![Disc::ONE, entry(k).negated()]);
        for power in 0..k {
            factors.push(product(k, &column).negated());
            if power + 1 < k {
                column = (0..k).map(|i| product(i, &column)).collect();
            }
        }
        let convolution = |degree: usize| {
            (0..=degree.min(k)).fold(Disc::ZERO, |sum, j| {
                sum.plus(&coefficients[j].times(&factors[degree - j], bits), bits)
            })
        };
        coefficients = (0..k + 2).map(convolution).collect();
    }
    coefficients
}
