//! `mast-prove --lsp`

use super::{guard, prove};
use crate::lsp;
use mast_syntax::limits;
use mast_verify::command::files;
use mast_verify::command::report::{FileReport, Problem};
use mast_verify::verdict::Rules;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

pub fn main(rules: Rules) -> ExitCode {
    let prove = move |path: &Path, text: &str, pause: &dyn Fn()| {
        let existing = files::read_certificate(path).ok();
        guard::contain(|| {
            prove::text_with(path, text, existing.as_deref(), rules, |_, _| pause()).0
        })
        .unwrap_or_else(|fault| FileReport::failed(Problem::certificate(fault)))
    };
    match limits::with_stack(|| lsp::serve(Box::new(prove))).and_then(|served| served) {
        Ok(true) => ExitCode::SUCCESS,
        // The protocol's code for an end that `shutdown` did not announce.
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            let _ = writeln!(io::stderr(), "error: the language server stops: {error}");
            ExitCode::from(2)
        }
    }
}
