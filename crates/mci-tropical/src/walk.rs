//! From one maximal cone to all, through each ridge once.

use std::hash::Hash;

use indexmap::IndexSet;
use itertools::Itertools;
use malachite::Integer;
use mci_homotopy::matroid::Field;
use mci_homotopy::{Mci, Monitor, Progress};
use mci_polyhedral::Unreported;
use mci_polyhedral::linear::Vector;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::cone::{Description, describe};
use crate::error::{Error, Step, Stop, check};
use crate::link::Links;
use crate::options::FanOptions;
use crate::tableau::{Block, Tableau};
use crate::word::{Flag, Word, add_multiple, difference, dot};

/// So many cones are described between two looks at the shared tables.
const BATCH: usize = 512;

/// About the bytes for a cone or a ridge, here and in a report, and for each number in its lists.
const ITEM_BYTES: usize = 120;
const ENTRY_BYTES: usize = 16;

/// A maximal cone, with its facets if they are wanted.
pub(crate) struct Found {
    pub(crate) rays: Vec<usize>,
    pub(crate) facets: Vec<Vec<usize>>,
    pub(crate) multiplicity: Integer,
}

/// The heaviest basis and the blocks tell a cone from all others.
type Name = Box<[u32]>;

/// A cone that has been reached.
pub(crate) struct Node<F: Field> {
    tableau: Tableau<F>,
    blocks: Vec<Block>,
    name: Name,
    /// Each element's place by weight on the ridge through which it was reached, if there is one.
    ranks: Box<[u32]>,
}

impl<F: Field> Node<F> {
    pub(crate) fn new<K: Ord>(
        mut tableau: Tableau<F>,
        field: &F,
        weight: impl Fn(usize) -> K,
    ) -> Self {
        tableau.make_heaviest(field, &weight);
        let blocks = tableau.blocks(field, weight);
        let spelt = blocks.iter().flat_map(|block| {
            [block.rows.len(), block.others.len()].into_iter().chain(tableau.members(block))
        });
        Self {
            name: spelt.map(|number| number as u32).collect(),
            tableau,
            blocks,
            ranks: Box::default(),
        }
    }

    /// Pairs of elements that weigh the same throughout the cone.
    pub(crate) fn ties(&self) -> impl Iterator<Item = [usize; 2]> {
        self.blocks
            .iter()
            .flat_map(|block| self.tableau.members(block).tuple_windows().map(|(x, y)| [x, y]))
    }
}

/// How many of the weights are less than each.
fn ranks<W: Word>(weights: &[W]) -> Box<[u32]> {
    let sorted = weights.iter().sorted_unstable().collect_vec();
    weights.iter().map(|weight| sorted.partition_point(|other| *other < weight) as u32).collect()
}

pub(crate) struct Walk<'a, F> {
    pub(crate) mci: &'a Mci,
    pub(crate) field: &'a F,
    pub(crate) keeps_facets: bool,
    pub(crate) options: &'a FanOptions,
    pub(crate) monitor: &'a dyn Monitor,
}

