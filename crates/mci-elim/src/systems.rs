//! The paper's other systems, built from equations.

use itertools::Itertools;
use mci_homotopy::{Coefficient, Eci};
use rustc_hash::FxHashMap;

use crate::Error;

type Terms = Vec<(Vec<i64>, Coefficient)>;

/// The critical points of the projection of a hypersurface `f = 0` along some variables: the
/// system of `f` and `x ∂f/∂x` for each of them. Eliminating those gives the critical values.
///
/// # Errors
/// [`Error::Shape`] unless there is one equation, and the variables are in range.
pub fn critical_points(hypersurface: &Eci, fibre: &[usize]) -> Result<Eci, Error> {
    let (exponents, rows) = (hypersurface.exponents(), hypersurface.coefficients().rows());
    let ([f], true) = (rows, fibre.iter().all(|&variable| variable < hypersurface.variables()))
    else {
        return Err(Error::Shape(
            "critical points need one equation, and variables of that equation",
        ));
    };
    let derivative = |&variable: &usize| {
        f.iter()
            .map(|(a, value)| (*a, value * Coefficient::from(exponents[*a][variable])))
            .collect()
    };
    Ok(Eci::new(
        hypersurface.variables(),
        exponents.to_vec(),
        [f.clone()].into_iter().chain(fibre.iter().map(derivative)).collect(),
    )?)
}

/// The same with `∂f/∂x` in place of `x ∂f/∂x`, for points with zero coordinates too.
///
/// # Errors
/// As for [`critical_points`].
pub fn affine_critical_points(hypersurface: &Eci, fibre: &[usize]) -> Result<Eci, Error> {
    let critical = critical_points(hypersurface, fibre)?;
    let lowered = |(row, variable): (&Vec<(usize, Coefficient)>, Option<&usize>)| {
        let term = |(element, value): &(usize, Coefficient)| {
            let mut exponent = critical.exponents()[*element].clone();
            variable.into_iter().for_each(|variable| exponent[*variable] -= 1);
            (exponent, value.clone())
        };
        row.iter().filter(|(_, value)| *value != Coefficient::default()).map(term).collect()
    };
    let variables = [None].into_iter().chain(fibre.iter().map(Some));
    collect_by_monomial(
        critical.variables(),
        critical.coefficients().rows().iter().zip(variables).map(lowered).collect(),
    )
}

/// The critical points of the squared distance from a point `u` to the variety `f_1 = … = f_c = 0`:
/// those equations, and `x_j (u_j - x_j - Σ_i λ_i ∂f_i/∂x_j) = 0` for each `j`. The variables are
/// `λ_1, …, λ_c`, then `x_1, …, x_n`, then `u_1, …, u_n`.
///
/// # Errors
/// None arises for a valid [`Eci`].
pub fn euclidean_distance(variety: &Eci) -> Result<Eci, Error> {
    let (n, rows) = (variety.variables(), variety.coefficients().rows());
    let c = rows.len();
    let monomial = |x: &[i64], raised: &[usize]| {
        let mut exponent = [&vec![0; c], x, &vec![0; n]].concat();
        raised.iter().for_each(|&variable| exponent[variable] += 1);
        exponent
    };
    let terms = |i: usize| rows[i].iter().map(|(a, value)| (&variety.exponents()[*a], value));
    let on_variety =
        (0..c).map(|i| terms(i).map(|(x, value)| (monomial(x, &[]), value.clone())).collect_vec());
    let normal = |j: usize| {
        let one = vec![0; n];
        let mut equation = vec![
            (monomial(&one, &[c + j, c + n + j]), 1.into()),
            (monomial(&one, &[c + j, c + j]), (-1).into()),
        ];
        for i in 0..c {
            equation.extend(
                terms(i)
                    .filter(|(x, _)| x[j] != 0)
                    .map(|(x, value)| (monomial(x, &[i]), value * Coefficient::from(-x[j]))),
            );
        }
        equation
    };
    collect_by_monomial(c + 2 * n, on_variety.chain((0..n).map(normal)).collect())
}

fn collect_by_monomial(variables: usize, equations: Vec<Terms>) -> Result<Eci, Error> {
    let exponents =
        equations.iter().flatten().map(|(exponent, _)| exponent.clone()).unique().collect_vec();
    let element: FxHashMap<&Vec<i64>, usize> = exponents.iter().zip(0..).collect();
    let rows = equations
        .into_iter()
        .map(|terms| {
            terms.into_iter().map(|(exponent, value)| (element[&exponent], value)).collect()
        })
        .collect();
    Ok(Eci::new(variables, exponents, rows)?)
}
