//! Why there is no fan.

/// Why a tropical variety could not be computed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// It has more cones than fit in the memory that is allowed.
    #[error("the variety has at least {cones} maximal cones, which need more than {} MiB", .bytes >> 20)]
    Memory {
        /// The cones that had been found.
        cones: usize,
        /// The limit.
        bytes: u64,
    },
    /// A check has failed, which is a fault of this crate or an unlucky prime.
    #[error("internal error: {0}")]
    Inconsistent(&'static str),
    /// The homotopy failed or was cancelled.
    #[error(transparent)]
    Homotopy(#[from] mci_homotopy::Error),
}

/// Why a walk in one type of word stops.
#[derive(Debug)]
pub(crate) enum Stop {
    Overflow,
    Failed(Error),
}

pub(crate) type Step<T> = Result<T, Stop>;

impl From<mci_homotopy::Error> for Stop {
    fn from(error: mci_homotopy::Error) -> Self {
        Self::Failed(error.into())
    }
}

pub(crate) fn check(holds: bool, failure: &'static str) -> Step<()> {
    if holds { Ok(()) } else { Err(Stop::Failed(Error::Inconsistent(failure))) }
}
