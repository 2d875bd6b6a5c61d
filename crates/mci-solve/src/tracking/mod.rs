//! Following the paths in double precision. From the top down: `lockstep` keeps the vector lanes busy,
//! `path` chooses the steps, `newton` corrects them, and `lanes` and `precise` do the arithmetic.
//!
//! This is the one kernel with a Jacobian, an elimination and a Newton step of its own, because each
//! lane has its own pivots and nothing is allocated. With one lane, which is all that the shared
//! routines could give, Katsura-12 takes 2.2 times as long.

pub(crate) mod homotopy;
mod lanes;
pub(crate) mod lockstep;
mod newton;
pub(crate) mod path;
mod precise;
mod reduced;
