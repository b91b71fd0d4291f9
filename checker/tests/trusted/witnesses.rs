//! The sized walk with its two witnesses, and layers.

use crate::notation::{number, parse, walk_witness};
use crate::verdict::*;
use mast_cert::{Automaton, Certificate, Drift, Target, Transition, Witness};
use mast_syntax::Num;
use mast_verify::kernel::layers;
use mast_verify::kernel::walk::{self, Walk};

fn steps(notation: &str) -> Walk {
    parse(notation, |reader| reader.walk())
}

#[test]
fn only_the_papers_letrec_has_a_walk() {
    let def = "f n x = 0";
    derived(def, "f[j](Nat^(j+1), Nat^i) -> Nat = _ with walk()", OK);
    for state in ["f(Nat, a)", "f[j](Nat^j, a)", "f[j](a, Nat^(j+1))", "f[j](Tree^(j+1), a)"] {
        derived(def, &format!("{state} -> Nat = _ with walk()"), PAPER_FORM);
    }
    derived(def, "f[j](Nat^(j+1), Nat^j) -> Nat = _ with walk()", PAPER_FORM);
    derived(def, "f[i, j](Nat^(i+1), Nat^j) -> Nat = _ with walk()", PAPER_FORM);
    let state = "f[i](Nat^(i+1), a) -> Nat = _";
    derived(def, &format!("{state} and {state} with walk()"), PAPER_FORM);
}

#[test]
fn a_tree_flattens_to_a_walk() {
    let flatten = |tree| walk::flatten(&parse(tree, |reader| reader.tree()), 1);
    for (tree, expected) in [
        ("stop", "()"),
        ("call[j-1]", "(0: 1)"),
        ("chance(1/4: call[j+5], 3/4: chance(1/3: call[j+5], 2/3: call[j]))", "(1: 1/2, 6: 1/2)"),
        ("any(call[j], stop, call[j])", "(1: 1)"),
        ("any(chance(1/2: call[j], 1/2: stop), chance(1/3: call[j], 2/3: stop))", "(1: 1/2)"),
    ] {
        assert_eq!(flatten(tree), Ok(steps(expected)), "{tree}");
    }
    for (tree, expected) in [
        ("call[i]", SPINE),
        ("call[0]", SPINE),
        ("call[inf]", SPINE),
        ("call[2*j]", SPINE),
        ("call[j+k]", SPINE),
        ("call[j-2]", STEP_DOWN),
        ("chance(1/9: both(call[j], call[j]), 8/9: stop)", NAME_TWICE),
        ("any(call[j-1], call[j])", WALK_WEIGHT),
    ] {
        assert_eq!(outcome(flatten(tree)), expected, "{tree}");
    }
}

#[test]
fn both_witnesses_agree_with_the_closed_form_on_every_small_walk() {
    const SHARES: i64 = 4;
    let all = (0..(SHARES + 1).pow(5))
        .map(|n| [0, 1, 2, 3, 4].map(|k| n / (SHARES + 1).pow(k) % (SHARES + 1)));
    for weights in all.filter(|weights| weights.iter().sum::<i64>() <= SHARES) {
        let share = |n| Num::int(n).over(&Num::int(SHARES)).unwrap();
        let offsets = || (0..).zip(weights).filter(|(_, p)| *p > 0);
        let walk: Walk = offsets().map(|(k, p)| (Num::int(k), share(p))).collect();
        let stop = SHARES - weights.iter().sum::<i64>();
        let drift: i64 = offsets().map(|(k, p)| (k - 1) * p).sum();
        let expected = match () {
            _ if stop == 0 && drift > 0 => DRIFTS_UP,
            _ if weights[1] == SHARES => STAYS_PUT,
            _ => OK,
        };
        let checked = walk::check_drift(&walk, &Drift(share(stop), share(drift)));
        assert_eq!(outcome(checked), expected, "{walk:?}");
        let Witness::Walk(_, automaton) = walk_witness(&walk) else { unreachable!() };
        assert_eq!(walk::check_automaton(&walk, &automaton).is_ok(), expected == OK, "{walk:?}");
    }
}

