//! A proof of stability or instability in double precision.
//!
//! If `-(AᵀX + XA)` is positive definite for a symmetric `X`, then `A` has as many eigenvalues in the
//! right half-plane as `X` has negative ones, and none on the axis. Any `X` will do, so it is found
//! with no care for rounding, by the iteration for the matrix sign function. Only the two tests of
//! definiteness bound their errors, as in Rump, *Verification of positive definiteness*.

use std::collections::BTreeMap;

use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;
use mci_numeric::Disc;
use mci_numeric::tolerance::UNDERFLOW;

const LARGEST: usize = 1000;
const ITERATIONS: usize = 60;

/// The iteration converges quadratically, so one more step from this gap is enough.
const LAST_GAP: f64 = 1e-5;

/// Diagonal entries in this range can be scaled to 1 with no underflow that matters.
const SCALABLE: std::ops::Range<f64> = 1e-200..1e200;

/// A float holds every whole number below this.
const LARGEST_SHIFT: f64 = 1e15;

/// Whether every matrix in the discs is stable, or each has an eigenvalue of positive real part.
pub(super) fn is_stable(matrix: &[BTreeMap<usize, Disc>]) -> Option<bool> {
    let n = Some(matrix.len()).filter(|n| *n <= LARGEST)?;
    let (centre, radius) = balanced(matrix)?;
    let (sign, mut form) = sign_iteration(&centre, Mat::identity(n, n))?;
    if (0..n).map(|i| sign[(i, i)] + 1.0).sum::<f64>() > 1.0 {
        form = sign_iteration(&centre, Mat::from_fn(n, n, |i, j| -sign[(i, j)] - sign[(j, i)]))?.1;
    }
    let form = Mat::from_fn(n, n, |i, j| form[(i, j)] + form[(j, i)]);
    let rounding = 2.0 * (n + 4) as f64 * f64::EPSILON;
    let product = &form * &centre;
    let slack = Mat::from_fn(n, n, |i, j| form[(i, j)].abs())
        * Mat::from_fn(n, n, |i, j| rounding * centre[(i, j)].abs() + radius[(i, j)]);
    let decay = Mat::from_fn(n, n, |i, j| -product[(i, j)] - product[(j, i)]);
    let error =
        Mat::from_fn(n, n, |i, j| (slack[(i, j)] + slack[(j, i)]) * (1.0 + rounding) + UNDERFLOW);
    is_definite(&decay, &error).filter(|is_definite| *is_definite)?;
    is_definite(&form, &Mat::zeros(n, n))
}

/// The centres and the radii of a positive multiple of a similar matrix, whose rows and columns are of like size.
fn balanced(matrix: &[BTreeMap<usize, Disc>]) -> Option<(Mat<f64>, Mat<f64>)> {
    let n = matrix.len();
    let entries = || {
        matrix
            .iter()
            .enumerate()
            .flat_map(|(i, row)| row.iter().map(move |(j, entry)| (i, *j, entry)))
    };
    let sizes: Vec<_> = entries().map(|(i, j, entry)| (i, j, entry.log2_bound())).collect();
    let mut twos = vec![0f64; n];
    for _ in 0..20 {
        let mut largest = vec![[f64::MIN; 2]; n];
        for &(i, j, size) in sizes.iter().filter(|(i, j, _)| i != j) {
            let size = size + twos[j] - twos[i];
            (largest[i][0], largest[j][1]) = (largest[i][0].max(size), largest[j][1].max(size));
        }
        twos.iter_mut()
            .zip(largest)
            .for_each(|(twos, [row, column])| *twos += (row - column) / 4.0);
    }
    let shift = |i: usize, j: usize| twos[j].round() - twos[i].round();
    let top = sizes.iter().map(|&(i, j, size)| size + shift(i, j)).fold(f64::MIN, f64::max).round();
    let (mut centre, mut radius) = (Mat::zeros(n, n), Mat::zeros(n, n));
    for (i, j, entry) in entries() {
        let entry = entry
            .clone()
            .shifted(Some(shift(i, j) - top).filter(|shift| shift.abs() < LARGEST_SHIFT)? as i128);
        (centre[(i, j)], radius[(i, j)]) = (entry.to_float().re, entry.radius() + UNDERFLOW);
    }
    Some((centre, radius))
}

