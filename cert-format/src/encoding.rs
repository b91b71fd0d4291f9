//! Canonical CBOR: a certificate has one encoding, and any other is refused by name.

use crate::Certificate;
use mast_syntax::{Source, limits};
use serde::Serialize;
use sha2::{Digest, Sha256};

pub const VERSION: u64 = 1;
const MAGIC: &str = "MAST";
const TRUNCATED: &str = "it is truncated";

fn cbor(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).expect("writing to memory cannot fail");
    bytes
}

/// SHA-256 of the lowered program, with its declarations and the types that they mention.
pub fn digest(source: &Source) -> String {
    let written: Vec<_> = source.types.all().take(source.written_types).collect();
    let lowered = (written, &source.types.datas, &source.types.ctors, &source.program);
    format!("{:x}", Sha256::digest(cbor(&lowered)))
}

pub fn encode(certificate: &Certificate) -> Vec<u8> {
    let Certificate { digest, types, steps, lemmas, proofs } = certificate;
    cbor(&(MAGIC, VERSION, digest, types, steps, lemmas, proofs))
}

pub fn decode(bytes: &[u8]) -> Result<Certificate, String> {
    check_header(bytes)?;
    check_items(bytes)?;
    let (_, _, digest, types, steps, lemmas, proofs): (String, u64, _, _, _, _, _) =
        ciborium::from_reader(bytes).map_err(|error| match error {
            ciborium::de::Error::Semantic(_, message) => format!("it is malformed: {message:.200}"),
            _ => "it is malformed".to_owned(),
        })?;
    let certificate = Certificate { digest, types, steps, lemmas, proofs };
    // ciborium overlooks surplus fields and accepts other spellings of a variant or a number.
    if encode(&certificate) != bytes {
        return Err("it is not in the canonical encoding".into());
    }
    Ok(certificate)
}

/// Every version starts with an array of fewer than 24 items, `"MAST"` and its number.
fn check_header(bytes: &[u8]) -> Result<(), String> {
    match bytes {
        [0x80..=0x97, 0x64, b'M', b'A', b'S', b'T', rest @ ..] => match head(&mut &*rest)? {
            (0, VERSION) => Ok(()),
            (0, other) => Err(format!(
                "unknown format version {other}; this verifier reads version {VERSION}"
            )),
            _ => Err("it has no format version".into()),
        },
        _ if b"\x87\x64MAST".starts_with(bytes) => Err(TRUNCATED.into()),
        _ => Err("it is not a MAST certificate".into()),
    }
}

/// Walks the items without building them, so that no length is believed before it is seen.
fn check_items(mut rest: &[u8]) -> Result<(), String> {
    let (mut seen, mut announced) = (0u64, 1u64);
    while seen < announced {
        seen += 1;
        match head(&mut rest)? {
            (0 | 1, _) | (7, 22) => {}
            (3, length) => {
                rest = usize::try_from(length).ok().and_then(|n| rest.get(n..)).ok_or(TRUNCATED)?
            }
            (4, length) => announced = announced.saturating_add(length),
            (5, 1) => announced += 2,
            _ => return Err("it holds a kind of CBOR item that the format does not use".into()),
        }
        if announced > limits::ITEMS {
            return Err(format!("a length passes the limit of {} items", limits::ITEMS));
        }
    }
    if rest.is_empty() { Ok(()) } else { Err("it has trailing bytes".into()) }
}

/// Takes one item's major type and argument.
fn head(rest: &mut &[u8]) -> Result<(u8, u64), &'static str> {
    let first = *rest.split_off_first().ok_or(TRUNCATED)?;
    let (width, least) = match first & 31 {
        small @ 0..24 => return Ok((first >> 5, small.into())),
        24 => (1, 24),
        25 => (2, 1 << 8),
        26 => (4, 1 << 16),
        27 => (8, 1 << 32),
        _ => return Err("it has an indefinite length"),
    };
    let argument = rest
        .split_off(..width)
        .ok_or(TRUNCATED)?
        .iter()
        .fold(0, |n, byte| n << 8 | u64::from(*byte));
    if argument < least { Err("it has a non-minimal integer") } else { Ok((first >> 5, argument)) }
}
