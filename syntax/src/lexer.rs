//! Text to tokens.

use crate::limits::{self, Limit, Limited};
use crate::linked::{self, File};
use crate::{Result, Span, literal, text};
use unicode_ident::{is_xid_continue, is_xid_start};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A keyword or a symbol.
    Fixed,
    Name,
    Capitalised,
    Number,
    Decimal,
    /// In double quotes.
    Text,
    Character,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

fn is_keyword(word: &str) -> bool {
    matches!(
        word,
        "_" | "and"
            | "case"
            | "choose"
            | "data"
            | "def"
            | "else"
            | "flip"
            | "fun"
            | "if"
            | "in"
            | "let"
            | "letrec"
            | "match"
            | "not"
            | "of"
            | "private"
            | "rec"
            | "sig"
            | "then"
            | "uniform"
    )
}

/// Of the root of a linked text.
pub fn tokens(linked: &str) -> Result<Vec<Token<'_>>> {
    tokens_of(&linked::root(linked))
}

pub fn tokens_of<'a>(file: &File<'a>) -> Result<Vec<Token<'a>>> {
    let source = file.text;
    let place = |at, length| Span { start: file.start + at, end: file.start + at + length };
    if let Some((start, c, name)) =
        source.char_indices().find_map(|(at, c)| Some((at, c, text::deceptive(c)?)))
    {
        return Err(place(start, c.len_utf8()).error(deceptive(c, name)));
    }
    let mut tokens = Vec::with_capacity(source.len() / 4);
    let (mut start, mut last_end) = (0, 0);
    while let Some(c) = source[start..].chars().next() {
        let rest = &source[start..];
        // Joined files have a byte-order mark inside, but never one that ends a token.
        if c.is_whitespace() || (c == '\u{FEFF}' && (start == 0 || start > last_end)) {
            start += c.len_utf8();
        } else if rest.starts_with("--") {
            start += prefix(rest, |c| c != '\n');
        } else {
            let (kind, length) = match c {
                '"' => (Kind::Text, literal::scan(rest, file.start + start)?.1),
                '\'' => (Kind::Character, literal::scan(rest, file.start + start)?.1),
                _ => token(rest, c).ok_or_else(|| place(start, c.len_utf8()).error(stray(c)))?,
            };
            let text = match &rest[..length] {
                "⊕" => "(+)",
                "→" => "->",
                "λ" => "\\",
                text => text,
            };
            let span = place(start, length);
            span.within(check_limits(kind, length, tokens.len()))?;
            tokens.push(Token { kind, text, span });
            start += length;
            last_end = start;
        }
    }
    tokens.push(Token { kind: Kind::End, text: "", span: place(last_end, 0) });
    Ok(tokens)
}

fn check_limits(kind: Kind, length: usize, tokens_before: usize) -> Limited<()> {
    match kind {
        Kind::Name | Kind::Capitalised if length > limits::NAME_BYTES => Err(Limit::Name),
        _ if tokens_before == limits::TOKENS => Err(Limit::Tokens),
        _ => Ok(()),
    }
}

/// The kind and length of the token at the start of `rest`, whose first character is `first`.
fn token(rest: &str, first: char) -> Option<(Kind, usize)> {
    let digits = |text| prefix(text, |c| c.is_ascii_digit());
    if first.is_ascii_digit() {
        let whole = digits(rest);
        return Some(match rest[whole..].strip_prefix('.').map_or(0, digits) {
            0 => (Kind::Number, whole),
            places => (Kind::Decimal, whole + 1 + places),
        });
    }
    if first == '_' || (is_xid_start(first) && first != 'λ' && !is_invisible(first)) {
        let length = prefix(rest, |c| (is_xid_continue(c) && !is_invisible(c)) || c == '\'');
        let kind = if first.is_uppercase() { Kind::Capitalised } else { Kind::Name };
        return Some((if is_keyword(&rest[..length]) { Kind::Fixed } else { kind }, length));
    }
    match rest.as_bytes() {
        [b'(', b'+', b')', ..] => Some((Kind::Fixed, 3)),
        [b'-', b'>', ..] | [b'|', b'|', ..] | [b'&', b'&', ..] | [b':', b':', ..] => {
            Some((Kind::Fixed, 2))
        }
        [b'=' | b'!' | b'<' | b'>', b'=', ..] => Some((Kind::Fixed, 2)),
        _ => "()[]{}|,;:=<>+-*/%^.@\\⊕→λ".contains(first).then(|| (Kind::Fixed, first.len_utf8())),
    }
}

/// Unicode lets these be part of a name, or end one, though they show as nothing.
pub fn is_invisible(c: char) -> bool {
    matches!(
        u32::from(c),
        0x34F | 0x115F..=0x1160 | 0x17B4..=0x17B5 | 0x180B..=0x180F | 0x200C..=0x200D | 0x3164
            | 0xFE00..=0xFE0F | 0xFEFF | 0xFFA0 | 0xE0100..=0xE01EF
    )
}

fn prefix(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

fn deceptive(c: char, name: &str) -> String {
    format!("U+{:04X} ({name}) can make a file look other than it parses", u32::from(c))
}

fn stray(c: char) -> String {
    match c {
        '\0' => "unexpected NUL byte; UTF-16 needs a byte-order mark".into(),
        char::REPLACEMENT_CHARACTER => {
            "bytes outside a comment are not valid UTF-8 or UTF-16".into()
        }
        '“' | '”' | '„' | '‘' | '’' => {
            format!("unexpected character `{c}` (U+{:04X}); quotes are `\"` and `'`", u32::from(c))
        }
        _ if is_invisible(c) => deceptive(c, "invisible character"),
        _ => format!("unexpected character `{c}` (U+{:04X})", u32::from(c)),
    }
}
