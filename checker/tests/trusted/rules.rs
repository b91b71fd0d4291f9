//! Each typing rule but those for recursion: what it accepts, and its near misses.

use crate::notation;
use crate::verdict::*;
use mast_cert::{Certificate, Rule};
use mast_syntax::{Families, Source, term::Named, types::Ty};
use mast_verify::kernel::{self, Kernel, Lemma, Signature, Tables};

#[test]
fn a_premise_is_an_earlier_step_about_the_right_term() {
    let (text, proof) = ("def f x y = (x + 1, y + 1)", "f(Nat, Nat) -> (Nat, Nat) = _");
    for (premise, expected) in [(2, OK), (0, RIGHT_TERM), (3, EARLIER_STEP), (4, EARLIER_STEP)] {
        edited(text, proof, |c| c.steps[3].1 = Rule::Succ(premise), expected);
    }
    edited(text, proof, |c| c.lemmas[0].2[0].4 = 5, EARLIER_STEP);
    edited(text, proof, |c| c.steps[0].0 = u32::MAX, RIGHT_TERM);
}

#[test]
fn a_rule_applies_only_to_its_own_form_of_term() {
    for rule in ["lit", "zero[inf]", "rec", "cite#0", "build", "choice"] {
        derived("f x = x", &format!("f(Nat) -> Nat = {rule}"), RIGHT_RULE);
    }
    for rule in ["var", "succ", "shift", "op", "app", "let", "case", "uniform", "lam[Nat]"] {
        derived("f x = x (+) x", &format!("f(Nat) -> Nat = {rule}"), RIGHT_RULE);
    }
}

#[test]
fn var() {
    derived("f x y = y", "f(a, Nat^i) -> Nat^i = var", OK);
    derived("f x y = y", "f(a, Nat^i) -> a = var", RESULT);
    derived("f x = let g y = x in g", "g(Nat) -> Nat = var", IN_SCOPE);
    derived("f x = (let y = 0 in y); x", "f(a) -> a = let(_, split y(_))", IN_SCOPE);
}

#[test]
fn zero() {
    for (n, size, expected) in [
        (0, "1", OK),
        (0, "i+1", OK),
        (7, "8", OK),
        (7, "inf", OK),
        (0, "0", NUMERAL),
        (0, "i", NUMERAL),
        (7, "7", NUMERAL),
        (7, "9*i+7", NUMERAL),
    ] {
        derived(&format!("f = {n}"), &format!("f() -> Nat^({size}) = zero[{size}]"), expected);
    }
    derived("f = 0", "f() -> Nat = zero[3/2] : Nat", SIZE_FORM);
    derived("f = 0", "f() -> Nat = zero[-1*i+1] : Nat", SIZE_FORM);
}

#[test]
fn a_variable_in_scope_proves_a_floor() {
    for (ty, n, size, expected) in [
        ("Nat^i", 0, "i", OK),
        ("Nat^i", 1, "i", NUMERAL),
        ("Nat^i", 0, "j", NUMERAL),
        ("Nat^i", 1, "2*i", OK),
        ("Nat^i", 2, "2*i", NUMERAL),
        ("Nat^(i+1)", 0, "i", NUMERAL),
        ("Nat^(i-1)", 1, "i", OK),
        ("Nat^i[3..]", 3, "i", OK),
        ("Nat^i[3..]", 4, "i", NUMERAL),
        ("Nat^(i+j)", 0, "i+j", OK),
        ("Nat^(i+j)", 0, "i", NUMERAL),
        ("(Nat^i, Nat^j)", 1, "i+j", OK),
        ("(Nat^i, Nat^j)", 2, "i+j", NUMERAL),
        ("(Nat^i[3..], Nat^i)", 3, "i", OK),
        ("Tree^i", 0, "i", OK),
        ("Tree^i", 1, "i", NUMERAL),
        ("List Nat^i", 0, "i", NUMERAL),
        ("List^0 Nat^i", 0, "0", NUMERAL),
        ("<Nat^i | Nat>", 0, "i", NUMERAL),
        ("Nat -> Nat^i", 0, "i", NUMERAL),
    ] {
        let proof = format!("f({ty}) -> Nat^({size}) = zero[{size}]");
        derived(&format!("f x = {n}"), &proof, expected);
    }
}

