//! Walks and branching trees whose means are known exactly.

use super::cases;
use super::criteria::{agree, dies_out, near_one_at, weighted};
use fastrand::Rng;
use mast_verify::verdict::Rules;

/// A private def `go`, a call of it, the weights of its numbers of successors, and how many it starts with.
struct Process {
    text: String,
    call: String,
    weights: Vec<(u64, u64)>,
    start: u64,
    is_walk: bool,
}

/// `go` returns the number of steps of a walk that falls by 1 at most, or the number of nodes of a tree.
fn process(random: &mut Rng, scale: u64, more_stops: u64) -> Process {
    let (mut weights, is_walk) = (near_one_at(scale, 4, random), random.bool());
    weights.push((more_stops, 0));
    let arm = |&(weight, k): &(u64, u64)| match is_walk {
        true => (weight, format!("1 + go (m + {k})")),
        false => (weight, format!("{}1", "go () + ".repeat(k as usize))),
    };
    let step = weighted(&weights.iter().map(arm).collect::<Vec<_>>(), random);
    let start = if is_walk { random.u64(1..6) } else { 1 };
    let (text, call) = match is_walk {
        true => (
            format!("private def go n = match n {{ 0 -> 0 | S m -> {step} }}"),
            format!("go {start}"),
        ),
        false => (format!("private def go () = {step}"), "go ()".to_owned()),
    };
    Process { text, call, weights, start, is_walk }
}

/// The exact bound and one that is a thousandth lower, or a huge one where there is none.
fn bounds(mut random: Rng) -> Vec<(String, bool)> {
    let (scale, more_stops) = (random.choice([1, 1, 100]).unwrap(), random.u64(..4));
    let Process { text, call, weights, start, is_walk } = process(&mut random, scale, more_stops);
    let total: u64 = weights.iter().map(|it| it.0).sum();
    let spare = total.saturating_sub(weights.iter().map(|(weight, k)| weight * k).sum());
    let (kind, last) = if random.bool() { ("calls", u64::from(is_walk)) } else { ("mean", 0) };
    if spare == 0 {
        return vec![(format!("{text}\n@{kind} {call} <= 1000000000000"), false)];
    }
    let is_general = is_walk && random.bool();
    let claim = |thousandths: u64| match is_general {
        true => {
            format!("{text}\n@{kind} go n <= {}/{} * n + {last}", total * thousandths, spare * 1000)
        }
        false => format!(
            "{text}\n@{kind} {call} <= {}/{}",
            (start * total + last * spare) * thousandths,
            spare * 1000
        ),
    };
    vec![(claim(1000), true), (claim(999), false)]
}

#[test]
fn the_exact_mean_is_certified_and_a_thousandth_less_is_not() {
    agree(cases(100).flat_map(bounds), Rules::All);
}

#[test]
fn divergence_is_certified_exactly_when_it_is_true() {
    let claim = |mut random: Rng| {
        let scale = random.choice([1, 1, 100, 1_000_000]).unwrap();
        let Process { text, call, weights, .. } = process(&mut random, scale, 0);
        (format!("{text}\n@diverges {call}"), !dies_out(&weights))
    };
    agree(cases(100).map(claim), Rules::All);
}
