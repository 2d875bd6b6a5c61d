//! Simulated annealing over heights. A step changes one height, walks the cells there, and
//! chooses the signs anew.

use std::cmp::Reverse;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use malachite::base::num::conversion::traits::SaturatingFrom;
use mci_homotopy::matroid::{Rationals, SparseMatrix};
use mci_homotopy::{Eci, Heights, Mci, Monitor, Options, Progress, Subdivision};
use mci_polyhedral::Unreported;
use rayon::prelude::*;

use crate::Error;
use crate::parity::bits;
use crate::signs::SignChooser;

/// Heights stay within this of their concave start.
const NOISE: i64 = 1 << 20;

/// The steps of the shortest restart, for each element.
const SHORTEST_RUN: u64 = 8;

/// The chance of accepting a step that loses two roots, at the start of a restart.
const FIRST_CHANCE: f64 = 0.02;

/// Which roots to maximise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// All real roots.
    #[default]
    Real,
    /// The positive roots.
    Positive,
}

/// What to search for. Start from the default and set what differs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SearchOptions {
    /// Which roots count.
    pub goal: Goal,
    /// The elements whose sign may change. By default all may.
    pub free_signs: Option<Vec<usize>>,
    /// How many of the last variables are auxiliary, so that a positive root may have any sign in them.
    pub auxiliary: usize,
    /// The number of roots at which to stop. By default it is the number of complex roots.
    pub target: Option<u64>,
    /// The most steps to take, over all restarts together. The default is 200,000.
    pub budget: u64,
}

impl Default for SearchOptions {
    fn default() -> Self {
        Self { goal: Goal::Real, free_signs: None, auxiliary: 0, target: None, budget: 200_000 }
    }
}

/// The best heights and signs of a search.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Found {
    heights: Heights,
    signs: Vec<i8>,
    roots: u64,
}

impl Found {
    /// The heights.
    pub fn heights(&self) -> &Heights {
        &self.heights
    }

    /// The factor of each column, 1 or -1.
    pub fn signs(&self) -> &[i8] {
        &self.signs
    }

    /// The number of roots of the kind that was sought.
    pub fn roots(&self) -> u64 {
        self.roots
    }
}

/// Looks for heights and column signs with many real or positive roots.
///
/// Restarts run in parallel, and the result is that of running them in turn, so it depends on the
/// seed alone. If the monitor cancels, the result is the best so far.
///
/// # Errors
/// [`Error::ComplexCoefficients`], if the system is not square, or if it is cancelled before any result.
pub fn search(
    eci: &Eci,
    wanted: &SearchOptions,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Found, Error> {
    let matrix = eci.real_coefficients().ok_or(Error::ComplexCoefficients)?;
    let elements = eci.exponents().len();
    let free = wanted.free_signs.clone().unwrap_or_else(|| (0..elements).collect());
    if free.iter().any(|&element| element >= elements) {
        return Err(Error::Shape("a free sign belongs to no element"));
    }
    let options = &{
        let mut whole = options.clone();
        whole.shard = None;
        whole
    };
    let count = u64::saturating_from(eci.count(options, &Unreported(monitor))?.value());
    let search = Search {
        eci,
        mci: eci.to_mci(options),
        matrix,
        free: bits(elements + 1, free.into_iter().unique().chain([elements])),
        wanted,
        target: wanted.target.unwrap_or(count).min(count),
        options,
        monitor,
        first_success: AtomicUsize::new(usize::MAX),
        steps: AtomicU64::new(0),
        best: AtomicU64::new(0),
    };
    // Luby's sequence of lengths is nearly optimal, whatever the best length may be.
    let lengths = (1..).scan(wanted.budget.max(1), |left, restart| {
        let length = (luby(restart) * SHORTEST_RUN * elements.max(1) as u64).min(*left);
        *left -= length;
        (length > 0).then_some(length)
    });
    let restarts = lengths.enumerate().take_while(|(restart, _)| search.is_wanted(*restart));
    let results: Vec<_> = restarts
        .par_bridge()
        .map(|(restart, length)| Ok((restart, search.anneal(restart, length)?)))
        .collect::<Result<_, Error>>()?;
    let finished = results.into_iter().filter_map(|(restart, found)| Some((restart, found?)));
    let best =
        finished.min_by_key(|(restart, found)| (Reverse(found.roots.min(search.target)), *restart));
    Ok(best.ok_or(mci_homotopy::Error::Cancelled)?.1)
}

/// 1, 1, 2, 1, 1, 2, 4, 1, 1, 2, …
fn luby(term: u64) -> u64 {
    if (term + 1).is_power_of_two() {
        term.div_ceil(2)
    } else {
        luby(term - (1 << term.ilog2()) + 1)
    }
}

struct Search<'a> {
    eci: &'a Eci,
    mci: Mci,
    matrix: SparseMatrix<Rationals>,
    free: FixedBitSet,
    wanted: &'a SearchOptions,
    target: u64,
    options: &'a Options,
    monitor: &'a dyn Monitor,
    /// The least restart that has reached the target. Later ones no longer matter.
    first_success: AtomicUsize,
    steps: AtomicU64,
    best: AtomicU64,
}