#[test]
fn a_floor_ends_with_its_variable() {
    let proof = "f() -> (Nat^i -> Nat^i, Nat^i) = build(lam[Nat^i](zero[i]), zero[i])";
    derived("f = (fun x -> 0, 0)", proof, NUMERAL);
}

#[test]
fn succ_literal_and_shift() {
    derived("f x = x + 3", "f(Nat^i) -> Nat^(i+3) = succ", OK);
    derived("f x = x + 3", "f(Nat^i) -> Nat^(i+2) = succ", RESULT);
    derived("f x = S x", "f(Nat^i[1..2]) -> Nat^(i+1) = succ", OK);
    derived("f x = S x", "f(Nat^i[1..2]) -> Nat^(i+1)[2..3] = shift", OK);
    derived("f x = S x", "f(Nat^i[1..2]) -> Nat^(i+1)[1..2] = shift", RESULT);
    derived("f x = S x", "f(Bool) -> Nat = succ", NATURAL);
    derived("f x = S x", "f(<1 | 2>) -> Nat = shift", NATURAL);
    derived("f = 5", "f() -> 5 = lit", OK);
    derived("f = 5", "f() -> 4 = lit", RESULT);
}

#[test]
fn lambda() {
    let def = "f = (fun x -> x, 0)";
    derived(def, "f() -> (Nat^i -> Nat^i, Nat) = build(lam[Nat^i], _)", OK);
    derived(def, "f() -> (Nat -> Nat^i, Nat) = build(lam[Nat^i], _)", RESULT);
    let unlisted = |c: &mut Certificate| c.steps[1].1 = Rule::Lambda(Ty(99), 0);
    edited(
        "def f = (fun x -> x, 0)",
        "f() -> (a -> a, Nat) = build(lam[a], _)",
        unlisted,
        IN_TABLE,
    );
    let proof = "f(a -> a) -> (a -> a, a -> a) = build(lam[a], _)";
    derived("f g = (fun x -> g x, g)", proof, TWICE);
}

#[test]
fn app() {
    derived("f g x = g x", "f(Nat^i -> a, Nat^i) -> a = app", OK);
    derived("f g x = g x", "f(Nat -> a, Nat^i) -> a = app", ARGUMENT);
    derived("f g x = g x", "f(Nat -> a, Nat^i) -> a = app(_, _ : Nat)", OK);
    derived("f g x = g x", "f(Nat, Nat) -> a = app", ARROW);
    derived("f g x = g x", "f(!{a -> a}, a) -> a = app", ARROW);
    derived("f g x = g x", "f(a -> a, a) -> a -> a = app(_)", PREMISES);
    derived("f g x = g x", "f(a -> a, a) -> a = app(_, _, _)", PREMISES);
    derived("f g = g (fun x -> g (fun y -> y))", "f(a -> a) -> a = app(_, meet())", ARGUMENT);
    let proof = "f((a -> a) -> a) -> a = app(_, lam[a](app(_, lam[a])))";
    derived("f g = g (fun x -> g (fun y -> y))", proof, TWICE);
}

#[test]
fn a_value_with_two_outcomes_is_refused() {
    // No derivation gives a value such a law, so it comes from a lemma that was never checked.
    let text = "def g = 0 def f = S g";
    let certificate = notation::certificate(text, "f() -> Nat = succ(cite#0)");
    let Source { program, mut types, .. } = mast_syntax::read(text).unwrap();
    let table = kernel::store(&certificate.types, &mut types).unwrap();
    let result = vec![(notation::number("1/2"), table[0]); 2];
    let state = Signature { named: Named(0, 0), variables: 0..0, parameters: vec![], result };
    let lemmas = &[Lemma { states: [state].into(), families: Families::NONE }];
    let tables = Tables { program: &program, steps: &certificate.steps, types: &table, lemmas };
    let mut context = Default::default();
    let checked = Kernel::new(tables, &mut types, &mut context).derive(&certificate.lemmas[0]);
    assert_eq!(outcome(checked), ONE_TYPE);
}

