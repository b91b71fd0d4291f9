//! Canonical CBOR: a certificate has one encoding, and any other is refused by name.

use crate::Certificate;
use mast_syntax::{Source, limits};
use serde::{Serialize, de::DeserializeOwned};
use sha2::{Digest, Sha256};

/// The newest format. A certificate with no symbolic part is written in format 1.
pub const VERSION: u64 = 2;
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
    let mut bytes = cbor(&lowered);
    // Format 1 has no claims about calls, and its digests stay as they are.
    if !source.call_claims.is_empty() {
        bytes.extend(cbor(&source.call_claims));
    }
    format!("{:x}", Sha256::digest(bytes))
}

pub fn encode(certificate: &Certificate) -> Vec<u8> {
    let Certificate { digest, types, steps, lemmas, proofs, symbolic } = certificate;
    match symbolic {
        None => cbor(&(MAGIC, 1, digest, types, steps, lemmas, proofs)),
        Some(symbolic) => cbor(&(MAGIC, 2, digest, types, steps, lemmas, proofs, symbolic)),
    }
}

fn parse<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    ciborium::from_reader(bytes).map_err(|error| match error {
        ciborium::de::Error::Semantic(_, message) => format!("it is malformed: {message:.200}"),
        _ => "it is malformed".to_owned(),
    })
}

pub fn decode(bytes: &[u8]) -> Result<Certificate, String> {
    let version = check_header(bytes)?;
    check_items(bytes, version)?;
    let certificate = if version == 1 {
        let (_, _, digest, types, steps, lemmas, proofs): (String, u64, _, _, _, _, _) =
            parse(bytes)?;
        Certificate { digest, types, steps, lemmas, proofs, symbolic: None }
    } else {
        let (_, _, digest, types, steps, lemmas, proofs, symbolic): (
            String,
            u64,
            _,
            _,
            _,
            _,
            _,
            _,
        ) = parse(bytes)?;
        Certificate { digest, types, steps, lemmas, proofs, symbolic: Some(symbolic) }
    };
    // ciborium overlooks surplus fields and accepts other spellings of a variant or a number.
    if encode(&certificate) != bytes {
        return Err("it is not in the canonical encoding".into());
    }
    Ok(certificate)
}

/// Every version starts with an array of fewer than 24 items, `"MAST"` and its number.
fn check_header(bytes: &[u8]) -> Result<u64, String> {
    match bytes {
        [0x80..=0x97, 0x64, b'M', b'A', b'S', b'T', rest @ ..] => match head(&mut &*rest)? {
            (0, version @ 1..=VERSION) => Ok(version),
            (0, other) => Err(format!(
                "unknown format version {other}; this verifier reads versions 1 to {VERSION}"
            )),
            _ => Err("it has no format version".into()),
        },
        [] => Err(TRUNCATED.into()),
        [0x87 | 0x88, rest @ ..] if b"\x64MAST".starts_with(rest) => Err(TRUNCATED.into()),
        _ => Err("it is not a MAST certificate".into()),
    }
}

/// Walks the items without building them, so that no length is believed before it is seen.
fn check_items(mut rest: &[u8], version: u64) -> Result<(), String> {
    let (mut seen, mut announced) = (0u64, 1u64);
    while seen < announced {
        seen += 1;
        match head(&mut rest)? {
            (0 | 1, _) | (7, 22) => {}
            (7, 20 | 21) if version > 1 => {}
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
