//! Eigenvalues in floats. They locate changes of stability, which is then proven on each side.

use faer::Mat;
use itertools::Itertools;
use mci_numeric::vector::largest;
use mci_numeric::{Complex, Lu, Matrix};

use crate::piece::Piece;

/// A real part is rounding noise below these shares of the largest eigenvalue and of its own.
const NOISE_OF_LARGEST: f64 = 1e-14;
const NOISE_OF_ITSELF: f64 = 1e-11;

/// After bisection, a pair that crosses the axis has a real part below this share of its imaginary one.
const ON_AXIS: f64 = 1e-5;

/// Those of the Jacobian within the constraints, at a point that includes the parameter.
pub(super) fn eigenvalues(flow: &Piece, point: &[f64]) -> Option<Vec<Complex>> {
    let (rows, moving) = (flow.laws.gradients(point), &flow.derivatives);
    let bound = (0..point.len())
        .filter(|variable| *variable != flow.reported() && !moving.contains(variable))
        .collect_vec();
    let constraints =
        rows.get(moving.len()..).filter(|constraints| constraints.len() == bound.len())?;
    let slopes = Lu::equilibrated(
        constraints
            .iter()
            .map(|row| bound.iter().chain(moving).map(|&k| row[k]).collect())
            .collect(),
    )
    .ok()?
    .into_solution();
    let entry = |row: &Vec<f64>, j: usize| {
        row[moving[j]] - bound.iter().zip(&slopes).map(|(&k, slope)| row[k] * slope[j]).sum::<f64>()
    };
    let mut matrix = rows[..moving.len()]
        .iter()
        .map(|row| (0..moving.len()).map(|j| entry(row, j)).collect_vec())
        .collect_vec();
    balance(&mut matrix);
    if matrix.iter().flatten().any(|entry| !entry.is_finite()) {
        return None;
    }
    Mat::from_fn(moving.len(), moving.len(), |i, j| matrix[i][j]).eigenvalues().ok()
}

/// Osborne's scaling to a similar matrix, whose eigenvalues lose fewer digits.
fn balance(matrix: &mut Matrix) {
    let n = matrix.len();
    for k in (0..n).cycle().take(6 * n) {
        let others = || (0..n).filter(|j| *j != k);
        let factor = (largest(others().map(|j| matrix[k][j]))
            / largest(others().map(|i| matrix[i][k])))
        .sqrt();
        if factor.is_normal() {
            matrix[k].iter_mut().for_each(|entry| *entry /= factor);
            matrix.iter_mut().for_each(|row| row[k] *= factor);
        }
    }
}

/// How many have a real part that is clearly positive.
pub(super) fn unstable(eigenvalues: &[Complex]) -> usize {
    let noise = NOISE_OF_LARGEST * largest(eigenvalues.iter().map(|z| z.norm()));
    eigenvalues.iter().filter(|z| z.re > noise.max(NOISE_OF_ITSELF * z.norm())).count()
}

/// Whether a pair lies on the imaginary axis.
pub(super) fn has_imaginary_pair(eigenvalues: &[Complex]) -> bool {
    eigenvalues.iter().any(|z| z.re.abs() < ON_AXIS * z.im.abs())
}
