//! Units for the variables in which the coefficients are near 1.
//!
//! Paths in the torus do not care, but the constants that an affine homotopy adds and the hyperplanes that cut
//! a family have a size of their own.

use itertools::Itertools;
use mci_certify::{Polynomials, logarithm};

const MOST_VARIABLES: usize = 50;
const SWEEPS: usize = 500;

/// Smaller factors than two to this power do no harm, and larger ones would make the coefficients too long.
const LEAST_SHIFT: f64 = 8.0;
const LONGEST_SHIFT: f64 = 1e5;

/// The power of two that is the unit of each variable, by least squares, unless all are near 1.
pub(crate) fn units(system: &Polynomials) -> Option<Vec<i64>> {
    let n = Some(system.variables()).filter(|n| *n <= MOST_VARIABLES)?;
    // Each term's powers and then its size, less their means over its equation.
    let mut terms = Vec::new();
    for row in system.matrix().rows() {
        let dense = |(column, value): &(usize, _)| {
            let mut entries = vec![0.0; n + 1];
            system.monomials()[*column]
                .iter()
                .for_each(|&(variable, power)| entries[variable] = power as f64);
            entries[n] = logarithm(value).re * std::f64::consts::LOG2_E;
            entries
        };
        let own = row.iter().map(dense).collect_vec();
        let means = (0..=n)
            .map(|k| own.iter().map(|entries| entries[k]).sum::<f64>() / own.len() as f64)
            .collect_vec();
        terms.extend(own.iter().map(|entries| mci_numeric::vector::difference(entries, &means)));
    }
    let normal = |i: usize| {
        (0..=n)
            .map(|k| terms.iter().map(|entries| entries[i] * entries[k]).sum::<f64>())
            .collect_vec()
    };
    // Gauss and Seidel's sweeps leave alone a direction in which the system is homogeneous.
    let (rows, mut shifts) = ((0..n).map(normal).collect_vec(), vec![0.0; n]);
    for (k, row) in
        rows.iter().enumerate().filter(|(k, row)| row[*k] > 0.0).cycle().take(SWEEPS * n)
    {
        shifts[k] -= (mci_numeric::vector::dot(&row[..n], &shifts) + row[n]) / row[k];
    }
    let longest = system.monomials().iter().map(|monomial| {
        monomial
            .iter()
            .map(|&(variable, power)| (shifts[variable] * power as f64).abs())
            .sum::<f64>()
    });
    let is_worthwhile = shifts.iter().any(|shift| shift.abs() > LEAST_SHIFT)
        && longest.fold(0.0, f64::max) < LONGEST_SHIFT;
    is_worthwhile.then(|| shifts.iter().map(|shift| shift.round() as i64).collect())
}
