//! The words of a grammar, read on demand, since what `[` and `{` open depends on where they stand.

use super::tree::{Literal, Name, Place};
use crate::grammar::{Error, Result};
use mast_syntax::limits::{self, Limit};

/// Always stands at a word, or at the end.
#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    rest: &'a str,
    pub place: Place,
}

/// ANTLR's own classes, which are those of XML.
fn starts_name(c: char) -> bool {
    matches!(c, 'A'..='Z' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
        | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}'
        | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}'
        | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FEFE}'
        | '\u{FF00}'..='\u{FFFC}')
}

fn continues_name(c: char) -> bool {
    starts_name(c)
        || matches!(c, '0'..='9' | '_' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// The length of what opens `text` and ends with `close` on the same line, past any escape.
fn delimited(text: &str, close: char) -> Option<usize> {
    let mut chars = text.char_indices().skip(1);
    loop {
        match chars.next()? {
            (_, '\n') => return None,
            (_, '\\') => drop(chars.next()),
            (at, c) if c == close => return Some(at + 1),
            _ => {}
        }
    }
}

/// The length of the comment that opens `text`: 0 if there is none, and `None` if it never ends.
fn comment(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [b'/', b'/', ..] => Some(text.find('\n').unwrap_or(text.len())),
        [b'/', b'*', ..] => text[2..].find("*/").map(|at| at + 4),
        _ => Some(0),
    }
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Result<Scanner<'a>> {
        let mut scanner = Scanner { rest: text, place: Place { line: 1, column: 1 } };
        scanner.take(0).map(|_| scanner)
    }

    fn advance(&mut self, length: usize) -> &'a str {
        let (passed, rest) = self.rest.split_at(length);
        for c in passed.chars() {
            let Place { line, column } = &mut self.place;
            (*line, *column) = if c == '\n' { (*line + 1, 1) } else { (*line, *column + 1) };
        }
        self.rest = rest;
        passed
    }

    /// Passes so many bytes, and the space and comments after them.
    fn take(&mut self, length: usize) -> Result<&'a str> {
        let word = self.advance(length);
        loop {
            let after =
                self.rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
            self.advance(self.rest.len() - after.len());
            match comment(self.rest) {
                Some(0) => return Ok(word),
                Some(length) => drop(self.advance(length)),
                None => return Err(self.place.error("this comment is never closed")),
            }
        }
    }

    pub fn at_end(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn at(&self, symbol: &str) -> bool {
        self.rest.starts_with(symbol)
    }

    /// The name that stands here, or nothing.
    pub fn word(&self) -> &'a str {
        let length = self.rest.find(|c| !continues_name(c)).unwrap_or(self.rest.len());
        if self.rest.starts_with(starts_name) { &self.rest[..length] } else { "" }
    }

    /// The scanner past the name that stands here.
    pub fn past_word(mut self) -> Result<Scanner<'a>> {
        self.take(self.word().len()).map(|_| self)
    }

    pub fn eat(&mut self, symbol: &str) -> Result<bool> {
        if self.at(symbol) { self.take(symbol.len()).map(|_| true) } else { Ok(false) }
    }

    pub fn eat_word(&mut self, word: &str) -> Result<bool> {
        Ok(self.word() == word && self.eat(word)?)
    }

    pub fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.eat(symbol)? { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    pub fn expected(&self, wanted: &str) -> Error {
        let found = match (self.word(), self.rest.chars().next()) {
            (_, None) => "the end of the file".into(),
            ("", Some(c)) => format!("`{c}`"),
            (word, _) => format!("`{}`", crate::notation::clipped(word, 60)),
        };
        self.place.error(format!("expected {wanted}, found {found}"))
    }

    pub fn name(&mut self, wanted: &str) -> Result<Name> {
        let place = self.place;
        match self.word().len() {
            0 => Err(self.expected(wanted)),
            length if length > limits::NAME_BYTES => Err(place.error(Limit::Name)),
            length => Ok(Name { text: self.take(length)?.into(), place }),
        }
    }

    /// Passes a number, if one stands here.
    pub fn eat_number(&mut self) -> Result<bool> {
        let after = self.rest.trim_start_matches(|c: char| c.is_ascii_digit());
        Ok(!self.take(self.rest.len() - after.len())?.is_empty())
    }

    fn take_delimited(&mut self, close: char, what: &str) -> Result<&'a str> {
        let unclosed = || self.place.error(format!("this {what} is not closed on its line"));
        let length = delimited(self.rest, close).ok_or_else(unclosed)?;
        Ok(&self.take(length)?[1..length - 1])
    }

    pub fn literal(&mut self) -> Result<Literal> {
        let place = self.place;
        if !self.at("'") {
            return Err(self.expected("a literal"));
        }
        let written = self.take_delimited('\'', "literal")?;
        let value = unescape(written);
        let value = value.ok_or_else(|| place.error("this literal has a bad `\\u` escape"))?;
        Ok(Literal { written: written.into(), value })
    }

    pub fn skip_character_set(&mut self) -> Result<()> {
        self.take_delimited(']', "set").map(drop)
    }

    /// Passes code in the target language, from `open` to the `close` that matches it. Brackets in
    /// its strings and comments do not count.
    pub fn skip_code(&mut self, open: char, close: char) -> Result<()> {
        if !self.rest.starts_with(open) {
            return Err(self.expected(&format!("`{open}`")));
        }
        let (mut length, mut depth) = (0, 0);
        while let Some(c) = self.rest[length..].chars().next() {
            let rest = &self.rest[length..];
            length += match c {
                '\\' => 1 + rest[1..].chars().next().map_or(0, char::len_utf8),
                '"' | '\'' => delimited(rest, c).unwrap_or(1),
                '/' => comment(rest).unwrap_or(rest.len()).max(1),
                _ => c.len_utf8(),
            };
            depth += i32::from(c == open) - i32::from(c == close);
            if depth == 0 {
                return self.take(length).map(drop);
            }
        }
        Err(self.place.error(format!("this `{open}` is never closed")))
    }
}

fn unescape(written: &str) -> Option<Vec<u32>> {
    let (mut value, mut chars) = (Vec::new(), written.chars());
    while let Some(c) = chars.next() {
        value.push(match if c == '\\' { chars.next() } else { None } {
            None => c.into(),
            Some('n') => 0xA,
            Some('r') => 0xD,
            Some('t') => 0x9,
            Some('b') => 0x8,
            Some('f') => 0xC,
            Some('u') => {
                let (digits, rest) = match chars.as_str().strip_prefix('{') {
                    Some(braced) => braced.split_once('}')?,
                    None => chars.as_str().split_at_checked(4)?,
                };
                chars = rest.chars();
                u32::from_str_radix(digits, 16).ok()?
            }
            Some(other) => other.into(),
        });
    }
    Some(value)
}
