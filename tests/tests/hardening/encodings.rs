//! A file means the same, and gets the same certificate, however an editor saved it.

use mast_tests::Scratch;

const CLEAN: &str = "-- A walk, café style.
def walk n = match n {
  | 0 -> 0
  | S m -> walk m ⊕[2/3] walk (m + 2) -- up
}
def main = walk 3
";

fn certificate(source: impl AsRef<[u8]>) -> Vec<u8> {
    let scratch = Scratch::with("a.mast", source);
    scratch.prove(&["a.mast"]).exits(0);
    scratch.verify(&["a.mast"]).exits(0);
    scratch.read("a.mast.cert")
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_certificate() {
    let (marked, clean) = (format!("\u{feff}{CLEAN}"), certificate(CLEAN));
    let latin1 = CLEAN.replace('⊕', "(+)").replace("  ", "\u{a0}");
    let saved: [Vec<u8>; 12] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked.replace('\n', "\r\n"), u16::to_be_bytes),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace(' ', "\t").into(),
        CLEAN.replace(' ', "\u{a0}").into(),
        CLEAN.trim_end().into(),
        latin1.chars().map(|c| c as u8).collect(),
        CLEAN.replace("S m", "S шаг").replace("k m ", "k шаг ").replace("(m", "(шаг").into(),
        CLEAN.replace(" n ", " 数 ").into(),
        CLEAN.replace("⊕[2/3]", "(+) [ (4/6) ]").into(),
    ];
    for (n, bytes) in saved.into_iter().enumerate() {
        assert!(certificate(bytes) == clean, "variant {n}");
    }
}

#[test]
fn any_change_of_meaning_makes_a_certificate_stale() {
    let scratch = Scratch::with("a.mast", CLEAN);
    scratch.prove(&["a.mast"]).exits(0);
    for (old, new) in
        [("2/3", "3/4"), ("walk 3", "walk 4"), ("main", "other"), ("def w", "private def w")]
    {
        scratch.write("a.mast", CLEAN.replace(old, new));
        assert!(scratch.verify(&["a.mast"]).exits(1).err.contains("stale"), "{new}");
    }
}

#[test]
fn text_that_misleads_is_refused_by_name_and_never_echoed() {
    for (source, cause) in [
        (CLEAN.replace("up", "\u{202e}up").into_bytes(), "U+202E (bidirectional override)"),
        (CLEAN.replace(" -- up", " -- up\u{2028}").into_bytes(), "line separator"),
        (CLEAN.replace("def m", "\u{1b}[2Jdef m").into_bytes(), "U+001B"),
        (CLEAN.replace("walk 3", "wlak 3 -- \u{9b}2J\u{7}").into_bytes(), "unknown name"),
        (
            utf16(CLEAN.replace(['é', '⊕'], "").split_once('\n').unwrap().1, u16::to_le_bytes),
            "byte-order mark",
        ),
    ] {
        let scratch = Scratch::with("a.mast", source);
        for ran in [scratch.prove(&["a.mast"]), scratch.verify(&["a.mast"])] {
            let err = ran.exits(2).err;
            assert!(err.contains(cause), "{err}");
            let acts =
                |c: char| c.is_control() && c != '\n' || matches!(c, '\u{202e}' | '\u{2028}');
            assert!(!err.contains(acts), "{err:?}");
        }
    }
}
