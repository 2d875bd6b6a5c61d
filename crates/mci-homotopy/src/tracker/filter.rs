//! A vectorised first look for the next wall, which may leave a tie but never errs.
//!
//! It runs only while every weight and velocity, times the volume, is an integer below 2^52. Floats
//! then hold each slack and rate exactly. A wall's time is their quotient, rounded once, and rounding
//! is monotone: a wall whose rounded time is larger comes strictly later. Walls whose rounded times
//! are equal all go on to the exact comparison.

use std::array::from_fn;

use itertools::Itertools;
use mci_matroid::tableau::{bits_within, selected};

use super::cell::{TrackedCell, Wall, ones};
use super::int::{Int, LANES};
use super::lanes::{Floats, Lanes};
use super::route::{Layout, Motion};
use super::rows::Chunk;
use crate::monomial::Monomial;

/// Below 2^52 by a margin that covers the rounding of the bound itself.
const EXACT: f64 = (1u64 << 51) as f64;

/// The exponents by chunks of columns, each chunk with the variables that occur in it.
#[derive(Debug)]
pub(super) struct ExponentTable {
    starts: Vec<usize>,
    variables: Vec<usize>,
    powers: Vec<Floats>,
    largest_norm: f64,
}

fn norm(monomial: &Monomial) -> f64 {
    monomial.terms().iter().map(|(_, power)| power.unsigned_abs() as f64).sum()
}

impl ExponentTable {
    pub(super) fn new(exponents: &[Monomial]) -> Self {
        let largest_norm = exponents.iter().map(norm).fold(1.0, f64::max);
        let mut table =
            Self { starts: vec![0], variables: Vec::new(), powers: Vec::new(), largest_norm };
        for chunk in exponents.chunks(LANES) {
            for variable in chunk.iter().flat_map(Monomial::variables).sorted_unstable().dedup() {
                table.variables.push(variable);
                table.powers.push(Chunk(from_fn(|lane| {
                    chunk.get(lane).map_or(0.0, |a| a.power(variable) as f64)
                })));
            }
            table.starts.push(table.variables.len());
        }
        table
    }
}

pub(super) struct Filter {
    /// For each variable, the root's coordinate and its velocity, times the volume.
    root: Vec<[f64; 2]>,
    /// Each column's weight and its velocity, times the volume.
    weights: Vec<Floats>,
    velocities: Vec<Floats>,
    /// For each partner, one row of its block.
    leaders: Vec<usize>,
    /// Those rows, and the joined support at each.
    blocks: Vec<usize>,
    supports: Vec<u64>,
}

#[inline(always)]
fn at(chunks: &[Floats], index: usize) -> f64 {
    chunks[index / LANES].0[index % LANES]
}

impl Filter {
    pub(super) fn new(layout: &Layout) -> Self {
        let columns = vec![Floats::default(); layout.staging.words() * 64 / LANES];
        Self {
            root: vec![[0.0; 2]; layout.dimension.next_multiple_of(LANES)],
            weights: columns.clone(),
            velocities: columns,
            leaders: vec![0; layout.staging.columns()],
            blocks: Vec::new(),
            supports: vec![0; layout.dimension * layout.staging.words()],
        }
    }

    /// Computes all weights and velocities. Returns false if they might not be exact.
    #[inline(always)]
    pub(super) fn weigh<N: Int>(&mut self, lanes: impl Lanes, cell: &TrackedCell<N>) -> bool {
        let (leg, table, rows) = (cell.leg(), &cell.layout.table, &cell.rows);
        let volume = cell.volume().value.to_float();
        let (heights, highest) = &cell.route.floats[leg.levels[0]];
        let shifts = if let Motion::Shift { by, .. } = leg.motion {
            Some(&cell.route.floats[by])
        } else {
            None
        };
        let (scale, shift) =
            leg.cover().map_or((1.0, 0.0), |cover| (cover.scale.to_float(), norm(&cover.shift)));
        let reach = rows.bound(cell.root_row()).max(rows.bound(cell.velocity_row())) as f64;
        let fastest = shifts.map_or(1.0, |(_, fastest)| *fastest);
        if volume * (highest * scale + fastest) + reach * (table.largest_norm + scale + shift)
            >= EXACT
        {
            return false;
        }
        let exact = rows.row(cell.root_row()).iter().zip(rows.row(cell.velocity_row()));
        for (floats, (root, velocity)) in self.root.as_chunks_mut::<LANES>().0.iter_mut().zip(exact)
        {
            for (lane, pair) in floats.iter_mut().enumerate() {
                *pair = [root.0[lane].to_float(), velocity.0[lane].to_float()];
            }
        }

        // The elements of later equations and the stand-ins of earlier ones take no part.
        let (early, late) = leg
            .cover()
            .map_or((0, 0), |cover| (cover.elements.div_ceil(LANES), cover.columns.start / LANES));
        let (zero, root) = (Floats::default(), &self.root[..]);
        for chunks in [0..early, early.max(late)..heights.len()] {
            for chunk in chunks {
                let mut weight = lanes.multiply_add(volume, &heights[chunk], &zero);
                let mut velocity =
                    lanes.multiply_add(volume, shifts.map_or(&zero, |(by, _)| &by[chunk]), &zero);
                let terms = table.starts[chunk]..table.starts[chunk + 1];
                for (&variable, powers) in
                    table.variables[terms.clone()].iter().zip(&table.powers[terms])
                {
                    let [position, speed] = root[variable];
                    weight = lanes.multiply_add(position, powers, &weight);
                    velocity = lanes.multiply_add(speed, powers, &velocity);
                }
                (self.weights[chunk], self.velocities[chunk]) = (weight, velocity);
            }
        }
        if let Some(cover) = leg.cover() {
            let mut offsets = [0.0, -volume];
            for &(variable, power) in cover.shift.terms() {
                offsets = [
                    offsets[0] + root[variable][0] * power as f64,
                    offsets[1] + root[variable][1] * power as f64,
                ];
            }
            // Whole chunks, with the factor 1 and the offset 0 in the lanes of other columns.
            for chunk in late..cover.columns.end.div_ceil(LANES) {
                let (weights, velocities) =
                    (&mut self.weights[chunk].0, &mut self.velocities[chunk].0);
                for lane in 0..LANES {
                    let is_covering =
                        f64::from(u8::from(cover.columns.contains(&(chunk * LANES + lane))));
                    let factor = 1.0 + is_covering * (scale - 1.0);
                    weights[lane] = weights[lane] * factor + is_covering * offsets[0];
                    velocities[lane] = velocities[lane] * factor + is_covering * offsets[1];
                }
            }
        }
        true
    }

