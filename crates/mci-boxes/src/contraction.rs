//! What becomes of one node: it is narrowed by each contractor in turn, and then ends or is split.

use crate::branching::split;
use crate::extent::Extent;
use crate::newton::{Isolated, Newton};
use crate::node::{Node, centre};
use crate::problem::Problem;
use crate::propagation::propagate;
use crate::relaxation::tighten;
use crate::work::{Empty, Work};

/// The most rounds of all contractors that a node gets before it is split.
const ROUNDS: usize = 24;

/// A box that is narrower in a logarithm than this is left to Newton's method.
const NARROW: f64 = 1e-2;

/// How nodes are narrowed and split.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Strategy {
    /// Cheap nodes, split at the few variables that decide the others.
    Bisection,
    /// Linear programs at each node, split at the ratios of terms.
    Cuts,
}

pub(crate) enum Fate {
    /// It has no root but perhaps this one.
    Root(Isolated),
    /// Each root that it has lies on a continuum.
    Smooth(Vec<Extent>),
    /// It is tiny, and neither empty nor known to have one root.
    Undecided(Vec<Extent>),
    Split(Box<[Node; 2]>),
}

/// Propagation through the equations as they are given, and as they are reduced on the node.
pub(crate) fn reduce_and_propagate(
    problem: &Problem,
    node: &mut Node,
    by_upper_bounds: bool,
    work: &mut Work,
) -> Result<(), Empty> {
    let Node { extents, basis, .. } = node;
    let size = |m: usize| {
        Some(extents[m].moduli().high())
            .filter(|high| by_upper_bounds && high.is_finite())
            .unwrap_or_else(|| centre(extents[m]))
    };
    basis.reduce(problem, size, work);
    propagate(problem, node, work)
}

pub(crate) fn process(
    problem: &Problem,
    mut node: Node,
    strategy: Strategy,
    pivotal: &[usize],
    work: &mut Work,
) -> Result<Fate, Empty> {
    let n = problem.variables.len();
    let (mut loosest, mut is_regular) = (None, false);
    work.add(2000 + 10 * node.extents.len());
    propagate(problem, &mut node, work)?;
    for _ in 0..ROUNDS {
        let before = node.extents[..n].to_vec();
        reduce_and_propagate(problem, &mut node, false, work)?;
        is_regular = contract(problem, &mut node, false, work)?;
        if is_regular && problem.freedom() > 0 {
            return Ok(Fate::Smooth(node.extents));
        }
        let is_wide = |v: &usize| {
            node.extents[*v].definite().is_some_and(|(_, range)| range.width() > NARROW)
        };
        loosest = None;
        if strategy == Strategy::Cuts
            && !(is_regular && node.has_shrunk(problem, &before))
            && problem.unknowns.iter().any(is_wide)
        {
            loosest = tighten(problem, &mut node, work)?;
        }
        if work.is_over()
            || !node.has_shrunk(problem, &before)
            || (is_regular && !problem.unknowns.iter().any(|v| is_wide_or_vague(node.extents[*v])))
        {
            break;
        }
    }
    if let Some(root) = is_regular.then(|| isolate(problem, &node, false, work)).flatten() {
        return Ok(Fate::Root(root));
    }
    // Near a root with a zero coordinate, some logarithms never settle while the others do.
    let is_narrow = |v: &usize| !is_wide_or_vague(node.extents[*v]);
    let is_faint =
        |v: &usize| node.extents[*v].moduli().high() < (NARROW * problem.variables[*v].scale).ln();
    if problem.freedom() <= 0
        && problem.unknowns.iter().all(|v| is_narrow(v) || is_faint(v))
        && !problem.unknowns.iter().all(is_narrow)
        && contract(problem, &mut node, true, work)?
        && let Some(root) = isolate(problem, &node, true, work)
    {
        return Ok(Fate::Root(root));
    }
    Ok(split(problem, &node, pivotal, loosest)
        .map_or_else(|| Fate::Undecided(node.extents), |halves| Fate::Split(Box::new(halves))))
}

fn is_wide_or_vague(extent: Extent) -> bool {
    extent.definite().is_none_or(|(_, range)| range.width() > NARROW)
}

/// One step of Newton's method. Returns whether the gradients have full rank on the node.
fn contract(
    problem: &Problem,
    node: &mut Node,
    near_boundary: bool,
    work: &mut Work,
) -> Result<bool, Empty> {
    let step = Newton::new(problem, node, near_boundary)
        .map(|newton| newton.contract(work))
        .transpose()?
        .flatten();
    Ok(step.is_some_and(|(extents, has_full_rank)| {
        node.extents[..extents.len()].copy_from_slice(&extents);
        has_full_rank
    }))
}

fn isolate(
    problem: &Problem,
    node: &Node,
    near_boundary: bool,
    work: &mut Work,
) -> Option<Isolated> {
    Newton::new(problem, node, near_boundary)?.isolate(work)
}
