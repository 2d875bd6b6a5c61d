//! The roots of a binomial system, from which both path tracking and witnesses start.

use std::f64::consts::TAU;

use itertools::Itertools;
use malachite::base::num::arithmetic::traits::Mod;
use malachite::base::num::conversion::traits::RoundingFrom;
use malachite::base::rounding_modes::RoundingMode;
use malachite::{Integer, Rational};
use mci_polyhedral::linear::{Vector, dot, hermite_form, scaled_inverse, transpose, vector};

use crate::Complex;

/// The logarithms of all `|det|` solutions of `x^edges[i] = exp(logarithms[i])`, unless the edges
/// are dependent or the solutions are too many to list.
///
/// They are `M⁻¹ (logarithms + 2πi k)`, with one `k` from each class modulo the columns of `M`.
/// Hermite's form of those columns is triangular, so its diagonal spans a box of such `k`.
pub fn binomial_roots(edges: &[Vector], logarithms: &[Complex]) -> Option<Vec<Vec<Complex>>> {
    let (volume, inverse) = scaled_inverse(edges)?;
    u32::try_from(&volume).ok()?;
    let ratio = |numerator: Integer| {
        f64::rounding_from(
            Rational::from_integers(numerator, volume.clone()),
            RoundingMode::Nearest,
        )
        .0
    };
    let principal = inverse
        .iter()
        .map(|row| {
            row.iter()
                .zip(logarithms)
                .filter(|(x, _)| **x != 0)
                .map(|(x, z)| z * ratio(x.clone()))
                .sum()
        })
        .collect::<Vec<Complex>>();
    let sides = hermite_form(&transpose(edges, edges.len()))
        .into_iter()
        .enumerate()
        .map(|(k, row)| 0..i64::try_from(&row[k]).unwrap_or(0));
    let root = |turns: Vec<i64>| {
        let turns = vector(turns);
        inverse
            .iter()
            .zip(&principal)
            .map(|(row, z)| z + Complex::I * TAU * ratio(dot(row, &turns).mod_op(&volume)))
            .collect()
    };
    Some(sides.multi_cartesian_product().map(root).collect())
}
