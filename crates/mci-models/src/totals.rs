//! The totals of a network's conservation laws.

use itertools::Itertools;
use malachite::Rational;
use mci_homotopy::matroid::{Rationals, SparseMatrix};

use crate::algebra::{Value, constant};
use crate::error::{Error, Result};
use crate::evaluate::{Evaluator, Reading};
use crate::expression::Expr;
use crate::model::Content;
use crate::network::{Complex, Network, merged};
use crate::steady_states::Law;
use crate::system::combination;

/// Each total is generic, or else comes from the first of these that decides it: its name, the
/// conserved sums that are given, and the initial values.
pub(crate) fn totals(
    evaluator: &mut Evaluator,
    content: &Content,
    network: &Network,
    laws: &[Law],
    reading: Reading,
) -> Result<Vec<Value>> {
    if reading == Reading::Generic {
        return Ok(laws.iter().map(|_| evaluator.draw()).collect());
    }
    let values = &content.definitions.values;
    // Linear equations for the totals, strongest first, with the constant term in the last column.
    let mut equations: Vec<Complex> = Vec::new();
    let mut add = |left: Complex, right: Rational| {
        equations.push(left.into_iter().chain([(laws.len(), -right)]).collect());
        let left_sides = equations.iter().map(|row| row[..row.len() - 1].to_vec()).collect();
        if SparseMatrix::new(Rationals, laws.len(), left_sides)
            .is_ok_and(|left| left.independent_rows().len() < equations.len())
        {
            equations.pop();
        }
    };
    for (k, total) in
        laws.iter().enumerate().filter_map(|(k, law)| Some((k, values.get(law.named.total())?)))
    {
        add(vec![(k, 1.into())], evaluator.real(total)?);
    }
    for (sum, total) in network.totals.iter().rev() {
        add(
            in_laws(sum, laws, &content.variables).map_err(|error| error.or_at(&total.span))?,
            evaluator.real(total)?,
        );
    }
    let has_start = |law: &Law| {
        law.terms.iter().all(|(variable, _)| values.contains_key(&content.variables[*variable]))
    };
    for (k, law) in laws.iter().enumerate().filter(|(_, law)| has_start(law)) {
        let mut total = Rational::default();
        for (variable, number) in &law.terms {
            let capacity = network.capacities.iter().find(|(own, _)| own == variable);
            let size = capacity.map_or(Ok(1.into()), |(_, capacity)| evaluator.real(capacity))?;
            total += number
                * size
                * evaluator.real(&Expr::name(&content.variables[*variable], &(0..0)))?;
        }
        add(vec![(k, 1.into())], total);
    }

    let mut totals = vec![None; laws.len()];
    if let Ok(matrix) = SparseMatrix::new(Rationals, laws.len() + 1, equations) {
        for row in matrix.echelon_preferring(0..laws.len()).matrix().rows() {
            match &row[..] {
                [(k, _)] => totals[*k] = Some(Vec::new()),
                [(k, _), (last, value)] if *last == laws.len() => {
                    totals[*k] = Some(constant((-value).into()))
                }
                _ => {}
            }
        }
    }
    let known = |(total, law): (Option<Value>, &Law)| {
        total.unwrap_or_else(|| {
            evaluator.missing.insert(law.named.total.clone());
            evaluator.draw()
        })
    };
    Ok(totals.into_iter().zip(laws).map(known).collect())
}

/// A conserved sum as a combination of the laws.
fn in_laws(sum: &Complex, laws: &[Law], variables: &[String]) -> Result<Complex> {
    let sum = merged(sum.iter().cloned());
    let weights = sum.iter().filter_map(|(variable, number)| {
        Some((laws.iter().position(|law| law.leading == *variable)?, number.clone()))
    });
    let weights = weights.collect_vec();
    if merged(weights.iter().flat_map(|(k, weight)| {
        laws[*k].terms.iter().map(move |(v, number)| (*v, number * weight))
    })) == sum
    {
        return Ok(weights);
    }
    let message = format!(
        "{} is not conserved",
        combination(sum.iter().map(|(variable, number)| (number, &variables[*variable])))
    );
    Err(Error::new(
        message,
        format!(
            "the conserved sums are the combinations of: {}",
            laws.iter().map(|law| law.named.combination()).take(20).join("; ")
        ),
    ))
}
