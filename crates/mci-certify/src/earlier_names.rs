//! Names that a release exported, in terms of what has replaced them.
#![allow(deprecated)]

use mci_numeric::{Disc, Discs, Lu, SparseSystem};

use crate::krawczyk::Certifier;

/// The earlier name of [`Certifier`].
#[deprecated(note = "use `Certifier`")]
pub type System = Certifier;

/// Equations whose coefficients are discs.
#[deprecated(note = "use `mci_numeric::SparseSystem`")]
pub type Rounded<'a> = SparseSystem<Discs>;

/// The solution of a linear system, with a measure of its condition.
#[deprecated(note = "use `mci_numeric::Lu`")]
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LinearSolution {
    /// One row for each unknown, with one entry for each right side.
    pub rows: Vec<Vec<Disc>>,
    /// About the binary logarithm of the smallest pivot, and at most 0.
    pub log2_least_pivot: f64,
}

/// Solves a square system whose rows are followed by their right sides.
#[deprecated(note = "use `mci_numeric::Lu`")]
pub fn solve_linear(rows: Vec<Vec<Disc>>, bits: u64, is_rigorous: bool) -> Option<LinearSolution> {
    let lu =
        Lu::square(if is_rigorous { Discs::new(bits) } else { Discs::centres(bits) }, rows).ok()?;
    Some(LinearSolution { log2_least_pivot: lu.log2_least_pivot(), rows: lu.into_solution() })
}
