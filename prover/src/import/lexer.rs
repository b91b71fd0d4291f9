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

/// The length of the `(meta-info ...)` at the start of `text`, if there is one. It is free text:
/// only here does `"` start a string.
fn meta_info(text: &str) -> Option<Result<usize, &'static str>> {
    let mut rest = text.strip_prefix('(')?.trim_start().strip_prefix("meta-info")?;
    let mut depth = 1;
    while depth > 0 {
        let Some(at) = rest.find(['(', ')', '"', '|', ';']) else {
            return Some(Err("this `(meta-info` is never closed"));
        };
        let (mark, after) = rest[at..].split_at(1);
        depth += i64::from(mark == "(") - i64::from(mark == ")");
        rest = match mark {
            "(" | ")" => after,
            ";" => after.split_once('\n').map_or("", |(_, after)| after),
            quote => after.split_once(quote).map_or("", |(_, after)| after),
        };
    }
    Some(Ok(text.len() - rest.len()))
}

/// The tokens, of which the last is `End`. Comments and meta-information leave none.
pub fn tokens(text: &str) -> Result<Vec<Token<'_>>, Error> {
    let (mut tokens, mut start, mut last_end) = (Vec::new(), 0, 0);
    let mut depth = 0i64;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let up_to = |stop: fn(char) -> bool| rest.find(stop).unwrap_or(rest.len());
        let place = |length| Span { start, end: start + length };
        let (kind, length) = match first {
            ';' => (None, up_to(|c| c == '\n')),
            '(' => match (depth == 0).then(|| meta_info(rest)).flatten() {
                Some(length) => (None, length.map_err(|why| error(place(1), why))?),
                None => (Some(Kind::Open), 1),
            },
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
            depth += i64::from(kind == Kind::Open) - i64::from(kind == Kind::Close);
        }
        start += length;
    }
    tokens.push(Token { kind: Kind::End, text: "", span: Span { start: last_end, end: last_end } });
    Ok(tokens)
}
