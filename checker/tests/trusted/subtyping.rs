//! The order on types and laws, and the table of types.

use crate::verdict::*;
use mast_cert::Certificate;
use mast_syntax::Size;
use mast_syntax::types::{LIST, NIL, TRUE, Ty, Type};

/// Compares two results of a function, so that neither proves a floor. `large` may end in choices.
#[track_caller]
fn below(small: &str, large: &str, expected: &str) {
    let result = large.split(" by ").next().unwrap();
    derived("f g = g 0", &format!("f(Nat -> {small}) -> {result} = _ : {large}"), expected);
}

#[test]
fn sizes() {
    for (small, large, expected) in [
        ("i", "i+1", OK),
        ("i+1", "i", SIZE),
        ("i", "inf", OK),
        ("inf", "i+1000", SIZE),
        ("i", "j", SIZE),
        ("i", "i+j", OK),
        ("i+j", "2*i+9", SIZE),
        ("i", "2*i", OK),
        ("2*i", "i+9", SIZE),
        ("i", "2*i-1", SIZE),
        ("3", "i+3", OK),
        ("i", "9", SIZE),
    ] {
        below(&format!("Nat^({small})"), &format!("Nat^({large})"), expected);
        below(&format!("Tree^({small})"), &format!("Tree^({large})"), expected);
    }
    derived("f x = x", "f(Nat^i) -> Nat^(2*i-1) = _ : Nat^(2*i-1)", OK);
    derived("f x = x", "f(Nat^i) -> Nat^(2*i-2) = _ : Nat^(2*i-2)", SIZE);
    derived("f x y = x", "f(Nat^i, Nat^j[9..]) -> Nat^j = _ : Nat^j", SIZE);
}

#[test]
fn ranges() {
    below("Nat[2..4]", "Nat[2..5]", OK);
    below("Nat[2..4]", "Nat[1..4]", OK);
    below("Nat[2..4]", "Nat[3..4]", RANGE);
    below("Nat[2..4]", "Nat^inf[2..3]", RANGE);
    below("Nat[2..]", "Nat^inf[2..9]", RANGE);
    below("Nat^5", "Nat[0..4]", OK);
    below("Nat^5", "Nat^inf[0..3]", RANGE);
    below("Nat^5[0..9]", "Nat[0..4]", OK);
    below("Nat^(i+1)", "Nat^inf[0..9]", RANGE);
    below("Nat^i[0..4]", "Nat^5", OK);
    below("Nat^i[0..4]", "Nat^4", SIZE);
    below("Nat^i[0..4]", "Nat^i", OK);
}

#[test]
fn arrows() {
    below("Nat -> Nat^i", "Nat^i -> Nat", OK);
    below("Nat^i -> Nat", "Nat -> Nat", SIZE);
    below("Nat -> Nat", "Nat -> Nat^i", SIZE);
    below("(Nat^i -> a) -> a", "(Nat -> a) -> a", OK);
    below("(Nat -> a) -> a", "(Nat^i -> a) -> a", SIZE);
    below("a -> a", "Nat", FORM);
    below("a", "b", FORM);
    below("Nat", "a", FORM);
}

#[test]
fn shapes_and_data() {
    below("(0, 1)", "(Nat, Nat^2)", OK);
    below("(0, 1)", "(Nat, Nat^1)", SIZE);
    below("(1, 0)", "(Nat^1, Nat)", SIZE);
    below("True", "False", FORM);
    below("True", "Bool", OK);
    below("Bool", "True", FORM);
    below("True", "Tree", FORM);
    below("Bool", "Tree", FORM);
    below("Leaf", "Tree^1", OK);
    below("Leaf", "Tree^0", CTOR_SIZE);
    below("Leaf", "Tree^i", CTOR_SIZE);
    below("Node Leaf Leaf", "Tree^2", OK);
    below("Node Leaf Leaf", "Tree^1", CTOR_SIZE);
    below("Node Tree^i Leaf", "Tree^(i+2)", OK);
    below("Node Tree^i Tree^(i+1)", "Tree^(i+1)", SIZE);
    below("Cons Tree (List^i Tree)", "List^(i+1) Tree", OK);
    below("Cons Nat Nil", "List Nat^i", SIZE);
    below("List^i Nat^j", "List Nat", OK);
    below("List Nat", "List Nat^j", SIZE);
}

#[test]
fn unions() {
    below("<0 | 1>", "Nat^2", OK);
    below("<0 | 2>", "Nat^2", SIZE);
    below("<2 | 0>", "Nat^2", SIZE);
    below("<>", "a", OK);
    below("a", "<>", CHOICE);
    below("1", "<0 | 1> by 1", OK);
    below("1", "<0 | 1> by 0", RANGE);
    below("1", "<0 | 1> by 2", CHOICE);
    below("1", "<0 | 1>", CHOICE);
    below("1", "<0 | 1> by 1 1", LEFT_OVER);
    below("1", "<1> by 0", LEFT_OVER);
    below("<0 | 1>", "<1 | 0> by 1 0", OK);
}

