//! Literals, `==` on data, and constructors that are named as built-in types are.

use crate::call_claims::claimed;
use crate::source_errors::refused;

fn digest(text: &str) -> String {
    mast_cert::digest(&mast_syntax::read(text).unwrap_or_else(|error| panic!("{text}: {error:?}")))
}

#[test]
fn a_literal_is_its_code_points() {
    for (literal, numbers) in [
        ("'a'", "97"),
        ("'\"'", "34"),
        ("\"\"", "[]"),
        ("\"❤\u{FE0F}\"", "[10084, 65039]"),
        ("\"é𝑥 --'\"", "[233, 119909, 32, 45, 45, 39]"),
        (r#""\n\t\r\0\\\"\'\u{202e}""#, "[10, 9, 13, 0, 92, 34, 39, 8238]"),
    ] {
        let program = |it| format!("def f x' = match x' {{ {it} -> {it} | _ -> x' }}");
        assert_eq!(digest(&program(literal)), digest(&program(numbers)), "{literal}");
    }
}

#[test]
fn a_malformed_literal_has_a_place_and_a_cause() {
    let escapes = r#"the escapes are `\n`, `\t`, `\r`, `\0`, `\\`, `\"`, `\'` and `\u{e9}`"#;
    let one = "single quotes hold one character; a string stands in double quotes";
    refused(&[
        ("def f = «\"»ab\ncd\"", "this `\"` is not closed on its line"),
        ("def f = «'»a", "this `'` is not closed on its line"),
        ("def f = «''»", one),
        ("def f = «'ab'»", one),
        (r#"def f = "«\»q""#, escapes),
        (r#"def f = "«\»u{d800}""#, escapes),
        (r#"def f = "«\»u{}""#, escapes),
        (r#"def f = "«\»"#, escapes),
        ("def f = \"«\u{200D}»\"", r"U+200D does not show: write `\u{200d}`"),
        ("def f = \"a«\u{200B}»\"", r"U+200B does not show: write `\u{200b}`"),
        ("def f = '«\u{E0041}»'", r"U+E0041 does not show: write `\u{e0041}`"),
        ("def f = \"«\u{1B}»\"", r"U+001B does not show: write `\u{1b}`"),
        ("def f = \"«\u{FFFD}»\"", "bytes in a literal are not valid UTF-8 or UTF-16"),
        ("def f = «“»a”", "unexpected character `“` (U+201C); quotes are `\"` and `'`"),
    ]);
}

#[test]
fn what_is_only_compared_is_claimed_as_a_natural() {
    for (text, types) in [
        ("def eq a b = a == b", &["Nat -> Nat -> Bool"][..]),
        ("def eq a b = a == b  def f x = eq x \"a\"", &["Nat -> Nat -> Bool", "List Nat -> Bool"]),
        ("def f a b c = (a, True) != (b, c)", &["Nat -> Nat -> Bool -> Bool"]),
        ("def f xs = [] == xs", &["List a -> Bool"]),
        ("sig f : Bool -> Bool -> Bool  def f a b = a == b", &["Bool -> Bool -> Bool"]),
    ] {
        assert_eq!(claimed(text), types, "{text}");
    }
}

#[test]
fn what_cannot_be_compared_is_refused() {
    let (functions, any) = ("functions cannot be compared", "the sig lets them be of any type");
    refused(&[
        ("def f g = g 0; «g == g»", functions),
        ("def f g = «[(1, fun x -> x)] != g»", functions),
        ("def eq a b = a == b  def f = «eq» abs abs", functions),
        ("def f = (1, 2) == «[1]»", "mismatched types: expected a tuple of 2, found `List`"),
        (
            "sig f : a -> Bool  def f x = «x == x»",
            &format!("these cannot be compared: {any}, even functions"),
        ),
        (
            "data T a = L a | N (T (List a))  def f x = «L 0 == x»",
            "this compares more than 100 recursive types",
        ),
    ]);
}

#[test]
fn in_an_outcome_a_constructor_hides_a_built_in_type() {
    for name in ["Nat", "Unit", "Int"] {
        let law = format!("Unit -> {{ 1/2 -> {name} | 1/2 -> B }}");
        let text =
            |law: &str| format!("data T = {name} | B  sig f : {law}  def f () = {name} (+) B");
        assert_eq!(claimed(&text(&law)), [&law[..]]);
        assert_ne!(digest(&text(&law)), digest(&text(&law.replace('B', name))));
    }
    let law = "Int -> { 1/2 -> Int | 1/2 -> Nat 0 }";
    let text = format!("data T = Int | Nat Nat  sig f : {law}  def f z = -z; Int (+) Nat 0");
    assert!(claimed(&text)[0].starts_with("Int -> { 1/2 -> Int | 1/2 -> "));
}

#[test]
fn a_sig_of_format_1_keeps_its_reading() {
    for (written, meant, body) in [("Nat", "Nat^inf", "3"), ("Unit", "()", "()")] {
        let text = |ty| {
            format!(
                "data T = Nat | Unit  sig f : {{ 1/2 -> ({ty}, True) | 1/2 -> ({ty}, False) }}
                def f = ({body}, flip 1/2)"
            )
        };
        assert_eq!(digest(&text(written)), digest(&text(meant)));
        assert!(claimed(&text(written))[0].contains(&format!("({meant}, True)")));
    }
    assert_eq!(claimed("data T = Int | B  sig f : Int -> T  def f x = x"), ["Int -> T"]);
}
