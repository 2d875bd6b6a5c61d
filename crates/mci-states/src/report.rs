//! What the search for steady states gives.

use mci_certify::{Disc, Stability};

/// One isolated steady state.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct State {
    /// The values of the species and the signed variables. A zero is exact.
    pub point: Vec<Disc>,
    /// Whether it is proven to exist and to be isolated.
    pub is_certified: bool,
    /// Its linear stability within the constraints.
    pub stability: Stability,
    /// The values of the formulas, which follow. Floats alone would not tell which are zero.
    pub(crate) formulas: Vec<f64>,
}

/// The states of one positive dimension in which the same variables are zero.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Family {
    /// Its real dimension.
    pub dimension: usize,
    /// Whether each variable is zero on all of it.
    pub is_zero: Vec<bool>,
    /// A point of it.
    pub point: Vec<f64>,
}

/// A reason why an isolated state may be missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Gap {
    /// The monitor cancelled.
    Interrupted,
    /// The effort ran out before all faces were found.
    TooManyFaces,
    /// So many faces need more effort.
    LargeFaces(usize),
    /// On so many faces, the complex solutions may not be isolated.
    DegenerateFaces(usize),
    /// On so many faces, some paths did not end at simple solutions, or those could not be decided.
    UnprovenFaces(usize),
    /// On so many faces the solver failed, which another seed may put right.
    FailedFaces(usize),
    /// The effort ran out before all pieces of the equations were found.
    TooManyPieces,
    /// Of so many points it is not decided whether they are isolated states.
    UndecidedPoints(usize),
    /// None is missing within the [range](crate::StateOptions::within), and nothing is proven beyond it.
    /// This gap comes alone.
    BeyondRange,
}

impl Gap {
    /// Whether more effort may close it.
    pub(crate) fn wants_effort(&self) -> bool {
        matches!(self, Self::TooManyFaces | Self::LargeFaces(_))
    }
}

/// The steady states that were found.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct States {
    /// The isolated ones, the stable first.
    pub states: Vec<State>,
    /// The families, the largest first. Those on the boundary of another are left out.
    pub families: Vec<Family>,
    /// If there is none, it is proven that no isolated state is missing.
    pub gaps: Vec<Gap>,
    /// For each face that is not settled, which of the species and the signed variables are zero on it.
    pub open_faces: Vec<Vec<bool>>,
    /// Whether some faces were not visited. If there is no gap, they can hold only families.
    pub has_unvisited_faces: bool,
}

impl States {
    /// Whether it is proven that no isolated state is missing within the [range](crate::StateOptions::within).
    pub fn is_complete_within_range(&self) -> bool {
        self.gaps.iter().all(|gap| *gap == Gap::BeyondRange)
    }
}
