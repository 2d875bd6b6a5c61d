//! How much has been done. It is counted and not timed, so that a result is the same on any machine.

/// The box has no root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Empty;

/// A count of arithmetic operations, and the count at which long steps should stop.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Work {
    pub(crate) done: u64,
    pub(crate) limit: u64,
}

impl Work {
    pub(crate) fn up_to(limit: u64) -> Self {
        Self { done: 0, limit }
    }

    pub(crate) fn add(&mut self, operations: usize) {
        self.done = self.done.saturating_add(operations as u64);
    }

    pub(crate) fn left(self) -> u64 {
        self.limit.saturating_sub(self.done)
    }

    pub(crate) fn is_over(self) -> bool {
        self.left() == 0
    }
}
