//! Where to split a node. Any choice is sound.

use itertools::Itertools;
use mci_numeric::{Function, Interval};

use crate::extent::Extent;
use crate::node::Node;
use crate::problem::{Problem, Row};
use crate::relaxation::Looseness;
use crate::unknown::Domain;

/// A box that is no wider in any logarithm is not split: floats tell no more about it.
const TINY: f64 = 1e-9;

/// A plane that lies closer to its sum than this gains little from a split of its ratio.
const TIGHT: f64 = 0.05;

/// A split leaves at least this share of a range on each side.
const LEAST_SHARE: f64 = 0.1;

/// A split lies a little off the middle, since roots are often round numbers.
const NEAR_MIDDLE: f64 = 0.487;

/// Logarithms are split evenly up to about this modulus, and by their own logarithms beyond it.
const EVEN: f64 = 100.0;

/// The tries of single unknowns that the search for pivotal ones may make.
const TRIES: usize = 3000;

/// The unknowns of an equation, each with whether the equation gives it once the others are known.
fn solvable(problem: &Problem, row: &Row) -> Vec<(usize, bool)> {
    let factors = row.terms.iter().flat_map(|term| &problem.monomials[term.monomial]);
    let powers = factors
        .filter_map(|factor| Some((problem.positions[factor.variable]?, factor.power)))
        .sorted()
        .dedup();
    powers
        .map(|(position, _)| position)
        .dedup_with_count()
        .map(|(count, position)| (position, count == 1))
        .collect()
}

/// A few unknowns from which propagation gives all the others. For a neuron that is the voltage.
pub(crate) fn pivotal_unknowns(problem: &Problem) -> Vec<usize> {
    let unknowns = |monomial: usize| {
        problem.monomials[monomial].iter().filter_map(|factor| problem.positions[factor.variable])
    };
    let calls = problem.calls.iter().map(|call| {
        let is_invertible = matches!(call.function, Function::Exp | Function::Ln);
        unknowns(call.argument)
            .map(|k| (k, is_invertible))
            .chain(call.value.into_iter().flat_map(unknowns).map(|k| (k, true)))
            .collect_vec()
    });
    let equations = problem
        .rows
        .iter()
        .chain(&problem.quotients)
        .map(|row| solvable(problem, row))
        .chain(calls)
        .collect_vec();
    let mut holders = vec![Vec::new(); problem.unknowns.len()];
    equations
        .iter()
        .enumerate()
        .for_each(|(i, equation)| equation.iter().for_each(|(k, _)| holders[*k].push(i)));
    let closure = |mut is_known: Vec<bool>, first: usize| {
        let mut pending = vec![first];
        is_known[first] = true;
        while let Some(k) = pending.pop() {
            for &i in &holders[k] {
                if let Ok(&(last, true)) =
                    equations[i].iter().filter(|(other, _)| !is_known[*other]).exactly_one()
                {
                    is_known[last] = true;
                    pending.push(last);
                }
            }
        }
        is_known
    };
    let (mut is_known, mut chosen, mut tries) = (vec![false; holders.len()], Vec::new(), 0);
    while is_known.contains(&false) {
        let open = is_known.iter().positions(|is_known| !is_known).take(if tries < TRIES {
            usize::MAX
        } else {
            1
        });
        let merit = |(k, known): &(usize, Vec<bool>)| {
            (
                !problem.variables[problem.unknowns[*k]].is_auxiliary,
                known.iter().filter(|is_known| **is_known).count(),
                holders[*k].len(),
            )
        };
        let Some((k, known)) = open
            .inspect(|_| tries += 1)
            .map(|k| (k, closure(is_known.clone(), k)))
            .max_by_key(merit)
        else {
            break;
        };
        chosen.push(problem.unknowns[k]);
        is_known = known;
    }
    chosen
}

