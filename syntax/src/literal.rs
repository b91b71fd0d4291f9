//! Strings and characters in quotes.

use crate::lexer::is_invisible;
use crate::{Result, Span};

/// The characters of the literal that `rest` starts with, and its length. `rest` is at `start`.
pub fn scan(rest: &str, start: usize) -> Result<(String, usize)> {
    let quote = if rest.starts_with('"') { '"' } else { '\'' };
    let (mut contents, mut at) = (String::new(), 1);
    let place = |from, to| Span { start: start + from, end: start + to };
    loop {
        let Some(c) = rest[at..].chars().next().filter(|c| *c != '\n') else {
            return Err(place(0, 1).error(format!("this `{quote}` is not closed on its line")));
        };
        let (here, code) = (place(at, at + c.len_utf8()), u32::from(c));
        // Emoji and some scripts need their joiners.
        let joins = !rest.as_bytes()[at - 1].is_ascii();
        let (meant, length) = match c {
            _ if c == quote => break,
            '\\' => escape(&rest[at + 1..]).ok_or_else(|| {
                here.error(
                    r#"the escapes are `\n`, `\t`, `\r`, `\0`, `\\`, `\"`, `\'` and `\u{e9}`"#,
                )
            })?,
            char::REPLACEMENT_CHARACTER => {
                return Err(here.error("bytes in a literal are not valid UTF-8 or UTF-16"));
            }
            _ if (is_ignorable(c) && !joins) || (c.is_control() && c != '\t') => {
                return Err(
                    here.error(format!("U+{code:04X} does not show: write `\\u{{{code:x}}}`"))
                );
            }
            _ => (c, c.len_utf8()),
        };
        contents.push(meant);
        at += length;
    }
    if quote == '\'' && contents.chars().count() != 1 {
        let message = "single quotes hold one character; a string stands in double quotes";
        return Err(place(0, at + 1).error(message));
    }
    Ok((contents, at + 1))
}

/// Unicode's default-ignorable characters: those that could be in a name, and the others.
fn is_ignorable(c: char) -> bool {
    let others = matches!(
        u32::from(c),
        0xAD | 0x200B | 0x2060..=0x206F | 0xFFF0..=0xFFF8 | 0x1BCA0..=0x1BCA3 | 0x1D173..=0x1D17A
            | 0xE0000..=0xE0FFF
    );
    others || is_invisible(c)
}

/// Of a token that [`scan`] has accepted.
pub fn contents(token: &str) -> String {
    scan(token, 0).map(|(contents, _)| contents).unwrap_or_default()
}

/// What follows a backslash: its character, and its length with the backslash.
fn escape(rest: &str) -> Option<(char, usize)> {
    let c = match rest.chars().next()? {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        '0' => '\0',
        c @ ('\\' | '"' | '\'') => c,
        _ => {
            let (digits, _) = rest.strip_prefix("u{")?.split_once('}')?;
            let code = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
            return Some((char::from_u32(code)?, digits.len() + 4));
        }
    };
    Some((c, 2))
}
