//! Bytes to text, and text to places and safe output.

use crate::linked::{self, File};

/// Decodes UTF-8 or marked UTF-16, with every line end as LF. What cannot be decoded becomes
/// U+FFFD, which only a comment may hold.
pub fn decode(bytes: &[u8]) -> String {
    with_line_feeds(match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => utf8(rest),
    })
}

pub fn with_line_feeds(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

fn utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        match chunk.invalid() {
            [] => {}
            // The no-break space of Latin-1 and Windows-1252.
            [0xA0] => text.push('\u{A0}'),
            _ => text.push(char::REPLACEMENT_CHARACTER),
        }
    }
    text
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.chunks(2).map(|pair| pair.try_into().map_or(0xFFFD, unit));
    char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// The name of a character that can make a file look other than it parses.
pub fn deceptive(c: char) -> Option<&'static str> {
    Some(match c {
        '\u{B}' => "vertical tab",
        '\u{C}' => "form feed",
        '\u{85}' => "next line",
        '\u{2028}' => "line separator",
        '\u{2029}' => "paragraph separator",
        '\u{61C}' | '\u{200E}' | '\u{200F}' => "bidirectional mark",
        '\u{202A}'..='\u{202C}' => "bidirectional embedding control",
        '\u{202D}' | '\u{202E}' => "bidirectional override",
        '\u{2066}'..='\u{2069}' => "bidirectional isolate control",
        _ => return None,
    })
}

/// Line and column of a byte offset within its file, both from 1.
pub fn position(linked: &str, offset: usize) -> (usize, usize) {
    let File { text, start, .. } = linked::file_at(linked, offset);
    let offset = offset.saturating_sub(start);
    let before = text.get(..offset).unwrap_or(text);
    let line_start = before.rfind('\n').map_or(0, |at| at + 1);
    (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
}

/// The text with each character that a terminal would act on written as `\uXXXX`.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || deceptive(c).is_some() {
            safe.push_str(&format!("\\u{:04x}", u32::from(c)));
        } else {
            safe.push(c);
        }
    }
    safe
}
