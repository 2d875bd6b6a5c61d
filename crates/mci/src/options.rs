//! The options that every question takes, and the limits on time and memory.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use mci_homotopy::{Monitor, Progress};

/// What every question takes. Start from the default and set what differs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The seed of every random choice.
    pub seed: u64,
    /// Works over the rationals, and not modulo a random prime. It is slower.
    pub exact: bool,
    /// Values that override the model's. Each is `name=value` for a constant, a total or an initial
    /// value, or `A + 2 B = value` for a conserved sum. One that can have no effect is refused.
    pub set: Vec<String>,
    /// The time at which the model's clock is stopped, as a number. Events that the clock alone sets off,
    /// and that assign only constants, are applied up to then.
    pub at_time: Option<String>,
}

impl Options {
    pub(crate) fn homotopy(&self) -> mci_homotopy::Options {
        let mut options = mci_homotopy::Options::default();
        (options.seed, options.exact) = (self.seed, self.exact);
        options
    }
}

/// The bytes of so many MiB, or else of the memory that was free when this was first asked, where that is known.
pub(crate) fn usable_memory(mebibytes: Option<u64>) -> Option<u64> {
    static AVAILABLE: LazyLock<Option<u64>> = LazyLock::new(|| {
        let mut system = sysinfo::System::new();
        system.refresh_memory();
        let in_container = system.cgroup_limits().map(|limits| limits.total_memory);
        [Some(system.available_memory()), in_container]
            .into_iter()
            .flatten()
            .filter(|bytes| *bytes > 0)
            .min()
    });
    mebibytes.map(|mebibytes| mebibytes.saturating_mul(1 << 20)).or_else(|| *AVAILABLE)
}

/// Cancels when another monitor does, or when the time is up.
pub(crate) struct Deadline<'a> {
    end: Option<Instant>,
    monitor: &'a dyn Monitor,
}

impl<'a> Deadline<'a> {
    pub(crate) fn after(limit: Option<Duration>, monitor: &'a dyn Monitor) -> Self {
        Self { end: limit.and_then(|limit| Instant::now().checked_add(limit)), monitor }
    }
}

impl Monitor for Deadline<'_> {
    fn is_cancelled(&self) -> bool {
        self.monitor.is_cancelled() || self.end.is_some_and(|end| Instant::now() >= end)
    }

    fn report(&self, progress: Progress) {
        self.monitor.report(progress);
    }
}
