//! `mast-prove import`

mod faithful;
mod rewriter;

use mast_tests::{Ran, Scratch};

const SYMBOLS: &str = "(format PTRS)\n(fun f 1) (fun g 2) (fun s 1) (fun z 0)\n";

fn import(contents: impl AsRef<[u8]>) -> Ran {
    Scratch::with("system.ari", contents).prove(&["import", "system.ari"])
}

/// The exact outcomes of an expression over the imported program.
fn outcomes(system: &str, expression: &str) -> serde_json::Value {
    let scratch = Scratch::with("system.mast", import(system).exits(0).out);
    let arguments = ["run", "system.mast", expression, "--exact", "--format", "json"];
    scratch.prove(&arguments).exits(0).json()[0]["outcomes"].take()
}

#[track_caller]
fn assert_refused(contents: &str, message: &str) {
    let ran = import(contents).exits(2);
    assert!(ran.err.starts_with("error: system.ari") && ran.err.contains(message), "{}", ran.err);
    assert_eq!(ran.out, "");
}

#[test]
fn a_list_and_its_items_get_types_of_their_own() {
    let system =
        "(format PTRS) (fun nil 0) (fun cons 2) (fun z 0) (fun s 1) (fun thin 1) (fun some 0)
        (prule (thin (cons x xs)) (((thin xs) :prob 2) ((cons (s x) (thin xs)))))
        (prule some (((cons z some)) ((thin nil))))";
    let program = import(system).exits(0).out;
    let code: Vec<_> = program.lines().filter(|line| !line.starts_with("--")).collect();
    let expected = "data Sort2 = S' Sort2 | Z | Inert2
data Sort1 = Cons Sort2 Sort1 | Nil | Inert1

def thin a1 = match a1 {
  | Cons x xs -> choose { 2 -> thin xs | 1 -> Cons (S' x) (thin xs) }
  | _ -> Inert1
}

def some () = Cons Z (some ()) (+) thin Nil";
    assert_eq!(code.join("\n").trim(), expected);
}

#[test]
fn loops_that_turn_on_order_parity_or_equality_are_proved_and_their_twins_are_not() {
    let library = "(format PTRS) (fun z 0) (fun s 1) (fun yes 0) (fun no 0) (fun stop 0)
        (fun even 1) (fun same 2) (fun within 2) (fun loop 2) (fun next 3)
        (prule (even z) ((yes))) (prule (even (s z)) ((no))) (prule (even (s (s x))) (((even x))))
        (prule (same z z) ((yes))) (prule (same z (s y)) ((no))) (prule (same (s x) z) ((no)))
        (prule (same (s x) (s y)) (((same x y))))
        (prule (within z y) ((yes))) (prule (within (s x) z) ((no)))
        (prule (within (s x) (s y)) (((within x y))))";
    for (test, again, steps, twin) in [
        ("within x y", "yes", "((loop (s x) y)) ((loop x (s y)))", "((loop x y)) ((loop x (s y)))"),
        ("even x", "no", "((loop (s x) y)) ((loop x y))", "((loop (s (s x)) y)) ((loop x y))"),
        ("same x y", "no", "((loop x x)) ((loop (s x) y))", "((loop (s x) x)) ((loop (s x) y))"),
        ("same x y", "yes", "((loop (s x) y)) ((loop y x))", "((loop (s x) (s y))) ((loop y x))"),
    ] {
        for (steps, code) in [(steps, 0), (twin, 1)] {
            let rules = format!(
                "(prule (loop x y) (((next ({test}) x y)))) (prule (next {again} x y) ({steps}))"
            );
            let program = import(format!("{library}\n{rules}")).exits(0).out;
            Scratch::with("system.mast", program).prove(&["system.mast"]).exits(code);
        }
    }
}

#[test]
fn a_stuck_call_goes_on_as_a_value() {
    let system = format!("{SYMBOLS}(prule (f (s x)) ((x))) (prule (g x y) (((s (f x)))))");
    assert_eq!(outcomes(&system, "g Inert2 ()")[0]["value"], "S' Inert1");
}

#[test]
fn a_system_without_rules_still_has_a_claim() {
    let program = import(SYMBOLS).exits(0).out;
    assert_eq!(mast_syntax::read(&program).unwrap().claims.len(), 1);
}

#[test]
fn awkward_names_stay_distinct() {
    let names = [
        "if",
        "If",
        "match",
        "def",
        "s",
        "S",
        "S'",
        "true",
        "True",
        "list",
        "Nat",
        "Unit",
        "0",
        "C0",
        "+",
        "plus",
        "--",
        "_",
        "λ",
        "Λ",
        "λx",
        "ß",
        "数",
        "x数",
        "é",
        "É",
        "a-b",
        "a_b",
        "a1",
        "Inert1",
        "Sort1",
        "||",
        "|a b|",
        "|(;|",
        "|:prob|",
        "|x\ndef y = 0|",
        "|\u{202e}\u{1b}|",
    ];
    let declare = |arity| names.map(|name| format!("(fun {name} {arity})")).concat();
    let rights = names.map(|name| format!("({name})")).concat();
    let constants = format!("(format PTRS) {} (fun pick 0) (prule pick ({rights}))", declare(0));
    assert_eq!(outcomes(&constants, "pick ()").as_array().unwrap().len(), names.len());

    let rules = names.map(|name| format!("(prule ({name} v) ((v)))")).concat();
    let program = import(format!("(format PTRS) {} {rules}", declare(1))).exits(0).out;
    assert_eq!(mast_syntax::read(&program).unwrap().claims.len(), names.len());
    assert!(!program.contains(['\u{202e}', '\u{1b}']));

    let (arity, variables) = (names.len(), names.join(" "));
    let system = format!("(format PTRS) (fun h {arity}) (prule (h {variables}) ((If)))");
    let numerals: Vec<_> = (0..arity).map(|n| n.to_string()).collect();
    assert_eq!(outcomes(&system, &format!("h {}", numerals.join(" ")))[0]["value"], "1");
}

#[test]
fn spelling_and_encoding_do_not_matter() {
    let plain = format!("{SYMBOLS}(prule (f (s x)) (((f x) :prob 1) (z :prob 1)))\n");
    let program = import(&plain).exits(0).out;
    let wide = plain.replace('\n', "\r\n");
    let utf16: Vec<_> =
        "\u{feff}".encode_utf16().chain(wide.encode_utf16()).flat_map(u16::to_be_bytes).collect();
    let variants = [
        utf16,
        [b"\xef\xbb\xbf; caf\xe9 (\r", plain.as_bytes()].concat(),
        plain.replace("(s x)", "(|s| |x|)").replace(" :prob 1", "").into_bytes(),
        (plain.replace("(fun z 0)", "(fun s 1) (fun unused 99999999999)") + "(fun z 0)")
            .into_bytes(),
    ];
    for variant in variants {
        assert_eq!(import(variant).exits(0).out, program);
    }
}

#[test]
fn costs_and_meta_information_change_nothing() {
    let plain = format!("{SYMBOLS}(prule (f (s x)) (((f x) :prob 2) (z)))\n");
    let program = import(&plain).exits(0).out;
    let about = "(meta-info (origin \"a ) ; |\") ; )\n (submitted \"\"\"b\"\"\" |(|))\n";
    for variant in [
        plain.replace("(z))", "(z)) :cost 0"),
        plain.replace(":prob 2", ":cost 3 :prob 2").replace("(z)", "(z :prob 1 :cost 10)"),
        format!("; @author c\n{about}{plain}{about}"),
    ] {
        assert_eq!(import(variant).exits(0).out, program);
    }
}

#[test]
fn a_step_that_costs_nothing_must_still_end() {
    let program = import(format!("{SYMBOLS}(prule (f x) (((f x))) :cost 0)")).exits(0).out;
    Scratch::with("a.mast", program).prove(&["a.mast"]).exits(1);
}

#[test]
fn an_attribute_that_may_change_the_meaning_is_refused_by_name() {
    assert_refused("(format PTRS :number 2)", ":1:14: the attribute `:number` is refused");
    for (rest, message) in [
        ("(fun h 2 :theory AC)", "`:theory` is refused: rewriting modulo equations"),
        ("(fun h 2 :replacement-map (1))", "`:replacement-map` is refused: context-sensitive"),
        ("(prule (f x) ((x)) :index 2)", "`:index` is refused: a file with several systems"),
        ("(prule (f x) ((x :guard z)))", "`:guard` is refused: it is unknown"),
    ] {
        assert_refused(&format!("{SYMBOLS}{rest}"), message);
    }
}

#[test]
fn a_name_is_another_symbol_at_each_arity() {
    let system = format!(
        "{SYMBOLS}(fun f 2) (fun f 0) (fun s 2)
        (prule (f x) (((f x (s x f)))))
        (prule (f x (s y w)) (((s (s w y)))))"
    );
    let program = import(&system).exits(0).out;
    assert!(program.contains("-- f' is |f| of arity 2\n"), "{program}");
    assert!(program.contains("-- F is |f| of arity 0\n"), "{program}");
    assert_eq!(outcomes(&system, "f F")[0]["value"], "S'2 (S' F F)");
}

#[test]
fn a_system_that_is_not_functional_is_refused() {
    let cases = [
        (
            "(prule (g z y) ((z)))\n(prule (g x (s y)) ((z)))",
            ":4:9: rule 2 `(g x (s y))`: it overlaps rule 1 `(g z y)`",
        ),
        ("(prule (g x x) ((z)))", ":3:13: rule 1 `(g x x)`: the variable `x` is repeated"),
        (
            "(prule (f (s z)) ((z)))\n(prule z ((z)))",
            ":3:14: rule 1 `(f (s z))`: the defined symbol `z`",
        ),
        ("(prule x ((z)))", ":3:8: rule 1 `x`: the left side is a variable"),
        ("(prule (f x) (((s y))))", ":3:19: rule 1 `(f x)`: the variable `y` is unbound"),
    ];
    for (rules, message) in cases {
        assert_refused(&format!("{SYMBOLS}{rules}"), message);
    }
}

#[test]
fn a_malformed_file_is_refused() {
    assert_refused("", "expected `(format PTRS)`");
    assert_refused("(format TRS)", ":1:9: expected the format `PTRS`, found `TRS`");
    let cases = [
        ("(fun s 2) (prule (f x) ((s)))", "`s` has arity 1 or 2, but is given 0"),
        ("(meta-info (comment \"a)\")", ":3:1: this `(meta-info` is never closed"),
        ("(fun h -1)", "expected an arity"),
        ("(fun h 99999999999999999999999)", "this arity is too large"),
        ("(rule (f x) x)", "expected `fun` or `prule`, found `rule`"),
        (")", "expected `(fun` or `(prule`"),
        ("(fun |h 1)", "no closing `|`"),
        ("(fun h\u{fffd} 1)", "not UTF-8"),
        ("(prule (f x) ((x))", ":3:1: rule 1: this `(` is never closed"),
        ("(prule (f x y) ((x)))", "rule 1: `f` has arity 1, but is given 2"),
        ("(prule (f x) ((s)))", "rule 1 `(f x)`: `s` has arity 1, but is given 0"),
        ("(prule (f x) (((x z))))", "`x` is applied, but no `fun` declares it"),
        ("(prule (f x) ())", "expected a right side"),
        ("(prule (f x) ((x :prob 0)))", "a weight must be above 0"),
        ("(prule (f x) ((x :prob 1/2)))", "expected a positive whole weight, found `1/2`"),
        ("(prule (f x) ((x :prob 1 :prob 2)))", "at most one `:prob`"),
        ("(prule (f x) ((x)) :cost)", "expected a whole cost, found `)`"),
        ("(prule (f x) ((x)) (= x z))", "expected `)` to end the rule"),
    ];
    for (rest, message) in cases {
        assert_refused(&format!("{SYMBOLS}{rest}"), message);
    }
    let missing = Scratch::default().prove(&["import", "none.ari"]).exits(2);
    assert!(missing.err.contains("none.ari: cannot read this file"), "{}", missing.err);
}

#[test]
fn deep_terms_and_long_tables_are_translated_or_refused() {
    let nested =
        |depth| format!("{SYMBOLS}(prule (f x) (({}x{})))", "(s ".repeat(depth), ")".repeat(depth));
    assert_eq!(import(nested(10_000)).exits(0).out.matches("(S' ").count(), 9_999);
    assert_refused(&nested(500_000), "nesting passes the limit");
    assert_refused(&format!("{SYMBOLS}(prule {}", "(".repeat(1_000_000)), "never closed");
    let table: String =
        (0..20_000).map(|n| format!("(fun c{n} 0) (prule (f c{n}) ((z)))\n")).collect();
    assert_eq!(import(format!("{SYMBOLS}{table}")).exits(0).out.matches("-> Z").count(), 20_000);
}
