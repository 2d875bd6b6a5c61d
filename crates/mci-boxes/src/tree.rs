//! The branch and bound on one block. Two strategies take turns on trees of their own, and the first to end decides.

use mci_polyhedral::Monitor;
use rayon::prelude::*;

use crate::branching::pivotal_unknowns;
use crate::contraction::{Fate, Strategy, process};
use crate::extent::Extent;
use crate::newton::Isolated;
use crate::node::Node;
use crate::problem::Problem;
use crate::work::{Empty, Work};

/// So many nodes run at once, whatever the number of threads, so that the result does not depend on it.
const BATCH: usize = 8;

/// After so many nodes that floats cannot decide, the tree is taken to be running along a continuum.
const MOST_UNDECIDED: usize = 12;

/// A tree with more open nodes or more roots has no prospect of ending.
const MOST_NODES: usize = 10_000;

/// No node takes more operations than this before it is split and the monitor is asked.
const NODE_WORK: u64 = 500_000_000;

/// With at most so many pivotal unknowns, bisection gets as much work as the cuts, and otherwise this part of it.
const FEW: usize = 3;
const LESSER_PART: u64 = 6;

#[derive(Default)]
pub(crate) struct Leaves {
    pub(crate) roots: Vec<Isolated>,
    pub(crate) smooth: Vec<Vec<Extent>>,
    pub(crate) undecided: Vec<Vec<Extent>>,
    /// Whether every node has ended.
    pub(crate) is_finished: bool,
}

struct Tree {
    strategy: Strategy,
    open: Vec<Node>,
    leaves: Leaves,
    work: u64,
}

impl Leaves {
    fn add_root(&mut self, problem: &Problem, root: Isolated) {
        let all = |test: &dyn Fn(usize) -> bool| problem.unknowns.iter().all(|v| test(*v));
        let meets =
            |known: &&Isolated| all(&|v| !known.enclosure[v].meet(root.enclosure[v]).is_empty());
        match self.roots.iter().find(meets) {
            _ if !all(&|v| {
                !problem.variables[v].everywhere().meet(root.enclosure[v]).is_empty()
            }) => {}
            None => self.roots.push(root),
            Some(known)
                if all(&|v| known.region[v].holds(root.enclosure[v]))
                    || all(&|v| root.region[v].holds(known.enclosure[v])) => {}
            Some(_) => self.undecided.push(root.enclosure),
        }
    }
}

impl Tree {
    fn advance(&mut self, problem: &Problem, pivotal: &[usize], work: &mut Work) {
        let batch = self.open.split_off(self.open.len().saturating_sub(BATCH));
        let (strategy, limit) =
            (self.strategy, (work.left() / batch.len() as u64).clamp(1, NODE_WORK));
        let run = |node: Node| {
            let mut work = Work::up_to(limit);
            (process(problem, node, strategy, pivotal, &mut work), work.done)
        };
        let fates: Vec<_> = if batch.len() > 1 {
            batch.into_par_iter().map(run).collect()
        } else {
            batch.into_iter().map(run).collect()
        };
        for (fate, cost) in fates {
            (self.work, work.done) = (self.work + cost, work.done + cost);
            match fate {
                Err(Empty) => {}
                Ok(Fate::Root(root)) => self.leaves.add_root(problem, root),
                Ok(Fate::Smooth(extents)) => self
                    .leaves
                    .smooth
                    .extend(Some(extents).filter(|_| self.leaves.smooth.len() < MOST_UNDECIDED)),
                Ok(Fate::Undecided(extents)) => self.leaves.undecided.push(extents),
                Ok(Fate::Split(halves)) => self.open.extend(*halves),
            }
        }
    }

    fn is_hopeless(&self) -> bool {
        self.leaves.undecided.len() >= MOST_UNDECIDED
            || self.open.len().max(self.leaves.roots.len()) > MOST_NODES
    }
}

/// The roots of a problem within some extents of all variables.
pub(crate) fn explore(
    problem: &Problem,
    extents: Vec<Extent>,
    work: &mut Work,
    monitor: &dyn Monitor,
) -> Leaves {
    let (pivotal, root) = (pivotal_unknowns(problem), Node::new(problem, extents));
    let mut trees = [Strategy::Bisection, Strategy::Cuts].map(|strategy| Tree {
        strategy,
        open: vec![root.clone()],
        leaves: Leaves::default(),
        work: 0,
    });
    let charge = |tree: &&mut Tree| {
        tree.work
            * if tree.strategy == Strategy::Bisection && pivotal.len() > FEW {
                LESSER_PART
            } else {
                1
            }
    };
    while !work.is_over() && !monitor.is_cancelled() {
        let Some(tree) = trees.iter_mut().filter(|tree| !tree.is_hopeless()).min_by_key(charge)
        else {
            break;
        };
        tree.advance(problem, &pivotal, work);
        if tree.open.is_empty() {
            return Leaves { is_finished: true, ..std::mem::take(&mut tree.leaves) };
        }
    }
    let [Tree { mut leaves, .. }, other] = trees;
    other.leaves.roots.into_iter().for_each(|root| leaves.add_root(problem, root));
    leaves.undecided.extend(other.leaves.undecided);
    leaves.smooth.extend(other.leaves.smooth);
    leaves
}
