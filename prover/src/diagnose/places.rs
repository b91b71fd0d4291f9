//! Where things are in a program: defs, what they use, and their recursions.

use super::diagnostic::Edit;
use crate::question::ends_item;
use mast_cert::symbolic::{Branch, State, StateId};
use mast_syntax::term::{Def, GroupId, Named, Program, Term, TermId};
use mast_syntax::{Span, lexer};
use std::cmp::Reverse;
use std::collections::BTreeSet;

const MOST_LABELS: usize = 4;
pub const MOST_SUSPECTS: usize = 200;

pub fn def_of(program: &Program, Named(group, _): Named) -> &Def {
    &program.defs[program.defs.partition_point(|def| def.groups.end <= group)]
}

/// Where its first name is written. A copy of a def that compares other types has the same start.
pub fn start(program: &Program, def: &Def) -> usize {
    program.group(def.group).members[0].span.start
}

/// The earlier defs that a def names.
pub fn mentions(program: &Program, def: &Def) -> impl Iterator<Item = (TermId, Named)> {
    def.terms.clone().filter_map(|term| match program.term(term) {
        Term::Name(named) if named.0 < def.group => Some((term, *named)),
        _ => None,
    })
}

/// The defs of these functions and all that they use, the last first.
pub fn reached(program: &Program, from: impl IntoIterator<Item = Named>) -> Vec<&Def> {
    let mut waiting: BTreeSet<GroupId> = from.into_iter().map(|it| it.0).collect();
    let mut found = Vec::new();
    while let Some(group) = waiting.pop_last() {
        let def = def_of(program, Named(group, 0));
        waiting.extend(mentions(program, def).map(|(_, named)| named.0));
        found.push(def);
    }
    found
}

/// The states that a symbolic state's tree calls.
pub fn callees(state: &State) -> impl Iterator<Item = StateId> {
    state.5.iter().filter_map(|node| match &node.2 {
        Branch::Call(citation) => Some(citation.0),
        _ => None,
    })
}

/// Of the recursions that these terms lie in, the one that is written last. Helpers come before
/// their users, so that is the one that ties the others together.
pub fn recursion_around(
    program: &Program,
    terms: impl IntoIterator<Item = TermId>,
) -> Option<GroupId> {
    let innermost = |term: TermId| {
        let def = program.defs.get(program.defs.partition_point(|def| def.terms.end <= term))?;
        let bodies =
            def.groups.clone().filter(|it| program.group(*it).recursive).filter_map(|group| {
                let members = &program.group(group).members;
                let last = members.last()?.body;
                (members[0].span.start <= program.span(term).start && term <= last)
                    .then_some((last, group))
            });
        bodies.min().map(|(last, group)| (start(program, def), last, Reverse(group)))
    };
    terms.into_iter().take(MOST_SUSPECTS).filter_map(innermost).max().map(|(.., group)| group.0)
}

/// The calls that a recursion makes of itself: those among `suspects`, if any is.
pub fn recursive_calls(program: &Program, group: GroupId, suspects: &[TermId]) -> Vec<Span> {
    let is_call = |term: &TermId| {
        matches!(program.term(*term), Term::Apply(head, _)
            if matches!(program.term(*head), Term::Recur(named) if named.0 == group))
    };
    let mut calls: Vec<TermId> =
        def_of(program, Named(group, 0)).terms.clone().filter(is_call).collect();
    if calls.iter().any(|it| suspects.contains(it)) {
        calls.retain(|it| suspects.contains(it));
    }
    let mut spans: Vec<Span> = calls.into_iter().map(|it| program.span(it)).collect();
    spans.sort_by_key(|it| it.start);
    spans.dedup();
    spans.truncate(MOST_LABELS);
    if spans.is_empty() { vec![program.member(Named(group, 0)).span] } else { spans }
}

/// Puts `private` before a public def of the root.
pub fn making_private(text: &str, program: &Program, def: &Def) -> Option<Edit> {
    let tokens = lexer::tokens(text).ok()?;
    let name = tokens.iter().position(|it| it.span.start == start(program, def))?;
    let start = tokens[..name].last().filter(|it| it.text == "def" && !def.private)?.span.start;
    Some((Span { start, end: start }, "private ".into()))
}

/// Puts a line below a def of the root. A comment stays on its line.
pub fn adding_below(text: &str, program: &Program, def: &Def, line: &str) -> Option<Edit> {
    let tokens = lexer::tokens(text).ok()?;
    let own = tokens.iter().skip_while(|it| it.span.start < start(program, def));
    let last = own.take_while(|it| !ends_item(it)).last()?.span.end;
    let comment = text[last..].lines().next().filter(|it| it.trim_start().starts_with("--"));
    let end = last + comment.map_or(0, str::len);
    Some((Span { start: end, end }, format!("\n{line}")))
}
