//! The kinds of fault that other proof checkers have shipped.

use crate::notation;
use crate::verdict::*;
use mast_cert::{Certificate, Rule};

#[test]
fn infinity_counted_as_smaller_than_infinity() {
    let state = "f[i](Nat^(i+1)) -> a = rec[inf](_ : Nat)";
    claimed("def f n = f (S n)", &format!("{state} with sure(i)"), FINITE);
    claimed("def f n = f (S n)", &format!("{state} with sure(1)"), ALL_CUT);
}

#[test]
fn size_preserved_through_a_local_definition() {
    let text = "def f n = match n { 0 -> 0 | S m ->
        let rec copy k = match k { 0 -> 1 | S p -> S (copy p) } in f (copy m) }";
    let copy =
        "copy[j](Nat^(j+1)) -> Nat^(j+1) = case(_, zero[j+1], let(rec[j-1], _)) with walk(0: 1)";
    let proof = format!(
        "f[i](Nat^(i+1)) -> Nat = case(_, _, let(letrec{{ {copy} }}[i-1], rec[i-1])) with walk(0: 1)"
    );
    claimed(text, &proof, NUMERAL);
    claimed(&text.replace("-> 1", "-> 0"), &proof, OK);
}

#[test]
fn recursive_call_unchecked_in_an_argument() {
    let text = "private def first x y = x
        def f n = match n { 0 -> 0 | S m -> first (f m) (f n) }";
    let proof = |second| {
        let body = format!("case(_, _, let(rec[i-1], let({second}, _)))");
        format!("first(Nat, Nat) -> Nat = _; f[i](Nat^(i+1)) -> Nat = {body} with sure(i+1)")
    };
    claimed(text, &proof("rec[i]"), ALL_CUT);
    claimed(text, &proof("meet()"), VALUE);
}

#[test]
fn function_escaping_to_a_helper() {
    let text = "private def apply g x = g (S x)  def f n = match n { 0 -> 0 | S m -> apply f m }";
    let proof = |bound: &str, call: &str| {
        let applied = format!("unfold[{bound} -> Nat, Nat^i]{{_}}(lam[{bound}]({call}), _)");
        format!("f[i](Nat^(i+1)) -> Nat = case(_, _, {applied}) with sure(i+1)")
    };
    claimed(text, &proof("Nat^i", "rec[i-1]"), ARGUMENT);
    claimed(text, &proof("Nat^(i+1)", "rec[i]"), ALL_CUT);
    claimed(&text.replace("(S x)", "x"), &proof("Nat^i", "rec[i-1]"), OK);
}

#[test]
fn cross_call_of_a_mutual_pair_ignored() {
    let text = "def ping n = match n { 0 -> 0 | S m -> pong (m + 2) }
        and pong n = match n { 0 -> 0 | S m -> ping m }";
    let ping = "ping[i](Nat^(i+1)) -> Nat = case(_, _, rec.1[i+1])";
    let pong = "pong[i](Nat^(i+1)) -> Nat = case(_, _, rec[i-1])";
    claimed(text, &format!("{ping}; claim#0[inf]; claim#0[inf]"), NAMED_STATE);
    claimed(text, &format!("{ping} and {pong} with sure(i+1, i+1)"), SURE);
    claimed(text, &format!("{ping} and {pong} with sure(i+2, i+1)"), ALL_CUT);
    claimed(text, &format!("{ping} and {pong} with walk(0: 1)"), PAPER_FORM);
}

#[test]
fn an_empty_list_of_hints_proves_anything() {
    claimed("def f n = f n", "f(a) -> b = _", ALL_CUT);
    claimed("def f n = f n", "f(a) -> b = _ with sure()", POTENTIALS);
    claimed("def f n = f n", "f(a) -> b = _ with mean(1)", ALL_CUT);
}

#[test]
fn success_before_the_goal_is_reached() {
    claimed("def f n = f n", "", "the certificate has 0 proofs for 1 claims");
    claimed(
        "def g = 0 def f n = f n",
        "g() -> Nat = _",
        "the certificate has 1 proofs for 2 claims",
    );
}

#[test]
fn a_rule_accepted_with_no_premises() {
    claimed("def f n = f n (+) f n", "f(a) -> b = choice()", PREMISES);
    claimed("def f n = 0; f n", "f(a) -> b = let(_)", PREMISES);
    claimed("def f n = match n { _ -> f n }", "f(a) -> <> = case(_)", PREMISES);
    claimed("def f n = f (S n)", "f(Nat) -> <> = split n()", PREMISES);
}

#[test]
fn a_subproofs_conclusion_taken_as_the_goal() {
    let first_arm = |forged: &mut Certificate| forged.lemmas[0].2[0].4 = 0;
    edited("def f n = 0 (+) f n; f n", "f(a) -> Nat = _", first_arm, RIGHT_TERM);
    let inner = "let rec g n = 0 in g 0; f x";
    claimed(&format!("def f x = {inner}"), "g(a) -> Nat = _; claim#0", NAMED_STATE);
}

#[test]
fn an_index_truncated() {
    for wide in [1 << 8, 1 << 16, 1 << 31] {
        edited(WALK, WALK_PROOF, |forged| forged.proofs[0].0 += wide, EARLIER_LEMMA);
        edited(WALK, WALK_PROOF, |forged| forged.proofs[0].1.0 += wide, NAMED_STATE);
        edited(WALK, WALK_PROOF, |forged| forged.steps[0].0 += wide, RIGHT_TERM);
        edited(WALK, WALK_PROOF, |forged| forged.lemmas[0].2[0].4 += wide, EARLIER_STEP);
    }
    for wide in ["256", "4294967296", "18446744073709551616"] {
        let text = WALK.replace("m + 2", &format!("m + {wide} + 2"));
        let proof = WALK_PROOF
            .replace("rec[i+1]", &format!("rec[i+{}]", wide.parse::<u128>().unwrap() + 1));
        claimed(&text, &proof, ITS_DRIFT);
    }
}

#[test]
fn a_check_skipped_when_there_are_no_variables() {
    claimed("def f n = f n", "f(a) -> b = _ with sure(0)", ALL_CUT);
    claimed("def f n = f n", "f(a) -> b = _ with walk()", PAPER_FORM);
    claimed("def f = 0", "f() -> Nat = _; claim#0[inf]", ONE_SIZE_EACH);
    let circular = |forged: &mut Certificate| forged.steps[0].1 = Rule::Meet(vec![0]);
    edited("def f = 0", "f() -> Nat = _", circular, EARLIER_STEP);
}

#[test]
fn a_vacuous_claim() {
    claimed("def f n = f (S n)", "f(<>) -> <> = split n()", CHOICE);
    claimed("def f n = f (S n)", "f[i](Nat^(i+1)[9..]) -> <> = split n()", PREMISES);
    // A precondition is allowed, and is shown as one.
    let text = "sig f : Nat^0 -> Nat def f n = S n";
    let bytes = mast_cert::encode(&notation::certificate(text, "f(Nat) -> Nat = _"));
    assert_eq!(mast_verify::verify(text.as_bytes(), &bytes).unwrap()[0].ty, "Nat^0 -> Nat");
}
