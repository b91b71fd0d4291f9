//! Match coverage, against trying every small value.

use mast_syntax::term::{Pattern, PatternId, Program, Term};
use mast_syntax::types::{CONS, CtorId, NIL, Types};

#[derive(Clone, Debug)]
pub enum Value {
    Number(i64),
    Built(CtorId, Vec<Value>),
}

/// Each pair of a number below 5 and a list of up to three numbers below 4.
pub fn small_values(types: &Types) -> Vec<Value> {
    let pair = types.ctors.iter().position(|ctor| ctor.name.is_empty() && ctor.fields.len() == 2);
    let before = |ctor, count, tails: &[Value]| -> Vec<Value> {
        let join = |n| {
            tails.iter().map(move |tail| Value::Built(ctor, vec![Value::Number(n), tail.clone()]))
        };
        (0..count).flat_map(join).collect()
    };
    let nil = vec![Value::Built(NIL, Vec::new())];
    let lists =
        (0..3).fold(nil.clone(), |tails, _| [nil.clone(), before(CONS, 4, &tails)].concat());
    before(pair.unwrap() as CtorId, 5, &lists)
}

/// Adds to `parts` what the pattern's variables stand for.
pub fn matches(program: &Program, id: PatternId, value: &Value, parts: &mut Vec<Value>) -> bool {
    match (program.pattern(id), value) {
        (Pattern::Bind(_), _) => {
            parts.push(value.clone());
            true
        }
        (Pattern::Numeral(n), Value::Number(m)) => n.to_i64() == Some(*m),
        (Pattern::Succ(inner), Value::Number(m)) => {
            *m > 0 && matches(program, *inner, &Value::Number(m - 1), parts)
        }
        (Pattern::Construct(wanted, patterns), Value::Built(ctor, fields)) => {
            wanted == ctor
                && patterns.iter().zip(fields).all(|(p, v)| matches(program, *p, v, parts))
        }
        _ => unreachable!("patterns are simply typed"),
    }
}

#[test]
fn a_match_is_accepted_exactly_when_every_value_fits_an_arm() {
    const NUMBERS: [&str; 9] = ["_", "_", "0", "0", "1", "S _", "S 0", "S 1", "S (S _)"];
    const LISTS: [&str; 9] =
        ["_", "_", "[]", "[]", "_ :: _", "[_]", "0 :: _", "S _ :: _", "_ :: _ :: _"];
    let mut seed = 1u64;
    let mut pick = |count: usize| {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (seed >> 33) as usize % count
    };
    let mut verdicts = [0, 0];
    for _ in 0..600 {
        let arm = |_| format!("| ({}, {}) -> 0", NUMBERS[pick(9)], LISTS[pick(9)]);
        let arms: String = (0..7).map(arm).collect();
        let padded =
            mast_syntax::read(&format!("def f p = match p {{ {arms} | _ -> 0 }}")).unwrap();
        let Some(Term::Match(_, lowered, _)) = padded.program.terms.last() else { unreachable!() };
        let covered = small_values(&padded.types).iter().all(|value| {
            lowered[..7].iter().any(|arm| matches(&padded.program, arm.0, value, &mut Vec::new()))
        });
        let accepted = mast_syntax::read(&format!("def f p = match p {{ {arms} }}")).is_ok();
        assert_eq!(accepted, covered, "{arms}");
        verdicts[usize::from(covered)] += 1;
    }
    assert!(verdicts.iter().all(|count| *count > 100), "{verdicts:?}");
}

#[test]
fn the_error_shows_a_value_that_is_missed() {
    for (arms, missed) in [
        ("S n -> 0", "0"),
        ("0 -> 0 | 1 -> 0 | S (S (S n)) -> 0", "2"),
        ("True -> 0", "False"),
        ("[] -> 0", "(_ :: _)"),
        ("[] -> 0 | 0 :: _ -> 0", "(1 :: _)"),
        ("(_, True) -> 0", "(_, False)"),
        ("(0, _) -> 0 | (_, True) -> 0", "(1, False)"),
        ("Leaf -> 0 | Node Leaf _ -> 0", "(Node (Node _ _) _)"),
    ] {
        let text = format!("data Tree = Leaf | Node Tree Tree def f x = match x {{ {arms} }}");
        let message = mast_syntax::read(&text).err().unwrap().message;
        assert_eq!(message, format!("the patterns do not cover `{missed}`"));
    }
}
