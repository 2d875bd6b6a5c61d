//! Linear equations over the field with two elements.

use fixedbitset::FixedBitSet;

/// Independent rows of one length, each zero at the leading bits of those before it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Parities {
    rows: Vec<(usize, FixedBitSet)>,
}

impl Parities {
    /// Reduces a row, and keeps it if one of its first `unknowns` bits remains. Otherwise it is
    /// returned, and its other bits say what it contradicts or demands.
    pub(crate) fn insert(&mut self, mut row: FixedBitSet, unknowns: usize) -> Option<FixedBitSet> {
        for (leading, earlier) in &self.rows {
            if row.contains(*leading) {
                row ^= earlier;
            }
        }
        let Some(leading) = row.minimum().filter(|leading| *leading < unknowns) else {
            return Some(row);
        };
        self.rows.push((leading, row));
        None
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = &FixedBitSet> {
        self.rows.iter().map(|(_, row)| row)
    }

    pub(crate) fn rank(&self) -> usize {
        self.rows.len()
    }

    /// Forgets the rows that came after the first `rank`.
    pub(crate) fn truncate(&mut self, rank: usize) {
        self.rows.truncate(rank);
    }

    pub(crate) fn is_leading(&self, bit: usize) -> bool {
        self.rows.iter().any(|(leading, _)| *leading == bit)
    }

    /// Changes the leading bits of a vector until it is orthogonal to every row.
    pub(crate) fn complete(&self, vector: &mut FixedBitSet) {
        for (leading, row) in self.rows.iter().rev() {
            if is_odd(row, vector) {
                vector.toggle(*leading);
            }
        }
    }
}

pub(crate) fn is_odd(x: &FixedBitSet, y: &FixedBitSet) -> bool {
    x.intersection_count(y) % 2 == 1
}

/// The vector of this length in which each listed bit is flipped.
pub(crate) fn bits(length: usize, flipped: impl IntoIterator<Item = usize>) -> FixedBitSet {
    let mut vector = FixedBitSet::with_capacity(length);
    flipped.into_iter().for_each(|bit| vector.toggle(bit));
    vector
}

/// The variables in which two exponents differ by an odd number.
pub(crate) fn odd_variables<'a>(x: &'a [i64], y: &'a [i64]) -> impl Iterator<Item = usize> + 'a {
    (0..x.len()).filter(|&variable| (x[variable] ^ y[variable]) & 1 == 1)
}
