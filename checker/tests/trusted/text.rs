//! Bytes to text, and text to places and safe output.

use mast_syntax::text::{deceptive, decode, position, printable};

#[test]
fn decoding() {
    let cases: [(&[u8], &str); 9] = [
        (b"a\r\nb\rc\n\r\n", "a\nb\nc\n\n"),
        (b"\xEF\xBB\xBF\xCE\xBB", "λ"),
        (b"\xFF\xFE\xBB\x03\r\0\n\0", "λ\n"),
        (b"\xFE\xFF\x03\xBB\xD8\x35\xDC\x65", "λ𝑥"),
        (b"\xFF\xFEa\0b", "a\u{FFFD}"),
        (b"\xFF\xFE\0\xD8\n\0", "\u{FFFD}\n"),
        (b"a\xA0b", "a\u{A0}b"),
        (b"\xE9\nb", "\u{FFFD}\nb"),
        (b"", ""),
    ];
    for (bytes, text) in cases {
        assert_eq!(decode(bytes), text);
    }
}

#[test]
fn deceptive_characters_are_refused_even_in_a_comment() {
    let listed = "\u{B}\u{C}\u{85}\u{61C}\u{200E}\u{200F}\u{2028}\u{2029}\u{202A}\u{202B}\u{202C}\
        \u{202D}\u{202E}\u{2066}\u{2067}\u{2068}\u{2069}";
    assert_eq!(('\0'..'\u{3000}').filter(|c| deceptive(*c).is_some()).collect::<String>(), listed);
    for c in listed.chars() {
        let error = mast_syntax::read(&format!("-- {c}")).err().unwrap();
        assert_eq!((error.span.start, error.span.end), (3, 3 + c.len_utf8()));
        assert!(error.message.starts_with(&format!("U+{:04X} (", u32::from(c))));
    }
    assert_eq!(deceptive('\u{202E}'), Some("bidirectional override"));
}

#[test]
fn positions_count_characters_from_one() {
    let places = [0, 2, 3, 5, 7, 99].map(|offset| position("ab\nλx\n", offset));
    assert_eq!(places, [(1, 1), (1, 3), (2, 1), (2, 2), (3, 1), (3, 1)]);
}

#[test]
fn no_control_character_is_printed_raw() {
    assert_eq!(printable("é\x1b[\n\u{202E}"), "é\\u001b[\\u000a\\u202e");
}

#[test]
fn a_byte_order_mark_may_stand_anywhere_but_at_the_end_of_a_token() {
    let error = |text: &str| mast_syntax::read(text).err().map(|error| error.message);
    assert_eq!(error("\u{FEFF}def f = 0\n\u{FEFF}def g = 0"), None);
    assert!(error("def f = 0\u{FEFF}").unwrap().starts_with("U+FEFF (invisible character)"));
}
