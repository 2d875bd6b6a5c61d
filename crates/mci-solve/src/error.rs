//! Why there are no solutions to show.

/// Why a system could not be solved.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are at least so many paths, which is more than the options allow, or than 10⁸.
    #[error("the system has {0} roots or more, which are too many to list")]
    TooManyPaths(malachite::Natural),
    /// A cell that was found modulo a prime is none over the rationals. Another seed puts it right.
    #[error("the random prime was unlucky")]
    UnluckyPrime,
    /// The equations that were derived from the system do not fit together.
    #[error(transparent)]
    Shape(#[from] mci_certify::ShapeError),
    /// The system is not square, or the computation was cancelled.
    #[error(transparent)]
    Homotopy(#[from] mci_homotopy::Error),
}
