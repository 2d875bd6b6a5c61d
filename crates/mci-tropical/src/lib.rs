//! Tropical varieties of engineered complete intersections, in any dimension.
//!
//! The variety of the system with generically scaled columns is part of the normal fan of one polytope: the hull of the
//! sums of the exponents of the bases. So it is walked from cone to cone, with no Gröbner basis and no linear program.
//! Maxima are taken. This crate knows nothing of files or terminals.
//!
//! ```
//! use mci_homotopy::Eci;
//!
//! // The plane 1 + x + y + z = 0
//! let exponents = vec![vec![0, 0, 0], vec![1, 0, 0], vec![0, 1, 0], vec![0, 0, 1]];
//! let eci = Eci::from_integers(3, exponents, &[vec![1, 1, 1, 1]])?;
//! let fan = mci_tropical::fan(&eci, &Default::default(), &())?;
//! assert_eq!((fan.dimension(), fan.rays().len(), fan.cones().len()), (Some(2), 4, 6));
//! # Ok::<(), mci_tropical::Error>(())
//! ```

mod complex;
mod cone;
mod error;
mod fan;
mod link;
mod options;
mod pointed;
mod seed;
mod tableau;
mod variety;
mod walk;
mod word;

pub use complex::complex;
pub use error::Error;
pub use fan::{Cone, Fan};
pub use options::FanOptions;
pub use variety::{degree, fan, holds_for_every_scaling};