/// About the width in the logarithm, which for a variable that may vanish ends at its scale.
fn spread(problem: &Problem, node: &Node, v: usize) -> f64 {
    let (extent, variable) = (node.extents[v], &problem.variables[v]);
    let logarithmic = extent.definite().map_or(f64::INFINITY, |(_, range)| range.width());
    if variable.domain == Domain::Positive && (logarithmic.is_finite() || !variable.is_auxiliary) {
        return logarithmic;
    }
    let excess = extent.moduli().high() - variable.scale.ln();
    logarithmic.min(if excess > 0.0 { 1.0 + excess } else { excess.exp() })
}

/// The widest of some variables, unless all are tiny.
fn widest(problem: &Problem, node: &Node, variables: impl Iterator<Item = usize>) -> Option<usize> {
    let spreads =
        variables.map(|v| (v, spread(problem, node, v))).filter(|(_, spread)| *spread > TINY);
    spreads.max_by(|x, y| x.1.total_cmp(&y.1)).map(|(v, _)| v)
}

fn cut(range: Interval) -> f64 {
    let (low, high) = (range.low(), range.high());
    match [low.is_finite(), high.is_finite()] {
        [true, true] if range.width() < EVEN => low + NEAR_MIDDLE * range.width(),
        [true, true] => {
            EVEN * ((1.0 - NEAR_MIDDLE) * (low / EVEN).asinh()
                + NEAR_MIDDLE * (high / EVEN).asinh())
            .sinh()
        }
        [true, false] => low + 1.0 + NEAR_MIDDLE * low.abs(),
        [false, true] => high - 1.0 - NEAR_MIDDLE * high.abs(),
        [false, false] => NEAR_MIDDLE,
    }
}

fn halves(at: f64) -> [Interval; 2] {
    [Interval::new(f64::NEG_INFINITY, at), Interval::new(at, f64::INFINITY)]
}

fn split_variable(node: &Node, v: usize) -> [Node; 2] {
    let extent = node.extents[v];
    let parts = if extent.sides.iter().any(|side| side.is_empty()) {
        let [small, large] = halves(cut(extent.moduli()));
        [
            Extent { sides: [small; 2], has_zero: true },
            Extent { sides: [large; 2], has_zero: false },
        ]
    } else {
        [
            Extent::signed(true, Interval::WHOLE),
            Extent { has_zero: true, ..Extent::signed(false, Interval::WHOLE) },
        ]
    };
    parts.map(|part| {
        let mut child = node.clone();
        child.extents[v] = extent.meet(part);
        child
    })
}

/// Two nodes that cover this one, or none if it is tiny. A loose ratio goes first, and then a preferred variable.
pub(crate) fn split(
    problem: &Problem,
    node: &Node,
    preferred: &[usize],
    loosest: Option<Looseness>,
) -> Option<[Node; 2]> {
    let primary =
        || problem.unknowns.iter().copied().filter(|v| !problem.variables[*v].is_auxiliary);
    if let Some(Looseness { pair, gap, at }) = loosest.filter(|loosest| loosest.gap > TIGHT) {
        // The cuts say nothing about a variable that may vanish, so a wide one comes first.
        let is_vague = |v: &usize| {
            node.extents[*v].definite().is_none_or(|(_, range)| !range.is_finite())
                && spread(problem, node, *v) > gap.min(1.0)
        };
        if let Some(v) = widest(problem, node, preferred.iter().copied().filter(is_vague)) {
            return Some(split_variable(node, v));
        }
        let range = node.ratio(pair);
        let margin = LEAST_SHARE * range.width();
        let at = if range.is_finite() && range.width() < 1.0 / LEAST_SHARE {
            at.max(range.low() + margin).min(range.high() - margin)
        } else {
            at
        };
        return Some(halves(at).map(|half| {
            let mut child = node.clone();
            child.bound_ratio(pair, half, true);
            child
        }));
    }
    let v = widest(problem, node, preferred.iter().copied())
        .or_else(|| widest(problem, node, primary()))?;
    Some(split_variable(node, v))
}
