//! Solves a square system numerically, with one path for each counted root, and certifies the ends.
//!
//! Paths start at the binomial systems of the mixed cells, and run in logarithmic coordinates, so
//! that coefficients of any magnitude do no harm. Every path is accounted for, and a list of
//! [`Solutions`] is called complete only if that is proven. This crate knows nothing of files or
//! terminals.
//!
//! ```
//! use mci_homotopy::{Eci, Options};
//!
//! // The circle x² + y² = 5 and the hyperbola x y = 2.
//! let exponents = vec![vec![2, 0], vec![0, 2], vec![1, 1], vec![0, 0]];
//! let eci = Eci::from_integers(2, exponents, &[vec![1, 1, 0, -5], vec![0, 0, 1, -2]])?;
//! let solutions = mci_solve::solve(&eci, &Options::default(), &())?;
//! assert!(solutions.is_complete());
//! assert_eq!((solutions.real(), solutions.positive()), (4, 2));
//! # Ok::<(), mci_solve::Error>(())
//! ```

mod homotopy;
mod newton;
mod path;
mod precise;
mod solutions;
mod solve;
mod stability;

pub use mci_certify::{CertifiedRoot, Complex, Reality};
pub use solutions::{Paths, Solution, Solutions};
pub use solve::solve;
pub use stability::{Stability, stability};

/// Why a system could not be solved.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are more than a hundred million paths, whose ends would not fit in memory.
    #[error("the system has {0} roots, which are too many to list")]
    TooManyPaths(malachite::Natural),
    /// A cell that was found modulo a prime is none over the rationals. Another seed puts it right.
    #[error("the random prime was unlucky")]
    UnluckyPrime,
    /// The system is not square, or the computation was cancelled.
    #[error(transparent)]
    Homotopy(#[from] mci_homotopy::Error),
}
