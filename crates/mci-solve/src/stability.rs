//! The linear stability of a steady state.

use faer::Mat;
use faer::linalg::solvers::Solve;
use itertools::Itertools;
use mci_certify::{Complex, Reality, logarithm};
use mci_homotopy::Eci;

use crate::Solution;

/// How a steady state answers small perturbations that respect the constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stability {
    /// Every eigenvalue has a negative real part.
    Stable,
    /// Some eigenvalue has a positive real part.
    Unstable,
    /// An eigenvalue is too close to the imaginary axis to tell, or the solution is not real.
    Undecided,
}

/// The stability of a solution, if equation `i` is the time derivative of the variable
/// `derivatives[i]`, and the later equations are constraints that fix the other variables.
///
/// The eigenvalues are numerical, not certified. One that is closer to the imaginary axis than
/// the uncertainties of all the Jacobian's entries together decides nothing.
pub fn stability(eci: &Eci, derivatives: &[usize], solution: &Solution) -> Stability {
    let (n, d, rows) = (eci.variables(), derivatives.len(), eci.coefficients().rows());
    let order = derivatives
        .iter()
        .copied()
        .chain((0..n).filter(|variable| !derivatives.contains(variable)))
        .collect_vec();
    let fits = d > 0 && order.len() == n && rows.len() == n && solution.point().len() == n;
    let Some(root) = solution.certificate().filter(|root| fits && root.reality() <= Reality::Real)
    else {
        return Stability::Undecided;
    };

    // In the coordinates log x, which change no eigenvalue and take the scale out of the entries.
    let logarithms = root.logarithms();
    let (mut jacobian, mut sizes) = (Mat::<f64>::zeros(n, n), Mat::<f64>::zeros(n, n));
    for (i, row) in rows.iter().enumerate() {
        let monomial = |element: usize| {
            eci.exponents()[element]
                .iter()
                .zip(&logarithms)
                .map(|(&power, z)| z * power as f64)
                .sum::<Complex>()
        };
        let terms = row
            .iter()
            .map(|(element, value)| (*element, logarithm(value) + monomial(*element)))
            .collect_vec();
        let scale = if i < d {
            logarithms[derivatives[i]]
        } else {
            terms.iter().map(|(_, term)| term.re).fold(f64::MIN, f64::max).into()
        };
        for ((element, term), (j, &variable)) in
            terms.iter().cartesian_product(order.iter().enumerate())
        {
            let entry = (term - scale).exp().re * eci.exponents()[*element][variable] as f64;
            jacobian[(i, j)] += entry;
            sizes[(i, j)] += entry.abs();
        }
    }
    let response = jacobian
        .submatrix(d, d, n - d, n - d)
        .partial_piv_lu()
        .solve(jacobian.submatrix(d, 0, n - d, d));
    let through = |matrix: &Mat<f64>, i: usize, j: usize, map: fn(f64) -> f64| {
        (d..n).map(|k| matrix[(i, k)] * map(response[(k - d, j)])).sum::<f64>()
    };
    let reduced = Mat::from_fn(d, d, |i, j| jacobian[(i, j)] - through(&jacobian, i, j, |x| x));
    let size: f64 = (0..d)
        .cartesian_product(0..d)
        .map(|(i, j)| sizes[(i, j)] + through(&sizes, i, j, f64::abs))
        .sum();
    let margin = size * (1e3 * f64::EPSILON + root.relative_radius());
    let eigenvalues =
        if size.is_finite() { reduced.eigenvalues().unwrap_or_default() } else { Vec::new() };
    match eigenvalues.iter().map(|eigenvalue| eigenvalue.re).reduce(f64::max) {
        Some(rightmost) if rightmost > margin => Stability::Unstable,
        Some(rightmost) if rightmost < -margin => Stability::Stable,
        _ => Stability::Undecided,
    }
}
