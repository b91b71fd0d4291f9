//! The command line.

mod import;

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
}

pub fn main() -> ExitCode {
    let arguments: Arguments = mast_verify::command::parse_arguments();
    match arguments.command {
        Some(Command::Import(arguments)) => import::main(arguments),
        None => ExitCode::from(2),
    }
}
