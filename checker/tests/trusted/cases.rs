//! Taking types apart, against the values themselves.

use crate::arithmetic::{evaluate, holds};
use crate::coverage::{Value, matches, small_values};
use crate::notation;
use crate::verdict::*;
use mast_syntax::term::Term;
use mast_syntax::types::{Ty, Type, Types, surely};
use mast_syntax::{Num, Source};
use mast_verify::kernel::cases::{Fit, fit, split};
use mast_verify::show;

const FIRST: [&str; 7] = ["Nat", "Nat^i", "Nat^(i+2)[1..]", "0", "2", "Nat[0..1]", "Nat^inf[2..3]"];
const SECOND: [&str; 6] = [
    "List Nat",
    "List^i Nat^2",
    "Nil",
    "Cons 1 Nil",
    "Cons Nat (List^i Nat)",
    "Cons Nat[1..] (Cons Nat Nil)",
];

fn length(list: &[Value]) -> i64 {
    match list {
        [_, Value::Built(_, rest)] => 1 + length(rest),
        _ => 0,
    }
}

/// With `i = 2`. The only data type here is `List`.
fn has_type(value: &Value, ty: Ty, types: &Types) -> bool {
    match (value, &*types.get(ty)) {
        (Value::Number(n), Type::Nat(nat)) => holds(nat, *n, [2, 0]),
        (Value::Built(ctor, fields), Type::Shape(wanted, parts)) => {
            ctor == wanted && fields.iter().zip(parts).all(|(v, ty)| has_type(v, *ty, types))
        }
        (Value::Built(_, fields), Type::Data(_, item, size)) => {
            evaluate(size, [2, 0]).is_none_or(|size| length(fields) < size)
                && fields.iter().zip([item[0], ty]).all(|(v, ty)| has_type(v, ty, types))
        }
        _ => false,
    }
}

fn each_pair_type(text: &str, check: impl Fn(&mut Source, Ty, &[Value])) {
    for (first, second) in FIRST.iter().flat_map(|first| SECOND.map(|second| (first, second))) {
        let (mut source, law) = notation::law(text, &format!("({first}, {second})"));
        let mut values = small_values(&source.types);
        values.retain(|value| has_type(value, law[0].1, &source.types));
        assert!(!values.is_empty());
        check(&mut source, law[0].1, &values);
    }
}

#[test]
fn a_fit_is_true_of_every_value_and_so_are_the_types_it_binds() {
    let mut text = String::from("def f p = match p {");
    for number in ["n", "0", "1", "2", "3", "S n", "S 0", "S (S n)"] {
        for list in ["l", "[]", "x :: l", "[x]", "0 :: l", "S x :: y :: l"] {
            text += &format!("| ({number}, {list}) -> 0");
        }
    }
    each_pair_type(&(text + "}"), |Source { program, types, .. }, ty, values| {
        let Some(Term::Match(_, arms, _)) = program.terms.last() else { unreachable!() };
        for (pattern, _) in arms {
            let mut bound = Vec::new();
            let fits = fit(program, *pattern, ty, types, &mut bound).unwrap();
            for value in values {
                let mut parts = Vec::new();
                let matched = matches(program, *pattern, value, &mut parts);
                assert_ne!(fits, if matched { Fit::None } else { Fit::All }, "{value:?}");
                if matched {
                    assert_eq!(parts.len(), bound.len());
                    assert!(parts.iter().zip(&bound).all(|(v, (_, ty))| has_type(v, *ty, types)));
                }
            }
        }
    });
}

#[test]
fn each_value_lies_in_exactly_one_part_of_a_split() {
    each_pair_type(DATA, |Source { types, .. }, ty, values| {
        for path in [&[0][..], &[1], &[1, 0], &[1, 1]] {
            for cuts in [vec![], vec![Num::ONE], vec![Num::int(2), Num::int(3)]] {
                let Ok(parts) = split(ty, path, &cuts, types) else { continue };
                for value in values {
                    let homes = parts.iter().filter(|part| has_type(value, **part, types));
                    assert_eq!(homes.count(), 1, "{value:?} {path:?} {cuts:?}");
                }
            }
        }
    });
}

#[test]
fn the_parts_of_a_split() {
    for (ty, path, cuts, expected) in [
        ("Nat^i", &[][..], &[2][..], "Nat^i[0..1] | Nat^i[2..]"),
        ("Tree^i", &[], &[], "Leaf | Node Tree^(i - 1) Tree^(i - 1)"),
        ("Box^i Tree", &[], &[], "Wrap Tree"),
        ("<0 | Bool>", &[], &[], "0 | Bool"),
        ("(a, Wrap Bool)", &[1, 0], &[], "(a, Wrap False) | (a, Wrap True)"),
        ("(Nat, a)", &[0], &[1], "(0, a) | (Nat[1..], a)"),
        ("(Bool, a)", &[0], &[1], NO_CUTS),
        ("<Nat>", &[], &[1], NO_CUTS),
        ("(Nat, a)", &[], &[], PATH),
        ("(Nat, a)", &[2], &[], PATH),
        ("Nat", &[0], &[], PATH),
        ("Box Nat", &[0], &[], PATH),
        ("<Wrap Nat>", &[0], &[], PATH),
        ("&{Bool}", &[], &[], PATH),
    ] {
        let (Source { mut types, .. }, law) = notation::law(DATA, ty);
        let cuts: Vec<_> = cuts.iter().copied().map(Num::int).collect();
        let shown = match split(law[0].1, path, &cuts, &mut types) {
            Ok(parts) => parts.into_iter().map(|part| show::law(&surely(part), &types)).collect(),
            refused => vec![outcome(refused).to_owned()],
        };
        assert_eq!(shown.join(" | "), expected);
    }
}

#[test]
fn a_pattern_tests_only_its_own_kind_of_type() {
    for ty in ["Bool", "Nat", "a", "<Tree>", "!{Tree}"] {
        derived("f t = match t { Leaf -> 0 | _ -> 1 }", &format!("f({ty}) -> Nat = _"), PATTERN);
    }
}

#[test]
fn only_recursive_fields_shrink() {
    let def = "f t = match t { Step e others n -> (e, others) }
        data Even = Then Odd and Odd = Step Even (List Odd) Nat";
    derived(def, "f(Odd^(i+1)) -> (Even^i, List Odd) = _", OK);
    let def = "f t = match t { Over x -> x } data Later = Over Tree";
    derived(def, "f(Later^i) -> Tree = _", OK);
    let def = "f l = match l { [] -> Leaf | t :: _ -> t }";
    derived(def, "f(List^i Tree) -> Tree = case(_, _ : Tree, _)", OK);
}
