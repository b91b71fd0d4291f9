//! The types of the primitives hold every real result, and are no looser than documented.

use crate::notation::parse;
use mast_syntax::term::Op;
use mast_syntax::types::{BOOL, FALSE, Nat, TRUE, Type};
use mast_syntax::{Num, Size};
use mast_verify::kernel::arithmetic::{cut, greatest, operate, shift, uniform};

type Meaning = fn(i64, i64) -> i64;

const OPERATIONS: [(Op, Meaning); 11] = [
    (Op::Add, |n, m| n + m),
    (Op::Subtract, |n, m| (n - m).max(0)),
    (Op::Multiply, |n, m| n * m),
    (Op::Divide, |n, m| n.checked_div(m).unwrap_or(0)),
    (Op::Remainder, |n, m| n.checked_rem(m).unwrap_or(n)),
    (Op::Equal, |n, m| (n == m).into()),
    (Op::Unequal, |n, m| (n != m).into()),
    (Op::Less, |n, m| (n < m).into()),
    (Op::AtMost, |n, m| (n <= m).into()),
    (Op::Greater, |n, m| (n > m).into()),
    (Op::AtLeast, |n, m| (n >= m).into()),
];
const LARGEST: i64 = 7;

fn int(n: &Num) -> i64 {
    n.to_i64().unwrap()
}

/// `None` is ∞.
pub fn evaluate(size: &Size, valuation: [i64; 2]) -> Option<i64> {
    let terms = size.terms().iter().map(|(v, a)| int(a) * valuation[*v as usize]);
    size.0.as_ref().map(|form| int(&form.0) + terms.sum::<i64>())
}

pub fn holds(Nat(size, low, high): &Nat, n: i64, valuation: [i64; 2]) -> bool {
    evaluate(size, valuation).is_none_or(|size| n < size)
        && int(low) <= n
        && high.as_ref().is_none_or(|high| n <= int(high))
}

fn natural(notation: &str) -> Nat {
    parse(notation, |reader| reader.natural())
}

/// Every range up to 5, bounded or not, at four sizes.
fn small_types(variable: u32) -> Vec<Nat> {
    let constants = [2, 5].map(|c| Size::constant(Num::int(c)));
    let mut types = Vec::new();
    for size in constants.into_iter().chain([Size::INFINITE, Size::variable(variable, 1)]) {
        for low in 0..5 {
            let highs = (low..=5).map(|high| Some(Num::int(high))).chain([None]);
            types.extend(highs.map(|high| Nat(size.clone(), Num::int(low), high)));
        }
    }
    types
}

/// Sizes grow with their variables, so `n : Nat^(i+1)` is hardest at `i = n`.
fn values(nat: &Nat) -> Vec<i64> {
    (0..=LARGEST).filter(|n| holds(nat, *n, [*n, *n])).collect()
}

#[test]
fn every_result_lies_in_the_computed_type() {
    let with_values = |v| small_types(v).into_iter().map(|nat| (values(&nat), nat));
    let rights: Vec<_> = with_values(1).collect();
    for (ns, left) in with_values(0) {
        for (ms, right) in &rights {
            for (op, run) in OPERATIONS {
                let ty = operate(op, &left, right).unwrap();
                if let Type::Nat(Nat(size, low, high)) = &ty {
                    assert!(size.is_well_formed() && high.iter().all(|high| low <= high), "{ty:?}");
                }
                for (n, m) in ns.iter().flat_map(|n| ms.iter().map(move |m| (*n, *m))) {
                    let fits = match &ty {
                        Type::Nat(nat) => holds(nat, run(n, m), [n, m]),
                        Type::Shape(ctor, _) => *ctor == [FALSE, TRUE][run(n, m) as usize],
                        other => *other == Type::Data(BOOL, Vec::new(), Size::INFINITE),
                    };
                    assert!(fits, "{n} {op:?} {m}, from {left:?} and {right:?}, is not in {ty:?}");
                }
            }
        }
    }
}

#[test]
fn a_comparison_is_decided_whenever_the_ranges_decide_it() {
    let ranges = || small_types(0).into_iter().filter(|nat| nat.0 == Size::INFINITE);
    for (left, right) in ranges().flat_map(|left| ranges().map(move |right| (left.clone(), right)))
    {
        for (op, run) in &OPERATIONS[5..] {
            let (ns, ms) = (values(&left), values(&right));
            let same = ns.iter().all(|n| ms.iter().all(|m| run(*n, *m) == run(ns[0], ms[0])));
            let decided = matches!(operate(*op, &left, &right), Ok(Type::Shape(..)));
            assert_eq!(decided, same, "{left:?} {op:?} {right:?}");
        }
    }
}

