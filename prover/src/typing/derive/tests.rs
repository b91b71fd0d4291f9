use super::weights::solve_linear;
use super::{Callees, Citation, Deriver, LemmaRequest};
use crate::typing::draft::{Draft, Env, Hints, Inferred, ParameterTest, Scope, Solved, Unwind};
use crate::typing::failure::Failure;
use crate::typing::fixture::{Fixture, with_program};
use crate::typing::strategy::Grain;
use crate::typing::types::TypeTable;
use mast_syntax::limits::{Limit, Limited};
use mast_syntax::term::Named;
use mast_syntax::types::{Law, Ty};
use mast_syntax::{Form, Num, Size};
use std::rc::Rc;

struct NoLemmas;

impl Callees for NoLemmas {
    fn totality(&mut self, _: &mut TypeTable, _: Named, _: Ty) -> Limited<Option<Citation>> {
        Ok(None)
    }

    fn specialised(
        &mut self,
        _: &mut TypeTable,
        _: &LemmaRequest,
    ) -> Result<Citation, Rc<Failure>> {
        Err(Rc::new(Limit::Work.into()))
    }

    fn given_up(&self, _: Named) -> Option<Rc<Failure>> {
        None
    }

    fn tests(&self, _: &Citation) -> (Vec<ParameterTest>, bool) {
        unreachable!("nothing is cited")
    }
}

/// The draft for `f` on any natural.
pub fn drafted(it: &mut Fixture, grain: Grain, result_matters: bool) -> Inferred<(Draft, Solved)> {
    let env = Env::new(Scope::new(it.setting("f", grain, result_matters), 0));
    let (entry, hints, mut callees) =
        ((it.def("f"), vec![it.types.nat]), Hints::default(), NoLemmas);
    let mut deriver = Deriver::new(it.relevances, &hints, &mut it.types, &mut callees, u64::MAX);
    let solved = deriver.solve(&env, &[entry], 0)?;
    Ok((deriver.into_draft(), solved))
}

fn result(it: &mut Fixture, grain: Grain) -> Law {
    let (draft, Solved { id, .. }) = drafted(it, grain, true).ok().unwrap();
    draft.recursions[id].states[0].signature.result.clone()
}

fn failure(it: &mut Fixture, grain: Grain) -> Rc<Failure> {
    match drafted(it, grain, false) {
        Err(Unwind::Failed(failure)) => failure,
        _ => panic!("the attempt does not fail"),
    }
}

fn third(n: i64) -> Num {
    Num::int(n).over(&Num::int(3)).unwrap()
}

#[test]
fn a_guard_shows_that_a_subtraction_shrinks() {
    with_program("def f n = if n < 2 then 0 else f (n - 2)", |it| {
        let (draft, Solved { id, .. }) = drafted(it, Grain::Sizes, false).ok().unwrap();
        let calls = &draft.recursions[id].states[0].calls;
        assert_eq!(Vec::from_iter(calls.iter().map(|it| &it.sizes)), [&[Size::variable(0, -2)]]);
    });
}

#[test]
fn a_result_that_grows_is_found_to_follow_the_argument() {
    with_program("def f n = match n { 0 -> 0 | S m -> f m + 2 }", |it| {
        let found = result(it, Grain::Sizes)[0].1;
        assert_eq!(it.types.get(found).size().unwrap().terms(), [(0, Num::int(2))]);
    });
}

#[test]
fn the_law_of_a_retry_loop_is_solved_for() {
    with_program("def f n = 0 (+) (1 (+) f (n + 0))", |it| {
        let law = result(it, Grain::Shapes);
        assert_eq!((&law[0], &law[1].0), (&(third(2), it.range(0, 0)), &third(1)));
    });
}

#[test]
fn the_papers_rules_stop_at_the_term_that_they_lack() {
    with_program("def f n = n * 2", |it| {
        let product = it.term("n * 2");
        assert!(matches!(*failure(it, Grain::Core), Failure::BeyondCore(at) if at == product));
    });
}

#[test]
fn a_callee_without_a_lemma_is_blamed() {
    with_program("def g n = n + 1 def f n = g n", |it| {
        let g = it.def("g");
        assert!(matches!(*failure(it, Grain::Sizes), Failure::Callee(_, callee, _) if callee == g));
    });
}

#[test]
fn weights_are_solved_exactly_unless_an_unknown_only_feeds_itself() {
    let rows = vec![Form(third(1), vec![(1, third(2))]), Form(Num::ZERO, vec![(0, Num::ONE)])];
    assert_eq!(solve_linear(rows), Ok(Some(vec![Num::ONE, Num::ONE])));
    assert_eq!(solve_linear(vec![Form::variable(0, Num::ZERO)]), Ok(None));
}
