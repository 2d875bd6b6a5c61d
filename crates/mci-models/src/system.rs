//! A model as an engineered complete intersection, with the user's names for its parts.

use std::fmt;

use indexmap::IndexSet;
use itertools::Itertools;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::{Abs, Pow};
use mci_homotopy::{Coefficient, Eci, Heights, Vanishing};
use rustc_hash::FxBuildHasher;

use crate::algebra::{Powers, Term, Value};
use crate::error::{Error, Result};
use crate::evaluate::Evaluator;
use crate::limits;

/// What the count of a system's [`Eci`] says about the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning {
    /// It is the number of solutions when each monomial's coefficients are scaled generically.
    Solutions,
    /// It is an upper bound on the isolated solutions of equations with parameters.
    SolutionBound,
    /// It is the number of complex steady states for generic rate constants and totals.
    SteadyStateDegree,
    /// It is an upper bound on the number of isolated steady states.
    SteadyStateBound,
}

/// A combination of species that no reaction changes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConservationLaw {
    pub(crate) combination: String,
    pub(crate) total: String,
}

impl ConservationLaw {
    /// The combination, such as `E + ES`, in amounts.
    pub fn combination(&self) -> &str {
        &self.combination
    }

    /// The name of its total.
    pub fn total(&self) -> &str {
        &self.total
    }
}

impl fmt::Display for ConservationLaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.combination, self.total)
    }
}

/// What an element of a mass-action system stands for.
#[derive(Clone, Debug)]
pub(crate) enum Role {
    Rate {
        constant: String,
        reaction: String,
    },
    /// A species in the conservation laws.
    Species(usize),
    /// The total of one law.
    Total(usize),
}

/// An [`Eci`] with names.
#[derive(Clone, Debug)]
pub struct System {
    pub(crate) eci: Eci,
    pub(crate) variables: Vec<String>,
    pub(crate) denominators: usize,
    pub(crate) heights: Option<Heights>,
    pub(crate) meaning: Meaning,
    pub(crate) is_rounded: bool,
    pub(crate) laws: Vec<ConservationLaw>,
    pub(crate) left_out: Vec<String>,
    /// One for each element, or none at all.
    pub(crate) roles: Vec<Role>,
    pub(crate) derivatives: Vec<usize>,
    /// A species whose rate of change is a single term, as a sentence.
    pub(crate) dead_end: Option<String>,
}

impl System {
    pub(crate) fn new(eci: Eci, variables: Vec<String>) -> Self {
        Self {
            eci,
            variables,
            denominators: 0,
            heights: None,
            meaning: Meaning::Solutions,
            is_rounded: false,
            laws: Vec::new(),
            left_out: Vec::new(),
            roles: Vec::new(),
            derivatives: Vec::new(),
            dead_end: None,
        }
    }

    /// The equations.
    pub fn eci(&self) -> &Eci {
        &self.eci
    }

    /// The names of all variables: the model's own, then one for each distinct denominator.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The model's own variables.
    pub fn own_variables(&self) -> &[String] {
        &self.variables[..self.variables.len() - self.denominators]
    }

    /// The heights, if the file gives them.
    pub fn heights(&self) -> Option<&Heights> {
        self.heights.as_ref()
    }

    /// What the count means.
    pub fn meaning(&self) -> Meaning {
        self.meaning
    }

    /// Whether a coefficient is not exactly the model's: it is random, or a rounded irrational.
    pub fn has_stand_in_values(&self) -> bool {
        self.is_rounded
    }

    /// The conservation laws that were derived.
    pub fn conservation_laws(&self) -> &[ConservationLaw] {
        &self.laws
    }

    /// The species that are not variables, because nothing changes them or a rule defines them.
    pub fn left_out(&self) -> &[String] {
        &self.left_out
    }

    /// For a network at its own values: equation `i` is the time derivative of variable
    /// `derivatives()[i]`, and the later equations are constraints. Otherwise it is empty.
    pub fn derivatives(&self) -> &[usize] {
        &self.derivatives
    }

    /// The monomial of one element, such as `x^2*y`.
    pub fn monomial(&self, element: usize) -> String {
        let powers = self
            .eci
            .exponents()
            .get(element)
            .into_iter()
            .flatten()
            .zip(&self.variables)
            .filter(|(power, _)| **power != 0);
        let text = powers
            .map(|(power, name)| if *power == 1 { name.clone() } else { format!("{name}^{power}") })
            .join("*");
        if text.is_empty() { "1".to_owned() } else { text }
    }

    /// Why the count is zero, in the model's own names.
    pub fn explain(&self, vanishing: Vanishing) -> String {
        if let Some(cause) = self.dead_end.clone().or_else(|| self.unbalanced_reaction()) {
            return cause;
        }
        match vanishing {
            Vanishing::Monomial { element } if self.monomial(element) == "1" => "the equations contradict one another".to_owned(),
            Vanishing::Monomial { element } => format!("the equations force {} = 0", self.monomial(element)),
            Vanishing::TooFewVariables => "some of the equations depend on fewer combinations of the variables than their number".to_owned(),
            _ => "the equations have no mixed cell, so every solution has a zero coordinate".to_owned(),
        }
    }

    /// A reaction of mass action that takes part in no steady flux.
    fn unbalanced_reaction(&self) -> Option<String> {
        self.roles.first()?;
        let echelon = self.eci.real_coefficients()?.echelon();
        let alone = echelon.matrix().rows().iter().filter(|row| row.len() == 1).map(|row| row[0].0);
        alone.sorted().find_map(|element| match &self.roles[element] {
            Role::Rate { reaction, .. } => {
                Some(format!("{reaction} cannot run at a steady state, since nothing balances it"))
            }
            _ => None,
        })
    }

