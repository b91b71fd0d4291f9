//! The symbolic kernel: proofs that use every rule, and a forgery for every side condition.
//! `example` describes the files of `examples/`, and `notation` the certificates in them.

mod archive;
mod blowups;
mod completion;
mod example;
mod notation;
mod search;

use example::{ACCEPTED, Example};
use mast_syntax::Families;
use mast_verify::verdict::Rules;
use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

macro_rules! topics {
    ($($topic:ident)*) => {
        const TOPICS: &[&str] = &[$(stringify!($topic)),*];
        $(#[test]
        fn $topic() {
            let examples = example::read(stringify!($topic));
            let surprises: Vec<_> = examples.iter().filter_map(Example::surprise).collect();
            assert!(surprises.is_empty(), "\n{}", surprises.join("\n"));
        })*
    };
}

topics!(forms values machine trees functions bounds layers chance claims traps);

fn all() -> impl Iterator<Item = Example> {
    TOPICS.iter().flat_map(|topic| example::read(topic))
}

#[test]
fn every_file_is_run_and_no_name_is_used_twice() {
    assert_eq!(fs::read_dir(example::folder()).unwrap().count(), TOPICS.len());
    let mut names = BTreeSet::new();
    all().for_each(|example| assert!(names.insert(example.name.clone()), "{}", example.name));
}

#[test]
fn each_choice_of_rules_allows_only_its_own_proofs() {
    let proofs = [Families::NONE, Families::DATA, Families::RESIDUES, Families::SYMBOLIC];
    for (rules, allowed) in [
        (Rules::All, [true, true, true, true]),
        (Rules::Core, [true, false, false, false]),
        (Rules::Typing, [true, true, false, false]),
        (Rules::Symbolic, [false, false, false, true]),
    ] {
        assert_eq!(proofs.map(|families| rules.allow(families)), allowed, "{rules:?}");
    }
}

/// The kernel's strings that are no premise, but say where a fault is.
fn is_wording(text: &str) -> bool {
    text.contains('{') || text.split(' ').count() < 3 || text == "the sorts and measures"
}

#[test]
fn every_premise_has_a_forgery() {
    // No source that is read without an error can break these.
    let unreachable = ["a precondition is a comparison"];
    let verdicts: BTreeSet<_> = all().map(|example| example.verdict).collect();
    let mut premises = BTreeSet::new();
    for file in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src/symbolic")).unwrap() {
        let code = fs::read_to_string(file.unwrap().path()).unwrap();
        let lines = code
            .lines()
            .filter(|line| !["//", ".expect(", "unreachable!"].iter().any(|it| line.contains(it)));
        let strings = lines.flat_map(|line| line.split('"').skip(1).step_by(2));
        premises.extend(strings.filter(|text| !is_wording(text)).map(String::from));
    }
    assert!(premises.len() > 100, "only {} premises are found", premises.len());
    assert_eq!(premises.difference(&verdicts).collect::<Vec<_>>(), unreachable);
}

#[test]
fn the_accepted_examples_use_every_rule() {
    let accepted = all().filter(|example| example.verdict == ACCEPTED);
    let printed: String = accepted.map(|it| format!("{:?}", it.certificate().symbolic)).collect();
    let used: BTreeSet<_> = printed.split(|c: char| !c.is_alphabetic()).collect();
    let format = Path::new(env!("CARGO_MANIFEST_DIR")).join("../cert-format/src/symbolic.rs");
    let format = fs::read_to_string(format).unwrap();
    let lines = format.lines().filter_map(|line| line.strip_prefix("    "));
    let variants = lines.filter(|line| line.starts_with(char::is_uppercase));
    let variants: Vec<_> = variants.flat_map(|line| line.split(['(', ',']).next()).collect();
    assert!(variants.len() > 30, "{variants:?}");
    variants.iter().for_each(|it| assert!(used.contains(it), "no accepted example has `{it}`"));
}
