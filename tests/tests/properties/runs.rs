//! What is certified of a random program is what its runs show.

use super::cases;
use super::generator::Generator;
use mast_prove::command::prove::certificate_of;
use mast_prove::evaluate::{Distribution, Entry, Horizon, Sampling, Stop};
use mast_prove::symbolic::Search;
use mast_syntax::{Num, limits};

const ARGUMENTS: [u64; 4] = [0, 1, 2, 3];

fn is_certified(text: &str) -> bool {
    mast_syntax::read(text).unwrap_or_else(|error| panic!("{}:\n{text}", error.message));
    let certificate = limits::with_work(2_000_000, || certificate_of(text));
    certificate
        .is_some_and(|bytes| mast_verify::verify(text.as_bytes(), &bytes).map(drop) == Ok(()))
}

fn call(text: &str, argument: u64) -> Entry {
    Entry::new(text, Some(&format!("f {argument}"))).unwrap()
}

/// A fair walk leaves a few runs unfinished at any limit, and a false claim a fixed share.
fn mostly_ends(text: &str, argument: u64) -> bool {
    [1_000, 300_000].into_iter().any(|steps| {
        let runs = call(text, argument).sample(Sampling {
            seed: 1,
            samples: 40.try_into().unwrap(),
            steps,
        });
        runs.unfinished_weight() <= 3u8.into() || runs.stop == Some(Stop::Memory)
    })
}

fn exactly(text: &str, argument: u64) -> Distribution {
    call(text, argument).glance(Horizon::Steps(40))
}

#[test]
fn what_is_certified_ends() {
    certified_programs_end(cases(600).map(Generator::program).collect());
}

#[test]
fn what_is_certified_with_integers_and_counters_ends() {
    certified_programs_end(cases(200).map(Generator::symbolic_program).collect());
}

fn certified_programs_end(programs: Vec<String>) {
    let test = || {
        let (certified, refused): (Vec<_>, Vec<_>) =
            programs.iter().partition(|text| is_certified(text));
        for text in &certified {
            assert!(ARGUMENTS.iter().all(|argument| mostly_ends(text, *argument)), "{text}");
        }
        // The check above has teeth only if the generator also writes programs that fail it.
        let endless = refused.iter().take(20).filter(|text| !mostly_ends(text, 2));
        assert!(endless.take(3).count() == 3 && certified.len() > programs.len() / 3);
    };
    limits::with_stack(test).unwrap();
}

#[test]
fn certified_sizes_bound_the_results() {
    let test = || {
        let mut checked = 0;
        for text in cases(200).map(Generator::program).filter(|text| is_certified(text)) {
            for (factor, constant) in [(0, 1), (0, 2), (0, 4), (1, 0), (1, 1), (1, 2), (2, 1)] {
                let sig = format!("sig f : Nat^i -> Nat^({factor} * i + {constant})\n");
                if is_certified(&(sig.clone() + &text)) {
                    for argument in ARGUMENTS {
                        let (bound, runs) =
                            (factor * (argument + 1) + constant, exactly(&text, argument));
                        let fits = runs
                            .outcomes()
                            .all(|(value, _)| value.natural().unwrap() < bound.into());
                        assert!(fits, "f {argument}:\n{sig}{text}");
                    }
                    checked += 1;
                    break;
                }
            }
        }
        assert!(checked > 30, "{checked}");
    };
    limits::with_stack(test).unwrap();
}

#[test]
fn the_law_of_the_runs_is_the_only_one_certified() {
    let test = || {
        let mut checked = 0;
        for text in cases(300).map(Generator::program) {
            let runs = exactly(&text, 1);
            if runs.unfinished_weight() != 0u8.into() || !(2..8).contains(&runs.weights().len()) {
                continue;
            }
            let with_law = |excess: u8| {
                let arms = runs.weights().zip([excess].into_iter().chain([0; 8]));
                let arms: String = arms
                    .map(|((value, weight), more)| {
                        format!("| {} -> {}", weight + more, value.show(99))
                    })
                    .collect();
                format!("sig f : 1 -> {{ {arms} }}\n{text}")
            };
            checked += usize::from(is_certified(&with_law(0)));
            assert!(!is_certified(&with_law(1)), "{}", with_law(1));
        }
        assert!(checked > 30, "{checked}");
    };
    limits::with_stack(test).unwrap();
}

