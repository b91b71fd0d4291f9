//! The claims that a source makes, and how types are printed.

use crate::notation;
use crate::verdict::DATA;
use mast_syntax::types::{Law, Type, surely};
use mast_syntax::{Claim, Source};
use mast_verify::show;

fn claims(text: &str, part: fn(&Claim) -> &Law) -> Vec<String> {
    let Source { program, types, claims, .. } = mast_syntax::read(text).unwrap();
    let shown = |claim: &Claim| {
        format!("{} : {}", program.member(claim.def).name, show::law(part(claim), &types))
    };
    claims.iter().map(shown).collect()
}

#[test]
fn public_defs_and_sigs_are_claimed_in_order() {
    let text = "sig c : Nat^3 -> Nat  def a = 0  private def b x = x and c y = y  def d = b True";
    assert_eq!(claims(text, |claim| &claim.stated), ["a : Nat", "c : Nat^3 -> Nat", "d : Bool"]);
}

#[test]
fn a_def_is_claimed_at_its_most_general_type() {
    for (defs, ty) in [
        ("def f x y = (y, x)", "a -> b -> (b, a)"),
        ("def f g h x = g (h x)", "(a -> b) -> (c -> a) -> c -> b"),
        ("def f x = f x", "a -> b"),
        ("def f () x y = x < y", "Unit -> Nat -> Nat -> Bool"),
        ("def f x y = x % y", "Nat -> Nat -> Nat"),
        ("def f x y = x (+) y", "a -> a -> a"),
        ("def f x = let y = x in [y]", "a -> List a"),
        ("def f x = match x { 0 -> f x | _ -> 0 }", "Nat -> Nat"),
        ("def f b = match b { Wrap x -> x }", "Box a -> a"),
        ("def f x = let g y = x in g 0", "a -> a"),
        ("private def g x = x def f = (g 0, g True)", "(Nat, Bool)"),
        ("sig g : Nat -> Nat def g x = x def f = g", "a -> a"),
        ("def f = letrec g = \\x. g (S x)", "Nat -> a"),
    ] {
        let all = claims(&format!("{DATA}{defs}"), |claim| &claim.stated);
        assert_eq!(all.last().unwrap(), &format!("f : {ty}"));
    }
}

/// A def that meets any simple type.
fn with_sig(sig: &str, part: fn(&Claim) -> &Law) -> String {
    let text =
        format!("{DATA}data Same = Same Nat private def g x = g x sig f : {sig} def f = g 0");
    claims(&text, part).remove(0).split_off("f : ".len())
}

#[test]
fn a_sig_means_what_it_says() {
    for (sig, ty) in [
        (
            "Nat^n -> Nat^m -> Nat^(m + 2 * n + 1 + m + 2)",
            "Nat^i -> Nat^j -> Nat^(2 * i + 2 * j + 3)",
        ),
        ("Nat^inf -> Nat^(n + inf) -> Nat^(0 * inf + 1)", "Nat -> Nat -> Nat^1"),
        ("List^n (Tree^2, y) -> x -> y", "List^i (Tree^2, a) -> b -> a"),
        ("() -> [] -> Node Leaf Tree", "Unit -> [] -> Node Leaf Tree"),
        ("{ 1 -> 0 | 2 -> 1 | 1 -> 0 }", "{ 1/2 -> 0 | 1/2 -> 1 }"),
        ("Same -> { 1 -> Same 0 | 3 -> Same }", "Same -> { 1/4 -> Same 0 | 3/4 -> Same^inf }"),
    ] {
        assert_eq!(with_sig(sig, |claim| &claim.stated), ty);
    }
}

#[test]
fn every_arrow_inside_an_argument_is_reusable() {
    for (sig, ty) in [
        ("a -> a -> a", "a -> a -> a"),
        ("(a -> a -> a) -> a", "!{a -> !{a -> a}} -> a"),
        ("((a -> a) -> a) -> a", "!{!{a -> a} -> a} -> a"),
        ("a -> (a -> a) -> a", "a -> !{a -> a} -> a"),
        ("(a, List (a -> a)) -> a", "(a, List !{a -> a}) -> a"),
        ("Box ((a -> a) -> a)", "Box (!{a -> a} -> a)"),
        ("{ 1 -> 0 -> 0 | 1 -> 1 -> 0 }", "{ 1/2 -> 0 -> 0 | 1/2 -> 1 -> 0 }"),
    ] {
        assert_eq!(with_sig(sig, |claim| &claim.law), ty);
    }
}

#[test]
fn types_print_as_they_are_written() {
    for ty in [
        "(Nat^(i - 1), Nat^(2 * i + j + 3))",
        "(Nat^0, Nat^(-1))",
        "(Nat[1..], Nat[1..2])",
        "(Nat^i[3..3], 3)",
        "(a -> b) -> List (Box^i a) -> { 1/3 -> True | 2/3 -> Unit -> a }",
        "Node (Node Leaf Tree) Tree^i",
        "<&{a, b} | !{a -> a} | <>>",
    ] {
        let (source, law) = notation::law(DATA, ty);
        assert_eq!(show::law(&law, &source.types), ty);
    }
    let (source, law) = notation::law(DATA, "Cons (a -> a) Nil");
    assert_eq!(show::law(&law, &source.types), "((a -> a) :: [])");
}

#[test]
fn letters_do_not_run_out_and_shared_types_do_not_explode() {
    let mut types = mast_syntax::read("").unwrap().types;
    let ninth = types.add(Type::Opaque(9));
    assert_eq!(show::law(&surely(ninth), &types), "b1");
    let huge = (0..64).fold(ninth, |ty, _| types.add(Type::Union(vec![ty, ty])));
    let shown = show::law(&surely(huge), &types);
    assert!(shown.ends_with('…') && shown.len() < 101_000);
}
