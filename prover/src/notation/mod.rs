//! Forms, values and states of the symbolic calculus, in the source's own names.

mod conditions;
mod forms;
mod measures;
mod names;
mod values;

pub use names::{Names, bare_unknown};

use mast_cert::symbolic::{Measure, Sort};
use mast_syntax::term::{Named, TermId, Var};
use mast_syntax::text::printable;
use mast_syntax::{Source, Span};
use mast_verify::symbolic::free::FreeVariables;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// In characters. What is longer is cut with `…`.
const LONGEST_QUOTE: usize = 36;
const LONGEST_TEXT: usize = 240;

pub struct Notation<'a> {
    source: &'a Source,
    text: &'a str,
    sorts: &'a [Sort],
    measures: &'a [Measure],
    measure_names: Vec<String>,
    /// The function that each term is the body of.
    bodies: FxHashMap<TermId, Named>,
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

    /// The name of the function whose body this is, or else the term as it is written.
    pub fn term(&self, term: TermId) -> String {
        match self.bodies.get(&term).map(|named| &self.source.program.member(*named).name) {
            Some(name) if !name.is_empty() => clipped(name, LONGEST_QUOTE),
            _ => format!("`{}`", quote(self.text, self.source.program.span(term))),
        }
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
