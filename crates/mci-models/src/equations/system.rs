//! A model as an engineered complete intersection, with the user's names for its parts.

use std::fmt;

use itertools::Itertools;
use malachite::Rational;
use mci_homotopy::{Eci, Heights};
use mci_numeric::Function;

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

/// A combination of species that no reaction changes. It is displayed as an equation in the values
/// of the variables, so each concentration is multiplied by the size of its compartment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConservationLaw {
    pub(crate) combination: String,
    /// The same in the values of the variables.
    pub(crate) in_values: String,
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
        write!(f, "{} = {}", self.in_values, self.total)
    }
}

/// What a variable of a [`System`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VariableKind {
    /// A species, which is never negative in a state of the model.
    Species,
    /// Any other variable of the model.
    Signed,
    /// A constant that is varied, or that has no value.
    Parameter,
    /// A formula of other variables, such as a denominator.
    Abbreviation,
    /// The principal root of another variable. Its equation allows the other branches too.
    Root {
        /// The variable under the root.
        base: usize,
        /// 2 for a square root, and so on.
        index: i64,
    },
    /// A species that a rule defines. A point at which it is negative is no state of the model.
    Amount,
    /// A function of an earlier abbreviation. Its equation is empty.
    Function {
        /// The function.
        function: Function,
        /// The abbreviation.
        argument: usize,
    },
    /// 1 where an earlier abbreviation has a sign, and 0 elsewhere. Its equation is empty.
    Step {
        /// The abbreviation.
        argument: usize,
        /// Whether that sign is negative.
        is_negative: bool,
    },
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
    pub(crate) kinds: Vec<VariableKind>,
    pub(crate) divisors: Vec<usize>,
    pub(crate) observed: Option<usize>,
    pub(crate) initial_values: Vec<Option<Rational>>,
    pub(crate) warnings: Vec<String>,
    pub(crate) heights: Option<Heights>,
    pub(crate) meaning: Meaning,
    pub(crate) is_rounded: bool,
    pub(crate) has_delay: bool,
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
            kinds: vec![VariableKind::Signed; variables.len()],
            variables,
            divisors: Vec::new(),
            observed: None,
            initial_values: Vec::new(),
            warnings: Vec::new(),
            heights: None,
            meaning: Meaning::Solutions,
            is_rounded: false,
            has_delay: false,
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

    /// The names of all variables: the model's own, then any constants, then one for each
    /// distinct denominator and root. The equations of those last come last, in the same order.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    /// The model's own variables.
    pub fn own_variables(&self) -> &[String] {
        let is_own =
            |kind: &VariableKind| matches!(kind, VariableKind::Species | VariableKind::Signed);
        &self.variables[..self.kinds.partition_point(is_own)]
    }

    /// What each variable stands for.
    pub fn variable_kinds(&self) -> &[VariableKind] {
        &self.kinds
    }

    /// At the model's own values: the variables that a formula, as written, divides by.
    pub fn divisors(&self) -> &[usize] {
        &self.divisors
    }

    /// The variable of the [observed formula](crate::BuildOptions::observed).
    pub fn observed(&self) -> Option<usize> {
        self.observed
    }

    /// For a network at its own values: the initial value of each own variable, if it has one.
    pub fn initial_values(&self) -> &[Option<Rational>] {
        &self.initial_values
    }

    /// What was assumed or noticed when the constants got their values, one sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whether the equations are those of steady states.
    pub fn is_network(&self) -> bool {
        matches!(self.meaning, Meaning::SteadyStateDegree | Meaning::SteadyStateBound)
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

    /// Whether a rate depends on the past. The equations hold the present in its place.
    pub fn has_delay(&self) -> bool {
        self.has_delay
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
        let factor = |&(variable, power): &(usize, i64)| {
            let name = &self.variables[variable];
            if power == 1 { name.clone() } else { format!("{name}^{power}") }
        };
        let text = self
            .eci
            .sparse_exponents()
            .nth(element)
            .unwrap_or_default()
            .iter()
            .map(factor)
            .join("*");
        if text.is_empty() { "1".to_owned() } else { text }
    }
}
