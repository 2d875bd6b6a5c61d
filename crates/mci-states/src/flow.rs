//! Differential equations, with each root folded into the variable under it.

use std::collections::BTreeMap;

use itertools::Itertools;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::CheckedLcm;
use mci_certify::{Disc, Monomial, Polynomials};
use mci_homotopy::Coefficient;
use mci_numeric::{Floats, SparseSystem};

use crate::error::Error;

const LARGEST_POWER: u64 = 1 << 56;

/// What a variable stands for. The variables come in this order, but the first two may mix, and so may the last two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// A quantity that is never negative.
    Species,
    /// A quantity of either sign.
    Signed,
    /// The constant that a scan varies.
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
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable {
    pub(crate) role: Role,
    pub(crate) is_signed: bool,
    pub(crate) is_divisor: bool,
    /// The coordinate is this root of the variable, so that all its powers are whole.
    pub(crate) index: i64,
    pub(crate) initial: Option<f64>,
}

/// Differential equations with constraints.
#[derive(Clone, Debug)]
pub struct Flow {
    pub(crate) system: Polynomials,
    pub(crate) laws: SparseSystem<Floats>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) derivatives: Vec<usize>,
    /// The variable and the equation of each formula, after those of the formulas in it.
    pub(crate) formulas: Vec<(usize, usize)>,
}

impl Flow {
    /// Equation `i` is the time derivative of the variable `derivatives[i]`, and the later ones are
    /// constraints. Those of the formulas and roots come last, in the order of their variables.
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
        let is_root = |variable: usize| matches!(roles[variable], Role::Root { .. });
        let defined =
            roles.iter().filter(|role| matches!(role, Role::Formula | Role::Root { .. })).count();
        let is_valid = roles.len() == n
            && derivatives.len() + defined <= equations
            && roles[n - defined..]
                .iter()
                .all(|role| matches!(role, Role::Formula | Role::Root { .. }))
            && divisors.iter().all(|variable| *variable < n)
            && derivatives.iter().all(|variable| *variable < n && !is_root(*variable));
        if !is_valid {
            return Err(Error::Shape("the roles do not fit the equations"));
        } else if !system.is_real() {
            return Err(Error::NotReal);
        }

