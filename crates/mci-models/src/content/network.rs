//! Reaction networks and other dynamical systems.

use std::collections::BTreeMap;

use malachite::Rational;
use malachite::base::num::arithmetic::traits::Abs;

use crate::syntax::expression::Expr;
use crate::text::error::Span;

/// A linear combination, as `(variable, number)`. A variable may repeat.
pub(crate) type Combination = Vec<(usize, Rational)>;

/// One side of a reaction, as `(variable, stoichiometry)`. A variable may repeat.
pub(crate) type Side = Vec<(usize, Expr)>;

#[derive(Clone, Debug)]
pub(crate) enum Rate {
    /// A named constant times the reactants' monomial.
    MassAction(String),
    /// A formula times the reactants' monomial.
    Factor(Expr),
    Law(Expr),
}

#[derive(Clone, Debug)]
pub(crate) struct Reaction {
    /// How a message refers to it.
    pub(crate) label: String,
    pub(crate) span: Span,
    pub(crate) reactants: Side,
    pub(crate) products: Side,
    pub(crate) rate: Rate,
    /// Whether the monomial of `2X` is `X²/2`, and so on.
    pub(crate) is_combinatoric: bool,
}

impl Reaction {
    /// A differential equation, as a reaction that changes one variable.
    pub(crate) fn differential(label: String, variable: usize, rate: Expr) -> Self {
        let (span, products) = (rate.span.clone(), vec![(variable, Expr::number(1, &rate.span))]);
        Self {
            label,
            span,
            reactants: Vec::new(),
            products,
            rate: Rate::Law(rate),
            is_combinatoric: false,
        }
    }
}

/// How the file or a setting addresses a conserved quantity.
#[derive(Clone, Debug)]
pub(crate) enum Conserved {
    /// By the name that the program gives to a law's total.
    Name(String),
    Sum(Combination),
}

#[derive(Clone, Debug)]
pub(crate) struct Total {
    pub(crate) of: Conserved,
    pub(crate) value: Expr,
    /// The text of the setting that gave it, unless the file did.
    pub(crate) setting: Option<String>,
}

/// Assignments that are made when a condition comes to hold.
#[derive(Clone, Debug)]
pub(crate) struct Event {
    pub(crate) trigger: Expr,
    pub(crate) delay: Option<Expr>,
    pub(crate) priority: Option<Expr>,
    pub(crate) assignments: Vec<(String, Expr)>,
    /// Whether the trigger counts as holding before the start, so that it does not fire there.
    pub(crate) holds_at_first: bool,
    /// Whether it fires after its delay even if the trigger has ceased to hold.
    pub(crate) is_persistent: bool,
    /// Whether the values are worked out before the delay.
    pub(crate) uses_trigger_time: bool,
}

impl Event {
    pub(crate) fn new(trigger: Expr) -> Self {
        Self {
            trigger,
            delay: None,
            priority: None,
            assignments: Vec::new(),
            holds_at_first: true,
            is_persistent: true,
            uses_trigger_time: true,
        }
    }
}

/// A system `d(capacity · x)/dt = Σ (products - reactants) · rate`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Network {
    pub(crate) reactions: Vec<Reaction>,
    /// What turns a variable into an amount, such as the size of its compartment, where that is not 1.
    pub(crate) capacities: Vec<(usize, Expr)>,
    /// Equations that the file gives in place of derived conservation laws.
    pub(crate) stated_laws: Vec<Expr>,
    /// Algebraic rules. They fix as many variables, which come last and have no derivative.
    pub(crate) rules: Vec<Expr>,
    pub(crate) totals: Vec<Total>,
    /// The variables that are no species, and so take either sign.
    pub(crate) signed: Vec<usize>,
    pub(crate) left_out: Vec<String>,
    /// An event that could not be read is there as `None`.
    pub(crate) events: Vec<Option<Event>>,
}

impl Network {
    /// The names in its formulas.
    pub(super) fn names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for reaction in &self.reactions {
            match &reaction.rate {
                Rate::MassAction(constant) => names.push(constant.as_str()),
                Rate::Factor(formula) | Rate::Law(formula) => names.extend(formula.names()),
            }
            names.extend(
                reaction
                    .reactants
                    .iter()
                    .chain(&reaction.products)
                    .flat_map(|(_, number)| number.names()),
            );
        }
        let capacities = self.capacities.iter().map(|(_, capacity)| capacity);
        names.extend(capacities.chain(&self.stated_laws).chain(&self.rules).flat_map(Expr::names));
        names
    }
}

/// The same combination by ascending variable, each once, and none zero.
pub(crate) fn merged(amounts: impl IntoIterator<Item = (usize, Rational)>) -> Combination {
    let mut sums: BTreeMap<usize, Rational> = BTreeMap::new();
    amounts.into_iter().for_each(|(species, number)| *sums.entry(species).or_default() += number);
    sums.into_iter().filter(|(_, number)| *number != 0).collect()
}

/// `2 A - B`, from `(coefficient, name)` pairs.
pub(crate) fn spelled<S: AsRef<str>>(terms: impl IntoIterator<Item = (Rational, S)>) -> String {
    let mut text = String::new();
    for (number, name) in terms {
        text += [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(number < 0)];
        let size = number.abs();
        if size != 1 {
            text += &format!("{size} ");
        }
        text += name.as_ref();
    }
    text
}
