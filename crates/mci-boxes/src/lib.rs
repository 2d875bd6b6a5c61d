#![doc = include_str!("../README.md")]

mod blocks;
mod branching;
mod contraction;
mod extent;
mod linearisation;
mod logarithms;
mod newton;
mod node;
mod problem;
mod program;
mod propagation;
mod reduction;
mod relaxation;
mod search;
mod tree;
mod unknown;
mod work;

pub use mci_certify as certify;
pub use search::{Coverage, Error, Root, Roots, may_have_root, roots};
pub use unknown::{Domain, Unknown};
