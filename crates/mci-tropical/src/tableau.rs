//! The equations, reduced on the heaviest basis at a covector.

use std::cmp::Reverse;

use itertools::Itertools;
use mci_homotopy::matroid::{Field, Matroid, SparseMatrix};

#[derive(Clone)]
pub(crate) struct Tableau<F: Field> {
    /// Each row's own element, whose entry is 1.
    pub(crate) pivots: Vec<usize>,
    entries: Vec<F::Element>,
    pub(crate) elements: usize,
}

/// Some rows, with the other elements that weigh as much as their pivots and tie them together.
pub(crate) struct Block {
    pub(crate) rows: Vec<usize>,
    pub(crate) others: Vec<usize>,
}

impl<F: Field> Tableau<F> {
    pub(crate) fn new(matrix: &SparseMatrix<F>) -> Self {
        let (echelon, field, elements) = (matrix.echelon(), matrix.field(), matrix.size());
        let mut entries = vec![
            field.add(&field.one(), &field.neg(&field.one()));
            echelon.basis().len() * elements
        ];
        for (k, row) in echelon.matrix().rows().iter().enumerate() {
            row.iter().for_each(|(element, value)| entries[k * elements + element] = value.clone());
        }
        Self { pivots: echelon.basis().to_vec(), entries, elements }
    }

    pub(crate) fn entry(&self, row: usize, element: usize) -> &F::Element {
        &self.entries[row * self.elements + element]
    }

    /// The row and the element of each entry that is not zero, other than the pivots.
    pub(crate) fn support<'a>(&'a self, field: &'a F) -> impl Iterator<Item = (usize, usize)> + 'a {
        let all = (0..self.pivots.len()).cartesian_product(0..self.elements);
        all.filter(|&(row, element)| {
            element != self.pivots[row] && !field.is_zero(self.entry(row, element))
        })
    }

    fn pivot(&mut self, field: &F, row: usize, element: usize) {
        let inverse = field.inv(self.entry(row, element));
        let scaled = self.entries[row * self.elements..][..self.elements]
            .iter()
            .map(|entry| field.mul(entry, &inverse))
            .collect_vec();
        for (k, own) in self.entries.chunks_mut(self.elements).enumerate() {
            let factor = field.neg(&own[element]);
            if k == row {
                own.clone_from_slice(&scaled);
            } else if !field.is_zero(&factor) {
                for (entry, above) in
                    own.iter_mut().zip(&scaled).filter(|(_, above)| !field.is_zero(above))
                {
                    *entry = field.add(entry, &field.mul(&factor, above));
                }
            }
        }
        self.pivots[row] = element;
    }

    /// Goes over to the heaviest basis, which of equal elements has the first. An element that is
    /// the lightest of a circuit is never needed again, so one pass is enough.
    pub(crate) fn make_heaviest<K: Ord>(&mut self, field: &F, weight: impl Fn(usize) -> K) {
        let merit = |element: usize| (weight(element), Reverse(element));
        for element in 0..self.elements {
            let circuit =
                (0..self.pivots.len()).filter(|row| !field.is_zero(self.entry(*row, element)));
            if let Some(row) = circuit
                .min_by_key(|row| merit(self.pivots[*row]))
                .filter(|row| merit(self.pivots[*row]) < merit(element))
            {
                self.pivot(field, row, element);
            }
        }
    }

    /// The connected parts of the entries whose element weighs as much as its row's pivot.
    pub(crate) fn blocks<K: Ord>(&self, field: &F, weight: impl Fn(usize) -> K) -> Vec<Block> {
        let is_tied = |row: usize, element: usize| {
            weight(element) == weight(self.pivots[row]) && !field.is_zero(self.entry(row, element))
        };
        let (mut is_placed, mut blocks) = (vec![false; self.elements], Vec::new());
        for first in (0..self.pivots.len()).sorted_by_key(|row| self.pivots[*row]) {
            if std::mem::replace(&mut is_placed[self.pivots[first]], true) {
                continue;
            }
            let (mut block, mut next) = (Block { rows: vec![first], others: Vec::new() }, 0);
            while let Some(&row) = block.rows.get(next) {
                for element in 0..self.elements {
                    if !is_placed[element] && is_tied(row, element) {
                        is_placed[element] = true;
                        block.others.push(element);
                        let joined =
                            (0..self.pivots.len()).filter(|other| is_tied(*other, element));
                        block.rows.extend(joined.filter(|other| {
                            !std::mem::replace(&mut is_placed[self.pivots[*other]], true)
                        }));
                    }
                }
                next += 1;
            }
            block.rows.sort_unstable_by_key(|row| self.pivots[*row]);
            block.others.sort_unstable();
            blocks.push(block);
        }
        blocks
    }

    /// A block's pivots, and then its other elements.
    pub(crate) fn members<'a>(&'a self, block: &'a Block) -> impl Iterator<Item = usize> + 'a {
        block.rows.iter().map(|row| self.pivots[*row]).chain(block.others.iter().copied())
    }
}
