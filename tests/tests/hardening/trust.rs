//! What the verifier is built from.

use mast_tests::{Ran, root};
use std::collections::BTreeSet;
use std::process::Command;

const TRUSTED: [&str; 3] = ["mast-cert", "mast-syntax", "mast-verify"];

fn dependencies(arguments: &[&str]) -> BTreeSet<String> {
    let mut tree = Command::new(env!("CARGO"));
    tree.args(["tree", "--locked", "--prefix", "none"]).args(arguments).current_dir(root());
    TRUSTED.iter().for_each(|name| _ = tree.args(["--package", name]));
    let listing = Ran::from(tree.output().unwrap()).exits(0).out;
    listing.lines().filter_map(|line| line.split_whitespace().next()).map(String::from).collect()
}

#[test]
fn no_trusted_crate_depends_on_the_prover() {
    let own: Vec<_> = dependencies(&["--edges", "normal,build,dev"])
        .into_iter()
        .filter(|name| name.starts_with("mast"))
        .collect();
    assert_eq!(own, TRUSTED);
}

#[test]
fn the_docs_give_a_reason_for_each_trusted_dependency() {
    let page = std::fs::read_to_string(root().join("docs/trust.md")).unwrap();
    for name in dependencies(&["--edges", "normal,build", "--depth", "1"]) {
        assert!(page.contains(&format!("`{name}`")), "docs/trust.md does not mention {name}");
    }
}
