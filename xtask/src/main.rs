//! The project's chores. Run them as `cargo xtask reproduce-tables`, and so on.

mod auto;
mod cross_check;
mod imports;
mod julia;
mod own_figures;
mod paper;
mod peers;
mod questions;
mod table;
mod timing;
mod tropical;

use std::path::{Path, PathBuf};

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Compute the paper's three tables and its cusp theorem, and fail if a value differs
    ReproduceTables,
    /// Fail if the modules of a crate import each other in a circle
    CheckImports,
    /// Fail if the branch and bound and the complex roots give different steady states
    CrossCheck(cross_check::Args),
    /// Time mci beside MixedSubdivisions.jl, gfan_mixedvolume and phc -b, on the same files
    BenchPeers(peers::Args),
    /// Time mci alone on networks, polytopes and searches
    Bench(own_figures::Args),
    /// Time the solver on large and on sparse systems
    BenchSolve(questions::Args),
    /// Time implicit equations, beside Singular's eliminate
    BenchImplicit(questions::Args),
    /// Compare curves of folds and Hopf points with those of AUTO-07p
    BenchAuto,
    /// Time tropical varieties beside gfan, and compare the fans
    BenchTropical(tropical::Args),
}

fn root() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}

fn fixture(name: &str) -> PathBuf {
    root().join("fixtures").join(name)
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::ReproduceTables => paper::reproduce(),
        Task::CheckImports => imports::check(root()),
        Task::CrossCheck(args) => cross_check::run(&args),
        Task::BenchPeers(args) => peers::run(&args),
        Task::BenchSolve(args) => questions::solve(&args),
        Task::BenchImplicit(args) => questions::implicit(&args),
        Task::BenchAuto => auto::run(),
        Task::BenchTropical(args) => tropical::run(&args),
        Task::Bench(args) => own_figures::run(&args),
    }
}
