//! Whole certificates against claims, the families that they use, and how a rejection reads.

use crate::notation;
use crate::verdict::*;
use mast_verify::command::verify_text;
use mast_verify::verdict::Rules;

#[test]
fn the_derived_type_is_a_subtype_of_the_claim() {
    claimed("def f x = x", "f(a) -> a = _", OK);
    claimed("def f x = x", "f(Nat) -> Nat = _", FORM);
    claimed("def f x y = x", "f(a, a) -> a = _", FORM);
    claimed("def f x = S x", "f(Nat^7) -> Nat^8 = _", SIZE);
    claimed("def f x = S x", "f(Nat^i) -> Nat^(i+1) = _", SIZE);
    claimed("sig f : Nat^7 -> Nat def f x = S x", "f(Nat^7) -> Nat^8 = _", OK);
    claimed("sig f : Nat^8 -> Nat private def f x = S x", "f(Nat^7) -> Nat^8 = _", SIZE);
    let proof = "f[i](Nat^i) -> Nat^(i+1) = _; claim#0[i]";
    claimed("sig f : Nat^n -> Nat^(n + 1) def f x = S x", proof, OK);
    claimed("sig f : Nat^n -> Nat^n def f x = S x", proof, SIZE);
}

#[test]
fn a_claimed_law_is_exact() {
    let text = "sig f : { 2/3 -> False | 1/3 -> True } def f = flip 1/3";
    let proof = |picks| format!("f() -> {{ 1/3 -> True | 2/3 -> False }} = _; claim#0 by {picks}");
    claimed(text, &proof("1 0"), OK);
    claimed(text, &proof("0 1"), FORM);
    claimed(text, &proof("1 0 0"), LEFT_OVER);
    claimed(&text.replace("2/3", "1").replace("1/3 ->", "1 ->"), &proof("1 0"), ROOM);
}

#[test]
fn a_callers_function_is_reusable_and_may_reuse_what_it_is_handed() {
    claimed("def f g = S (g 0)", "f(Nat -> Nat) -> Nat = _", OK);
    let call = "app(_ : Nat -> a, _)";
    claimed("def f g = g 0; g 0", &format!("f(!{{Nat -> a}}) -> a = let({call}, {call})"), OK);
    let text = "def f k = k (fun x -> S x)";
    claimed(text, "f((Nat -> Nat) -> a) -> a = app(_, lam[Nat])", FORM);
    claimed(text, "f(!{Nat -> Nat} -> a) -> a = app(_, reuse(lam[Nat]))", OK);
}

#[test]
fn there_is_one_proof_for_each_claim_and_each_is_checked() {
    let (text, lemmas) = ("def f = 0 def g = 1", "f() -> Nat = _; g() -> Nat = _");
    claimed(text, lemmas, OK);
    claimed(text, &format!("{lemmas}; claim#0"), "the certificate has 1 proofs for 2 claims");
    let surplus = format!("{lemmas}; claim#0; claim#1; claim#1");
    claimed(text, &surplus, "the certificate has 3 proofs for 2 claims");
    claimed(text, &format!("{lemmas}; claim#0; claim#0"), NAMED_STATE);
    claimed(text, &format!("{lemmas}; claim#0; claim#2"), EARLIER_LEMMA);
    claimed(text, &format!("{lemmas}; g() -> a = _; claim#0; claim#1"), RESULT);
}

#[test]
fn a_rejection_names_the_def_the_step_the_rule_and_the_premise() {
    let text = "def g = 1\ndef f n = n (+) 0";
    for (proof, place, message) in [
        ("f(a) -> a = choice(_, zero[0])", "0", "in `f`, at step 2, rule Zero"),
        ("f(a) -> a = choice(_)", "n (+) 0", "in `f`, at step 2, rule Choice"),
        ("f(a) -> a = _", "f", "in `f`, at lemma 1, rule letrec"),
        ("f(0) -> 0 = choice(_, lit)", "f", "in `f`, at its claim"),
        ("f(Nat[1..0]) -> a = _", "", "in the table of types"),
    ] {
        let certificate = notation::certificate(text, &format!("g() -> Nat = _; {proof}"));
        let rejection = run(text, &certificate).unwrap_err();
        assert_eq!(rejection.message.split(", this does not hold: ").next(), Some(message));
        assert_eq!(rejection.span.map_or("", |span| &text[span.start..span.end]), place);
    }
}

#[test]
fn a_bad_witness_is_reported_at_its_own_letrec() {
    let text = "def f x = let rec g n = g n in g x";
    let certificate = notation::certificate(text, "f(a) -> b = letrec{ g(a) -> b = _ }");
    let message = run(text, &certificate).unwrap_err().message;
    assert!(message.contains("at step ") && message.ends_with(ALL_CUT), "{message}");
}

