//! The equations on one face: some variables are zero, and the others are not.

use std::collections::BTreeSet;

use itertools::Itertools;
use mci_certify::{Disc, Monomial, Polynomials};
use mci_homotopy::Coefficient;
use mci_numeric::{Floats, SparseSystem};

use crate::flow::{Flow, Variable, in_floats};

#[derive(Clone)]
pub(crate) struct Face<'a> {
    pub(crate) flow: &'a Flow,
    pub(crate) is_zero: Vec<bool>,
    /// The variables of the system. They leave out the denominators that nothing is divided by any more.
    pub(crate) kept: Vec<usize>,
    /// Its equations are independent.
    pub(crate) system: Polynomials,
    pub(crate) laws: SparseSystem<Floats>,
}

fn variables_of(terms: &[(Monomial, Coefficient)]) -> BTreeSet<usize> {
    terms.iter().flat_map(|(monomial, _)| monomial).map(|(variable, _)| *variable).collect()
}

impl<'a> Face<'a> {
    /// No divisor may be among the zeros.
    pub(crate) fn new(flow: &'a Flow, is_zero: Vec<bool>) -> Self {
        let (mut rows, mut is_kept) =
            (flow.system.terms(), is_zero.iter().map(|is_zero| !is_zero).collect_vec());
        let mut uses = vec![0; is_zero.len()];
        for row in &mut rows {
            row.retain(|(monomial, _)| monomial.iter().all(|(variable, _)| !is_zero[*variable]));
            variables_of(row).into_iter().for_each(|variable| uses[variable] += 1);
        }
        for &(formula, row) in flow.formulas.iter().rev() {
            if uses[formula] == 1
                && flow.variables[formula].is_divisor
                && flow.variables[formula].index == 1
            {
                variables_of(&std::mem::take(&mut rows[row]))
                    .into_iter()
                    .for_each(|variable| uses[variable] -= 1);
                is_kept[formula] = false;
            }
        }
        let kept = is_kept.iter().positions(|is_kept| *is_kept).collect_vec();
        for (variable, _) in rows.iter_mut().flatten().flat_map(|(monomial, _)| monomial) {
            *variable = kept.partition_point(|other| other < variable);
        }
        let system = Polynomials::from_terms(kept.len(), rows)
            .expect("renumbering keeps monomials in order")
            .independent();
        let laws = in_floats(&system, kept.iter().map(|&variable| flow.variables[variable]));
        Self { flow, is_zero, kept, system, laws }
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = Variable> + Clone {
        self.kept.iter().map(|&variable| self.flow.variables[variable])
    }

    /// The variables less the equations.
    pub(crate) fn freedom(&self) -> isize {
        self.kept.len() as isize - self.system.matrix().rows().len() as isize
    }

    pub(crate) fn used_variables(&self) -> Vec<usize> {
        self.system
            .monomials()
            .iter()
            .flatten()
            .map(|(variable, _)| self.kept[*variable])
            .sorted()
            .dedup()
            .collect()
    }

    pub(crate) fn is_linear(&self) -> bool {
        let is_variable = |(variable, power): (usize, i64)| {
            power == self.flow.variables[self.kept[variable]].index
        };
        self.system
            .monomials()
            .iter()
            .all(|monomial| monomial.len() < 2 && monomial.iter().copied().all(is_variable))
    }

    /// Whether the equations are linear, and no denominator that is left out can vanish inside the face.
    pub(crate) fn is_convex(&self) -> bool {
        let is_harmless = |&(formula, _): &(usize, usize)| {
            !self.flow.variables[formula].is_signed
                || self.is_zero[formula]
                || self.kept.binary_search(&formula).is_ok()
        };
        self.is_linear() && self.flow.formulas.iter().all(is_harmless)
    }

    /// Whether every solution can move: some variable is in no equation, but for those that merely give another its value.
    pub(crate) fn has_free_variable(&self) -> bool {
        let (mut rows, mut is_solved) = (self.system.terms(), vec![false; self.kept.len()]);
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
            lifted[formula] = system.value(row, &lifted).filter(Disc::excludes_zero)?;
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
