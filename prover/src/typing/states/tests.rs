use super::generaliser::widened;
use super::{Generaliser, Goals, Outside, Parameters};
use crate::typing::fixture::{Fixture, strategy, with_program};
use crate::typing::strategy::Grain;
use crate::typing::types::Floors;
use mast_syntax::types::Ty;
use mast_syntax::{Num, Size};

const COUNTDOWN: &str = "def f n a = if n < 5 then a + 0 else f (n - 1) a";

/// For a call of `f`, which has `states` states already.
fn parameters(it: &mut Fixture, grain: Grain, arguments: &[Ty], states: usize) -> Parameters {
    let (def, setting, floors) = (it.def("f"), &it.setting("f", grain, false), &Floors::default());
    let mut generaliser =
        Generaliser { analysis: it.analysis, types: &mut it.types, setting, floors };
    generaliser.parameters(def, arguments, &Outside::default(), states).ok().unwrap()
}

#[test]
fn a_range_is_widened_to_the_thresholds_around_it() {
    let thresholds = [1, 5, 10].map(Num::int);
    let wide = |low, high| widened(&Num::int(low), &Some(Num::int(high)), &thresholds).unwrap();
    assert_eq!(wide(6, 7), (Num::int(5), Some(Num::int(9))));
    assert_eq!(wide(0, 10), (Num::ZERO, None));
}

#[test]
fn a_size_that_matters_becomes_a_variable_and_any_other_is_dropped() {
    with_program(COUNTDOWN, |it| {
        let argument = it.below(3, 4);
        let found = parameters(it, Grain::Sizes, &[argument, argument], 1);
        assert_eq!(found.types, [it.below(0, 1), it.types.nat]);
        assert_eq!(found.sizes, [Size::variable(3, 3)]);
    });
}

#[test]
fn exact_values_are_kept_only_while_states_are_few() {
    with_program(COUNTDOWN, |it| {
        let arguments = [it.range(40, 40); 2];
        assert_eq!(parameters(it, Grain::Values, &arguments, 1).types[0], arguments[0]);
        assert_eq!(parameters(it, Grain::Values, &arguments, 10_000).types[0], it.below(0, 1));
    });
}

#[test]
fn a_goal_is_precise_if_it_says_more_than_that_the_call_ends() {
    with_program("def f n = n + 1 sig g : Nat^i -> Nat^(i + 1) def g n = n + 1", |it| {
        let found = [0, 1].map(|n| {
            let laws = [(it.claims[n].def, it.claims[n].law.clone())];
            let goals = Goals::new(it.program, &mut it.types, &laws, strategy(Grain::Sizes));
            goals.ok().map(|goals| (goals.precise, goals.ceiling))
        });
        assert_eq!(found, [Some((false, 0)), Some((true, 1))]);
    });
}
