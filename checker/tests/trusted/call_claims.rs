//! Integers and claims about calls, as they are read.

use crate::source_errors::refused;
use mast_syntax::simple::Head;
use mast_syntax::term::{Op, Term};
use mast_verify::command::{self, imports};
use std::collections::HashSet;

const DEFS: &str = "def f n k = n + k  def len xs = match xs { [] -> 0 | _ :: r -> 1 + len r }
    def run g = g 0  def up z = z - -1  def main = f 1 2  def yes () = True  ";

fn read(text: &str) -> mast_syntax::Source {
    command::read(&imports::link_alone(text)).unwrap_or_else(|error| panic!("{text}: {error:?}"))
}

/// The type of each def's claim, and the text of each other claim.
pub fn claimed(text: &str) -> Vec<String> {
    command::claims(&read(text)).into_iter().map(|(claim, _)| claim.ty).collect()
}

#[test]
fn every_form_of_claim_is_read_and_shown_as_written() {
    for claim in [
        "@ends f n k",
        "@ends f n (k + 1) if k <= n && 2 * n + 1 != k",
        "@ends main",
        "@ends up z if z >= -3",
        "@ends up (-3)",
        "@ends up (int n) if n < 1/2",
        "@ends run (fun x -> x)",
        "@ends run same",
        "@calls f n n <= 3 * n + 1",
        "@calls f n k <= (n + 0.5) * k^2 + (3/2)^n + 2^k",
        "@calls len (x :: xs) <= length xs + 2 if length xs > 3",
        "@calls len \"abc\" <= 4",
        "@mean f length 0 <= length",
        "@mean main <= 100000000000000000000000/3",
        "@diverges f (f 1 2) (uniform 3)",
    ] {
        let text = format!("{DEFS} def same n = n {claim}");
        assert_eq!(claimed(&text).pop().unwrap(), claim);
    }
}

#[test]
fn a_malformed_claim_has_a_place_and_a_cause() {
    let base = "the base of a power is a variable or a positive constant, as in `n^2` or `(3/2)^n`";
    let function =
        "a variable of a claim may not hold a function; to give one, write it with `fun`";
    for (claim, cause) in [
        ("@«halts» f 1 2", "expected `use`, `ends`, `calls`, `mean` or `diverges`, found `halts`"),
        ("@ends «1»", "expected the name of a def, found `1`"),
        ("@ends «g» 1 def g x = x", "no def of `g` precedes this claim"),
        ("@ends «f» 1", "this gives `f` 1 of its 2 arguments"),
        ("@ends «main» 1", "`main` takes no argument"),
        ("@ends f «True» 1", "mismatched types: expected `Nat`, found `Bool`"),
        ("@ends f («uniform 2») 1", "an argument in a claim must be a value"),
        ("@ends f («n * 2») 1", "an argument in a claim must be a value"),
        ("@ends len [«f 1 2»]", "an argument in a claim must be a value"),
        ("@ends run «g»", function),
        ("@ends f n k «<=» 3", "expected `def`, `sig` or `data`, found `<=`"),
        ("@calls f n k «<» 3", "expected `<=` and a bound, found `<`"),
        ("@calls f n k <= «-»3", "expected a constant, a variable or `length` of one, found `-`"),
        ("@calls f n k <= «m»", "`m` is not a variable of the call"),
        ("@calls f n k <= n «-» 1", "a claim only adds and multiplies"),
        (
            "@calls f n k <= n «/» 2",
            "a claim does not divide: multiply by a fraction, as in `1/2 * n`",
        ),
        ("@calls f n k <= «1/0»", "the denominator is 0"),
        ("@calls f n k <= n^«k»", "expected a whole number, found `k`"),
        ("@calls f n k <= «n^65»", "a power is at most 64"),
        ("@calls f n k <= «0^»n", base),
        ("@calls f n k <= «3/2^»n", base),
        ("@calls f n k <= «(n + 1)^»2", base),
        ("@calls f n k <= length «n»", "`length` needs a list"),
        ("@calls len xs <= «xs»", "a variable in a bound must be a natural"),
        ("@calls up z <= «z»", "a variable in a bound must be a natural"),
        ("«@mean yes () <= 1»", "`@mean` needs a call whose result is a natural"),
        ("«@mean up z <= 1»", "`@mean` needs a call whose result is a natural"),
        ("@ends f n k if n«»", "expected a comparison, found the end of the file"),
        ("@ends f n k if «n * k» < 3", "a precondition must be linear"),
        ("@ends f n k if «2^n» < 3", "a precondition must be linear"),
        ("@ends f n k if n < 1 «||» k < 1", "expected `def`, `sig` or `data`, found `||`"),
        ("@ends len xs if «xs» < 3", "a variable in a precondition must be a number"),
        (
            "@diverges f «n» 0",
            "`n` is no def, and `@diverges` is about one call, with no variables",
        ),
        ("@diverges f 0 0 «if» 1 < 2", "`@diverges` is about one call, so it takes no `if`"),
    ] {
        let marked = format!("{DEFS}{claim}");
        refused(&[(&marked, cause)]);
        let text = marked.replace(['«', '»'], "");
        let report = command::verify_text(&text, Err("none".into()), Default::default());
        assert_eq!((report.problems[0].code, report.problems[0].place.unwrap().0), (2, 2));
    }
}

