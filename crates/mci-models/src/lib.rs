#![doc = include_str!("../README.md")]

mod content;
mod equations;
mod evaluation;
mod formats;
pub mod limits;
mod model;
mod settings;
mod syntax;
mod text;
mod wording;

pub use content::Kinetics;
pub use equations::system::{ConservationLaw, Meaning, System, VariableKind};
pub use formats::{Format, read_points};
pub use mci_homotopy as homotopy;
pub use mci_numeric::Function;
pub use model::{BuildOptions, Model, ReadOptions};
pub use text::decode::decode;
pub use text::error::{Error, Location, Suggestion};
