//! Smooth differential equations, with each root folded into the variable under it.

use std::collections::BTreeMap;

use itertools::Itertools;
use malachite::Rational;
use malachite::base::num::arithmetic::traits::CheckedLcm;
use mci_certify::{AnalyticSystem, Disc, Monomial, Polynomials, Relation};
use mci_homotopy::Coefficient;
use mci_numeric::{Floats, Function, Pairs, Reals, SparseSystem};

use crate::description::{Description, Role, Terms};
use crate::error::Error;

const LARGEST_POWER: u64 = 1 << 56;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable {
    pub(crate) role: Role,
    pub(crate) is_signed: bool,
    /// Whether it is never zero.
    pub(crate) is_divisor: bool,
    /// Whether it is a formula that must not be negative, although its form would allow that.
    pub(crate) is_constrained: bool,
    /// Whether it is the distance from a border of the piece.
    pub(crate) is_border: bool,
    /// The coordinate is this root of the variable, so that all its powers are whole.
    pub(crate) index: i64,
    pub(crate) initial: Option<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub(crate) system: AnalyticSystem,
    pub(crate) laws: SparseSystem<Floats>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) derivatives: Vec<usize>,
    /// The variable and the equation of each formula, after those of the formulas in it.
    pub(crate) formulas: Vec<(usize, usize)>,
}

impl Piece {
    pub(crate) fn new(description: &Description) -> Result<Self, Error> {
        let Description { rows, roles, derivatives, divisors, initial, borders } = description;
        let (n, free) = (roles.len(), description.free());
        let is_root = |variable: usize| matches!(roles[variable], Role::Root { .. });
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
        let definitions = (free..n)
            .filter(|v| !matches!(roles[*v], Role::Root { .. } | Role::Function { .. }))
            .map(|v| &rows[description.definition(v)]);
        let rows = rows[..description.definition(free)].iter().chain(definitions);
        let rows = rows.map(|terms| terms.iter().cloned().map(fold).collect()).try_collect()?;
        let monomial = |variable: usize| vec![(position(variable), indices[variable] as i64)];
        let relation = |variable: usize| match roles[variable] {
            Role::Function { function, argument } => {
                Some(Relation::new(function, monomial(argument), Some(monomial(variable))))
            }
            _ => None,
        };
        let variable = |&v: &usize| Variable {
            role: roles[v],
            is_signed: !matches!(roles[v], Role::Species | Role::Amount) && indices[v] == 1,
            is_divisor: false,
            is_constrained: false,
            is_border: v >= n - borders,
            index: indices[v] as i64,
            initial: initial.get(v).copied().flatten(),
        };
        let mut variables = kept.iter().map(variable).collect_vec();
        divisors.iter().for_each(|&divisor| variables[position(divisor)].is_divisor = true);
        for (variable, role) in roles.iter().enumerate() {
            let positive = match *role {
                Role::Function { function: Function::Ln, argument } => {
                    &mut variables[position(argument)]
                }
                Role::Function { function, .. } if function.is_positive() => {
                    &mut variables[position(variable)]
                }
                _ => continue,
            };
            (positive.is_signed, positive.is_divisor) = (false, true);
        }
        Ok(Self::assemble(
            rows,
            (0..n).filter_map(relation).collect(),
            variables,
            derivatives.iter().copied().map(position).collect(),
        ))
    }

