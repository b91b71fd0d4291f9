//! The fuzz targets' properties, on seeded changes to real files.

use fastrand::Rng;
use mast_prove::command::prove;
use mast_syntax::{lexer, limits};
use mast_tests::{probes, sources};
use std::iter::repeat_with;
use std::path::Path;

fn damaged(bytes: &[u8], random: &mut Rng) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..random.usize(1..4) {
        let (at, other) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
        match random.u8(..5) {
            0 => bytes[at] = random.u8(..),
            1 => bytes[at] ^= 1 << random.u8(..3),
            2 => bytes.insert(at, bytes[other]),
            3 => bytes.swap(at, other),
            _ => drop(bytes.remove(at)),
        }
    }
    bytes
}

#[test]
fn damaged_bytes_are_refused_or_harmless() {
    let test = || {
        let mut random = Rng::with_seed(1);
        for (_, text) in sources("corpus") {
            (0..40).for_each(|_| probes::source(&damaged(text.as_bytes(), &mut random)));
        }
        for seed in probes::forgery_seeds() {
            for _ in 0..500 {
                let bytes = damaged(&seed, &mut random);
                probes::encoding(&bytes[1..]);
                probes::forgery(&bytes);
            }
        }
    };
    limits::with_stack(test).unwrap();
}

/// The text with one token replaced by another of its kind.
fn slipped(text: &str, random: &mut Rng) -> String {
    let tokens = lexer::tokens(text).unwrap();
    let old = *random.choice(&tokens).unwrap();
    let alike = tokens.iter().filter(|it| it.kind == old.kind && it.text != old.text);
    let new = random.choice(alike.collect::<Vec<_>>()).map_or("", |token| token.text);
    [&text[..old.span.start], new, &text[old.span.end..]].concat()
}

#[test]
fn the_prover_answers_for_any_slip_of_the_pen() {
    let test = || {
        let (mut random, mut codes) = (Rng::with_seed(2), [0; 3]);
        let rounds = std::env::var("MAST_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
        for (_, text) in sources("corpus").iter().flat_map(|it| [it].repeat(2 * rounds)) {
            let is_read = |text: &String| mast_syntax::read(text).is_ok();
            let text = match random.u8(..3) {
                0 => slipped(text, &mut random),
                _ => repeat_with(|| slipped(text, &mut random)).find(is_read).unwrap(),
            };
            let attempt = || {
                prove::text_with(Path::new("a.mast"), &text, None, Default::default(), |_, _| ())
            };
            let outcome = std::panic::catch_unwind(|| limits::with_work(3_000_000, attempt));
            let (report, _) = outcome.unwrap_or_else(|_| panic!("the prover panics on:\n{text}"));
            let refused = |it: &&mast_verify::command::report::Problem| {
                it.message.contains("the checker refuses") && !it.message.contains("limit on work")
            };
            assert!(!report.problems.iter().any(|it| refused(&it)), "{text}");
            codes[report.problems.iter().map(|it| it.code).max().unwrap_or(0) as usize] += 1;
        }
        assert!(codes.iter().all(|count| *count > 5), "{codes:?}");
    };
    limits::with_stack(test).unwrap();
}
