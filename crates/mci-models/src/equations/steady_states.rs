//! The steady-state equations of a network: a basis of its rates of change, and its conservation laws.

use itertools::Itertools;
use malachite::base::num::basic::traits::One;
use mci_homotopy::Coefficient;

use super::assigned::assigned_species;
use super::builder::Builder;
use super::hidden_laws;
use super::laws::{Law, Spelling, independent, orthogonal_to};
use super::reasons::dead_end;
use super::steps::Step;
use super::system::{Meaning, Role, System, VariableKind};
use super::totals::Totals;
use super::varied_laws::{self, VariedLaw};
use crate::content::network::{Network, Reaction};
use crate::content::{Content, assemble};
use crate::evaluation::algebra::{Value, constant, symbol};
use crate::evaluation::evaluator::{Evaluator, Reading};
use crate::syntax::expression::Expr;
use crate::text::error::{Error, Result};

fn in_reaction(reaction: &Reaction) -> impl Fn(Error) -> Error {
    |error| error.or_at(&reaction.span).within(&reaction.label)
}

pub(crate) fn system(
    evaluator: &mut Evaluator,
    content: &Content,
    network: &Network,
    reading: Reading,
) -> Result<System> {
    let mut steps: Vec<Step> = network
        .reactions
        .iter()
        .map(|reaction| Step::new(evaluator, reaction).map_err(in_reaction(reaction)))
        .try_collect()?;
    steps.retain(|step| !step.change.is_empty());
    let dynamic = content.variables.len() - network.rules.len();
    let laws = orthogonal_to(dynamic, steps.iter().map(|step| step.change.clone()).collect())?;
    let constants: Option<Vec<&String>> = steps.iter().map(Step::mass_action_constant).collect();
    let is_free = |constant: &&String| {
        content.definitions.values.get(*constant).is_none_or(|value| value.names().is_empty())
    };
    let independent = constants
        .filter(|constants| constants.iter().all_unique() && constants.iter().all(is_free));
    let spelling = Spelling::new(evaluator, content, network);
    let equations = Equations { content, network, steps, spelling, reading };
    let mut system =
        match independent.filter(|_| reading == Reading::Generic && network.rules.is_empty()) {
            Some(constants) => {
                evaluator.generic.extend(constants.into_iter().cloned());
                equations.mass_action(&laws)?
            }
            None => equations.expanded(evaluator, laws)?,
        };
    system.kinds[..content.variables.len()].fill(VariableKind::Species);
    network.signed.iter().for_each(|&variable| system.kinds[variable] = VariableKind::Signed);
    if reading == Reading::Valued {
        let start =
            |name: &String| evaluator.own_value(&Expr::name(name, &(0..0)), Reading::Initial);
        system.initial_values = content.variables.iter().map(start).collect();
    }
    Ok(System { left_out: network.left_out.clone(), ..system })
}

struct Equations<'a> {
    content: &'a Content,
    network: &'a Network,
    steps: Vec<Step<'a>>,
    spelling: Spelling<'a>,
    reading: Reading,
}

