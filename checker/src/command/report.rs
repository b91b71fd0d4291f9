//! What both commands print, and their exit code.

use crate::Claim;
use mast_syntax::Span;
use mast_syntax::text::{self, printable};
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// A line for each claim
    Human,
    /// One object a line, for each claim
    Json,
    /// As human, with annotations for GitHub Actions
    Github,
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub code: u8,
    /// Line and column.
    pub place: Option<(usize, usize)>,
    pub message: String,
    /// Printed in place of the one-line form, if the prover has more to say. It is safe to print.
    pub rendered: Option<String>,
}

#[derive(Default)]
pub struct FileReport {
    /// Each claim, and whether it holds.
    pub claims: Vec<(Claim, bool)>,
    /// The prover's reason for each claim; the verifier gives none.
    pub reasons: Vec<String>,
    pub problems: Vec<Problem>,
}

impl Problem {
    pub fn source(message: impl ToString) -> Problem {
        Problem { code: 2, place: None, message: message.to_string(), rendered: None }
    }

    pub fn certificate(message: impl ToString) -> Problem {
        Problem { code: 1, ..Problem::source(message) }
    }

    pub fn at(self, text: &str, span: Option<Span>) -> Problem {
        Problem { place: span.map(|span| text::position(text, span.start)), ..self }
    }

    pub fn located(&self, path: &Path) -> String {
        let place = self.place.map_or(String::new(), |(line, column)| format!(":{line}:{column}"));
        printable(&format!("{}{place}: {}", path.display(), self.message))
    }

    fn severity(&self) -> &'static str {
        if self.code == 0 { "warning" } else { "error" }
    }

    fn annotation(&self, path: &Path) -> String {
        let escape = |text: &str| printable(text).replace('%', "%25");
        let path = path.strip_prefix(".").unwrap_or(path).to_string_lossy();
        let file = escape(&path).replace(':', "%3A").replace(',', "%2C");
        let place =
            self.place.map_or(String::new(), |(line, column)| format!(",line={line},col={column}"));
        format!("::{} file={file}{place}::{}", self.severity(), escape(&self.message))
    }
}

impl FileReport {
    pub fn failed(problem: Problem) -> FileReport {
        FileReport { problems: vec![problem], ..FileReport::default() }
    }
}

pub struct Output {
    format: Format,
    quiet: bool,
    /// The status of a claim that holds, and of one that does not.
    words: [&'static str; 2],
    claims: [usize; 2],
    files: usize,
    failed_files: usize,
    code: u8,
}

impl Output {
    pub fn new(format: Format, quiet: bool, words: [&'static str; 2]) -> Output {
        Output { format, quiet, words, claims: [0; 2], files: 0, failed_files: 0, code: 0 }
    }

    pub fn file(&mut self, path: &Path, report: &FileReport) {
        let (mut out, mut errors) = (String::new(), String::new());
        let mut code = 0;
        for (n, (claim, holds)) in report.claims.iter().enumerate() {
            let outcome = usize::from(!holds);
            self.claims[outcome] += 1;
            code = code.max(outcome as u8);
            if !(self.quiet && *holds) {
                out +=
                    &printable(&self.line(path, claim, self.words[outcome], report.reasons.get(n)));
                out.push('\n');
            }
        }
        for problem in &report.problems {
            code = code.max(problem.code);
            if self.format == Format::Github {
                out += &(problem.annotation(path) + "\n");
            } else {
                let line = || format!("{}: {}\n", problem.severity(), problem.located(path));
                errors += &problem.rendered.clone().unwrap_or_else(line);
            }
        }
        self.files += 1;
        self.failed_files += usize::from(code != 0);
        self.code = self.code.max(code);
        self.print(&out);
        // There is nowhere left to report a failure of standard error.
        let _ = io::stderr().write_all(errors.as_bytes());
    }

    fn line(
        &self,
        path: &Path,
        Claim { name, kind, ty, extensions }: &Claim,
        status: &str,
        reason: Option<&String>,
    ) -> String {
        let file = path.to_string_lossy();
        let reason = reason.filter(|reason| !reason.is_empty());
        if self.format == Format::Json {
            let mut object = serde_json::json!({ "file": file, "name": name, "kind": kind, "status": status, "type": ty, "extensions": extensions });
            if let Some(reason) = reason {
                object["reason"] = reason.as_str().into();
            }
            return object.to_string();
        }
        // The status comes first and `##[` is broken up, so no file name is a workflow command.
        let mut line = format!("{status} {}: {name} : {ty}", file.replace("##[", "## ["));
        line.extend(reason.map(|reason| format!("  -- {reason}")));
        line.extend((!extensions.is_empty()).then(|| format!("  [{}]", extensions.join(", "))));
        line
    }

    /// A reader that has gone away changes nothing; any other lost output is an error.
    fn print(&mut self, text: &str) {
        if let Err(error) = io::stdout().write_all(text.as_bytes())
            && error.kind() != io::ErrorKind::BrokenPipe
        {
            self.code = 2;
            let _ = writeln!(io::stderr(), "error: cannot write the report: {error}");
        }
    }

    pub fn finish(mut self) -> ExitCode {
        if self.format != Format::Json && !(self.quiet && self.code == 0) {
            let count =
                |n: usize, noun: &str| format!("{n} {noun}{}", if n == 1 { "" } else { "s" });
            let mut summary = format!(
                "{} {} in {}",
                count(self.claims[0], "claim"),
                self.words[0],
                count(self.files, "file")
            );
            summary.extend(
                (self.claims[1] > 0).then(|| format!(", {} {}", self.claims[1], self.words[1])),
            );
            summary.extend(
                (self.failed_files > 0)
                    .then(|| format!("; {} failed", count(self.failed_files, "file"))),
            );
            self.print(&(summary + "\n"));
        }
        ExitCode::from(self.code)
    }
}
