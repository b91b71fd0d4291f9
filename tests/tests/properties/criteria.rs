//! Families in which it is known exactly which programs end. The prover and the verifier must agree on each.

use super::cases;
use fastrand::Rng;
use mast_prove::pipeline;
use mast_syntax::limits;
use mast_tests::Scratch;
use mast_verify::command::{files, verify_text};
use mast_verify::verdict::Rules;

/// Each case is a program, and whether all its claims are true. No time is spent on saying why not.
pub fn agree(cases: impl Iterator<Item = (String, bool)>, rules: Rules) {
    let (scratch, cases): (_, Vec<_>) = (Scratch::default(), cases.collect());
    let is_certified = |text: &str| {
        scratch.write("case.mast", text);
        let linked = files::read_source(&scratch.path("case.mast")).unwrap();
        let outcome = pipeline::prove(&mut mast_syntax::read(&linked).unwrap(), rules, drop);
        let report = verify_text(&linked, Ok(&mast_cert::encode(&outcome.certificate)), rules);
        assert_eq!(report.problems.is_empty(), outcome.is_whole(), "{text}");
        outcome.is_whole()
    };
    let wrong = || cases.iter().filter(|(text, holds)| is_certified(text) != *holds).collect();
    let wrong: Vec<_> = limits::with_stack(wrong).unwrap();
    assert!(wrong.is_empty(), "{} cases, with the truth:\n{wrong:#?}", wrong.len());
    let ending = cases.iter().filter(|(_, ends)| *ends).count();
    assert!((cases.len() / 5..cases.len() * 4 / 5).contains(&ending), "{ending} cases end");
}

/// The arms as one `choose`, or as nested binary choices.
pub fn weighted(arms: &[(u64, String)], random: &mut Rng) -> String {
    let mut arms: Vec<_> = arms.iter().filter(|(weight, _)| *weight > 0).cloned().collect();
    random.shuffle(&mut arms);
    if random.bool() {
        let arms: Vec<_> = arms.iter().map(|(weight, arm)| format!("{weight} -> {arm}")).collect();
        return format!("choose {{ {} }}", arms.join(" | "));
    }
    let nest = |(total, rest), (weight, arm)| {
        (total + weight, format!("({arm}) (+)[{weight}/{}] ({rest})", total + weight))
    };
    arms.into_iter().reduce(nest).unwrap().1
}

/// Weights for some numbers, with their mean at 1, next to it, or anywhere.
pub fn near_one(largest: u64, random: &mut Rng) -> Vec<(u64, u64)> {
    near_one_at(random.choice([1, 1, 1_000, 1_000_000_000]).unwrap(), largest, random)
}

/// The same, where the weights are multiples of `scale`, apart from that of 0.
pub fn near_one_at(scale: u64, largest: u64, random: &mut Rng) -> Vec<(u64, u64)> {
    let mut weights: Vec<_> = (0..random.usize(1..4))
        .map(|_| (scale * random.u64(1..6), random.u64(1..=largest)))
        .collect();
    let balance: u64 = weights.iter().map(|(weight, k)| weight * (k - 1)).sum();
    let at_zero = match random.u8(..6) {
        0 | 1 => balance,
        2 | 3 => balance.saturating_sub(1),
        4 => balance + 1,
        _ => random.u64(..=2 * balance),
    };
    weights.push((at_zero, 0));
    weights
}

/// Whether the mean is at most 1, and 0 is possible.
pub fn dies_out(weights: &[(u64, u64)]) -> bool {
    let sum = |of: fn(&(u64, u64)) -> u64| weights.iter().map(of).sum::<u64>();
    sum(|(weight, k)| weight * k) <= sum(|it| it.0)
        && weights.iter().any(|it| it.0 > 0 && it.1 == 0)
}

fn walk(mut random: Rng) -> (String, bool) {
    let weights = near_one(random.choice([2, 5, 1_000_000]).unwrap(), &mut random);
    let stop = u64::from(random.u8(..8) == 0);
    let arms = |arm: fn(u64) -> String| weights.iter().map(move |(weight, k)| (*weight, arm(*k)));
    let step = if stop == 0 && random.bool() {
        let sampled: Vec<_> = arms(|k| format!("m + {k}")).collect();
        format!("let next = {} in walk next", weighted(&sampled, &mut random))
    } else {
        let calls: Vec<_> =
            arms(|k| format!("walk (m + {k})")).chain([(stop, "7".into())]).collect();
        weighted(&calls, &mut random)
    };
    (format!("def walk n = match n {{ 0 -> 0 | S m -> {step} }}"), stop > 0 || dies_out(&weights))
}

#[test]
fn a_sized_walk_is_proved_exactly_when_the_closed_form_holds() {
    agree(cases(300).map(walk), Rules::Core);
    agree(cases(300).map(walk), Rules::All);
    agree(cases(100).map(walk), Rules::Symbolic);
}

fn branching(mut random: Rng) -> (String, bool) {
    let weights = near_one(5, &mut random);
    let style = random.u8(..3);
    let arm = |&(weight, children): &(u64, u64)| {
        let calls = |call: &str| call.repeat(children as usize);
        let arm = match style {
            0 => format!("Node ({}[])", calls("grow () :: ")),
            1 => format!("{}1", calls("grow () + ")),
            _ => format!("({}())", calls("grow (); ")),
        };
        (weight, arm)
    };
    let body = weighted(&weights.iter().map(arm).collect::<Vec<_>>(), &mut random);
    (format!("data Tree = Node (List Tree)\ndef grow () = {body}"), dies_out(&weights))
}

#[test]
fn a_branching_process_is_proved_exactly_when_it_dies_out() {
    agree(cases(200).map(branching), Rules::All);
}

/// The exit is the state past the last.
fn chain(mut random: Rng) -> (String, bool) {
    let count = random.usize(1..25);
    let targets = |_| (0..random.usize(1..4)).map(|_| random.usize(..=count)).collect();
    let edges: Vec<Vec<usize>> = (0..count).map(targets).collect();
    let mut leaves = vec![false; count];
    leaves.push(true);
    for state in (0..count).cycle().take(count * count) {
        leaves[state] = edges[state].iter().any(|to| leaves[*to]);
    }
    let style = random.usize(..3);
    let call = |to: usize| match style {
        _ if to == count => "0".to_owned(),
        0 => format!("s{to} ()"),
        1 => format!("go {to}"),
        _ => format!("go Q{to}"),
    };
    let row = |(state, targets): (usize, &Vec<usize>)| {
        let arms: Vec<_> = targets.iter().map(|to| (random.u64(1..1_000), call(*to))).collect();
        let step = weighted(&arms, &mut random);
        [
            format!("s{state} () = {step}"),
            format!("{state} -> {step}"),
            format!("Q{state} -> {step}"),
        ][style]
            .clone()
    };
    let rows: Vec<_> = edges.iter().enumerate().map(row).collect();
    let states: String = (0..count).map(|state| format!("| Q{state} ")).collect();
    let text = match style {
        0 => format!("def {}", rows.join("\nand ")),
        1 => format!("def go at = match at {{ {}\n| _ -> 0 }}", rows.join("\n| ")),
        _ => format!("data Q = {states}\ndef go at = match at {{ {} }}", rows.join("\n| ")),
    };
    (text, leaves.iter().all(|leaves| *leaves))
}

#[test]
fn a_markov_chain_is_proved_exactly_when_every_state_reaches_the_exit() {
    agree(cases(200).map(chain), Rules::All);
}
