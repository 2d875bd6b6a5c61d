//! The tableau of a matroid that is known only by its rank function.
//!
//! Stage `s` uses the truncation to rank `s + 1` of the matroid with one more free element, of
//! which the stand-ins are parallel copies.

use super::{Pattern, Slots, Staging, Tableau};
use crate::Matroid;

pub(crate) fn tableau_by_rank<'a, M: Matroid + ?Sized>(
    matroid: &'a M,
    staging: &'a Staging,
) -> Box<dyn Tableau + 'a> {
    Box::new(OracleTableau::new(matroid, staging))
}

struct OracleTableau<'a, M: ?Sized> {
    matroid: &'a M,
    staging: &'a Staging,
    pattern: Pattern,
}

impl<'a, M: Matroid + ?Sized> OracleTableau<'a, M> {
    fn new(matroid: &'a M, staging: &'a Staging) -> Self {
        let (stages, words) = (staging.order.len(), staging.words());
        let mut bits = vec![0; stages * words];
        for (stage, stand_ins) in staging.stand_ins.iter().enumerate() {
            stand_ins.clone().for_each(|j| bits[stage * words + j / 64] |= 1 << (j % 64));
        }
        Self {
            matroid,
            staging,
            pattern: Pattern { words, bits, slots: Slots::new(stages, stages) },
        }
    }

    fn coupled<'b>(&self, stage: usize, basis: &'b [usize]) -> &'b [usize] {
        &basis[..basis.len().min(stage + 1)]
    }

    fn is_independent(&self, columns: &[usize]) -> bool {
        let mut elements: Vec<usize> =
            columns.iter().filter_map(|&j| self.staging.elements.get(j).copied()).collect();
        let stand_ins = columns.len() - elements.len();
        elements.sort_unstable();
        elements.dedup();
        self.matroid.rank_of(&elements) + stand_ins.min(1) == columns.len()
    }

    fn refresh(&mut self, stage: usize, basis: &[usize], row: usize) {
        let words = self.pattern.words;
        let (_, slot) = self.pattern.edit(row);
        self.pattern.bits[slot * words..][..words].fill(0);
        let mut exchanged = self.coupled(stage, basis).to_vec();
        let stand_ins = self.staging.stand_ins.get(stage).cloned().unwrap_or_default();
        for j in (0..self.staging.elements.len()).chain(stand_ins) {
            exchanged[row] = j;
            let is_basis = u64::from(self.is_independent(&exchanged));
            self.pattern.bits[slot * words + j / 64] |= is_basis << (j % 64);
        }
    }
}

impl<M: Matroid + ?Sized> Tableau for OracleTableau<'_, M> {
    fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    fn history(&mut self) -> &mut Slots {
        &mut self.pattern.slots
    }

    fn load(&mut self, stage: usize, basis: &[usize]) -> bool {
        self.pattern.slots.reset(basis.len());
        self.enter(stage, basis);
        self.is_independent(self.coupled(stage, basis))
    }

    fn enter(&mut self, stage: usize, basis: &[usize]) {
        (0..self.coupled(stage, basis).len()).for_each(|row| self.refresh(stage, basis, row));
    }

    fn pivot(&mut self, stage: usize, basis: &[usize], row: usize) {
        for other in 0..self.coupled(stage, basis).len() {
            if other != row && self.pattern.has(other, basis[row]) {
                self.refresh(stage, basis, other);
            }
        }
    }

    fn classify(
        &mut self,
        stage: usize,
        basis: &[usize],
        rows: &[usize],
        columns: [usize; 2],
        firsts: &mut Vec<usize>,
    ) {
        let are_alike = |row: usize, other: usize| {
            let mut exchanged = self.coupled(stage, basis).to_vec();
            [exchanged[row], exchanged[other]] = columns;
            !self.is_independent(&exchanged)
        };
        firsts.extend(
            (0..rows.len()).map(|i| (0..i).find(|&k| are_alike(rows[i], rows[k])).unwrap_or(i)),
        );
    }
}
