//! coq/Spec.v, on what `mast-verify --lowered` prints, runs programs as the evaluator does.
//! `scripts/check-proofs` builds `mast-runs`, which lists its runs, and starts these tests.

use super::cases;
use super::generator::Generator;
use mast_prove::evaluate::{
    BigInt, BigUint, Entry, Horizon, Inputs, Probability, Sampling, Stop, Value,
};
use mast_syntax::term::{Named, TermId};
use mast_syntax::{Source, limits};
use mast_tests::{Ran, Scratch, root, sources};
use mast_verify::command::{self, lowered};
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;
use std::num::NonZeroU64;
use std::process::Command;

/// The first at which the runs are few enough to list is used.
const HORIZONS: [u64; 6] = [200, 32, 16, 8, 4, 1];

struct Run {
    odds: Probability,
    calls: u64,
    result: String,
}

/// A value, written so that both sides give the same text.
fn evaluated(value: Value) -> Json {
    match (value.number(), value.constructor()) {
        (Some(n), _) => n.to_string().into(),
        (_, Some((name, fields))) => {
            json!([name, Json::from_iter(fields.into_iter().map(evaluated))])
        }
        _ => Json::Null,
    }
}

fn specified(source: &Source, value: &Json) -> Json {
    match value {
        Json::String(_) => binary(value).to_string().into(),
        Json::Array(parts) => {
            let name = &source.types.ctors[parts[0].as_u64().unwrap() as usize].name;
            json!([name, Json::from_iter(parts[1..].iter().map(|it| specified(source, it)))])
        }
        _ => Json::Null,
    }
}

fn binary(digits: &Json) -> BigInt {
    BigInt::parse_bytes(digits.as_str().unwrap().as_bytes(), 2).unwrap()
}

/// A horizon, and the runs of the closed term that end within it.
fn listed_runs(source: &Source, term: TermId) -> Option<(u64, Vec<Run>)> {
    let scratch = Scratch::with("lowered.json", lowered::describe(source).unwrap());
    let natural = |digits: &Json| BigUint::try_from(binary(digits)).unwrap();
    let run = |line: &Json| Run {
        odds: Probability::new(natural(&line[0]), natural(&line[1])),
        calls: line[2].as_u64().unwrap(),
        result: specified(source, &line[3]).to_string(),
    };
    HORIZONS.into_iter().find_map(|steps| {
        let mut list = Command::new(root().join("coq/build/mast-runs"));
        list.arg(scratch.path("lowered.json")).args([term.to_string(), steps.to_string()]);
        let ran = Ran::from(list.output().expect("`make -C coq build/mast-runs` has run"));
        (ran.code != Some(1)).then(|| (steps, ran.exits(0).json().iter().map(run).collect()))
    })
}

/// The two have the same exact distribution, and each sampled run makes the calls of a listed one.
/// Returns whether some run ended, so that there was something to compare.
fn compare(text: &str, expression: &str) -> bool {
    let extended = format!("{text}\nprivate def compared' _ = (); {expression}");
    let source = command::read(&extended).unwrap_or_else(|error| panic!("{extended}\n{error:?}"));
    let last = Named(source.program.defs.last().unwrap().group, 0);
    let Some((steps, runs)) = listed_runs(&source, source.program.member(last).body) else {
        return false;
    };
    let entry = Entry::new(text, Some(expression)).unwrap();
    let exact = entry.exact(Horizon::Steps(steps));
    assert!(exact.stop <= Some(Stop::Steps), "{extended}");
    let mut expected = BTreeMap::<_, Probability>::new();
    runs.iter().for_each(|run| *expected.entry(run.result.clone()).or_default() += &run.odds);
    let mut found = BTreeMap::<_, Probability>::new();
    for (value, odds) in exact.outcomes() {
        *found.entry(evaluated(value).to_string()).or_default() += odds;
    }
    assert_eq!(found, expected, "within {steps} steps of {extended}");
    for seed in 0..4 {
        let sampled = entry.sample(Sampling { seed, samples: NonZeroU64::MIN, steps });
        for (value, _) in sampled.outcomes() {
            let (result, calls) = (evaluated(value).to_string(), sampled.calls.mean().unwrap());
            let is_it =
                |run: &Run| run.result == result && BigUint::from(run.calls) == *calls.numer();
            assert!(runs.iter().any(is_it), "{result} after {calls} calls in {extended}");
        }
    }
    !runs.is_empty()
}

fn count_compared(name: &str, job: impl FnOnce() -> Vec<bool> + Send) {
    let compared = limits::with_stack(job).unwrap();
    let ended = compared.iter().filter(|ended| **ended).count();
    println!("{name}: {ended} of {} calls had runs to compare", compared.len());
    assert!(2 * ended > compared.len());
}

#[test]
#[ignore = "needs Coq"]
fn on_the_corpus() {
    let calls_of = |(_, text): (_, String)| {
        let source = command::read(&text).unwrap();
        let typical = |claim| Some(Inputs::new(&source, claim).typical()?.call);
        let calls = source.claims.iter().filter_map(typical);
        // No def may mention a program.
        calls
            .filter(|call| call.contains(' '))
            .map(|call| compare(&text, &call))
            .collect::<Vec<_>>()
    };
    count_compared("corpus", || sources("corpus").into_iter().flat_map(calls_of).collect());
}

#[test]
#[ignore = "needs Coq"]
fn on_random_programs() {
    let programs = cases(300).map(Generator::program);
    count_compared("random programs", || programs.map(|text| compare(&text, "f 2")).collect());
}

#[test]
#[ignore = "needs Coq"]
fn on_each_operation_at_each_sign() {
    let operations =
        "(a, b, a + b, a - b, a * b, a / b, a % b, [a == b, a != b, a < b, a <= b, a > b, a >= b])";
    let with = |draw: &str, body: &str| format!("let a = {draw} in let b = {draw} in {body}");
    let (natural, integer) = ("uniform 6", "int (uniform 11) - 5");
    for expression in [
        with(natural, operations),
        with(integer, operations),
        with(integer, "(a, -a, nat a, abs a)"),
        with(natural, "(a, uniform a, match b { 1 -> 7 | S (S m) -> m | _ -> 9 })"),
    ] {
        assert!(limits::with_stack(|| compare("def main = ()", &expression)).unwrap());
    }
}
