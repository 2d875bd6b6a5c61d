//! How the states change with one parameter or two.

mod branches;
mod continuation;
mod curve;
mod events;
mod folds;
mod line;
mod plane;
mod range;
mod regions;
mod ridge;
mod singularity;
mod spectrum;

pub use branches::Branch;
pub use curve::BifurcationKind;
pub use events::Bifurcation;
pub use line::{Diagram, scan};
pub use plane::{BifurcationCurve, PlaneDiagram, Region, SpecialPoint, scan_plane};
pub use ridge::SpecialKind;