        let origins: Vec<(usize, u64)> =
            (0..n).map(|variable| origin(roles, variable)).try_collect()?;
        let (kept, mut indices) = ((0..n).filter(|v| !is_root(*v)).collect_vec(), vec![1u64; n]);
        for &(base, index) in &origins {
            indices[base] = indices[base]
                .checked_lcm(index)
                .filter(|index| *index <= LARGEST_POWER)
                .ok_or(Error::PowerTooLarge)?;
        }
        let position = |variable: usize| kept.partition_point(|other| *other < origins[variable].0);
        let fold = |(monomial, coefficient): (Monomial, Coefficient)| {
            let mut powers = BTreeMap::<usize, i128>::new();
            for (variable, power) in monomial {
                let (base, index) = origins[variable];
                *powers.entry(position(variable)).or_default() +=
                    i128::from(power) * i128::from(indices[base] / index);
            }
            let narrow = |(variable, power): (usize, i128)| {
                (power.unsigned_abs() <= u128::from(LARGEST_POWER))
                    .then_some((variable, power as i64))
            };
            let monomial: Option<Monomial> =
                powers.into_iter().filter(|(_, power)| *power != 0).map(narrow).collect();
            monomial.map(|monomial| (monomial, coefficient)).ok_or(Error::PowerTooLarge)
        };
        let rows = system
            .terms()
            .into_iter()
            .enumerate()
            .filter(|(row, _)| *row < equations - defined || !is_root(n + row - equations));
        let rows = rows.map(|(_, terms)| terms.into_iter().map(fold).collect()).try_collect()?;
        let variable = |&v: &usize| Variable {
            role: roles[v],
            is_signed: roles[v] != Role::Species && indices[v] == 1,
            is_divisor: false,
            index: indices[v] as i64,
            initial: initial.get(v).copied().flatten(),
        };
        let mut variables = kept.iter().map(variable).collect_vec();
        divisors.iter().for_each(|&divisor| variables[position(divisor)].is_divisor = true);
        Ok(Self::assemble(rows, variables, derivatives.iter().copied().map(position).collect()))
    }

    fn assemble(
        rows: Vec<Vec<(Monomial, Coefficient)>>,
        mut variables: Vec<Variable>,
        derivatives: Vec<usize>,
    ) -> Self {
        let system = Polynomials::from_terms(variables.len(), rows)
            .expect("folding keeps monomials in order");
        for &(variable, power) in system.monomials().iter().flatten() {
            variables[variable].is_divisor |= power < 0;
        }
        let (rows, monomials) = (system.matrix().rows(), system.monomials());
        let mut pending = (0..variables.len())
            .rev()
            .take_while(|v| variables[*v].role == Role::Formula)
            .zip((0..rows.len()).rev())
            .collect_vec();
        let mut formulas = Vec::new();
        while !pending.is_empty() {
            let uses = |&(defined, row): &(usize, usize), other: usize| {
                other != defined
                    && rows[row]
                        .iter()
                        .any(|(column, _)| monomials[*column].iter().any(|(v, _)| *v == other))
            };
            let next = pending
                .iter()
                .rposition(|formula| pending.iter().all(|(other, _)| !uses(formula, *other)));
            let (defined, row) = pending.remove(next.unwrap_or(0));
            let is_never_negative = |(column, coefficient): &(usize, Coefficient)| {
                monomials[*column] == [(defined, variables[defined].index)]
                    || (coefficient.real > 0
                        && monomials[*column]
                            .iter()
                            .all(|&(v, power)| !variables[v].is_signed || power % 2 == 0))
            };
            variables[defined].is_signed &= !rows[row].iter().all(is_never_negative);
            formulas.push((defined, row));
        }
        let laws = in_floats(&system, variables.iter().copied());
        Self { system, laws, variables, derivatives, formulas }
    }

    /// The number of species and signed variables, which come first and are those that a state shows.
    pub(crate) fn reported(&self) -> usize {
        self.variables
            .partition_point(|variable| matches!(variable.role, Role::Species | Role::Signed))
    }

    pub(crate) fn indices(&self) -> Vec<i64> {
        self.variables.iter().map(|variable| variable.index).collect()
    }

    /// The flow at one value of its parameter, unless that divides by zero or takes the root of a negative number.
    pub(crate) fn at(&self, value: f64) -> Option<Self> {
        let (parameter, mut variables) = (self.reported(), self.variables.clone());
        let Variable { index, is_divisor, .. } = variables.remove(parameter);
        if (value == 0.0 && is_divisor) || (value < 0.0 && index > 1) {
            return None;
        }
        let coordinate = match index {
            1 => Disc::from_exact(&Rational::try_from(value).ok()?.into(), 64).centre(),
            _ if value == 0.0 => Disc::ZERO,
            _ => Disc::exponential((value.ln() / index as f64).into(), 128),
        };
        let shift = |variable: usize| variable - usize::from(variable > parameter);
        let term = |(monomial, coefficient): (Monomial, Coefficient)| {
            let power = monomial
                .iter()
                .find(|(variable, _)| *variable == parameter)
                .map_or(0, |pair| pair.1);
            let others = monomial.into_iter().filter(|(variable, _)| *variable != parameter);
            Some((
                others.map(|(variable, power)| (shift(variable), power)).collect(),
                coefficient * coordinate.power(power, 256)?.exact_centre()?,
            ))
        };
        let rows = self
            .system
            .terms()
            .into_iter()
            .map(|terms| terms.into_iter().map(term).collect())
            .collect::<Option<_>>()?;
        Some(Self::assemble(rows, variables, self.derivatives.iter().copied().map(shift).collect()))
    }

    /// Gives each formula the value that the other variables give it.
    pub(crate) fn fill_formulas(&self, point: &mut [f64]) {
        for &(variable, row) in &self.formulas {
            point[variable] = 0.0;
            point[variable] = self.laws.value(row, point).unwrap_or(f64::NAN);
        }
    }

    /// The values of the variables, from their coordinates.
    pub(crate) fn values(&self, point: &[Disc]) -> Vec<Disc> {
        point
            .iter()
            .zip(&self.variables)
            .map(|(x, variable)| x.power(variable.index, 192).unwrap_or_default())
            .collect()
    }

    pub(crate) fn floats(&self, point: &[Disc]) -> Vec<f64> {
        self.values(point).iter().map(|x| x.to_float().re).collect()
    }
}

/// The equations in floats, in the variables themselves and not in their roots.
pub(crate) fn in_floats(
    system: &Polynomials,
    variables: impl Iterator<Item = Variable>,
) -> SparseSystem<Floats> {
    let floats = system.to_system(Floats, |value| Disc::from_exact(value, 64).to_float().re);
    floats.with_denominators(variables.map(|variable| variable.index).collect())
}

/// The variable that this one is a root of, through any others, and the index of that root.
fn origin(roles: &[Role], mut variable: usize) -> Result<(usize, u64), Error> {
    let mut product = 1u64;
    while let Role::Root { base, index } =
        *roles.get(variable).ok_or(Error::Shape("a root has no base"))?
    {
        let index = u64::try_from(index)
            .ok()
            .filter(|index| *index > 1)
            .ok_or(Error::Shape("a root needs an index above 1"))?;
        (variable, product) = (base, product.checked_mul(index).ok_or(Error::PowerTooLarge)?);
    }
    Ok((variable, product))
}
