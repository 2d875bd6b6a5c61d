//! An isolated solution of the presolved system.

use mci_certify::{CertifiedRoot, Disc};

pub(crate) struct Point {
    pub(crate) discs: Vec<Disc>,
    /// The proof that it is a simple root of the square system.
    pub(crate) root: Option<CertifiedRoot>,
    /// Whether it is proven to solve the other equations too.
    pub(crate) is_certified: bool,
    pub(crate) paths: usize,
    pub(crate) multiplicity: Option<usize>,
    /// Whether it has passed a test for being isolated.
    pub(crate) is_tested: bool,
}
