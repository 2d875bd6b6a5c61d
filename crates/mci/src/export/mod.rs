//! Results in the formats of other programs.

mod fan;
mod msolve;
mod polytope;

pub use fan::{FanFormat, fan};
pub use msolve::witness;
pub use polytope::{PolytopeFormat, polytope};
mod tables;
pub use tables::{RowWriter, Tabular, branches, curves, inert, rows, states};
