//! The command line.

mod import;
mod run;

use clap::{Parser, Subcommand};
use std::process::ExitCode;

/// Proves that probabilistic programs end with probability 1, and writes certificates
#[derive(Parser)]
#[command(name = "mast-prove", version)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    Import(import::Arguments),
    Run(run::Arguments),
}

pub fn main() -> ExitCode {
    let arguments: Arguments = mast_verify::command::parse_arguments();
    match arguments.command {
        Some(Command::Import(arguments)) => import::main(arguments),
        Some(Command::Run(arguments)) => run::main(arguments),
        None => ExitCode::from(2),
    }
}
