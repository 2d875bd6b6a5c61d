//! Rational vectors as integer rows, each over a denominator of its own.
//!
//! Any of the tracker's vectors times the cell's volume is integral. A row keeps the volume of the
//! cell in which it last changed, so a pivot leaves alone the rows that its circuit misses.

use mci_matroid::tableau::Slots;

use super::int::{Fit, Int, LANES, Operands, Overflow};
use super::lanes::Unit;

/// A positive denominator.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scale<N: Int> {
    pub(crate) value: N,
    divisor: N::Divisor,
}

impl<N: Int> Scale<N> {
    #[inline(always)]
    pub(crate) fn new(value: N) -> Self {
        Self { divisor: value.divisor(), value }
    }
}

#[derive(Clone, Debug, Default)]
struct Header<N: Int> {
    scale: Scale<N>,
    /// At least the magnitude of every entry.
    bound: u64,
}

/// Aligned, so that a vector load never straddles two cache lines.
#[derive(Clone, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Chunk<N>(pub(crate) [N; LANES]);

/// The rows, and one more vector, the accumulator, that all updates draw on.
pub(crate) struct Rows<N: Int> {
    unit: Unit,
    chunks: usize,
    /// Row bounds above this count as an overflow.
    limit: u64,
    /// At least the bound of every row, saved or not.
    largest: u64,
    pub(crate) slots: Slots,
    headers: Vec<Header<N>>,
    /// The accumulator, and then each slot.
    arena: Vec<Chunk<N>>,
    accumulator_bound: u64,
    one: Scale<N>,
}

impl<N: Int> Rows<N> {
    pub(crate) fn new(rows: usize, length: usize, limit: u64) -> Self {
        let chunks = length.div_ceil(LANES).max(1);
        Self {
            unit: Unit::detect(),
            chunks,
            limit,
            largest: 0,
            slots: Slots::new(rows, 0),
            headers: vec![Header::default(); rows],
            arena: vec![Chunk::default(); (rows + 1) * chunks],
            accumulator_bound: 0,
            one: Scale::new(N::from(1)),
        }
    }

    #[inline(always)]
    fn start(&self, slot: usize) -> usize {
        (slot + 1) * self.chunks
    }

    /// Makes the first `units` rows an identity matrix and the next `zeros` zero, all over 1.
    pub(crate) fn reset(&mut self, units: usize, zeros: usize) {
        self.slots.reset(0);
        self.largest = 1;
        self.headers[..units + zeros].fill(Header { scale: self.one.clone(), bound: 1 });
        self.arena[..(units + zeros + 1) * self.chunks].fill(Chunk::default());
        for v in 0..units {
            self.arena[(v + 1) * self.chunks + v / LANES].0[v % LANES] = N::from(1);
        }
    }

    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> &[Chunk<N>] {
        &self.arena[self.start(self.slots.of(row))..][..self.chunks]
    }

    #[inline(always)]
    pub(crate) fn scale(&self, row: usize) -> &Scale<N> {
        &self.headers[self.slots.of(row)].scale
    }

    #[inline(always)]
    pub(crate) fn bound(&self, row: usize) -> u64 {
        self.headers[self.slots.of(row)].bound
    }

    #[inline(always)]
    pub(crate) fn accumulator(&self) -> &[Chunk<N>] {
        &self.arena[..self.chunks]
    }

    #[inline(always)]
    pub(crate) fn clear_accumulator(&mut self) {
        self.arena[..self.chunks].fill(Chunk::default());
        self.accumulator_bound = 0;
    }

