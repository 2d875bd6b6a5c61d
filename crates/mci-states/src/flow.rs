//! Differential equations, which may switch between smooth pieces.

use std::borrow::Cow;

use itertools::Itertools;
use mci_certify::Polynomials;

use crate::budget::Budget;
use crate::description::{Description, Role};
use crate::error::Error;
use crate::piece::Piece;
use crate::splitting::{Pieces, split};

/// Differential equations with constraints.
#[derive(Clone, Debug)]
pub struct Flow(Shape);

#[derive(Clone, Debug)]
enum Shape {
    Smooth(Box<Piece>),
    Switching(Description),
}

impl Flow {
    /// Equation `i` is the time derivative of the variable `derivatives[i]`, and the later ones are
    /// constraints. Those of the defined variables come last, in the order of their variables.
    ///
    /// # Errors
    /// If a coefficient is not real, a power grows too large, or the arguments do not fit together.
    pub fn new(system: &Polynomials, roles: &[Role], derivatives: &[usize]) -> Result<Self, Error> {
        Self::with_details(system, roles, derivatives, &[], &[])
    }

    /// The same with some variables that may not be zero, and the first variables' initial values.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with_details(
        system: &Polynomials,
        roles: &[Role],
        derivatives: &[usize],
        divisors: &[usize],
        initial: &[Option<f64>],
    ) -> Result<Self, Error> {
        let (n, equations) = (system.variables(), system.matrix().rows().len());
        let defined = roles.iter().filter(|role| role.is_defined()).count();
        let has_argument = |(variable, role): (usize, &Role)| match *role {
            Role::Function { argument, .. } | Role::Step { argument, .. } => {
                argument < variable && matches!(roles[argument], Role::Formula | Role::Amount)
            }
            Role::Root { base, .. } => !matches!(roles.get(base), Some(Role::Step { .. })),
            _ => true,
        };
        let is_valid = roles.len() == n
            && derivatives.len() + defined <= equations
            && roles[n - defined..].iter().all(|role| role.is_defined())
            && roles.iter().enumerate().all(has_argument)
            && divisors.iter().all(|variable| *variable < n)
            && derivatives
                .iter()
                .all(|variable| roles.get(*variable).is_some_and(|role| role.argument().is_none()));
        if !is_valid {
            return Err(Error::Shape("the roles do not fit the equations"));
        } else if !system.is_real() {
            return Err(Error::NotReal);
        }
        let description = Description {
            rows: system.terms(),
            roles: roles.to_vec(),
            derivatives: derivatives.to_vec(),
            divisors: divisors.to_vec(),
            initial: initial.to_vec(),
            borders: 0,
        };
        // No piece has larger powers than all branches together, so this finds every error.
        let all = Piece::new(&description)?;
        Ok(Self(if roles.iter().any(|role| matches!(role, Role::Step { .. })) {
            Shape::Switching(description)
        } else {
            Shape::Smooth(Box::new(all))
        }))
    }

    /// The equations with their steps, if they have any.
    pub(crate) fn switching(&self) -> Option<&Description> {
        if let Shape::Switching(description) = &self.0 { Some(description) } else { None }
    }

    /// The variables that a scan varies.
    pub(crate) fn parameters(&self) -> Vec<usize> {
        match &self.0 {
            Shape::Smooth(piece) => piece
                .variables
                .iter()
                .positions(|variable| variable.role == Role::Parameter)
                .collect(),
            Shape::Switching(description) => {
                description.roles.iter().positions(|role| *role == Role::Parameter).collect()
            }
        }
    }

    /// The pieces that may hold a state, as far as the budget goes.
    pub(crate) fn pieces(&self, budget: &mut Budget) -> Pieces<'_> {
        match &self.0 {
            Shape::Smooth(piece) => {
                Pieces { found: Cow::Borrowed(std::slice::from_ref(piece)), are_all: true }
            }
            Shape::Switching(description) => split(description, budget),
        }
    }
}
