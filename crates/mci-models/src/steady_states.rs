//! The steady-state equations of a network: a basis of its rates of change, and its conservation laws.

use itertools::Itertools;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Reciprocal;
use malachite::base::num::basic::traits::One;
use mci_homotopy::matroid::{Rationals, SparseMatrix};
use mci_homotopy::{Coefficient, Eci, Options};

use crate::algebra::{Term, Value, as_constant, constant, symbol};
use crate::error::{Error, Result};
use crate::evaluate::{Evaluator, Reading};
use crate::expression::Expr;
use crate::model::Content;
use crate::network::{Complex, Network, Rate, Reaction, merged};
use crate::system::{Builder, ConservationLaw, Meaning, Role, System, assemble, combination};
use crate::totals::totals;

/// A conserved combination. It alone among the laws involves its leading species, once.
pub(crate) struct Law {
    pub(crate) leading: usize,
    pub(crate) terms: Complex,
    pub(crate) named: ConservationLaw,
}

pub(crate) fn system(
    evaluator: &mut Evaluator,
    content: &Content,
    network: &Network,
    reading: Reading,
) -> Result<System> {
    let reactions =
        network.reactions.iter().filter(|reaction| !reaction.change.is_empty()).collect_vec();
    let changes = reactions.iter().map(|reaction| reaction.change.clone()).collect();
    let laws = conservation_laws(&content.variables, changes)?;
    let constants: Option<Vec<&String>> =
        reactions.iter().map(|reaction| mass_action_constant(reaction)).collect();
    let is_free = |constant: &&String| {
        content.definitions.values.get(*constant).is_none_or(|value| value.names().is_empty())
    };
    let is_independent = constants
        .is_some_and(|constants| constants.iter().all_unique() && constants.iter().all(is_free));
    let system = if is_independent && reading == Reading::Generic {
        mass_action(&content.variables, &reactions, laws)?
    } else {
        from_rates(evaluator, content, network, &reactions, laws, reading)?
    };
    Ok(System { left_out: network.left_out.clone(), ..system })
}

fn mass_action_constant(reaction: &Reaction) -> Option<&String> {
    if let Rate::MassAction { constant, .. } = &reaction.rate { Some(constant) } else { None }
}

/// The names in a network's formulas.
pub(crate) fn names(network: &Network) -> impl Iterator<Item = &str> {
    let in_rates = network.reactions.iter().flat_map(|reaction| match &reaction.rate {
        Rate::MassAction { constant, .. } => vec![constant.as_str()],
        Rate::Law(law) => law.names(),
    });
    let others =
        network.capacities.iter().map(|(_, capacity)| capacity).chain(&network.constraints);
    in_rates
        .chain(others.chain(network.totals.iter().map(|(_, total)| total)).flat_map(Expr::names))
}

/// The combinations of the variables that are orthogonal to all these changes.
fn conservation_laws(variables: &[String], changes: Vec<Complex>) -> Result<Vec<Law>> {
    let matrix = SparseMatrix::new(Rationals, variables.len(), changes)
        .map_err(|error| Error::new(error.to_string(), "check the reactions"))?;
    // What is made from several species should not lead a law, so that the laws count moieties.
    let is_assembled = |row: &&Complex| row.len() > 2;
    let alone = |row: &Complex| {
        [true, false].into_iter().find_map(|side| {
            row.iter().filter(|(_, n)| (*n > 0) == side).exactly_one().ok().map(|x| x.0)
        })
    };
    // Otherwise the first species of a law leads it, and gives its total its name.
    let assembled = matrix.rows().iter().filter(is_assembled).filter_map(alone).unique();
    let kernel = matrix.echelon_preferring(assembled.chain((0..variables.len()).rev())).kernel();
    let law = |(leading, terms): (usize, Complex)| {
        let combination =
            combination(terms.iter().map(|(variable, number)| (number, &variables[*variable])));
        Law {
            leading,
            terms,
            named: ConservationLaw { combination, total: format!("total_{}", variables[leading]) },
        }
    };
    Ok(kernel.into_iter().map(law).collect())
}

