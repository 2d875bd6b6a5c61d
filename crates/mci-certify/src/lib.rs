//! Checks that trust no tracker: of mixed cells over the rationals, and of numerical roots and their stability in
//! outward-rounded arithmetic. This crate does not depend on the code that finds either.
//!
//! ```
//! use malachite::rational::gaussian_rational::GaussianRational;
//! use mci_certify::{Certifier, Complex, Reality};
//! use mci_matroid::{GaussianRationals, SparseMatrix};
//!
//! // x² - 2, near x = 1.4. Points are given by their logarithms.
//! let matrix = SparseMatrix::from_dense(GaussianRationals, vec![[1, -2].map(GaussianRational::from).to_vec()])?;
//! let system = Certifier::new(&[vec![2], vec![0]], &matrix)?;
//! let root = system.certify(&[Complex::new(1.4f64.ln(), 0.0)]).unwrap();
//! assert_eq!(root.reality(), Reality::Positive);
//! assert!((root.point()[0].re - 2f64.sqrt()).abs() < 1e-14);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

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
