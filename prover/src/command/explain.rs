//! `mast-prove explain`

use super::import::deliver;
use crate::explain::{Explanation, Room, dot, html, latex, text};
use mast_syntax::limits;
use mast_verify::command::report::Problem;
use mast_verify::command::{self as verifier, files};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::ExitCode;

const EXAMPLES: &str = "Examples:
  mast-prove explain walk.mast                               the proof of every claim, as text
  mast-prove explain walk.mast walk                          the proof of one
  mast-prove explain walk.mast --format html > walk.html     a page to open in a browser
  mast-prove explain walk.mast --format dot | dot -Tsvg      a drawing

Exit codes: 0 the explanation is printed; 1 the certificate is missing, stale, damaged or wrong;
2 the source or the command line is wrong.";

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// Indented text
    #[value(alias = "human")]
    Text,
    /// A document with proof trees
    #[value(alias = "tex")]
    Latex,
    /// A Graphviz graph
    #[value(alias = "graphviz")]
    Dot,
    /// One self-contained page
    Html,
}

/// Shows a certificate to a person: its derivations, invariants, potentials and drifts
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A source file whose certificate is beside it
    file: PathBuf,
    /// Show only this claim, and the lemmas that it rests on
    name: Option<String>,
    /// How to show it
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

pub fn main(arguments: Arguments) -> ExitCode {
    let outcome = limits::with_stack(|| explained(&arguments))
        .unwrap_or_else(|error| Err(Problem::source(format!("cannot start a thread: {error}"))));
    let code = outcome.as_ref().err().map(|problem| ExitCode::from(problem.code));
    let delivered = deliver(outcome.map_err(|problem| problem.located(&arguments.file)));
    code.unwrap_or(delivered)
}

fn explained(Arguments { file, name, format }: &Arguments) -> Result<String, Problem> {
    let path = match files::ends_with(file, ".mast.cert") {
        true => file.with_extension(""),
        false => file.clone(),
    };
    let text = files::read_source(&path).map_err(Problem::source)?;
    let mut source = verifier::read(&text)
        .map_err(|error| Problem::source(error.message).at(&text, Some(error.span)))?;
    let bytes = files::read_certificate(&path).map_err(Problem::certificate)?;
    let certificate = verifier::decode(&bytes).map_err(Problem::certificate)?;
    let mut report =
        verifier::verify_source(&mut source, &text, Ok(&certificate), Default::default());
    report.problems.pop().map_or(Ok(()), Err)?;

    let claims = report.claims.into_iter().map(|(claim, _)| claim).enumerate();
    let claims: BTreeMap<_, _> =
        claims.filter(|(_, claim)| name.as_ref().is_none_or(|it| *it == claim.name)).collect();
    if let Some(name) = name.as_ref().filter(|_| claims.is_empty()) {
        return Err(Problem::source(format!("no claim is named `{name}`")));
    }
    let (room, render): (Room, fn(&Explanation) -> String) = match format {
        Format::Text => (text::ROOM, text::render),
        Format::Latex => (latex::ROOM, latex::render),
        Format::Dot => (dot::ROOM, dot::render),
        Format::Html => (html::ROOM, html::render),
    };
    let file = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let explanation = Explanation::new(file, &text, &mut source, &certificate, claims, room);
    explanation.map(|it| render(&it)).ok_or(Problem::certificate("the proof is too large to show"))
}
