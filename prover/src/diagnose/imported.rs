//! Failures that lie in another file, put to the author of this one.

use super::diagnostic::Diagnostic;
use super::places::{def_of, mentions, start};
use mast_syntax::Span;
use mast_syntax::linked::{self, LIBRARY_PATH};
use mast_syntax::term::{Def, Named, Program};

/// The library's defs that never return, and what a call of each means.
const DEAD_ENDS: [(&str, &str); 2] = [
    ("choice_among_nothing", "a choice among nothing never returns"),
    ("index_past_the_end", "`nth` never returns past the end of a list"),
];

/// Makes the first label one in the root, and keeps the others as its context.
pub fn at_own_line(text: &str, program: &Program, claimed: Named, diagnostic: &mut Diagnostic) {
    let Some(&(place, _)) = diagnostic.labels.first() else { return };
    let root = linked::root(text).start;
    if place.start >= root {
        return;
    }
    let labels = &mut diagnostic.labels;
    let own = match labels.iter().position(|(span, _)| span.start >= root) {
        Some(at) => labels.remove(at),
        None => (own_mention(program, root, claimed, place), "through this".into()),
    };
    labels.insert(0, own);
}

/// What it means that a run may reach `place`, if that is in a library def that never returns.
pub fn dead_end(text: &str, program: &Program, place: Span) -> Option<&'static str> {
    let def = def_at(program, place).filter(|def| !def.own)?;
    let (_, meaning) = DEAD_ENDS.iter().find(|(name, _)| *name == def.members[0].0)?;
    (linked::file_at(text, place.start).path == LIBRARY_PATH).then_some(meaning)
}

/// The last name in the root, which starts at `root`, on a way from `claimed` to `place`.
pub fn own_mention(program: &Program, root: usize, claimed: Named, place: Span) -> Span {
    let mut leads = vec![false; program.groups.len()];
    let target = def_at(program, place).map(|def| start(program, def));
    for def in &program.defs {
        leads[def.group as usize] = Some(start(program, def)) == target
            || mentions(program, def).any(|(_, named)| leads[named.0 as usize]);
    }
    let (mut def, mut found) = (def_of(program, claimed), program.member(claimed).span);
    while start(program, def) >= root
        && let Some((term, named)) = mentions(program, def).find(|(_, it)| leads[it.0 as usize])
    {
        (def, found) = (def_of(program, named), program.span(term));
    }
    found
}

fn def_at(program: &Program, place: Span) -> Option<&Def> {
    let before = program.defs.iter().filter(|def| start(program, def) <= place.start);
    before.max_by_key(|def| start(program, def))
}
