//! The tableau of a matrix. Rows matter only up to scale, so a pivot leaves its own row as it is.

use std::ops::Range;

use super::{Pattern, Slots, Staging, Tableau, bits_within, selected};
use crate::{Field, SparseMatrix};

/// Slot `s` holds the stand-ins of stage `s`, and slot `n + s` the same with its equation.
pub(crate) struct LinearTableau<F: Field> {
    field: F,
    stages: usize,
    columns: usize,
    /// The stand-ins of a stage are parallel, so only the first has entries. This maps each column
    /// to the one that has its entries.
    stored_as: Vec<usize>,
    /// For each stage, the columns with entries, as bits.
    stored: Vec<u64>,
    stand_ins: Vec<Range<usize>>,
    pattern: Pattern,
    /// `columns` entries a slot. Those outside the pattern are stale, and count as zero.
    entries: Vec<F::Element>,
    /// Room for a list of rows, and for a number for each.
    room: Vec<usize>,
    keys: Vec<F::Element>,
}

impl<F: Field> LinearTableau<F> {
    pub(crate) fn new(matrix: &SparseMatrix<F>, staging: &Staging) -> Self {
        let (stages, columns, words) = (staging.order.len(), staging.columns(), staging.words());
        let mut column_of = vec![0; matrix.columns];
        staging.elements.iter().enumerate().for_each(|(j, &element)| column_of[element] = j);
        let mut bits = vec![0; 2 * stages * words];
        let mut entries = vec![F::Element::default(); 2 * stages * columns];
        let mut set = |slot: usize, j: usize, value: F::Element| {
            bits[slot * words + j / 64] |= 1 << (j % 64);
            entries[slot * columns + j] = value;
        };
        for (stage, &equation) in staging.order.iter().enumerate() {
            for j in staging.stand_ins[stage].clone() {
                set(stage, j, matrix.field.one());
                set(stages + stage, j, matrix.field.one());
            }
            for (element, value) in &matrix.rows[equation] {
                set(stages + stage, column_of[*element], value.clone());
            }
        }
        let pattern = Pattern { words, bits, slots: Slots::new(stages, 2 * stages) };
        let (mut stored_as, mut stored) = ((0..columns).collect::<Vec<_>>(), Vec::new());
        for stage in 0..=stages {
            let own = staging.stand_ins.get(stage).cloned().unwrap_or_default();
            stored_as[own.clone()].fill(own.start);
            let first = own.start..own.end.min(own.start + 1);
            stored.extend((0..words).map(|word| {
                bits_within(&(0..staging.elements.len()), word) | bits_within(&first, word)
            }));
        }
        let stand_ins = staging.stand_ins.clone();
        Self {
            field: matrix.field.clone(),
            stages,
            columns,
            stored_as,
            stored,
            stand_ins,
            pattern,
            entries,
            room: Vec::new(),
            keys: Vec::new(),
        }
    }

    fn at(&self, row: usize, column: usize) -> &F::Element {
        &self.entries[self.pattern.slots.of(row) * self.columns + self.stored_as[column]]
    }

    /// What [`clear`](Self::clear) needs to know about a pivot.
    fn reciprocal(&self, row: usize, column: usize) -> F::Element {
        self.field.scaled_inverse(&self.field.neg(self.at(row, column)))
    }

