//! `mast-prove survey`

use super::import::deliver;
use super::{guard, progress, prove};
use crate::import::translate;
use mast_syntax::{limits, text::printable};
use mast_verify::command::files;
use std::collections::HashSet;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};
use unicode_width::UnicodeWidthStr;
use walkdir::WalkDir;

const EXAMPLES: &str = "Examples:
  mast-prove survey PTRS_Standard           every .ari file below a folder
  mast-prove survey walk.ari thin.ari       two problems

YES means that the verifier accepted a certificate; MAYBE, that no proof was found.
No file is written.

Exit codes: 0 the table is printed, whatever its verdicts; 1 a problem meets a bug in the prover;
2 a path cannot be read or holds no problem, or the command line is wrong.";

/// Imports, proves and verifies rewrite systems (ARI format), and prints a table of verdicts
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// ARI files, or folders to search for .ari files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
}

struct Problem {
    path: PathBuf,
    /// As printed: relative to the folder, if only one was given.
    name: String,
}

enum Verdict {
    Yes {
        verifying: Duration,
        bytes: usize,
    },
    Maybe,
    NotImported(String),
    Unreadable(String),
    /// The prover panicked, or wrote a certificate that the verifier refuses.
    Fault(String),
}

pub fn main(Arguments { paths }: Arguments) -> ExitCode {
    let outcome = find(&paths).and_then(|problems| {
        limits::with_stack(|| tabulate(&problems))
            .map_err(|error| format!("cannot start a thread: {error}"))?
    });
    outcome.map_or_else(|why| deliver(Err(printable(&why))), ExitCode::from)
}

fn find(paths: &[PathBuf]) -> Result<Vec<Problem>, String> {
    let mut problems = Vec::new();
    for root in paths {
        let before = problems.len();
        for entry in WalkDir::new(root).follow_links(true).sort_by_file_name() {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => {
                    // A link that loops leads to nothing new.
                    let Some(cause) = error.io_error() else { continue };
                    let path = error.path().unwrap_or(root);
                    return Err(format!("{}: cannot read this path: {cause}", path.display()));
                }
            };
            let (path, given) = (entry.path(), entry.depth() == 0);
            if !entry.file_type().is_dir() && (given || path.extension() == Some("ari".as_ref())) {
                let short = path.strip_prefix(root).ok().filter(|_| !given && paths.len() == 1);
                let name = printable(&short.unwrap_or(path).to_string_lossy());
                problems.push(Problem { path: path.to_owned(), name });
            }
        }
        if problems.len() == before {
            return Err(format!("{}: this folder has no .ari file", root.display()));
        }
    }
    let mut seen = HashSet::new();
    problems.retain(|problem| seen.insert(problem.path.clone()));
    Ok(problems)
}

/// Prints each row as it is known, and returns the exit code.
fn tabulate(problems: &[Problem]) -> Result<u8, String> {
    let width =
        problems.iter().map(|problem| problem.name.width()).fold("problem".len(), usize::max);
    let print = |name: &str, cells: String| {
        writeln!(io::stdout(), "{name}{}  {cells}", " ".repeat(width - name.width()))
    };
    let mut totals = Totals::default();
    let printed = progress::during(problems.len(), |progress| -> io::Result<()> {
        let heads = ["verdict", "prove ms", "verify ms", "cert bytes"];
        progress.aside(|| print("problem", cells(heads)))?;
        // One at a time, so that no problem's times include waiting for another.
        for Problem { path, name } in problems {
            let _task = progress.start(path);
            let (verdict, proving) = judge(path);
            totals.add(&verdict, proving);
            progress.aside(|| print(name, row(&verdict, proving)))?;
        }
        Ok(())
    })
    .and_then(|()| print("total", measures("", totals.proving, totals.verifying, totals.bytes)))
    .and_then(|()| writeln!(io::stdout(), "\n{}", totals.summary()));
    match printed {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("cannot write the table: {error}"))
        }
        _ => Ok(totals.code),
    }
}

/// The verdict, and the time from reading the file to having a certificate or giving up.
fn judge(path: &Path) -> (Verdict, Duration) {
    let started = Instant::now();
    let proof = guard::contain(|| certify(path)).unwrap_or_else(|why| Err(Verdict::Fault(why)));
    let proving = started.elapsed();
    let verdict = proof.map(|(program, certificate)| {
        let started = Instant::now();
        match mast_verify::verify(program.as_bytes(), &certificate) {
            Ok(_) => Verdict::Yes { verifying: started.elapsed(), bytes: certificate.len() },
            Err(why) => Verdict::Fault(format!("the verifier refuses the certificate: {why}")),
        }
    });
    (verdict.unwrap_or_else(|verdict| verdict), proving)
}

/// The translation and its certificate, or the verdict if there is none.
fn certify(path: &Path) -> Result<(String, Vec<u8>), Verdict> {
    let system = files::read_text(path).map_err(Verdict::Unreadable)?;
    let program = translate(&system).map_err(|error| Verdict::NotImported(error.message))?;
    let certificate = prove::certificate_of(&program);
    Ok((program, certificate.ok_or(Verdict::Maybe)?))
}

fn cells([verdict, proving, verifying, bytes]: [&str; 4]) -> String {
    format!("{verdict:<7}  {proving:>9}  {verifying:>9}  {bytes:>10}")
}

fn milliseconds(time: Duration) -> String {
    format!("{:.1}", time.as_secs_f64() * 1000.0)
}

fn measures(verdict: &str, proving: Duration, verifying: Duration, bytes: usize) -> String {
    cells([verdict, &milliseconds(proving), &milliseconds(verifying), &bytes.to_string()])
}

fn row(verdict: &Verdict, proving: Duration) -> String {
    let maybe = || cells(["MAYBE", &milliseconds(proving), "-", "-"]);
    printable(&match verdict {
        Verdict::Yes { verifying, bytes } => measures("YES", proving, *verifying, *bytes),
        Verdict::Maybe => maybe(),
        Verdict::Fault(why) => format!("{}  {why}", maybe()),
        Verdict::NotImported(why) | Verdict::Unreadable(why) => format!("not imported: {why}"),
    })
}

#[derive(Default)]
struct Totals {
    yes: usize,
    maybe: usize,
    not_imported: usize,
    proving: Duration,
    verifying: Duration,
    bytes: usize,
    code: u8,
}

impl Totals {
    fn add(&mut self, verdict: &Verdict, proving: Duration) {
        self.code = self.code.max(match verdict {
            Verdict::Unreadable(_) => 2,
            Verdict::Fault(_) => 1,
            _ => 0,
        });
        match verdict {
            Verdict::Yes { verifying, bytes } => {
                self.yes += 1;
                self.verifying += *verifying;
                self.bytes += bytes;
            }
            Verdict::Maybe | Verdict::Fault(_) => self.maybe += 1,
            Verdict::NotImported(_) | Verdict::Unreadable(_) => return self.not_imported += 1,
        }
        self.proving += proving;
    }

    fn summary(&self) -> String {
        let Totals { yes, maybe, not_imported, .. } = self;
        let all = yes + maybe + not_imported;
        let noun = if all == 1 { "problem" } else { "problems" };
        format!("{all} {noun}: {yes} YES, {maybe} MAYBE, {not_imported} not imported")
    }
}
