//! A condition on a def's arguments under which it is certified to end.

use super::case::Case;
use super::diagnostic::Help;
use super::places;
use super::trial::{Input, Trial, compare};
use crate::question::{self, Call, Question};
use mast_syntax::limits;
use mast_syntax::simple::Head;
use mast_syntax::term::Op;
use mast_syntax::types::LIST;
use std::cmp::Reverse;

/// For one condition, and for all.
const WORK: [u64; 2] = [900_000, 3_500_000];
const MOST_ATTEMPTS: usize = 8;
const MOST_VARIABLES: usize = 6;

/// A condition, with a bit for each trial input that it admits.
struct Condition {
    text: String,
    admitted: Bits,
    parts: usize,
}

type Bits = [u128; 2];

fn bits(inputs: &[Input], holds: impl Fn(&Input) -> bool) -> Bits {
    let mut bits = [0; 2];
    for (n, _) in inputs.iter().take(256).enumerate().filter(|(_, it)| holds(it)) {
        bits[n / 128] |= 1 << (n % 128);
    }
    bits
}

fn both(a: Bits, b: Bits) -> Bits {
    [a[0] & b[0], a[1] & b[1]]
}

fn count(bits: Bits) -> u32 {
    bits[0].count_ones() + bits[1].count_ones()
}

/// Of the conditions that rule out every input seen to hang, those that admit most are tried first.
pub fn find(case: &Case, trial: &Trial) -> Option<Help> {
    let (claim, program) = (case.of_def()?, &case.source.program);
    let (call, names) = (Call::of_def(case.text, case.source, claim.def)?, quantities(case)?);
    let hanging = bits(&trial.inputs, |it| it.runs.unfinished > 0);
    let mut atoms = comparisons(&names, trial);
    // One that rules out most of the inputs that ended would be of little use.
    let ended = trial.inputs.len() as u32 - count(hanging);
    let is_useful = |admitted| count(admitted) > 1 && 2 * count(admitted) >= ended;
    atoms.retain(|it| is_useful(it.admitted) && both(it.admitted, hanging) != hanging);
    let (mut all, mut partial): (Vec<_>, Vec<_>) =
        atoms.into_iter().partition(|it| count(both(it.admitted, hanging)) == 0);
    // With another condition, an exception would only fit the trial.
    partial.retain(|it| !it.text.contains("!="));
    for (n, a) in partial.iter().enumerate() {
        for b in &partial[..n] {
            let admitted = both(a.admitted, b.admitted);
            if is_useful(admitted) && count(both(admitted, hanging)) == 0 {
                all.push(Condition {
                    text: format!("{} && {}", b.text, a.text),
                    admitted,
                    parts: 2,
                });
            }
        }
    }
    all.sort_by_key(|it| (Reverse(count(it.admitted)), it.parts));
    all.dedup_by_key(|it| it.admitted);
    // A simple condition that is a little too strong is easier to prove than the exact one.
    let simple = all.iter().filter(|it| it.parts == 1).take(MOST_ATTEMPTS / 2);
    let mut tried: Vec<_> =
        all.iter().filter(|it| it.parts > 1).take(MOST_ATTEMPTS / 2).chain(simple).collect();
    tried.sort_by_key(|it| (Reverse(count(it.admitted)), it.parts));
    let line = |it: &Condition| format!("{} if {}", call.ending(), it.text);
    let is_proved = |it: &&Condition| {
        Question::new(case.text, &line(it)).is_some_and(|it| it.prove(WORK[0], || ()).is_some())
    };
    let found = limits::with_work(WORK[1], || tried.into_iter().find(is_proved))?;
    let message = format!("`{}` is proved to end if `{}`", call.text, found.text);
    // A sig would still claim the rest.
    if claim.sig.is_some() {
        return Some(Help::saying(message));
    }
    let def = places::def_of(program, claim.def);
    let edits = vec![
        places::making_private(case.text, program, def)?,
        places::adding_below(case.text, program, def, &line(found))?,
    ];
    Some(Help { message: message + "; to claim only that, make the def private", edits })
}

/// The numbers and lengths among the parameters: the place of each, and how a precondition writes it.
fn quantities(case: &Case) -> Option<Vec<(usize, String)>> {
    let (source, def) = (case.source, case.function());
    let names = question::variables(case.text, source, def)?.into_iter().enumerate();
    let all =
        names.zip(&source.program.member(def).parameters).filter_map(
            |((n, name), var)| match source.simple.view(source.simple.of_var[*var as usize]).0 {
                Head::Nat | Head::Int => Some((n, name)),
                Head::Data(LIST) => Some((n, format!("length {name}"))),
                _ => None,
            },
        );
    Some(all.take(MOST_VARIABLES).collect())
}

fn comparisons(quantities: &[(usize, String)], trial: &Trial) -> Vec<Condition> {
    let mut all = Vec::new();
    let mut add = |text: String, op: Op, left: usize, right: &dyn Fn(&Input) -> Option<i64>| {
        let holds = |it: &Input| compare(op, &(*it.measures.get(left)?)?, &right(it)?);
        all.push(Condition {
            text,
            admitted: bits(&trial.inputs, |it| holds(it) == Some(true)),
            parts: 1,
        });
    };
    for (left, name) in quantities {
        for n in &trial.numbers {
            add(format!("{name} >= {n}"), Op::AtLeast, *left, &|_| Some(*n));
        }
        // That a def ends at 0 and 1 alone is of no use.
        for n in trial.numbers.iter().rev().filter(|n| **n > 1) {
            add(format!("{name} <= {n}"), Op::AtMost, *left, &|_| Some(*n));
        }
        for n in &trial.numbers {
            add(format!("{name} != {n}"), Op::Unequal, *left, &|_| Some(*n));
        }
        for (right, other) in quantities.iter().filter(|it| it.0 != *left) {
            let value = |it: &Input| *it.measures.get(*right)?;
            add(format!("{name} <= {other}"), Op::AtMost, *left, &value);
            add(format!("{name} < {other}"), Op::Less, *left, &value);
        }
    }
    all
}
