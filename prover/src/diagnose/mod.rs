//! Failures and warnings, put to the author of the program.
//!
//! A message states as fact only what the kernel accepted, or what was computed exactly or seen in
//! a run. Advice is given only once the changed program has been proved.

mod arguments;
mod branching;
mod case;
mod counterexample;
mod critical;
mod diagnostic;
mod imported;
mod inquiry;
mod malformed;
mod mend;
mod odds;
mod places;
mod precondition;
mod promise;
mod refutation;
mod sig;
mod stuck;
mod trial;
mod unfolding;
mod unused;

use crate::pipeline::Outcome;
use case::Case;
use diagnostic::Page;
pub use diagnostic::{Diagnostic, Edit, Help, clipped};
use inquiry::{Explained, Finding};
use mast_cert::Certificate;
use mast_syntax::term::Named;
use mast_syntax::{Source, limits};
use mast_verify::command::report::{FileReport, Problem};
use mast_verify::verdict::Rules;
use std::path::Path;

/// In one file, this many failures are drawn, and fewer are also run and mended.
const MOST_DRAWN: usize = 20;
const MOST_INVESTIGATED: usize = 8;
const LONGEST_INVESTIGATED: usize = 64 << 10;
/// Of each kind.
const MOST_WARNINGS: usize = 8;
/// For the first failure of a file. Each later one has what is left, and the second amount more.
const WORK: [u64; 2] = [15_000_000, 3_000_000];

pub struct Message {
    /// In a few words.
    pub cause: String,
    /// A call that is certified to diverge, in source syntax.
    pub counterexample: Option<String>,
    pub problem: Problem,
}

/// A source that cannot be parsed, scoped or simply typed.
pub fn malformed(path: &Path, text: &str, error: &mast_syntax::Error) -> Problem {
    let (mut page, diagnostic) = (Page::new(path, text), malformed::explain(text, error));
    if error.span == Default::default() {
        return Problem::source(&error.message);
    }
    page.full(2, &diagnostic)
}

/// One for each claim that is not proved.
pub fn unproved(
    path: &Path,
    text: &str,
    source: &Source,
    outcome: &Outcome,
    rules: Rules,
) -> Vec<Message> {
    let (mut page, mut explained) = (Page::new(path, text), Explained::new());
    let (mut messages, mut drawn, mut work) = (Vec::new(), 0, WORK[0]);
    for (number, verdict) in outcome.claims.iter().enumerate() {
        let Err(failure) = verdict else { continue };
        let was_direct = failure.typing.is_none() && failure.symbolic.is_none();
        if messages.len() < MOST_INVESTIGATED
            && (was_direct || branching::is_from_grammar(text, source, number))
            && let Some(message) = branching::disproof(path, text, source, number)
        {
            messages.push(message);
            continue;
        }
        let case = Case { text, source, rules, number, failure };
        let finding = if messages.len() < MOST_INVESTIGATED && text.len() <= LONGEST_INVESTIGATED {
            limits::with_work(work, || {
                let finding = inquiry::investigate(&case, outcome, &explained);
                work = limits::work_left() + WORK[1];
                finding
            })
        } else {
            inquiry::glance(&case, &explained)
        };
        // Two calls of one library def are two places to look at.
        let is_own = |group: &u32| places::def_of(&source.program, Named(*group, 0)).own;
        if let Some(group) = finding.recursion.filter(is_own) {
            explained.entry(group).or_insert(case.name());
        }
        let is_drawn = !finding.is_repeat && drawn < MOST_DRAWN;
        drawn += usize::from(is_drawn);
        messages.push(message(&mut page, &case, finding, is_drawn));
    }
    messages
}

fn message(page: &mut Page, case: &Case, finding: Finding, is_drawn: bool) -> Message {
    let Finding { mut diagnostic, counterexample, is_false_sig, .. } = finding;
    imported::at_own_line(case.text, &case.source.program, case.function(), &mut diagnostic);
    let cause = clipped(&diagnostic.title, 200);
    let worse = if is_false_sig { ", and its sig is false" } else { "" };
    diagnostic.title =
        format!("`{}` is not proved{worse}: {}", clipped(case.name(), 100), diagnostic.title);
    diagnostic.notes.extend(stuck::allowed(case.rules).map(String::from));
    let problem = if is_drawn { page.full(1, &diagnostic) } else { page.brief(1, &diagnostic) };
    Message { cause, counterexample, problem }
}

/// Adds the warnings. The certificate proves the claims that hold in the report.
pub fn warn(
    path: &Path,
    text: &str,
    source: &Source,
    certificate: &Certificate,
    report: &mut FileReport,
) {
    let proved: Vec<_> = (0..report.claims.len()).filter(|n| report.claims[*n].1).collect();
    let mut all = unused::warnings(source);
    // The start rule of a grammar need not reach all the others.
    all.retain(|it| !it.labels.iter().any(|(name, _)| branching::is_rule(text, *name)));
    for (number, diagnostic) in critical::warnings(text, source, certificate, &proved) {
        report.attach(number, "warning", critical::WARNING.into());
        all.push(diagnostic);
    }
    all.sort_by_key(|it| it.labels[0].0.start);
    if !all.is_empty() {
        let mut page = Page::new(path, text);
        report.problems.extend(all.iter().map(|it| page.brief(0, it)));
    }
}
