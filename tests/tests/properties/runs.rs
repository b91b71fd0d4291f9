//! What is certified of a random program is what its runs show.

use super::cases;
use super::generator::Generator;
use mast_prove::command::prove::certificate_of;
use mast_prove::evaluate::{Distribution, Entry, Horizon, Sampling, Stop};
use mast_syntax::limits;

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
    let test = || {
        let programs: Vec<_> = cases(600).map(Generator::program).collect();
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