    /// Clears `column` in `row` with a multiple of `pivot_row`.
    fn clear(
        &mut self,
        stage: usize,
        row: usize,
        pivot_row: usize,
        column: usize,
        reciprocal: &F::Element,
    ) {
        let (field, words, columns) = (self.field.clone(), self.pattern.words, self.columns);
        let zero = F::Element::default();
        let factor = field.add_scaled_product(&zero, self.at(row, column), reciprocal);
        let pivot = self.pattern.slots.of(pivot_row);
        let (from, to) = self.pattern.edit(row);
        if self.entries.len() < (to + 1) * columns {
            self.entries.resize((to + 1) * columns, zero.clone());
        }
        let bits = &mut self.pattern.bits[..];
        for (word, live) in self.stored[stage * words..][..words].iter().enumerate() {
            let (own, other) =
                (bits[from * words + word] & live, bits[pivot * words + word] & live);
            if own | other == 0 {
                bits[to * words + word] = 0;
                continue;
            }
            let [from_start, pivot_start, to_start] =
                [from, pivot, to].map(|slot| slot * columns + 64 * word);
            if from != to && own != 0 {
                // A new slot lies beyond all others.
                let span = own.trailing_zeros() as usize..own.ilog2() as usize + 1;
                let (old, new) = self.entries.split_at_mut(to_start);
                new[span.clone()].clone_from_slice(&old[from_start..][span]);
            }
            let (entries, mut pending, mut nonzero) = (&mut self.entries[..], other, own | other);
            while pending != 0 {
                let bit = pending.trailing_zeros() as usize;
                pending &= pending - 1;
                let old = std::hint::select_unpredictable(
                    own >> bit & 1 == 1,
                    &entries[to_start + bit],
                    &zero,
                );
                let value = field.add_scaled_product(old, &factor, &entries[pivot_start + bit]);
                if field.is_zero(&value) {
                    nonzero ^= 1 << bit;
                }
                entries[to_start + bit] = value;
            }
            bits[to * words + word] = nonzero;
        }
        let row = &mut bits[to * words..][..words];
        if let Some(own) = self
            .stand_ins
            .get(stage)
            .filter(|own| !own.is_empty() && row[own.start / 64] >> (own.start % 64) & 1 == 1)
        {
            (own.start / 64..own.end.div_ceil(64))
                .for_each(|word| row[word] |= bits_within(own, word));
        }
    }

    /// The rows of the equations that a stage has taken on. The others share no column.
    fn coupled_rows(&self, stage: usize) -> usize {
        self.stages.min(stage + 1)
    }
}

impl<F: Field> Tableau for LinearTableau<F> {
    fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    fn history(&mut self) -> &mut Slots {
        &mut self.pattern.slots
    }

    fn load(&mut self, stage: usize, basis: &[usize]) -> bool {
        let coupled = self.coupled_rows(stage);
        self.pattern.slots.reset(2 * self.stages);
        (0..coupled).for_each(|row| self.pattern.slots.assign(row, self.stages + row));
        for row in 0..coupled {
            let Some(holder) = (row..coupled).find(|&r| self.pattern.has(r, basis[row])) else {
                return false;
            };
            self.pattern.slots.swap(row, holder);
            self.pivot(stage, basis, row);
        }
        true
    }

    fn enter(&mut self, stage: usize, basis: &[usize]) {
        if stage < self.stages {
            self.pattern.slots.assign(stage, self.stages + stage);
            for (row, &basic) in basis[..stage].iter().enumerate() {
                if self.pattern.has(stage, basic) {
                    self.clear(stage, stage, row, basic, &self.reciprocal(row, basic));
                }
            }
        }
    }

    fn pivot(&mut self, stage: usize, basis: &[usize], row: usize) {
        let column = basis[row];
        let (mut room, mut reciprocal) = (std::mem::take(&mut self.room), None);
        for &other in selected(&mut room, self.coupled_rows(stage), |other| {
            self.pattern.has(other, column) & (other != row)
        }) {
            let reciprocal = reciprocal.get_or_insert_with(|| self.reciprocal(row, column));
            self.clear(stage, other, row, column, reciprocal);
        }
        self.room = room;
    }

    /// The ratios are compared over their common denominator, which takes no division.
    fn classify(
        &mut self,
        _: usize,
        _: &[usize],
        rows: &[usize],
        [j, k]: [usize; 2],
        firsts: &mut Vec<usize>,
    ) {
        let mut keys = std::mem::take(&mut self.keys);
        let times = |x: &F::Element, y: &F::Element| {
            self.field.add_scaled_product(&F::Element::default(), x, y)
        };
        let (mut before, mut after) = (self.field.one(), self.field.one());
        keys.clear();
        for &row in rows {
            keys.push(times(&before, self.at(row, j)));
            before = times(&before, self.at(row, k));
        }
        for (key, &row) in keys.iter_mut().zip(rows).rev() {
            *key = times(key, &after);
            after = times(&after, self.at(row, k));
        }
        firsts.extend(
            keys.iter()
                .enumerate()
                .map(|(i, key)| keys[..i].iter().position(|other| other == key).unwrap_or(i)),
        );
        self.keys = keys;
    }
}
