#![doc = include_str!("../README.md")]

mod circuit;
mod cone;
mod constraint;
mod hull;
mod lattice_points;
pub mod linear;
mod monitor;
mod outer;
mod point_table;
mod polytope;
mod simplex;

pub use circuit::{AffineCircuit, mixed_simplex_volume};
pub use cone::Cone;
pub use constraint::Constraint;
pub use hull::VertexOracle;
pub use monitor::{Monitor, Progress, Unreported};
pub use polytope::Polytope;
pub use simplex::minimize;

/// Why a polyhedral computation has no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The [`Monitor`] asked to stop.
    #[error("the computation was cancelled")]
    Cancelled,
    /// The arguments do not fit together.
    #[error("{0}")]
    Shape(&'static str),
    /// No point satisfies the constraints.
    #[error("no point satisfies the constraints")]
    Infeasible,
    /// The oracle's answers, or the stated symmetries, describe no polytope.
    #[error("the oracle's answers and the symmetries do not describe one polytope")]
    InconsistentOracle,
    /// The polytope is too large for its lattice points to be enumerated.
    #[error("the polytope's coordinates are too large to enumerate its lattice points")]
    TooLarge,
}