impl Equations<'_> {
    /// One element for each reaction, for each species in a law, and for each total. Freeing the laws'
    /// coefficients changes nothing, since scaling the species moves them into the rate constants.
    fn mass_action(&self, laws: &[Law]) -> Result<System> {
        let variables = &self.content.variables;
        let (mut monomials, mut roles) = (Vec::new(), Vec::new());
        let mut changes: Vec<Vec<(usize, Coefficient)>> = vec![Vec::new(); variables.len()];
        for step in &self.steps {
            for (variable, number) in &step.change {
                changes[*variable].push((monomials.len(), (number * &step.weight).into()));
            }
            monomials.push(step.powers.clone());
            let constant = step.mass_action_constant().cloned().unwrap_or_default();
            roles.push(Role::Rate { constant, reaction: step.reaction.label.clone() });
        }
        let is_one_way = |row: &Vec<(usize, Coefficient)>| {
            !row.is_empty() && row.iter().map(|(j, c)| (&monomials[*j], c.real > 0)).all_equal()
        };
        let stuck = changes
            .iter()
            .position(is_one_way)
            .map(|v| dead_end(&variables[v], changes[v][0].1.real > 0));

        let mut rows = independent(variables.len(), laws)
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
        Ok(System {
            meaning: Meaning::SteadyStateDegree,
            is_rounded: true,
            laws: self.spelling.named(self.content, laws),
            roles,
            dead_end: stuck,
            ..System::new(assemble(variables.len(), monomials, rows)?, variables.to_vec())
        })
    }

    /// Expands the rates at definite values, and collects the terms by monomial.
    fn expanded(&self, evaluator: &mut Evaluator, laws: Vec<Law>) -> Result<System> {
        let (network, reading) = (self.network, self.reading);
        let changes = self.rates_of_change(evaluator, reading)?;
        let structural = laws.len();
        let mut laws = hidden_laws::complete(&evaluator.algebra, &changes, laws)?;
        let mut warnings = Vec::from_iter(
            (reading == Reading::Valued && laws.len() > structural)
                .then(|| self.degeneracy(evaluator, &laws))
                .flatten(),
        );
        let is_determined =
            reading == Reading::Valued && [0, laws.len()].contains(&network.stated_laws.len());
        let mut derivatives = independent(
            changes.len(),
            if is_determined || network.stated_laws.is_empty() { &laws } else { &[] },
        );
        laws.retain(|_| network.stated_laws.is_empty());
        let capacities = self.capacities(evaluator, &laws)?;

        let mut builder = Builder::default();
        let first = self.content.variables.len();
        let varied_laws = match evaluator.varied.len() {
            count @ 1.. if evaluator.algebra.allows_functions && network.stated_laws.is_empty() => {
                varied_laws::find(
                    &mut evaluator.algebra,
                    &changes,
                    &derivatives,
                    first..first + count,
                )?
            }
            _ => Vec::new(),
        };
        derivatives.retain(|variable| varied_laws.iter().all(|law| law.leading != *variable));
        for variable in &mut derivatives {
            let (mut change, capacity) =
                (changes[*variable].clone(), capacities[*variable].clone());
            let is_fixed = capacity.iter().flat_map(|term| &term.powers).all(|(symbol, _)| {
                symbol
                    .checked_sub(changes.len() + network.rules.len())
                    .is_some_and(|constant| constant < evaluator.varied.len())
            });
            if reading == Reading::Valued && is_fixed {
                let name = &self.content.variables[*variable];
                let per_amount = evaluator
                    .algebra
                    .power(capacity, -1)
                    .map_err(|error| error.within(&format!("the compartment of {name}")))?;
                let terms: Vec<Value> = change
                    .into_iter()
                    .map(|term| evaluator.algebra.product(vec![vec![term], per_amount.clone()]))
                    .try_collect()?;
                change = evaluator.algebra.sum(terms)?;
            } else if reading == Reading::Valued {
                // In a compartment that changes, it is the amount whose derivative is known.
                let amount = evaluator.algebra.product(vec![capacity, symbol(*variable)])?;
                *variable = evaluator.algebra.abbreviate(amount)?;
                builder.wanted.push(*variable);
            }
            builder.add_equation(change);
        }
        let named = self.spelling.named(self.content, &laws);
        let totals = match reading {
            Reading::Generic => laws.iter().map(|_| evaluator.draw()).collect(),
            _ => Totals { network, laws: &laws, named: &named, spelling: &self.spelling }
                .evaluate(evaluator, &mut warnings)?,
        };
        for (law, total) in laws.iter().zip(totals) {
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
        for law in &varied_laws {
            builder.add_equation(self.change_since_start(evaluator, law, &capacities)?);
        }
        for constraint in network.stated_laws.iter().chain(&network.rules) {
            let value = evaluator.evaluate(constraint, reading)?;
            builder.add_equation(evaluator.algebra.sum([value])?);
        }
        if evaluator.algebra.allows_functions {
            builder.amounts = assigned_species(evaluator, network, &mut warnings);
            builder.wanted.extend(&builder.amounts);
        }
        Ok(System {
            meaning: Meaning::SteadyStateBound,
            laws: named,
            dead_end: self.dead_end(&changes),
            warnings,
            ..builder.finish(
                evaluator,
                self.content,
                reading,
                if is_determined { &derivatives } else { &[] },
            )?
        })
    }

    /// A conserved sum less its initial value.
    fn change_since_start(
        &self,
        evaluator: &mut Evaluator,
        law: &VariedLaw,
        capacities: &[Value],
    ) -> Result<Value> {
        let mut terms = Vec::new();
        for (variable, weight) in &law.weights {
            let capacity = self
                .network
                .capacities
                .iter()
                .filter(|(own, _)| own == variable)
                .map(|(_, capacity)| capacity.clone());
            let start = capacity.fold(
                Expr::name(&self.content.variables[*variable], &(0..0)).negated(),
                Expr::times,
            );
            let start = evaluator.evaluate(&start, Reading::Initial)?;
            terms.push(evaluator.algebra.product(vec![weight.clone(), start])?);
            terms.push(evaluator.algebra.product(vec![
                weight.clone(),
                capacities[*variable].clone(),
                symbol(*variable),
            ])?);
        }
        evaluator.algebra.sum(terms)
    }

    fn rates_of_change(&self, evaluator: &mut Evaluator, reading: Reading) -> Result<Vec<Value>> {
        let mut terms = vec![Vec::new(); self.content.variables.len() - self.network.rules.len()];
        for step in &self.steps {
            let mut add = || {
                let rate = step.rate(evaluator, reading)?;
                // A pole of one rate is no state, even if it cancels against another rate.
                let poles = rate
                    .iter()
                    .flat_map(|term| &term.powers)
                    .filter(|(_, power)| *power < 0 && evaluator.algebra.allows_functions);
                let poles = poles.map(|(symbol, _)| *symbol).collect_vec();
                evaluator.algebra.divisors.extend(poles);
                for (variable, number) in &step.change {
                    terms[*variable].push(evaluator.algebra.scaled(number * &step.weight, &rate)?);
                }
                Ok(())
            };
            add().map_err(in_reaction(step.reaction))?;
        }
        terms.into_iter().map(|terms| evaluator.algebra.sum(terms)).collect()
    }

    fn capacities(&self, evaluator: &mut Evaluator, laws: &[Law]) -> Result<Vec<Value>> {
        let variables = &self.content.variables;
        let mut capacities = vec![constant(Coefficient::ONE); variables.len()];
        let is_needed = |variable: usize| {
            self.reading == Reading::Valued
                || laws.iter().any(|law| law.terms.binary_search_by_key(&variable, |x| x.0).is_ok())
        };
        for (variable, capacity) in
            self.network.capacities.iter().filter(|(variable, _)| is_needed(*variable))
        {
            let size = evaluator.evaluate(capacity, self.reading);
            capacities[*variable] = size.map_err(|error| {
                error.within(&format!("the compartment of {}", variables[*variable]))
            })?;
        }
        Ok(capacities)
    }

    /// A species whose rate of change is a single term. Its sign is named only if the model fixes it.
    fn dead_end(&self, changes: &[Value]) -> Option<String> {
        let variable = changes.iter().position(|change| change.len() == 1)?;
        let name = &self.content.variables[variable];
        let direction = |step: &Step| {
            let (_, number) = step.change.iter().find(|(own, _)| *own == variable)?;
            Some(step.runs_forward(&self.content.definitions).then_some(*number > 0))
        };
        Some(match self.steps.iter().filter_map(direction).all_equal_value() {
            Ok(Some(is_produced)) => dead_end(name, is_produced),
            _ => format!(
                "the rate of change of {name} is a single term, which generic constants keep from zero"
            ),
        })
    }

    /// A warning if the model's numbers conserve more than generic ones do.
    fn degeneracy<'m>(&'m self, evaluator: &Evaluator<'m>, laws: &[Law]) -> Option<String> {
        let mut generic = evaluator.with_same_rules(&self.content.variables);
        let changes = self.rates_of_change(&mut generic, Reading::Generic).ok()?;
        let usual = hidden_laws::complete(&generic.algebra, &changes, Vec::new()).ok()?;
        let extra = laws.iter().filter(|law| usual.iter().all(|other| other.terms != law.terms));
        (laws.len() > usual.len()).then(|| {
            format!(
                "the model is degenerate at its own numbers, which conserve more than its reactions do ({}); its steady states are not isolated unless those sums are fixed too, as they are here",
                extra.take(5).map(|law| self.spelling.in_values(&law.terms)).join("; ")
            )
        })
    }
}
