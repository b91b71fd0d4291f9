//! Symbolic certificates changed by structure, with the digest and the evidence repaired, against
//! false programs.

use mast_cert::Certificate;
use mast_syntax::limits;
use mast_tests::mutants::{as_certificate, as_value, at, paths, replacements};
use mast_tests::probes::{SYMBOLIC_TWINS, accepts, symbolic_twin};
use mast_tests::sources;
use std::collections::BTreeSet;

/// The certificate with this many items replaced, if it still decodes.
fn changed(from: &Certificate, count: usize, random: &mut fastrand::Rng) -> Option<Certificate> {
    let mut value = as_value(from);
    for _ in 0..count {
        let path = random.choice(paths(&mut value)).unwrap();
        let item = at(&mut value, &path);
        *item = random.choice(replacements(item)).unwrap();
    }
    as_certificate(&value).filter(|mutant| mutant.symbolic != from.symbolic)
}

/// Each change is kept while the true program is still proved, so the proofs drift apart.
#[test]
fn no_chain_of_changes_proves_a_false_twin() {
    let test = || {
        let mut random = fastrand::Rng::with_seed(7);
        for texts in SYMBOLIC_TWINS {
            let ([mut honest, mut false_twin], mut kept) = symbolic_twin(*texts);
            // The forger finds evidence anew, so changes to it would be wasted.
            kept.symbolic.iter_mut().flatten().for_each(|part| part.4.clear());
            assert!(accepts(&mut honest, kept.clone()), "{texts:?}");
            assert!(!accepts(&mut false_twin, kept.clone()), "{texts:?}");
            let mut outcomes = [0, 0];
            for round in 0..300 {
                let Some(mutant) = changed(&kept, 1 + round % 2, &mut random) else { continue };
                assert!(!accepts(&mut false_twin, mutant.clone()), "{texts:?}\n{mutant:?}");
                let survives = accepts(&mut honest, mutant.clone());
                outcomes[usize::from(survives)] += 1;
                if survives {
                    kept = mutant;
                }
            }
            assert!(outcomes[0] > 30, "{texts:?}: {outcomes:?}");
        }
    };
    limits::with_stack(test).unwrap();
}

/// The archive has every kind of node, so this reaches fields of each.
#[test]
fn no_change_to_an_archived_certificate_upsets_the_kernel() {
    let test = || {
        let (mut random, mut faults) = (fastrand::Rng::with_seed(8), BTreeSet::new());
        for (path, text) in sources("tests/archive-2") {
            let bytes = std::fs::read(path.with_extension("mast.cert")).unwrap();
            let (own, mut source) = (mast_cert::decode(&bytes), mast_syntax::read(&text).unwrap());
            for mutant in (0..200).filter_map(|_| changed(own.as_ref().unwrap(), 1, &mut random)) {
                let check = || mast_verify::verdict::check(&mut source, &mutant).err();
                let message = limits::with_work(200_000, check).map(|it| it.message);
                faults.extend(message.and_then(|it| Some(it.split_once(": ")?.1.to_owned())));
            }
        }
        assert!(faults.len() > 40, "{faults:?}");
    };
    limits::with_stack(test).unwrap();
}
