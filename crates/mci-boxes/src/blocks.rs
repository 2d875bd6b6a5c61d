//! The parts of a system that can be solved one after another, as Dulmage and Mendelsohn found them.

use itertools::Itertools;
use mci_certify::AnalyticSystem;
use petgraph::algo::{kosaraju_scc, maximum_matching};
use petgraph::graph::{DiGraph, NodeIndex, UnGraph};

use crate::problem::without_common_factor;
use crate::unknown::Unknown;

/// Equations that hold no variable of a later block.
#[derive(Default)]
pub(crate) struct Block {
    pub(crate) equations: Vec<usize>,
    pub(crate) unknowns: Vec<usize>,
}

/// The variables of each equation.
fn incidence(system: &AnalyticSystem, variables: &[Unknown]) -> Vec<Vec<usize>> {
    let polynomials = system.polynomials();
    let rows = polynomials.matrix().rows().iter().map(|row| {
        without_common_factor(
            &row.iter().map(|(column, _)| &polynomials.monomials()[*column]).collect_vec(),
            variables,
        )
    });
    let relations = system.relations().iter().map(|relation| {
        relation.value().into_iter().chain([relation.argument()]).cloned().collect_vec()
    });
    rows.chain(relations)
        .map(|monomials| {
            monomials.iter().flatten().map(|(variable, _)| *variable).sorted().dedup().collect()
        })
        .collect()
}

/// The part with too many equations, then the square parts, and then that with too few.
pub(crate) fn blocks(system: &AnalyticSystem, variables: &[Unknown]) -> Vec<Block> {
    let (rows, n) = (incidence(system, variables), variables.len());
    let edges = || {
        rows.iter()
            .zip(n as u32..)
            .flat_map(|(row, equation)| row.iter().map(move |v| (equation, *v as u32)))
    };
    let (mut pairs, mut needs) = (UnGraph::<(), ()>::default(), DiGraph::<(), ()>::new());
    (0..n + rows.len()).for_each(|_| _ = (pairs.add_node(()), needs.add_node(())));
    pairs.extend_with_edges(edges());
    let matching = maximum_matching(&pairs);
    let mate = |node: usize| matching.mate(NodeIndex::new(node));
    needs.extend_with_edges(
        edges().chain((0..n).filter_map(|v| Some((v as u32, mate(v)?.index() as u32)))),
    );

    // Each component comes after all that it needs.
    let components = kosaraju_scc(&needs);
    let unmatched = |is_variable: bool| {
        (0..needs.node_count())
            .map(|node| (node < n) == is_variable && mate(node).is_none())
            .collect_vec()
    };
    let (mut is_loose, mut is_tight) = (unmatched(true), unmatched(false));
    let closure = |component: &[NodeIndex]| {
        component
            .iter()
            .flat_map(|node| needs.neighbors(*node).chain([*node]))
            .map(NodeIndex::index)
            .collect_vec()
    };
    for component in &components {
        let any = closure(component).into_iter().any(|node| is_loose[node]);
        component.iter().for_each(|node| is_loose[node.index()] = any);
    }
    for component in components.iter().rev() {
        if component.iter().any(|node| is_tight[node.index()]) {
            closure(component).into_iter().for_each(|node| is_tight[node] = true);
        }
    }
    let place = |k: usize| match components[k][0].index() {
        node if is_tight[node] => 0,
        node if is_loose[node] => usize::MAX,
        _ => k + 1,
    };
    let mut blocks = std::collections::BTreeMap::<usize, Block>::new();
    for (node, k) in components
        .iter()
        .enumerate()
        .flat_map(|(k, nodes)| nodes.iter().map(move |node| (node.index(), k)))
        .sorted()
    {
        let block = blocks.entry(place(k)).or_default();
        if node < n { block.unknowns.push(node) } else { block.equations.push(node - n) }
    }
    blocks.into_values().collect()
}
