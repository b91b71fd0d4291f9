//! The command line.

mod import;
pub mod prove;
mod run;

use clap::{Parser, Subcommand};
use mast_verify::command::files::{self, Entry};
use mast_verify::command::report::{FileReport, Output, Problem};
use mast_verify::command::{self as verifier, parallel};
use std::path::Path;
use std::process::ExitCode;

/// Proves that probabilistic programs end with probability 1, and writes certificates
#[derive(Parser)]
#[command(
    name = "mast-prove",
    version,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true
)]
#[group(skip)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    common: verifier::Arguments,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Arguments),
    Import(import::Arguments),
}

pub fn main() -> ExitCode {
    let arguments: Arguments = verifier::parse_arguments();
    match arguments.command {
        Some(Command::Import(arguments)) => import::main(arguments),
        Some(Command::Run(arguments)) => run::main(arguments),
        None => prove_all(&arguments.common),
    }
}

fn prove_all(arguments: &verifier::Arguments) -> ExitCode {
    let mut output = Output::new(arguments.format, arguments.quiet, ["proved", "unproved"]);
    let entries = files::find(&arguments.paths);
    let prove = |entry: &Entry| match entry {
        Entry::Source(path) => prove::file(path, arguments.core_only, |_, _| {}),
        Entry::Orphan(_) => FileReport::failed(Problem::certificate(files::ORPHAN)),
        Entry::Unreadable(_, why) => FileReport::failed(Problem::source(why)),
    };
    if let Err(error) = parallel::in_order(&entries, arguments.jobs, prove, |entry, report| {
        output.file(entry.path(), &report)
    }) {
        output.file(Path::new("mast-prove"), &FileReport::failed(Problem::source(error)));
    }
    output.finish()
}
