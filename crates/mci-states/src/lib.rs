#![doc = include_str!("../README.md")]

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
mod parts;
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
pub use mci_certify as certify;
pub use report::{Family, Gap, State, States};
pub use scan::{
    Bifurcation, BifurcationCurve, BifurcationKind, Branch, Diagram, PlaneDiagram, Region,
    SpecialKind, SpecialPoint, scan, scan_plane,
};
pub use states::steady_states;
