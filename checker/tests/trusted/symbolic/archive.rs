//! The frozen certificates of format 2. Some are the prover's, and some are examples from here.

use super::example::ACCEPTED;
use std::fs;
use std::path::{Path, PathBuf};

/// Between them, these use every rule.
const FROZEN: [&str; 19] = [
    "bounds.a_draw",
    "bounds.calls",
    "chance.a_lemma",
    "chance.a_lucky_value",
    "chance.a_run_of_luck",
    "chance.a_split",
    "claims.diverges",
    "claims.ends",
    "claims.lengths",
    "claims.powers",
    "forms.evidence.a_square",
    "functions.a_sort_of_closures",
    "functions.forgetting",
    "layers.a_lazy_fair_walk",
    "machine.conversions",
    "machine.integers_do_not",
    "trees.a_division",
    "trees.count_up",
    "values.measures",
];

fn archive() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/archive-2")
}

#[test]
fn the_archive_verifies() {
    let paths = fs::read_dir(archive()).unwrap().map(|file| file.unwrap().path());
    let sources: Vec<_> = paths.filter(|path| path.extension() == Some("mast".as_ref())).collect();
    assert!(sources.len() >= FROZEN.len());
    for path in sources {
        let claims = mast_verify::verify_file(&path).unwrap_or_else(|error| panic!("{error}"));
        let mut families = claims.iter().flat_map(|claim| &claim.extensions);
        assert!(families.any(|family| ["symbolic", "residues"].contains(family)), "{path:?}");
    }
}

/// For as long as format 2 is not released. Afterwards run `mast-prove tests/archive-2`, which
/// renews the prover's certificates, and record the new hash in `tests/tests/hardening/archive.rs`.
#[test]
#[ignore = "rewrites the archive"]
fn refreeze() {
    fs::create_dir_all(archive()).unwrap();
    for name in FROZEN {
        let example = super::all().find(|example| example.name == name).expect(name);
        assert_eq!((&*example.verdict, example.surprise()), (ACCEPTED, None));
        let path = archive().join(name.replace('.', "_")).with_extension("mast");
        let bytes = mast_cert::encode(&example.certificate());
        fs::write(path.with_extension("mast.cert"), bytes).unwrap();
        fs::write(path, example.source).unwrap();
    }
}