/// About the sign `S` of `A`, and the `X` with `AᵀX + XA = SᵀQ + QS`.
fn sign_iteration(matrix: &Mat<f64>, mut form: Mat<f64>) -> Option<(Mat<f64>, Mat<f64>)> {
    let (n, mut sign) = (matrix.nrows(), matrix.clone());
    let norm = |matrix: &Mat<f64>| {
        matrix.col_iter().flat_map(|column| column.iter()).map(|x| x * x).sum::<f64>().sqrt()
    };
    let mut is_last = false;
    for _ in 0..ITERATIONS {
        let inverse = sign.partial_piv_lu().inverse();
        let gap = norm(&Mat::from_fn(n, n, |i, j| sign[(i, j)] - inverse[(i, j)])) / norm(&sign);
        let scale = if gap < 0.1 {
            1.0
        } else {
            Some((norm(&inverse) / norm(&sign)).sqrt()).filter(|scale| scale.is_normal())?
        };
        let image = Mat::from_fn(n, n, |i, j| inverse[(j, i)]) * (&form * &inverse);
        form = Mat::from_fn(n, n, |i, j| (scale * form[(i, j)] + image[(i, j)] / scale) / 2.0);
        sign = Mat::from_fn(n, n, |i, j| (scale * sign[(i, j)] + inverse[(i, j)] / scale) / 2.0);
        if std::mem::replace(&mut is_last, gap < LAST_GAP) {
            return Some((sign, form));
        }
    }
    None
}

/// Whether every symmetric matrix within the errors is positive definite, or each has a negative eigenvalue.
fn is_definite(matrix: &Mat<f64>, error: &Mat<f64>) -> Option<bool> {
    let n = matrix.nrows();
    let scale = |i: usize| {
        Some(matrix[(i, i)].abs())
            .filter(|size| SCALABLE.contains(size))
            .map(|size| (-(size.log2() / 2.0).round()).exp2())
    };
    let scales: Vec<f64> = (0..n).map(scale).collect::<Option<_>>()?;
    let scaled = |matrix: &Mat<f64>, i: usize, j: usize| matrix[(i, j)] * scales[i] * scales[j];
    let spread: f64 = (0..n).map(|i| (0..n).map(|j| scaled(error, i, j)).sum()).fold(0.0, f64::max);
    let is_finite = (0..n)
        .all(|i| (0..n).all(|j| scaled(matrix, i, j).is_finite() && error[(i, j)].is_finite()));
    // The diagonal is at most 2, and Cholesky's method errs by less than (n + 1) ε times its sum.
    let margin = Some(1.01 * spread + 8.0 * (n * (n + 2)) as f64 * f64::EPSILON)
        .filter(|margin| is_finite && *margin < 0.1)?;
    let has_factor = |shift: f64| {
        let mut rows: Vec<Vec<f64>> = Vec::with_capacity(n);
        (0..n).all(|i| {
            let mut row: Vec<f64> = Vec::with_capacity(i + 1);
            for (j, above) in rows.iter().enumerate() {
                row.push(
                    (scaled(matrix, i, j) - row.iter().zip(above).map(|(x, y)| x * y).sum::<f64>())
                        / above[j],
                );
            }
            let pivot = scaled(matrix, i, i) + shift - row.iter().map(|x| x * x).sum::<f64>();
            row.push(pivot.sqrt());
            rows.push(row);
            pivot > 0.0
        })
    };
    if has_factor(-margin) { Some(true) } else { (!has_factor(margin)).then_some(false) }
}