#[test]
fn choice() {
    let def = "f = choose { 1 -> 0 | 2 -> 1 | 3 -> 0 }";
    derived(def, "f() -> Nat = choice", OK);
    derived(def, "f() -> { 2/3 -> 0 | 1/3 -> 1 } = choice(lit, lit, lit)", OK);
    derived(def, "f() -> { 1/2 -> 0 | 1/2 -> 1 } = choice(lit, lit, lit)", RESULT);
    derived(def, "f() -> Nat = choice(_, _)", PREMISES);
    derived(def, "f() -> Nat = choice(_, _, _, _)", PREMISES);
    derived("f g = g (+) g", "f(a -> a) -> a -> a = choice", OK);
    derived("f g = (0 (+) g 0); g 0", "f(Nat -> Nat) -> Nat = _", TWICE);
}

#[test]
fn let_binds_each_outcome() {
    let def = "f = let x = 0 (+)[1/3] 1 in x (+) 1";
    let proof =
        |bodies| format!("f() -> {{ 1/6 -> 0 | 5/6 -> 1 }} = let(choice(lit, lit){bodies})");
    derived(def, &proof(", choice(_, lit), choice(_, lit)"), OK);
    derived(def, &proof(", choice(_, lit)"), PREMISES);
    derived(def, &proof(", _, _, _"), PREMISES);
    derived("f g = let h = g in h 0", "f(Nat -> a) -> a = _", OK);
    derived("f g = let h = g in g 0", "f(Nat -> a) -> a = _", TWICE);
    derived("f g = let h = g in h 0; h 0", "f(Nat -> a) -> a = _", TWICE);
    derived("f g k = k 0; g 0; k 0", "f(Nat -> a, Nat -> a) -> a = _", TWICE);
    derived("f g k = k 0; g 0", "f(Nat -> a, Nat -> a) -> a = _", OK);
    derived("f x = x; x", "f(a) -> a = _", OK);
}

#[test]
fn what_may_hold_a_function_is_affine() {
    for (ty, expected) in [
        ("a -> a", TWICE),
        ("(Nat, a -> a)", TWICE),
        ("List (a -> a)", TWICE),
        ("Box (Box (a -> a))", TWICE),
        ("<Nat | a -> a>", TWICE),
        ("&{a -> a}", TWICE),
        ("&{Nat}", TWICE),
        ("!{a -> a}", OK),
        ("List !{a -> a}", OK),
        ("(Nat, a)", OK),
    ] {
        derived("f x = x; x", &format!("f({ty}) -> {ty} = _"), expected);
    }
}

#[test]
fn case() {
    let def = "f n = match n { 0 -> 0 | S m -> m }";
    derived(def, "f(Nat^(i+2)) -> Nat^(i+1) = case(_, zero[i+1], _)", OK);
    derived(def, "f(Nat^(i+2)) -> Nat = case", SAME_LAW);
    derived(def, "f(Nat) -> Nat = case(_, _)", PREMISES);
    derived(def, "f(Nat) -> Nat = case(_, skip, _)", RIGHT_TERM);
    derived(def, "f(Nat) -> Nat = case(_, _, _, _)", PREMISES);
    derived(def, "f(0) -> Nat = case(_, _)", OK);
    derived(def, "f(0) -> Nat = case(_, _, _)", PREMISES);
    derived(def, "f(Nat[1..3]) -> Nat[0..2] = case(_, skip, _)", OK);
    derived(def, "f(Bool) -> Nat = case", PATTERN);
    let def = "f n = match n { m -> m | 0 -> 0 }";
    derived(def, "f(Nat) -> Nat = case(_, _)", OK);
    derived(def, "f(Nat) -> Nat = case", PREMISES);
    derived("f b g = if b then g 0 else g 1", "f(Bool, Nat -> a) -> a = _", OK);
    derived("f p = match p { (g, _) -> p }", "f((a -> a, a)) -> (a -> a, a) = _", TWICE);
    derived("f p = match p { (g, h) -> g 0; h 0 }", "f((Nat -> a, Nat -> a)) -> a = _", OK);
    derived("f p = match p { (g, h) -> g 0; g 0 }", "f((Nat -> a, Nat -> a)) -> a = _", TWICE);
}

