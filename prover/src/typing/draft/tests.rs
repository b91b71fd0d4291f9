use super::{Draft, Env, Hints, Phase, Scope};
use crate::typing::failure::CallSite;
use crate::typing::fixture::{Fixture, strategy, with_program};
use crate::typing::strategy::Grain;
use mast_syntax::types::{Ty, surely};
use mast_verify::kernel::Signature;

const LOOP: &str = "def f n = (fun u -> f u) (n + 1)";

fn env(it: &Fixture) -> Env {
    Env::new(Scope::new(it.setting("f", Grain::Sizes, false), 0))
}

#[test]
fn rolling_back_forgets_later_states_and_calls() {
    with_program(LOOP, |it| {
        let (named, nat, zero) = (it.def("f"), it.types.nat, it.range(0, 0));
        let state = |ty: Ty| Signature {
            named,
            variables: 0..0,
            parameters: vec![ty],
            result: surely(nat),
        };
        let mut draft = Draft::new(&it.types);
        let id = draft.open(&it.types, &env(it), named.0, 0, Phase::Bounds);
        let first = draft.add_state(id, state(nat), nat, true);
        let mark = draft.mark();
        let callee = draft.add_state(id, state(zero), nat, true);
        draft.add_call(id, first, CallSite { term: 0, callee, sizes: Vec::new() });
        assert_eq!(draft.recursions[id].find(&(named, vec![zero])), Some(callee));

        draft.roll_back(mark);
        let recursion = &draft.recursions[id];
        assert_eq!(recursion.find(&(named, vec![zero])), None);
        assert_eq!(recursion.count(named), Some(1));
        assert!(recursion.states[first].calls.is_empty() && !recursion.queue.contains(&callee));
    });
}

#[test]
fn a_recursive_call_makes_every_closure_around_it_affine() {
    with_program(LOOP, |it| {
        let (mut draft, mut env, top) = (Draft::new(&it.types), env(it), it.types.nat);
        let beside = draft.closures.add(&mut it.types, 0, top, env.clone());
        let around = [(); 2].map(|()| {
            let id = draft.closures.add(&mut it.types, 0, top, env.clone());
            env = env.framed(Scope { closure: Some(id), ..(*env.scope).clone() });
            id
        });
        draft.closures.note_recursion(&env);
        let reusable = |id| draft.closures.closure_is_reusable(&it.types, id).unwrap();
        assert_eq!((reusable(beside), around.map(reusable)), (true, [false, false]));
    });
}

#[test]
fn a_coin_asks_for_one_retry_under_each_strategy() {
    let hints = Hints::default();
    let is_news = |grain| hints.foresee(7, strategy(grain), Vec::new());
    assert_eq!([Grain::Sizes, Grain::Sizes, Grain::Shapes].map(is_news), [true, false, true]);
}
