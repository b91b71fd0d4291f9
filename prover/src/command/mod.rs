//! The command line.

mod batch;
mod completions;
mod cost;
mod explain;
pub mod guard;
mod import;
mod lsp;
mod progress;
pub mod prove;
mod run;
mod survey;
mod watch;

use clap::{Parser, Subcommand};
use mast_verify::command::{self as verifier, files};
use std::process::ExitCode;

const EXAMPLES: &str = "Examples:
  mast-prove walk.mast          prove walk.mast and write walk.mast.cert
  mast-prove --quiet .          prove every .mast file below, reporting only what fails
  mast-prove --watch src        prove each source again whenever it is saved
  mast-prove --cost walk.mast   print a bound on the mean number of calls of each def
  mast-prove run walk.mast      sample `main` and draw a histogram
  mast-prove explain walk.mast  show the proof

Exit codes: 0 every claim is proved; 1 a claim is unproved, or a certificate cannot be written;
2 a source or the command line is wrong, or there is nothing to prove.";

/// Proves that probabilistic programs end with probability 1, and writes certificates
#[derive(Parser)]
#[command(
    name = "mast-prove",
    version,
    after_help = EXAMPLES,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true
)]
#[group(skip)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    common: verifier::Arguments,
    /// Keep running, and prove each source that changes or appears
    #[arg(long, short)]
    watch: bool,
    /// Write no certificate, and print for each def the least bound on its mean number of calls that can be certified
    #[arg(long, conflicts_with_all = ["watch", "lsp", "quiet"])]
    cost: bool,
    /// Serve an editor, as a language server on standard input and output
    #[arg(long, conflicts_with_all = ["paths", "watch", "format", "quiet", "jobs"])]
    lsp: bool,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Arguments),
    Explain(explain::Arguments),
    Import(import::Arguments),
    Survey(survey::Arguments),
    Completions(completions::Arguments),
}

pub fn main() -> ExitCode {
    let Arguments { command, common, watch, cost, lsp } = verifier::parse_arguments();
    match command {
        Some(Command::Import(arguments)) => import::main(arguments),
        Some(Command::Explain(arguments)) => explain::main(arguments),
        Some(Command::Run(arguments)) => run::main(arguments),
        Some(Command::Survey(arguments)) => survey::main(arguments),
        Some(Command::Completions(arguments)) => completions::main(arguments),
        None if lsp => lsp::main(common.rules()),
        None if cost => cost::main(&common),
        None if watch => watch::main(&common),
        None => batch::prove(&files::find(&common.paths), &common),
    }
}
