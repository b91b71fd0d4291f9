//! ARI text to tokens.

use super::{Error, error};
use mast_syntax::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Open,
    Close,
    Word,
    /// Between bars, which are no part of the name.
    Quoted,
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

fn is_space(c: char) -> bool {
    c.is_whitespace() || c == '\u{FEFF}'
}

/// The tokens, of which the last is `End`.
pub fn tokens(text: &str) -> Result<Vec<Token<'_>>, Error> {
    let (mut tokens, mut start, mut last_end) = (Vec::new(), 0, 0);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let up_to = |stop: fn(char) -> bool| rest.find(stop).unwrap_or(rest.len());
        let place = |length| Span { start, end: start + length };
        let (kind, length) = match first {
            ';' => (None, up_to(|c| c == '\n')),
            '(' => (Some(Kind::Open), 1),
            ')' => (Some(Kind::Close), 1),
            '|' => match rest[1..].find('|') {
                Some(length) => (Some(Kind::Quoted), length + 2),
                None => return Err(error(place(1), "this quoted name has no closing `|`")),
            },
            _ if is_space(first) => (None, first.len_utf8()),
            _ => (Some(Kind::Word), up_to(|c| is_space(c) || "();|".contains(c))),
        };
        if let Some(kind) = kind {
            let written = &rest[..length];
            // Two names that differ only in bytes that were lost would be taken for one.
            if written.contains(['\0', char::REPLACEMENT_CHARACTER]) {
                let why = "bytes outside a comment are not UTF-8 or marked UTF-16 text";
                return Err(error(place(length), why));
            }
            tokens.push(Token { kind, text: written.trim_matches('|'), span: place(length) });
            last_end = start + length;
        }
        start += length;
    }
    tokens.push(Token { kind: Kind::End, text: "", span: Span { start: last_end, end: last_end } });
    Ok(tokens)
}