    /// Lists the walls of least rounded time, if that is at most `horizon`, and returns that time.
    #[inline(always)]
    pub(super) fn earliest<N: Int>(
        &mut self,
        lanes: impl Lanes,
        cell: &TrackedCell<N>,
        horizon: f64,
        walls: &mut Vec<Wall>,
    ) -> f64 {
        let (layout, leg, partners) = (cell.layout, cell.leg(), &cell.cell.partners[..]);
        let mut race = Race {
            weights: &self.weights,
            velocities: &self.velocities,
            best: horizon,
            above_best: horizon.next_up(),
            walls,
        };

        // The equations of later stages are still simplices of their own.
        let coupled = partners.len().min(leg.stage + 1);
        for (&high, columns) in partners[coupled..].iter().zip(&layout.staging.stand_ins[coupled..])
        {
            for word in columns.start / 64..columns.end.div_ceil(64) {
                race.enter(lanes, high, word, bits_within(columns, word));
            }
        }

        // The rows of one block have the same weight, so their supports are joined.
        let (pattern, partners, leaders) =
            (cell.tableau.pattern(), &partners[..coupled], &mut self.leaders[..]);
        partners.iter().enumerate().for_each(|(row, &partner)| leaders[partner] = row);
        let blocks = selected(&mut self.blocks, coupled, |row| leaders[partners[row]] == row);
        let in_use = leg.cover().map_or([0..layout.staging.elements.len(), 0..0], |cover| {
            [0..cover.elements, cover.columns.clone()]
        });
        for columns in in_use {
            let words = columns.start / 64..columns.end.div_ceil(64);
            let supports = &mut self.supports[..coupled * words.len()];
            supports.fill(0);
            for (row, &partner) in partners.iter().enumerate() {
                let joined = &mut supports[leaders[partner] * words.len()..];
                joined
                    .iter_mut()
                    .zip(&pattern.row(row)[words.clone()])
                    .for_each(|(joined, own)| *joined |= own);
            }
            for (k, word) in words.clone().enumerate() {
                let within = bits_within(&columns, word);
                for &row in blocks {
                    race.enter(
                        lanes,
                        partners[row],
                        word,
                        supports[row * words.len() + k] & within,
                    );
                }
            }
        }
        race.best
    }
}

/// The search for the least time.
struct Race<'a> {
    weights: &'a [Floats],
    velocities: &'a [Floats],
    best: f64,
    /// At least the exact time of the walls so far.
    above_best: f64,
    walls: &'a mut Vec<Wall>,
}

impl Race<'_> {
    /// Tries the walls between one partner and some columns of one word.
    #[inline(always)]
    fn enter(&mut self, lanes: impl Lanes, high: usize, word: usize, columns: u64) {
        if columns == 0 {
            return;
        }
        let own = [at(self.weights, high), at(self.velocities, high)];
        let (weights, velocities) =
            (&self.weights[8 * word..][..8], &self.velocities[8 * word..][..8]);
        let mut near = 0;
        for chunk in columns.trailing_zeros() as usize / LANES..columns.ilog2() as usize / LANES + 1
        {
            near |= u64::from(lanes.approaching(
                &weights[chunk],
                &velocities[chunk],
                own,
                self.above_best,
            )) << (LANES * chunk);
        }
        for bit in ones(near & columns) {
            let time = (own[0] - at(weights, bit)) / (at(velocities, bit) - own[1]);
            if time <= self.best {
                if time < self.best {
                    (self.best, self.above_best) = (time, time.next_up());
                    self.walls.clear();
                }
                self.walls.push(Wall { high, low: 64 * word + bit });
            }
        }
    }
}
