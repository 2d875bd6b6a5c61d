//! Conservation laws whose weights depend on a varied constant, as `y S + X` does in a chemostat with the yield `y`.

use itertools::Itertools;
use malachite::Rational;
use mci_homotopy::matroid::{Echelon, Rationals};

use super::hidden_laws;
use super::laws::matrix;
use crate::content::network::merged;
use crate::evaluation::algebra::{Algebra, Term, Value};
use crate::text::error::Result;

/// The weights are looked for among the polynomials of this degree.
const DEGREE: usize = 2;

/// A weighted sum of some variables that no reaction changes.
pub(super) struct VariedLaw {
    /// The variable whose differential equation it replaces.
    pub(super) leading: usize,
    pub(super) weights: Vec<(usize, Value)>,
}

/// The laws among the rates of change of some variables, which have none with fixed weights.
pub(super) fn find(
    algebra: &mut Algebra,
    changes: &[Value],
    variables: &[usize],
    parameters: std::ops::Range<usize>,
) -> Result<Vec<VariedLaw>> {
    let products =
        (0..=DEGREE).flat_map(|degree| parameters.clone().combinations_with_replacement(degree));
    let monomials = products
        .map(|factors| {
            factors
                .into_iter()
                .dedup_with_count()
                .map(|(power, symbol)| (symbol, power as i64))
                .collect_vec()
        })
        .collect_vec();
    let unknowns = monomials.iter().cartesian_product(variables).collect_vec();
    let term = |powers: &Vec<(usize, i64)>, weight: Rational| Term {
        powers: powers.clone(),
        coefficient: weight.into(),
    };
    let multiple = |(powers, variable): &(&Vec<_>, &usize)| {
        let factor = term(powers, 1.into());
        changes[**variable].iter().map(|own| algebra.multiply_terms([own, &factor])).collect()
    };
    let multiples: Vec<Value> = unknowns.iter().map(multiple).try_collect()?;
    // A multiple of a law is a law too, so only those count that are independent at an arbitrary value.
    let arbitrary = |powers: &Vec<(usize, i64)>| {
        powers
            .iter()
            .map(|&(symbol, power)| {
                Rational::from((1009 + 211 * (symbol - parameters.start) as u64).pow(power as u32))
            })
            .product::<Rational>()
    };
    let degree = |law: &super::laws::Law| law.terms.iter().map(|(k, _)| *k).max();
    let (mut laws, mut rows) = (Vec::<VariedLaw>::new(), Vec::new());
    for relation in
        hidden_laws::complete(algebra, &multiples, Vec::new())?.into_iter().sorted_by_key(degree)
    {
        rows.push(merged(
            relation
                .terms
                .iter()
                .map(|(k, weight)| (*unknowns[*k].1, weight * arbitrary(unknowns[*k].0))),
        ));
        let order = laws.iter().map(|law| law.leading).chain(variables.iter().copied());
        let echelon: Echelon<Rationals> =
            matrix(changes.len(), rows.clone())?.echelon_preferring(order);
        match echelon
            .basis()
            .iter()
            .find(|variable| laws.iter().all(|law| law.leading != **variable))
        {
            Some(&leading) => {
                let weights = relation
                    .terms
                    .into_iter()
                    .map(|(k, weight)| (*unknowns[k].1, vec![term(unknowns[k].0, weight)]));
                laws.push(VariedLaw { leading, weights: weights.collect() });
            }
            None => _ = rows.pop(),
        }
    }
    Ok(laws)
}
