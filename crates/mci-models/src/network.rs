//! Reaction networks and other dynamical systems, whichever format they came in.

use std::collections::BTreeMap;

use malachite::Rational;
use malachite::base::num::conversion::traits::IsInteger;

use crate::algebra::{Powers, exponent_too_large};
use crate::error::{Error, Result, Span};
use crate::expression::Expr;
use crate::limits;

/// Amounts of species, as `(variable, number)`. A variable may repeat.
pub(crate) type Complex = Vec<(usize, Rational)>;

#[derive(Clone, Debug)]
pub(crate) enum Rate {
    /// A constant times a monomial. The constant is named, and has a value if the model gives one.
    MassAction {
        constant: String,
        reactants: Powers,
    },
    Law(Expr),
}

#[derive(Clone, Debug)]
pub(crate) struct Reaction {
    /// How a message refers to it.
    pub(crate) label: String,
    pub(crate) span: Span,
    /// Products less reactants.
    pub(crate) change: Complex,
    pub(crate) rate: Rate,
    /// A fixed factor of the rate.
    pub(crate) weight: Rational,
}

impl Reaction {
    pub(crate) fn new(
        label: String,
        span: &Span,
        reactants: &Complex,
        products: &Complex,
        rate: Rate,
    ) -> Self {
        let change = products
            .iter()
            .cloned()
            .chain(reactants.iter().map(|(species, number)| (*species, -number)));
        Self { label, span: span.clone(), change: merged(change), rate, weight: 1.into() }
    }
}

/// A system `d(capacity · x)/dt = Σ change · rate`. A differential equation that is given as such
/// is a reaction that changes one variable.
#[derive(Clone, Debug, Default)]
pub(crate) struct Network {
    pub(crate) reactions: Vec<Reaction>,
    /// What turns a variable into an amount, such as the size of its compartment, where that is not 1.
    pub(crate) capacities: Vec<(usize, Expr)>,
    /// Equations that the file gives in place of derived conservation laws.
    pub(crate) constraints: Vec<Expr>,
    /// Conserved combinations whose totals the file gives.
    pub(crate) totals: Vec<(Complex, Expr)>,
    pub(crate) left_out: Vec<String>,
}

/// The same amounts by ascending variable, each once, and none zero.
pub(crate) fn merged(amounts: impl IntoIterator<Item = (usize, Rational)>) -> Complex {
    let mut sums: BTreeMap<usize, Rational> = BTreeMap::new();
    amounts.into_iter().for_each(|(species, number)| *sums.entry(species).or_default() += number);
    sums.into_iter().filter(|(_, number)| *number != 0).collect()
}

/// The monomial of mass action.
pub(crate) fn reactant_powers(reactants: &Complex, span: &Span) -> Result<Powers> {
    let power = |(species, number): (usize, Rational)| {
        if !number.is_integer() {
            let message = format!(
                "not algebraic: mass action gives a reactant the fractional power {number}"
            );
            return Err(Error::at(
                span,
                message,
                "multiply the reaction through to whole numbers, or give it a rate law",
            ));
        }
        let power = i64::try_from(&number)
            .ok()
            .filter(|power| power.unsigned_abs() <= limits::EXPONENT.unsigned_abs());
        Ok((species, power.ok_or_else(|| exponent_too_large().or_at(span))?))
    };
    merged(reactants.iter().cloned()).into_iter().map(power).collect()
}
