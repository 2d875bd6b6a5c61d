//! The smooth pieces of equations with steps. Each point belongs to exactly one.
//!
//! The steps are decided one by one, the outermost first. A decision adds the distance
//! from its border as a variable that is positive where the step is 1, and not negative where it is 0.

use std::borrow::Cow;
use std::collections::BTreeMap;

use itertools::Itertools;
use mci_homotopy::{Coefficient, Progress};

use crate::budget::Budget;
use crate::description::{Description, Role, Terms, renumber, variables_of};
use crate::face::Face;
use crate::piece::Piece;

/// More pieces than this would leave no effort for any of them.
const MOST_PIECES: usize = 2000;

pub(crate) struct Pieces<'a> {
    pub(crate) found: Cow<'a, [Piece]>,
    /// Whether every other piece is ruled out.
    pub(crate) are_all: bool,
}

/// The equations after some decisions.
pub(crate) struct Branch<'a> {
    description: &'a Description,
    decisions: &'a [(usize, bool)],
    rows: Vec<Terms>,
}

impl<'a> Branch<'a> {
    pub(crate) fn new(description: &'a Description, decisions: &'a [(usize, bool)]) -> Self {
        let decision = |variable: usize| {
            decisions.iter().find(|(step, _)| *step == variable).map(|(_, holds)| *holds)
        };
        let mut rows = description.rows.clone();
        for row in &mut rows {
            row.retain(|(monomial, _)| {
                monomial.iter().all(|(variable, _)| decision(*variable) != Some(false))
            });
            row.iter_mut().for_each(|(monomial, _)| {
                monomial.retain(|(variable, _)| decision(*variable).is_none())
            });
            // The branch that applies where a step is 0 cancels where it is 1.
            let mut sums = BTreeMap::<_, Coefficient>::new();
            row.drain(..).for_each(|(monomial, value)| *sums.entry(monomial).or_default() += value);
            row.extend(sums.into_iter().filter(|(_, sum)| sum.real != 0));
        }
        Self { description, decisions, rows }
    }

    /// The distance from the border of a decision, without its own variable.
    fn distance(&self, &(step, holds): &(usize, bool)) -> Terms {
        let Role::Step { argument, is_negative } = self.description.roles[step] else {
            return Vec::new();
        };
        let terms = self.rows[self.description.definition(argument)]
            .iter()
            .filter(|(monomial, _)| *monomial != [(argument, 1)]);
        terms
            .map(|(monomial, value)| {
                (monomial.clone(), if holds == is_negative { -value } else { value.clone() })
            })
            .collect()
    }

    /// Whether each variable is needed for these, through any definitions.
    fn needed(&self, variables: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let (roles, mut pending) = (&self.description.roles, variables.into_iter().collect_vec());
        let mut is_needed = vec![false; roles.len()];
        while let Some(variable) = pending.pop() {
            if !std::mem::replace(&mut is_needed[variable], true) && roles[variable].is_defined() {
                pending.extend(
                    variables_of(&self.rows[self.description.definition(variable)])
                        .chain(roles[variable].argument()),
                );
            }
        }
        is_needed
    }

    fn is_step(&self, variable: usize) -> bool {
        matches!(self.description.roles[variable], Role::Step { .. })
    }

    fn has_step(&self, variables: impl IntoIterator<Item = usize>) -> bool {
        self.needed(variables)
            .into_iter()
            .positions(|is_needed| is_needed)
            .any(|variable| self.is_step(variable))
    }

    /// The variables that matter although no equation may hold them.
    fn wanted(&self) -> impl Iterator<Item = usize> {
        let Description { roles, derivatives, divisors, .. } = self.description;
        roles
            .iter()
            .positions(|role| *role == Role::Amount)
            .chain(derivatives.iter().chain(divisors).copied())
    }

    fn equations(&self) -> &[Terms] {
        &self.rows[..self.description.definition(self.description.free())]
    }

