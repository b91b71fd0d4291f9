//! `mast-verify --rules symbolic` and the checker that is extracted from Coq give the same verdicts.
//! `scripts/check-proofs` builds the second checker and runs these tests.

mod freshness;
mod pair;
mod printing;

use ciborium::Value;
use mast_prove::pipeline;
use mast_syntax::limits;
use mast_tests::mutants::{as_certificate, as_value, at, paths, replacements};
use mast_tests::probes::TWINS;
use mast_tests::sources;
use mast_verify::verdict::Rules;
use pair::{Pair, Tally};
use std::{env, fs};

/// A source, and the bytes of a certificate for it.
type Sample = (String, Vec<u8>);

/// Where the symbolic parts stand in a certificate.
const SYMBOLIC: usize = 7;

/// Only the probes of the limit on nesting are larger. The second checker is too slow for those.
const LARGE: usize = 1 << 20;

/// For each accepted sample.
const MUTANTS: usize = 30;

fn tallied(name: &str, job: impl FnOnce(&mut Tally) + Send) -> Tally {
    let mut tally = Tally::default();
    limits::with_stack(|| job(&mut tally)).unwrap();
    println!("{name}: {tally:?}");
    tally
}

/// Those of the sources that the symbolic rules alone prove.
fn proved(texts: impl IntoIterator<Item = String>) -> Vec<Sample> {
    let prove = |text: String| {
        let outcome =
            pipeline::prove(&mut mast_syntax::read(&text).unwrap(), Rules::Symbolic, drop);
        outcome.is_whole().then(|| (text, mast_cert::encode(&outcome.certificate)))
    };
    texts.into_iter().filter_map(prove).collect()
}

fn corpus() -> &'static [Sample] {
    static PROVED: std::sync::OnceLock<Vec<Sample>> = std::sync::OnceLock::new();
    PROVED.get_or_init(|| proved(sources("corpus").into_iter().map(|(_, text)| text)))
}

/// What the kernel's own tests have checked: the forgeries, and the proofs that they are made from.
fn forgeries() -> Vec<Sample> {
    let folder = env::var("MAST_FORGERIES").expect("MAST_FORGERIES names a folder");
    let with_certificate = |(path, text): (std::path::PathBuf, String)| {
        (text, fs::read(path.with_extension("mast.cert")).unwrap())
    };
    // A source that the front end refuses reaches neither checker.
    let lowered = sources(&folder).into_iter().filter(|(_, text)| mast_syntax::read(text).is_ok());
    lowered.map(with_certificate).filter(|sample| sample.1.len() < LARGE).collect()
}

/// Changes one item at a time, and keeps each change that is accepted, so that the proof drifts.
fn mutate(
    (text, certificate): &Sample,
    count: usize,
    random: &mut fastrand::Rng,
    tally: &mut Tally,
) {
    let (mut pair, mut kept) = (Pair::on(text), as_value(&mast_cert::decode(certificate).unwrap()));
    let mut places = paths(at(&mut kept, &[SYMBOLIC]));
    for _ in 0..count {
        let mutant = loop {
            let mut value = kept.clone();
            let item = at(at(&mut value, &[SYMBOLIC]), random.choice(&places).unwrap());
            // The second checker counts in unary, and refuses what it could not hold.
            let fits = |it: &Value| it != item && *it != u32::MAX.into();
            let choices: Vec<_> = replacements(item).into_iter().filter(fits).collect();
            let Some(choice) = random.choice(choices) else { continue };
            *item = choice;
            if let Some(mutant) = as_certificate(&value) {
                break mutant;
            }
        };
        if pair.accepts(&mast_cert::encode(&mutant), tally) {
            kept = as_value(&mutant);
            places = paths(at(&mut kept, &[SYMBOLIC]));
        }
    }
}

#[test]
#[ignore = "needs Coq"]
fn both_accept_the_corpus() {
    let tally = tallied("corpus", |tally| {
        for (text, certificate) in corpus() {
            assert!(Pair::on(text).accepts(certificate, tally), "{text}");
        }
    });
    assert!(2 * tally.accepted > sources("corpus").len());
}

#[test]
#[ignore = "needs Coq"]
fn they_agree_on_the_forgeries() {
    let tally = tallied("forgeries", |tally| {
        for (text, certificate) in forgeries() {
            Pair::on(&text).accepts(&certificate, tally);
        }
    });
    assert!(tally.accepted > 10 && tally.rejected > 10);
}

#[test]
#[ignore = "needs Coq"]
fn neither_takes_a_proof_for_its_false_twin() {
    let tally = tallied("false twins", |tally| {
        for [text, old, new] in TWINS {
            for (_, certificate) in proved([text.to_string()]) {
                let mut twin = Pair::on(&text.replacen(old, new, 1));
                let mut certificate = mast_cert::decode(&certificate).unwrap();
                certificate.digest = mast_cert::digest(&twin.source);
                assert!(!twin.accepts(&mast_cert::encode(&certificate), tally), "{text}");
            }
        }
    });
    assert!(2 * tally.rejected > TWINS.len());
}

#[test]
#[ignore = "needs Coq"]
fn they_agree_on_mutants_of_the_corpus() {
    let tally = tallied("mutants of the corpus", |tally| {
        let mut random = fastrand::Rng::with_seed(1);
        corpus().iter().for_each(|sample| mutate(sample, MUTANTS, &mut random, tally));
    });
    assert!(tally.accepted > 10 && tally.rejected > 100);
}

/// These have rules that the prover seldom uses.
#[test]
#[ignore = "needs Coq"]
fn they_agree_on_mutants_of_the_written_proofs() {
    let tally = tallied("mutants of the written proofs", |tally| {
        let mut random = fastrand::Rng::with_seed(2);
        for sample in forgeries() {
            if Pair::on(&sample.0).accepts(&sample.1, &mut Tally::default()) {
                mutate(&sample, MUTANTS, &mut random, tally);
            }
        }
    });
    assert!(tally.accepted > 10 && tally.rejected > 100);
}
