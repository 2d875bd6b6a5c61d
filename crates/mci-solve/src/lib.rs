//! Solves a polynomial system numerically, with one path for each counted root, and certifies the ends.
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

mod algebra;
mod endgame;
mod error;
mod families;
mod isolated;
mod multiplicity;
mod options;
mod point;
mod presolve;
mod solutions;
mod solve;
mod square;

mod starts;
mod tracking;
mod units;
mod univariate;
mod verdict;

pub use error::Error;
pub use mci_certify::{CertifiedRoot, Complex, Disc, Dynamics, Polynomials, Reality, Stability};
pub use options::{MOST_PATHS, SolveOptions};
pub use solutions::{Family, Paths, Solution, Solutions};
pub use solve::{polynomials, require_square, solve, solve_with, stability};
