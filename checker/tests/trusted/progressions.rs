//! Residues, and the progressions that it gives: against enumeration, and against forgeries.

use crate::notation;
use crate::verdict::*;
use mast_syntax::limits::{self, Limit};
use mast_syntax::term::Op;
use mast_syntax::types::{Nat, Type};
use mast_syntax::{Families, Num};
use mast_verify::kernel::progressions::{operate, residues, shift, stepped};
use mast_verify::verdict::Rules;

const POSITIVE_LITERAL: &str = "only a positive literal's `uniform` has residues";
const MODULUS: &str = "a modulus is a natural above 1";
const PROGRESSION_FORM: &str = "a progression runs upward between naturals, by a step above 1";
const FORMAT_1: &str = "format 1 has no progressions and no rule Residues";

const PARITY: &str = "let(uniform mod 2 (lit), op(var, lit), op(var, lit))";

fn range(low: i64, high: i64) -> Nat {
    Nat::range(Num::int(low), Num::int(high)).unwrap()
}

fn values(ty: &Type) -> Vec<i64> {
    let (Nat(_, low, high), step) = stepped(ty).unwrap().unwrap();
    let [low, high, step] = [low, high.unwrap(), step].map(|n| n.to_i64().unwrap());
    (low..=high).step_by(step.max(1) as usize).collect()
}

/// Among them are literals, and progressions whose last member falls short of their end.
fn small_types() -> Vec<Type> {
    let mut all = Vec::new();
    for (low, length) in (0..7).flat_map(|low| [0, 1, 5, 13].map(|length| (low, length))) {
        all.push(Type::Nat(range(low, low + length)));
        let [low, high] = [low, low + length].map(Num::int);
        let stepping = |step| Type::Progression(low.clone(), Num::int(step), high.clone());
        all.extend([2, 3, 4, 6].into_iter().filter(|_| length > 0).map(stepping));
    }
    all
}

#[track_caller]
fn in_format_2(def: &str, proof: &str, expected: &str) {
    let text = format!("{DATA}private def {def}");
    edited(&text, proof, |certificate| certificate.symbolic = Some(Vec::new()), expected);
}

#[test]
fn each_operation_holds_all_its_results() {
    type Meaning = fn(i64, i64) -> i64;
    let meanings: [(Op, Meaning); 5] = [
        (Op::Add, |n, m| n + m),
        (Op::Subtract, |n, m| (n - m).max(0)),
        (Op::Multiply, |n, m| n * m),
        (Op::Divide, |n, m| n.checked_div(m).unwrap_or(0)),
        (Op::Remainder, |n, m| n.checked_rem(m).unwrap_or(n)),
    ];
    let all = small_types();
    for (left, right) in all.iter().flat_map(|left| all.iter().map(move |right| (left, right))) {
        let [n, m] = [left, right].map(|ty| stepped(ty).unwrap().unwrap());
        for (op, meaning) in meanings {
            let held = values(&operate(op, &n, &m).unwrap());
            for (a, others) in values(left).into_iter().map(|a| (a, values(right))) {
                let all_held = others.iter().all(|b| held.contains(&meaning(a, *b)));
                assert!(all_held, "{left:?} {op:?} {right:?}, from {a}");
            }
        }
        let moved: Vec<_> = values(left).into_iter().map(|a| a + 3).collect();
        assert_eq!(values(&shift(&n, &Num::int(3)).unwrap()), moved);
    }
}

#[test]
fn a_step_survives_where_it_can() {
    let n = stepped(&Type::Progression(Num::int(5), Num::int(6), Num::int(17))).unwrap().unwrap();
    let with = |op, k| values(&operate(op, &n, &(range(k, k), Num::ZERO)).unwrap());
    assert_eq!(with(Op::Add, 2), [7, 13, 19]);
    assert_eq!(with(Op::Subtract, 5), [0, 6, 12]);
    assert_eq!(with(Op::Multiply, 2), [10, 22, 34]);
    assert_eq!(with(Op::Divide, 3), [1, 3, 5]);
    assert_eq!(with(Op::Remainder, 3), [2]);
    assert_eq!(with(Op::Remainder, 4), [1, 3]);
}

