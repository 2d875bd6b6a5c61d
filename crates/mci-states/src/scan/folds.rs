//! The values of the parameter at which the number of states can change, from algebraic systems.
//!
//! They need no start on a branch, so they lead to isolas of any size.

use itertools::Itertools;
use malachite::Rational;
use mci_certify::{Monomial, Polynomials};
use mci_homotopy::Coefficient;
use mci_numeric::tolerance::NEARLY_REAL;

use crate::budget::Budget;
use crate::face::Face;
use crate::piece::Piece;
use crate::search::Search;

/// The real values at which a state of a face is singular, or exists only there. The flag says
/// whether every face could be solved for them.
pub(super) fn special_values(flow: &Piece, budget: &mut Budget) -> (Vec<f64>, bool) {
    let (mut search, mut values) = (Search::new(flow), Vec::new());
    let (faces, parameter) = (search.faces(None, budget), flow.reported());
    let mut has_all = search.is_finished();
    for face in faces.iter().sorted_by_key(|face| face.kept.len()) {
        let at = face.kept.partition_point(|variable| *variable < parameter);
        let solutions = match face.freedom() {
            _ if !face.used_variables().contains(&parameter) => continue,
            1 if face.is_linear() => continue,
            1 => fold_system(face, at, budget.homotopy.seed)
                .and_then(|system| budget.solve(&system).ok()),
            ..1 => face.polynomials().and_then(|system| budget.solve(system).ok()),
            _ => continue,
        };
        has_all &= solutions.as_ref().is_some_and(|solutions| solutions.paths().failed == 0);
        for point in solutions
            .iter()
            .flat_map(|solutions| solutions.solutions())
            .map(|solution| solution.point())
        {
            if point.iter().zip(face.variables()).all(|(z, variable)| {
                z.im.abs() < NEARLY_REAL * z.re.abs() && (variable.is_signed || z.re > 0.0)
            }) {
                values.push(point[at].re.powf(flow.variables[parameter].index as f64));
            }
        }
    }
    (values, has_all)
}

/// `f = 0` and `J v = 0`, with `J` in logarithmic coordinates, so that `J v` is made of the terms of `f`.
/// An entry of `v` may be zero, so the unknowns are `w = v + r` for a random `r`, on a random hyperplane.
fn fold_system(face: &Face, parameter: usize, seed: u64) -> Option<Polynomials> {
    let (n, mut rng, mut rows) =
        (face.kept.len(), fastrand::Rng::with_seed(seed), face.polynomials()?.terms());
    let mut random = || Coefficient::from(Rational::from(rng.u32(1 << 10..1 << 12)) >> 11u32);
    let (shifts, unknown) = ((0..n).map(|_| random()).collect_vec(), |variable: usize| {
        n + variable - usize::from(variable > parameter)
    });
    let derivative = |(monomial, coefficient): &(Monomial, Coefficient)| {
        let terms = monomial.iter().filter(|(variable, _)| *variable != parameter).flat_map(
            |&(variable, power)| {
                let factor = coefficient * Coefficient::from(power);
                [
                    (monomial.clone(), -&factor * &shifts[variable]),
                    (monomial.iter().copied().chain([(unknown(variable), 1)]).collect(), factor),
                ]
            },
        );
        terms.collect_vec()
    };
    rows.extend(rows.iter().map(|row| row.iter().flat_map(derivative).collect()).collect_vec());
    rows.push(
        (n..2 * n - 1)
            .map(|variable| vec![(variable, 1)])
            .chain([Vec::new()])
            .map(|monomial| (monomial, random()))
            .collect(),
    );
    Polynomials::from_terms(2 * n - 1, rows).ok()
}
