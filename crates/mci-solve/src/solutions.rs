//! What solving gives.

use mci_certify::{CertifiedRoot, Complex, Reality};

/// What became of the paths. The four kinds add up to the total.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Paths {
    /// The generic number of roots, which no system of this shape exceeds.
    pub total: usize,
    /// Paths that ended at distinct certified solutions.
    pub found: usize,
    /// Paths on which a coordinate appears to go to zero or infinity. This is not proven.
    pub left_torus: usize,
    /// Paths that appear to end at a multiple solution, or on a curve of solutions.
    pub singular: usize,
    /// Paths that could not be followed, or that kept ending where another did.
    pub failed: usize,
}

/// One solution with no zero coordinate.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub(crate) point: Vec<Complex>,
    pub(crate) certificate: Option<CertifiedRoot>,
    pub(crate) paths: usize,
}

impl Solution {
    /// Its coordinates.
    pub fn point(&self) -> &[Complex] {
        &self.point
    }

    /// The proof that it exists and is simple. A multiple solution has none.
    pub fn certificate(&self) -> Option<&CertifiedRoot> {
        self.certificate.as_ref()
    }

    /// What is proven about where it lies.
    pub fn reality(&self) -> Reality {
        self.certificate.as_ref().map_or(Reality::Unknown, CertifiedRoot::reality)
    }

    /// The number of paths that end here, which is its multiplicity if it is isolated.
    pub fn paths(&self) -> usize {
        self.paths
    }
}

/// The solutions that were found, and the account of all paths.
#[derive(Clone, Debug, PartialEq)]
pub struct Solutions {
    pub(crate) solutions: Vec<Solution>,
    pub(crate) paths: Paths,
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

    /// Whether there are as many certified solutions as paths, which proves that no isolated
    /// solution is missing.
    pub fn is_complete(&self) -> bool {
        self.paths.found == self.paths.total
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
