//! Failures, put to the author of the program.

use crate::infer::{Failure, Outcome};
use mast_syntax::Source;
use mast_verify::command::report::Problem;
use mast_verify::show;
use std::path::Path;

/// A source that cannot be parsed, scoped or simply typed.
pub fn malformed(_path: &Path, text: &str, error: &mast_syntax::Error) -> Problem {
    Problem::source(&error.message).at(text, Some(error.span))
}

/// A problem for each claim that is not proved.
pub fn unproved(
    _path: &Path,
    text: &str,
    source: &Source,
    outcome: &Outcome,
    _core_only: bool,
) -> Vec<Problem> {
    let failures = source
        .claims
        .iter()
        .zip(&outcome.claims)
        .filter_map(|(claim, outcome)| Some((claim, outcome.as_ref().err()?)));
    let problem = |(claim, failure): (&mast_syntax::Claim, &std::rc::Rc<Failure>)| {
        let def = source.program.member(claim.def);
        let law = |law| show::law(law, &source.types);
        let (term, why) = match failure.root() {
            Failure::Limit(limit) => (None, limit.to_string()),
            Failure::BeyondCore(term) => {
                (Some(*term), "this is beyond the paper's rules".to_owned())
            }
            Failure::Refused(term, premise) => (*term, format!("this does not hold: {premise}")),
            Failure::Mismatch { term, found, wanted } => {
                (*term, format!("found {}, not {}", law(found), law(wanted)))
            }
            Failure::Endless(endless) => {
                (None, format!("no witness was found for {:.2000}", format!("{:?}", endless.uncut)))
            }
            Failure::Callee(term, ..) => (Some(*term), "this call is not proved to end".to_owned()),
        };
        let span = term.map_or(def.span, |term| source.program.span(term));
        Problem::certificate(format!("`{}` is not proved: {why}", def.name)).at(text, Some(span))
    };
    failures.map(problem).collect()
}
