//! Eigenvalues in floats. They locate changes of stability, which is then proven on each side.
//!
//! Floats give an eigenvalue only to the rounding of the largest. So the Jacobian is formed with twice
//! their precision, and the slow eigenvalues come from its inverse, shifted to one scale after another.

use faer::Mat;
use itertools::Itertools;
use mci_numeric::vector::largest;
use mci_numeric::{Arithmetic, Complex, Coordinate, Lu, Matrix, Pairs, Reals, SparseSystem};

use crate::description::Role;
use crate::piece::{Piece, in_pairs};

type Pair = <Pairs as Arithmetic>::Number;

/// Each scale is this share of the last, and there are at most so many.
const SCALE_RATIO: f64 = 1.234e-6;
const SCALES: usize = 4;

/// A real part is rounding noise below these shares of its scale and of its own modulus.
const NOISE_OF_SCALE: f64 = 1e-14;
const NOISE_OF_ITSELF: f64 = 1e-11;

/// An entry of the Jacobian is noise if its terms cancel to this share.
const CANCELLED: f64 = 1e-14;

pub(super) struct Spectrum<'a> {
    flow: &'a Piece,
    system: SparseSystem<Pairs>,
}

impl<'a> Spectrum<'a> {
    pub(super) fn new(flow: &'a Piece) -> Self {
        Self { flow, system: in_pairs(&flow.system, flow.variables.iter().copied()) }
    }

    /// The Jacobian within the constraints.
    fn jacobian(&self, point: &[f64]) -> Option<Matrix<Pair>> {
        let mut sums = vec![vec![(Pairs.whole(0), 0.0); point.len()]; self.system.rows().len()];
        let add = |row: usize, variable: Option<usize>, term: Pair| {
            if let Some(variable) = variable.filter(|_| term.hi().is_finite()) {
                let (sum, size) = &mut sums[row][variable];
                (*sum, *size) = (*sum + term, *size + term.hi().abs());
            }
        };
        let point = point.iter().map(|x| Pairs.number(*x)).collect_vec();
        self.system
            .differentiate(
                &point,
                |variable| Coordinate::Power(self.system.denominator(variable)),
                add,
            )
            .ok()?;
        let entry = |(sum, size): (Pair, f64)| {
            if sum.hi().abs() > CANCELLED * size { sum } else { Pairs.whole(0) }
        };
        let (rows, moving) = (
            sums.into_iter().map(|row| row.into_iter().map(entry).collect_vec()).collect_vec(),
            &self.flow.derivatives,
        );
        let bound = (0..point.len())
            .filter(|k| self.flow.variables[*k].role != Role::Parameter && !moving.contains(k))
            .collect_vec();
        let constraints =
            rows.get(moving.len()..).filter(|constraints| constraints.len() == bound.len())?;
        let slopes = Lu::equilibrated(
            Pairs,
            constraints
                .iter()
                .map(|row| bound.iter().chain(moving).map(|&k| row[k]).collect())
                .collect(),
        )
        .ok()?
        .into_solution();
        let reduced = |row: &Vec<Pair>| {
            let mut reduced = moving.iter().map(|&k| row[k]).collect_vec();
            bound
                .iter()
                .zip(&slopes)
                .filter(|(k, _)| row[**k].hi() != 0.0)
                .for_each(|(k, slope)| Pairs.subtract_multiple(&mut reduced, &row[*k], slope));
            reduced
        };
        Some(rows[..moving.len()].iter().map(reduced).collect())
    }

    /// The eigenvalues at a point that gives all variables, by falling real part. One that is noise is 0.
    pub(super) fn at(&self, point: &[f64]) -> Option<Vec<Complex>> {
        let jacobian = self.jacobian(point)?;
        let (mut rest, mut found) = (eigenvalues(&jacobian)?, Vec::new());
        let mut scale = largest(rest.iter().map(|z| z.norm()));
        for level in 1..=SCALES {
            let (clear, slow): (Vec<_>, Vec<_>) =
                rest.into_iter().partition(|z| level == SCALES || z.norm() >= SCALE_RATIO * scale);
            let is_noise = |z: &Complex| {
                z.re.abs() <= (NOISE_OF_SCALE * scale).max(NOISE_OF_ITSELF * z.norm())
            };
            found.extend(
                clear.into_iter().map(|z| if is_noise(&z) { Complex::new(0.0, z.im) } else { z }),
            );
            if slow.is_empty() {
                break;
            }
            scale *= SCALE_RATIO;
            let mut shifted = jacobian.clone();
            shifted.iter_mut().enumerate().for_each(|(k, row)| row[k] -= 2.0 * scale);
            let inverses = eigenvalues(&Lu::inverse(Pairs, shifted).ok()?)?
                .into_iter()
                .filter(|z| z.norm() > 0.0);
            rest = inverses
                .map(|z| z.finv() + 2.0 * scale)
                .sorted_by(|x, y| x.norm().total_cmp(&y.norm()))
                .take(slow.len())
                .collect();
        }
        found.sort_by(|x, y| y.re.total_cmp(&x.re));
        Some(found).filter(|found| found.len() == jacobian.len())
    }
}

fn eigenvalues(matrix: &Matrix<Pair>) -> Option<Vec<Complex>> {
    let mut matrix: Matrix = matrix.iter().map(|row| row.iter().map(Pair::hi).collect()).collect();
    balance(&mut matrix);
    let size = Some(largest(matrix.iter().flatten().copied()))
        .filter(|size| size.is_finite())?
        .max(f64::MIN_POSITIVE);
    let scaled =
        Mat::from_fn(matrix.len(), matrix.len(), |i, j| matrix[i][j] / size).eigenvalues().ok()?;
    Some(scaled.into_iter().map(|z| z * size).collect())
}

/// Osborne's scaling to a matrix with the same eigenvalues, which then lose fewer digits.
fn balance(matrix: &mut Matrix) {
    let n = matrix.len();
    for k in (0..n).cycle().take(6 * n) {
        let others = || (0..n).filter(|j| *j != k);
        let row = largest(others().map(|j| matrix[k][j]));
        let column = largest(others().map(|i| matrix[i][k]));
        let factor = (row / column).sqrt();
        if row == 0.0 || column == 0.0 {
            // The diagonal entry is an eigenvalue, and the others do not depend on its row and column.
            others().for_each(|j| (matrix[k][j], matrix[j][k]) = (0.0, 0.0));
        } else if factor.is_normal() {
            matrix[k].iter_mut().for_each(|entry| *entry /= factor);
            matrix.iter_mut().for_each(|row| row[k] *= factor);
        }
    }
}

/// How many have a real part that is clearly positive.
pub(super) fn unstable(eigenvalues: &[Complex]) -> usize {
    eigenvalues.iter().filter(|z| z.re > 0.0).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_huge_coupling_in_one_direction_hides_no_eigenvalue() {
        let rows = [
            [1e-3, 0.0, 0.0, 0.0],
            [9e-3, -1e-2, 0.0, 0.0],
            [1e2, 1e3, -7.0, 0.0],
            [0.0, 0.0, -3e16, -0.4],
        ];
        let matrix = rows.iter().map(|row| row.map(|x| Pairs.number(x)).to_vec()).collect();
        let found = eigenvalues(&matrix).unwrap();
        let found = found.iter().map(|z| z.re).sorted_by(f64::total_cmp);
        for (found, expected) in found.zip_eq([-7.0, -0.4, -1e-2, 1e-3]) {
            assert!((found / expected - 1.0).abs() < 1e-12, "{found} for {expected}");
        }
    }
}
