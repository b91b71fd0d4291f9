use super::{Arguments, Target, bound, diverge, endings};
use crate::symbolic::arithmetic::tests::form;
use crate::symbolic::failure::Failure;
use crate::symbolic::specialise::tests::{system, system_by};
use crate::symbolic::strategy::{Strategy, for_ending};
use mast_cert::symbolic::{Atom, Layer};
use mast_syntax::Num;

/// The kinds of layer, in order, and whether one had no drift.
fn layers(text: &str, strategy: &Strategy) -> Result<(String, bool), Failure> {
    let (arguments, mut endings) = endings(&mut system_by(text, strategy), strategy).unwrap();
    let kinds = arguments.layers.iter().flatten().map(|layer| match layer {
        Layer::Sure(_) => "sure",
        Layer::Mean(_) => "mean",
        Layer::Retry(..) => "retry",
    });
    Ok((kinds.collect::<Vec<_>>().join(" "), endings.pop().unwrap()?))
}

#[test]
fn each_kind_of_loop_gets_its_kind_of_layer() {
    for (text, kinds, is_critical) in [
        ("def f n = if n == 0 then 0 else f (n - 1)", "sure", false),
        ("def f n = if n == 0 then 0 else f (n - 1) (+) f n", "sure mean", false),
        ("def f n = if n == 0 then 0 else f (n - 1) (+) f (n + 1)", "mean", true),
        ("def f () = 0 (+) f () + f ()", "mean", true),
        ("def f n = if uniform (n + 2) == 0 then n else f (n + 1)", "mean", true),
        ("def f () = if uniform 9 * uniform 9 == 0 then 0 else f ()", "retry", false),
    ] {
        assert_eq!(layers(text, &for_ending()[0]), Ok((kinds.into(), is_critical)), "{text}");
    }
}

#[test]
fn a_walk_that_drifts_away_leaves_its_calls() {
    let failure =
        layers("def f n = if n == 0 then 0 else f (n - 1) (+) f (n + 2)", &for_ending()[1]);
    assert!(matches!(failure, Err(Failure::Loop(calls)) if calls.len() == 2));
}

#[test]
fn a_thorough_search_waits_for_a_counter_to_turn() {
    let text = "def fly height speed = if height > -1 then fly (height + speed) (speed - 1) else 0";
    assert!(layers(text, &for_ending()[1]).is_err());
    assert!(layers(text, &Strategy { is_thorough: true, ..for_ending().remove(1) }).is_ok());
}

#[test]
fn the_least_bound_on_calls_is_exact() {
    let system = system(
        "private def f n = if n == 0 then 0 else f (n - 1) (+)[1/3] f n\n@calls f n <= 0",
        false,
    );
    let goal = (true, &Target::Least(&[Atom(0, None)], 2));
    let found = bound(&system, system.roots[0].1, goal, false, &mut Arguments::default());
    assert_eq!(found.unwrap().unwrap().1, form("3 a + 1"));
}

#[test]
fn the_chance_that_a_bushy_tree_ends_is_exact() {
    let system = system("private def f () = () (+)[1/3] (f (); f ())\n@diverges f ()", false);
    let mut arguments = Arguments::default();
    let root = diverge(&system, system.roots[0].1, &mut arguments).unwrap().unwrap();
    assert_eq!(
        arguments.pools.bounds[root as usize].2.as_constant(),
        Num::ONE.over(&Num::int(2)).ok()
    );
}
