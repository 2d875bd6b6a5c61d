//! Checks a claimed mixed cell against the definition.

use std::cmp::Ordering;

use itertools::Itertools;
use malachite::{Integer, Natural, Rational};
use mci_polyhedral::linear::vector;
use mci_polyhedral::{AffineCircuit, mixed_simplex_volume};

use crate::krawczyk::Certifier;

/// What is said about one cell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClaimedCell {
    blocks: Vec<Vec<usize>>,
    volume: Natural,
    roots: Vec<Vec<Rational>>,
}

impl ClaimedCell {
    /// The blocks by descending weight, the volume, and the tropical root at each level of the heights.
    pub fn new(blocks: Vec<Vec<usize>>, volume: Natural, roots: Vec<Vec<Rational>>) -> Self {
        Self { blocks, volume, roots }
    }
}

/// The first thing that is wrong with a claimed cell.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CellFault {
    /// The blocks, the root or the heights have the wrong shape.
    #[error("its blocks or its root do not fit the system")]
    Shape,
    /// The blocks have this other volume.
    #[error("its volume is {0}")]
    Volume(Natural),
    /// This block is not a circuit modulo the earlier ones.
    #[error("block {0} is not a circuit once the earlier blocks are contracted")]
    NotACircuit(usize),
    /// The root gives this block's elements different weights.
    #[error("its root does not make block {0} level")]
    NotLevel(usize),
    /// An element weighs more than one that it should stay below.
    #[error("element {low} should lie below element {high}, and does not")]
    Order {
        /// The element that should be heavier.
        high: usize,
        /// The element that should be lighter.
        low: usize,
    },
}

impl Certifier {
    /// Checks in exact arithmetic that a cell belongs to the subdivision at some heights.
    ///
    /// `levels` has a height for each element at each level, the strongest first. Where all levels
    /// tie, an earlier element counts as infinitely more raised than a later one.
    ///
    /// # Errors
    /// The first fault of the cell.
    pub fn check_cell(
        &self,
        cell: &ClaimedCell,
        levels: &[Vec<Rational>],
    ) -> Result<(), CellFault> {
        let ClaimedCell { blocks, volume, roots } = cell;
        let (members, elements) = (blocks.concat(), self.exponents.len());
        let fits = members.iter().all(|&e| e < elements)
            && members.iter().all_unique()
            && blocks.iter().all(|block| block.len() >= 2)
            && members.len() == blocks.len() + self.variables()
            && roots.len() == levels.len()
            && roots.iter().all(|root| root.len() == self.variables())
            && levels.iter().all(|level| level.len() == elements);
        if !fits {
            return Err(CellFault::Shape);
        }
        let points =
            self.exponents.iter().map(|exponent| vector(exponent.iter().copied())).collect_vec();
        let true_volume = mixed_simplex_volume(&points, blocks);
        if true_volume != *volume || true_volume == 0u32 {
            return Err(CellFault::Volume(true_volume));
        }
        let weight = |element: usize| {
            let lift = |root: &[Rational]| {
                root.iter()
                    .zip(&points[element])
                    .filter(|(_, a)| **a != 0)
                    .map(|(w, a)| w * Rational::from(a))
                    .sum::<Rational>()
            };
            levels.iter().zip(roots).map(|(level, root)| &level[element] + lift(root)).collect_vec()
        };
        let weights = (0..elements).map(weight).collect_vec();

        // Reduced on all but the first of each block, a row holds its block's first element, and
        // otherwise only elements outside the span of the earlier blocks, which must be lighter.
        let echelon = self
            .polynomials
            .matrix()
            .echelon_preferring(blocks.iter().flat_map(|block| &block[1..]).copied());
        let mut comparisons =
            blocks.iter().tuple_windows().map(|(high, low)| [high[0], low[0]]).collect_vec();
        for (k, block) in blocks.iter().enumerate() {
            if !block.iter().map(|&element| &weights[element]).all_equal() {
                return Err(CellFault::NotLevel(k));
            }
            for basic in &block[1..] {
                let row = echelon
                    .basis()
                    .iter()
                    .position(|own| own == basic)
                    .ok_or(CellFault::NotACircuit(k))?;
                let holds = |block: &Vec<usize>| echelon.matrix().get(row, block[0]).is_some();
                if let Some(faulty) =
                    blocks[..k].iter().position(holds).or((!holds(block)).then_some(k))
                {
                    return Err(CellFault::NotACircuit(faulty));
                }
                let others = echelon.matrix().rows()[row]
                    .iter()
                    .filter(|(element, _)| !block.contains(element));
                comparisons.extend(others.map(|(low, _)| [block[0], *low]));
            }
        }
        comparisons.retain(|[high, low]| weights[*high] <= weights[*low]);
        let circuits = if comparisons.is_empty() {
            Vec::new()
        } else {
            AffineCircuit::comparing(&points, blocks, &comparisons).ok_or(CellFault::Shape)?
        };
        for ([high, low], circuit) in comparisons.into_iter().zip(circuits) {
            let tie_break = circuit
                .terms()
                .first()
                .map_or(Ordering::Equal, |(_, coefficient)| coefficient.cmp(&Integer::default()));
            if weights[high].cmp(&weights[low]).then(tie_break).is_le() {
                return Err(CellFault::Order { high, low });
            }
        }
        Ok(())
    }
}
