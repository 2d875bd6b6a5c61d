//! What is known about the steady states inside one face.

use std::sync::Arc;

use mci_certify::{AnalyticSystem, CertifiedRoot, Disc, Dynamics, Stability};

use crate::face::Face;

/// Gives discs of any precision that hold a point, in the coordinates of its face.
pub(crate) type Enclosure = Arc<dyn Fn(u64) -> Option<Vec<Disc>> + Send + Sync>;

/// The enclosure of a certified root of a square system.
pub(crate) fn enclosure(system: AnalyticSystem, root: CertifiedRoot) -> Enclosure {
    Arc::new(move |bits| {
        let finer = if bits <= 53 {
            root.clone()
        } else {
            system.certify(root.discs(), bits).filter(|finer| !finer.is_distinct_from(&root))?
        };
        Some(finer.discs().to_vec())
    })
}

/// A state that is isolated within its face.
#[derive(Clone)]
pub(crate) struct Point {
    /// All of its coordinates.
    pub(crate) discs: Vec<Disc>,
    /// There is one if the state is proven to exist and to be simple within its face.
    pub(crate) enclosure: Option<Enclosure>,
}

/// The states of one dimension within a face.
#[derive(Clone)]
pub(crate) struct Continuum {
    pub(crate) dimension: usize,
    /// The values of all variables at one of them.
    pub(crate) point: Vec<f64>,
}

/// How much is proven about a face, from least to most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Proof {
    /// Solving it costs too much.
    #[default]
    TooLarge,
    /// The solver failed on it.
    Failed,
    /// Its complex solutions are not all isolated, so that no path leads to some of the real ones.
    Degenerate,
    /// Every path was followed, and some ended at no simple solution.
    Solved,
    /// None of its other states is isolated.
    NoneIsolated,
    /// Its states are a convex set of positive dimension.
    Convex,
    /// It has no state but those that were found.
    Finite,
}

#[derive(Clone, Default)]
pub(crate) struct Findings {
    pub(crate) points: Vec<Point>,
    pub(crate) continua: Vec<Continuum>,
    pub(crate) proof: Proof,
    /// Whether the proof holds only within the range of the options.
    pub(crate) is_within_range: bool,
    /// Whether the branch and bound has met boxes that no effort would decide.
    pub(crate) has_undecided_boxes: bool,
    /// Whether the complex solutions have been computed.
    pub(crate) has_followed_paths: bool,
}

impl Point {
    /// From discs in the face's coordinates. There is none if a denominator may vanish there.
    pub(crate) fn new(face: &Face, discs: &[Disc], enclosure: Option<Enclosure>) -> Option<Self> {
        let finer = || face.lift(&enclosure.as_ref()?(512)?, 512);
        Some(Self { discs: face.lift(discs, 192).or_else(finer)?, enclosure })
    }

    /// Whether another point of the piece may be the same.
    pub(crate) fn may_be(&self, other: &Self) -> bool {
        let is_rough = self.enclosure.is_none() || other.enclosure.is_none();
        let mut gaps = self.discs.iter().zip(&other.discs).map(|(x, y)| (x.minus(y, 256), x));
        gaps.all(|(gap, x)| {
            !gap.excludes_zero() || (is_rough && gap.log2_bound() < x.log2_bound() - 24.0)
        })
    }

    pub(crate) fn stability(&self, face: &Face) -> Stability {
        let (flow, indices) = (face.flow, face.flow.indices());
        match &self.enclosure {
            Some(enclosure) if !flow.derivatives.is_empty() => {
                Dynamics::new(flow.system.polynomials(), &flow.derivatives, &indices)
                    .with_relations(flow.system.relations())
                    .stability(&|bits| face.lift(&enclosure(bits)?, bits.max(128)))
            }
            _ => Stability::Undecided,
        }
    }
}

impl Findings {
    pub(crate) fn only(proof: Proof) -> Self {
        Self { proof, ..Self::default() }
    }

    /// Takes in what one more method has found. A full list replaces all that was guessed.
    pub(crate) fn absorb(&mut self, other: Self) {
        if other.proof >= Proof::Convex && !other.is_within_range {
            *self = other;
            return;
        }
        let mut known = std::mem::replace(&mut self.points, other.points);
        // What a proof has not found, and has no certificate of its own, is no state.
        known.retain(|point| point.enclosure.is_some() || other.proof < Proof::NoneIsolated);
        self.points.retain(|point| point.enclosure.is_some() || self.proof < Proof::NoneIsolated);
        self.has_followed_paths |= other.has_followed_paths;
        known.into_iter().for_each(|point| self.add(point));
        self.is_within_range |= other.is_within_range;
        self.has_undecided_boxes |= other.has_undecided_boxes;
        other.continua.into_iter().for_each(|continuum| self.add_continuum(continuum));
        self.proof = self.proof.max(other.proof);
    }

    /// Adds a continuum, unless one of its dimension is known.
    pub(crate) fn add_continuum(&mut self, new: Continuum) {
        if self.continua.iter().all(|known| known.dimension != new.dimension) {
            self.continua.push(new);
        }
    }

    /// Adds a point, unless it may be a known one.
    pub(crate) fn add(&mut self, point: Point) {
        if !self.points.iter().any(|known| known.may_be(&point)) {
            self.points.push(point);
        }
    }
}
