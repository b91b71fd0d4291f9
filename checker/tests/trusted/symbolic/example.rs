//! Reads the files of `examples/`, and holds each example against the verifier.
//!
//! ```text
//! === NAME[: VERDICT]     an example: its source,
//! ---                     and then its certificate, in the notation
//! ! NAME: VERDICT         the example above, with edits
//! OLD ==> NEW             an edit of source and certificate, everywhere; `\n` is a line break
//! // a comment
//! ```
//!
//! A verdict is `accepted`, which it is if left out, or else how the error ends.

use super::completion;
use mast_cert::Certificate;
use std::path::{Path, PathBuf};
use std::{env, fs, panic};

pub const ACCEPTED: &str = "accepted";

pub struct Example {
    pub name: String,
    pub verdict: String,
    pub source: String,
    pub notation: String,
}

pub fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/trusted/symbolic/examples")
}

pub fn read(topic: &str) -> Vec<Example> {
    let text = fs::read_to_string(folder().join(topic).with_extension("txt")).unwrap();
    let lines = text.lines().filter(|line| !line.starts_with("//") && !line.is_empty());
    let text: String = lines.flat_map(|line| ["\n", line]).collect();
    let mut examples = Vec::new();
    for family in text.split("\n=== ").skip(1) {
        let mut members = family.split("\n! ").map(|member| member.split_once('\n').expect(member));
        let (heading, original) = members.next().unwrap();
        examples.push(Example::new(topic, heading, original));
        let prefix = examples.last().unwrap().name.clone();
        for (heading, edits) in members {
            examples.push(Example::new(
                &prefix,
                heading,
                &edits.lines().fold(original.into(), edit),
            ));
        }
    }
    examples
}

fn edit(text: String, line: &str) -> String {
    let line = line.replace("\\n", "\n");
    let (old, new) = line.trim_start_matches(' ').split_once(" ==>").expect(&line);
    assert!(text.contains(old), "no `{old}` in\n{text}");
    text.replace(old, new.strip_prefix(' ').unwrap_or(new))
}

impl Example {
    fn new(prefix: &str, heading: &str, text: &str) -> Example {
        let (name, verdict) = heading.split_once(": ").unwrap_or((heading, ACCEPTED));
        let (source, notation) = text.split_once("---\n").expect(text);
        let name = format!("{prefix}.{}", name.replace(' ', "_"));
        Example { name, verdict: verdict.into(), source: source.into(), notation: notation.into() }
    }

    pub fn certificate(&self) -> Certificate {
        completion::certificate(&self.source, &self.notation)
    }

    /// How the verifier departs from the verdict, if it does.
    pub fn surprise(&self) -> Option<String> {
        let found = panic::catch_unwind(|| verdict(&self.name, &self.source, &self.certificate()));
        let found = found.unwrap_or_else(|_| "a panic".into());
        let expected = found == self.verdict || found.ends_with(&format!(": {}", self.verdict));
        (!expected).then(|| format!("{}: expected `{}`, found `{found}`", self.name, self.verdict))
    }
}

/// `accepted`, or the error. If `MAST_FORGERIES` names a folder, the two files are also written there,
/// for other checkers to be run on.
pub fn verdict(name: &str, source: &str, certificate: &Certificate) -> String {
    let bytes = mast_cert::encode(certificate);
    let outcome = mast_verify::verify(source.as_bytes(), &bytes);
    if let Some(folder) = env::var_os("MAST_FORGERIES") {
        let folder = Path::new(&folder);
        fs::create_dir_all(folder).unwrap();
        fs::write(folder.join(format!("{name}.mast")), source).unwrap();
        fs::write(folder.join(format!("{name}.mast.cert")), bytes).unwrap();
    }
    outcome.map_or_else(|error| error.to_string(), |_| ACCEPTED.into())
}
