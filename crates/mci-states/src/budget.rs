//! How much work is allowed. It is counted and not timed, so that a result is the same on any machine.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use mci_boxes::{Roots, Unknown};
use mci_certify::AnalyticSystem;
use mci_homotopy::{Monitor, Options};
use mci_polyhedral::Unreported;
use mci_solve::{Polynomials, Solutions, SolveOptions, solve_with};

/// The choices that a caller has. Start from the default and set what differs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StateOptions {
    /// The seed, and how cells are computed.
    pub homotopy: Options,
    /// About the number of arithmetic operations after which the rest is left open. The default
    /// takes a few seconds. With `u64::MAX`, only the monitor ends the work.
    pub effort: u64,
    /// The range to which a proof may be limited.
    pub within: Within,
    /// Leaves every face that is not linear to the branch and bound. This gives a second opinion.
    pub skips_complex_roots: bool,
}

/// A range of magnitudes. A point lies in it if each species is zero or between the ends, and no other
/// variable exceeds the upper end in modulus.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Within([f64; 2]);

// No end is NaN.
impl Eq for Within {}

impl Default for Within {
    fn default() -> Self {
        Self([1e-30, 1e30])
    }
}

impl Within {
    /// There is none unless the ends are finite and positive, and the lower comes first.
    pub fn new(low: f64, high: f64) -> Option<Self> {
        (0.0 < low && low < high && high.is_finite()).then_some(Self([low, high]))
    }

    /// The lower end and the upper one.
    pub fn ends(self) -> [f64; 2] {
        self.0
    }
}

pub(crate) const USUAL_EFFORT: u64 = 4_000_000_000;

impl Default for StateOptions {
    fn default() -> Self {
        Self {
            homotopy: Options::default(),
            effort: USUAL_EFFORT,
            within: Within::default(),
            skips_complex_roots: false,
        }
    }
}

/// For each so many operations that are left, one multiplication at a higher precision is allowed.
const PRECISE_PRODUCT: u64 = 20_000;

/// The effort has run out, or the monitor has cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Exhausted;

/// Why a system has no list of solutions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Unsolved {
    Exhausted,
    Failed(mci_solve::Error),
}

impl From<Exhausted> for Unsolved {
    fn from(_: Exhausted) -> Self {
        Self::Exhausted
    }
}

/// Cancels once more than so many operations have been charged.
struct Meter<'a> {
    used: AtomicU64,
    most: u64,
    monitor: &'a dyn Monitor,
}

impl Monitor for Meter<'_> {
    fn is_cancelled(&self) -> bool {
        self.used.load(Relaxed) > self.most || self.monitor.is_cancelled()
    }

    fn charge(&self, operations: u64) {
        self.used.fetch_add(operations, Relaxed);
    }
}

pub(crate) struct Budget<'a> {
    left: u64,
    pub(crate) homotopy: &'a Options,
    pub(crate) monitor: &'a dyn Monitor,
}

impl<'a> Budget<'a> {
    pub(crate) fn new(left: u64, homotopy: &'a Options, monitor: &'a dyn Monitor) -> Self {
        Self { left, homotopy, monitor }
    }

    /// Pays for some work, if that is allowed.
    pub(crate) fn spend(&mut self, cost: usize) -> Result<(), Exhausted> {
        self.left = self
            .left
            .checked_sub(cost as u64)
            .filter(|_| !self.monitor.is_cancelled())
            .ok_or(Exhausted)?;
        Ok(())
    }

    /// Lets some work count down a part of what is left.
    pub(crate) fn lend<T>(&mut self, most: u64, work: impl FnOnce(&mut u64) -> T) -> T {
        let mut part = self.left.min(most);
        self.left -= part;
        let result = work(&mut part);
        self.left += part;
        result
    }

    /// Lets some work have one of so many equal shares of what is left.
    pub(crate) fn with_share<T>(&mut self, shares: u64, work: impl FnOnce(&mut Budget) -> T) -> T {
        let (homotopy, monitor) = (self.homotopy, Unreported(self.monitor));
        self.lend(self.left / shares, |left| {
            let mut share = Budget::new(*left, homotopy, &monitor);
            let result = work(&mut share);
            *left = share.left;
            result
        })
    }

    /// The real roots, by a branch and bound that takes at most so much.
    pub(crate) fn search(
        &mut self,
        most: u64,
        system: &AnalyticSystem,
        unknowns: &[Unknown],
    ) -> Result<Roots, mci_boxes::Error> {
        let monitor = Unreported(self.monitor);
        self.lend(most, |effort| {
            mci_boxes::roots(system, unknowns, *effort, &monitor)
                .inspect(|found| *effort = effort.saturating_sub(found.cost))
        })
    }

    /// The solutions with no zero coordinate.
    pub(crate) fn solve(&mut self, system: &Polynomials) -> Result<Solutions, Unsolved> {
        let (n, terms) = (system.variables() as u64, terms(system) as u64);
        let (path, step) = (20_000 + 3000 * terms + 300 * n * n + 20 * n.pow(3), 500 + 10 * n * n);
        self.spend(200_000 + 10_000 * terms as usize)?;
        // Half of what is left may go to the paths, and an eighth to the cells.
        let (for_paths, for_cells) = (self.left / 2, self.left / 8);
        let mut options = SolveOptions::default();
        // A face needs a proof that its list is whole, which that would not give.
        options.uses_algebra = false;
        (options.homotopy, options.most_paths) = (self.homotopy.clone(), for_paths / path);
        (options.homotopy.most_steps, options.effort) =
            (Some(for_cells / step), self.left / PRECISE_PRODUCT);
        // Paths that crawl can take many times the estimate, so the work is also counted as it is done.
        let meter = Meter { used: AtomicU64::new(0), most: self.left, monitor: self.monitor };
        let found = solve_with(system, &options, &meter);
        if meter.is_cancelled() {
            self.left = 0;
            return Err(Unsolved::Exhausted);
        }
        let cost =
            |found: &Solutions| found.paths().total as u64 * path / 4 + meter.used.load(Relaxed);
        self.left = self.left.saturating_sub(found.as_ref().map_or(for_cells, cost));
        match found {
            Ok(found) if !found.is_interrupted() => Ok(found),
            Ok(_)
            | Err(
                mci_solve::Error::TooManyPaths(_)
                | mci_solve::Error::Homotopy(mci_homotopy::Error::TooManySteps),
            ) => Err(Unsolved::Exhausted),
            Err(error) => Err(Unsolved::Failed(error)),
        }
    }
}

pub(crate) fn terms(system: &Polynomials) -> usize {
    system.matrix().rows().iter().map(Vec::len).sum()
}
