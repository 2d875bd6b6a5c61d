//! Faces with too few equations, whose form alone says what can be known.

use super::Method;
use crate::budget::{Budget, Exhausted};
use crate::face::Face;
use crate::findings::{Findings, Proof};

pub(crate) struct Underdetermined;

impl Method for Underdetermined {
    fn settle(
        &mut self,
        face: &Face,
        known: &Findings,
        _: &mut Budget,
    ) -> Result<Option<Findings>, Exhausted> {
        Ok(match face.freedom() {
            _ if known.proof != Proof::TooLarge => None,
            _ if face.has_free_variable() => Some(Findings::only(Proof::NoneIsolated)),
            1.. if face.is_linear() => Some(Findings::only(Proof::NoneIsolated)),
            // A real solution may still be isolated where the complex ones are singular.
            1.. => Some(Findings::only(Proof::Degenerate)),
            _ => None,
        })
    }
}