    fn assemble(
        rows: Vec<Terms>,
        relations: Vec<Relation>,
        mut variables: Vec<Variable>,
        derivatives: Vec<usize>,
    ) -> Self {
        let system = Polynomials::from_terms(variables.len(), rows)
            .expect("folding keeps monomials in order");
        for &(variable, power) in system.monomials().iter().flatten() {
            variables[variable].is_divisor |= power < 0;
        }
        let (rows, monomials) = (system.matrix().rows(), system.monomials());
        let (functions, polynomial): (Vec<_>, Vec<_>) = (0..variables.len())
            .filter(|v| variables[*v].role.is_defined())
            .partition(|v| matches!(variables[*v].role, Role::Function { .. }));
        let of_polynomials = polynomial.into_iter().rev().zip((0..rows.len()).rev());
        let mut pending = of_polynomials
            .chain(functions.into_iter().zip(rows.len()..))
            .sorted()
            .rev()
            .collect_vec();
        let mut formulas = Vec::new();
        while !pending.is_empty() {
            let uses = |&(defined, row): &(usize, usize), other: usize| {
                other != defined
                    && match rows.get(row) {
                        Some(row) => row
                            .iter()
                            .any(|(column, _)| monomials[*column].iter().any(|(v, _)| *v == other)),
                        None => relations[row - rows.len()].variables().contains(&other),
                    }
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
            let has_sign = match variables[defined].role {
                Role::Function { function, .. } => function.is_positive(),
                _ => rows[row].iter().all(is_never_negative),
            };
            let variable = &mut variables[defined];
            (variable.is_constrained, variable.is_signed) =
                (!variable.is_signed && !has_sign, variable.is_signed && !has_sign);
            formulas.push((defined, row));
        }
        let system =
            AnalyticSystem::new(system, relations).expect("relations are in the same variables");
        let laws = in_floats(&system, variables.iter().copied());
        Self { system, laws, variables, derivatives, formulas }
    }

    /// Some equations in some of its variables, with no dynamics and no formulas.
    pub(crate) fn part(&self, variables: &[usize], system: AnalyticSystem) -> Self {
        let variables = variables.iter().map(|k| self.variables[*k]).collect_vec();
        let laws = in_floats(&system, variables.iter().copied());
        Self { system, laws, variables, derivatives: Vec::new(), formulas: Vec::new() }
    }

    /// The number of species and signed variables, which come first and are those that a state shows.
    pub(crate) fn reported(&self) -> usize {
        self.variables
            .partition_point(|variable| matches!(variable.role, Role::Species | Role::Signed))
    }

    pub(crate) fn indices(&self) -> Vec<i64> {
        self.variables.iter().map(|variable| variable.index).collect()
    }

    /// The flow at one value of one of its parameters, unless that divides by zero or takes the root of a negative number.
    pub(crate) fn at(&self, which: usize, value: f64) -> Option<Self> {
        let (parameter, mut variables) = (self.reported() + which, self.variables.clone());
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
            .polynomials()
            .terms()
            .into_iter()
            .map(|terms| terms.into_iter().map(term).collect())
            .collect::<Option<_>>()?;
        let relations =
            self.system.relations().iter().map(|relation| relation.renumbered(shift)).collect();
        Some(Self::assemble(
            rows,
            relations,
            variables,
            self.derivatives.iter().copied().map(shift).collect(),
        ))
    }

    /// Gives each formula the value that the other variables give it.
    pub(crate) fn fill_formulas(&self, point: &mut [f64]) {
        for &(variable, row) in &self.formulas {
            point[variable] = 0.0;
            point[variable] = self.laws.value(row, point).unwrap_or(f64::NAN);
        }
    }

    /// Whether a point may lie on a border with another piece.
    pub(crate) fn is_on_border(&self, point: &[Disc]) -> bool {
        let is_at = |(variable, x): (&Variable, &Disc)| {
            variable.is_border && variable.is_constrained && !x.excludes_zero()
        };
        self.variables.iter().zip(point).any(is_at)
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
    system: &AnalyticSystem,
    variables: impl Iterator<Item = Variable>,
) -> SparseSystem<Floats> {
    let floats = system.to_system(Floats, |value| Disc::from_exact(value, 64).to_float().re);
    floats.with_denominators(variables.map(|variable| variable.index).collect())
}

/// The same with twice the precision.
pub(crate) fn in_pairs(
    system: &AnalyticSystem,
    variables: impl Iterator<Item = Variable>,
) -> SparseSystem<Pairs> {
    let pair = |value: &Coefficient| {
        let disc = Disc::from_exact(value, 128);
        let high = Some(disc.to_float()).filter(|high| high.is_finite()).unwrap_or_default();
        Pairs.number(high.re) + disc.minus(&Disc::from_float(high, 0), 128).to_float().re
    };
    system
        .to_system(Pairs, pair)
        .with_denominators(variables.map(|variable| variable.index).collect())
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
