//! Polynomial equations together with relations such as `y = exp(x)`.

use malachite::rational::gaussian_rational::GaussianRational;
use mci_numeric::{Arithmetic, Disc, Discs, Function, Monomial, SparseSystem};

use crate::polynomials::{Polynomials, ShapeError};

/// The equation `function(argument) = value`, between monomials.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relation {
    function: Function,
    argument: Monomial,
    value: Option<Monomial>,
}

impl Relation {
    /// With no value, the function is zero.
    pub fn new(function: Function, argument: Monomial, value: Option<Monomial>) -> Self {
        Self { function, argument, value }
    }

    /// The function.
    pub fn function(&self) -> Function {
        self.function
    }

    /// What it is applied to.
    pub fn argument(&self) -> &Monomial {
        &self.argument
    }

    /// What it equals, unless that is zero.
    pub fn value(&self) -> Option<&Monomial> {
        self.value.as_ref()
    }

    /// The variables in it.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.argument.iter().chain(self.value.iter().flatten()).map(|(variable, _)| *variable)
    }

    /// The same in other variables, which must keep their order.
    pub fn renumbered(&self, number: impl Fn(usize) -> usize) -> Self {
        let renumbered = |monomial: &Monomial| {
            monomial.iter().map(|&(variable, power)| (number(variable), power)).collect()
        };
        Self::new(self.function, renumbered(&self.argument), self.value.as_ref().map(renumbered))
    }
}

/// Polynomial equations, and after them some [`Relation`]s in the same variables.
#[derive(Clone, Debug, PartialEq)]
pub struct AnalyticSystem {
    polynomials: Polynomials,
    relations: Vec<Relation>,
}

impl From<Polynomials> for AnalyticSystem {
    fn from(polynomials: Polynomials) -> Self {
        Self { polynomials, relations: Vec::new() }
    }
}

impl AnalyticSystem {
    /// # Errors
    /// If a relation has a variable that the polynomials have not, or a monomial that is not in order.
    pub fn new(polynomials: Polynomials, relations: Vec<Relation>) -> Result<Self, ShapeError> {
        let monomials =
            relations.iter().flat_map(|relation| relation.value.iter().chain([&relation.argument]));
        Polynomials::new(polynomials.variables(), monomials.cloned().collect(), Vec::new())?;
        Ok(Self { polynomials, relations })
    }

    /// The first equations.
    pub fn polynomials(&self) -> &Polynomials {
        &self.polynomials
    }

    /// The last equations.
    pub fn relations(&self) -> &[Relation] {
        &self.relations
    }

    /// The number of both together.
    pub fn equations(&self) -> usize {
        self.polynomials.matrix().rows().len() + self.relations.len()
    }

    /// The equations in another arithmetic, given the way to its numbers.
    pub fn to_system<A: Arithmetic>(
        &self,
        arithmetic: A,
        convert: impl Fn(&GaussianRational) -> A::Number,
    ) -> SparseSystem<A> {
        with_relations(self.polynomials.to_system(arithmetic, convert), &self.relations)
    }

    /// The equations with their coefficients as discs.
    pub fn rounded(&self, bits: u64) -> SparseSystem<Discs> {
        self.to_system(Discs::new(bits), |value| Disc::from_exact(value, bits))
    }
}

/// A system with the equation of each relation after its own.
pub(crate) fn with_relations<A: Arithmetic>(
    system: SparseSystem<A>,
    relations: &[Relation],
) -> SparseSystem<A> {
    if relations.is_empty() {
        return system;
    }
    let pairs = relations.iter().flat_map(|relation| {
        [relation.argument.clone(), relation.value.clone().unwrap_or_default()]
    });
    let monomials: Vec<Monomial> = system.monomials().iter().cloned().chain(pairs).collect();
    let longer = SparseSystem::new(system.arithmetic().clone(), monomials, system.rows().to_vec());
    relations.iter().zip((system.monomials().len()..).step_by(2)).fold(
        longer,
        |longer, (relation, argument)| {
            let value =
                relation.value.iter().map(|_| (argument + 1, system.arithmetic().whole(-1)));
            longer.with_call(relation.function, argument, value.collect())
        },
    )
}
