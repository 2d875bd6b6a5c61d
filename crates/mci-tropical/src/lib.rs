#![doc = include_str!("../README.md")]

mod complex;
mod cone;
mod error;
mod fan;
mod link;
mod options;
mod pointed;
mod seed;
mod tableau;
mod variety;
mod walk;
mod word;

pub use complex::complex;
pub use error::Error;
pub use fan::{Cone, Fan};
pub use mci_homotopy as homotopy;
pub use options::FanOptions;
pub use variety::{degree, fan, holds_for_every_scaling};
