//! Why a question cannot be asked.

/// Why some equations make no [`Flow`](crate::Flow), or cannot be scanned.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A coefficient is not real.
    #[error("a coefficient is not real")]
    NotReal,
    /// Roots of one variable need a common index that is too large.
    #[error("the fractional powers of a variable have too many digits")]
    PowerTooLarge,
    /// The arguments do not fit together.
    #[error("{0}")]
    Shape(&'static str),
}
