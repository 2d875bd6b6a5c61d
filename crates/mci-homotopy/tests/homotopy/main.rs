//! The tracker and presolve, against the definitions and the paper's examples.

mod counts;
mod definition;
mod paper;
mod random;
mod subdivisions;
mod tropical;
