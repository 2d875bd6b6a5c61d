//! Which variables each equation really involves, and what follows from that alone.

use itertools::Itertools;
use petgraph::algo::{kosaraju_scc, maximum_matching};
use petgraph::graph::{DiGraph, NodeIndex, UnGraph};

use crate::monomial::Monomial;

/// The smallest scaled and shifted coordinate simplex that holds an equation's exponents.
#[derive(Clone, Debug)]
pub(crate) struct Extent {
    /// The variables whose power is not the same in all terms.
    pub(crate) variables: Vec<usize>,
    /// The greatest common divisor of the terms.
    pub(crate) shift: Monomial,
    /// The degree, once that is divided out.
    pub(crate) degree: i128,
}

impl Extent {
    pub(crate) fn of(support: &[usize], monomials: &[Monomial]) -> Self {
        let terms = || support.iter().map(|&element| &monomials[element]);
        let lower = |gcd: Monomial, term: Monomial| {
            Monomial::new(gcd.zip(&term).map(|(v, x, y)| (v, x.min(y))))
        };
        let shift = terms().cloned().reduce(lower).unwrap_or_default();
        let varying =
            terms().flat_map(|term| term.zip(&shift).filter(|(_, x, y)| x != y).map(|(v, ..)| v));
        let variables = varying.sorted_unstable().dedup().collect();
        let degree = terms().map(Monomial::degree).max().unwrap_or(0) - shift.degree();
        Self { variables, shift, degree }
    }
}

/// A variable of its own for each equation of a square system. Without one, some equations involve
/// fewer variables than their number, and there is no root.
pub(crate) fn match_variables(extents: &[Extent]) -> Option<Vec<usize>> {
    let n = extents.len();
    let mut graph = UnGraph::<(), (), usize>::with_capacity(2 * n, 0);
    (0..2 * n).for_each(|_| _ = graph.add_node(()));
    for (row, extent) in extents.iter().enumerate() {
        graph.extend_with_edges(extent.variables.iter().map(|variable| (row, n + variable)));
    }
    let matching = maximum_matching(&graph);
    (0..n).map(|row| Some(matching.mate(NodeIndex::new(row))?.index() - n)).collect()
}

/// The minimal sets of equations that involve only their own matched variables.
pub(crate) fn closed_blocks(extents: &[Extent], matched: &[usize]) -> Vec<Vec<usize>> {
    let mut row_of = vec![0; matched.len()];
    matched.iter().enumerate().for_each(|(row, &variable)| row_of[variable] = row);
    let needs = |row: usize| extents[row].variables.iter().map(|&variable| row_of[variable]);
    let graph = DiGraph::<(), (), usize>::from_edges(
        (0..matched.len()).flat_map(|row| needs(row).map(move |other| (row, other))),
    );
    let blocks = kosaraju_scc(&graph)
        .into_iter()
        .map(|block| block.iter().map(|row| row.index()).sorted().collect_vec());
    blocks
        .filter(|block| {
            block.iter().flat_map(|&row| needs(row)).all(|row| block.binary_search(&row).is_ok())
        })
        .collect()
}
