#![doc = include_str!("../README.md")]

mod echelon;
mod families;
mod field;
mod matroid;
mod sparse;
mod sum;
pub mod tableau;

pub use echelon::Echelon;
pub use families::{RankFunction, Uniform};
pub use field::{Field, GaussianRationals, PrimeField, Rationals};
pub use matroid::{Matroid, Minor};
pub use sparse::add_multiple;
pub use sparse::{SparseMatrix, SparseRow};
pub use sum::DirectSum;

/// Why a matroid, matrix or field cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The modulus is composite or too large.
    #[error("{0} is not a prime below 2^62")]
    NotPrime(u64),
    /// A row does not fit the number of columns.
    #[error("row {0} does not fit the matrix's number of columns")]
    RowShape(usize),
    /// A uniform matroid was asked for with more rank than elements.
    #[error("a matroid of rank {0} needs at least {0} elements")]
    RankExceedsSize(usize),
}
