//! Differential equations as the caller states them.

use mci_certify::Monomial;
use mci_homotopy::Coefficient;
use mci_numeric::Function;

/// What a variable stands for. Species and signed variables come first, then the parameters, and
/// then those that are defined by others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// A quantity that is never negative.
    Species,
    /// A quantity of either sign.
    Signed,
    /// A constant that a scan varies.
    Parameter,
    /// A formula `f` of other variables, with the equation `f - x`.
    Formula,
    /// The non-negative root of another variable, with the equation `base - x^index`.
    Root {
        /// The variable under the root.
        base: usize,
        /// 2 for a square root, and so on.
        index: i64,
    },
    /// A formula for a species: a point at which it is negative is no state.
    Amount,
    /// A function of an earlier formula. Its equation is empty.
    Function {
        /// The function.
        function: Function,
        /// The formula's variable.
        argument: usize,
    },
    /// 1 where an earlier formula has a sign, and 0 elsewhere. Its equation is empty. A term with a step
    /// that is 0 is not there at all, so that it need not be defined.
    Step {
        /// The formula's variable.
        argument: usize,
        /// Whether that sign is negative.
        is_negative: bool,
    },
}

impl Role {
    /// Whether the variable has an equation of its own among the last ones.
    pub(crate) fn is_defined(self) -> bool {
        !matches!(self, Self::Species | Self::Signed | Self::Parameter)
    }

    /// The variable that it is a root, a function or a step of.
    pub(crate) fn argument(mut self) -> Option<usize> {
        self.argument_mut().copied()
    }

    pub(crate) fn argument_mut(&mut self) -> Option<&mut usize> {
        match self {
            Self::Root { base: argument, .. }
            | Self::Function { argument, .. }
            | Self::Step { argument, .. } => Some(argument),
            _ => None,
        }
    }
}

pub(crate) type Terms = Vec<(Monomial, Coefficient)>;

/// The variables of some terms, as often as they occur.
pub(crate) fn variables_of(terms: &Terms) -> impl Iterator<Item = usize> {
    terms.iter().flat_map(|(monomial, _)| monomial).map(|(variable, _)| *variable)
}

/// Gives the variables new numbers, which must keep their order.
pub(crate) fn renumber(rows: &mut [Terms], position: impl Fn(usize) -> usize) {
    let factors = rows.iter_mut().flatten().flat_map(|(monomial, _)| monomial);
    factors.for_each(|(variable, _)| *variable = position(*variable));
}

/// The arguments of [`Flow::with_details`](crate::Flow::with_details).
#[derive(Clone, Debug)]
pub(crate) struct Description {
    pub(crate) rows: Vec<Terms>,
    pub(crate) roles: Vec<Role>,
    pub(crate) derivatives: Vec<usize>,
    pub(crate) divisors: Vec<usize>,
    pub(crate) initial: Vec<Option<f64>>,
    /// So many of the last variables are distances from the borders of a piece.
    pub(crate) borders: usize,
}

impl Description {
    /// The number of variables that are not defined by others.
    pub(crate) fn free(&self) -> usize {
        self.roles.partition_point(|role| !role.is_defined())
    }

    /// The equation of a variable that is defined by others.
    pub(crate) fn definition(&self, variable: usize) -> usize {
        self.rows.len() + variable - self.roles.len()
    }
}
