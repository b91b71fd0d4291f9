//! The typing rules compute only on naturals, so no negative number may get a natural's type.

use crate::notation;
use crate::verdict::*;
use mast_cert::Rule;
use mast_syntax::types::Type;
use mast_verify::kernel::{self, Premise};

const NO_INTEGERS: &str = "no term or type of a derivation is an `Int`";

#[test]
fn a_difference_of_integers_does_not_stop_at_zero() {
    let text = "data Z = Z Int  private def f u = Z (2 - 3)";
    claimed(text, "f(a) -> Z = let(op(lit, lit), build(var))", NO_INTEGERS);
}

#[test]
fn no_rule_converts() {
    for body in ["int 3", "nat 3", "abs 3", "-3"] {
        let text = format!("private def f u = {body}");
        for proof in ["f(a) -> Nat = succ(lit)", "f(a) -> 3 = shift(lit)", "f(a) -> 3 = lit"] {
            claimed(&text, proof, NO_INTEGERS);
        }
        let as_draw = |it: &mut mast_cert::Certificate| it.steps[1].1 = Rule::Uniform(0, vec![]);
        edited(&text, "f(a) -> Nat = succ(lit)", as_draw, NO_INTEGERS);
    }
}

#[test]
fn a_lemma_about_naturals_is_no_proof_about_integers() {
    let text = "sig f : Int -> Int  def f z = z + 1";
    claimed(text, "f(Nat) -> Nat = succ(var)", FORM);
}

#[test]
fn a_field_of_type_int_is_no_natural() {
    let data = "data Z = Z Int  private def f w = match w { Z z -> ";
    claimed(&format!("{data} z + 1 }}"), "f(Z) -> Nat = case(_, succ(var))", NATURAL);
    claimed(&format!("{data} z }}"), "f(Z) -> Nat = case(_, var : Nat)", FORM);
    claimed(&format!("{data} z }}"), "f(Z) -> Nat = case(_, split z at 1 (var, var))", PATH);
    claimed(&format!("{data} match z {{ 0 -> 0 | _ -> 1 }} }}"), "f(Z) -> Nat = _", PATTERN);
}

#[test]
fn no_certificate_holds_the_type() {
    let mut certificate = notation::certificate("def f = 0", "f() -> Nat = _");
    certificate.types.push(Type::Int);
    assert!(mast_cert::decode(&mast_cert::encode(&certificate)).unwrap_err().contains("`Int`"));
    let stored = kernel::store(&certificate.types, &mut Default::default());
    assert_eq!(stored, Err(Premise::NoIntegers.into()));
}
