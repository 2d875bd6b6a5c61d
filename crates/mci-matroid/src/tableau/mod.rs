//! The basis tableau `T`: `T[b][j]` is nonzero if element `j` can replace `b` in the basis.
//!
//! This module serves the tracker of `mci-homotopy`. It is no part of the public API.
//!
//! A tableau takes on the matroid's `n` equations one at a time. Each has a class of parallel
//! stand-ins. At stage `s` the equations before `s` stand alone, equation `s` is added to its
//! stand-ins, and the later ones consist of their stand-ins only. Stage `n` is the matroid itself.

mod linear;
mod oracle;
mod slots;

use std::ops::Range;

pub(crate) use linear::LinearTableau;
pub(crate) use oracle::tableau_by_rank;
pub use slots::Slots;

/// How elements and stand-ins are laid out as columns.
#[derive(Clone, Debug)]
pub struct Staging {
    /// The equation that each stage takes on.
    pub order: Vec<usize>,
    /// The element in each of the first columns. The stand-ins follow.
    pub elements: Vec<usize>,
    /// The columns of each stage's stand-ins, in ascending order. They may be empty.
    pub stand_ins: Vec<Range<usize>>,
}

impl Staging {
    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.stand_ins.last().map_or(self.elements.len(), |last| last.end)
    }

    /// The number of words in a set of columns.
    pub fn words(&self) -> usize {
        self.columns().div_ceil(64).max(1)
    }

    /// For each stage up to the last, the columns that are not stand-ins of an earlier one.
    pub fn live_columns(&self) -> Vec<u64> {
        let mut live = vec![0; self.words()];
        (0..self.columns()).for_each(|j| live[j / 64] |= 1 << (j % 64));
        let mut stages = live.clone();
        for retired in &self.stand_ins {
            retired.clone().for_each(|j| live[j / 64] &= !(1 << (j % 64)));
            stages.extend(&live);
        }
        stages
    }
}

/// Which entries of a tableau are nonzero. Columns that are no longer live may hold anything.
#[derive(Debug)]
pub struct Pattern {
    words: usize,
    bits: Vec<u64>,
    slots: Slots,
}

impl Pattern {
    /// The nonzero columns of a row, its basic element included.
    #[inline(always)]
    pub fn row(&self, row: usize) -> &[u64] {
        &self.bits[self.slots.of(row) * self.words..][..self.words]
    }

    /// The same for the 64 columns of one word.
    #[inline(always)]
    pub fn word(&self, row: usize, word: usize) -> u64 {
        self.bits[self.slots.of(row) * self.words + word]
    }

    /// Whether an entry is nonzero.
    #[inline(always)]
    pub fn has(&self, row: usize, column: usize) -> bool {
        self.word(row, column / 64) >> (column % 64) & 1 == 1
    }

    /// The slots to read and to write when a row changes.
    #[inline]
    fn edit(&mut self, row: usize) -> (usize, usize) {
        let (from, to) = self.slots.edit(row);
        if self.bits.len() < (to + 1) * self.words {
            self.bits.resize((to + 1) * self.words, 0);
        }
        (from, to)
    }
}

/// A tableau whose row `r` belongs to the basic column `basis[r]`.
pub trait Tableau: Send {
    /// The nonzero entries.
    fn pattern(&self) -> &Pattern;

    /// The rows' history, to save and restore them.
    fn history(&mut self) -> &mut Slots;

    /// Starts afresh on a basis. Returns false if it is none.
    fn load(&mut self, stage: usize, basis: &[usize]) -> bool;

    /// Moves on to `stage` from the one before, with the same basis.
    fn enter(&mut self, stage: usize, basis: &[usize]);

    /// Follows an exchange that has put a new column into `basis[row]`.
    fn pivot(&mut self, stage: usize, basis: &[usize], row: usize);

    /// Sorts rows into classes of those that are proportional on two columns, where all of them are
    /// nonzero. For each row, `firsts` gets the position in `rows` of the first of its class.
    fn classify(
        &mut self,
        stage: usize,
        basis: &[usize],
        rows: &[usize],
        columns: [usize; 2],
        firsts: &mut Vec<usize>,
    );
}

/// The rows that pass a test. Listing them first takes no branch, which matters in a pivot, where
/// the outcome of each test is as good as random.
#[inline(always)]
pub fn selected(room: &mut Vec<usize>, rows: usize, passes: impl Fn(usize) -> bool) -> &[usize] {
    if room.len() < rows {
        room.resize(rows, 0);
    }
    let (room, mut count) = (&mut room[..], 0);
    for row in 0..rows {
        room[count] = row;
        count += usize::from(passes(row));
    }
    &room[..count]
}

/// The bits of one word that stand for some of these columns.
#[inline(always)]
pub fn bits_within(columns: &Range<usize>, word: usize) -> u64 {
    let below = |column: usize| ((1u128 << column.saturating_sub(64 * word).min(64)) - 1) as u64;
    below(columns.end) & !below(columns.start)
}
