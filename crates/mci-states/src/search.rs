//! The faces of the orthant on which the signs allow a steady state.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use mci_homotopy::Progress;

use crate::budget::{Budget, Exhausted, terms};
use crate::description::Role;
use crate::face::Face;
use crate::piece::Piece;
use crate::vanishing::{Sign, vanishing};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Undecided,
    Zero,
    Nonzero,
}

/// In the closure of a face, some species are zero at an isolated state only in one of these patterns.
pub(crate) struct Restriction {
    /// The zeros of that face.
    pub(crate) outer: Vec<bool>,
    pub(crate) species: Vec<usize>,
    pub(crate) patterns: Vec<Vec<bool>>,
}

/// Gives what is known of the isolated states in the closure of a face.
pub(crate) type Restrict<'r> = &'r mut dyn FnMut(&Face, &mut Budget) -> Vec<Restriction>;

impl Restriction {
    /// The patterns that fit a node.
    fn fitting(&self, node: &[Status]) -> Vec<&Vec<bool>> {
        let fits = |pattern: &&Vec<bool>| {
            self.species.iter().zip(*pattern).all(|(k, is_zero)| {
                node[*k] != if *is_zero { Status::Nonzero } else { Status::Zero }
            })
        };
        self.patterns.iter().filter(fits).collect()
    }

    fn rules_out(&self, is_zero: &[bool]) -> bool {
        let is_same =
            |pattern: &Vec<bool>| self.species.iter().map(|k| &is_zero[*k]).eq(pattern.iter());
        encloses(&self.outer, is_zero) && !self.patterns.iter().any(is_same)
    }
}

/// A search that can be taken up again with a new budget.
pub(crate) struct Search<'a> {
    flow: &'a Piece,
    /// The largest faces come first, and those where a variable of either sign is zero come last.
    queue: BinaryHeap<Reverse<(usize, usize, Vec<Status>)>>,
    /// The zeros of the faces whose states form a convex set, which takes in those of their boundaries.
    convex: Vec<Vec<bool>>,
    restrictions: Vec<Restriction>,
    found: u64,
    /// Whether bounds are propagated at each face, which pays only where the faces are many.
    pub(crate) prunes: bool,
}

/// Whether the second face lies in the closure of the first, given their zeros.
pub(crate) fn encloses(outer: &[bool], inner: &[bool]) -> bool {
    outer.iter().zip(inner).all(|(outer, inner)| !outer || *inner)
}

fn zeros(node: &[Status]) -> Vec<bool> {
    node.iter().map(|status| *status == Status::Zero).collect()
}

/// The monomials that must vanish where these variables do.
fn forced(flow: &Piece, is_zero: &[bool], budget: &mut Budget) -> Result<Vec<usize>, Exhausted> {
    let sign = |monomial: &Vec<(usize, i64)>| match monomial {
        _ if monomial.iter().any(|(variable, _)| is_zero[*variable]) => Sign::Zero,
        _ if monomial
            .iter()
            .any(|&(variable, power)| flow.variables[variable].is_signed && power % 2 != 0) =>
        {
            Sign::Any
        }
        _ => Sign::NotNegative,
    };
    let system = flow.system.polynomials();
    vanishing(system, &system.monomials().iter().map(sign).collect_vec(), budget)
}

/// The zeros of a face that the signs allow, from some of them. Where there is a choice, the least `size` goes.
pub(crate) fn completed(
    flow: &Piece,
    mut is_zero: Vec<bool>,
    size: &[f64],
    budget: &mut Budget,
) -> Option<Vec<bool>> {
    loop {
        let columns = forced(flow, &is_zero, budget).ok()?;
        if columns.is_empty() {
            return Some(is_zero);
        }
        for monomial in
            columns.into_iter().map(|column| &flow.system.polynomials().monomials()[column])
        {
            let candidates = monomial
                .iter()
                .map(|(variable, _)| *variable)
                .filter(|variable| !flow.variables[*variable].is_divisor);
            let least = candidates
                .min_by(|&x, &y| is_zero[y].cmp(&is_zero[x]).then(size[x].total_cmp(&size[y])))?;
            is_zero[least] = true;
        }
    }
}

impl<'a> Search<'a> {
    pub(crate) fn new(flow: &'a Piece) -> Self {
        let root = flow.variables.iter().map(|variable| {
            if variable.is_divisor || variable.role == Role::Parameter {
                Status::Nonzero
            } else {
                Status::Undecided
            }
        });
        Self {
            flow,
            queue: [Reverse((0, 0, root.collect()))].into(),
            convex: Vec::new(),
            restrictions: Vec::new(),
            found: 0,
            prunes: false,
        }
    }

    /// Whether every face has been found or ruled out.
    pub(crate) fn is_finished(&self) -> bool {
        self.queue.is_empty()
    }

    /// Whether a face is known to hold no isolated state.
    pub(crate) fn rules_out(&self, is_zero: &[bool]) -> bool {
        self.restrictions.iter().any(|restriction| restriction.rules_out(is_zero))
    }

