//! How the states change with one parameter or two.

mod continuation;
mod curve;
mod folds;
mod line;
mod plane;
mod range;
mod regions;
mod ridge;
mod singularity;
mod spectrum;

pub use curve::BifurcationKind;
pub use line::{Bifurcation, Branch, Diagram, scan};
pub use plane::{BifurcationCurve, PlaneDiagram, Region, SpecialPoint, scan_plane};
pub use ridge::SpecialKind;
