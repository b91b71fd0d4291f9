//! The two checkers, side by side on one source.

use mast_syntax::Source;
use mast_tests::{Ran, Scratch, root};
use mast_verify::command::{self, lowered};
use mast_verify::verdict::Rules;
use std::process::Command;

/// What came of the certificates so far.
#[derive(Debug, Default)]
pub struct Tally {
    pub accepted: usize,
    pub rejected: usize,
    /// The Rust checker stopped at one of its limits, which the other does not have.
    pub past_a_limit: usize,
}

pub struct Pair {
    text: String,
    pub source: Source,
    scratch: Scratch,
}

impl Pair {
    pub fn on(text: &str) -> Pair {
        let source = command::read(text).unwrap();
        let scratch = Scratch::with("lowered.json", lowered::describe(&source).unwrap());
        scratch.write("source.mast", text);
        Pair { text: text.into(), source, scratch }
    }

    /// Whether both accept. If they disagree, this panics and leaves the files for a closer look.
    pub fn accepts(&mut self, certificate: &[u8], tally: &mut Tally) -> bool {
        let decoded = command::decode(certificate);
        let report =
            command::verify_source(&mut self.source, &self.text, decoded.as_ref(), Rules::Symbolic);
        let objection = report.problems.first().map(|problem| &problem.message);
        if objection.is_some_and(|message| message.contains("the limit o")) {
            tally.past_a_limit += 1;
            return false;
        }
        self.scratch.write("source.mast.cert", certificate);
        let mut recheck = Command::new(root().join("coq/build/mast-recheck"));
        recheck.args(["lowered.json", "source.mast.cert"]).current_dir(self.scratch.path(""));
        let second = Ran::from(recheck.output().expect("`make -C coq build/mast-recheck` has run"));
        if second.code != Some(objection.is_some().into()) {
            let folder = self.scratch.path("");
            std::mem::forget(std::mem::take(&mut self.scratch));
            panic!("the checkers disagree in {folder:?}\nRust: {objection:?}\nCoq: {second:?}");
        }
        *(if objection.is_none() { &mut tally.accepted } else { &mut tally.rejected }) += 1;
        objection.is_none()
    }
}
