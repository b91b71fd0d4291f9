//! The corpus is proved and its certificates hold; the false programs get none.

use mast_tests::{Scratch, root};
use std::fs;
use std::path::{Path, PathBuf};

const CORE_FOLDERS: [&str; 2] = ["paper", "core"];

/// The files below `folder` that have this extension, by their paths from it.
fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let (mut found, mut pending) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|its| its == extension) {
            found.push(path.strip_prefix(folder).unwrap().to_owned());
        }
    }
    found.sort();
    found
}

/// A copy of a folder's sources, without their certificates.
fn sources_of(folder: &str) -> (Scratch, Vec<PathBuf>) {
    let (folder, scratch) = (root().join(folder), Scratch::default());
    let sources = files(&folder, "mast");
    assert!(!sources.is_empty(), "{} holds no program", folder.display());
    for source in &sources {
        scratch.write(source, fs::read(folder.join(source)).unwrap());
    }
    (scratch, sources)
}

fn certificates(sources: &[PathBuf]) -> Vec<PathBuf> {
    sources.iter().map(|source| source.with_extension("mast.cert")).collect()
}

#[test]
fn every_committed_certificate_verifies() {
    let (corpus, scratch) = (root().join("corpus"), Scratch::default());
    assert_eq!(files(&corpus, "cert"), certificates(&files(&corpus, "mast")));
    scratch.verify(&[corpus.to_str().unwrap()]).exits(0);
    for folder in CORE_FOLDERS {
        scratch.verify(&["--core-only", corpus.join(folder).to_str().unwrap()]).exits(0);
    }
}

#[test]
fn proving_from_scratch_gives_the_same_bytes_twice() {
    let [(first, sources), (second, _)] = ["corpus"; 2].map(sources_of);
    first.prove(&["."]).exits(0);
    second.prove(&["."]).exits(0);
    first.verify(&["."]).exits(0);
    for path in certificates(&sources) {
        assert!(first.read(&path) == second.read(&path), "{} differs", path.display());
    }
}

#[test]
fn the_papers_rules_are_preferred_where_they_suffice() {
    for folder in CORE_FOLDERS {
        for flags in [&["--core-only"][..], &[]] {
            let (scratch, _) = sources_of(&format!("corpus/{folder}"));
            scratch.prove(&[flags, &["."]].concat()).exits(0);
            let claims = scratch.verify(&["--format", "json", "."]).exits(0).json();
            assert!(!claims.is_empty());
            for claim in claims {
                assert_eq!(claim["extensions"], serde_json::json!([]), "{flags:?}: {claim}");
            }
        }
    }
}

#[test]
fn no_false_program_gets_a_certificate() {
    let (scratch, sources) = sources_of("tests/programs/false");
    for flags in [&["--core-only"][..], &[]] {
        // Exit code 1 also says that none of them is merely malformed.
        let ran = scratch.prove(&[flags, &["--format", "json", "."]].concat()).exits(1);
        assert_eq!(files(&scratch.path(""), "cert"), Vec::<PathBuf>::new());
        let claims = ran.json();
        for source in &sources {
            let unproved = |claim: &serde_json::Value| {
                claim["status"] == "unproved"
                    && Path::new(claim["file"].as_str().unwrap()).ends_with(source)
            };
            assert!(claims.iter().any(unproved), "{} has no unproved claim", source.display());
        }
    }
}
