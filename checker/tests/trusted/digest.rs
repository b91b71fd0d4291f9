//! A certificate is bound to the program, not to its bytes.

use mast_syntax::text;
use std::collections::HashSet;

const PROGRAM: &str = "data Tree = Leaf | Node Tree Nat | Twig
sig walk : Nat^i -> Nat -> Nat
def walk n k = match n { 0 -> k | S m -> walk m k (+)[2/3] walk (m + 2) (k * n) }
private def aside = Leaf
def other = let rec again x = 7 and more y = again y in more
";

fn digest(bytes: impl AsRef<[u8]>) -> String {
    mast_cert::digest(&mast_syntax::read(&text::decode(bytes.as_ref())).unwrap())
}

#[test]
fn spelling_changes_nothing() {
    for (old, new) in [
        ("\n", " -- a comment\n\n"),
        ("\n", "\r\n"),
        ("\n", " -- a comment\r"),
        (" ", "\t\u{A0}"),
        ("k |", "(k) |"),
        ("S m -> walk m k (+)[2/3] walk (m", "S меньше → walk меньше k ⊕[4/6] walk (меньше"),
        ("again", "anew"),
        ("^i", "^size"),
        ("data", "\u{FEFF}data"),
    ] {
        assert!(PROGRAM.contains(old));
        assert_eq!(digest(PROGRAM.replace(old, new)), digest(PROGRAM), "{new}");
    }
    for unit in [u16::to_le_bytes, u16::to_be_bytes] {
        let bytes: Vec<_> =
            [0xFEFF].into_iter().chain(PROGRAM.encode_utf16()).flat_map(unit).collect();
        assert_eq!(digest(bytes), digest(PROGRAM));
    }
    assert_eq!(digest([b"-- caf\xe9\n\xa0", PROGRAM.as_bytes()].concat()), digest(PROGRAM));
}

#[test]
fn each_change_of_meaning_gives_another_digest() {
    let mut seen = HashSet::from([digest(PROGRAM)]);
    for (old, new) in [
        ("2/3", "1/3"),
        ("m + 2", "m + 3"),
        ("k * n", "k / n"),
        ("k * n", "n * k"),
        ("0 -> k", "0 -> n"),
        ("walk m k", "walk k m"),
        ("S m", "m"),
        ("= 7", "= 8"),
        ("in more", "in again"),
        ("= Leaf\n", "= Twig\n"),
        ("private ", ""),
        ("other", "another"),
        ("Tree Nat", "Tree Bool"),
        ("Tree Nat", "Nat Tree"),
        ("| Twig", ""),
        ("Nat^i", "Nat^(i + 1)"),
        ("Nat^i", "Nat^9"),
        ("Nat^i -> Nat", "Nat -> Nat^i"),
        ("sig", "-- sig"),
        ("in more", "in more def last = 0"),
    ] {
        assert!(seen.insert(digest(PROGRAM.replace(old, new))), "{old} to {new}");
    }
}

#[test]
fn checking_does_not_move_the_digest() {
    let (source, _) = crate::notation::law(PROGRAM, "List Nat^(j+5)");
    assert_eq!(mast_cert::digest(&source), digest(PROGRAM));
}
