//! Linear algebra over the integers. A matrix is a slice of rows of one length; anything else is
//! a mistake of the caller, and may panic.

use itertools::Itertools;
use malachite::base::num::arithmetic::traits::{DivExact, DivRound, Gcd};
use malachite::base::num::basic::traits::{One, Zero};
use malachite::base::rounding_modes::RoundingMode;
use malachite::{Integer, Natural};

/// A vector of integers.
pub type Vector = Vec<Integer>;

/// A vector from machine integers.
pub fn vector(entries: impl IntoIterator<Item = i64>) -> Vector {
    entries.into_iter().map(Integer::from).collect()
}

/// `x · y`.
pub fn dot(x: &[Integer], y: &[Integer]) -> Integer {
    let add = |sum: i64, (a, b): (&Integer, &Integer)| {
        sum.checked_add(i64::try_from(a).ok()?.checked_mul(i64::try_from(b).ok()?)?)
    };
    match x.iter().zip(y).try_fold(0, add) {
        Some(short) => short.into(),
        None => x.iter().zip(y).filter(|(a, b)| **a != 0 && **b != 0).map(|(a, b)| a * b).sum(),
    }
}

/// `x - y`.
pub fn difference(x: &[Integer], y: &[Integer]) -> Vector {
    x.iter().zip(y).map(|(a, b)| a - b).collect()
}

/// The shortest integer vector with the same direction. Zero stays zero.
pub fn primitive(x: Vector) -> Vector {
    let content = x.iter().fold(Natural::ZERO, |gcd, entry| gcd.gcd(entry.unsigned_abs_ref()));
    if content <= 1u32 {
        return x;
    }
    let content = Integer::from(content);
    x.into_iter().map(|entry| entry.div_exact(&content)).collect()
}

/// The columns of a matrix with `columns` columns.
pub fn transpose(rows: &[Vector], columns: usize) -> Vec<Vector> {
    (0..columns).map(|j| rows.iter().map(|row| row[j].clone()).collect()).collect()
}

pub(crate) fn negated(x: &[Integer]) -> Vector {
    x.iter().map(|entry| -entry).collect()
}

/// `a x - b y`.
pub(crate) fn cross(a: &Integer, x: &[Integer], b: &Integer, y: &[Integer]) -> Vector {
    x.iter().zip(y).map(|(x, y)| a * x - b * y).collect()
}

/// One step of Bareiss's elimination: `x ← (a x - b y) / divisor`, which is exact.
pub(crate) fn eliminate(
    a: &Integer,
    x: &mut [Integer],
    b: &Integer,
    y: &[Integer],
    divisor: &Integer,
) {
    x.iter_mut().zip(y).for_each(|(x, y)| *x = (a * &*x - b * y).div_exact(divisor));
}

pub(crate) fn unit(length: usize, at: usize) -> Vector {
    (0..length).map(|j| Integer::from(u8::from(j == at))).collect()
}

fn beside_identity(rows: &[Vector]) -> Vec<Vector> {
    rows.iter().enumerate().map(|(i, row)| [row.clone(), unit(rows.len(), i)].concat()).collect()
}

/// `|det M|` and the integer matrix `|det M| M⁻¹`, unless `M` is singular or not square.
/// It takes `O(n³)` operations.
///
/// ```
/// use mci_polyhedral::linear::{scaled_inverse, vector};
///
/// let (determinant, inverse) = scaled_inverse(&[vector([1, 2]), vector([3, 4])]).unwrap();
/// assert_eq!((determinant, inverse), (2.into(), vec![vector([-4, 2]), vector([3, -1])]));
/// ```
pub fn scaled_inverse(rows: &[Vector]) -> Option<(Integer, Vec<Vector>)> {
    let n = rows.len();
    if rows.iter().any(|row| row.len() != n) {
        return None;
    }
    let mut table = beside_identity(rows);
    let mut determinant = Integer::ONE;
    for k in 0..n {
        let holder = (k..n).find(|&i| table[i][k] != 0)?;
        table.swap(k, holder);
        let pivot_row = if table[k][k] < 0 { negated(&table[k]) } else { table[k].clone() };
        for row in &mut table {
            let factor = row[k].clone();
            if factor != 0 || pivot_row[k] != determinant {
                eliminate(&pivot_row[k], row, &factor, &pivot_row, &determinant);
            }
        }
        determinant = pivot_row[k].clone();
        table[k] = pivot_row;
    }
    Some((determinant, table.into_iter().map(|mut row| row.split_off(n)).collect()))
}

/// Hermite's normal form: the one basis of the rows' lattice that is in echelon form, with
/// positive pivots and the entries above each pivot reduced to `0..pivot`.
///
/// ```
/// use mci_polyhedral::linear::{hermite_form, vector};
///
/// let basis = hermite_form(&[vector([2, 4]), vector([3, 3]), vector([5, 7])]);
/// assert_eq!(basis, [vector([1, 5]), vector([0, 6])]);
/// ```
pub fn hermite_form(rows: &[Vector]) -> Vec<Vector> {
    let mut rows = rows.to_vec();
    let mut rank = 0;
    for j in 0..rows.first().map_or(0, Vec::len) {
        // Euclid's algorithm on the column, always dividing by its least entry.
        while let Some(least) = (rank..rows.len())
            .filter(|&i| rows[i][j] != 0)
            .min_by_key(|&i| rows[i][j].unsigned_abs_ref())
        {
            rows.swap(rank, least);
            let pivot_row =
                if rows[rank][j] < 0 { negated(&rows[rank]) } else { rows[rank].clone() };
            for row in rows.iter_mut().filter(|row| row[j] != 0) {
                let (quotient, _) = (&row[j]).div_round(&pivot_row[j], RoundingMode::Floor);
                row.iter_mut().zip(&pivot_row).for_each(|(x, y)| *x -= &quotient * y);
            }
            rows[rank] = pivot_row;
            if rows[rank + 1..].iter().all(|row| row[j] == 0) {
                rank += 1;
                break;
            }
        }
    }
    rows.truncate(rank);
    rows
}

/// The Hermite basis of all integer vectors of length `columns` that are orthogonal to the rows.
pub fn kernel(rows: &[Vector], columns: usize) -> Vec<Vector> {
    let rows = hermite_form(rows);
    (hermite_form(&beside_identity(&transpose(&rows, columns))).into_iter())
        .filter(|row| row[..rows.len()].iter().all(|entry| *entry == 0))
        .map(|mut row| row.split_off(rows.len()))
        .collect()
}

/// The Hermite basis of all integer vectors in the rational span of the rows.
pub fn saturation(rows: &[Vector], columns: usize) -> Vec<Vector> {
    kernel(&kernel(rows, columns), columns)
}

/// The coordinates of `x` in a Hermite basis, unless it lies outside the lattice.
pub fn coordinates(basis: &[Vector], x: &[Integer]) -> Option<Vector> {
    let mut rest = x.to_vec();
    let mut coordinates = Vec::with_capacity(basis.len());
    for row in basis {
        let (j, pivot) = row.iter().find_position(|entry| **entry != 0)?;
        let quotient = &rest[j] / pivot;
        rest = cross(&Integer::ONE, &rest, &quotient, row);
        coordinates.push(quotient);
    }
    rest.iter().all(|entry| *entry == 0).then_some(coordinates)
}
