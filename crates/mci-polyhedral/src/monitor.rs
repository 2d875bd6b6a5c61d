//! How a caller watches and stops a long computation.

use std::sync::atomic::{AtomicBool, Ordering};

/// Receives progress and may cancel. `&()` does neither, and an [`AtomicBool`] cancels once true.
pub trait Monitor: Sync {
    /// Whether to stop. Any worker may ask, every few milliseconds.
    fn is_cancelled(&self) -> bool {
        false
    }

    /// Takes note of the work done so far.
    fn report(&self, _progress: Progress) {}

    /// Takes note of about so many more arithmetic operations. Their sum is the same on any machine and
    /// at any number of threads. Only the following of numerical paths is counted.
    fn charge(&self, _operations: u64) {}
}

impl Monitor for () {}

impl Monitor for AtomicBool {
    fn is_cancelled(&self) -> bool {
        self.load(Ordering::Relaxed)
    }
}

/// Cancels with another monitor but drops the reports, for a step inside a larger computation.
#[derive(Clone, Copy)]
pub struct Unreported<'a>(pub &'a dyn Monitor);

impl Monitor for Unreported<'_> {
    fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }

    fn charge(&self, operations: u64) {
        self.0.charge(operations);
    }
}

/// How far a computation has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is counted, as a plural noun.
    pub unit: &'static str,
    /// How many are done.
    pub done: u64,
    /// An estimate of how many there are in all, if there is one.
    pub expected: Option<u64>,
    /// The best value so far, in a search.
    pub best: Option<u64>,
    /// A rough estimate of the result, in a count.
    pub estimate: Option<u64>,
}

impl Progress {
    /// `done` units out of about `expected`.
    pub fn new(unit: &'static str, done: u64, expected: Option<u64>) -> Self {
        Self { unit, done, expected, best: None, estimate: None }
    }
}
