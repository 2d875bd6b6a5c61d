//! The homotopy for a square system: its cells, and the bounds that they give.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use itertools::Itertools;
use malachite::base::num::basic::traits::One;
use malachite::base::num::conversion::traits::{RoundingFrom, SaturatingFrom};
use malachite::base::rounding_modes::RoundingMode;
use malachite::{Natural, Rational};
use mci_certify::Polynomials;
use mci_homotopy::{Coefficient, Eci, Heights, MixedCell, Monitor, Quantity, Subdivision};
use mci_polyhedral::Unreported;
use rayon::prelude::*;

use crate::tracking::homotopy::{CellStart, Homotopy};
use crate::{Error, MOST_PATHS, SolveOptions};

/// If the cells take more steps than this, their total volume is estimated first.
const QUICK_STEPS: u64 = 1_000_000;

/// The system whose cells the paths start from.
pub(crate) struct StartSystem {
    eci: Eci,
    polynomials: Polynomials,
    first_vanishing: usize,
}

impl StartSystem {
    /// If coordinates may vanish, each equation gets a constant of its own that goes to zero. Then
    /// every isolated solution is the limit of as many paths in the torus as its multiplicity.
    pub(crate) fn new(
        system: &Polynomials,
        is_affine: bool,
        rng: &mut fastrand::Rng,
    ) -> Result<Self, Error> {
        let (n, first_vanishing) = (system.variables(), system.size());
        let (mut monomials, mut rows) =
            (system.monomials().to_vec(), system.matrix().rows().to_vec());
        for row in rows.iter_mut().filter(|_| is_affine) {
            let sizes = row
                .iter()
                .map(|(_, value)| mci_certify::logarithm(value).re * std::f64::consts::LOG2_E);
            let typical = sizes.sum::<f64>() / row.len().max(1) as f64;
            // In a simple ratio, the constants could cancel where the equations do.
            row.push((monomials.len(), random_real(rng) << typical as i64));
            monomials.push(Vec::new());
        }
        let polynomials = Polynomials::new(n, monomials.clone(), rows.clone())?;
        Ok(Self { eci: Eci::from_sparse(n, monomials, rows)?, polynomials, first_vanishing })
    }

    /// A random homotopy, with the starts of its paths.
    pub(crate) fn homotopy(
        &self,
        rng: &mut fastrand::Rng,
        options: &SolveOptions,
        monitor: &dyn Monitor,
    ) -> Result<(Homotopy, Vec<CellStart>), Error> {
        // Short heights keep the cells in machine words, and longer ones tie less often.
        let mut bits = 20;
        loop {
            let heights = self
                .eci
                .sparse_exponents()
                .map(|_| Rational::from(rng.u64(..) >> (64 - bits)) >> bits)
                .collect_vec();
            let cells = self.cells(
                &Heights::from_levels(std::slice::from_ref(&heights))?,
                options,
                &Unreported(monitor),
            )?;
            if !cells.iter().any(MixedCell::is_tied) {
                let homotopy = Homotopy::new(
                    self.eci.clone(),
                    self.polynomials.clone(),
                    self.first_vanishing,
                    heights,
                    rng,
                );
                let start = |cell| {
                    if monitor.is_cancelled() {
                        Err(mci_homotopy::Error::Cancelled.into())
                    } else {
                        homotopy.start(cell)
                    }
                };
                let starts = cells.par_iter().map(start).collect::<Result<_, _>>()?;
                return Ok((homotopy, starts));
            }
            bits = (bits + 6).min(60);
        }
    }

    /// The cells, unless they have too many paths. That is known long before they are all listed.
    fn cells(
        &self,
        heights: &Heights,
        options: &SolveOptions,
        monitor: &dyn Monitor,
    ) -> Result<Vec<MixedCell>, Error> {
        let (mci, most) = (self.eci.to_mci(&options.homotopy), options.most_paths.min(MOST_PATHS));
        let list = |most_steps: Option<u64>| {
            let (cells, limit) =
                (Mutex::new(Vec::new()), VolumeLimit { volume: AtomicU64::new(0), most, monitor });
            let mut homotopy = options.homotopy.clone();
            homotopy.most_steps = most_steps;
            let outcome = Subdivision::stream(&mci, heights, &homotopy, &limit, |cell| {
                limit
                    .volume
                    .fetch_add(u64::saturating_from(cell.volume()).min(2 * MOST_PATHS), Relaxed);
                cells.lock().unwrap_or_else(PoisonError::into_inner).push(cell);
            });
            if limit.volume.load(Relaxed) > most {
                return Err(Error::TooManyPaths(Natural::from(most) + Natural::ONE));
            }
            outcome?;
            Ok(cells
                .into_inner()
                .unwrap_or_else(PoisonError::into_inner)
                .into_iter()
                .sorted()
                .collect())
        };
        let allowed = options.homotopy.most_steps;
        match list(Some(allowed.unwrap_or(u64::MAX).min(QUICK_STEPS))) {
            Err(Error::Homotopy(mci_homotopy::Error::TooManySteps))
                if allowed.is_none_or(|allowed| allowed > QUICK_STEPS) =>
            {
                let estimate =
                    self.eci.estimate(Quantity::Roots, Some(24), &options.homotopy, monitor)?;
                let least = (estimate.value - 3.0 * estimate.standard_error)
                    .max(estimate.value / 10.0)
                    .min(f64::MAX);
                if least > most as f64 {
                    Err(Error::TooManyPaths(Natural::rounding_from(least, RoundingMode::Floor).0))
                } else {
                    list(allowed)
                }
            }
            outcome => outcome,
        }
    }

    /// A bound on the isolated solutions that may be below the number of paths, if it comes cheaply.
    ///
    /// With the added constants infinitely low, a cell's root says which coordinates of its paths go
    /// to zero or infinity when the other coefficients are generic. Only those that stay count.
    pub(crate) fn stable_bound(
        &self,
        may_vanish: &[bool],
        options: &SolveOptions,
        monitor: &dyn Monitor,
    ) -> Option<Natural> {
        let size = self.polynomials.size();
        let low = (0..size)
            .map(|element| Rational::from(-i8::from(element >= self.first_vanishing)))
            .collect();
        let heights = Heights::from_levels(&[
            low,
            Heights::random(size, options.homotopy.seed).levels().swap_remove(0),
        ])
        .ok()?;
        let mut options = options.clone();
        options.homotopy.most_steps = Some(QUICK_STEPS);
        let stays = |cell: &&MixedCell| {
            cell.root()
                .iter()
                .zip(may_vanish)
                .all(|(entry, may_vanish)| *entry == 0 || (*may_vanish && *entry < 0))
        };
        Some(
            self.cells(&heights, &options, &Unreported(monitor))
                .ok()?
                .iter()
                .filter(stays)
                .map(MixedCell::volume)
                .sum(),
        )
    }
}

/// Cancels once the cells have too much volume.
struct VolumeLimit<'a> {
    volume: AtomicU64,
    most: u64,
    monitor: &'a dyn Monitor,
}

impl Monitor for VolumeLimit<'_> {
    fn is_cancelled(&self) -> bool {
        self.volume.load(Relaxed) > self.most || self.monitor.is_cancelled()
    }
}

/// A number from 1/2 to 2 in modulus.
pub(crate) fn random_real(rng: &mut fastrand::Rng) -> Coefficient {
    (Rational::from(rng.i64(1 << 19..1 << 21) * if rng.bool() { 1 } else { -1 }) >> 20u32).into()
}
