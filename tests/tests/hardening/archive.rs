//! Certificates that are never written again, and the schemas that they follow. The checker's own
//! tests verify them.

use mast_tests::{root, sources};
use sha2::{Digest, Sha256};
use std::fs;
use std::path::PathBuf;

const FIRST: &str = "tests/archive";
const SECOND: &str = "tests/archive-2";

fn certificates(folder: &str) -> Vec<(PathBuf, Vec<u8>)> {
    let beside = |(path, _): (PathBuf, _)| path.with_extension("mast.cert");
    sources(folder).into_iter().map(beside).map(|it| (it.clone(), fs::read(it).unwrap())).collect()
}

fn schema(format: u8) -> String {
    fs::read_to_string(root().join(format!("docs/format-{format}.cddl"))).unwrap()
}

fn hash(folder: &str) -> String {
    let mut hash = Sha256::new();
    sources(folder).iter().for_each(|(_, text)| hash.update(text.replace('\r', "")));
    certificates(folder).iter().for_each(|(_, bytes)| hash.update(bytes));
    format!("{:x}", hash.finalize())
}

/// If this fails, restore the files. A later format gets an archive of its own beside these.
#[test]
fn the_archives_are_as_they_were_frozen() {
    assert_eq!(hash(FIRST), "8539189cfb0df3c2719185bc0a2afc637cc6ff0f01373cb52d07c4e169e359ef");
    assert_eq!(hash(SECOND), "59e27ee24f4671de8e7d050260923af6f7947214f0e2f88c2b6c17db2721af47");
}

/// Some certificate has each variant of the schema, and some source each operation and construct.
fn has_all(folder: &str, format: u8, operations: &str, constructs: &str) {
    let (mut nodes, mut lowered, mut text) = (String::new(), String::new(), String::new());
    for ((_, source), (_, bytes)) in sources(folder).iter().zip(certificates(folder)) {
        nodes += &format!("{:?}", ciborium::from_reader::<ciborium::Value, _>(&bytes[..]).unwrap());
        lowered += &format!("{:?}", mast_syntax::read(source).unwrap().program);
        text.extend(source.lines().filter(|line| !line.starts_with("--")));
    }
    let schema = schema(format);
    let variants = schema.lines().filter(|line| !line.starts_with(';'));
    for variant in variants.flat_map(|line| line.split('"').skip(1).step_by(2)) {
        assert!(nodes.contains(&format!("\"{variant}\"")), "no certificate has `{variant}`");
    }
    for operation in operations.split(' ') {
        assert!(lowered.contains(&format!("({operation},")), "no source has {operation}");
    }
    for construct in constructs.split('#') {
        assert!(text.contains(construct), "no source has `{construct}`");
    }
}

#[test]
fn the_archives_have_every_kind_of_node_and_every_construct() {
    let operations =
        "Add Subtract Multiply Divide Remainder Equal Unequal Less AtMost Greater AtLeast";
    let constructs = "data #and #sig #private #fun #\\#λ#let #let rec #letrec #if #match #case \
        #choose #flip #uniform #not #;#(+) #(+)[#⊕#→#||#&&#::#[]#()#^#inf#0.9#_";
    has_all(FIRST, 1, operations, constructs);
    let constructs = "@ends #@calls #@mean #@diverges #length #n^2#)^n#n if ";
    has_all(SECOND, 2, "Difference Int Nat Abs Negate", constructs);
}

#[test]
fn every_certificate_follows_its_schema() {
    let schemas = [schema(1), schema(2) + &schema(1)];
    let follows = |bytes: &[u8]| {
        let format = bytes[b"\x87\x64MAST".len()];
        cddl::validate_cbor_from_slice(&schemas[usize::from(format) - 1], bytes, None)
    };
    for (path, bytes) in ["corpus", FIRST, SECOND].into_iter().flat_map(certificates) {
        follows(&bytes).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    }
    for (folder, variant) in [(FIRST, b"\x63Var"), (SECOND, b"\x63Nat"), (SECOND, b"\x63Arm")] {
        let mut found = certificates(folder).into_iter().filter_map(|(_, bytes)| {
            Some((bytes.windows(4).position(|word| word == variant)?, bytes))
        });
        let (at, mut misspelt) = found.next().unwrap();
        misspelt[at + 1] = b'B';
        assert!(follows(&misspelt).is_err());
    }
}

/// The two examples are JSON, but for `n`.
#[test]
fn the_examples_of_the_specification_verify() {
    for page in ["format", "format-symbolic"] {
        let page = fs::read_to_string(root().join(format!("docs/{page}.md"))).unwrap();
        let mut fences = page.split("## An example").nth(1).unwrap().split("```").skip(1);
        let source = fences.next().unwrap().strip_prefix("mast").unwrap();
        let written = fences.find_map(|it| it.strip_prefix("text\n[\"MAST\"")).unwrap();
        let json = format!("[\"MAST\"{}", written.replace("[n,", "[[[[0, null], 1, 1]],"));
        let mut bytes = Vec::new();
        let item: serde_json::Value = serde_json::from_str(&json).unwrap();
        ciborium::into_writer(&item, &mut bytes).unwrap();
        mast_verify::verify(source.as_bytes(), &bytes).unwrap();
    }
}