impl Search<'_> {
    fn is_wanted(&self, restart: usize) -> bool {
        restart < self.first_success.load(Relaxed) && !self.monitor.is_cancelled()
    }

    fn anneal(&self, restart: usize, length: u64) -> Result<Option<Found>, Error> {
        let mut best = None;
        match self.improve(restart, length, &mut best) {
            Ok(()) | Err(Error::Homotopy(mci_homotopy::Error::Cancelled)) => Ok(best),
            Err(error) => Err(error),
        }
    }

    fn improve(&self, restart: usize, length: u64, best: &mut Option<Found>) -> Result<(), Error> {
        let mut rng = fastrand::Rng::with_seed(
            fastrand::Rng::with_seed(self.options.seed).u64(..) ^ restart as u64,
        )
        .fork();
        let elements = self.eci.exponents().len();
        let base = self.concave_heights(&mut rng);
        let mut noise = (0..elements).map(|_| rng.i64(-NOISE..NOISE)).collect_vec();
        let heights = |noise: &[i64]| {
            Heights::from_integers(base.iter().zip(noise).map(|(base, noise)| base + noise))
        };
        let quiet = &Unreported(self.monitor);
        let positive = if self.wanted.goal == Goal::Real {
            0
        } else {
            self.eci.variables().saturating_sub(self.wanted.auxiliary)
        };
        let mut chooser = SignChooser::new(self.eci, &self.matrix, positive, &self.free);
        let mut cells = Subdivision::new(&self.mci, heights(&noise), self.options, quiet)?;
        let (mut signs, mut roots) = chooser.choose(&cells, &bits(elements + 1, [elements]))?;
        for step in 0..=length {
            if best.as_ref().is_none_or(|best| roots > best.roots) {
                let signs = (0..elements)
                    .map(|element| if signs.contains(element) { -1 } else { 1 })
                    .collect();
                *best = Some(Found { heights: cells.heights().clone(), signs, roots });
            }
            if roots >= self.target {
                self.first_success.fetch_min(restart, Relaxed);
            }
            self.report(roots);
            if step == length || !self.is_wanted(restart) {
                break;
            }
            let element = rng.usize(..elements);
            let (old, reach) = (noise[element], (2 * NOISE) >> rng.u32(0..5));
            noise[element] = rng.i64((old - reach).max(-NOISE)..(old + reach).min(NOISE));
            let mut moved = cells.clone();
            moved.carry_to(heights(&noise), quiet)?;
            let (new_signs, new_roots) = chooser.choose(&moved, &signs)?;
            // The chance of giving up two roots falls in the course of a run.
            let chance = FIRST_CHANCE * (1.0 - step as f64 / length as f64);
            if (new_roots..roots).step_by(2).all(|_| rng.f64() < chance) {
                (cells, signs, roots) = (moved, new_signs, new_roots);
            } else {
                noise[element] = old;
            }
        }
        Ok(())
    }

    /// A paraboloid of random, slight curvature. It brings more elements into play, which keeps the
    /// cells small. A steep one would leave the noise no say.
    fn concave_heights(&self, rng: &mut fastrand::Rng) -> Vec<i64> {
        let curvature = (NOISE >> rng.u32(5..9)) as f64;
        let squares = |exponent: &Vec<i64>| {
            exponent.iter().map(|&power| power as f64 * power as f64).sum::<f64>()
        };
        self.eci
            .exponents()
            .iter()
            .map(|exponent| -((curvature * squares(exponent)).min(1e15) as i64))
            .collect()
    }

    fn report(&self, roots: u64) {
        let (best, done) =
            (self.best.fetch_max(roots, Relaxed).max(roots), self.steps.fetch_add(1, Relaxed));
        if done.is_multiple_of(64) {
            let mut progress = Progress::new("steps", done, Some(self.wanted.budget));
            progress.best = Some(best);
            self.monitor.report(progress);
        }
    }
}