#[track_caller]
fn uses(text: &str, proof: &str, families: &[&str]) {
    let bytes = mast_cert::encode(&notation::certificate(text, proof));
    let claims = mast_verify::verify(text.as_bytes(), &bytes).unwrap();
    assert_eq!(claims.last().unwrap().extensions, families);
    let report = verify_text(text, Ok(&bytes), Rules::Core);
    assert_eq!(report.claims.last().unwrap().1, families.is_empty());
    let refusal = format!("the proof of `f` uses rules beyond the paper: {}", families.join(", "));
    let expected = (!families.is_empty()).then_some(&refusal);
    assert_eq!(report.problems.first().map(|problem| &problem.message), expected);
}

#[test]
fn families_are_worked_out_and_core_only_refuses_each() {
    uses(WALK, WALK_PROOF, &[]);
    uses("def f g = S (g 0)", "f(Nat -> Nat) -> Nat = _", &[]);
    uses("def f = 0 (+) 1", "f() -> { 1/2 -> Nat^1 | 1/2 -> Nat } = choice(zero[1], _)", &[]);
    uses("def f = 0", "f() -> Nat = zero[2*i+1] : Nat", &["sizes"]);
    uses("def f n = S n; 0", "f[i](Nat^i) -> Nat^i = let(_, zero[i])", &["sizes"]);
    uses("def f x = 0", "f(a) -> Nat = _", &[]);
    uses("def f = True; 0", "f() -> Nat = _", &["data"]);
    uses("sig f : Bool -> Nat def f x = 0", "f(Bool) -> Nat = _", &["data"]);
    uses("sig f : 3 -> Nat def f x = 0", "f(Nat) -> Nat = _", &["ranges"]);
    uses("sig f : Nat def f = 0", "f() -> Nat = lit : Nat", &["ranges"]);
    uses("def f n = n * n", "f(Nat) -> Nat = _", &["ranges"]);
    uses("def f n = uniform n", "f(Nat) -> Nat = _", &["ranges"]);
    uses("def f n = S n", "f(Nat) -> Nat = split n(_)", &["split"]);
    uses("def f n = S n", "f(Nat) -> Nat = split n at 1(_, _)", &["ranges", "split"]);
    uses("def f = 0 (+) 1", "f() -> Nat = choice(lit, lit) : Nat", &["ranges", "laws"]);
    uses("def f = flip 1/2", "f() -> Bool = _ : Bool", &["data", "laws"]);
    uses("def f = 0", "f() -> Nat = meet(_) : Nat", &["reuse"]);
    uses("def f = 0", "f() -> Nat = reuse(_) : Nat", &["reuse"]);
    uses("def f n = 0 (+) f n", "f(a) -> Nat = _ with mean(1) 0[0]", &["layers"]);
    let branching = "f(Nat) -> Nat = _ with mean(1) 0[0]";
    uses("def f n = 0 (+) f (f n)", branching, &["layers", "branching"]);
}

#[test]
fn families_come_from_cited_lemmas_and_inner_letrecs_only() {
    let retry = "g(Nat) -> Nat = _ with mean(1) 0[0]";
    let helper = "private def g n = 0 (+) g n";
    uses(&format!("{helper} def f = g 0"), &format!("{retry}; f() -> Nat = _"), &["layers"]);
    uses(&format!("{helper} def f = 0"), &format!("{retry}; f() -> Nat = _"), &[]);
    let inner = format!("f() -> Nat = letrec{{ {retry} }}");
    uses("def f = let rec g n = 0 (+) g n in g 0", &inner, &["layers"]);
}

#[test]
fn the_library_reports_claims_and_errors() {
    let bytes = mast_cert::encode(&notation::certificate(WALK, WALK_PROOF));
    let claims = mast_verify::verify(WALK.as_bytes(), &bytes).unwrap();
    assert_eq!((claims.len(), &claims[0].name[..], &claims[0].ty[..]), (1, "f", "Nat -> Nat"));
    let tipped = WALK.replace("(+)", "(+)[1/3]");
    for (source, certificate, cause) in [
        (&tipped[..], &bytes[..], "the certificate is stale"),
        (WALK, &bytes[..20], "the certificate is damaged"),
        ("private def f = 0", &bytes, "nothing to check"),
        ("def f = g", &bytes, "unknown name `g`"),
    ] {
        let error = mast_verify::verify(source.as_bytes(), certificate).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
        let report = verify_text(source, Ok(certificate), Rules::All);
        assert!(report.claims.iter().all(|(_, holds)| !holds));
    }
}