#[test]
fn a_long_match_skips_only_arms_that_cannot_fit() {
    let arms =
        "0 -> 10 | 1 -> 11 | 2 -> 12 | 1 -> 13 | 3 -> 14 | 4 -> 15 | 5 -> 16 | S (S m) -> 17";
    let def = format!("f n = match n {{ {arms} | 9 -> 18 }}");
    for (n, arm) in [(0, 0), (1, 1), (2, 2), (5, 6), (6, 7), (9, 7)] {
        let proof = format!("f({n}) -> {} = case(_, {}lit)", 10 + arm, "skip, ".repeat(arm));
        derived(&def, &proof, OK);
    }
    derived(&def, "f(Nat[0..1]) -> Nat = case(_, _, _, skip, _)", OK);
    let def = format!("f t = match t {{ Node Leaf _ -> 1 | {} _ -> 3 }}", "Leaf -> 2 | ".repeat(8));
    derived(&def, "f(Leaf) -> 2 = case(_, skip, lit)", OK);
    derived(&def, "f(Node Leaf Tree) -> 1 = case(_, lit)", OK);
}

#[test]
fn construct() {
    derived("f x = Node x Leaf", "f(Tree^i) -> Node Tree^i Leaf = build", OK);
    derived("f x = Node x Leaf", "f(Tree^i) -> Node Leaf Tree^i = build", RESULT);
    derived("f x = Node x Leaf", "f(Tree) -> Tree = build(_)", PREMISES);
    derived("f x = Node x Leaf", "f(Tree) -> Tree = build(_, _, _)", PREMISES);
    derived("f g = (g, g)", "f(a -> a) -> (a -> a, a -> a) = build", TWICE);
    derived("f g = (g, 0); g", "f(a -> a) -> a -> a = _", TWICE);
}

#[test]
fn operate() {
    derived("f x y = x + y", "f(Nat^i, Nat^j) -> Nat^(i+j-1) = op", OK);
    derived("f x y = x - y", "f(Nat^i[1..], 1) -> Nat^(i-1) = op", OK);
    derived("f x y = x - y", "f(Nat^i, 1) -> Nat^(i-1) = op", RESULT);
    derived("f x y = x < y", "f(1, 2) -> True = op", OK);
    derived("f x y = x < y", "f(Nat, 2) -> True = op", RESULT);
    derived("f x y = x < y", "f(a, Nat) -> Bool = op", NATURAL);
    derived("f x y = x < y", "f(Nat, a) -> Bool = op", NATURAL);
    derived("f x = x * x", "f(&{Nat}) -> Nat = op(_ : Nat, _ : Nat)", TWICE);
}

#[test]
fn uniform() {
    let def = "f n = uniform n";
    derived(def, "f(Nat^i) -> Nat^i = uniform", OK);
    derived(def, "f(Nat^i[1..]) -> Nat^(i-1) = uniform", OK);
    derived(def, "f(6) -> { 1/6 -> 0 | 2/3 -> Nat[1..4] | 1/6 -> 5 } = uniform at 1 5", OK);
    derived(def, "f(Nat[5..6]) -> Nat = uniform at 1", LITERAL);
    derived(def, "f(Bool) -> Nat = uniform", NATURAL);
    for cuts in ["0", "6", "2 2", "3 2", "3/2"] {
        derived(def, &format!("f(6) -> Nat = uniform at {cuts}"), CUTS);
    }
    derived(def, "f(0) -> Nat = uniform at 1", CUTS);
}

