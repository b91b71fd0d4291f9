//! One grammar file, less all that has no bearing on what is generated.

use crate::grammar::Error;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub line: usize,
    pub column: usize,
}

impl Place {
    pub fn error(self, message: impl ToString) -> Error {
        Error { place: Some((self.line, self.column)), ..Error::new(message) }
    }
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub place: Place,
}

impl Name {
    pub fn is_token(&self) -> bool {
        self.text.starts_with(char::is_uppercase)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    Lexer,
    Parser,
    #[default]
    Combined,
}

#[derive(Debug, Default)]
pub struct Grammar {
    pub kind: Kind,
    pub imports: Vec<Name>,
    pub vocabulary: Option<Name>,
    /// Those of `tokens { … }`.
    pub declared: Vec<Name>,
    pub rules: Vec<Rule>,
    /// How often each kind occurs.
    pub ignored: BTreeMap<Ignored, usize>,
}

#[derive(Debug)]
pub struct Rule {
    pub name: Name,
    pub alternatives: Vec<Alternative>,
}

#[derive(Debug)]
pub struct Alternative {
    pub elements: Vec<Element>,
    /// What follows `#`.
    pub label: Option<String>,
}

#[derive(Debug)]
pub struct Element {
    pub atom: Atom,
    pub repeat: Option<Repeat>,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repeat {
    /// `?`
    Optional,
    /// `*`
    Any,
    /// `+`
    Some,
}

#[derive(Debug)]
pub enum Atom {
    Reference(Name),
    Literal(Literal),
    /// In a lexer rule: a set, a range, `.` or `~`.
    Character,
    /// In a parser rule: `.`
    AnyToken,
    /// In a parser rule: `~`, with references and literals.
    OtherToken(Vec<Atom>),
    Block(Vec<Alternative>),
}

#[derive(Debug)]
pub struct Literal {
    /// What stands between the quotes.
    pub written: String,
    /// With its escapes read. A code point may be a lone surrogate.
    pub value: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ignored {
    Action,
    Predicate,
    Arguments,
    Option,
    NonGreedy,
    Command,
    Mode,
}

impl Ignored {
    pub fn noun(self) -> &'static str {
        match self {
            Ignored::Action => "action",
            Ignored::Predicate => "predicate",
            Ignored::Arguments => "argument list",
            Ignored::Option => "option",
            Ignored::NonGreedy => "non-greedy mark",
            Ignored::Command => "lexer command",
            Ignored::Mode => "mode",
        }
    }
}