#[test]
fn the_digest_covers_each_part_of_a_claim_but_the_names_of_its_variables() {
    let digest = |claim: &str| mast_cert::digest(&read(&format!("{DEFS}{claim}")));
    assert_eq!(digest("@calls f n k <= n if k < 2"), digest("@calls f a b <= (a) if b < 4/2"));
    let mut seen = HashSet::new();
    for claim in [
        "",
        "@ends main",
        "@diverges main",
        "@ends f 0 0",
        "@diverges f 0 0",
        "@ends f n k",
        "@ends f n n",
        "@ends f n k if k < n",
        "@ends f n k if n < k",
        "@ends f n k if k <= n",
        "@calls f n k <= n",
        "@calls f n k <= k",
        "@calls f n k <= n + 1",
        "@calls f n k <= n^2",
        "@calls f n k <= 2^n",
        "@mean f n k <= n",
    ] {
        assert!(seen.insert(digest(claim)), "{claim}");
    }
}

#[test]
fn a_name_of_the_library_may_be_a_variable() {
    let source = read("@use std  def f n k = n + k  @ends f max length if max < length");
    assert_eq!(source.program.member(source.call_claims[0].call).parameters.len(), 2);
    assert_eq!(claimed("@use std @calls geometric 1 2 <= 4"), ["@calls geometric 1 2 <= 4"]);
}

#[test]
fn a_variable_of_a_precondition_is_an_integer_unless_something_makes_it_a_natural() {
    for (claim, kind) in [
        ("@ends keep x if x <= -1", Head::Int),
        ("@ends keep (x + 1) if x < 0", Head::Int),
        ("@ends same x 0 if x >= -3", Head::Int),
        ("@ends keep (x, y) if y <= -1 && x <= y", Head::Int),
        ("@ends keep (x + 1)", Head::Nat),
        ("@ends f x 0 if x >= -3", Head::Nat),
        ("@calls keep x <= x if x > 0", Head::Nat),
        ("@mean keep x <= 3 if x <= 3", Head::Nat),
    ] {
        let source = read(&format!("{DEFS} def keep x = x  def same a b = a == b  {claim}"));
        let x = source.program.member(source.call_claims[0].call).parameters[0];
        assert_eq!(source.simple.view(source.simple.of_var[x as usize]).0, kind, "{claim}");
    }
}

#[test]
fn a_number_is_a_natural_unless_something_makes_it_an_integer() {
    for (text, ty) in [
        ("def f a b = a - b", "Nat -> Nat -> Nat"),
        ("def f a b = a - -b", "Int -> Int -> Int"),
        ("def f a b = int a < b", "Nat -> Int -> Bool"),
        ("def f a = (nat a, abs a)", "Int -> (Nat, Nat)"),
        ("data P = P Int  def f a = P (a % 2)", "Int -> P"),
        ("sig g : Int -> Int  def g a = a - 1  def f a = g a", "Int -> Int"),
        ("private def abs x = x  def f a = abs a", "a -> a"),
        ("data Int = Z  sig f : Int -> Int  def f a = Z", "Int -> Int"),
    ] {
        assert_eq!(claimed(text).pop().unwrap(), ty, "{text}");
        let is_exact = |term: &Term| matches!(term, Term::Operate(Op::Difference, ..));
        let exact = text.contains(" - ") && ty.starts_with("Int");
        assert_eq!(read(text).program.terms.iter().any(is_exact), exact, "{text}");
    }
    let natural =
        "mismatched types: expected `Nat`, found `Int`; `nat` and `abs` convert an integer";
    let integer = "mismatched types: expected `Int`, found `Nat`; `int` converts a natural";
    refused(&[
        ("def f = uniform («-1»)", natural),
        ("def g a = a + 1  def f = g («-1»)", natural),
        ("def f z = match «-z» { S _ -> 0 | _ -> 1 }", natural),
        ("def f = -«uniform 2»", integer),
        ("sig f : «Int^2» def f = 0", "`Int` takes no size"),
        ("data T = A «Int»  data Int = Z", "unknown type `Int`"),
    ]);
}
