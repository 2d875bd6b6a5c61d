#![doc = include_str!("../README.md")]

mod binomials;
mod orthants;
mod parity;
mod patchwork;
mod search;
mod signs;
mod witness;

pub use binomials::cell_orthants;
pub use mci_homotopy as homotopy;
pub use orthants::{Orthants, simplicial_orthants};
pub use patchwork::Patchwork;
pub use search::{Found, Goal, SearchOptions, search};
pub use witness::Witness;

/// Why real roots cannot be counted or proven.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Patchworking is about real systems.
    #[error("a coefficient is not real")]
    ComplexCoefficients,
    /// The arguments do not fit together.
    #[error("{0}")]
    Shape(&'static str),
    /// Some blocks are no mixed cell over the rationals. For a computed cell this means an unlucky
    /// prime, which another seed puts right.
    #[error("some blocks are not a mixed cell over the rationals")]
    NotACell,
    /// The roots of a witness could not all be certified.
    #[error("the roots of the witness could not all be certified")]
    Uncertified,
    /// A witness certifies every complex root, and there are more than a million.
    #[error("there are too many roots to certify one by one")]
    TooManyRoots,
    /// The homotopy failed or was cancelled.
    #[error(transparent)]
    Homotopy(#[from] mci_homotopy::Error),
    /// The linear program failed or was cancelled.
    #[error(transparent)]
    Polyhedral(#[from] mci_polyhedral::Error),
}