#[test]
fn meets_and_reusable_types() {
    below("!{a -> a, b -> b}", "b -> b by 1", OK);
    below("!{a -> a, b -> b}", "b -> b by 0", FORM);
    below("!{a -> a, b -> b}", "!{b -> b, a -> a} by 1 0", OK);
    below("!{a -> a}", "!{a -> a, b -> b}", FORM);
    below("!{a -> a, b -> b}", "&{b -> b, a -> a} by 1 0", OK);
    below("&{a -> a, b -> b}", "a -> a by 0", OK);
    below("&{a -> a}", "!{a -> a}", FORM);
    below("a -> a", "!{a -> a}", FORM);
    below("a -> a", "!{}", FORM);
    below("a -> a", "&{a -> a, b -> b}", FORM);
    below("!{}", "a -> a", CHOICE);
    below("&{}", "a -> a", CHOICE);
    below("!{}", "!{a -> a}", CHOICE);
}

#[test]
fn laws() {
    let die = "{ 1/4 -> 0 | 1/4 -> 1 | 1/2 -> 2 }";
    below(die, "Nat^3", OK);
    below(die, "Nat^2", SIZE);
    below(die, "{ 1/2 -> 2 | 1/2 -> Nat^2 } by 1 1 0", OK);
    below(die, "{ 1/2 -> Nat | 1/2 -> Nat } by 1 0 0", ROOM);
    below(die, "{ 1/2 -> 2 | 1/2 -> Nat^2 } by 0 0 1", RANGE);
    below(die, "{ 1/2 -> 2 | 1/2 -> Nat^2 } by 1 1", CHOICE);
    below(die, "{ 1/2 -> Nat | 1 -> Nat } by 1 1 1", TOTAL_WEIGHT);
    below(die, "{ 1 -> Nat | 0 -> a } by 0 0 0", POSITIVE_WEIGHT);
    derived("f = 0", "f() -> Nat = _ : { 2 -> Nat } : Nat", TOTAL_WEIGHT);
    below(&format!("a -> {die}"), "a -> { 1/2 -> Nat | 1/2 -> 2 } by 0 0 1", OK);
    below(&format!("a -> {die}"), "a -> { 1/4 -> Nat | 3/4 -> Nat } by 0 0 1", ROOM);
}

#[test]
fn each_type_in_the_table_is_well_formed() {
    for (ty, expected) in [
        ("Nat^(2*i+j-3)[4..4]", OK),
        ("Nat^(1/2)", SIZE_FORM),
        ("Nat^(j+i)", SIZE_FORM),
        ("Nat^(i+i)", SIZE_FORM),
        ("Nat^(0*i)", SIZE_FORM),
        ("Nat^(-1*i)", SIZE_FORM),
        ("Tree^(1/2*i)", SIZE_FORM),
        ("Nat[3..2]", RANGE_FORM),
        ("Nat[-1..]", RANGE_FORM),
        ("Nat[1/2..]", RANGE_FORM),
        ("Nat^inf[0..3/2]", RANGE_FORM),
        ("a -> { 1/2 -> a }", TOTAL_WEIGHT),
        ("a -> {}", TOTAL_WEIGHT),
        ("a -> { 2 -> a | -1 -> b }", POSITIVE_WEIGHT),
    ] {
        derived("f x = 0", &format!("f({ty}) -> Nat = _"), expected);
    }
}

#[test]
fn the_table_refers_only_to_what_exists() {
    for (ty, expected) in [
        (Type::Union(vec![Ty(1)]), OK),
        (Type::Union(vec![Ty(2)]), EARLIER_TYPE),
        (Type::Arrow(Ty(u32::MAX), Vec::new()), EARLIER_TYPE),
        (Type::Data(LIST, vec![], Size::INFINITE), DATA_DECLARED),
        (Type::Data(LIST, vec![Ty(0); 2], Size::INFINITE), DATA_DECLARED),
        (Type::Data(2, vec![], Size::INFINITE), DATA_DECLARED),
        (Type::Shape(TRUE, vec![Ty(0)]), CTOR_DECLARED),
        (Type::Shape(NIL + 1, vec![Ty(0)]), CTOR_DECLARED),
        (Type::Shape(4, vec![]), CTOR_DECLARED),
    ] {
        edited("def f x = x", "f(a) -> a = _", |c| c.types.push(ty), expected);
    }
    let unlisted = |c: &mut Certificate| c.lemmas[0].2[0].3[0].1 = Ty(2);
    edited("def f x = x", "f(a) -> a = _", unlisted, IN_TABLE);
}