/// The variables whose rates of change are a basis: those that lead no law.
fn independent(variables: usize, laws: &[Law]) -> Vec<usize> {
    (0..variables)
        .filter(|variable| laws.binary_search_by_key(variable, |law| law.leading).is_err())
        .collect()
}

fn dead_end(species: &str, is_produced: bool) -> String {
    let [happens, never] =
        if is_produced { ["produced", "consumed"] } else { ["consumed", "produced"] };
    format!("{species} is {happens} and never {never}")
}

/// One element for each reaction, for each species in a law, and for each total. Freeing the laws'
/// coefficients changes nothing, since scaling the species moves them into the rate constants.
fn mass_action(variables: &[String], reactions: &[&Reaction], laws: Vec<Law>) -> Result<System> {
    let (mut monomials, mut roles) = (Vec::new(), Vec::new());
    let mut changes: Vec<Vec<(usize, Coefficient)>> = vec![Vec::new(); variables.len()];
    for reaction in reactions {
        let Rate::MassAction { constant, reactants } = &reaction.rate else { continue };
        for (variable, number) in &reaction.change {
            changes[*variable].push((monomials.len(), (number * &reaction.weight).into()));
        }
        monomials.push(reactants.clone());
        roles.push(Role::Rate { constant: constant.clone(), reaction: reaction.label.clone() });
    }
    let is_one_way = |row: &Vec<(usize, Coefficient)>| {
        !row.is_empty() && row.iter().map(|(j, c)| (&monomials[*j], c.real > 0)).all_equal()
    };
    let stuck = changes
        .iter()
        .position(is_one_way)
        .map(|v| dead_end(&variables[v], changes[v][0].1.real > 0));

    let mut rows = independent(variables.len(), &laws)
        .into_iter()
        .map(|v| std::mem::take(&mut changes[v]))
        .collect_vec();
    let conserved = laws
        .iter()
        .flat_map(|law| &law.terms)
        .map(|(variable, _)| *variable)
        .sorted()
        .dedup()
        .collect_vec();
    let first = monomials.len();
    monomials.extend(conserved.iter().map(|&variable| vec![(variable, 1)]));
    roles.extend(conserved.iter().copied().map(Role::Species));
    for (k, law) in laws.iter().enumerate() {
        let terms = law.terms.iter().map(|(v, number)| {
            (first + conserved.partition_point(|other| other < v), number.clone().into())
        });
        rows.push(terms.chain([(monomials.len(), (-1).into())]).collect());
        monomials.push(Vec::new());
        roles.push(Role::Total(k));
    }
    let system = System::new(assemble(variables.len(), monomials, rows)?, variables.to_vec());
    let laws = laws.into_iter().map(|law| law.named).collect();
    Ok(System {
        meaning: Meaning::SteadyStateDegree,
        is_rounded: true,
        laws,
        roles,
        dead_end: stuck,
        ..system
    })
}

