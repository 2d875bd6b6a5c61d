//! What solving gives.

use std::sync::Arc;

use mci_certify::{CertifiedRoot, Complex, Disc, Polynomials, Reality, monomial_map};

use crate::presolve::Substitution;

/// What became of the paths. The four kinds add up to the total.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Paths {
    /// The generic number of roots, which no system of this shape exceeds.
    pub total: usize,
    /// Paths that ended at distinct simple solutions.
    pub found: usize,
    /// Paths on which a coordinate appears to go to zero or infinity. This is not proven.
    /// It includes those that end where a further equation fails, or on another branch of a root.
    pub left_torus: usize,
    /// Paths that appear to end at a multiple solution, or on a curve of solutions.
    pub singular: usize,
    /// Paths that could not be followed, that kept ending where another did, or that were interrupted.
    pub failed: usize,
}

/// The square system that a solution was found as a root of, and the way from it to the user's.
#[derive(Debug, PartialEq)]
pub(crate) struct Origin {
    pub(crate) square: Polynomials,
    pub(crate) substitution: Substitution,
}

/// One isolated solution.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub(crate) point: Vec<Complex>,
    pub(crate) discs: Vec<Disc>,
    pub(crate) certificate: Option<CertifiedRoot>,
    pub(crate) reality: Reality,
    /// The number of coordinates that are not auxiliary.
    pub(crate) reported: usize,
    pub(crate) paths: usize,
    pub(crate) multiplicity: Option<usize>,
    pub(crate) is_tested: bool,
    pub(crate) source: Option<(Arc<Origin>, CertifiedRoot)>,
}

impl Solution {
    /// Its coordinates.
    pub fn point(&self) -> &[Complex] {
        &self.point
    }

    /// The same at any magnitude. Without a certificate their radii mean nothing.
    pub fn discs(&self) -> &[Disc] {
        &self.discs
    }

    /// Discs of about this precision that are proven to hold it, if it is certified.
    pub fn enclosure(&self, bits: u64) -> Option<Vec<Disc>> {
        let (origin, root) = self.source.as_ref().filter(|_| self.certificate.is_some())?;
        if bits <= 53 {
            return Some(self.discs.clone());
        }
        let refined = origin
            .square
            .certify(root.discs(), bits)
            .filter(|refined| !refined.is_distinct_from(root))?;
        monomial_map(refined.discs(), &origin.substitution.rounded(bits), bits)
    }

    /// The proof that it exists and is simple. A multiple solution has none.
    pub fn certificate(&self) -> Option<&CertifiedRoot> {
        self.certificate.as_ref()
    }

    /// What is proven about where it lies.
    pub fn reality(&self) -> Reality {
        self.reality
    }

    /// Whether it is positive, if that is proven either way.
    pub fn is_positive(&self) -> Option<bool> {
        match self.reality {
            Reality::Positive => Some(true),
            Reality::Real => self.discs[..self.reported]
                .iter()
                .any(|x| x.sign().is_some_and(|sign| sign.is_le()))
                .then_some(false),
            Reality::NonReal => Some(false),
            _ => None,
        }
    }

    /// The dimension of its local ring, where that is known. Above 1 it is a numerical result.
    pub fn multiplicity(&self) -> Option<usize> {
        self.multiplicity
    }

    /// Whether it has passed a test for being isolated. If not, it may be a point of a family.
    pub fn is_tested(&self) -> bool {
        self.is_tested
    }

    /// The number of paths that end here.
    pub fn paths(&self) -> usize {
        self.paths
    }
}

/// A set of solutions of positive dimension, found numerically. It stands for all the components of
/// its dimension on which the same coordinates vanish.
#[derive(Clone, Debug, PartialEq)]
pub struct Family {
    pub(crate) dimension: usize,
    pub(crate) point: Vec<Complex>,
}

impl Family {
    /// Its complex dimension.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// A random point on it.
    pub fn point(&self) -> &[Complex] {
        &self.point
    }
}

/// The solutions that were found, and the account of all paths.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Solutions {
    pub(crate) solutions: Vec<Solution>,
    pub(crate) families: Vec<Family>,
    pub(crate) paths: Paths,
    pub(crate) is_complete: bool,
    pub(crate) is_exhaustive: bool,
    pub(crate) suggests_family: bool,
    pub(crate) is_interrupted: bool,
}

impl Solutions {
    /// The positive solutions, then the other real ones, then the rest. The certified ones are
    /// proven distinct. The others are points at which several paths appear to meet.
    pub fn solutions(&self) -> &[Solution] {
        &self.solutions
    }

    /// What became of the paths.
    pub fn paths(&self) -> Paths {
        self.paths
    }

    /// The sets of positive dimension that were found, the largest first.
    pub fn families(&self) -> &[Family] {
        &self.families
    }

    /// Whether there are too few equations, or a path appears to end on a set of positive dimension.
    pub fn suggests_family(&self) -> bool {
        self.suggests_family
    }

    /// Whether the monitor cancelled the work, so that this is only what had been found.
    pub fn is_interrupted(&self) -> bool {
        self.is_interrupted
    }

    /// Whether the certified roots are as many as a bound allows, which proves that no isolated
    /// solution is missing.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// Whether it is proven that there is no other solution at all, not even on a set of positive dimension.
    pub fn is_exhaustive(&self) -> bool {
        self.is_exhaustive
    }

    /// The number of solutions that are proven real.
    pub fn real(&self) -> usize {
        self.solutions.iter().filter(|solution| solution.reality() <= Reality::Real).count()
    }

    /// The number of solutions that are proven positive.
    pub fn positive(&self) -> usize {
        self.solutions.iter().filter(|solution| solution.reality() == Reality::Positive).count()
    }
}