#[test]
fn split() {
    let def = "f n = if n == 0 then 0 else n - 1";
    let zero = "let(op(_, lit), case(_, zero[i+1]))";
    let rest = "let(op(_, lit), case(_, skip, op(_, lit)))";
    let proof = |parts: String| format!("f(Nat^(i+2)) -> Nat^(i+1) = split n {parts}");
    derived(def, &proof(format!("at 1({zero}, {rest})")), OK);
    derived(def, &proof(format!("at 1({zero})")), PREMISES);
    derived(def, &proof(format!("at 1({zero}, {rest}, {rest})")), PREMISES);
    derived(def, &proof(format!("at 2({zero}, {rest})")), PREMISES);
    derived(def, &proof(format!("at 0({rest})")), CUTS);
    derived("f x = x", "f(Bool) -> Bool = split x(_, _)", SAME_LAW);
    derived("f x = x", "f(Bool) -> Bool = split x(_ : Bool, _ : Bool)", OK);
    derived("f x = x", "f(Bool) -> Bool = split x at 1(_ : Bool, _ : Bool)", NO_CUTS);
    derived("f x = x", "f(a) -> a = split x(_)", PATH);
    derived("f x = x", "f(<>) -> <> = split x()", OK);
    derived("f x = x", "f(Nat) -> <> = split x()", PREMISES);
}

#[test]
fn a_split_neither_outlives_its_term_nor_hides_a_use() {
    derived("f x = 0; x", "f(Bool) -> Bool = let(split x(_, _), _)", OK);
    let proof = "f(<Nat -> a>) -> a = let(split g(_), split g(_))";
    derived("f g = g 0; g 0", proof, TWICE);
}

#[test]
fn unfold() {
    let def = "f g = let h x y = g x in h 0 0";
    derived(def, "f(Nat -> a) -> a = unfold[Nat, Nat]{_}", OK);
    derived(def, "f(Nat -> a) -> a = unfold[Nat]{_}", PARAMETERS);
    derived(def, "f(Nat -> a) -> a = unfold[Nat, Nat, Nat]{_}", PARAMETERS);
    let proof = "f(Nat -> a) -> a = let(unfold[Nat]{_}, unfold[Nat]{_})";
    derived("f g = let h x = g x in h 0; h 0", proof, TWICE);
    derived("f g = let h x = x in h 0; h 0", &proof.replace("-> a =", "-> Nat ="), OK);
    derived("g x = g x private def f = g 0", "f() -> Nat = unfold[Nat]{_}", INNERMOST);
}

#[test]
fn meet_and_reuse() {
    let def = "f g = let h = fun x -> x in h";
    derived(def, "f(a) -> &{a -> a, b -> b} = let(meet(lam[a], lam[b]), _)", OK);
    derived(def, "f(a) -> !{a -> a, b -> b} = let(reuse(lam[a], lam[b]), _)", OK);
    derived(def, "f(a) -> !{a -> a, b -> b} = let(meet(lam[a], lam[b]), _)", RESULT);
    derived("f g = g", "f(a -> a) -> &{a -> a, a -> a} = meet(_, _)", OK);
    derived("f g = g", "f(a -> a) -> !{a -> a} = reuse(_)", REUSED_CAPTURE);
    derived("f g = g; g", "f(a -> a) -> a -> a = let(meet(_), _)", TWICE);
    derived("f n = f n", "f(a) -> a = app(reuse(_) : a -> a, _)", REUSED_CALL);
    derived("f n = f n", "f(a) -> a = app(meet(_) : a -> a, _)", ALL_CUT);
    for body in ["f n", "0 (+) 0", "0; 0", "n * n", "uniform n", "match n { _ -> 0 }"] {
        derived(&format!("f n = {body}"), "f(Nat) -> &{} = meet()", VALUE);
        derived(&format!("f n = {body}"), "f(Nat) -> !{} = reuse()", VALUE);
    }
}

#[test]
fn what_a_reusable_function_returns_is_affine() {
    let def = "f g = let h = g 0 in h 0; h 0";
    derived(def, "f(!{Nat -> Nat -> a}) -> a = let(app(_ : Nat -> Nat -> a, _), _)", TWICE);
}
