//! A branching process that may run for ever, such as the generator of a grammar: the call, a bound
//! on its chance of ending that the kernel has accepted, and the rules at fault.

use super::diagnostic::{Diagnostic, Page, clipped};
use super::{Message, counterexample};
use crate::symbolic::branching::{self, Culprits};
use indexmap::IndexMap;
use mast_syntax::call_claim::Promise;
use mast_syntax::term::{Named, Term};
use mast_syntax::{Source, Span};
use std::path::Path;

const MOST_GROUPS: usize = 4;
const MOST_NAMED: usize = 5;

/// Whether the importer of grammars wrote the def whose name stands here.
pub fn is_rule(text: &str, name: Span) -> bool {
    origin(text, name).is_some()
}

/// Whether the claim is about such a def.
pub fn is_from_grammar(text: &str, source: &Source, claim: usize) -> bool {
    claimed(source, claim).is_some_and(|it| is_rule(text, source.program.member(it.0).span))
}

/// Claims are numbered as in a certificate. `None` unless the kernel accepts that the call diverges.
pub fn disproof(path: &Path, text: &str, source: &Source, claim: usize) -> Option<Message> {
    let culprits = branching::culprits(source, claim as u32);
    let (function, span) = claimed(source, claim).filter(|_| !culprits.is_empty())?;
    let member = source.program.member(function);
    let call = member.name.clone() + &" ()".repeat(member.parameters.len());
    let doubted = mast_syntax::read(&format!("{text}\n@diverges {call}\n")).ok()?;
    let last = doubted.claims.len() + doubted.call_claims.len() - 1;
    let chance = branching::bound(&doubted, last as u32)?;
    let cause = counterexample::verdict(&call, &chance);
    let groups: Vec<_> = culprits.iter().map(|it| Group::of(text, source, it)).collect();
    let title = format!("`{}` is not proved: {cause}", member.name);
    let mut diagnostic = Diagnostic::new(&title, span, "");
    diagnostic.notes.extend(groups.iter().take(MOST_GROUPS).map(Group::fault));
    if groups.len() > MOST_GROUPS {
        let more = groups.len() - MOST_GROUPS;
        diagnostic.notes.push(format!("further groups at fault, which are not shown: {more}"));
    }
    if groups.iter().all(|group| group.is_imported() && !group.endless) {
        diagnostic =
            diagnostic.help("`mast-prove import --mean-size N` looks for weights that end");
    }
    let mut problem = Page::new(path, text).full(1, &diagnostic);
    // Where one line is all that is shown, it still names rules.
    let cause = format!("{cause}; {}", groups[0].fault());
    problem.message = format!("`{}` is not proved: {cause}", member.name);
    Some(Message { cause, counterexample: Some(call), problem })
}

/// The def and the place of a claim that needs the def to end when every argument is `()`.
fn claimed(source: &Source, claim: usize) -> Option<(Named, Span)> {
    let program = &source.program;
    if let Some(claim) = source.claims.get(claim) {
        return Some((claim.def, program.member(claim.def).span));
    }
    let claim = source.call_claims.get(claim - source.claims.len())?;
    let is_unit = |term: &_| {
        matches!(program.term(*term), Term::Construct(ctor, fields)
        if fields.is_empty() && source.types.ctor(*ctor).name.is_empty())
    };
    let is_plain = claim.call == claim.def
        || matches!(program.term(program.member(claim.call).body), Term::Apply(_, arguments)
            if arguments.iter().all(is_unit));
    let needs_end = !matches!(claim.promise, Promise::Diverges) && claim.precondition.is_empty();
    (is_plain && needs_end).then_some((claim.def, claim.span))
}

struct Group {
    /// Each name, with its place in a grammar if it comes from one. The weightiest come first.
    rules: IndexMap<String, Option<String>>,
    endless: bool,
}

impl Group {
    fn of(text: &str, source: &Source, Culprits { functions, endless }: &Culprits) -> Group {
        let mut rules = IndexMap::new();
        for member in functions.iter().map(|function| source.program.member(*function)) {
            let (place, rule) = origin(text, member.span).unzip();
            let (place, rule) = (place.map(String::from), rule.flatten());
            let known = rules.entry(rule.unwrap_or(&member.name).into()).or_insert(place.clone());
            // A rule's own line is better than that of a loop in it.
            if rule.is_none() {
                *known = place;
            }
        }
        Group { rules, endless: *endless }
    }

    fn is_imported(&self) -> bool {
        self.rules.values().all(Option::is_some)
    }

    fn fault(&self) -> String {
        let shown = self.rules.iter().take(MOST_NAMED).map(|(name, place)| {
            let place =
                place.as_ref().map_or(String::new(), |it| format!(" ({})", clipped(it, 60)));
            format!("`{}`{place}", clipped(name, 40))
        });
        let shown = shown.collect::<Vec<_>>().join(", ");
        let (count, noun) =
            (self.rules.len(), if self.is_imported() { "rules" } else { "functions" });
        match (self.endless, count) {
            (true, ..=MOST_NAMED) => format!("there is no way out of {shown}"),
            (true, _) => format!("there is no way out of {count} {noun}, among them {shown}"),
            (false, 1) => format!("{shown} calls itself more than once on average"),
            (false, ..=MOST_NAMED) => format!("calls multiply among {shown}"),
            (false, _) => format!("calls multiply among {count} {noun}, above all {shown}"),
        }
    }
}

/// The importer writes `-- FILE.g4:LINE` above a def, and `, in RULE` if their names differ.
fn origin(text: &str, name: Span) -> Option<(&str, Option<&str>)> {
    let comment = text[..name.start].rsplit('\n').nth(1)?.trim_end().strip_prefix("-- ")?;
    let (file, rest) = comment.rsplit_once(':')?;
    let (line, rule) = rest.split_once(", in ").map_or((rest, None), |(line, it)| (line, Some(it)));
    let is_place = file.to_ascii_lowercase().ends_with(".g4") && line.parse::<u32>().is_ok();
    is_place.then(|| (&comment[..file.len() + 1 + line.len()], rule))
}
