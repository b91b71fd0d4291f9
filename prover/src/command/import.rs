//! `mast-prove import`

use crate::{grammar, import};
use mast_syntax::{Span, text::printable};
use mast_verify::command::{files, report::Problem};
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const EXAMPLES: &str = "Examples:
  mast-prove import Calc.g4 > calc.mast     translate a grammar, with even weights
  mast-prove calc.mast                      then prove that its generator ends
  mast-prove import Calc.g4 --mean-size 50 --weights-out calc.json > calc.mast
                                            find weights for outputs of about 50 tokens
  mast-prove import walk.ari > walk.mast    translate a rewrite system

Exit codes: 0 the program is printed; 2 a file is malformed or missing, the mean size cannot be
reached, or the rewrite system is not functional.";

/// Prints an ANTLR 4 grammar or a probabilistic rewrite system (ARI format) as a program
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A grammar (.g4), or else an orthogonal constructor system in the format PTRS
    #[arg(value_name = "FILE")]
    file: PathBuf,
    #[command(flatten)]
    grammar: GrammarArguments,
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "For a grammar")]
struct GrammarArguments {
    /// The other half of a split grammar, in place of the one that `tokenVocab` names
    #[arg(value_name = "OTHER.g4")]
    other: Option<PathBuf>,
    /// The rule to start from [default: the likeliest]
    #[arg(long, value_name = "RULE")]
    start: Option<String>,
    /// Tune the weights so that an output has about N tokens on average
    #[arg(long, value_name = "N", value_parser = mean_size)]
    mean_size: Option<f64>,
    /// Use the weights in this file of Grammarinator's
    #[arg(long, value_name = "FILE.json")]
    weights: Option<PathBuf>,
    /// Write the program's weights for Grammarinator
    #[arg(long, value_name = "FILE.json")]
    weights_out: Option<PathBuf>,
    /// Also look here for imported grammars and the token vocabulary
    #[arg(long, value_name = "FOLDER")]
    lib: Vec<PathBuf>,
}

fn mean_size(text: &str) -> Result<f64, &'static str> {
    let size = text.parse().ok().filter(|size| 0.0 < *size && *size <= 1e9);
    size.ok_or("expected a number above 0 and at most 1000000000")
}

pub fn main(Arguments { file, grammar }: Arguments) -> ExitCode {
    deliver(if is_grammar(&file) {
        of_grammar(file, grammar)
    } else if grammar == GrammarArguments::default() {
        of_rewrite_system(&file)
    } else {
        Err(Problem::source("only a grammar (.g4) takes options or a second file").located(&file))
    })
}

fn is_grammar(path: &Path) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case("g4"))
}

/// A file is replaced whole or not at all. A pipe or a device is just written to.
fn write(path: &Path, text: &str) -> io::Result<()> {
    if path.exists() && !path.is_file() {
        return fs::write(path, text);
    }
    super::prove::replace(&fs::canonicalize(path).unwrap_or(path.into()), text.as_bytes())
}

fn of_grammar(file: PathBuf, arguments: GrammarArguments) -> Result<String, String> {
    let GrammarArguments { other, start, mean_size, weights, weights_out, lib } = arguments;
    if let Some(path) = weights_out.as_ref().filter(|path| is_grammar(path)) {
        return Err(Problem::source("--weights-out would write over a grammar").located(path));
    }
    let files = [file].into_iter().chain(other).collect();
    let request = grammar::Request { files, libraries: lib, start, weights, mean_size };
    let translation = grammar::translate(&request).map_err(|error| error.to_string())?;
    if let Some(path) = weights_out {
        write(&path, &translation.weights).map_err(|error| {
            Problem::source(format!("cannot write the weights: {error}")).located(&path)
        })?;
    }
    for note in translation.notes {
        let _ = writeln!(io::stderr(), "note: {}", printable(&note));
    }
    Ok(translation.program)
}

fn of_rewrite_system(file: &Path) -> Result<String, String> {
    let program = files::read_text(file).map_err(Problem::source).and_then(|text| {
        import::translate(&text).map_err(|error| {
            let place = (error.span != Span::default()).then_some(error.span);
            Problem::source(error.message).at(&text, place)
        })
    });
    program.map_err(|problem| problem.located(file))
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
