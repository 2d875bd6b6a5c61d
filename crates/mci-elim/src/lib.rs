//! Eliminants and A-discriminants: their Newton polytopes, and the polynomials themselves.
//!
//! An [`Eliminant`] is a [`VertexOracle`]: it finds the vertex that maximises a covector by moving
//! heights, and from such answers the whole polytope. A [`Configuration`] of points gives the
//! eliminant that is its A-discriminant. One interpolation gives that polynomial, the equation of
//! any [projection](project), and the [differential equation of an output](output_equation()).
//! This crate does not know how a wall is crossed.
//!
//! ```
//! use mci_elim::Configuration;
//! use mci_homotopy::Options;
//! use mci_polyhedral::linear::vector;
//!
//! // The discriminant of a + b x + c x² is b² - 4 a c.
//! let quadric = Configuration::new(&[vec![0], vec![1], vec![2]])?;
//! let polytope = quadric.discriminant(&Options::default())?.polytope(&())?;
//! assert_eq!(polytope.vertices(), [vector([0, 2, 0]), vector([1, 0, 1])]);
//!
//! let terms = quadric.interpolate(&polytope, &Default::default(), &())?;
//! assert_eq!([terms[0].coefficient(), terms[1].coefficient()], [&1, &-4]);
//! # Ok::<(), mci_elim::Error>(())
//! ```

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
