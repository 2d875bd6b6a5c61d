//! Results in the formats of other programs.

mod msolve;
mod polytope;

pub use msolve::witness;
pub use polytope::{PolytopeFormat, polytope};
mod tables;
pub use tables::{RowWriter, Tabular, branches, curves, inert, rows, states};
