//! Failures, put to the author of the program.

mod advice;
mod claim;
mod diagnostic;
mod endless;
mod imported;
mod malformed;
mod mend;
mod odds;
mod trial;

use crate::pipeline::Outcome;
use crate::typing::Failure;
use claim::Unproved;
use diagnostic::Page;
pub use diagnostic::{Diagnostic, Edit, Help, clipped};
use mast_syntax::term::{Def, Named, Program, Term, TermId};
use mast_syntax::{Claim, Source};
use mast_verify::command::report::Problem;
use std::collections::HashMap;
use std::path::Path;

/// In one file, this many failures are drawn, and fewer are also run and mended.
const MOST_DRAWN: usize = 20;
const MOST_INVESTIGATED: usize = 5;
const LONGEST_INVESTIGATED: usize = 64 << 10;

/// A source that cannot be parsed, scoped or simply typed.
pub fn malformed(path: &Path, text: &str, error: &mast_syntax::Error) -> Problem {
    let (mut page, diagnostic) = (Page::new(path, text), malformed::explain(text, error));
    if error.span == Default::default() {
        return Problem::source(&error.message);
    }
    page.full(2, &diagnostic)
}

/// For each claim that is not proved, the cause in a few words, and the whole message.
pub fn unproved(
    path: &Path,
    text: &str,
    source: &Source,
    outcome: &Outcome,
    core_only: bool,
) -> Vec<(String, Problem)> {
    let (mut page, mut problems, mut drawn) = (Page::new(path, text), Vec::new(), 0);
    // For each def that has failed, the claim under which that is explained.
    let mut explained = HashMap::new();
    let reported = mast_verify::command::claims(source);
    for (n, (verdict, (shown, span))) in outcome.claims.iter().zip(reported).enumerate() {
        let Err(unproved) = verdict else { continue };
        let (Some(claim), Some(failure)) = (source.claims.get(n), &unproved.typing) else {
            let cause = "no proof was found under these rules".to_owned();
            let diagnostic =
                Diagnostic::new(format!("cannot prove `{}`: {cause}", shown.name), span, "");
            problems.push((cause, page.full(1, &diagnostic)));
            continue;
        };
        let (program, def) = (&source.program, def_of(&source.program, claim.def));
        let unproved = Unproved { text, source, claim, failure, core_only };
        let blamed = suspects(program, claim, failure).find_map(|def| explained.get(&def.group));
        let blamed: Option<Named> = blamed.copied();
        explained.entry(def.group).or_insert(blamed.unwrap_or(claim.def));
        if let Some(blamed) = blamed {
            let cause = format!("it depends on `{}`", program.member(blamed).name);
            let diagnostic = Diagnostic::new(&cause, program.member(claim.def).span, "");
            problems.push((cause, page.brief(1, &unproved.titled(diagnostic))));
            continue;
        }
        let mut diagnostic = unproved.cause();
        let place = diagnostic.labels.first().map(|(span, _)| *span);
        if let Some(meaning) = place.and_then(|place| imported::dead_end(text, program, place)) {
            (diagnostic.title, diagnostic.notes, diagnostic.help) = (meaning.into(), vec![], None);
        }
        imported::at_own_line(text, program, claim.def, &mut diagnostic);
        let cause = clipped(&diagnostic.title, 200);
        drawn += 1;
        let problem = if drawn <= MOST_INVESTIGATED && text.len() <= LONGEST_INVESTIGATED {
            page.full(1, &unproved.investigated(diagnostic))
        } else if drawn <= MOST_DRAWN {
            page.full(1, &unproved.titled(diagnostic))
        } else {
            page.brief(1, &unproved.titled(diagnostic))
        };
        problems.push((cause, problem));
    }
    problems
}

fn def_of(program: &Program, Named(group, _): Named) -> &Def {
    &program.defs[program.defs.partition_point(|def| def.groups.end <= group)]
}

fn def_around(program: &Program, term: TermId) -> &Def {
    &program.defs[program.defs.partition_point(|def| def.terms.end <= term)]
}

/// The defs whose failure would account for this one.
fn suspects<'p>(
    program: &'p Program,
    claim: &Claim,
    mut failure: &Failure,
) -> impl Iterator<Item = &'p Def> {
    let (own, mut found) = (def_of(program, claim.def), Vec::new());
    while let Failure::Callee(_, callee, inner) = failure {
        found.push(def_of(program, *callee));
        failure = inner;
    }
    let site = match failure {
        Failure::Endless(endless) => Some(def_of(program, endless.obligation.states[0].named)),
        Failure::BeyondCore(term)
        | Failure::Integers(term)
        | Failure::CoarseDraw(term, _)
        | Failure::Refused(Some(term), _)
        | Failure::Mismatch { term: Some(term), .. } => Some(def_around(program, *term)),
        _ => None,
    };
    found.extend(site);
    // With no recursion and no sig of its own, a def can fail only through what it mentions.
    let plain = claim.sig.is_none() && own.groups.clone().all(|at| !program.group(at).recursive);
    let beyond_core = matches!(failure, Failure::BeyondCore(_));
    let mentioned = own.terms.clone().filter_map(|term| match program.term(term) {
        Term::Name(named) if named.0 < own.group => Some(def_of(program, *named)),
        _ => None,
    });
    found.into_iter().chain(mentioned.take(if plain && !beyond_core { usize::MAX } else { 0 }))
}
