//! The steady states of differential equations in which no species is negative, and how they change
//! with a parameter.
//!
//! A steady state lies inside one face of the orthant. Exact linear programs rule out most faces,
//! and `mci-solve` or `mci-boxes` solves the rest. This crate knows nothing of files, names or terminals.
//!
//! ```
//! use mci_solve::{Polynomials, Stability};
//! use mci_states::{Flow, Role, steady_states};
//!
//! // Logistic growth: x' = 2 x - x².
//! let system = Polynomials::from_terms(1, vec![vec![(vec![(0, 1)], 2.into()), (vec![(0, 2)], (-1).into())]])?;
//! let found = steady_states(&Flow::new(&system, &[Role::Species], &[0])?, &Default::default(), &());
//! let states: Vec<_> = found.states.iter().map(|state| (state.point[0].to_float().re, state.stability)).collect();
//! assert_eq!(states, [(2.0, Stability::Stable), (0.0, Stability::Unstable)]);
//! assert!(found.gaps.is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod atlas;
mod borders;
mod budget;
mod description;
mod error;
mod face;
mod findings;
mod flow;
mod isolation;
mod limits;
mod methods;
mod numerical;
mod piece;
mod report;
mod scan;
mod search;
mod splitting;
mod states;
mod vanishing;

pub use budget::{StateOptions, Within};
pub use description::Role;
pub use error::Error;
pub use flow::Flow;
pub use report::{Family, Gap, State, States};
pub use scan::{
    Bifurcation, BifurcationCurve, BifurcationKind, Branch, Diagram, PlaneDiagram, Region,
    SpecialKind, SpecialPoint, scan, scan_plane,
};
pub use states::steady_states;
