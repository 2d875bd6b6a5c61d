//! The equations on one face: some variables are zero, and the others are not.

use std::collections::BTreeSet;

use itertools::Itertools;
use mci_boxes::{Domain, Unknown};
use mci_certify::{AnalyticSystem, Disc, Polynomials, Relation};
use mci_numeric::{Floats, Function, SparseSystem};

use crate::budget::Budget;
use crate::description::{Role, Terms, renumber, variables_of};
use crate::piece::{Piece, Variable, in_floats};

#[derive(Clone)]
pub(crate) struct Face<'a> {
    pub(crate) flow: &'a Piece,
    pub(crate) is_zero: Vec<bool>,
    /// The variables of the system. They leave out the formulas that nothing needs any more.
    pub(crate) kept: Vec<usize>,
    /// Its polynomials are independent.
    pub(crate) system: AnalyticSystem,
    /// Whether it has a function, or an equation for one at zero, of which the search knows nothing.
    has_functions: bool,
    pub(crate) laws: SparseSystem<Floats>,
}

impl<'a> Face<'a> {
    /// No divisor may be among the zeros.
    pub(crate) fn new(flow: &'a Piece, is_zero: Vec<bool>) -> Self {
        let (mut rows, mut is_kept) = (
            flow.system.polynomials().terms(),
            is_zero.iter().map(|is_zero| !is_zero).collect_vec(),
        );
        let survives =
            |monomial: &[(usize, i64)]| monomial.iter().all(|(variable, _)| !is_zero[*variable]);
        rows.iter_mut().for_each(|row| row.retain(|(monomial, _)| survives(monomial)));
        let first_relation = rows.len();
        let mut relations = vec![None; first_relation];
        for relation in flow.system.relations() {
            let (function, value) =
                (relation.function(), relation.value().filter(|value| survives(value)).cloned());
            // The function's equation is a polynomial if its argument is zero, or if a logarithm is.
            let (monomial, constant) = match function.at_zero() {
                Some(constant) if !survives(relation.argument()) => (value.clone(), Some(constant)),
                None if value.is_none() => (Some(relation.argument().clone()), Some(1)),
                _ => (None, None),
            };
            relations.push(
                constant
                    .is_none()
                    .then(|| Relation::new(function, relation.argument().clone(), value)),
            );
            rows.push(
                monomial
                    .map(|monomial| (monomial, (-1).into()))
                    .into_iter()
                    .chain(constant.map(|constant| (Vec::new(), constant.into())))
                    .collect(),
            );
        }
        let held = |row: &Terms, relation: &Option<Relation>| {
            variables_of(row)
                .sorted()
                .dedup()
                .chain(relation.iter().flat_map(Relation::variables))
                .collect_vec()
        };
        let mut uses = vec![0; is_zero.len()];
        rows.iter()
            .zip(&relations)
            .flat_map(|(row, relation)| held(row, relation))
            .for_each(|variable| uses[variable] += 1);
        for &(formula, row) in flow.formulas.iter().rev() {
            let Variable { role, index, is_constrained, .. } = flow.variables[formula];
            if uses[formula] == 1
                && index == 1
                && !is_constrained
                && !matches!(role, Role::Function { function: Function::Ln, .. })
            {
                held(&std::mem::take(&mut rows[row]), &relations[row].take())
                    .into_iter()
                    .for_each(|variable| uses[variable] -= 1);
                is_kept[formula] = false;
            }
        }
        let kept = is_kept.iter().positions(|is_kept| *is_kept).collect_vec();
        let position = |variable: usize| kept.partition_point(|other| *other < variable);
        renumber(&mut rows, position);
        let relations =
            relations.iter().flatten().map(|relation| relation.renumbered(position)).collect_vec();
        let has_functions =
            !relations.is_empty() || rows[first_relation..].iter().any(|row| !row.is_empty());
        let system = Polynomials::from_terms(kept.len(), rows)
            .and_then(|polynomials| AnalyticSystem::new(polynomials.independent(), relations))
            .expect("renumbering keeps monomials in order");
        let laws = in_floats(&system, kept.iter().map(|&variable| flow.variables[variable]));
        Self { flow, is_zero, kept, system, has_functions, laws }
    }

    /// The same variables with other equations.
    pub(crate) fn with_system(&self, system: AnalyticSystem) -> Self {
        Self { laws: in_floats(&system, self.variables()), system, ..self.clone() }
    }

    /// Its equations, if all are polynomial.
    pub(crate) fn polynomials(&self) -> Option<&Polynomials> {
        self.system.relations().is_empty().then(|| self.system.polynomials())
    }

    /// Its variables for the branch and bound, given those of the piece that are known not to be zero.
    pub(crate) fn unknowns(&self, is_nonzero: impl Fn(usize) -> bool) -> Vec<Unknown> {
        let unknown = |(&k, variable): (&usize, Variable)| {
            let mut unknown = Unknown::default();
            unknown.domain = match (variable.is_signed, variable.is_divisor || is_nonzero(k)) {
                (true, true) => Domain::Nonzero,
                (true, false) => Domain::Real,
                (false, true) => Domain::Positive,
                (false, false) => Domain::NonNegative,
            };
            (unknown.denominator, unknown.is_auxiliary) =
                (variable.index, variable.role.is_defined());
            unknown.scale = variable
                .initial
                .map(f64::abs)
                .filter(|size| size.is_normal())
                .unwrap_or(unknown.scale);
            unknown
        };
        self.kept.iter().zip(self.variables()).map(unknown).collect()
    }

