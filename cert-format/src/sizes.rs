//! A size may take one byte in a file and takes 48 in memory, so a list of them is the largest
//! thing that a certificate can make. One that grows by doubling would need twice the room.

use mast_syntax::{Size, limits};
use serde::de::{Deserializer, SeqAccess, Visitor};
use std::fmt;

pub fn at_once<'de, D: Deserializer<'de>>(wire: D) -> Result<Vec<Size>, D::Error> {
    wire.deserialize_seq(Sizes)
}

struct Sizes;

impl<'de> Visitor<'de> for Sizes {
    type Value = Vec<Size>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a sequence")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Vec<Size>, A::Error> {
        let mut sizes =
            Vec::with_capacity(items.size_hint().unwrap_or(0).min(limits::ITEMS as usize));
        while let Some(size) = items.next_element()? {
            sizes.push(size);
        }
        Ok(sizes)
    }
}
