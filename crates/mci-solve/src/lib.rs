#![doc = include_str!("../README.md")]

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
pub use mci_homotopy as homotopy;
pub use options::{MOST_PATHS, SolveOptions};
pub use solutions::{Family, Paths, Solution, Solutions};
pub use solve::{polynomials, require_square, solve, solve_with, stability};