    /// The next faces, as far as the budget goes. With restrictions, it passes over those that hold only families.
    pub(crate) fn faces(
        &mut self,
        mut restrict: Option<Restrict>,
        budget: &mut Budget,
    ) -> Vec<Face<'a>> {
        let mut faces = Vec::new();
        while let Some(Reverse((.., mut node))) = self.queue.pop() {
            budget.monitor.report(Progress::new("faces found", self.found, None));
            match self.advance(&mut node, &mut restrict, budget) {
                Ok(face) => faces.extend(face),
                Err(Exhausted) => {
                    self.push(node);
                    break;
                }
            }
        }
        faces
    }

    fn push(&mut self, node: Vec<Status>) {
        let zeros =
            node.iter().zip(&self.flow.variables).filter(|(status, _)| **status == Status::Zero);
        self.queue.push(Reverse((
            zeros.clone().filter(|(_, variable)| variable.is_signed).count(),
            zeros.count(),
            node,
        )));
    }

    /// One node for each candidate, in which it is the first of them to be zero.
    fn branch(&mut self, node: &mut [Status], candidates: &[usize]) {
        for &variable in candidates {
            node[variable] = Status::Zero;
            self.push(node.to_vec());
            node[variable] = Status::Nonzero;
        }
    }

    /// Decides the species on which all fitting patterns agree, and says whether each restriction has one.
    fn obeys_restrictions(&self, node: &mut [Status]) -> bool {
        let is_zero = zeros(node);
        self.restrictions.iter().filter(|known| encloses(&known.outer, &is_zero)).all(|known| {
            let fitting = known.fitting(node);
            for (k, variable) in known.species.iter().enumerate() {
                if let Ok(is_zero) = fitting.iter().map(|pattern| pattern[k]).all_equal_value() {
                    node[*variable] = if is_zero { Status::Zero } else { Status::Nonzero };
                }
            }
            !fitting.is_empty()
        })
    }

    /// Takes in what is new about a face, and says whether there is any.
    fn learn(&mut self, face: &Face, restrict: Restrict, budget: &mut Budget) -> bool {
        let mut found = restrict(face, budget);
        found.retain(|new| {
            !self.restrictions.iter().any(|known| {
                (&known.species, &known.patterns) == (&new.species, &new.patterns)
                    && encloses(&known.outer, &new.outer)
            })
        });
        let is_new = !found.is_empty();
        self.restrictions.extend(found);
        is_new
    }

    fn face(&self, node: &[Status], budget: &mut Budget) -> Result<Face<'a>, Exhausted> {
        budget.spend(3000 * terms(self.flow.system.polynomials()) + 20 * node.len().pow(2))?;
        Ok(Face::new(self.flow, zeros(node)))
    }

    /// Sets what must be zero, until the node is ruled out, branches, or is a face.
    fn advance(
        &mut self,
        node: &mut [Status],
        restrict: &mut Option<Restrict>,
        budget: &mut Budget,
    ) -> Result<Option<Face<'a>>, Exhausted> {
        let (flow, monomials) = (self.flow, self.flow.system.polynomials().monomials());
        if let Some(restrict) = restrict.as_mut().filter(|_| !node.contains(&Status::Zero)) {
            self.learn(&self.face(node, budget)?, restrict, budget);
        }
        let face = loop {
            budget.spend(self.restrictions.len() * node.len())?;
            let is_allowed = self.obeys_restrictions(node);
            let is_zero = zeros(node);
            if !is_allowed || self.convex.iter().any(|outer| encloses(outer, &is_zero)) {
                return Ok(None);
            }
            let undecided = |column: usize| {
                monomials[column]
                    .iter()
                    .map(|(variable, _)| *variable)
                    .filter(|variable| node[*variable] == Status::Undecided)
                    .collect_vec()
            };
            let choices = forced(flow, &is_zero, budget)?
                .into_iter()
                .map(undecided)
                .sorted_by_key(Vec::len)
                .collect_vec();
            match choices.first().map(Vec::len) {
                None => {
                    let face = self.face(node, budget)?;
                    if !restrict
                        .as_mut()
                        .is_some_and(|restrict| self.learn(&face, restrict, budget))
                    {
                        break face;
                    }
                }
                Some(1) => choices
                    .iter()
                    .filter(|choice| choice.len() == 1)
                    .for_each(|choice| node[choice[0]] = Status::Zero),
                Some(0) => return Ok(None),
                Some(_) => {
                    if let Some(restrict) = restrict
                        && self.learn(&self.face(node, budget)?, restrict, budget)
                    {
                        continue;
                    }
                    self.branch(node, &choices[0]);
                    return Ok(None);
                }
            }
        };
        if self.prunes && !face.may_have_state(|variable| node[variable] == Status::Nonzero, budget)
        {
            return Ok(None);
        } else if face.is_convex() {
            self.convex.push(face.is_zero.clone());
        } else {
            // A variable in no equation is free, so a state where it is zero lies at the end of a family.
            let (used, split, variables) =
                (face.used_variables(), face.split_variables(), &flow.variables);
            let candidates = used
                .into_iter()
                .filter(|variable| node[*variable] == Status::Undecided)
                // Only the branch and bound can settle a face with functions, and that covers most zeros.
                .filter(|variable| face.polynomials().is_some() || split.contains(variable))
                .sorted_by_key(|variable| variables[*variable].is_signed);
            self.branch(node, &candidates.collect_vec());
        }
        self.found += 1;
        Ok(Some(face))
    }
}
