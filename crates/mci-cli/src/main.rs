//! The `mci` command. It holds arguments, reports, progress, plots and batch jobs, and no
//! mathematics. `mci --help` and the project's `docs/` describe its use:
//!
//! ```sh
//! printf 'A <-> B\n2 A + B -> 3 A\n' | mci count -
//! ```

mod args;
mod batch;
mod commands;
mod failure;
mod input;
mod json;
mod merge;
mod msolve;
mod output;
mod plot;
mod polytope_files;
mod report;
mod terminal;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use args::{Cli, Command};
use failure::{Failure, Result};
use terminal::Terminal;

/// Room for the most deeply nested formula that the readers allow, in any build.
const STACK_BYTES: usize = 64 << 20;

fn main() -> ExitCode {
    let cli = Cli::parse();
    if cli.common.batch_worker {
        return batch::serve(&cli);
    }
    let terminal = Terminal::new(cli.common.quiet);
    let outcome = in_pool(&cli, || dispatch(&cli, &terminal));
    terminal.clear();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.print(),
    }
}

fn in_pool<T: Send>(cli: &Cli, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let threads = cli.common.threads.map_or(0, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
    pool.map_err(|error| Failure::other(format!("cannot start the threads: {error}")))?
        .install(work)
}

fn dispatch(cli: &Cli, terminal: &Terminal) -> Result<()> {
    match &cli.command {
        Command::OnFile(command) => {
            commands::run(command, &cli.common, terminal)?.print(&cli.common, terminal)
        }
        Command::Batch(args) => batch::run(args, &cli.common, terminal),
        Command::Merge(args) => merge::run(args, &cli.common, terminal),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "mci", &mut script);
            output::print(&script)
        }
    }
}
