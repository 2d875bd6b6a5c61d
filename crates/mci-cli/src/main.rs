#![doc = include_str!("../README.md")]

mod args;
mod batch;
mod checkpoint;
mod commands;
mod failure;
mod input;
mod merge;
mod output;
mod rows;
mod terminal;
mod text;
mod threads;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use args::{Cli, Command};
use failure::Result;
use terminal::Terminal;

fn main() -> ExitCode {
    let cli = Cli::parse();
    if cli.common.batch_worker {
        return batch::serve(&cli);
    }
    let terminal = Terminal::new(cli.common.quiet);
    let outcome = threads::in_pool(&cli.common, || dispatch(&cli, &terminal));
    terminal.clear();
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.print(),
    }
}

fn dispatch(cli: &Cli, terminal: &Terminal) -> Result<()> {
    match &cli.command {
        Command::OnFile(command) => commands::run(command, &cli.common, terminal)?.print(terminal),
        Command::Batch(args) => batch::run(args, &cli.common, terminal),
        Command::Merge(args) => merge::run(args, &cli.common, terminal),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "mci", &mut script);
            output::print(&script)
        }
    }
}