    /// The products of the first rows' numerators with a sparse vector.
    #[inline(always)]
    pub(crate) fn products(&self, terms: &[(usize, N)], products: &mut [N]) -> Fit<()> {
        let norm =
            terms.iter().fold(0u64, |norm, (_, factor)| norm.saturating_add(factor.magnitude()));
        if !N::NARROW || norm.saturating_mul(self.largest) >= 1 << 63 {
            for (row, product) in products.iter_mut().enumerate() {
                *product = dot(self.row(row), terms)?;
            }
            return Ok(());
        }
        let (slots, chunks) = (&self.arena[self.chunks..], self.chunks);
        for (product, &slot) in products.iter_mut().zip(self.slots.all()) {
            let (row, mut sum) = (&slots[slot as usize * chunks..], N::default());
            for (variable, factor) in terms {
                sum.add_product(&row[variable / LANES].0[variable % LANES], factor);
            }
            *product = sum;
        }
        Ok(())
    }

    /// Takes `factor` times a row's numerators from the accumulator.
    #[inline(always)]
    pub(crate) fn subtract_from_accumulator(&mut self, factor: &N, row: usize) -> Fit<()> {
        let slot = self.slots.of(row);
        let bounds = [self.accumulator_bound, self.headers[slot].bound];
        let update = N::update(&self.one.value, factor, &self.one.divisor, bounds)?;
        let at = Operands { target: 0, x: 0, y: self.start(slot), chunks: self.chunks };
        self.accumulator_bound = N::apply(self.unit, &update, &mut self.arena, at);
        Ok(())
    }

    /// Sets a row's numerators to `(a · row - b · accumulator) / its denominator`, over `scale`.
    #[inline(always)]
    pub(crate) fn update(&mut self, row: usize, a: &N, b: &N, scale: &Scale<N>) -> Fit<()> {
        let (from, to) = self.edit(row);
        let header = &self.headers[from];
        let update =
            N::update(a, b, &header.scale.divisor, [header.bound, self.accumulator_bound])?;
        let at =
            Operands { target: self.start(to), x: self.start(from), y: 0, chunks: self.chunks };
        let bound = N::apply(self.unit, &update, &mut self.arena, at);
        self.set_header(to, scale, bound);
        if bound > self.limit { Err(Overflow) } else { Ok(()) }
    }

    /// Writes the same vector over the denominator `scale`, in which it must be integral.
    #[inline(always)]
    pub(crate) fn rescale(&mut self, row: usize, scale: &Scale<N>) -> Fit<()> {
        if self.scale(row).value == scale.value {
            Ok(())
        } else {
            self.update(row, &scale.value, &N::default(), scale)
        }
    }

    /// Sets a row to the accumulator over `scale`.
    #[inline(always)]
    pub(crate) fn store(&mut self, row: usize, scale: &Scale<N>) {
        let (_, to) = self.edit(row);
        let start = self.start(to);
        let (accumulator, target) = self.arena.split_at_mut(start);
        target[..self.chunks].clone_from_slice(&accumulator[..self.chunks]);
        self.set_header(to, scale, self.accumulator_bound);
    }

    /// Divides a row by a positive number.
    #[inline(always)]
    pub(crate) fn divide(&mut self, row: usize, divisor: &N) -> Fit<()> {
        let old = self.scale(row).value.clone();
        self.update(row, &old, &N::default(), &Scale::new(old.times(divisor)?))
    }

    #[inline(always)]
    fn set_header(&mut self, slot: usize, scale: &Scale<N>, bound: u64) {
        self.headers[slot] = Header { scale: scale.clone(), bound };
        self.largest = self.largest.max(bound);
    }

    #[inline(always)]
    fn edit(&mut self, row: usize) -> (usize, usize) {
        let (from, to) = self.slots.edit(row);
        if to >= self.headers.len() {
            self.grow();
        }
        (from, to)
    }

    #[cold]
    fn grow(&mut self) {
        self.headers.resize(2 * self.headers.len(), Header::default());
        self.arena.resize(self.start(self.headers.len()), Chunk::default());
    }
}

/// The product of a row with a sparse vector.
#[inline(always)]
pub(crate) fn dot<N: Int>(row: &[Chunk<N>], terms: &[(usize, N)]) -> Fit<N> {
    let mut sum = N::default();
    for (variable, factor) in terms {
        sum = sum.plus(&row[variable / LANES].0[variable % LANES].times(factor)?)?;
    }
    Ok(sum)
}
