//! The meters stop runaway input.

use crate::notation;
use crate::verdict::{WALK, WALK_PROOF};
use mast_syntax::limits::{self, Limit, NESTING};

#[test]
fn work_runs_out_and_an_inner_budget_draws_on_the_outer() {
    limits::with_work(10, || {
        assert_eq!(limits::with_work(4, || limits::spend(3)), Ok(()));
        assert_eq!(limits::with_work(2, || limits::spend(5)), Err(Limit::Work));
        assert_eq!(limits::spend(4), Ok(()));
        assert_eq!(limits::with_work(99, || limits::spend(1)), Err(Limit::Work));
    });
}

#[test]
fn nesting_is_counted_until_a_level_is_dropped() {
    let mut levels: Vec<_> = (0..NESTING).map(|_| limits::descend().unwrap()).collect();
    assert_eq!(limits::descend().err(), Some(Limit::Nesting));
    levels.pop();
    assert!(limits::descend().is_ok());
}

#[test]
fn a_deep_source_is_refused_without_overflowing_the_stack() {
    let deep = NESTING as usize + 1;
    for text in [format!("def f = {}", "(".repeat(deep)), format!("def f {}= 0", "_ ".repeat(deep))]
    {
        let message = limits::with_stack(|| mast_syntax::read(&text).err().unwrap().message);
        assert_eq!(message.unwrap(), "nesting passes the limit of 50000 levels");
    }
}

#[test]
fn a_name_may_reach_its_limit_and_a_source_may_not_pass_that_of_tokens() {
    let error = |text: String| mast_syntax::read(&text).err().map(|error| error.message);
    let named = |length| error(format!("def {} = 0", "x".repeat(length)));
    assert_eq!(named(limits::NAME_BYTES), None);
    assert_eq!(named(limits::NAME_BYTES + 1), Some(Limit::Name.to_string()));
    assert_eq!(error(")".repeat(limits::TOKENS + 1)), Some(Limit::Tokens.to_string()));
}

#[test]
fn each_copy_of_a_def_that_compares_pays_for_its_length() {
    let error = |doublings: u32| {
        let mut text = format!("def f0 x = let {} y = 0 in x == x", "g".repeat(1000));
        text += &format!("; let {} y = 0 in 0", "g".repeat(1000)).repeat(100);
        for n in 0..doublings {
            text += &format!(" def f{} x = f{n} (x, True); f{n} (x, ())", n + 1);
        }
        limits::with_stack(|| mast_syntax::read(&text).err().map(|error| error.message)).unwrap()
    };
    assert_eq!(error(2), None);
    assert_eq!(error(6), Some(Limit::Work.to_string()));
}

#[test]
fn running_out_of_work_at_any_point_is_a_rejection() {
    let certificate = notation::certificate(WALK, WALK_PROOF);
    let messages = (0..).map_while(|units| {
        let mut source = mast_syntax::read(WALK).unwrap();
        limits::with_work(units, || mast_verify::verdict::check(&mut source, &certificate)).err()
    });
    let messages: Vec<_> = messages.take(10_000).map(|rejection| rejection.message).collect();
    assert!((100..10_000).contains(&messages.len()));
    assert!(messages.iter().all(|message| message.ends_with("the limit on work is passed")));
}

#[test]
fn shared_steps_that_unfold_exponentially_run_out_of_work() {
    let mut certificate = notation::certificate("def f = 0", "f() -> Nat = _");
    let doubled = |step| mast_cert::Step(0, mast_cert::Rule::Meet(vec![step, step]));
    certificate.steps.extend((0..64).map(doubled));
    certificate.lemmas[0].2[0].4 = 64;
    let mut source = mast_syntax::read("def f = 0").unwrap();
    let rejection =
        limits::with_work(100_000, || mast_verify::verdict::check(&mut source, &certificate));
    assert!(rejection.unwrap_err().message.ends_with("the limit on work is passed"));
}
