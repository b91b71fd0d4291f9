//! Certificates changed by structure, with the digest repaired, against false programs.

use mast_cert::{Certificate, Rule};
use mast_syntax::{Source, limits};
use mast_tests::mutants::{as_certificate, as_value, at, paths, replacements};
use mast_tests::probes::{TWINS, accepts, certificate_of, twin};
use mast_tests::sources;
use std::collections::BTreeSet;

/// Each certificate that differs in one place and still decodes.
fn mutants(certificate: &Certificate) -> Vec<Certificate> {
    let (mut value, mut found) = (as_value(certificate), Vec::new());
    for path in paths(&mut value).iter().filter(|path| path.first() > Some(&2)) {
        let original = at(&mut value, path).clone();
        for replacement in replacements(&original).into_iter().filter(|it| *it != original) {
            *at(&mut value, path) = replacement;
            found.extend(as_certificate(&value));
        }
        *at(&mut value, path) = original;
    }
    found
}

/// Each true program with its certificate, and its false twin.
fn twins() -> impl Iterator<Item = (Source, Certificate, Source, &'static str)> {
    TWINS.iter().map(|texts| {
        let [mut honest, mut false_twin] = twin(*texts);
        assert!(certificate_of(&mut false_twin).is_none(), "{texts:?}");
        let certificate = certificate_of(&mut honest).expect(texts[0]);
        (honest, certificate, false_twin, texts[0])
    })
}

fn on_a_big_stack(test: fn()) {
    limits::with_stack(test).unwrap();
}

#[test]
fn no_change_of_one_field_proves_a_false_twin() {
    on_a_big_stack(|| {
        for (mut honest, certificate, mut false_twin, text) in twins() {
            assert!(accepts(&mut honest, certificate.clone()), "{text}");
            let (all, mut survivors) = (mutants(&certificate), 0);
            for mutant in all.iter().chain([&certificate]) {
                assert!(!accepts(&mut false_twin, mutant.clone()), "{text}\n{mutant:?}");
                survivors += usize::from(accepts(&mut honest, mutant.clone()));
            }
            assert!(all.len() > 100 && survivors < all.len() / 2, "{text}: {survivors}");
        }
    });
}

/// Each change is kept while the true program is still proved, so the proofs drift far apart.
#[test]
fn no_chain_of_changes_proves_a_false_twin() {
    on_a_big_stack(|| {
        let mut random = fastrand::Rng::with_seed(5);
        for (mut honest, certificate, mut false_twin, text) in twins() {
            let mut kept = as_value(&certificate);
            for _ in 0..1_000 {
                let mut value = kept.clone();
                for _ in 0..random.usize(1..4) {
                    let path = random.choice(paths(&mut value)).unwrap();
                    let item = at(&mut value, &path);
                    *item = random.choice(replacements(item)).unwrap();
                }
                let Some(mutant) = as_certificate(&value) else { continue };
                assert!(!accepts(&mut false_twin, mutant.clone()), "{text}\n{mutant:?}");
                if accepts(&mut honest, mutant) {
                    kept = value;
                }
            }
        }
    });
}

#[test]
fn no_part_of_another_proof_proves_a_false_twin() {
    on_a_big_stack(|| {
        let donors: Vec<_> = twins().map(|(_, certificate, ..)| certificate).collect();
        for (_, own, mut false_twin, text) in twins() {
            for donor in &donors {
                let mut grafts = vec![
                    donor.clone(),
                    Certificate { types: donor.types.clone(), ..own.clone() },
                    Certificate { steps: donor.steps.clone(), ..own.clone() },
                    Certificate { lemmas: donor.lemmas.clone(), ..own.clone() },
                    Certificate { proofs: donor.proofs.clone(), ..own.clone() },
                ];
                for (n, lemma) in
                    donor.lemmas.iter().flat_map(|it| (0..own.lemmas.len()).map(move |n| (n, it)))
                {
                    let [mut witness, mut states] = [own.clone(), own.clone()];
                    (witness.lemmas[n].3, states.lemmas[n].2) = (lemma.3.clone(), lemma.2.clone());
                    grafts.extend([witness, states]);
                }
                for graft in grafts {
                    assert!(!accepts(&mut false_twin, graft.clone()), "{text}\n{graft:?}");
                }
            }
        }
    });
}

#[test]
fn the_proof_of_one_def_does_not_serve_its_false_neighbour() {
    on_a_big_stack(|| {
        let walk = |name: &str, odds: &str| {
            format!(
                "def {name} n = match n {{ 0 -> 0 | S m -> {name} m (+)[{odds}] {name} (m + 2) }}"
            )
        };
        let [mut honest, mut false_twin] = ["2/3", "1/3"]
            .map(|odds| mast_syntax::read(&(walk("a", "2/3") + &walk("b", odds))).unwrap());
        let own = certificate_of(&mut honest).unwrap();
        let moves: [fn(&mut Certificate); 4] = [
            |it| it.proofs[1] = it.proofs[0].clone(),
            |it| it.lemmas[1] = it.lemmas[0].clone(),
            |it| it.lemmas[1].2 = it.lemmas[0].2.clone(),
            |it| it.lemmas[1].3 = it.lemmas[0].3.clone(),
        ];
        for change in moves {
            let mut moved = own.clone();
            change(&mut moved);
            assert!(!accepts(&mut false_twin, moved));
        }
    });
}

/// The archive has every kind of node, so this reaches every field of each.
#[test]
fn no_change_to_an_archived_certificate_upsets_the_kernel() {
    on_a_big_stack(|| {
        let mut faults = BTreeSet::new();
        for (path, text) in sources("tests/archive") {
            let bytes = std::fs::read(path.with_extension("mast.cert")).unwrap();
            let mut source = mast_syntax::read(&text).unwrap();
            for mutant in mutants(&mast_cert::decode(&bytes).unwrap()) {
                let rejection = mast_verify::verdict::check(&mut source, &mutant).err();
                let rule = |message: &str| {
                    Some(message.split(", rule ").nth(1)?.split(',').next()?.into())
                };
                faults.extend(rejection.and_then(|it| -> Option<String> { rule(&it.message) }));
            }
        }
        for rule in ["Sub", "App", "Let", "Case", "Split", "Cite", Rule::Var.name(), "letrec"] {
            assert!(faults.contains(rule), "{rule} is not among {faults:?}");
        }
    });
}
