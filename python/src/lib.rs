//! The private module `mci._native`. Reports cross it as JSON, and `python/mci` gives them their types.

#![cfg(feature = "binding")]

mod gate;
mod questions;
mod renderings;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::gate::Failure;
    #[pymodule_export]
    use crate::questions::{
        cells, count, discriminant, eliminant, estimate, merge, minimal_polynomial, patchwork,
        read, scan, scan_plane, solve, steady_states, tropicalize, verify,
    };
    #[pymodule_export]
    use crate::renderings::{lattice_points, render};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
