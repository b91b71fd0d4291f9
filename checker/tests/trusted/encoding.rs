//! One certificate has one encoding, and every other is refused by name.

use crate::notation;
use crate::verdict::{WALK, WALK_PROOF};
use mast_cert::{decode, encode};
use mast_syntax::limits::{BITS, ITEMS};

const HEADER: &[u8] = b"\x87\x64MAST\x01";

fn honest() -> Vec<u8> {
    encode(&notation::certificate(WALK, WALK_PROOF))
}

/// The honest bytes, with the first `old` replaced.
fn with(old: &[u8], new: &[u8]) -> Vec<u8> {
    let bytes = honest();
    let at = bytes.windows(old.len()).position(|window| window == old).unwrap();
    [&bytes[..at], new, &bytes[at + old.len()..]].concat()
}

/// A certificate whose only entry is the type `Nat[low..]`.
fn with_number(low: &[u8]) -> Vec<u8> {
    [HEADER, b"\x60\x81\xa1\x63Nat\x83\xf6", low, b"\xf6\x80\x80\x80"].concat()
}

fn with_text(text: &str) -> Vec<u8> {
    let head = match text.len() {
        short @ 0..24 => vec![0x60 + short as u8],
        long => [&[0x79], &(long as u16).to_be_bytes()[..]].concat(),
    };
    with_number(&[&head, text.as_bytes()].concat())
}

#[track_caller]
fn refused(bytes: &[u8], cause: &str) {
    let message = decode(bytes).unwrap_err();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn trailing_bytes() {
    assert!(honest().starts_with(HEADER) && decode(&honest()).is_ok());
    refused(&[honest(), vec![0]].concat(), "it has trailing bytes");
}

#[test]
fn truncation_at_every_length() {
    let bytes = honest();
    (0..bytes.len()).for_each(|length| refused(&bytes[..length], "it is truncated"));
}

#[test]
fn non_minimal_integers() {
    for (first, width, least) in
        [(24u8, 1, 24u64), (25, 2, 1 << 8), (26, 4, 1 << 16), (27, 8, 1 << 32)]
    {
        for major in [0, 1 << 5] {
            let written = |n: u64| [&[major | first], &n.to_be_bytes()[8 - width..]].concat();
            assert!(decode(&with_number(&written(least))).is_ok());
            refused(&with_number(&written(least - 1)), "it has a non-minimal integer");
        }
    }
    refused(&with(b"\x63Var", b"\x78\x03Var"), "it has a non-minimal integer");
    refused(&with(b"MAST\x01", b"MAST\x18\x01"), "it has a non-minimal integer");
}

#[test]
fn indefinite_lengths() {
    refused(&[HEADER, b"\x60\x9f\xff\x80\x80\x80"].concat(), "it has an indefinite length");
    refused(&with(b"\x63Var", b"\x7f\x63Var\xff"), "it has an indefinite length");
}

#[test]
fn tags_floats_bytes_booleans_and_wider_maps() {
    let items: [&[u8]; 7] =
        [b"\xc1\x00", b"\xf9\x3c\x00", b"\x41\x00", b"\xf5", b"\xf7", b"\xa0", b"\xa2\0\0\x01\0"];
    for item in items {
        refused(&with_number(item), "a kind of CBOR item that the format does not use");
    }
}

#[test]
fn each_number_has_one_spelling() {
    for text in ["1/2", "-1/2", "9223372036854775808"] {
        assert!(decode(&with_text(text)).is_ok(), "{text}");
    }
    for text in ["2/4", "0/3", "3/1", "01/2", "+1/2", "1_0/3"] {
        refused(&with_text(text), "an unreduced fraction");
    }
    for text in ["1/0", "1/-2"] {
        refused(&with_text(text), "a denominator is not positive");
    }
    for text in ["", "0.5", "1/", "1/2/3"] {
        refused(&with_text(text), "a number is not written in digits");
    }
    refused(&with_text("3"), "it is not in the canonical encoding");
    refused(&with_number(b"\x1b\x80\0\0\0\0\0\0\0"), "it is malformed");
    refused(&with_number(b"\x3b\x80\0\0\0\0\0\0\0"), "it is malformed");
    refused(&with_number(b"\x80"), "expected a number");
    refused(&with_text(&"1".repeat(2_000)), "a number passes the limit");
    refused(&with_text(&"0".repeat(BITS as usize)), "an unreduced fraction");
    refused(&with_text(&"0".repeat(BITS as usize + 1)), "a number passes the limit");
}

#[test]
fn unknown_versions_and_other_files() {
    refused(&with(b"MAST\x01", b"MAST\x02"), "it is malformed");
    refused(&with(b"MAST\x01", b"MAST\x03"), "unknown format version 3");
    refused(&with(b"MAST\x01", b"MAST\x00"), "unknown format version 0");
    refused(b"\x82\x64MAST\x19\x01\x01", "unknown format version 257");
    refused(&with(b"MAST\x01", b"MAST\x61\x31"), "it has no format version");
    refused(&with(b"MAST", b"MASK"), "it is not a MAST certificate");
    refused(WALK.as_bytes(), "it is not a MAST certificate");
}

#[test]
fn surplus_and_missing_fields() {
    refused(&[with(b"\x87", b"\x88"), vec![0]].concat(), "it is not in the canonical encoding");
    refused(b"\x86\x64MAST\x01\x60\x80\x80\x80", "it is malformed");
    refused(&with(b"\x63Var", b"\x63Vat"), "unknown variant");
    refused(&with(b"\x63Var", b"\xa1\x63Var\xf6"), "it is malformed");
}

#[test]
fn a_length_is_not_believed_before_it_is_seen() {
    let start = |head: u8, length: &[u8]| [HEADER, b"\x60", &[head], length].concat();
    refused(&start(0x9b, &[0xff; 8]), "a length passes the limit");
    refused(&start(0x7b, &[0xff; 8]), "it is truncated");
    // The file itself and its seven fields count too.
    let room = ITEMS as u32 - 8;
    refused(&start(0x9a, &room.to_be_bytes()), "it is truncated");
    refused(&start(0x9a, &(room + 1).to_be_bytes()), "a length passes the limit");
}

#[test]
fn an_index_wider_than_its_field() {
    let step = |term: &[u8]| [HEADER, b"\x60\x80\x81\x82", term, b"\x63Var\x80\x80"].concat();
    assert!(decode(&step(b"\x1a\xff\xff\xff\xff")).is_ok());
    refused(&step(b"\x1b\0\0\0\x01\0\0\0\0"), "it is malformed");
}

#[test]
fn whatever_decodes_is_the_encoding_of_what_it_decodes_to() {
    let (bytes, original) = (honest(), decode(&honest()).unwrap());
    for bit in 0..8 * bytes.len() {
        let mut damaged = bytes.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        if let Ok(other) = decode(&damaged) {
            assert!(other != original && encode(&other) == damaged, "bit {bit}");
        }
    }
}
