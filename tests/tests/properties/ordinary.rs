//! Families that only the symbolic rules reach, in which it is known exactly which programs end.

use super::cases;
use super::criteria::{agree, dies_out, near_one, weighted};
use fastrand::Rng;
use mast_verify::verdict::Rules;

/// A random natural, with twelve times its mean, and whether it can vary.
fn stride(random: &mut Rng) -> (String, u64, bool) {
    let (low, spread) = (random.u64(..3), random.u64(1..5));
    match random.u8(..3) {
        0 => (low.to_string(), 12 * low, false),
        1 => (format!("({low} + uniform {})", spread + 1), 12 * low + 6 * spread, true),
        _ => {
            let high = random.u64(1..4);
            let arms = [(4 - high, low.to_string()), (high, (low + spread).to_string())];
            (format!("({})", weighted(&arms, random)), 12 * low + 3 * high * spread, true)
        }
    }
}

/// The one behind catches up if it is faster, or as fast while the gap can move.
fn meeting(mut random: Rng) -> (String, bool) {
    let behind = stride(&mut random);
    let is_even = random.u8(..3) == 0;
    let mut others = std::iter::repeat_with(|| stride(&mut random));
    let ahead = others.find(|it| !is_even || it.1 == behind.1).unwrap();
    let ends = behind.1 > ahead.1 || behind.1 == ahead.1 && (behind.2 || ahead.2);
    let (x, y, test) =
        (behind.0, ahead.0, random.choice(["a < b", "a <= b", "b > a + 3"]).unwrap());
    let text = match random.u8(..4) {
        0 => format!("def race a b = if {test} then race (a + {x}) (b + {y}) else a"),
        1 => format!("def race a b = if {test} then 1 + race (a + {x}) (b + {y}) else 0"),
        2 => format!("def race a b = if {test} then race (a - int {y}) (b - int {x}) else a"),
        _ => format!(
            "@use std\ndef race start = while (fun (a, b) -> {test}) (fun (a, b) -> (a + {x}, b + {y})) start"
        ),
    };
    (text, ends)
}

#[test]
fn two_counters_are_proved_to_meet_exactly_when_they_do() {
    agree(cases(80).map(meeting), Rules::All);
}

/// It ends if the odds of leaving add up to infinity.
fn receding(mut random: Rng) -> (String, bool) {
    let (slope, step, offset) = (random.u64(1..30), random.u64(1..5), random.u64(1..20));
    let ways = random.u64(1..4);
    let (bound, next, exit, ends) = match random.u8(..7) {
        0 | 1 => (format!("{slope} * n + {offset}"), format!("n + {step}"), ways.to_string(), true),
        6 => (format!("{slope} * n * n + {offset}"), format!("n + {step}"), "n + 1".into(), true),
        2 => (format!("{slope} * n + {offset}"), "2 * n + 1".into(), "n + 1".into(), true),
        3 => (format!("n * n + {offset}"), format!("n + {step}"), ways.to_string(), false),
        4 => (format!("{slope} * n + {offset}"), "2 * n + 1".into(), ways.to_string(), false),
        _ => (
            format!("{slope} * n + {offset}"),
            format!("n + {step}"),
            format!("{offset} - n"),
            false,
        ),
    };
    let text = match random.bool() {
        true => format!("def climb n = if uniform ({bound}) < {exit} then n else climb ({next})"),
        false => {
            format!("def climb n = if uniform ({bound}) >= {exit} then 1 + climb ({next}) else 0")
        }
    };
    (text, ends)
}

#[test]
fn a_receding_exit_is_proved_exactly_when_its_odds_add_up_without_end() {
    agree(cases(70).map(receding), Rules::All);
}

/// A generator of trees with so many subtrees.
fn node(children: u64, random: &mut Rng) -> String {
    let each = |item: &str| vec![item; children as usize].join(", ");
    match random.u8(..4) {
        _ if children == 0 && random.bool() => "constant (Node [])".into(),
        0 => format!("(fun () -> Node [{}])", each("tree ()")),
        1 => format!("(fun () -> Node (map (fun _ -> tree ()) (range 0 {children})))"),
        2 => format!("(fun () -> Node (map (fun g -> g ()) [{}]))", each("tree")),
        _ => format!("(fun () -> Node (list_of {children} tree ()))"),
    }
}

fn generated(mut random: Rng) -> (String, bool) {
    let style = random.u8(..3);
    let weights = match style {
        0 => (0..random.usize(2..7)).map(|_| (1, random.u64(..4) * random.u64(..2))).collect(),
        _ => near_one(4, &mut random),
    };
    let mut arms: Vec<_> =
        weights.iter().map(|(weight, k)| (*weight, node(*k, &mut random))).collect();
    let frequency = |arms: &[(u64, String)]| {
        let arms: Vec<_> = arms.iter().map(|(weight, arm)| format!("({weight}, {arm})")).collect();
        format!("frequency [{}]", arms.join(", "))
    };
    if style == 2 && arms.len() > 2 {
        let inner: Vec<_> = arms.drain(..2).collect();
        arms.push((inner[0].0 + inner[1].0, frequency(&inner)));
    }
    let body = match style {
        0 => {
            format!("oneof [{}]", arms.iter().map(|arm| &arm.1[..]).collect::<Vec<_>>().join(", "))
        }
        _ => frequency(&arms),
    };
    (format!("@use std\ndata Tree = Node (List Tree)\ndef tree () = {body} ()"), dies_out(&weights))
}

#[test]
fn a_generator_made_of_combinators_is_proved_exactly_when_it_dies_out() {
    agree(cases(80).map(generated), Rules::All);
}
