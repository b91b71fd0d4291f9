//! `mast-prove --lsp`

use super::{guard, prove};
use crate::{cost, lsp};
use mast_syntax::{Families, limits};
use mast_verify::command::files;
use mast_verify::command::report::{FileReport, Problem};
use mast_verify::verdict::Rules;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

struct Under(Rules);

impl lsp::Prover for Under {
    fn report(&self, path: &Path, text: &str, pause: &dyn Fn()) -> FileReport {
        let existing = files::read_certificate(path).ok();
        guard::contain(|| {
            prove::text_with(path, text, existing.as_deref(), self.0, |_, _| pause()).0
        })
        .unwrap_or_else(|fault| FileReport::failed(Problem::certificate(fault)))
    }

    fn cost(&self, text: &str, def: &str, pause: &dyn Fn()) -> Option<String> {
        let find = || guard::contain(|| cost::of_def(text, def, pause)).ok()?;
        self.0.allow(Families::SYMBOLIC).then(find)?
    }
}

pub fn main(rules: Rules) -> ExitCode {
    match limits::with_stack(|| lsp::serve(Under(rules))).and_then(|served| served) {
        Ok(true) => ExitCode::SUCCESS,
        // The protocol's code for an end that `shutdown` did not announce.
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            let _ = writeln!(io::stderr(), "error: the language server stops: {error}");
            ExitCode::from(2)
        }
    }
}
