//! letrec, Var' and Cite, and the call trees that the rules build.

use crate::notation::{self, parse};
use crate::verdict::*;
use mast_syntax::Source;
use mast_verify::kernel::{self, Kernel, Tables};

#[test]
fn a_state_is_of_a_member_with_all_its_parameters() {
    edited(WALK, WALK_PROOF, |c| c.lemmas[0].2.clear(), A_STATE);
    edited(WALK, WALK_PROOF, |c| c.lemmas[0].0 = 1, MEMBER);
    edited(WALK, WALK_PROOF, |c| c.lemmas[0].2[0].0 = 1, MEMBER);
    derived("f x y = 0", "f(a) -> Nat = _", PARAMETERS);
    derived("f x y = 0", "f(a, a, a) -> Nat = _", PARAMETERS);
}

#[test]
fn a_state_mentions_its_own_and_enclosing_variables() {
    derived("f x y = 0", "f[j](Nat^i, Nat^j) -> Nat = _", OK);
    derived("f x y = 0", "f[i](Nat^i, Nat^j) -> Nat = _", OWN_VARIABLES);
    derived("f x = 0", "f[i](Nat^i) -> Nat^(j+1) = zero[j+1]", OWN_VARIABLES);
    edited(WALK, WALK_PROOF, |c| c.lemmas[0].1 = u32::MAX, OWN_VARIABLES);
}

#[test]
fn each_variable_is_anchored() {
    for (ty, expected) in [
        ("Nat^(j+1)", OK),
        ("Nat^(j-3)", OK),
        ("Tree^j", OK),
        ("(a, Wrap Nat^j)", OK),
        ("Nat^(j+2)", ANCHORED),
        ("Nat^(2*j)", ANCHORED),
        ("Nat^(i+j)", ANCHORED),
        ("Nat^i", ANCHORED),
        ("Nat", ANCHORED),
        ("List Nat^j", ANCHORED),
        ("<Nat^j | a>", ANCHORED),
    ] {
        derived("f x = 0", &format!("f[j]({ty}) -> Nat = _"), expected);
    }
    derived("f x y = 0", "f[i, j](Nat^i, Nat^i) -> Nat = _", ANCHORED);
}

#[test]
fn variables_are_under_no_arrow_in_a_parameter() {
    for (ty, expected) in [
        ("Nat^i -> Nat^i", OK),
        ("List <Nat^j | a>", OK),
        ("(Nat^j, a -> a)", OK),
        ("a -> Nat^j", UNDER_ARROW),
        ("Nat^j -> a", UNDER_ARROW),
        ("!{a -> Nat^j}", UNDER_ARROW),
        ("&{Nat^j}", UNDER_ARROW),
        ("List (a -> Nat^j)", UNDER_ARROW),
        ("(a -> Nat^j, Nat^j)", UNDER_ARROW),
        ("<a | a -> Nat^j>", UNDER_ARROW),
    ] {
        derived("f x y = 0", &format!("f[j](Nat^j, {ty}) -> Nat = _"), expected);
    }
}

#[test]
fn variables_are_positive_in_the_result() {
    for (ty, expected) in [
        ("Nat^j", OK),
        ("Nat^i -> Nat^j", OK),
        ("(Nat^j -> a) -> a", OK),
        ("(Nat^j, a)", OK),
        ("!{a -> Nat^j}", OK),
        ("List^i (Nat^j -> a) -> a", OK),
        ("Nat^j -> a", POSITIVE),
        ("Nat^(i+j) -> a", POSITIVE),
        ("Tree^j -> Nat^j", POSITIVE),
        ("List Nat^j -> a", POSITIVE),
        ("(a -> Nat^j) -> a", POSITIVE),
        ("a -> Nat^j -> a", POSITIVE),
        ("(a, !{Nat^j -> a})", POSITIVE),
    ] {
        derived("f x y = y", &format!("f[j](Nat^j, <>) -> {ty} = _ : {ty}"), expected);
    }
    derived("f x = 0", "f[j](Nat^j) -> { 1/2 -> a | 1/2 -> Nat^j -> a } = _", POSITIVE);
}

#[test]
fn cite() {
    let def = "g x y = y private def f n = g n n";
    let proof = |cite| {
        format!("g[j](Nat^i, Nat^j) -> Nat^j = _; f(Nat^i) -> Nat^(2*i) = {cite}(_, _ : Nat^(2*i))")
    };
    derived(def, &proof("cite[2*i]"), OK);
    derived(def, &proof("cite[i]"), ARGUMENT);
    derived(def, &proof("cite"), ONE_SIZE_EACH);
    derived(def, &proof("cite[2*i, i]"), ONE_SIZE_EACH);
    derived(def, &proof("cite[1/2]"), SIZE_FORM);
    derived(def, &proof("cite.1[2*i]"), NAMED_STATE);
    derived(def, &proof("cite#1[2*i]"), EARLIER_LEMMA);
}

#[test]
fn sizes_are_substituted_all_at_once_and_everywhere() {
    let def = "g x y = [y] private def f n m = g n m";
    let lemma = "g[i, j](Nat^i, Tree^j) -> List Tree^j = _ : List Tree^j";
    derived(def, &format!("{lemma}; f(Nat^j, Tree^i) -> List Tree^i = cite[j, i]"), OK);
}