/// What the symbolic prover makes of one more claim, the last.
fn about<T>(text: &str, claim: &str, ask: impl FnOnce(&mut Search, u32) -> Option<T>) -> Option<T> {
    let source = mast_syntax::read(&format!("{text}{claim}\n")).unwrap();
    limits::with_work(1_500_000, || ask(&mut Search::new(&source), source.claims.len() as u32))
}

/// The bound that the kernel accepts, or 0 for a claim that has none.
fn certified(text: &str, claim: &str) -> Option<Num> {
    let proved = about(text, claim, |search, claim| search.prove(claim, || ()).ok())?;
    proved.bound.unwrap_or_default().as_constant()
}

fn ratio(top: impl Into<num_bigint::BigInt>, bottom: impl Into<num_bigint::BigInt>) -> Num {
    Num::from_big(top.into(), bottom.into()).unwrap()
}

#[test]
fn no_call_is_certified_both_to_end_and_to_diverge() {
    let test = || {
        let mut counts = [0; 2];
        for text in cases(150).map(Generator::symbolic_program) {
            let [ends, chance] =
                ["@ends f 2", "@diverges f 2"].map(|claim| certified(&text, claim));
            assert!(ends.is_none() || chance.is_none(), "{text}");
            if let Some(chance) = &chance {
                let runs = exactly(&text, 2);
                let ended = ratio(runs.total() - runs.unfinished_weight(), runs.total().clone());
                assert!(ended <= *chance, "{ended} have ended:\n{text}");
            }
            counts[0] += usize::from(ends.is_some());
            counts[1] += usize::from(chance.is_some());
        }
        assert!(counts.iter().all(|count| *count >= 10), "{counts:?}");
    };
    limits::with_stack(test).unwrap();
}

#[test]
fn certified_means_agree_with_runs() {
    let test = || {
        let (mut checked, mut close) = (0, 0);
        for text in cases(120).map(Generator::symbolic_program) {
            let least =
                |claim| about(&text, claim, |search, n| search.least_bound(n).ok()?.as_constant());
            let runs = call(&text, 2).sample(Sampling {
                seed: 1,
                samples: 300.try_into().unwrap(),
                steps: 20_000,
            });
            if let (Some(most), Some(mean)) = (least("@calls f 2 <= 0"), runs.calls.mean()) {
                // With the prover's own budget, since a bound may have long numbers.
                let claimed = format!("{text}@calls f 2 <= {most}\n");
                let source = mast_syntax::read(&claimed).unwrap();
                let proved = Search::new(&source).prove(source.claims.len() as u32, || ());
                assert!(proved.is_ok(), "{claimed}");
                let (top, bottom) = most.parts();
                let [most, mean] =
                    [(top, bottom), (mean.numer().clone().into(), mean.denom().clone().into())]
                        .map(|(top, bottom): (num_bigint::BigInt, num_bigint::BigInt)| {
                            decimal(&top) / decimal(&bottom)
                        });
                let noise = 5.0 * runs.calls.standard_error().unwrap_or(0.0) + 1e-9;
                assert!(mean <= most + noise, "{mean} calls, not {most}:\n{text}");
                (checked, close) = (checked + 1, close + usize::from(most <= mean + noise));
            }
            if let Some(most) = least("@mean f 2 <= 0") {
                let runs = exactly(&text, 2);
                let sum: num_bigint::BigUint =
                    runs.weights().map(|(value, weight)| value.natural().unwrap() * weight).sum();
                assert!(ratio(sum, runs.total().clone()) <= most, "{most}:\n{text}");
            }
        }
        assert!(checked > 30 && close > checked / 2, "{close} of {checked}");
    };
    limits::with_stack(test).unwrap();
}

fn decimal(n: &impl ToString) -> f64 {
    n.to_string().parse().unwrap()
}
