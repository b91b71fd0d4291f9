//! Forms, values and states of the symbolic calculus, in the source's own names.

mod conditions;
mod forms;
mod measures;
mod names;
mod values;

pub use names::{Names, bare_unknown, unknown_in};

use mast_cert::symbolic::{Measure, Sort};
use mast_syntax::term::{Named, TermId, Var};
use mast_syntax::text::printable;
use mast_syntax::{Source, Span};
use mast_verify::symbolic::free::FreeVariables;
use std::cell::RefCell;
use std::collections::BTreeMap;

/// In characters. What is longer is cut with `…`.
const LONGEST_QUOTE: usize = 36;
const LONGEST_TEXT: usize = 240;
const MOST_SIBLINGS: usize = 1_000;

pub struct Notation<'a> {
    source: &'a Source,
    text: &'a str,
    sorts: &'a [Sort],
    measures: &'a [Measure],
    measure_names: Vec<String>,
    /// The function that each term is the body of.
    bodies: BTreeMap<TermId, Named>,
    free: RefCell<FreeVariables>,
}

impl<'a> Notation<'a> {
    pub fn new(
        source: &'a Source,
        text: &'a str,
        sorts: &'a [Sort],
        measures: &'a [Measure],
    ) -> Self {
        let bodies = (0..).zip(&source.program.groups).flat_map(|(group, it)| {
            (0..).zip(&it.members).map(move |(n, member)| (member.body, Named(group, n)))
        });
        let (measure_names, free) = (measures::names(sorts, measures), RefCell::default());
        Notation { source, text, sorts, measures, measure_names, bodies: bodies.collect(), free }
    }

    /// `None` for `_`, and for a variable that lowering made.
    pub fn variable(&self, var: Var) -> Option<String> {
        let name = quote(self.text, self.source.program.var_spans[var as usize]);
        Some(name).filter(|name| !name.is_empty() && name != "_")
    }

    pub fn is_body(&self, term: TermId) -> bool {
        self.bodies.contains_key(&term)
    }

    /// The name of the innermost function that the term is the body of, or lies in.
    pub fn function(&self, term: TermId) -> String {
        let program = &self.source.program;
        let (def, span) = (
            &program.defs[program.defs.partition_point(|def| def.terms.end <= term)],
            program.span(term),
        );
        let holds = |body: &TermId| {
            program.span(*body).start <= span.start && span.end <= program.span(*body).end
        };
        // A term comes after its parts.
        let around =
            self.bodies.range(term..def.terms.end).take(MOST_SIBLINGS).find(|it| holds(it.0));
        let named = around.map_or(Named(def.group, 0), |(_, named)| *named);
        clipped(&program.member(named).name, LONGEST_QUOTE)
    }
}

pub fn clipped(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// The start of the source at a place, on one line and without comments.
pub fn quote(text: &str, span: Span) -> String {
    let text = &text[span.start..span.end];
    let end = text.char_indices().nth(20 * LONGEST_QUOTE).map_or(text.len(), |(at, _)| at);
    let code = text[..end].lines().filter_map(|line| line.split("--").next());
    let words = code.flat_map(str::split_whitespace).take(LONGEST_QUOTE);
    printable(&clipped(&words.collect::<Vec<_>>().join(" "), LONGEST_QUOTE))
}

/// As many of the parts as there is room for. The others are never made.
pub fn joined(parts: impl IntoIterator<Item = String>, between: &str) -> String {
    let mut text = String::new();
    for (n, part) in parts.into_iter().enumerate() {
        text.extend([if n == 0 { "" } else { between }, &part]);
        if text.len() > 4 * LONGEST_TEXT {
            break;
        }
    }
    clipped(&text, LONGEST_TEXT)
}

#[cfg(test)]
mod tests;
