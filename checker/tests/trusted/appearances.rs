//! Sources and reports must read as what was checked.

use crate::notation;
use crate::verdict::*;
use mast_verify::show;

/// The type in the report, written back as the def's sig, must be the claim that was checked.
#[track_caller]
fn reads_back(sig: &str, def: &str, proof: &str) {
    let text = |sig: &str| format!("data T = T | U  sig f : {sig}  {def}");
    claimed(&text(sig), proof, OK);
    let source = mast_syntax::read(&text(sig)).unwrap();
    let shown = show::law(&source.claims[0].stated, &source.types);
    let verdict = run(&text(&shown), &notation::certificate(&text(&shown), proof));
    assert!(verdict.is_ok(), "`{sig}` is reported as `{shown}`: {verdict:?}");
}

#[test]
fn a_type_in_a_law_is_not_reported_as_its_constructor() {
    let proof = "f() -> { 1/2 -> T | 1/2 -> U } = choice(_ : T, _); claim#0 by 0 1";
    reads_back("{ 1/2 -> T^inf | 1/2 -> U }", "def f = U (+) U", proof);
}

#[test]
fn a_constructor_in_a_sure_law_is_not_reported_as_its_type() {
    let shown = |sig: &str| {
        let def = "def f g = match g () { T -> 0 | U -> f g }";
        let source = mast_syntax::read(&format!("data T = T | U  sig f : {sig}  {def}")).unwrap();
        show::law(&source.claims[0].stated, &source.types)
    };
    // The first holds. The second does not: `f (fun _ -> U)` loops.
    assert_ne!(shown("(Unit -> { 1 -> T }) -> Nat"), shown("(Unit -> T) -> Nat"));
}

#[test]
fn an_invisible_character_does_not_split_a_name() {
    // This shows as `def main = spin 0`, and parses as `s pin 0`.
    let text = "private def spin n = spin n  private def s a b = 0  private def pin = 0
        def main = s\u{FEFF}pin 0";
    assert!(mast_syntax::read(text).is_err());
}

#[test]
fn an_invisible_character_does_not_make_a_second_name() {
    for c in ['\u{200C}', '\u{200D}', '\u{34F}', '\u{FE0F}', '\u{3164}'] {
        let text = format!("private def spin n = spin n  def spin{c} n = 0  def main = spin{c} 0");
        assert!(mast_syntax::read(&text).is_err(), "{c:?}");
    }
}
