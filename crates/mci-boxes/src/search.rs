//! All roots of a system: block after block, first within the ranges, and then everywhere if that is cheap.

use itertools::Itertools;
use mci_certify::AnalyticSystem;
use mci_numeric::{Complex, Disc};
use mci_polyhedral::Monitor;

use crate::blocks::{Block, blocks};
use crate::contraction::reduce_and_propagate;
use crate::extent::Extent;
use crate::node::{Node, centre};
use crate::problem::Problem;
use crate::propagation::propagate;
use crate::tree::explore;
use crate::unknown::Unknown;
use crate::work::{Empty, Work};

/// The search beyond the ranges gets as much work as that within them took, but at least the first
/// figure and at most the second.
const BEYOND: [u64; 2] = [3_000_000, 100_000_000];

/// The operations that it takes to prepare one term, and one variable of a block.
const TERM_COST: usize = 4000;
const VARIABLE_COST: usize = 300;

/// Why a system cannot be searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A coefficient is not real.
    #[error("a coefficient is not real")]
    NotReal,
    /// The descriptions of the variables are too few, too many or invalid.
    #[error("each variable needs a positive denominator, and a range that goes up from 0 or more")]
    Variables,
}

/// How far the list of isolated roots is proven.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Coverage {
    /// The effort ran out, or the monitor cancelled.
    #[default]
    Unfinished,
    /// Some tiny boxes could not be decided, as around a multiple root or along a continuum.
    Undecided,
    /// None is missing whose coordinates lie in their ranges.
    WithinRanges,
    /// None is missing.
    Everywhere,
}

/// A small box that holds exactly one root, which is simple. If a variable's part of it touches zero, the root
/// may lie just outside the domain. With more equations than variables, the box holds at most one root.
#[derive(Clone, Debug)]
pub struct Root {
    enclosure: Vec<Extent>,
    region: Vec<Extent>,
    denominators: Vec<i64>,
}

/// What the search has found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Roots {
    /// The isolated roots, which are distinct.
    pub roots: Vec<Root>,
    /// The values of the variables at some points near which there may be other roots.
    pub suspects: Vec<Vec<f64>>,
    /// Whether there may be roots that are proven not to be isolated.
    pub may_have_continua: bool,
    /// How far it is proven that no isolated root is missing.
    pub coverage: Coverage,
    /// About the number of arithmetic operations that it took.
    pub cost: u64,
}

impl Root {
    /// A point near the root, in the system's own variables. A coordinate that may be zero is zero.
    pub fn start(&self) -> Vec<Disc> {
        let coordinate = |(extent, denominator): (&Extent, &i64)| match extent.definite() {
            Some((is_negative, range)) => {
                let modulus =
                    Disc::exponential(Complex::from(range.middle() / *denominator as f64), 128);
                if is_negative { modulus.negated() } else { modulus }
            }
            None => Disc::ZERO,
        };
        self.enclosure.iter().zip(&self.denominators).map(coordinate).collect()
    }

    /// Whether a real root that lies in these discs is proven to be this one.
    pub fn is_held_by(&self, discs: &[Disc]) -> bool {
        let holds = |((disc, region), denominator): ((&Disc, &Extent), &i64)| {
            disc.power(*denominator, 256)
                .is_some_and(|value| region.holds(Extent::from_disc(&value)))
        };
        discs.len() == self.region.len()
            && discs.iter().zip(&self.region).zip(&self.denominators).all(holds)
    }
}

fn all_equations<'a>(
    system: &AnalyticSystem,
    variables: &'a [Unknown],
    work: &mut Work,
) -> Result<Problem<'a>, Error> {
    let is_valid = |variable: &Unknown| {
        variable.denominator > 0
            && 0.0 <= variable.range[0]
            && variable.range[0] <= variable.range[1]
    };
    if !system.polynomials().is_real() {
        return Err(Error::NotReal);
    } else if variables.len() != system.polynomials().variables() || !variables.iter().all(is_valid)
    {
        return Err(Error::Variables);
    }
    work.add(TERM_COST * system.polynomials().matrix().rows().iter().map(Vec::len).sum::<usize>());
    Ok(Problem::new(
        system,
        variables,
        &(0..system.equations()).collect_vec(),
        (0..variables.len()).collect(),
        |_| false,
    ))
}