    /// The elements that are totals of conservation laws. Unlike a rate, a total may be negative.
    pub fn total_elements(&self) -> Vec<usize> {
        self.roles.iter().positions(|role| matches!(role, Role::Total(_))).collect()
    }

    /// For a generic mass-action system: the rate constants and totals at which the network has
    /// the roots of the system with column `a` multiplied by `factors[a]`, up to a positive
    /// scaling of the species. Each is `(name, what it belongs to, value)`.
    ///
    /// There are none for any other system, or unless all factors but those of totals are positive.
    pub fn network_parameters(
        &self,
        factors: &[Rational],
    ) -> Option<Vec<(String, String, Rational)>> {
        let is_admissible =
            |(role, factor): (&Role, &Rational)| *factor > 0 || matches!(role, Role::Total(_));
        if self.roles.is_empty()
            || self.roles.len() != factors.len()
            || !self.roles.iter().zip(factors).all(is_admissible)
        {
            return None;
        }
        // The laws have fixed coefficients, so a species takes up its element's factor.
        let mut units = vec![Rational::from(1); self.variables.len()];
        for (role, factor) in self.roles.iter().zip(factors) {
            if let Role::Species(variable) = role {
                units[*variable] = factor.clone();
            }
        }
        let parameter = |((role, factor), exponent): ((&Role, &Rational), &Vec<i64>)| match role {
            Role::Rate { constant, reaction } => {
                let unit: Rational =
                    units.iter().zip(exponent).map(|(unit, power)| unit.pow(*power)).product();
                Some((constant.clone(), reaction.clone(), factor / unit))
            }
            Role::Total(law) => Some((
                self.laws[*law].total.clone(),
                self.laws[*law].combination.clone(),
                factor.clone(),
            )),
            Role::Species(_) => None,
        };
        Some(
            self.roles
                .iter()
                .zip(factors)
                .zip(self.eci.exponents())
                .filter_map(parameter)
                .collect(),
        )
    }
}

/// `2 A - B`, from `(coefficient, name)` pairs.
pub(crate) fn combination<'a>(
    terms: impl IntoIterator<Item = (&'a Rational, &'a String)>,
) -> String {
    let mut text = String::new();
    for (number, name) in terms {
        text +=
            [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(*number < 0)];
        text += &if number.abs() == 1 { name.clone() } else { format!("{} {name}", number.abs()) };
    }
    text
}

/// Collects equations by monomial.
pub(crate) struct Builder<'a> {
    variables: &'a [String],
    monomials: IndexSet<Powers, FxBuildHasher>,
    pub(crate) rows: Vec<Vec<(usize, Coefficient)>>,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(variables: &'a [String]) -> Self {
        Self { variables, monomials: IndexSet::default(), rows: Vec::new() }
    }

    pub(crate) fn monomials(&self) -> usize {
        self.monomials.len()
    }

    /// Adds an equation that is expanded.
    pub(crate) fn add_equation(&mut self, value: Value) {
        self.rows.push(
            value
                .into_iter()
                .map(|term| (self.monomials.insert_full(term.powers).0, term.coefficient))
                .collect(),
        );
    }

    /// Gives each denominator `D` a variable `u` and the equation `u = D`.
    pub(crate) fn finish(mut self, evaluator: &Evaluator, meaning: Meaning) -> Result<System> {
        let own = self.variables.len();
        let mut denominators: IndexSet<usize> = IndexSet::new();
        let mut seen = 0;
        while let Some(powers) = self.monomials.get_index(seen).cloned() {
            for (symbol, _) in powers {
                if let Some(sum) =
                    evaluator.algebra.factor(symbol).filter(|_| denominators.insert(symbol))
                {
                    let variable = Term { powers: vec![(symbol, 1)], coefficient: (-1).into() };
                    self.add_equation(sum.iter().cloned().chain([variable]).collect());
                }
            }
            seen += 1;
        }
        let position =
            |symbol: usize| denominators.get_index_of(&symbol).map_or(symbol, |k| own + k);
        let monomials = self.monomials.iter().map(|powers| {
            powers.iter().map(|&(symbol, power)| (position(symbol), power)).collect()
        });
        let eci = assemble(own + denominators.len(), monomials.collect(), self.rows)?;
        let taken: IndexSet<&String> = self.variables.iter().collect();
        let fresh = (1..)
            .map(|k| format!("denominator{k}"))
            .filter(|name| !taken.contains(name))
            .take(denominators.len());
        let system = System::new(eci, self.variables.iter().cloned().chain(fresh).collect());
        Ok(System {
            denominators: denominators.len(),
            meaning,
            is_rounded: evaluator.is_inexact,
            ..system
        })
    }
}

pub(crate) fn assemble(
    variables: usize,
    monomials: Vec<Powers>,
    rows: Vec<Vec<(usize, Coefficient)>>,
) -> Result<Eci> {
    if variables > limits::VARIABLES
        || variables.saturating_mul(monomials.len()) > limits::MATRIX_ENTRIES
    {
        return Err(Error::new(
            format!(
                "the system is too large, with {variables} variables and {} terms",
                monomials.len()
            ),
            "split it into parts",
        ));
    }
    let dense = |powers: Powers| {
        let mut exponent = vec![0; variables];
        powers.into_iter().for_each(|(variable, power)| exponent[variable] = power);
        exponent
    };
    Eci::new(variables, monomials.into_iter().map(dense).collect(), rows)
        .map_err(|error| Error::new(error.to_string(), "check the sizes of the lists"))
}
