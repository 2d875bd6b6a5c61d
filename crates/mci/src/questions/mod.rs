//! One module for each question, with its options and its report.

pub(crate) mod cells;
mod checkpoint;
pub(crate) mod count;
pub(crate) mod discriminant;
pub(crate) mod eliminant;
pub(crate) mod estimate;
pub(crate) mod merge;
pub(crate) mod minimal_polynomial;
pub(crate) mod patchwork;
pub(crate) mod polytope;
pub(crate) mod scan;
pub(crate) mod scan_plane;
pub(crate) mod shard;
pub(crate) mod solve;
pub(crate) mod steady_states;
pub(crate) mod table;
pub(crate) mod tropicalize;
pub(crate) mod verify;