    /// A step that matters whatever the others are, and whose own formula has none left. A step inside
    /// a branch must wait, since its formula may be undefined where the branch does not apply.
    pub(crate) fn next_step(&self) -> Option<usize> {
        let Description { roles, .. } = self.description;
        let (mut step, mut is_seen) = (None, vec![false; roles.len()]);
        let mut pending = self
            .equations()
            .iter()
            .map(|row| variables_of(row).collect_vec())
            .chain([self.wanted().collect()])
            .rev()
            .collect_vec();
        while let Some(variables) = pending.pop() {
            if let Some(&first) = variables
                .iter()
                .filter(|v| self.is_step(**v) && step.is_none_or(|step| **v < step))
                .min()
            {
                (step, pending) = (Some(first), vec![Vec::from_iter(roles[first].argument())]);
                is_seen.fill(false);
                continue;
            }
            for variable in variables
                .into_iter()
                .filter(|v| roles[*v].is_defined() && !std::mem::replace(&mut is_seen[*v], true))
            {
                pending.push(
                    variables_of(&self.rows[self.description.definition(variable)])
                        .chain(roles[variable].argument())
                        .collect(),
                );
            }
        }
        step
    }

    /// The equations in which no step is left, with the borders. If that is all of them, it is a piece.
    pub(crate) fn decided(&self) -> Description {
        let Description { roles, derivatives, divisors, initial, .. } = self.description;
        let mut rows = self
            .equations()
            .iter()
            .filter(|row| !self.has_step(variables_of(row)))
            .cloned()
            .collect_vec();
        let distances = self.decisions.iter().map(|decision| self.distance(decision)).collect_vec();
        let wanted = self.wanted().filter(|variable| !self.has_step([*variable]));
        let is_kept = self.needed(
            rows.iter()
                .chain(&distances)
                .flat_map(variables_of)
                .chain(wanted)
                .chain(0..self.description.free()),
        );
        let kept = is_kept.iter().positions(|is_kept| *is_kept).collect_vec();
        let position = |variable: usize| kept.partition_point(|other| *other < variable);
        let has_all = rows.len() == self.equations().len()
            && derivatives.iter().all(|variable| is_kept[*variable]);
        rows.extend(
            kept[self.description.free()..]
                .iter()
                .map(|variable| self.rows[self.description.definition(*variable)].clone()),
        );
        let first_border = rows.len();
        rows.extend(distances);
        renumber(&mut rows, position);
        rows[first_border..]
            .iter_mut()
            .zip(kept.len()..)
            .for_each(|(row, own)| row.push((vec![(own, 1)], (-1).into())));
        let role = |variable: &usize| {
            let mut role = roles[*variable];
            role.argument_mut().into_iter().for_each(|argument| *argument = position(*argument));
            role
        };
        let strict = self.decisions.iter().positions(|(_, holds)| *holds).map(|k| kept.len() + k);
        Description {
            rows,
            roles: kept
                .iter()
                .map(role)
                .chain(self.decisions.iter().map(|_| Role::Amount))
                .collect(),
            derivatives: derivatives
                .iter()
                .filter(|_| has_all)
                .map(|variable| position(*variable))
                .collect(),
            divisors: divisors
                .iter()
                .filter(|variable| is_kept[**variable])
                .map(|variable| position(*variable))
                .chain(strict)
                .collect(),
            initial: initial.clone(),
            borders: self.decisions.len(),
        }
    }
}

pub(crate) fn split(description: &Description, budget: &mut Budget) -> Pieces<'static> {
    let size: usize = description.rows.iter().map(Vec::len).sum();
    let (mut found, mut pending) = (Vec::new(), vec![Vec::new()]);
    while let Some(decisions) = pending.pop() {
        budget.monitor.report(Progress::new("pieces found", found.len() as u64, None));
        let branch = Branch::new(description, &decisions);
        let (Ok(()), Ok(piece), true) =
            (budget.spend(10_000 * size), Piece::new(&branch.decided()), found.len() < MOST_PIECES)
        else {
            return Pieces { found: found.into(), are_all: false };
        };
        if Face::new(&piece, vec![false; piece.variables.len()]).may_have_state(|_| false, budget) {
            match branch.next_step() {
                Some(step) => pending
                    .extend([true, false].map(|holds| [&decisions[..], &[(step, holds)]].concat())),
                None => found.push(piece),
            }
        }
    }
    Pieces { found: found.into(), are_all: true }
}