#[test]
fn an_inner_letrec() {
    let def = "f x = let rec g n = match n { 0 -> x | S m -> g m } in g x";
    let proof = |ty: &str, v: &str, witness: &str| {
        let inner = format!("g[{v}](Nat^({v}+1)) -> {ty} = case(_, _, rec[{v}-1]) {witness}");
        format!("f({ty}) -> {ty} = letrec{{ {inner} }}[inf](_ : Nat)")
    };
    derived(def, &proof("Nat^i", "j", "with walk(0: 1)"), OK);
    derived(def, &proof("Nat^i", "j", "with sure(j+1)"), OK);
    derived(def, &proof("Nat^i", "i", "with walk(0: 1)"), FRESH);
    derived(def, &proof("Nat^k", "j", "with walk(0: 1)"), FRESH);
    derived(def, &proof("Nat^i", "j", ""), ALL_CUT);
    derived(def, &format!("{} with sure(0)", proof("Nat^i", "j", "")), ALL_CUT);
}

#[test]
fn the_outer_letrec_resumes_after_an_inner_one() {
    let def = "f n = let rec g k = 0 in (fun x -> x); g 0; 0 (+) f n";
    let inner = "letrec{ g[i](Nat^i) -> Nat = _ }[inf]";
    derived(
        def,
        &format!("f(a) -> Nat = let(lam[Nat^j], let({inner}, _)) with mean(1) 0[0]"),
        FRESH,
    );
    let def = "f n = let rec g k = 0 in ((fun x -> x); 0); g 0; 0 (+) f n";
    let proof = format!("f(a) -> Nat = let(let(lam[Nat^j], _), let({inner}, _)) with mean(1) 0[0]");
    derived(def, &proof, OK);
}

#[test]
fn a_call_names_a_state_of_its_own_function() {
    let def = "f n = 0 (+) g n and g n = f n";
    let proof = |call| {
        format!("f(a) -> Nat = choice(_, {call}) and g(a) -> Nat = _ with mean(1, 1) 0[0] 1[]")
    };
    derived(def, &proof("rec.1"), OK);
    derived(def, &proof("rec.0"), NAMED_STATE);
    derived(def, &proof("rec.2"), NAMED_STATE);
    derived(def, &proof("rec.1[0]"), ONE_SIZE_EACH);
}

#[track_caller]
fn has_tree(def: &str, proof: &str, expected: &str) {
    let text = format!("{DATA}def {def}");
    let certificate = notation::certificate(&text, proof);
    let Source { program, mut types, .. } = mast_syntax::read(&text).unwrap();
    let table = kernel::store(&certificate.types, &mut types).unwrap();
    let tables =
        Tables { program: &program, steps: &certificate.steps, types: &table, lemmas: &[] };
    let mut context = Default::default();
    let derived = Kernel::new(tables, &mut types, &mut context).derive(&certificate.lemmas[0]);
    assert_eq!(derived.unwrap().1[0].trees[0], parse(expected, |reader| reader.tree()));
}

#[test]
fn each_rule_keeps_the_calls_of_its_premises() {
    let plain = "f(Nat) -> Nat = _";
    has_tree("f n = n (+) 0", plain, "stop");
    has_tree("f n = f n (+)[1/3] 0", plain, "chance(1/3: call, 2/3: stop)");
    has_tree("f n = match n { 0 -> 0 | S m -> f m }", plain, "any(stop, call)");
    has_tree("f n = match n { m -> f m }", plain, "call");
    has_tree("f n = f (f n)", plain, "both(call, call)");
    has_tree("f n = uniform (S (f n)) * f n", plain, "both(call, call)");
    has_tree(
        "f n = f n",
        "f(Nat) -> Nat = split n at 1(rec(_ : Nat), rec(_ : Nat))",
        "any(call, call)",
    );
    has_tree("f n = f; 0", "f(Nat) -> Nat = let(meet(lam[Nat], lam[Nat]), _)", "any(call, call)");
    has_tree("f n = let g x = f x in g 0", "f(Nat) -> Nat = unfold[Nat]{_}", "call");
    let closures = "f(Nat) -> Nat = let(build(lam[Nat], _, lam[Nat]), _)";
    has_tree("f n = (f, 0, f); 0", closures, "both(call, call)");
    let scrutinee = "f(Nat) -> Nat = case(lam[Nat], _)";
    has_tree("f n = match f { g -> f 0 }", scrutinee, "both(call, call)");
    let argument = "f(Nat -> Nat) -> Nat = rec(lam[Nat](rec(lam[Nat])))";
    has_tree("f g = f (fun x -> f (fun y -> y))", argument, "both(call, call)");
}

#[test]
fn a_let_is_weighted_unless_its_outcome_may_be_tied_to_a_call() {
    let branch = |coin| format!("let({coin}, case(_, _), case(_, skip, _))");
    let pure = format!("f(Nat) -> Nat = {}", branch("_"));
    has_tree("f n = if flip 1/3 then 0 else f n", &pure, "chance(1/3: stop, 2/3: call)");
    let doubled = "chance(1/3: stop, 2/3: both(call, call))";
    has_tree("f n = if flip 1/3 then 0 else f (f n)", &pure, doubled);
    let after_a_call = "both(call, any(stop, call))";
    has_tree(
        "f n = if (f n; flip 1/3) then 0 else f n",
        &pure.replace("let(_", "let(let"),
        after_a_call,
    );

    let coin = "Nat -> { 1/3 -> True | 2/3 -> False }";
    let proof = format!("f({coin}, !{{{coin}}}) -> Nat = {}", branch("_"))
        .replace("skip, _", &format!("skip, rec(_ : {coin}, _)"));
    let def = "f g h = if g 0 then 0 else f h h";
    has_tree(def, &proof, "chance(1/3: stop, 2/3: call)");
    let sibling = format!("{proof} and k(a) -> a = _");
    has_tree(&format!("{def} and k x = k (k x)"), &sibling, "any(stop, call)");
}
