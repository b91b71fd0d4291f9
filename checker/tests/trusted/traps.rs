//! The ways in which a checker of the paper's rules goes wrong, each as a forged certificate.

use crate::notation;
use crate::verdict::*;

/// A walk whose arms each call `f (m + k)`, with the witness of the walk `claimed_steps`.
#[track_caller]
fn walk(arms: &[(u64, u32)], claimed_steps: &str, expected: &str) {
    let calls: Vec<_> = arms.iter().map(|(weight, k)| format!("{weight} -> f (m + {k})")).collect();
    let sizes: Vec<_> = arms.iter().map(|(_, k)| format!("rec[i+{}]", i64::from(*k) - 1)).collect();
    let text = format!("def f n = match n {{ 0 -> 0 | S m -> choose {{ {} }} }}", calls.join("|"));
    let body = format!("case(_, _, choice({}))", sizes.join(", "));
    claimed(&text, &format!("f[i](Nat^(i+1)) -> Nat = {body} with walk{claimed_steps}"), expected);
}

#[test]
fn two_entries_with_one_offset_are_added() {
    walk(&[(1, 0), (1, 2), (1, 2)], "(0: 1/3, 2: 1/3)", ITS_DRIFT);
    walk(&[(1, 0), (1, 2), (1, 2)], "(0: 1/3, 2: 2/3)", DRIFTS_UP);
    walk(&[(2, 0), (1, 2), (1, 2)], "(0: 1/2, 2: 1/2)", OK);
}

#[test]
fn the_least_upward_drift_counts() {
    let (half, whole) = (10u64.pow(19) / 2, 10u64.pow(19));
    let steps = format!("(0: {}/{whole}, 2: {}/{whole})", half - 1, half + 1);
    walk(&[(half - 1, 0), (half + 1, 2)], &steps, DRIFTS_UP);
}

#[test]
fn a_law_cannot_lose_mass() {
    let text = "def f n = let x = 0 in f n";
    let proof = |law| format!("f(a) -> b = let(_ : {law}, _) with mean(1) 0[0]");
    claimed(text, &proof("{ 1/2 -> Nat }"), TOTAL_WEIGHT);
    claimed(text, &proof("{ 1/2 -> Nat | 1/2 -> <> } by 0"), ROOM);
    claimed(text, &proof("{ 2 -> Nat | -1 -> <> } by 0"), POSITIVE_WEIGHT);
}

#[test]
fn a_recursive_call_has_weight_one() {
    claimed("def f n = f (S n)", "f[i](Nat^(i+1)) -> a = rec[i+1] with walk(2: 1/2)", ITS_DRIFT);
}

#[test]
fn zero_drift_is_not_enough() {
    walk(&[(1, 1), (1, 1)], "(1: 1)", STAYS_PUT);
}

#[test]
fn infinity_is_not_a_step() {
    let proof = "f[i](Nat^(i+1)) -> a = rec[inf](_ : Nat) with walk(0: 1)";
    claimed("def f n = f (S n)", proof, SPINE);
}

#[test]
fn an_enclosing_variable_is_not_the_spine() {
    let text = "def f x = let rec g n = g x in g (S x)";
    let inner = "g[j](Nat^(j+1)) -> a = rec[i-1] with walk(0: 1)";
    claimed(text, &format!("f[i](Nat^i) -> a = letrec{{ {inner} }}[i]"), SPINE);
}

#[test]
fn the_spine_is_absent_from_the_context() {
    let text = "def f x = let rec g n = g x in g (S x)";
    let inner = "g[i](Nat^(i+1)) -> a = rec[i-1] with walk(0: 1)";
    claimed(text, &format!("f[i](Nat^i) -> a = letrec{{ {inner} }}[i]"), FRESH);
}

#[test]
fn the_spine_is_positive_in_the_result() {
    let text = "def f n = 0; fun m -> match m { 0 -> 0 | S k -> f k (k + 9) }";
    claimed(text, "f[i](Nat^(i+1)) -> Nat^(i+1) -> Nat = let(_, meet()) with walk(0: 1)", POSITIVE);
}

#[test]
fn a_function_variable_is_not_on_both_sides() {
    claimed("def f g = g (g 0)", "f(Nat -> Nat) -> Nat = _", TWICE);
    let proof = "f(Nat -> Nat) -> Nat = app(lam[Nat -> Nat], _)";
    claimed("def f g = (fun h -> h (g 0)) g", proof, TWICE);
}

