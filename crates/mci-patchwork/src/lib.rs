//! Real roots by patchworking: count them, search for systems with many, and prove it.
//!
//! Multiply column `a` of a real system by `t^height(a)`. For large `t` its real roots are those of
//! the binomial systems of its mixed cells, which linear algebra over the field with two elements
//! places in [`Orthants`]. A [`Patchwork`] holds that count, [`search`] looks for heights and signs
//! that make it large, and a [`Witness`] is one concrete system that is proven to attain it.
//! This crate does not know how a wall is crossed.
//!
//! ```
//! use mci_homotopy::{Eci, Heights, Options};
//! use mci_patchwork::Patchwork;
//!
//! // 1 - t x + x² has two positive roots once t is large.
//! let eci = Eci::from_integers(1, vec![vec![0], vec![1], vec![2]], &[vec![1, -1, 1]])?;
//! let patchwork = Patchwork::new(&eci, Heights::from_integers([0, 1, 0]), &Options::default(), &())?;
//! assert_eq!(patchwork.positive(), 2u32);
//! assert_eq!(patchwork.witness(&())?.positive(), 2);
//! # Ok::<(), mci_patchwork::Error>(())
//! ```

mod binomials;
mod orthants;
mod parity;
mod patchwork;
mod search;
mod signs;
mod witness;

pub use binomials::cell_orthants;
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
