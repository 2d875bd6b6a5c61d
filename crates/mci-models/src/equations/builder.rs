//! Collects equations by monomial, and gives the auxiliary symbols their variables.

use indexmap::IndexSet;
use mci_homotopy::Coefficient;
use rustc_hash::FxBuildHasher;

use super::system::{Meaning, System, VariableKind};
use crate::content::{Content, assemble};
use crate::evaluation::algebra::{Auxiliary, Powers, Term, Value, symbol};
use crate::evaluation::evaluator::{Evaluator, Reading};
use crate::text::error::Result;

#[derive(Default)]
pub(super) struct Builder {
    monomials: IndexSet<Powers, FxBuildHasher>,
    pub(super) rows: Vec<Vec<(usize, Coefficient)>>,
    /// The symbols that have a variable and an equation.
    auxiliaries: IndexSet<usize, FxBuildHasher>,
    /// Symbols that need a variable even if no equation holds them.
    pub(super) wanted: Vec<usize>,
    /// Those of them that stand for species.
    pub(super) amounts: Vec<usize>,
}

impl Builder {
    pub(super) fn monomials(&self) -> usize {
        self.monomials.len()
    }

    /// Adds an equation that is expanded.
    pub(super) fn add_equation(&mut self, value: Value) {
        let entry = |term: Term| (self.monomials.insert_full(term.powers).0, term.coefficient);
        let row = value.into_iter().map(entry).collect();
        self.rows.push(row);
    }

    fn define(&mut self, evaluator: &Evaluator, own: usize) {
        let Some(meaning) =
            evaluator.algebra.auxiliary(own).filter(|_| self.auxiliaries.insert(own))
        else {
            return;
        };
        let (value, power) = match meaning {
            Auxiliary::Factor(value) | Auxiliary::Abbreviation(value) => (value.clone(), 1),
            Auxiliary::Root { base, index } => (symbol(*base), *index),
            Auxiliary::Function { .. } | Auxiliary::Step { .. } => {
                return self.add_equation(Vec::new());
            }
        };
        self.add_equation(
            value
                .into_iter()
                .chain([Term { powers: vec![(own, power)], coefficient: (-1).into() }])
                .collect(),
        );
    }

    /// Gives each denominator `D` a variable `u` and the equation `u = D`, and likewise each root.
    /// At the model's own values that includes the denominators that cancel, since a solution must
    /// keep them from zero. The variables in `derivatives` are given as symbols.
    pub(super) fn finish(
        mut self,
        evaluator: &mut Evaluator,
        content: &Content,
        reading: Reading,
        derivatives: &[usize],
    ) -> Result<System> {
        let observed = evaluator.observed.map(|formula| {
            let value = evaluator
                .evaluate(formula, reading)
                .and_then(|value| evaluator.algebra.sum([value]))?;
            evaluator.algebra.abbreviate(value)
        });
        let observed = observed.transpose().map_err(|error| error.within("in the output"))?;
        self.wanted.extend(observed);
        let divisors =
            evaluator.algebra.divisors.iter().copied().filter(|_| reading == Reading::Valued);
        let mut wanted = std::mem::take(&mut self.wanted).into_iter().chain(divisors.clone());
        // A function or a step must come after its argument, as the symbols do.
        let used = evaluator.algebra.closure(
            self.monomials.iter().flatten().map(|(symbol, _)| *symbol).chain(wanted.clone()),
        );
        if used.iter().any(|symbol| {
            matches!(
                evaluator.algebra.auxiliary(*symbol),
                Some(Auxiliary::Function { .. } | Auxiliary::Step { .. })
            )
        }) {
            used.into_iter().for_each(|symbol| self.define(evaluator, symbol));
        }
        let mut seen = 0;
        loop {
            if let Some(powers) = self.monomials.get_index(seen).cloned() {
                powers.into_iter().for_each(|(symbol, _)| self.define(evaluator, symbol));
                seen += 1;
            } else if let Some(symbol) = wanted.next() {
                self.define(evaluator, symbol);
            } else {
                break;
            }
        }
        let mut names = content.variables.clone();
        let mut kinds = vec![VariableKind::Signed; names.len()];
        kinds.extend(evaluator.varied.iter().map(|_| VariableKind::Parameter));
        names.extend(evaluator.varied.iter().cloned());
        let own = names.len();
        let position =
            |symbol: usize| self.auxiliaries.get_index_of(&symbol).map_or(symbol, |k| own + k);
        let taken = if self.auxiliaries.is_empty() { Default::default() } else { content.names() };
        let fresh = |stem: &'static str| {
            (1..).map(move |k| format!("{stem}{k}")).filter(|name| !taken.contains(name.as_str()))
        };
        let mut supplies = ["denominator", "formula", "root"].map(fresh);
        for (symbol, meaning) in self
            .auxiliaries
            .iter()
            .filter_map(|symbol| Some((symbol, evaluator.algebra.auxiliary(*symbol)?)))
        {
            let (supply, kind) = match meaning {
                _ if self.amounts.contains(symbol) => (1, VariableKind::Amount),
                &Auxiliary::Function { function, argument } => {
                    (1, VariableKind::Function { function, argument: position(argument) })
                }
                &Auxiliary::Step { argument, is_negative } => {
                    (1, VariableKind::Step { argument: position(argument), is_negative })
                }
                Auxiliary::Factor(_) => (0, VariableKind::Abbreviation),
                Auxiliary::Abbreviation(_) => (1, VariableKind::Abbreviation),
                &Auxiliary::Root { base, index } => {
                    (2, VariableKind::Root { base: position(base), index })
                }
            };
            names.extend(supplies[supply].next());
            kinds.push(kind);
        }
        let monomials = self.monomials.iter().map(|powers| {
            powers.iter().map(|&(symbol, power)| (position(symbol), power)).collect()
        });
        let is_generic = evaluator.is_inexact() && reading == Reading::Generic;
        Ok(System {
            kinds,
            observed: observed.map(position),
            divisors: divisors.map(position).collect(),
            derivatives: derivatives.iter().copied().map(position).collect(),
            meaning: if is_generic { Meaning::SolutionBound } else { Meaning::Solutions },
            is_rounded: evaluator.is_inexact(),
            has_delay: evaluator.has_delay,
            ..System::new(assemble(names.len(), monomials.collect(), self.rows)?, names)
        })
    }
}
