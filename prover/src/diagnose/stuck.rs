//! Where the search for a proof stopped. These messages speak of the search, never of the program.

use super::case::Case;
use super::diagnostic::Diagnostic;
use super::places;
use crate::{symbolic, typing};
use mast_syntax::limits::Limit;
use mast_syntax::term::{GroupId, Named, Term, TermId};
use mast_syntax::types::Law;
use mast_syntax::{Families, Span};
use mast_verify::kernel::Premise;
use mast_verify::show;
use mast_verify::verdict::Rules;

/// The calls that no argument was found for.
pub fn suspects(case: &Case) -> Vec<TermId> {
    match (&case.failure.symbolic, case.failure.typing.as_deref().map(typing::Failure::root)) {
        (Some(symbolic::Failure::Loop(calls)), _) => {
            calls.iter().copied().take(places::MOST_SUSPECTS).collect()
        }
        (_, Some(typing::Failure::Endless(endless))) => {
            let open = endless.calls.iter().zip(&endless.uncut).filter(|(_, tree)| !tree.is_stop());
            open.flat_map(|(calls, _)| calls)
                .map(|it| it.term)
                .take(places::MOST_SUSPECTS)
                .collect()
        }
        _ => Vec::new(),
    }
}

/// A message that marks the calls of a recursion.
pub fn at_recursion(case: &Case, group: GroupId, title: String, label: &str) -> Diagnostic {
    let calls = places::recursive_calls(&case.source.program, group, &suspects(case));
    let mut labels: Vec<_> = calls.into_iter().map(|span| (span, String::new())).collect();
    labels[0].1 = label.into();
    Diagnostic { title, labels, ..Diagnostic::default() }
}

/// Also the recursion that was not shown to end, if that is the cause. The calls of one that
/// `is_shown` already are not looked for again, as a large group may fail in every member.
pub fn explain(case: &Case, is_shown: impl Fn(GroupId) -> bool) -> (Diagnostic, Option<GroupId>) {
    let (program, symbolic) = (&case.source.program, &case.failure.symbolic);
    // Only the typing rules prove what a sig says of a result.
    let is_for_typing = match symbolic {
        Some(symbolic::Failure::Refused(_)) => case.of_def().is_some_and(|it| it.sig.is_some()),
        other => other.is_none(),
    };
    let typing = case.failure.typing.as_deref().map(typing::Failure::root);
    if let Some(diagnostic) = typing.filter(|_| is_for_typing).and_then(|it| by_typing(case, it)) {
        return (diagnostic, None);
    }
    let limit = match (symbolic, typing) {
        (Some(symbolic::Failure::Limit(limit)), _) => Some(*limit),
        (Some(symbolic::Failure::TooManyStates), _) => Some(Limit::Work),
        (_, Some(typing::Failure::Limit(limit))) if is_for_typing => Some(*limit),
        _ => None,
    };
    let group = places::recursion_around(program, suspects(case));
    let here = |title: &str| Diagnostic::new(title, case.place(), "");
    let diagnostic = match (group, symbolic, limit) {
        (.., Some(limit)) if limit != Limit::Work => return (here(&limit.to_string()), None),
        (_, None, _) if typing.is_none() => {
            here("only the symbolic rules prove a claim about a call")
        }
        (_, Some(symbolic::Failure::Refused(_)), _) if is_for_typing && typing.is_none() => {
            here("only the typing rules prove what a sig says of a result")
        }
        (Some(group), ..) => {
            let name = &program.member(Named(group, 0)).name;
            let title = format!("no proof was found that the recursion of `{name}` ends");
            if is_shown(group) {
                return (here(&title), Some(group));
            }
            at_recursion(case, group, title, "no measure of progress was found for this call")
        }
        (_, Some(symbolic::Failure::NotTotal(lambda)), _) => {
            let title = "no proof was found that this function ends wherever it is passed";
            Diagnostic::new(title, program.span(*lambda), "")
        }
        _ if is_for_typing && case.of_def().is_some_and(|it| it.sig.is_some()) => {
            here("no proof of its sig was found")
        }
        _ => here("no proof was found that it ends"),
    };
    let note =
        "the search was stopped by the prover's step budget, which is the same on every machine";
    (if limit.is_some() { diagnostic.note(note) } else { diagnostic }, group)
}

/// Says which rules were allowed, unless all were.
pub fn allowed(rules: Rules) -> Option<&'static str> {
    match rules {
        Rules::All => None,
        Rules::Core => {
            Some("only the paper's rules were allowed (`--rules core`, or `--core-only`)")
        }
        Rules::Typing => Some("only the typing rules of format 1 were allowed (`--rules typing`)"),
        Rules::Symbolic => Some("only the symbolic rules were allowed (`--rules symbolic`)"),
    }
}

fn by_typing(case: &Case, failure: &typing::Failure) -> Option<Diagnostic> {
    use typing::Failure;
    let (program, types) = (&case.source.program, &case.source.types);
    let place = |term: Option<TermId>| -> Span { term.map_or(case.place(), |it| program.span(it)) };
    let reused = |term| {
        Diagnostic::new("the typing rules cannot count the uses of this function", place(term), "")
            .note(match case.rules {
                Rules::Core => "the paper's rules use each function once",
                _ => "they use a function only once if it holds a recursive call, or a call returned it",
            })
    };
    let is_reusable = |law: &Law| law.iter().any(|it| types.families(it.1).meets(Families::REUSE));
    Some(match failure {
        Failure::BeyondCore(term) => {
            let what = match program.term(*term) {
                Term::Construct(..) => "they have no data but naturals",
                Term::Operate(..) => "they have no arithmetic but adding a constant",
                Term::Uniform(_) => "they have no `uniform`",
                _ => "they match on naturals only, and recur on one function's first argument",
            };
            Diagnostic::new("this is beyond the paper's rules", place(Some(*term)), what)
        }
        Failure::Integers(term) => {
            Diagnostic::new("the typing rules have no `Int`", place(Some(*term)), "")
        }
        Failure::CoarseDraw(term, limit) => {
            Diagnostic::new(limit, place(Some(*term)), "the exact law is lost here")
        }
        Failure::Refused(term, Premise::InnermostLetrec) => {
            let title =
                "the typing rules do not follow a recursive call from inside another recursion";
            Diagnostic::new(title, place(*term), "")
        }
        Failure::Refused(term, premise @ (Premise::NoIntegers | Premise::Other(_))) => {
            Diagnostic::new(format!("the typing rules need that {premise}"), place(*term), "")
        }
        Failure::Refused(term, _) => reused(*term),
        Failure::Mismatch { term: term @ Some(_), wanted, .. } if is_reusable(wanted) => {
            reused(*term)
        }
        Failure::Mismatch { term, found, wanted } => {
            let [has, needs] = [found, wanted].map(|law| show::law(law, types));
            match (term, case.of_def().and_then(|it| it.sig)) {
                (None, Some(sig)) => Diagnostic::new(
                    format!("its result is only known to be {has}, the sig says {needs}"),
                    sig,
                    "",
                ),
                _ => Diagnostic::new(
                    format!("this is only known to be {has}, where {needs} is needed"),
                    place(*term),
                    "",
                ),
            }
        }
        _ => return None,
    })
}
