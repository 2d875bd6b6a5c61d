//! A point inside one maximal cone. All components of the solutions have the same fan, which is connected through its ridges.

use std::sync::OnceLock;

use itertools::Itertools;
use malachite::base::num::arithmetic::traits::Lcm;
use malachite::{Integer, Natural, Rational};
use mci_homotopy::matroid::{Field, SparseMatrix};
use mci_homotopy::{Error, Heights, Mci, Monitor, Options, Subdivision};
use mci_polyhedral::linear::{Vector, dot, vector};

use crate::tableau::Tableau;

/// Each attempt fails to show a variety with a chance of about the number of equations in 2⁶⁰.
const ATTEMPTS: usize = 3;

fn whole<F: Field>(field: &F, value: i64) -> F::Element {
    let (one, size) = (field.one(), value.unsigned_abs());
    let modulus = (0..u64::BITS - size.leading_zeros()).rev().fold(
        field.add(&one, &field.neg(&one)),
        |sum, bit| {
            let double = field.add(&sum, &sum);
            if size >> bit & 1 == 1 { field.add(&double, &one) } else { double }
        },
    );
    if value < 0 { field.neg(&modulus) } else { modulus }
}

/// As many variables as equations, for which the system can be solved. There are none if it has no solution.
pub(crate) fn dependent_variables<F: Field>(
    mci: &Mci,
    field: &F,
    tableau: &Tableau<F>,
    rng: &mut fastrand::Rng,
) -> Option<Vec<usize>> {
    let rank = tableau.pivots.len();
    // Random values of the monomials solve the equations for some scaling. The Jacobian there tells.
    let attempt = |_| {
        let values = (0..tableau.elements).map(|_| whole(field, rng.i64(1..1 << 60))).collect_vec();
        let mut jacobian = vec![vec![whole(field, 0); mci.variables()]; rank];
        for (row, element) in tableau.support(field) {
            let term = field.mul(tableau.entry(row, element), &values[element]);
            for ((entry, power), own) in jacobian[row]
                .iter_mut()
                .zip(&mci.exponents()[element])
                .zip(&mci.exponents()[tableau.pivots[row]])
            {
                *entry = field.add(
                    entry,
                    &field.mul(&term, &field.add(&whole(field, *power), &whole(field, -own))),
                );
            }
        }
        Some(SparseMatrix::from_dense(field.clone(), jacobian).ok()?.echelon().basis().to_vec())
            .filter(|basis| basis.len() == rank)
    };
    (0..ATTEMPTS).find_map(attempt)
}

/// Cancels once there is a cell.
struct FirstRoot<'a>(OnceLock<Vec<Rational>>, &'a dyn Monitor);

impl Monitor for FirstRoot<'_> {
    fn is_cancelled(&self) -> bool {
        self.0.get().is_some() || self.1.is_cancelled()
    }
}

/// A point of the variety whose other coordinates are random. They make heights, and any mixed cell gives the rest.
pub(crate) fn random_point(
    mci: &Mci,
    dependent: &[usize],
    rng: &mut fastrand::Rng,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Option<Vector>, Error> {
    let mut point = vector((0..mci.variables()).map(|variable| {
        if dependent.contains(&variable) { 0 } else { rng.i64(-(1 << 24)..1 << 24) }
    }));
    let heights = Heights::from_integers(
        mci.exponents().iter().map(|exponent| dot(&point, &vector(exponent.iter().copied()))),
    );
    let heights = heights.then(&Heights::random(mci.exponents().len(), options.seed))?;
    let exponents = mci
        .exponents()
        .iter()
        .map(|exponent| dependent.iter().map(|variable| exponent[*variable]).collect());
    let (square, first) = (
        mci.with_exponents(dependent.len(), exponents.collect())?,
        FirstRoot(OnceLock::new(), monitor),
    );
    let outcome = Subdivision::stream(&square, &heights, options, &first, |cell| {
        _ = first.0.set(cell.root().to_vec())
    });
    let Some(root) = first.0.get() else { return outcome.map(|_| None) };
    let common = Integer::from(
        root.iter().fold(Natural::from(1u32), |common, entry| common.lcm(entry.denominator_ref())),
    );
    point.iter_mut().for_each(|entry| *entry *= &common);
    for (variable, entry) in dependent.iter().zip(root) {
        point[*variable] = Integer::try_from(entry * Rational::from(&common)).unwrap_or_default();
    }
    Ok(Some(point))
}
