//! Forgeries aimed at affinity, floors and empty types.

use crate::verdict::*;

#[test]
fn subtyping_does_not_make_a_closure_reusable() {
    let text = "def f g = let h = g in h 0; h 0";
    let arrow = "Nat -> Nat";
    for (ty, expected) in [
        (format!("!{{{arrow}}}"), FORM),
        ("!{}".into(), FORM),
        (format!("<!{{{arrow}}}>"), FORM),
        (format!("&{{!{{{arrow}}}}}"), FORM),
        (format!("&{{{arrow}}} : !{{{arrow}}}"), FORM),
        ("&{} : !{}".into(), CHOICE),
        ("<>".into(), CHOICE),
    ] {
        derived(&text[4..], &format!("f({arrow}) -> Nat = let(_ : {ty}, _)"), expected);
    }
}

#[test]
fn a_split_does_not_free_an_affine_variable() {
    let def = "f g = g 0; g 0";
    derived(def, "f(<Nat -> Nat>) -> Nat = let(split g(_), split g(_))", TWICE);
    derived(def, "f(<Nat -> Nat>) -> Nat = split g(_)", TWICE);
    let def = "f g = let h = 0 in fun x -> g x";
    let proof = "f(<Nat -> Nat>) -> !{Nat -> Nat} = let(_, reuse(split g(lam[Nat])))";
    derived(def, proof, REUSED_CAPTURE);
}

#[test]
fn a_value_with_no_member_cannot_be_called() {
    let def = "f n = let g = fun x -> f x in g n";
    derived(def, "f(Nat) -> Nat = let(reuse(), _)", ARROW);
    derived(def, "f(Nat) -> Nat = let(reuse(), app(_ : Nat -> Nat, _))", CHOICE);
    derived(def, "f(Nat) -> Nat = let(meet(), app(_ : Nat -> Nat, _))", CHOICE);
}

#[test]
fn a_floor_does_not_outlive_its_binder_or_pass_through_a_container() {
    let proof = "f[i](Nat^(i+1)) -> a = let(lam[Nat^i], rec[i-1](zero[i])) with sure(i+1)";
    derived("f n = let g = fun x -> x in f 0", proof, NUMERAL);
    for (ty, step) in [("List Nat^i", "_"), ("<Nat^i | Nat>", "_ : Nat"), ("&{}", "meet()")] {
        let value = if ty.starts_with("List") { "[]" } else { "0" };
        let picks = if ty.starts_with('<') { " by 1" } else { "" };
        let body = format!("let({step} : {ty}{picks}, rec[i-1](zero[i]))");
        let proof = format!("f[i](Nat^(i+1)) -> a = {body} with sure(i+1)");
        derived(&format!("f n = let x = {value} in f 0"), &proof, NUMERAL);
    }
}

#[test]
fn unfolding_a_recursive_member_does_not_reach_its_name() {
    let def = "f n = let rec g m = g m in g n";
    derived(def, "f(Nat) -> Nat = unfold[Nat]{ _ } with mean(1) 0[]", INNERMOST);
}
