//! The tableau of a matrix. Rows matter only up to scale, so a pivot needs no division.

use super::{Pattern, Slots, Staging, Tableau, selected};
use crate::{Field, SparseMatrix};

/// Slot `s` holds the stand-ins of stage `s`, and slot `n + s` the same with its equation.
pub(crate) struct LinearTableau<F: Field> {
    field: F,
    stages: usize,
    columns: usize,
    live: Vec<u64>,
    pattern: Pattern,
    /// `columns` entries a slot. Those outside the pattern are stale, and count as zero.
    entries: Vec<F::Element>,
    /// Room for a list of rows.
    room: Vec<usize>,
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
        let live = staging.live_columns();
        Self {
            field: matrix.field.clone(),
            stages,
            columns,
            live,
            pattern,
            entries,
            room: Vec::new(),
        }
    }

    fn at(&self, row: usize, column: usize) -> &F::Element {
        &self.entries[self.pattern.slots.of(row) * self.columns + column]
    }

    /// Clears `column` in `row` with a multiple of `pivot_row`.
    fn clear(&mut self, stage: usize, row: usize, pivot_row: usize, column: usize) {
        let (field, words, columns) = (self.field.clone(), self.pattern.words, self.columns);
        let mut scale = self.at(pivot_row, column).clone();
        let mut factor = field.neg(self.at(row, column));
        if F::GROWS {
            (factor, scale) = (field.mul(&factor, &field.inv(&scale)), field.one());
        }
        let pivot = self.pattern.slots.of(pivot_row);
        let (from, to) = self.pattern.edit(row);
        if self.entries.len() < (to + 1) * columns {
            self.entries.resize((to + 1) * columns, F::Element::default());
        }
        let zero = F::Element::default();
        let (bits, entries) = (&mut self.pattern.bits[..], &mut self.entries[..]);
        let live = &self.live[stage * words..][..words];
        for (word, live) in live.iter().enumerate() {
            let (own, other) =
                (bits[from * words + word] & live, bits[pivot * words + word] & live);
            let [from_entries, pivot_entries, to_entries] =
                [from, pivot, to].map(|slot| slot * columns + 64 * word);
            let (mut pending, mut nonzero) = (own | other, own | other);
            while pending != 0 {
                let bit = pending.trailing_zeros() as usize;
                pending &= pending - 1;
                let pick = |set: u64, value| {
                    std::hint::select_unpredictable(set >> bit & 1 == 1, value, &zero)
                };
                let (x, y) = (
                    pick(own, &entries[from_entries + bit]),
                    pick(other, &entries[pivot_entries + bit]),
                );
                let value = field.combine([&scale, x, &factor, y]);
                nonzero ^= u64::from(field.is_zero(&value)) << bit;
                entries[to_entries + bit] = value;
            }
            bits[to * words + word] = nonzero;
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
                    self.clear(stage, stage, row, basic);
                }
            }
        }
    }

    fn pivot(&mut self, stage: usize, basis: &[usize], row: usize) {
        let column = basis[row];
        let mut room = std::mem::take(&mut self.room);
        for &other in selected(&mut room, self.coupled_rows(stage), |other| {
            self.pattern.has(other, column) & (other != row)
        }) {
            self.clear(stage, other, row, column);
        }
        self.room = room;
    }

    fn proportional(&self, _: usize, _: &[usize], [r, s]: [usize; 2], [j, k]: [usize; 2]) -> bool {
        let negated = self.field.neg(self.at(r, k));
        self.field.is_zero(&self.field.combine([
            self.at(r, j),
            self.at(s, k),
            &negated,
            self.at(s, j),
        ]))
    }
}
