//! The commands that take one file and give one report.

mod cells;
pub mod count;
mod discriminant;
mod eliminant;
mod patchwork;
mod polytope;
mod solve;
mod tropicalize;
mod verify;

use std::path::Path;

use mci_models::{Meaning, System};
use serde_json::json;

use crate::args::{Common, FileCommand, PolytopeArgs};
use crate::failure::{Failure, Result};
use crate::input::Input;
use crate::output::require_writable;
use crate::report::Report;
use crate::terminal::Terminal;

/// What every command works with.
pub struct Job<'a> {
    input: Input,
    common: &'a Common,
    terminal: &'a Terminal,
}

pub fn run(command: &FileCommand, common: &Common, terminal: &Terminal) -> Result<Report> {
    let (path, outputs) = files(command);
    outputs.into_iter().try_for_each(|output| require_writable(output, path))?;
    let job = Job { input: Input::read(path)?, common, terminal };
    let report = match command {
        FileCommand::Count(args) => count::run(&job, count::Quantity::Roots, args.shard),
        FileCommand::MixedVolume(args) => {
            count::run(&job, count::Quantity::MixedVolume, args.shard)
        }
        FileCommand::Volume(args) => count::run(&job, count::Quantity::Volume, args.shard),
        FileCommand::Cells(args) => cells::run(&job, args),
        FileCommand::Verify(_) => verify::run(&job),
        FileCommand::Eliminant(args) => eliminant::run(&job, args),
        FileCommand::Discriminant(args) => discriminant::run(&job, args),
        FileCommand::Patchwork(args) => patchwork::run(&job, args),
        FileCommand::Tropicalize(args) => tropicalize::run(&job, args),
        FileCommand::Solve(args) => solve::run(&job, args),
    };
    report.map_err(|failure| failure.in_file(&job.input.name))
}

/// The file that a command reads, and those that it writes.
pub fn files(command: &FileCommand) -> (&Path, Vec<&Path>) {
    fn of_polytope(args: &PolytopeArgs) -> Vec<&Path> {
        args.export
            .iter()
            .chain(&args.plot.path)
            .chain(&args.list_lattice_points)
            .map(AsRef::as_ref)
            .collect()
    }
    match command {
        FileCommand::Count(args) | FileCommand::MixedVolume(args) | FileCommand::Volume(args) => {
            (&args.file.path, Vec::new())
        }
        FileCommand::Cells(args) => {
            (&args.file.path, args.plot.path.as_deref().into_iter().collect())
        }
        FileCommand::Verify(file) => (&file.path, Vec::new()),
        FileCommand::Eliminant(args) => (&args.file.path, of_polytope(&args.polytope)),
        FileCommand::Discriminant(args) => (&args.path, of_polytope(&args.polytope)),
        FileCommand::Patchwork(args) => (
            &args.file.path,
            args.plot.path.iter().chain(&args.witness).map(AsRef::as_ref).collect(),
        ),
        FileCommand::Tropicalize(args) => {
            (&args.file.path, args.plot.path.as_deref().into_iter().collect())
        }
        FileCommand::Solve(args) => (&args.file.path, Vec::new()),
    }
}

fn is_network(system: &System) -> bool {
    matches!(system.meaning(), Meaning::SteadyStateDegree | Meaning::SteadyStateBound)
}

/// Adds a network's conservation laws and the species that it leaves out.
fn describe_network(report: &mut Report, system: &System) {
    if is_network(system) {
        let laws = system.conservation_laws();
        report.set("conservation_laws", laws.iter().map(ToString::to_string).collect::<Vec<_>>());
        report.set("left_out", json!(system.left_out()));
        report.list("Conservation laws", laws);
        report.list("Species left out, as constant or defined by a rule", system.left_out());
    }
}

fn require_covector_length(length: usize, variables: &[String]) -> Result<()> {
    if length == variables.len() {
        return Ok(());
    }
    let message =
        format!("the covector has length {length}, but there are {} coordinates", variables.len());
    Err(Failure::input(message, format!("give one number for each of {}", variables.join(", "))))
}

fn require_plane(system: &System) -> Result<()> {
    match system.variables().len() {
        2 => Ok(()),
        count => Err(Failure::input(
            format!("a plot needs two variables, and the system has {count}"),
            "leave out --plot",
        )),
    }
}