/// Expands the rates at definite values, and collects the terms by monomial.
fn from_rates(
    evaluator: &mut Evaluator,
    content: &Content,
    network: &Network,
    reactions: &[&Reaction],
    mut laws: Vec<Law>,
    reading: Reading,
) -> Result<System> {
    let variables = &content.variables;
    let changes = rates_of_change(evaluator, content, reactions, reading)?;
    let stuck = changes
        .iter()
        .position(|change| change.len() == 1)
        .map(|v| dead_end(&variables[v], changes[v][0].coefficient.real > 0));
    if network.constraints.is_empty() {
        laws = with_hidden_laws(variables, &changes, laws)?;
    } else {
        laws.clear();
    }
    let mut capacities = vec![constant(Coefficient::ONE); variables.len()];
    let is_needed = |variable: usize| {
        reading == Reading::Valued
            || laws.iter().any(|law| law.terms.binary_search_by_key(&variable, |x| x.0).is_ok())
    };
    for (variable, capacity) in
        network.capacities.iter().filter(|(variable, _)| is_needed(*variable))
    {
        let size = evaluator.evaluate(capacity, reading);
        capacities[*variable] = size.map_err(|error| {
            error.within(&format!("the compartment of {}", variables[*variable]))
        })?;
    }

    let mut builder = Builder::new(variables);
    let mut derivatives = independent(variables.len(), &laws);
    let sizes: Option<Vec<_>> =
        capacities.iter().map(|size| as_constant(size).filter(|_| !size.is_empty())).collect();
    let sizes = sizes.filter(|_| reading == Reading::Valued && network.constraints.is_empty());
    for &variable in &derivatives {
        let per_amount =
            sizes.as_ref().map_or(Coefficient::ONE, |sizes| (&sizes[variable]).reciprocal());
        builder.add_equation(evaluator.algebra.scaled(per_amount, &changes[variable])?);
    }
    if sizes.is_none() {
        derivatives.clear();
    }
    for (law, total) in laws.iter().zip(totals(evaluator, content, network, &laws, reading)?) {
        let mut terms = vec![evaluator.algebra.scaled(-1, &total)?];
        for (variable, number) in &law.terms {
            terms.push(evaluator.algebra.product(vec![
                constant(number.clone().into()),
                capacities[*variable].clone(),
                symbol(*variable),
            ])?);
        }
        builder.add_equation(evaluator.algebra.sum(terms)?);
    }
    for constraint in &network.constraints {
        let value = evaluator.evaluate(constraint, reading)?;
        builder.add_equation(evaluator.algebra.sum([value])?);
    }
    let laws = laws.into_iter().map(|law| law.named).collect();
    Ok(System {
        laws,
        derivatives,
        dead_end: stuck,
        ..builder.finish(evaluator, Meaning::SteadyStateBound)?
    })
}

fn rates_of_change(
    evaluator: &mut Evaluator,
    content: &Content,
    reactions: &[&Reaction],
    reading: Reading,
) -> Result<Vec<Value>> {
    let mut terms = vec![Vec::new(); content.variables.len()];
    for reaction in reactions {
        let mut add = || {
            let factors = match &reaction.rate {
                Rate::Law(law) => vec![evaluator.evaluate(law, reading)?],
                Rate::MassAction { constant, reactants } => {
                    let monomial =
                        Term { powers: reactants.clone(), coefficient: Coefficient::ONE };
                    vec![
                        evaluator.evaluate(&Expr::name(constant, &reaction.span), reading)?,
                        vec![monomial],
                    ]
                }
            };
            let rate = evaluator.algebra.product(factors)?;
            let rate = evaluator.algebra.sum([rate])?;
            for (variable, number) in &reaction.change {
                terms[*variable].push(evaluator.algebra.scaled(number * &reaction.weight, &rate)?);
            }
            Ok(())
        };
        add().map_err(|error: Error| error.or_at(&reaction.span).within(&reaction.label))?;
    }
    terms.into_iter().map(|terms| evaluator.algebra.sum(terms)).collect()
}

/// Rates may be dependent where the stoichiometry is not, above all when they are given as
/// differential equations. Every such dependence is a conservation law too.
fn with_hidden_laws(variables: &[String], changes: &[Value], laws: Vec<Law>) -> Result<Vec<Law>> {
    let mut builder = Builder::new(variables);
    changes.iter().for_each(|change| builder.add_equation(change.clone()));
    // The rank modulo a prime is a lower bound, so this quick test can only err towards more work.
    let rank = Eci::new(0, vec![Vec::new(); builder.monomials()], builder.rows.clone())
        .map_or(0, |eci| eci.to_mci(&Options::default()).codimension());
    if rank + laws.len() == variables.len() {
        return Ok(laws);
    }
    let mut by_monomial: Vec<Vec<(usize, Rational)>> = vec![Vec::new(); builder.monomials()];
    for (variable, row) in builder.rows.into_iter().enumerate() {
        row.into_iter().for_each(|(monomial, coefficient)| {
            by_monomial[monomial].push((variable, coefficient.real))
        });
    }
    conservation_laws(variables, by_monomial.into_iter().map(merged).collect())
}
