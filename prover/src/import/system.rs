//! A rewrite system. Terms are flat, so that no pass over them recurses.

use super::{Error, error};
use mast_syntax::{Num, Span};

pub type SymbolId = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Head<'a> {
    Symbol(SymbolId),
    Variable(&'a str),
}

/// A term is a slice of these, in prefix order.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub head: Head<'a>,
    /// The number of nodes in the subterm that starts here.
    pub size: usize,
    pub span: Span,
}

impl<'a> Node<'a> {
    pub fn symbol(&self) -> Option<SymbolId> {
        match self.head {
            Head::Symbol(symbol) => Some(symbol),
            Head::Variable(_) => None,
        }
    }

    pub fn variable(&self) -> Option<&'a str> {
        match self.head {
            Head::Symbol(_) => None,
            Head::Variable(name) => Some(name),
        }
    }
}

/// The arguments of the subterm at the start of `term`.
pub fn arguments<'t, 'a>(term: &'t [Node<'a>]) -> impl Iterator<Item = &'t [Node<'a>]> {
    let mut rest = &term[1..term[0].size];
    std::iter::from_fn(move || rest.split_off(..rest.first()?.size))
}

pub struct Symbol<'a> {
    pub name: &'a str,
    pub arity: usize,
    /// Its name is declared at another arity too.
    pub overloaded: bool,
    /// The rules whose left side it heads. A constructor has none.
    pub rules: Vec<usize>,
}

pub struct Rule<'a> {
    pub left: Vec<Node<'a>>,
    /// Each with its weight.
    pub rights: Vec<(Num, Vec<Node<'a>>)>,
    /// The left side as the file has it.
    pub written: &'a str,
}

impl<'a> Rule<'a> {
    pub fn right_nodes(&self) -> impl Iterator<Item = &Node<'a>> {
        self.rights.iter().flat_map(|(_, right)| right)
    }
}

/// Holds only the symbols that a rule mentions: no rule can tell another from an inert value.
#[derive(Default)]
pub struct System<'a> {
    pub symbols: Vec<Symbol<'a>>,
    pub rules: Vec<Rule<'a>>,
}

impl System<'_> {
    pub fn is_defined(&self, symbol: SymbolId) -> bool {
        !self.symbols[symbol].rules.is_empty()
    }

    /// How a message names a rule.
    pub fn describe(&self, rule: usize) -> String {
        let words: Vec<_> = self.rules[rule].written.split_whitespace().take(80).collect();
        let left = words.join(" ");
        let cut = if left.chars().count() > 80 { "…" } else { "" };
        format!("rule {} `{left:.80}{cut}`", rule + 1)
    }

    pub fn refuse(&self, rule: usize, span: Span, cause: impl AsRef<str>) -> Error {
        error(span, format!("{}: {}", self.describe(rule), cause.as_ref()))
    }
}
