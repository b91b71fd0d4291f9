//! A call that the kernel accepts may never return.

use super::places;
use super::trial::{Input, Trial};
use crate::question::Question;
use mast_cert::symbolic::{Form, StateId, Symbolic};
use mast_syntax::term::{GroupId, TermId};
use mast_syntax::{Num, limits};
use num_bigint::BigInt;
use num_integer::Integer;
use std::collections::BTreeSet;

/// For the first call, for each later one, and for all together.
const WORK: [u64; 3] = [4_000_000, 1_200_000, 5_500_000];
/// For a claim with one input, where no other call and no precondition is left to try.
const SOLE_WORK: u64 = 14_000_000;
/// For a call whose trial runs all ended: it may still hang rarely.
const UNLIKELY_WORK: u64 = 700_000;
const MOST_ATTEMPTS: usize = 8;
const PLACES: std::ops::RangeInclusive<usize> = 4..=12;

pub struct Counterexample {
    /// In source syntax.
    pub call: String,
    /// A bound below 1 on its chance of ending.
    pub chance: Num,
    /// Where the proof has it go on for ever.
    pub recursion: Option<GroupId>,
}

pub fn find(text: &str, trial: &Trial) -> Option<Counterexample> {
    let share = |input: &&Input| 1_000 * input.runs.unfinished / input.runs.all.max(1);
    // The simplest; then the one that fares worst, as the others may only be slow.
    let worst = trial.suspects().rev().max_by_key(share);
    let mut calls: Vec<&str> = Vec::new();
    for input in trial.suspects().take(1).chain(worst).chain(trial.suspects().take(MOST_ATTEMPTS)) {
        if !calls.contains(&&input.call[..]) {
            calls.push(&input.call);
        }
    }
    if let ([call], 1) = (&calls[..], trial.inputs.len()) {
        return certify(text, call, SOLE_WORK);
    }
    let unlikely = trial.inputs.iter().filter(|_| calls.is_empty());
    let unlikely = unlikely.clone().take(2).chain(unlikely.skip(2).last());
    let likely = calls.iter().enumerate().map(|(n, call)| (*call, WORK[n.min(1)]));
    let mut all = likely.chain(unlikely.map(|input| (&input.call[..], UNLIKELY_WORK)));
    limits::with_work(WORK[2], || all.find_map(|(call, work)| certify(text, call, work)))
}

fn certify(text: &str, call: &str, work: u64) -> Option<Counterexample> {
    let question = Question::new(text, &format!("@diverges {call}"))?;
    let (proved, part) = question.prove(work, || ())?;
    let (chance, program) = (proved.bound?.as_constant()?, &question.source.program);
    // A claim comes last, so the source's own groups keep their numbers.
    let recursion = places::recursion_around(program, origin(&part));
    Some(Counterexample { call: call.into(), chance, recursion })
}

/// The terms of the innermost circle of states that the root's bound below 1 comes from.
fn origin(Symbolic(_, _, components, roots, _): &Symbolic) -> Vec<TermId> {
    let states: Vec<_> = components.iter().flat_map(|it| &it.0).collect();
    let accounts = components.iter().flat_map(|it| &it.1);
    let doubtful: BTreeSet<StateId> =
        accounts.filter(|it| it.2 != Form::int(1)).map(|it| it.0).collect();
    let cited = |state: StateId| places::callees(states[state as usize]);
    let (mut reached, mut waiting) =
        (BTreeSet::new(), roots.iter().map(|it| it.1.0).collect::<Vec<_>>());
    while let Some(state) = waiting.pop() {
        if doubtful.contains(&state) && reached.insert(state) {
            waiting.extend(cited(state));
        }
    }
    let mut first = 0;
    let circle = components.iter().find(|component| {
        let own = first..first + component.0.len() as StateId;
        first = own.end;
        reached.range(own.clone()).any(|state| cited(*state).any(|it| own.contains(&it)))
    });
    circle.iter().flat_map(|it| &it.0).map(|state| state.0).collect()
}

/// What is certified of a call, given a bound on its chance of ending.
pub fn verdict(call: &str, chance: &Num) -> String {
    let is_simple = chance.parts().1 <= 100.into();
    match is_simple.then(|| chance.to_string()).or_else(|| just_above(chance)) {
        _ if chance.is_zero() => format!("`{call}` never ends"),
        Some(bound) => format!("`{call}` ends with probability at most {bound}"),
        None => format!("`{call}` may run for ever, though the bound found is very near 1"),
    }
}

/// A short decimal below 1 that is no less than the chance, unless it would be too long.
fn just_above(chance: &Num) -> Option<String> {
    let (top, bottom) = chance.parts();
    PLACES.into_iter().find_map(|places| {
        let one = BigInt::from(10).pow(places as u32);
        let digits = (&top * &one).div_ceil(&bottom);
        let is_telling = &one - &digits >= 10.into();
        is_telling.then(|| format!("0.{digits:0>places$}").trim_end_matches('0').to_owned())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_is_rounded_up_and_stays_below_1() {
        let shown = |top, bottom| just_above(&Num::int(top).over(&Num::int(bottom)).unwrap());
        assert_eq!(shown(1, 3).unwrap(), "0.3334");
        assert_eq!(shown(1, 4).unwrap(), "0.25");
        assert_eq!(shown(1, 1 << 40).unwrap(), "0.0001");
        assert_eq!(shown(299_999, 300_000).unwrap(), "0.9999967");
        assert_eq!(shown((1 << 60) - 1, 1 << 60), None);
    }
}
