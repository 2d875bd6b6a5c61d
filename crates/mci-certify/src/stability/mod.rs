//! The linear stability of a steady state, proven for every point in the discs that hold it.
//!
//! The constraints are eliminated from the Jacobian, which is then split into its irreducible blocks.
//! A block is decided in double precision by `lyapunov`, or at any precision by `hurwitz`.

mod hurwitz;
mod lyapunov;

use std::collections::BTreeMap;

use itertools::Itertools;
use mci_numeric::Disc;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::analytic::{Relation, with_relations};
use crate::polynomials::Polynomials;

/// The precisions that are tried in turn. The first is that of the certificate.
const PRECISIONS: [u64; 3] = [53, 384, 1536];

/// How a steady state answers small perturbations that respect the constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stability {
    /// Every eigenvalue has a negative real part.
    Stable,
    /// Some eigenvalue has a positive real part.
    Unstable,
    /// Neither could be proven, as when an eigenvalue lies on the imaginary axis.
    Undecided,
}

/// Differential equations with constraints.
#[derive(Clone, Copy, Debug)]
pub struct Dynamics<'a> {
    system: &'a Polynomials,
    relations: &'a [Relation],
    derivatives: &'a [usize],
    indices: &'a [i64],
}

type SparseRows = Vec<BTreeMap<usize, Disc>>;

impl<'a> Dynamics<'a> {
    /// Equation `i` is the time derivative of the variable `derivatives[i]`, and the later ones are
    /// constraints. A coordinate with an entry `q` in `indices` is the `q`-th root of its variable.
    pub fn new(system: &'a Polynomials, derivatives: &'a [usize], indices: &'a [i64]) -> Self {
        Self { system, relations: &[], derivatives, indices }
    }

    /// The same with some relations as further constraints.
    pub fn with_relations(self, relations: &'a [Relation]) -> Self {
        Self { relations, ..self }
    }

    /// The stability of a real steady state, given discs that hold it at any number of bits.
    pub fn stability(&self, enclosure: &dyn Fn(u64) -> Option<Vec<Disc>>) -> Stability {
        for bits in PRECISIONS {
            let Some(point) = enclosure(bits) else { break };
            let Some(jacobian) = self.jacobian(&point, bits.max(128)) else { continue };
            let (mut is_open, mut may_improve) = (false, false);
            for block in blocks(&jacobian) {
                let is_affordable = hurwitz::is_affordable(&block, bits);
                let quick = (block.len() > 3 && bits < PRECISIONS[2])
                    .then(|| lyapunov::is_stable(&block))
                    .flatten();
                let is_zero = block.iter().flat_map(BTreeMap::values).all(Disc::is_zero);
                match quick.or_else(|| {
                    (is_affordable && (bits > 53 || block.len() <= 3))
                        .then(|| hurwitz::is_stable(&block, bits.max(128)))
                        .flatten()
                }) {
                    Some(false) => return Stability::Unstable,
                    Some(true) => {}
                    None => {
                        (is_open, may_improve) =
                            (true, may_improve || (!is_zero && (is_affordable || bits == 53)))
                    }
                }
            }
            if !is_open {
                return Stability::Stable;
            } else if !may_improve {
                break;
            }
        }
        Stability::Undecided
    }

    /// A matrix that is similar to the Jacobian within the constraints, unless they may be singular.
    ///
    /// This elimination is not that of `Lu`, whose rows are dense: for 3,000 species they would hold
    /// nine million discs of 96 bytes, where a whole run on such a chain takes 32 MiB.
    fn jacobian(&self, point: &[Disc], bits: u64) -> Option<SparseRows> {
        let (n, d) = (self.system.variables(), self.derivatives.len());
        let mut position = vec![None; n];
        for (i, variable) in self.derivatives.iter().enumerate() {
            *position.get_mut(*variable)? = Some(i);
        }
        let equations = with_relations(self.system.rounded(bits), self.relations)
            .linearise(point, self.indices)
            .filter(|equations| equations.len() == n && d <= n)?;
        let mut rows = equations.into_iter().map(|equation| equation.gradient).collect_vec();
        // Short constraints first, since they fill the other rows least.
        rows[d..].sort_by_key(|row| std::cmp::Reverse(row.len()));
        while rows.len() > d {
            let mut constraint = rows.pop()?;
            let candidates = constraint
                .iter()
                .filter(|(column, entry)| position[**column].is_none() && entry.excludes_zero());
            let (&column, _) =
                candidates.max_by(|x, y| x.1.log2_bound().total_cmp(&y.1.log2_bound()))?;
            let inverse = constraint.remove(&column)?.reciprocal(bits)?;
            for row in &mut rows {
                let Some(factor) = row.remove(&column).map(|entry| entry.times(&inverse, bits))
                else {
                    continue;
                };
                for (other, entry) in &constraint {
                    let sum = row.entry(*other).or_default();
                    *sum = sum.minus(&factor.times(entry, bits), bits);
                }
            }
        }
        // Where a variable is not zero its logarithm is the coordinate, which takes its scale out of the entries.
        let scaled = |(row, &variable): (BTreeMap<usize, Disc>, &usize)| {
            let (x, index) = (&point[variable], self.indices.get(variable).copied().unwrap_or(1));
            let factor = if x.excludes_zero() {
                x.power(index, bits)?.times(&index.into(), bits).reciprocal(bits)?
            } else {
                Disc::ONE
            };
            row.into_iter()
                .filter(|(_, entry)| !entry.is_zero())
                .map(|(column, entry)| Some((position[column]?, entry.times(&factor, bits))))
                .collect()
        };
        rows.into_iter().zip(self.derivatives).map(scaled).collect()
    }
}

/// The diagonal blocks of the finest triangular form, the smallest first.
fn blocks(matrix: &SparseRows) -> Vec<SparseRows> {
    let mut graph = DiGraph::<(), ()>::new();
    matrix.iter().for_each(|_| _ = graph.add_node(()));
    for (i, row) in matrix.iter().enumerate() {
        row.keys().for_each(|&j| _ = graph.add_edge(NodeIndex::new(i), NodeIndex::new(j), ()));
    }
    let block = |nodes: Vec<NodeIndex>| {
        let members = nodes.into_iter().map(NodeIndex::index).sorted().collect_vec();
        let row = |&i: &usize| {
            matrix[i]
                .iter()
                .filter_map(|(j, entry)| Some((members.binary_search(j).ok()?, entry.clone())))
                .collect()
        };
        members.iter().map(row).collect_vec()
    };
    kosaraju_scc(&graph).into_iter().map(block).sorted_by_key(Vec::len).collect()
}