#[test]
fn the_automaton_is_the_papers() {
    let to = |p, change, target| Transition(number(p), change, target);
    let expected = vec![
        to("1/2", -1, Target::Main),
        to("1/4", 0, Target::Main),
        to("1/8", 1, Target::Main),
        to("1/16", 1, Target::Chain(Num::ONE)),
        to("1/32", 1, Target::Chain(Num::int(999_998))),
        to("1/32", -1, Target::Drain),
    ];
    let walk = steps("(0: 1/2, 1: 1/4, 2: 1/8, 3: 1/16, 1000000: 1/32)");
    assert_eq!(walk::encode(&walk), Ok((expected.clone(), Num::int(999_998))));
    let main = "chance(1/2: call[i-1], 1/4: call[i], 1/8: call[i+1], 1/16: call[i+2],
        1/32: call[i+999999], 1/32: call.1[i-1])";
    let trees = [main, "call.1[i-1]"].map(|tree| parse(tree, |reader| reader.tree()));
    assert_eq!(walk::automaton_trees(&expected).unwrap(), trees);
    assert_eq!(walk::encode(&steps("(0: 1)")), Ok((vec![to("1", -1, Target::Main)], Num::ZERO)));
}

#[test]
fn each_part_of_a_walks_witness_is_checked() {
    let forged = |edit: fn(&mut Drift, &mut Automaton), expected| {
        let in_lemma = |certificate: &mut Certificate| match &mut certificate.lemmas[0].3 {
            Witness::Walk(drift, automaton) => edit(drift, automaton),
            Witness::Layers(_) => unreachable!(),
        };
        edited(WALK, WALK_PROOF, in_lemma, expected);
    };
    forged(|_, _| (), OK);
    forged(|drift, _| drift.0 = number("1/2"), ITS_DRIFT);
    forged(|drift, _| drift.1 = number("-1"), ITS_DRIFT);
    forged(|_, automaton| automaton.0[1].1 = 0, ITS_AUTOMATON);
    forged(|_, automaton| automaton.0[1].2 = Target::Drain, ITS_AUTOMATON);
    forged(|_, automaton| automaton.0.truncate(1), ITS_AUTOMATON);
    forged(|_, automaton| automaton.1 = Num::ONE, ITS_AUTOMATON);
    forged(|_, automaton| automaton.2.clear(), ALL_CUT);
}

/// Every state has the variables `j` and `k`; `i` is enclosing.
#[track_caller]
fn cuts(trees: &[&str], witness: &str, expected: &str) {
    let trees: Vec<_> = trees.iter().map(|tree| parse(tree, |reader| reader.tree())).collect();
    let variables = vec![1..3; trees.len()];
    let checked = layers::check(trees, &variables, &parse(witness, |reader| reader.layers()));
    assert_eq!(outcome(checked), expected);
}

#[test]
fn potentials() {
    for (forms, expected) in [
        ("1/2*j+k+1/3", OK),
        ("0", OK),
        ("", POTENTIALS),
        ("0, 0", POTENTIALS),
        ("i", POTENTIAL_VARIABLES),
        ("j+l", POTENTIAL_VARIABLES),
        ("k+j", POTENTIAL_VARIABLES),
        ("j+j", POTENTIAL_VARIABLES),
        ("j-1", POTENTIAL_SIGN),
        ("j-1*k", POTENTIAL_SIGN),
        ("0*j", POTENTIAL_SIGN),
    ] {
        cuts(&["stop"], &format!("sure({forms})"), expected);
        cuts(&["stop"], &format!("mean({forms})"), expected);
    }
}

#[test]
fn sure_layers() {
    cuts(&["call[j-1, k]"], "sure(j+1)", OK);
    cuts(&["call[j-1, k]"], "", ALL_CUT);
    cuts(&["call[j-1, k]"], "sure(k)", ALL_CUT);
    cuts(&["call[j-1, k]"], "sure(j)", NON_NEGATIVE);
    cuts(&["call[j-1, k+1]"], "sure(j+k+1)", ALL_CUT);
    cuts(&["call[j-1, k+1]"], "sure(2*j+k+2)", OK);
    cuts(&["call[j+1, k]"], "sure(j)", SURE);
    cuts(&["call[2*j-1, k]"], "sure(j+1)", SURE);
    cuts(&["call[i-1, k]"], "sure(j+1)", SURE);
    cuts(&["call[0, k]"], "sure(j+1)", ALL_CUT);
    cuts(&["call[j-1, inf]"], "sure(j+k+1)", FINITE);
    cuts(&["chance(99/100: call[j-1, k], 1/100: call[j+1, k])"], "sure(j+1)", SURE);
    let ackermann = ["any(call[j-1, inf], both(call[j, k-1], call[j-1, inf]))"];
    cuts(&ackermann, "sure(j+1) sure(k+1)", OK);
    cuts(&ackermann, "sure(j+1)", ALL_CUT);
    cuts(&ackermann, "sure(k+1) sure(j+1)", FINITE);
    cuts(&["call.1[j, k]", "call[j-1, k]"], "sure(2*j+2, 2*j+1)", OK);
    cuts(&["call.1[j, k]", "call[j, k]"], "sure(1, 0)", SURE);
    cuts(&["stop", "call.1[j, k]"], "sure(1, 1)", ALL_CUT);
}

