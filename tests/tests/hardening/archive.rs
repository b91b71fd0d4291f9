//! Certificates of format 1 that are never written again, and the schema that they follow.
//! The checker's own tests verify them.

use mast_tests::{root, sources};
use sha2::{Digest, Sha256};
use std::fs;
use std::path::PathBuf;

fn certificates(folder: &str) -> Vec<(PathBuf, Vec<u8>)> {
    let beside = |(path, _): (PathBuf, _)| path.with_extension("mast.cert");
    sources(folder).into_iter().map(beside).map(|it| (it.clone(), fs::read(it).unwrap())).collect()
}

/// If this fails, restore the files. A later format gets an archive of its own beside this one.
#[test]
fn the_archive_is_as_it_was_released() {
    let mut hash = Sha256::new();
    sources("tests/archive").iter().for_each(|(_, text)| hash.update(text.replace('\r', "")));
    certificates("tests/archive").iter().for_each(|(_, bytes)| hash.update(bytes));
    assert_eq!(
        format!("{:x}", hash.finalize()),
        "8539189cfb0df3c2719185bc0a2afc637cc6ff0f01373cb52d07c4e169e359ef"
    );
}

#[test]
fn the_archive_has_every_kind_of_node_and_every_construct() {
    let (mut nodes, mut lowered, mut text) = (String::new(), String::new(), String::new());
    for ((_, source), (_, bytes)) in
        sources("tests/archive").iter().zip(certificates("tests/archive"))
    {
        nodes += &format!("{:?}", ciborium::from_reader::<ciborium::Value, _>(&bytes[..]).unwrap());
        lowered += &format!("{:?}", mast_syntax::read(source).unwrap().program);
        text.extend(source.lines().filter(|line| !line.starts_with("--")));
    }
    let schema = fs::read_to_string(root().join("docs/format-1.cddl")).unwrap();
    let variants = schema.lines().filter(|line| !line.starts_with(';'));
    for variant in variants.flat_map(|line| line.split('"').skip(1).step_by(2)) {
        assert!(nodes.contains(&format!("\"{variant}\"")), "no certificate has `{variant}`");
    }
    let operations =
        "Add Subtract Multiply Divide Remainder Equal Unequal Less AtMost Greater AtLeast";
    for operation in operations.split(' ') {
        assert!(lowered.contains(&format!("Operate({operation},")), "no source has {operation}");
    }
    let constructs = "data #and #sig #private #fun #\\#λ#let #let rec #letrec #if #match #case \
        #choose #flip #uniform #not #;#(+) #(+)[#⊕#→#||#&&#::#[]#()#^#inf#0.9#_";
    for construct in constructs.split('#') {
        assert!(text.contains(construct), "no source has `{construct}`");
    }
}

#[test]
fn every_certificate_follows_the_schema() {
    let schema = fs::read_to_string(root().join("docs/format-1.cddl")).unwrap();
    let follows = |bytes: &[u8]| cddl::validate_cbor_from_slice(&schema, bytes, None);
    let all = [certificates("corpus"), certificates("tests/archive")].concat();
    for (path, bytes) in &all {
        follows(bytes).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    }
    let mut misspelt = all[0].1.clone();
    let at = misspelt.windows(4).position(|word| word == b"\x63Var").unwrap();
    misspelt[at + 1] = b'B';
    assert!(follows(&misspelt).is_err());
}
