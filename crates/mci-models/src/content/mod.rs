//! What a file says, whichever format it came in.

pub(crate) mod network;

use mci_homotopy::{Coefficient, Eci, Heights};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits;
use crate::syntax::expression::Expr;
use crate::text::error::{Error, Result, Span};
use network::{Event, Network};

/// Which rates a reaction network has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kinetics {
    /// The model's own rate laws.
    #[default]
    Model,
    /// Mass action with independent constants. Rate laws, rules and modifiers are ignored.
    MassAction,
}

/// What a model's names stand for, other than its variables.
#[derive(Clone, Debug, Default)]
pub(crate) struct Definitions {
    /// Names that abbreviate a formula.
    pub(crate) formulas: FxHashMap<String, Expr>,
    /// The values of constants, and the initial values of variables.
    pub(crate) values: FxHashMap<String, Expr>,
    /// Each function's parameters and body.
    pub(crate) functions: FxHashMap<String, (Vec<String>, Expr)>,
    /// Constant species in compartments that change, each with its compartment. They keep their amounts.
    pub(crate) diluted: FxHashMap<String, Expr>,
    /// The names that the file declares, with a value or without.
    pub(crate) declared: FxHashSet<String>,
    /// The names whose values come from lists in the script around the model.
    pub(crate) listed: FxHashSet<String>,
    /// The names on which two such lists disagree, with both places.
    pub(crate) disputed: FxHashMap<String, [Span; 2]>,
    /// The species with no initial value, in a language where those start at 0.
    pub(crate) empty_at_first: Vec<String>,
    /// Whether mass action is a way out when the model is not algebraic.
    pub(crate) has_reactions: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Body {
    /// The system, its heights, and how many of its last variables are auxiliary.
    Matrices(Box<Eci>, Option<Heights>, usize),
    Equations(Vec<Expr>),
    Network(Network),
}

/// What a reader finds in a file.
#[derive(Clone, Debug)]
pub(crate) struct Content {
    pub(crate) variables: Vec<String>,
    pub(crate) body: Body,
    pub(crate) definitions: Definitions,
    pub(crate) warnings: Vec<String>,
    /// Another reading that is square, if this one is not.
    pub(crate) square_reading: Option<Box<Content>>,
    /// The reading of `f1 = …` as a label, if the names look like nothing else.
    pub(crate) labelled_reading: Option<Box<Content>>,
}

impl Content {
    pub(crate) fn new(variables: Vec<String>, body: Body) -> Self {
        Self {
            variables,
            body,
            definitions: Definitions::default(),
            warnings: Vec::new(),
            square_reading: None,
            labelled_reading: None,
        }
    }

    pub(crate) fn events(&self) -> &[Option<Event>] {
        if let Body::Network(network) = &self.body { &network.events } else { &[] }
    }

    /// Every name that is the user's. A name that the program makes up must avoid them all.
    pub(crate) fn names(&self) -> FxHashSet<&str> {
        let Definitions { formulas, values, declared, .. } = &self.definitions;
        let mut names: FxHashSet<&str> = self
            .variables
            .iter()
            .chain(declared)
            .chain(formulas.keys())
            .chain(values.keys())
            .map(String::as_str)
            .collect();
        names.extend(values.values().chain(formulas.values()).flat_map(Expr::names));
        match &self.body {
            Body::Matrices(..) => {}
            Body::Equations(equations) => names.extend(equations.iter().flat_map(Expr::names)),
            Body::Network(network) => names.extend(network.names()),
        }
        names
    }
}

/// The wanted name, with as many `_` after it as make it new.
pub(crate) fn fresh_name(mut wanted: String, is_taken: impl Fn(&str) -> bool) -> String {
    while is_taken(&wanted) {
        wanted.push('_');
    }
    wanted
}

/// The system with these monomials, each a list of `(variable, power)`, and these rows.
pub(crate) fn assemble(
    variables: usize,
    monomials: Vec<Vec<(usize, i64)>>,
    rows: Vec<Vec<(usize, Coefficient)>>,
) -> Result<Eci> {
    if variables > limits::VARIABLES {
        return Err(Error::new(
            format!(
                "the system is too large, with {variables} variables and {} terms",
                monomials.len()
            ),
            "split it into parts",
        ));
    }
    Eci::from_sparse(variables, monomials, rows)
        .map_err(|error| Error::new(error.to_string(), "check the sizes of the lists"))
}
