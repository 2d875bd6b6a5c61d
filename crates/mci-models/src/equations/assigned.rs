//! The species that rules define. They are no variables, and must not be negative all the same.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::content::network::Network;
use crate::evaluation::algebra::{Algebra, Auxiliary, Value, as_constant, symbols};
use crate::evaluation::evaluator::Evaluator;
use crate::syntax::expression::Expr;
use crate::wording::listing;

/// Whether the form of a value keeps it from being negative, given which variables may be.
fn is_never_negative(algebra: &Algebra, value: &Value, is_signed: impl Fn(usize) -> bool) -> bool {
    let mut known = FxHashSet::default();
    let has_sign = |value: &Value, known: &FxHashSet<usize>| {
        value.iter().all(|term| {
            term.coefficient.real > 0
                && term
                    .powers
                    .iter()
                    .all(|(symbol, power)| power % 2 == 0 || known.contains(symbol))
        })
    };
    for symbol in algebra.closure(symbols(value)) {
        let holds = match algebra.auxiliary(symbol) {
            None => !is_signed(symbol),
            Some(Auxiliary::Factor(value) | Auxiliary::Abbreviation(value)) => {
                has_sign(value, &known)
            }
            Some(Auxiliary::Function { function, .. }) => function.is_positive(),
            Some(Auxiliary::Root { .. } | Auxiliary::Step { .. }) => true,
        };
        known.extend(holds.then_some(symbol));
    }
    has_sign(value, &known)
}

/// A symbol for each of them that could be negative.
pub(super) fn assigned_species(
    evaluator: &mut Evaluator,
    network: &Network,
    warnings: &mut Vec<String>,
) -> Vec<usize> {
    let (mut checked, mut unchecked, mut amounts) = (Vec::new(), Vec::new(), Vec::new());
    let own = evaluator.algebra.variables() - evaluator.varied.len();
    let is_signed = |variable: usize| variable >= own || network.signed.contains(&variable);
    for name in network
        .left_out
        .iter()
        .filter(|name| evaluator.definitions.formulas.contains_key(*name))
        .collect_vec()
    {
        match evaluator.optional(&Expr::name(name, &(0..0))) {
            None => unchecked.push(name),
            // A constant is an input of the model, whatever its sign.
            Some(value)
                if as_constant(&value).is_some()
                    || is_never_negative(&evaluator.algebra, &value, is_signed) => {}
            Some(value) => {
                checked.push(name);
                amounts.push(evaluator.algebra.formula(value));
            }
        }
    }
    warnings.extend(listing(checked).map(|names| format!("a point counts as a state only if these species, which rules define, are not negative there: {names}")));
    warnings.extend(listing(unchecked).map(|names| format!("the rules of these species could not be evaluated, so they may be negative in a state: {names}")));
    amounts
}
