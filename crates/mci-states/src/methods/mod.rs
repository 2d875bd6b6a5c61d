//! The ways to settle a face. Each returns its states with what it has proven.

pub(crate) mod branch_and_bound;
pub(crate) mod complex_roots;
pub(crate) mod guesses;
pub(crate) mod linear;
pub(crate) mod underdetermined;

use crate::budget::{Budget, Exhausted};
use crate::face::Face;
use crate::findings::Findings;

/// A way to find the states inside one face.
pub(crate) trait Method {
    /// What it adds to what is known, or nothing if the face is not of its kind.
    fn settle(
        &mut self,
        face: &Face,
        known: &Findings,
        budget: &mut Budget,
    ) -> Result<Option<Findings>, Exhausted>;
}
