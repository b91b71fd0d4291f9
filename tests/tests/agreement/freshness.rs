//! What `coq/` and its page say of the Rust side is still so. These need no Coq.

use mast_tests::{Scratch, root, sources};
use std::fs;

#[test]
fn the_examples_are_lowered_and_proved_as_their_files_say() {
    let examples = sources("coq/examples");
    assert_eq!(examples.len(), 4);
    for (path, _) in examples {
        let (scratch, name) = (Scratch::default(), path.to_str().unwrap());
        let printed = scratch.verify(&["--lowered", name]).exits(0).out;
        assert_eq!(printed, fs::read_to_string(path.with_extension("json")).unwrap(), "{name}");
        scratch.verify(&["--rules", "symbolic", name]).exits(0);
    }
}

#[test]
fn the_law_that_coq_proves_of_the_tour_is_the_evaluators() {
    let tour = root().join("coq/examples/tour.mast");
    let arguments = ["run", tour.to_str().unwrap(), "--exact", "--format", "json"];
    let law = &Scratch::default().prove(&arguments).exits(0).json()[0];
    assert_eq!(law["unfinished"], "0");
    let outcomes = law["outcomes"].as_array().unwrap().iter().map(|outcome| {
        let [value, odds] = ["value", "probability"].map(|key| outcome[key].as_str().unwrap());
        format!("({value}%Z, {})", odds.replace('/', "#"))
    });
    let line = format!("tour_law : list (Z * Q) := [{}].", outcomes.collect::<Vec<_>>().join("; "));
    let proved = fs::read_to_string(root().join("coq/examples/Meaning.v")).unwrap();
    assert!(proved.contains(&line), "{line}");
}

#[test]
fn each_name_in_the_map_of_rules_exists() {
    let page = fs::read_to_string(root().join("docs/coq.md")).unwrap();
    let rows = page.lines().filter(|line| line.starts_with('|'));
    let mut found = 0;
    for name in rows.flat_map(|row| row.split('`').skip(1).step_by(2)) {
        let (files, keywords, item) = match (name.split_once("::"), name.split_once('.')) {
            (Some((module, item)), _) => {
                (vec![format!("checker/src/symbolic/{module}.rs")], "fn", item)
            }
            (_, Some((module, item))) if item != "v" => {
                let folders = ["checker", "claims", "examples", "terms", "trees"];
                let files = folders.map(|folder| format!("coq/{folder}/{module}.v"));
                (files.into(), "Definition Fixpoint Lemma Theorem Example", item)
            }
            _ => continue,
        };
        let code: String =
            files.iter().flat_map(|it| fs::read_to_string(root().join(it))).collect();
        let words: Vec<_> = code.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
        let defines =
            |pair: &[&str]| pair[1] == item && keywords.split(' ').any(|it| it == pair[0]);
        assert!(words.windows(2).any(defines), "docs/coq.md names {name}");
        found += 1;
    }
    assert!(found > 100, "{found}");
}
