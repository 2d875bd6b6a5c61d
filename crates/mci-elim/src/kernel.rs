//! The kernel of a dense matrix modulo a 28-bit prime, from rows that come a block at a time.

use itertools::Itertools;
use malachite::base::num::arithmetic::traits::ModInverse;
use mci_polyhedral::{Error, Monitor, Progress};
use rayon::prelude::*;

pub(crate) const PRIME_BITS: u32 = 28;

/// So many products of two residues, and one residue, add up to less than 2^64.
const DELAY: usize = 255;

/// Rows that one thread reduces together, so that a pivot row is fetched once for all of them.
const BLOCK: usize = 16;

/// Rows in a row that must add nothing, before the rank is believed.
const CONFIRMATIONS: usize = 8;

/// The bytes that so many unknowns take: a triangle of 32-bit entries.
pub(crate) fn memory(unknowns: u64) -> u64 {
    unknowns.saturating_mul(unknowns).saturating_mul(2)
}

pub(crate) enum Kernel {
    Trivial,
    Line(Vec<u64>),
    Larger,
}

/// A row from its leading 1 on. It is zero at the columns of the earlier pivots.
struct Pivot {
    column: usize,
    entries: Vec<u32>,
}

/// The common kernel of `row(0)`, `row(1)`, …, which are random.
pub(crate) fn kernel(
    columns: usize,
    prime: u64,
    row: impl Fn(u64) -> Vec<u64> + Sync,
    monitor: &dyn Monitor,
) -> Result<Kernel, Error> {
    let (mut pivots, mut drawn, mut idle): (Vec<Pivot>, u64, usize) = (Vec::new(), 0, 0);
    while pivots.len() < columns && idle < CONFIRMATIONS {
        if monitor.is_cancelled() {
            return Err(Error::Cancelled);
        }
        monitor.report(Progress::new("equations modulo one prime", pivots.len() as u64, None));
        let wanted = (columns - pivots.len() + CONFIRMATIONS)
            .min(4 * BLOCK * rayon::current_num_threads()) as u64;
        let mut rows: Vec<Vec<u64>> = (drawn..drawn + wanted).into_par_iter().map(&row).collect();
        drawn += wanted;
        rows.par_chunks_mut(BLOCK).for_each(|block| reduce(block, &pivots, prime));
        let known = pivots.len();
        for mut row in rows {
            reduce(std::slice::from_mut(&mut row), &pivots[known..], prime);
            let leading = row
                .iter()
                .find_position(|entry| **entry != 0)
                .and_then(|(column, entry)| Some((column, entry.mod_inverse(prime)?)));
            idle = if leading.is_some() { 0 } else { idle + 1 };
            pivots.extend(leading.map(|(column, scale)| Pivot {
                column,
                entries: row[column..].iter().map(|x| (x * scale % prime) as u32).collect(),
            }));
        }
    }
    Ok(match columns - pivots.len() {
        0 => Kernel::Trivial,
        1 => {
            let mut solution = vec![1; columns];
            pivots.iter().for_each(|pivot| solution[pivot.column] = 0);
            for Pivot { column, entries } in pivots.iter().rev() {
                let sum: u128 = entries
                    .iter()
                    .zip(&solution[*column..])
                    .map(|(x, y)| u128::from(u64::from(*x) * y))
                    .sum();
                solution[*column] = (prime - (sum % u128::from(prime)) as u64) % prime;
            }
            Kernel::Line(solution)
        }
        _ => Kernel::Larger,
    })
}

fn reduce(rows: &mut [Vec<u64>], pivots: &[Pivot], prime: u64) {
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || {
            for batch in pivots.chunks(DELAY) {
                for Pivot { column, entries } in batch {
                    for row in &mut *rows {
                        let factor = u64::from((prime - row[*column] % prime) as u32);
                        row[*column..]
                            .iter_mut()
                            .zip(entries)
                            .for_each(|(x, y)| *x += factor * u64::from(*y));
                    }
                }
                rows.iter_mut().flatten().for_each(|x| *x %= prime);
            }
        },
    );
}
