//! Reads polynomial systems and reaction networks, as people write them, into [`Eci`]s.
//!
//! A [`Model`] is what a file says, in any [`Format`]. It becomes a [`System`] once its constants
//! have values: generic ones for counting, or its own for solving. This crate knows nothing of the
//! tracker or the command line, and opens no file.
//!
//! ```
//! use mci_homotopy::Options;
//! use mci_models::{Meaning, Model, ReadOptions};
//!
//! let model = Model::read("A <-> B\n2 A + B -> 3 A".as_bytes(), &ReadOptions::default())?;
//! let system = model.generic(0)?;
//! assert_eq!(system.meaning(), Meaning::SteadyStateDegree);
//! assert_eq!(system.conservation_laws()[0].to_string(), "A + B = total_A");
//! assert_eq!(*system.eci().count(&Options::default(), &())?.value(), 3u32);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Eci`]: mci_homotopy::Eci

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
pub use mci_numeric::Function;
pub use model::{BuildOptions, Model, ReadOptions};
pub use text::decode::decode;
pub use text::error::{Error, Location, Suggestion};
