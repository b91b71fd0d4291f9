use super::{DrawLimit, Failure, Outcome, prove_under};
use mast_syntax::{Num, limits};
use mast_verify::verdict::{self, Rules};
use std::rc::Rc;

const COIN: &str = "{ 1/2 -> 0 | 1/2 -> 1 }";
const THIRDS: &str = "{ 1/3 -> 0 | 1/3 -> 1 | 1/3 -> 2 }";
const WORD: &str = "def word () = uniform 4294967296\n";

/// Also returns the steps that it took. Whatever is wholly proved must verify.
fn run(text: &str, rules: Rules) -> (Outcome, u64) {
    let (mut source, before) = (mast_syntax::read(text).unwrap(), limits::work_left());
    let outcome = prove_under(&mut source, rules, drop);
    let steps = before - limits::work_left();
    if outcome.claims.iter().all(Result::is_ok) {
        let decoded = mast_cert::decode(&mast_cert::encode(&outcome.certificate)).unwrap();
        verdict::check(&mut mast_syntax::read(text).unwrap(), &decoded).unwrap();
    }
    (outcome, steps)
}

fn last_failure(text: &str, rules: Rules) -> Option<Rc<Failure>> {
    run(text, rules).0.claims.pop().unwrap().err()
}

fn with_law(law: &str, body: &str) -> String {
    format!("{WORD}def reduce x n = x % n  sig f : Unit -> {law}  def f () = {body}")
}

#[test]
fn the_law_of_a_wide_draw_is_followed_through_its_uses() {
    let biased = "{ 1431655766/4294967296 -> 0 | 1431655765/4294967296 -> 1
        | 1431655765/4294967296 -> 2 }";
    for (law, body) in [
        (COIN, "uniform 2048 % 2"),
        (biased, "uniform 4294967296 % 3"),
        (biased, "let x = word () in reduce x 3"),
        (THIRDS, "let x = word () in if x < 4294967296 - 4294967296 % 3 then x % 3 else f ()"),
        (THIRDS, "let rec g u = (let x = word () in if x > 0 then x else g u) in g () % 3"),
        (COIN, "word () / 2147483648"),
        (COIN, "word () * 2 / 4294967296"),
        (COIN, "word () / 16 % 2"),
        (COIN, "(word () + word () + 1) % 2"),
        (COIN, "uniform 18446744073709551616 % 65536 % 2"),
        (COIN, "if word () < 4294967296 / 2 then 0 else 1"),
        (COIN, "match word () - 2147483647 { 0 -> 0 | _ -> 1 }"),
    ] {
        assert!(last_failure(&with_law(law, body), Rules::All).is_none(), "{body}");
    }
}

#[test]
fn a_walk_on_the_parity_of_a_draw_ends_only_if_that_is_fair() {
    let ends = |count| {
        let step = format!("if uniform {count} % 2 == 0 then w (n + 1) else w (n - 1)");
        last_failure(&format!("def w n = if n == 0 then 0 else {step}"), Rules::All).is_none()
    };
    assert_eq!([4096, 4097].map(ends), [true, false]);
}

#[test]
fn a_false_law_of_a_wide_draw_is_answered_with_the_true_one() {
    let failure = last_failure(&with_law(COIN, "uniform 2049 % 2"), Rules::All).unwrap();
    let Failure::Mismatch { found, .. } = failure.root() else { panic!("another failure") };
    let share = |n| Num::int(n).over(&Num::int(2049)).unwrap();
    assert_eq!(Vec::from_iter(found.iter().map(|it| it.0.clone())), [share(1025), share(1024)]);
}

#[test]
fn each_limit_on_a_wide_draw_is_named() {
    for (body, rules, limit) in [
        ("word () / 65536 % 2", Rules::All, DrawLimit::Cases),
        ("if word () < word () then 0 else 1", Rules::All, DrawLimit::Operand),
        ("let g = fun x -> x % 2 in g (word ())", Rules::Typing, DrawLimit::Format),
    ] {
        let failure = last_failure(&with_law(COIN, body), rules).unwrap();
        assert!(matches!(failure.root(), Failure::CoarseDraw(_, met) if *met == limit), "{body}");
    }
}

#[test]
fn only_residues_make_a_certificate_of_format_2() {
    let is_new = |body| run(&with_law(COIN, body), Rules::All).0.certificate.symbolic.is_some();
    assert_eq!(["word () % 2", "word () / 2147483648"].map(is_new), [true, false]);
}

#[test]
fn a_claim_that_rests_on_integers_fails_without_a_search() {
    let text = "private def down z = if z <= -1 then 0 else down (z - 1)  def f n = down (int n)";
    let (outcome, steps) = run(text, Rules::All);
    assert!(matches!(outcome.claims[0].as_ref().err().map(|it| &**it), Some(Failure::Integers(_))));
    assert!(steps < 1_000, "{steps}");
}

#[test]
fn no_lemma_names_the_type_of_integers() {
    let failure = last_failure("sig f : List Int -> Nat  def f xs = 0", Rules::All).unwrap();
    assert!(matches!(*failure, Failure::Integers(_)));
}

#[test]
fn exact_values_are_soon_given_up_if_they_climb() {
    let walk = "private def w n = if n == 0 then 0 else w (n - 1) (+) w (n + 2)  def main = w 3";
    let [thrifty, full] = [Rules::All, Rules::Typing].map(|rules| run(walk, rules).1);
    assert!(thrifty < 200_000 && 3 * thrifty < full, "{thrifty} and {full}");
}

#[test]
fn a_failure_costs_each_of_a_chain_of_callers_the_same() {
    let chains = [
        ("def f0 n = f0 (n + 1)", "def f# n = f@ n"),
        ("def f0 n = f0 (n + 1)", "def f# n = f@ (n + 1) (+) f@ 0"),
        ("def f0 g n = f0 g (g n)", "def f# g n = f@ (fun x -> g x + 1) n"),
        ("def f0 n = f0 (n + 1)", "def f# n = match n { 0 -> f@ 2 | S m -> f# m }"),
        ("def f0 n = f0 (n + 1)", "def f# n = f@ n and g# n = 0"),
        ("private def f0 n = f0 (n + 1)", "private def f# n = f@ n  def g# n = f# n"),
    ];
    for (first, link) in chains {
        let steps = |length: usize| {
            let link =
                |n: usize| link.replace('#', &(n + 1).to_string()).replace('@', &n.to_string());
            let text = format!("{first}\n{}", Vec::from_iter((0..length).map(link)).join("\n"));
            limits::with_stack(|| run(&text, Rules::All).1).unwrap()
        };
        let [short, long] = [80, 320].map(steps);
        assert!(long < 5 * short, "{link}: {short} and {long}");
    }
}

#[test]
fn a_function_with_no_known_arrow_is_a_failure_and_no_panic() {
    let text = "private def until test step x = if test x then x else until test step (step x)
        private def h x = match x { 0 -> x | S m ->
            let unused = m != 1 (+) (let id = fun y -> y + 0 in flip 1/2) in (fun y -> y + 0) (h m) }
        def f x = match x { 0 -> until (fun y -> y >= 1) h x
            | S m -> until (fun y -> y >= m / 2) (h (+)[2/3] f) (2 (+)[2/3] x) }";
    assert!(last_failure(text, Rules::All).is_some());
}