impl<F: Field<Element: Eq + Hash>> Walk<'_, F> {
    fn describe<W: Word>(
        &self,
        links: &Links<F, W>,
        Node { tableau, blocks, ranks, .. }: &Node<F>,
    ) -> Step<Description<W>> {
        let mut flag = Flag::new(self.mci.variables());
        links
            .edges(tableau, blocks)?
            .iter()
            .filter(|edge| !edge.iter().all(W::is_zero))
            .try_for_each(|edge| flag.add(edge))?;
        check(flag.pivots.len() == tableau.pivots.len(), "a maximal cone has the wrong dimension")?;
        // Within the cone, any member of a block stands for all.
        let mut leaders = (0..tableau.elements).collect_vec();
        for block in blocks {
            tableau
                .members(block)
                .for_each(|member| leaders[member] = tableau.pivots[block.rows[0]]);
        }
        let pairs = tableau
            .support(self.field)
            .map(|(row, element)| [leaders[tableau.pivots[row]], leaders[element]]);
        let pairs = pairs.filter(|[heavy, light]| heavy != light).sorted_unstable().dedup();
        // The elements that all but catch up on that ridge are the likeliest to bound the cone.
        let lead = |pair: &[usize; 2]| Some(ranks.get(pair[0])?.saturating_sub(ranks[pair[1]]));
        let edges: Vec<_> = pairs
            .sorted_by_key(lead)
            .map(|[heavy, light]| difference(&links.exponents[heavy], &links.exponents[light]))
            .try_collect()?;
        describe(flag.covectors.split_off(flag.pivots.len()), &edges)
    }

    /// The cones around a ridge of one of them, given the weights of the elements inside that ridge.
    fn neighbours<W: Word>(
        &self,
        links: &Links<F, W>,
        from: &Node<F>,
        weights: &[W],
    ) -> Step<Vec<(Node<F>, W)>> {
        let (blocks, mut around) =
            (from.tableau.blocks(self.field, |element| &weights[element]), Vec::new());
        for (covector, multiplicity) in links.around(&from.tableau, &blocks)? {
            let slopes: Vec<W> =
                links.exponents.iter().map(|exponent| dot(exponent, &covector)).try_collect()?;
            around.push((
                Node::new(from.tableau.clone(), self.field, |element| {
                    (&weights[element], &slopes[element])
                }),
                multiplicity,
            ));
        }
        check(
            around.iter().any(|(node, _)| node.name == from.name),
            "a cone is missing from the link of its ridge",
        )
        .map(|()| around)
    }

    /// All rays and all maximal cones, in no particular order.
    pub(crate) fn from<W: Word>(
        &self,
        first: Node<F>,
        multiplicity: &Integer,
    ) -> Step<(Vec<Vector>, Vec<Found>)> {
        let exponents = self
            .mci
            .exponents()
            .iter()
            .map(|exponent| exponent.iter().map(|power| W::from(*power)).collect_vec())
            .collect_vec();
        let monitor = &Unreported(self.monitor);
        let links = Links {
            field: self.field,
            exponents: &exponents,
            options: &self.options.homotopy,
            monitor,
            known: Default::default(),
        };
        let mut multiplicities =
            FxHashMap::from_iter([(first.name.clone(), W::narrowed(multiplicity)?)]);
        let (mut rays, mut weights) =
            (IndexSet::<Vec<W>, FxBuildHasher>::default(), Vec::<Vec<W>>::new());
        let (mut ridges, mut cones, mut pending, mut bytes) =
            (FxHashSet::<Name>::default(), Vec::new(), vec![first], 0);
        while !pending.is_empty() {
            self.monitor.report(Progress::new("cones", cones.len() as u64, None));
            let batch = pending.split_off(pending.len().saturating_sub(BATCH));
            let descriptions: Vec<_> =
                batch.par_iter().map(|node| self.describe(&links, node)).collect::<Step<_>>()?;
            let mut new_ridges = Vec::new();
            for (node, Description { rays: own, facets }) in batch.iter().zip(descriptions) {
                let numbers = own.into_iter().map(|ray| rays.insert_full(ray).0).collect_vec();
                for facet in &facets {
                    let ridge: Name =
                        facet.iter().map(|k| numbers[*k] as u32).sorted_unstable().collect();
                    if !ridges.contains(&ridge) {
                        bytes += ITEM_BYTES + 4 * ridge.len();
                        ridges.insert(ridge.clone());
                        new_ridges.push((node, ridge));
                    }
                }
                let facets = if self.keeps_facets { facets } else { Vec::new() };
                bytes += 2 * ITEM_BYTES
                    + ENTRY_BYTES
                        * (2 * numbers.len()
                            + node.name.len()
                            + facets.iter().map(Vec::len).sum::<usize>());
                cones.push(Found {
                    rays: numbers,
                    facets,
                    multiplicity: multiplicities[&node.name].clone().into(),
                });
            }
            for ray in &rays[weights.len()..] {
                bytes += ITEM_BYTES + ENTRY_BYTES * (exponents.len() + 8 * ray.len());
                weights.push(exponents.iter().map(|exponent| dot(exponent, ray)).try_collect()?);
            }
            let cross = |(node, ridge): &(&Node<F>, Name)| {
                if self.monitor.is_cancelled() {
                    return Err(mci_homotopy::Error::Cancelled.into());
                }
                let mut inside = vec![W::default(); exponents.len()];
                ridge.iter().try_for_each(|ray| {
                    add_multiple(&mut inside, &1.into(), &weights[*ray as usize])
                })?;
                let mut around = self.neighbours(&links, node, &inside)?;
                around.retain(|(node, multiplicity)| {
                    multiplicities.get(&node.name) != Some(multiplicity)
                });
                let shared = std::cell::LazyCell::new(|| ranks(&inside));
                around.iter_mut().for_each(|(node, _)| node.ranks.clone_from(&shared));
                Ok(around)
            };
            let reached: Vec<_> = new_ridges.par_iter().map(cross).collect::<Step<_>>()?;
            for (node, multiplicity) in reached.into_iter().flatten() {
                match multiplicities.insert(node.name.clone(), multiplicity.clone()) {
                    Some(earlier) => check(
                        earlier == multiplicity,
                        "two ridges disagree on a multiplicity, so the variety is not balanced",
                    )?,
                    None => pending.push(node),
                }
            }
            let needed = bytes
                + pending.len()
                    * (4 * ITEM_BYTES
                        + size_of::<F::Element>() * exponents.len() * self.mci.codimension());
            if let Some(limit) = self.options.memory_limit.filter(|limit| needed as u64 > *limit) {
                return Err(Stop::Failed(Error::Memory {
                    cones: multiplicities.len(),
                    bytes: limit,
                }));
            }
        }
        Ok((rays.into_iter().map(|ray| ray.into_iter().map(Into::into).collect()).collect(), cones))
    }
}