#[test]
fn the_recursive_name_is_not_on_both_sides() {
    let text = "def f n = match n { 0 -> 0 | S m -> f m (+)[2/3] (f (m + 2); f (m + 2)) }";
    let state = "f[i](Nat^(i+1)) -> Nat = case(_, _, choice(rec[i-1], let(rec[i+1], rec[i+1])))";
    claimed(text, &format!("{state} with walk(0: 2/3, 2: 1/3)"), NAME_TWICE);
    claimed(text, &format!("{state} with mean(i+1) 0[0]"), MEAN);
}

#[test]
fn a_letrec_captures_no_function_variable() {
    let text = "def f g = let rec h n = g 0; 0 (+) h n in h 0";
    let inner = "h(Nat) -> Nat = _ with mean(1) 0[0]";
    claimed(text, &format!("f(Nat -> a) -> Nat = letrec{{ {inner} }}"), CAPTURE);
    let reused = inner.replace("= _", "= let(app(_ : Nat -> a, _), _)");
    claimed(text, &format!("f(!{{Nat -> a}}) -> Nat = letrec{{ {reused} }}"), OK);
}

#[test]
fn an_inner_letrec_does_not_mention_the_outer_name() {
    let text = "def f n = let rec g m = f m in g (S n)";
    claimed(text, "f(Nat) -> a = letrec{ g(Nat) -> a = _ with sure(1) }", INNERMOST);
    claimed(text, "g(Nat) -> a = _; f(Nat) -> a = _", INNERMOST);
}

#[test]
fn the_checker_adds_up_the_packing() {
    let text = "sig f : { 1/2 -> 0 | 1/2 -> Nat } def f = choose { 1 -> 0 | 1 -> 1 | 1 -> 2 }";
    let lemma = "f() -> { 1/3 -> 0 | 1/3 -> 1 | 1/3 -> 2 } = choice(lit, lit, lit)";
    claimed(text, &format!("{lemma}; claim#0 by 0 1 1"), ROOM);
}

#[test]
fn a_derivation_of_another_program() {
    let (honest, tipped) = (notation::certificate(WALK, WALK_PROOF), WALK.replace("+ 2", "+ 3"));
    let stale = "the certificate is stale: it was made for another program";
    edited(&tipped, WALK_PROOF, |forged| *forged = honest, stale);
    claimed(&tipped, WALK_PROOF, ARGUMENT);
    claimed(&WALK.replace("(+)", "(+)[1/3]"), WALK_PROOF, ITS_DRIFT);
}

#[test]
fn a_derivation_of_another_def() {
    let text = "private def g n = S n def f n = S (f (S n))";
    claimed(text, "g(Nat) -> Nat = _; claim#0", NAMED_STATE);
    edited(text, "g(Nat) -> Nat = _; claim#0", |forged| forged.lemmas[0].0 = 1, RIGHT_TERM);
    let text = "private def g n = n private def h n = h n def f = S (h 0)";
    claimed(text, "g(Nat) -> Nat = _; f() -> Nat = let(cite#0, _)", NAMED_STATE);
    claimed(text, "f() -> Nat = let(letrec{ g(Nat) -> Nat = _ }, _)", NAMED_STATE);
}

#[test]
fn a_derivation_at_a_type_that_leaves_inputs_out() {
    let text = "def f n = if n == 7 then f n else n";
    claimed(text, "f(Nat^7) -> Nat^7 = let(op(_, lit), case(_, skip, _))", SIZE);
    claimed(text, "f(Nat[8..]) -> Nat[8..] = let(op(_, lit), case(_, skip, _))", RANGE);
}

#[test]
fn a_derivation_at_another_simple_type() {
    let text = "def f x = match x { 0 -> f x | _ -> 0 }";
    claimed(text, "f(Bool) -> Nat = case(_, skip, _)", PATTERN);
    claimed(text, "f(a) -> Nat = case(_, skip, _)", PATTERN);
}

#[test]
fn a_derivation_with_an_open_context() {
    let text = "def f k = let g n = k n in g 0";
    claimed(text, "g(Nat) -> a = _; f(Nat -> a) -> a = _", IN_SCOPE);
}

#[test]
fn a_derivation_that_cites_itself_or_a_later_one() {
    let text = "private def g n = g n def f = g 0";
    claimed(text, "f() -> a = cite#0", EARLIER_LEMMA);
    claimed(text, "f() -> a = cite#1; g(Nat) -> a = _", EARLIER_LEMMA);
    claimed("def f n = f n", "f(a) -> b = cite#0", RIGHT_RULE);
}
