//! All isolated real roots of a sparse system, proven by branch and bound in the logarithms of the
//! variables. Exponents may be fractions, and relations may hold `exp`, `ln` and the trigonometric
//! functions. No complex root is looked at, so their number does not matter.
//!
//! Every bound is rounded outwards. This crate knows nothing of paths, dynamics or models.
//!
//! ```
//! use mci_boxes::{Coverage, Domain, Unknown, roots};
//! use mci_certify::Polynomials;
//!
//! // x^1000 - 3 x + 1 has two positive roots among a thousand complex ones.
//! let terms = vec![(vec![(0, 1000)], 1.into()), (vec![(0, 1)], (-3).into()), (vec![], 1.into())];
//! let mut x = Unknown::default();
//! x.domain = Domain::Positive;
//! let found = roots(&Polynomials::from_terms(1, vec![terms])?.into(), &[x], 1 << 30, &())?;
//! assert_eq!((found.roots.len(), found.coverage), (2, Coverage::Everywhere));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod blocks;
mod branching;
mod contraction;
mod extent;
mod linearisation;
mod logarithms;
mod newton;
mod node;
mod problem;
mod program;
mod propagation;
mod reduction;
mod relaxation;
mod search;
mod tree;
mod unknown;
mod work;

pub use search::{Coverage, Error, Root, Roots, may_have_root, roots};
pub use unknown::{Domain, Unknown};
