//! `mast-prove import`

use crate::import::translate;
use mast_syntax::Span;
use mast_verify::command::{files, report::Problem};
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

const EXAMPLES: &str = "Examples:
  mast-prove import walk.ari > walk.mast    translate the system
  mast-prove walk.mast                      then prove that it terminates

Exit codes: 0 the program is printed; 2 the file is malformed or the system is not functional.";

/// Prints a probabilistic rewrite system (ARI format) as a program
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// An orthogonal constructor system, in the format PTRS
    #[arg(value_name = "FILE.ari")]
    file: PathBuf,
}

pub fn main(Arguments { file }: Arguments) -> ExitCode {
    let program = files::read_text(&file).map_err(Problem::source).and_then(|text| {
        translate(&text).map_err(|error| {
            let place = (error.span != Span::default()).then_some(error.span);
            Problem::source(error.message).at(&text, place)
        })
    });
    deliver(program.map_err(|problem| problem.located(&file)))
}

/// Prints a result, or an error that is safe to print. A reader that has gone away is no error.
pub(super) fn deliver(outcome: Result<String, String>) -> ExitCode {
    let printed = outcome.and_then(|text| match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {error}"))
        }
        _ => Ok(()),
    });
    let Err(message) = printed else { return ExitCode::SUCCESS };
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(io::stderr(), "error: {message}");
    ExitCode::from(2)
}