/// The extents after propagation through all equations at once.
fn narrowed(
    problem: &Problem,
    extents: Vec<Extent>,
    work: &mut Work,
) -> Result<Vec<Extent>, Empty> {
    let mut node = Node::new(problem, extents);
    propagate(problem, &mut node, work)?;
    [false, true].into_iter().try_for_each(|by_upper_bounds| {
        reduce_and_propagate(problem, &mut node, by_upper_bounds, work)
    })?;
    node.extents.truncate(problem.variables.len());
    Ok(node.extents)
}

/// Whether propagation alone leaves room for a real root in the domains, whatever the ranges. What it
/// costs is taken from the effort.
///
/// # Errors
/// If the system is not real, or the variables do not fit it.
pub fn may_have_root(
    system: &AnalyticSystem,
    variables: &[Unknown],
    effort: &mut u64,
) -> Result<bool, Error> {
    let mut work = Work::up_to(*effort);
    let problem = all_equations(system, variables, &mut work)?;
    let extents =
        narrowed(&problem, variables.iter().map(Unknown::everywhere).collect(), &mut work);
    *effort = work.left();
    Ok(extents.is_ok())
}

/// The isolated real roots of a system with real coefficients, in about `effort` arithmetic operations at most.
///
/// # Errors
/// If the system is not real, or the variables do not fit it.
pub fn roots(
    system: &AnalyticSystem,
    variables: &[Unknown],
    effort: u64,
    monitor: &dyn Monitor,
) -> Result<Roots, Error> {
    let mut work = Work::up_to(effort);
    let all = all_equations(system, variables, &mut work)?;
    let mut is_later = vec![true; variables.len()];
    let part = |Block { equations, unknowns }| {
        unknowns.iter().for_each(|variable| is_later[*variable] = false);
        Problem::new(system, variables, &equations, unknowns, |variable| is_later[variable])
    };
    let parts = blocks(system, variables).into_iter().map(part).collect_vec();
    work.add(work.done as usize + VARIABLE_COST * parts.len() * variables.len());
    let pass = |extent: fn(&Unknown) -> Extent, work: &mut Work| match narrowed(
        &all,
        variables.iter().map(extent).collect(),
        work,
    ) {
        Ok(extents) => by_blocks(&parts, extents, work, monitor),
        Err(Empty) => Roots { coverage: Coverage::WithinRanges, ..Roots::default() },
    };
    let mut found = pass(Unknown::within_range, &mut work);
    if found.coverage == Coverage::WithinRanges {
        let mut further = Work::up_to(work.done.clamp(BEYOND[0], BEYOND[1]).min(work.left()));
        let beyond = pass(Unknown::everywhere, &mut further);
        work.done += further.done;
        if beyond.coverage == Coverage::WithinRanges {
            found = Roots { coverage: Coverage::Everywhere, ..beyond };
        }
    }
    Ok(Roots { cost: work.done, ..found })
}

/// Each root of the first blocks is continued through the next.
fn by_blocks(
    parts: &[Problem],
    extents: Vec<Extent>,
    work: &mut Work,
    monitor: &dyn Monitor,
) -> Roots {
    let denominators = parts
        .iter()
        .take(1)
        .flat_map(|part| part.variables)
        .map(|variable| variable.denominator)
        .collect_vec();
    let mut found = Roots { coverage: Coverage::WithinRanges, ..Roots::default() };
    let mut pending = vec![(0, Root { region: extents.clone(), enclosure: extents, denominators })];
    while let Some((done, partial)) = pending.pop() {
        let Some(problem) = parts.get(done) else {
            found.roots.push(partial);
            continue;
        };
        let leaves = explore(problem, partial.enclosure.clone(), work, monitor);
        found.coverage = found.coverage.min(match leaves.is_finished {
            true if leaves.undecided.is_empty() => Coverage::WithinRanges,
            false if work.is_over() || monitor.is_cancelled() => Coverage::Unfinished,
            _ => Coverage::Undecided,
        });
        found.may_have_continua |= !leaves.smooth.is_empty();
        let value = |extent: &Extent| {
            extent.definite().map_or(0.0, |(is_negative, _)| {
                centre(*extent).exp() * if is_negative { -1.0 } else { 1.0 }
            })
        };
        found.suspects.extend(
            leaves
                .smooth
                .iter()
                .chain(&leaves.undecided)
                .map(|extents| extents[..problem.variables.len()].iter().map(value).collect()),
        );
        for root in leaves.roots {
            let mut longer = partial.clone();
            problem.unknowns.iter().for_each(|&v| {
                (longer.enclosure[v], longer.region[v]) = (root.enclosure[v], root.region[v])
            });
            pending.push((done + 1, longer));
        }
    }
    found
}
