#![doc = include_str!("../README.md")]

mod error;
pub mod export;
mod json;
mod model;
mod options;
pub mod plot;
mod questions;
mod report;
mod table;
#[doc(hidden)]
pub mod wording;

pub use error::{Error, ErrorKind};
pub use json::Real;
pub use malachite::{Integer, Natural, Rational};
pub use mci_homotopy::{Coefficient, Monitor, Progress, Quantity, Shard};
pub use mci_models::{
    Format, Kinetics, Location, ReadOptions, Suggestion, decode, limits, read_points,
};
pub use model::{Model, digest};
pub use options::Options;
pub use questions::cells::{Cell, CellsReport, Height, cells};
pub use questions::count::{CountOptions, CountReport, Meaning, count, count_saving};
pub use questions::discriminant::{
    DiscriminantOptions, discriminant, discriminant_in, discriminant_of,
};
pub use questions::eliminant::{EliminantOptions, eliminant};
pub use questions::estimate::{EstimateOptions, EstimateReport, estimate};
pub use questions::merge::{merge, require_whole};
pub use questions::minimal_polynomial::{
    MinimalPolynomialOptions, MinimalPolynomialReport, minimal_polynomial,
};
pub use questions::patchwork::{
    Orthant, Parameter, PatchworkOptions, PatchworkReport, Witness, patchwork,
};
pub use questions::polytope::{Constraint, PolytopeOptions, PolytopeReport, Term};
pub use questions::scan::{
    Bifurcation, BifurcationKind, Branch, Multistability, ScanOptions, ScanReport, Section, scan,
};
pub use questions::scan_plane::{
    BifurcationCurve, PlaneOptions, PlaneReport, Region, SpecialKind, SpecialPoint, scan_plane,
};
pub use questions::shard::ShardLabel;
pub use questions::solve::{Family, Paths, Solution, SolveOptions, SolveReport, Stability, solve};
pub use questions::steady_states::{
    State, StateFamily, SteadyStatesOptions, SteadyStatesReport, steady_states,
};
pub use questions::table::{Row, RowQuestion, TableReport, for_each_row, tabulate};
pub use questions::tropicalize::{
    CancellationPart, Cone, Ray, TropicalizeOptions, TropicalizeReport, tropicalize,
};
pub use questions::verify::{VerifyReport, verify};
pub use report::{FORMAT_VERSION, Report, require_known_version};
pub use table::Table;
