//! Checks that trust no tracker: of mixed cells over the rationals, and of numerical roots in
//! outward-rounded arithmetic. This crate does not depend on the code that finds either.
//!
//! ```
//! use malachite::rational::gaussian_rational::GaussianRational;
//! use mci_certify::{Complex, Reality, System};
//! use mci_matroid::{GaussianRationals, SparseMatrix};
//!
//! // x² - 2, near x = 1.4. Points are given by their logarithms.
//! let matrix = SparseMatrix::from_dense(GaussianRationals, vec![[1, -2].map(GaussianRational::from).to_vec()])?;
//! let system = System::new(&[vec![2], vec![0]], &matrix)?;
//! let root = system.certify(&[Complex::new(1.4f64.ln(), 0.0)]).unwrap();
//! assert_eq!(root.reality(), Reality::Positive);
//! assert!((root.point()[0].re - 2f64.sqrt()).abs() < 1e-14);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod ball;
mod binomial;
mod cells;
mod krawczyk;
mod root;

#[doc(hidden)]
pub use ball::logarithm;
#[doc(hidden)]
pub use binomial::binomial_roots;
pub use cells::{CellFault, ClaimedCell};
pub use krawczyk::System;
pub use root::{CertifiedRoot, Reality, overlapping_pairs};

/// A complex number in double precision.
pub type Complex = num_complex::Complex64;

/// The exponents and the coefficient matrix do not make a square system.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "a system needs one exponent for each column, and as many independent equations as variables"
)]
#[non_exhaustive]
pub struct ShapeError;
