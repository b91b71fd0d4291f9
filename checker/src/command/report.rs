//! What both commands print, and their exit code.

use crate::Claim;
use mast_syntax::text::{self, printable};
use mast_syntax::{Span, linked};
use serde_json::{Value, json};
use std::any::Any;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// A line for each claim
    Human,
    /// One object a line, for each claim, and for a file that fails with no claim to show it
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
    /// The prover's message before it was rendered, for an editor.
    pub details: Option<Arc<dyn Any + Send + Sync>>,
}

#[derive(Default)]
pub struct FileReport {
    /// Each claim, and whether it holds.
    pub claims: Vec<(Claim, bool)>,
    /// By a claim's number, the fields that the prover adds to its row.
    pub extras: BTreeMap<usize, BTreeMap<&'static str, String>>,
    pub problems: Vec<Problem>,
}

impl Problem {
    pub fn source(message: impl ToString) -> Problem {
        Problem {
            code: 2,
            place: None,
            message: message.to_string(),
            rendered: None,
            details: None,
        }
    }

    pub fn certificate(message: impl ToString) -> Problem {
        Problem { code: 1, ..Problem::source(message) }
    }

    /// A place in another file is put at the `@use` that leads there, with the way in the message.
    pub fn at(self, text: &str, span: Option<Span>) -> Problem {
        let trail = span.map_or(Vec::new(), |span| linked::trail(text, span.start));
        let way = trail.iter().skip(1).map(|offset| {
            let (line, column) = text::position(text, *offset);
            format!("in {}:{line}:{column}: ", linked::file_at(text, *offset).path)
        });
        let place = trail.first().map(|offset| text::position(text, *offset));
        Problem { place, message: way.collect::<String>() + &self.message, ..self }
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

    /// The row of a file as a whole. It has the fields of a claim's, so that one reader takes both.
    fn row(&self, path: &Path, status: &str) -> Value {
        let (line, column) = self.place.unzip();
        json!({
            "file": path.to_string_lossy(), "name": null, "kind": "file", "status": status,
            "type": null, "extensions": [], "line": line, "column": column, "reason": self.message,
        })
    }
}

/// GitHub obeys `##[` anywhere in a log, and `::` at the start of a line.
fn without_commands(text: &str) -> String {
    let mark = |line: &str| if line.trim_start().starts_with("::") { "|" } else { "" };
    text.split_inclusive('\n')
        .map(|line| mark(line).to_owned() + &line.replace("##[", "## ["))
        .collect()
}

impl FileReport {
    pub fn failed(problem: Problem) -> FileReport {
        FileReport { problems: vec![problem], ..FileReport::default() }
    }

    /// Adds a field to the JSON row of the claim with this number, unless `text` is empty. A
    /// `reason` shows in the other formats too.
    pub fn attach(&mut self, claim: usize, field: &'static str, text: String) {
        if !text.is_empty() {
            self.extras.entry(claim).or_default().insert(field, text);
        }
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
                let line = self.line(path, claim, self.words[outcome], report.extras.get(&n));
                out += &(printable(&line) + "\n");
            }
        }
        for problem in &report.problems {
            let line = || format!("{}: {}\n", problem.severity(), problem.located(path));
            errors += &problem.rendered.clone().unwrap_or_else(line);
            if self.format == Format::Github {
                out += &(problem.annotation(path) + "\n");
            } else if self.format == Format::Json && code == 0 && problem.code != 0 {
                out += &(printable(&problem.row(path, self.words[1]).to_string()) + "\n");
            }
            code = code.max(problem.code);
        }
        if self.format == Format::Github {
            errors = without_commands(&errors);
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
        extras: Option<&BTreeMap<&str, String>>,
    ) -> String {
        let file = path.to_string_lossy();
        if self.format == Format::Json {
            let mut row = json!({ "file": file, "name": name, "kind": kind, "status": status, "type": ty, "extensions": extensions });
            extras.into_iter().flatten().for_each(|(field, text)| row[field] = json!(text));
            return row.to_string();
        }
        let mut line = match *kind {
            "total" | "sig" => format!("{status} {file}: {name} : {ty}"),
            _ => format!("{status} {file}: {ty}"),
        };
        line.extend(extras.and_then(|it| it.get("reason")).map(|reason| format!("  -- {reason}")));
        line.extend((!extensions.is_empty()).then(|| format!("  [{}]", extensions.join(", "))));
        without_commands(&line)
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