    /// The variables whose zeros the branch and bound leaves to smaller faces: those that are never negative,
    /// and those that divide an equation, which says nothing where they vanish.
    pub(crate) fn split_variables(&self) -> BTreeSet<usize> {
        let system = self.system.polynomials();
        let divides = |row: &Vec<(usize, _)>, variable: usize| {
            row.iter().all(|(column, _)| {
                system.monomials()[*column].iter().any(|(own, _)| *own == variable)
            })
        };
        let factors = system.matrix().rows().iter().flat_map(|row| {
            row.iter()
                .take(1)
                .flat_map(|(column, _)| &system.monomials()[*column])
                .map(|(variable, _)| *variable)
                .filter(move |variable| divides(row, *variable))
        });
        factors
            .chain(self.variables().positions(|variable| !variable.is_signed))
            .map(|k| self.kept[k])
            .collect()
    }

    /// Whether bounds leave room for a state in its closure, where these variables are not zero.
    pub(crate) fn may_have_state(
        &self,
        is_nonzero: impl Fn(usize) -> bool,
        budget: &mut Budget,
    ) -> bool {
        budget.lend(u64::MAX, |effort| {
            mci_boxes::may_have_root(&self.system, &self.unknowns(is_nonzero), effort)
        }) != Ok(false)
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = Variable> + Clone {
        self.kept.iter().map(|&variable| self.flow.variables[variable])
    }

    /// The position of the first parameter among its variables.
    pub(crate) fn first_parameter(&self) -> usize {
        self.kept.partition_point(|variable| *variable < self.flow.reported())
    }

    /// The face that holds a point of a scan, which gives the values of all variables.
    pub(crate) fn holding(flow: &'a Piece, point: &[f64]) -> Self {
        let is_zero = |(x, variable): (&f64, &Variable)| {
            *x == 0.0
                && !variable.is_signed
                && (!variable.is_divisor || variable.is_border)
                && variable.role != Role::Parameter
        };
        Self::new(flow, point.iter().zip(&flow.variables).map(is_zero).collect())
    }

    /// The variables less the equations.
    pub(crate) fn freedom(&self) -> isize {
        self.kept.len() as isize - self.system.equations() as isize
    }

    pub(crate) fn used_variables(&self) -> Vec<usize> {
        let of_polynomials =
            self.system.polynomials().monomials().iter().flatten().map(|(variable, _)| *variable);
        of_polynomials
            .chain(self.system.relations().iter().flat_map(Relation::variables))
            .map(|variable| self.kept[variable])
            .sorted()
            .dedup()
            .collect()
    }

    pub(crate) fn is_linear(&self) -> bool {
        let is_variable = |(variable, power): (usize, i64)| {
            power == self.flow.variables[self.kept[variable]].index
        };
        !self.has_functions
            && self
                .system
                .polynomials()
                .monomials()
                .iter()
                .all(|monomial| monomial.len() < 2 && monomial.iter().copied().all(is_variable))
    }

    /// Whether the equations are linear, and no denominator that is left out can vanish inside the face.
    pub(crate) fn is_convex(&self) -> bool {
        let is_harmless = |&(formula, _): &(usize, usize)| {
            !(self.flow.variables[formula].is_signed && self.flow.variables[formula].is_divisor)
                || self.is_zero[formula]
                || self.kept.binary_search(&formula).is_ok()
        };
        self.is_linear() && self.flow.formulas.iter().all(is_harmless)
    }

    /// Whether every solution can move: some variable is in no equation, but for those that merely give another its value.
    pub(crate) fn has_free_variable(&self) -> bool {
        let Some(polynomials) = self.polynomials() else {
            return self.used_variables().len() < self.kept.len();
        };
        let (mut rows, mut is_solved) = (polynomials.terms(), vec![false; self.kept.len()]);
        loop {
            let mut uses = vec![0; self.kept.len()];
            rows.iter()
                .flatten()
                .flat_map(|(monomial, _)| monomial)
                .for_each(|(variable, _)| uses[*variable] += 1);
            if uses.iter().zip(&is_solved).any(|(uses, is_solved)| *uses == 0 && !is_solved) {
                return true;
            }
            let solved = rows.extract_if(.., |row| {
                row.iter()
                    .flat_map(|(monomial, _)| monomial)
                    .find(|(variable, _)| uses[*variable] == 1)
                    .map(|(variable, _)| is_solved[*variable] = true)
                    .is_some()
            });
            if solved.count() == 0 {
                return false;
            }
        }
    }

    /// All coordinates of a point of the face.
    pub(crate) fn lift(&self, point: &[Disc], bits: u64) -> Option<Vec<Disc>> {
        let mut lifted = vec![Disc::ZERO; self.is_zero.len()];
        let system = std::cell::LazyCell::new(|| self.flow.system.rounded(bits));
        self.kept
            .iter()
            .zip(point)
            .for_each(|(variable, x)| lifted[*variable] = x.clone().real_part());
        for &(formula, row) in self.flow.formulas.iter().filter(|(formula, _)| {
            !self.is_zero[*formula] && self.kept.binary_search(formula).is_err()
        }) {
            lifted[formula] = system
                .value(row, &lifted)
                .filter(|x| x.excludes_zero() || !self.flow.variables[formula].is_divisor)?;
        }
        Some(lifted)
    }

    /// The same in floats, for the values of the variables.
    pub(crate) fn lift_floats(&self, point: &[f64]) -> Vec<f64> {
        let mut lifted = vec![0.0; self.is_zero.len()];
        self.kept.iter().zip(point).for_each(|(variable, x)| lifted[*variable] = *x);
        self.flow.fill_formulas(&mut lifted);
        lifted
    }

    pub(crate) fn restrict(&self, lifted: &[f64]) -> Vec<f64> {
        self.kept.iter().map(|&variable| lifted[variable]).collect()
    }
}
