#![doc = include_str!("../README.md")]

mod analytic;
mod binomial;
mod cells;
mod earlier_names;
mod krawczyk;
mod polynomials;
mod precise;
mod root;
mod stability;

pub use analytic::{AnalyticSystem, Relation};
pub use binomial::Binomials;
pub use cells::{CellFault, ClaimedCell};
#[allow(deprecated)]
pub use earlier_names::{LinearSolution, Rounded, System, solve_linear};
pub use krawczyk::Certifier;
pub use mci_numeric::{
    Complex, Disc, Linearised, MOST_BITS, Monomial, exponential_less_one, logarithm,
};
pub use polynomials::{Polynomials, ShapeError, monomial_map, simplest_point};
pub use root::{CertifiedRoot, Reality, overlapping_pairs};
pub use stability::{Dynamics, Stability};
