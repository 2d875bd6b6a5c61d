//! From what a file says to a [`System`](system::System) of equations.

mod assigned;
mod builder;
pub(crate) mod events;
mod hidden_laws;
mod laws;
pub(crate) mod polynomial;
mod rate_constants;
mod reasons;
pub(crate) mod steady_states;
mod steps;
pub(crate) mod system;
mod totals;
mod varied_laws;