#[test]
fn residues_part_a_draw_and_weigh_each_part_by_its_members() {
    for (count, modulus) in (1..14).flat_map(|count| (2..6).map(move |modulus| (count, modulus))) {
        for cuts in (1..count).map(|cut| vec![Num::int(cut)]).chain([Vec::new()]) {
            let mut seen = Vec::new();
            for (p, ty) in residues(&range(count, count), &cuts, &Num::int(modulus)).unwrap() {
                let members = values(&ty);
                assert_eq!(p.times(&Num::int(count)), Ok(Num::int(members.len() as i64)));
                seen.extend(members);
            }
            seen.sort();
            assert_eq!(seen, Vec::from_iter(0..count));
        }
    }
}

#[test]
fn a_huge_modulus_runs_out_of_work() {
    let word = 1 << 32;
    let law = limits::with_work(10_000, || residues(&range(word, word), &[], &Num::int(word)));
    assert_eq!(law.unwrap_err(), Limit::Work.into());
}

#[test]
fn the_parity_of_a_word_is_fair_only_if_its_values_are_evenly_many() {
    let fair = format!("f(Unit) -> {{ 1/2 -> 0 | 1/2 -> 1 }} = {PARITY}");
    in_format_2("f u = uniform 4294967296 % 2", &fair, OK);
    in_format_2("f u = uniform 4294967297 % 2", &fair, RESULT);
    // The remainder is not decided by a step that the divisor does not divide.
    in_format_2("f u = uniform 4294967296 % 4", &fair, RESULT);
}

#[test]
fn residues_need_a_positive_literal_a_modulus_and_cuts_inside() {
    let proof = |rule: &str| format!("f(Nat[4..6]) -> Nat = uniform {rule} : Nat");
    in_format_2("f n = uniform 6", &proof("at 5 mod 2 (lit)"), OK);
    in_format_2("f n = uniform n", &proof("mod 2 (var)"), POSITIVE_LITERAL);
    in_format_2("f n = uniform 0", &proof("mod 2 (lit)"), POSITIVE_LITERAL);
    for modulus in ["1", "0", "-2", "5/2"] {
        in_format_2("f n = uniform 6", &proof(&format!("mod {modulus} (lit)")), MODULUS);
    }
    in_format_2("f n = uniform 6", &proof("at 6 mod 2 (lit)"), CUTS);
    in_format_2("f n = n + 1", "f(Nat) -> Nat = uniform mod 2 (var)", RIGHT_RULE);
}

#[test]
fn a_progression_is_well_formed() {
    for parts in ["-1, 2, 5", "1/2, 2, 5", "0, 5/2, 5", "0, 1, 5", "0, 2, 9/2", "4, 2, 4"] {
        in_format_2("f n = 0", &format!("f(Every({parts})) -> Nat = _"), PROGRESSION_FORM);
    }
}

#[test]
fn a_progression_is_below_its_range_and_above_nothing_else() {
    let from = |small, large| format!("f({small}) -> {large} = var : {large}");
    in_format_2("f n = n", &from("Every(1, 2, 5)", "Nat[1..5]"), OK);
    in_format_2("f n = n", &from("Every(1, 2, 5)", "Nat[1..4]"), RANGE);
    in_format_2("f n = n", &from("Every(1, 2, 5)", "Nat[2..5]"), RANGE);
    in_format_2("f n = n", &from("Nat[1..5]", "Every(1, 2, 5)"), FORM);
    in_format_2("f n = n", &from("Every(0, 2, 6)", "Every(0, 3, 6)"), FORM);
}

#[test]
fn a_match_on_a_progression_needs_each_arm_of_its_range() {
    let def = "f n = match n { 3 -> 0 | _ -> 1 }";
    in_format_2(def, "f(Every(1, 2, 5)) -> Nat = case(_, _, _)", OK);
    in_format_2(def, "f(Every(1, 2, 5)) -> Nat = case(_, _)", PREMISES);
}

#[test]
fn only_format_2_has_either_and_the_typing_rules_of_format_1_exclude_them() {
    for (text, proof) in [
        ("def f = uniform 2", "f() -> Nat = uniform mod 2 (lit) : Nat"),
        ("def f = 0 private def g n = 0", "g(Every(0, 2, 4)) -> Nat = _; f() -> Nat = _"),
    ] {
        claimed(text, proof, FORMAT_1);
    }
    let text = "def f = uniform 2";
    let mut certificate = notation::certificate(text, "f() -> Nat = uniform mod 2 (lit) : Nat");
    certificate.symbolic = Some(Vec::new());
    let families = run(text, &certificate).unwrap()[0];
    assert!(families.meets(Families::RESIDUES) && Rules::All.allow(families));
    assert!(!Rules::Typing.allow(families) && !Rules::Core.allow(families));
}