#[test]
fn results_are_as_precise_as_documented() {
    for (left, op, right, expected) in [
        ("^i[1..2]", Op::Add, "^j[3..5]", "^(i+j-1)[4..7]"),
        ("^3", Op::Add, "^i", "^(i+2)"),
        ("^inf[1..2]", Op::Add, "^i", "^(i+2)[1..]"),
        ("^i[5..9]", Op::Subtract, "[2..3]", "^(i-2)[2..7]"),
        ("^i[1..]", Op::Subtract, "[4..]", "^(i-1)"),
        ("^i[1..]", Op::Multiply, "[3..3]", "^(3*i-2)[3..]"),
        ("[3..3]", Op::Multiply, "^i[1..2]", "^(3*i-2)[3..6]"),
        ("[0..0]", Op::Multiply, "", "^1"),
        ("^i", Op::Multiply, "^j", ""),
        ("^i[1..]", Op::Divide, "[2..2]", "^(i-1)"),
        ("^i[6..9]", Op::Divide, "[2..3]", "^(i-3)[2..4]"),
        ("^i[6..9]", Op::Divide, "[0..3]", "^i[0..9]"),
        ("", Op::Remainder, "^j[1..]", "^(j-1)"),
        ("^i", Op::Remainder, "[3..3]", "^i[0..2]"),
        ("^i[0..1]", Op::Remainder, "[1..9]", "^i[0..1]"),
        ("^i[2..9]", Op::Remainder, "^j", "^i[0..9]"),
        ("[7..8]", Op::Remainder, "[3..3]", "[1..2]"),
    ] {
        let computed = operate(op, &natural(left), &natural(right));
        assert_eq!(computed, Ok(Type::Nat(natural(expected))), "{left} {op:?} {right}");
    }
}

#[test]
fn the_greatest_value_and_a_shift() {
    for nat in small_types(0) {
        let (all, shifted) = (values(&nat), shift(&nat, &Num::int(3)).unwrap());
        if let Some(last) = all.last() {
            assert_eq!(greatest(&nat), Ok((*last < LARGEST).then(|| Num::int(*last))), "{nat:?}");
        }
        assert!((0..=LARGEST).all(|n| holds(&nat, n, [2, 0]) == holds(&shifted, n + 3, [2, 0])));
    }
}

#[test]
fn uniform_holds_every_draw() {
    for bound in small_types(0) {
        let [(weight, drawn)] = &uniform(&bound, &[]).unwrap()[..] else { panic!("{bound:?}") };
        assert_eq!(*weight, Num::ONE);
        for n in values(&bound) {
            assert!((0..n.max(1)).all(|draw| holds(drawn, draw, [n, 0])), "{bound:?}");
        }
    }
}

/// Each subset of `0..6`, in order.
fn all_cuts() -> impl Iterator<Item = Vec<Num>> {
    (0..1 << 6).map(|bits| (0..6).filter(|n| bits >> n & 1 == 1).map(Num::int).collect())
}

#[test]
fn each_range_of_uniform_has_its_exact_share() {
    for cuts in all_cuts().filter(|cuts| !cuts.contains(&Num::ZERO)) {
        let law = uniform(&natural("[6..6]"), &cuts).unwrap();
        assert_eq!(law.len(), cuts.len() + 1);
        assert_eq!(
            law.iter().flat_map(|(_, nat)| values(nat)).collect::<Vec<_>>(),
            [0, 1, 2, 3, 4, 5]
        );
        for (weight, nat) in law {
            assert_eq!(weight.times(&Num::int(6)), Ok(Num::int(values(&nat).len() as i64)));
        }
    }
}

#[test]
fn cuts_inside_a_range_partition_it_and_others_are_refused() {
    for nat in small_types(0) {
        for cuts in all_cuts() {
            let inside = |at: &Num| *at > nat.1 && nat.2.iter().all(|high| at <= high);
            let pieces = cut(&nat, &cuts).map(|pieces| pieces.iter().flat_map(values).collect());
            assert_eq!(
                pieces.ok(),
                cuts.iter().all(inside).then(|| values(&nat)),
                "{nat:?} {cuts:?}"
            );
        }
    }
}
