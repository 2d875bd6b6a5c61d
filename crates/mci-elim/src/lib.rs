#![doc = include_str!("../README.md")]

mod configuration;
mod discriminant;
mod finite;
mod implicit;
mod interpolation;
mod laurent;
mod modular;
mod oracle;
mod orbits;
mod output_equation;
mod symmetry;
mod systems;
mod varieties;

pub use configuration::Configuration;
pub use finite::{Census, FiniteSet, Representation};
pub use implicit::{Shadow, project, project_affine};
pub use interpolation::{InterpolationOptions, Term};
pub use mci_homotopy as homotopy;
pub use mci_polyhedral::{Polytope, VertexOracle};
pub use oracle::Eliminant;
pub use output_equation::{OutputEquation, output_equation};
pub use systems::{affine_critical_points, critical_points, euclidean_distance};

/// Why there is no polytope or no polynomial.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An eliminant needs one equation more than it has variables to eliminate.
    #[error(
        "there must be one variable to eliminate fewer than equations (independent equations: {equations}, to eliminate: {eliminated})"
    )]
    EquationCount {
        /// The rank of the system.
        equations: usize,
        /// How many variables were to be eliminated.
        eliminated: usize,
    },
    /// The arguments do not fit together.
    #[error("{0}")]
    Shape(&'static str),
    /// The linear system of the interpolation would not fit in memory.
    #[error("interpolating {unknowns} or more unknown coefficients needs at least {} MiB", .bytes >> 20)]
    Memory {
        /// A lower bound on the number of unknowns.
        unknowns: u64,
        /// The memory that so many need.
        bytes: u64,
    },
    /// No polynomial on the polytope's lattice points vanishes on the dual variety.
    #[error("the polytope is not the Newton polytope of this discriminant")]
    NoPolynomial,
    /// A coefficient is complex.
    #[error("a coefficient is not a rational number")]
    NotRational,
    /// A power passes 2¹⁴, a product 2·10⁷ terms, or a system that cannot be solved in turn has more than 13 variables to eliminate.
    #[error("the equations are too large to eliminate from")]
    TooLarge,
    /// The constraints of a dynamical system cannot be solved for its other variables by division.
    #[error("the rules of the model do not give its variables as rational functions of the state")]
    Implicit,
    /// The homotopy failed or was cancelled.
    #[error(transparent)]
    Homotopy(#[from] mci_homotopy::Error),
    /// The hull failed or was cancelled.
    #[error(transparent)]
    Polyhedral(#[from] mci_polyhedral::Error),
}