#[test]
fn mean_layers() {
    let fair = ["chance(1/2: call[j-1, k], 1/2: call[j+1, k])"];
    cuts(&fair, "mean(j+1) 0[0]", OK);
    cuts(&fair, "mean(j+1)", ALL_CUT);
    cuts(&fair, "mean(j+1) 0[]", CHOICE);
    cuts(&fair, "mean(j+1) 0[2]", CHOICE);
    cuts(&fair, "mean(j+1) 0[0, 0]", LEFT_OVER);
    cuts(&fair, "mean(j+1) 1[0]", STATE_TO_CUT);
    cuts(&fair, "mean(j+1) 0[1]", ALL_CUT);
    cuts(&fair, "mean(1) 0[0]", ALL_CUT);
    cuts(&fair, "mean(j) 0[0]", NON_NEGATIVE);
    cuts(&["chance(49/100: call[j-1, k], 51/100: call[j+1, k])"], "mean(j+1) 0[0]", MEAN);
    cuts(&["chance(1/2: call[j-1, k], 1/2: call[2*j, k])"], "mean(j+1) 0[0]", MEAN);
    cuts(&["chance(1/2: stop, 1/2: call[inf, k])"], "mean(1) 0[0]", OK);
    cuts(&["chance(1/2: stop, 1/2: call[inf, k])"], "mean(j+1) 0[0]", FINITE);
    let restart = ["chance(1/2: stop, 1/2: call[0, 0])", "call.1[j, k]"];
    cuts(&restart, "mean(1, 1) 0[0] 1[]", ALL_CUT);
}

#[test]
fn a_mean_adds_at_both_and_takes_the_worst_at_any() {
    let tree =
        |stop, go, node| format!("chance({stop}: stop, {go}: {node}(call[j, k], call[j, k]))");
    cuts(&[&tree("1/2", "1/2", "both")], "mean(1) 0[0]", OK);
    cuts(&[&tree("49/100", "51/100", "both")], "mean(1) 0[0]", MEAN);
    cuts(&[&tree("1/100", "99/100", "any")], "mean(1) 0[0]", OK);
    cuts(&["any(call[j-1, k], call[j+1, k])"], "mean(j+1) 0[]", MEAN);
    cuts(&["any(call[j+1, k], call[j-1, k])"], "mean(j+1) 0[]", MEAN);
    cuts(&["any(stop, call[j, k])"], "mean(1) 0[]", ALL_CUT);
    cuts(&["any(call[j-1, k], call[j, k-1])"], "mean(j+1) 0[] mean(k+1) 0[]", OK);
}

#[test]
fn nothing_is_cut_under_both() {
    // The second state's call has value 0, but the first runs beside it for ever.
    cuts(&["both(call[j, k], call.1[j, k])", "stop"], "mean(1, 0) 0[]", ALL_CUT);
    cuts(&["both(call.1[j, k], call.1[j, k])", "stop"], "mean(2, 1) 0[]", ALL_CUT);
    cuts(&["both(any(call.1[j, k], stop), call.1[j, k])", "stop"], "mean(2, 1) 0[]", ALL_CUT);
    cuts(&["both(call.1[j, k], call.1[j, k])", "stop"], "mean(3, 1) 0[]", OK);
}

#[test]
fn a_state_with_no_call_left_has_potential_zero() {
    let chain = ["call.1[j, k]", "chance(1/2: stop, 1/2: call[j, k])"];
    cuts(&chain, "mean(1, 1) 1[0] 0[]", OK);
    cuts(&chain, "mean(1, 1) 0[] 1[0]", ALL_CUT);
    cuts(&["call.1[j, k]", "call[j, k]"], "mean(1, 1) 1[] 0[] 1[]", ALL_CUT);
}
