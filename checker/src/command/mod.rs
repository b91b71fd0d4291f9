//! `mast-verify`: from paths to a verdict.

pub mod files;
pub mod imports;
pub mod lowered;
pub mod parallel;
pub mod report;
pub mod used;

use crate::verdict::{self, Rules};
use crate::{Claim, show};
use clap::Parser;
use files::Entry;
use mast_cert::Certificate;
use mast_syntax::{Families, Source, Span, limits, text};
use report::{FileReport, Format, Output, Problem};
use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::thread;

const EXAMPLES: &str = "Examples:
  mast-verify walk.mast            check walk.mast against walk.mast.cert
  mast-verify --format github .    check every .mast file below, annotating a pull request

Exit codes: 0 every claim holds; 1 a certificate is missing, stale, damaged or wrong;
2 a source or the command line is wrong, or there is nothing to check.";

/// Checks certificates of almost-sure termination against their sources
#[derive(Parser)]
#[command(name = "mast-verify", version, after_help = EXAMPLES)]
pub struct Verifier {
    #[command(flatten)]
    common: Arguments,
    /// Check nothing, and print one source's lowered program and claims for mast-recheck
    #[arg(long, conflicts_with_all = ["rules", "core_only", "format", "quiet", "jobs"])]
    lowered: bool,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// Source files, or folders to search for .mast files
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Which rules a proof may use
    #[arg(long, value_enum, default_value = "all")]
    rules: Rules,
    /// The same as --rules core
    #[arg(long, conflicts_with = "rules")]
    core_only: bool,
    /// How to report
    #[arg(long, value_enum, default_value = "human")]
    pub format: Format,
    /// Report only what fails
    #[arg(long, short)]
    pub quiet: bool,
    /// Files to work on at once [default: one for each core]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
}

impl Arguments {
    pub fn rules(&self) -> Rules {
        if self.core_only { Rules::Core } else { self.rules }
    }
}

pub fn main() -> ExitCode {
    let Verifier { common: arguments, lowered } = parse_arguments();
    if lowered {
        return print_lowered(&arguments.paths);
    }
    let (rules, Arguments { paths, format, quiet, jobs, .. }) = (arguments.rules(), arguments);
    let mut output = Output::new(format, quiet, ["verified", "rejected"]);
    let entries = files::find(&paths);
    let used = used::Used::by(&paths);
    let check = |entry: &Entry| match entry {
        Entry::Source(path) => used.excuse(path, verify_path(path, rules)),
        Entry::Orphan(_) => FileReport::failed(Problem::certificate(files::ORPHAN)),
        Entry::Unreadable(_, why) => FileReport::failed(Problem::source(why)),
    };
    if let Err(error) = parallel::in_order(&entries, jobs, check, |entry, report| {
        output.file(entry.path(), &report)
    }) {
        output.file(Path::new("mast-verify"), &FileReport::failed(Problem::source(error)));
    }
    output.finish()
}

fn print_lowered(paths: &[PathBuf]) -> ExitCode {
    let (path, printed) = match paths {
        [path] => {
            let printed = limits::with_stack(|| lowered::print(path));
            (path.as_path(), printed.unwrap_or_else(|error| Err(Problem::source(error))))
        }
        _ => (Path::new("mast-verify"), Err(Problem::source("--lowered takes one source file"))),
    };
    let Err(problem) = printed else { return ExitCode::SUCCESS };
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(std::io::stderr(), "error: {}", problem.located(path));
    ExitCode::from(problem.code)
}

/// As `clap` would, but a wrong argument is echoed with no control character raw.
pub fn parse_arguments<A: Parser>() -> A {
    A::try_parse().unwrap_or_else(|error| {
        let safe = std::env::args_os().map(|word| text::printable(&word.to_string_lossy()));
        A::try_parse_from(safe).err().unwrap_or(error).exit()
    })
}

pub fn verify_path(path: &Path, rules: Rules) -> FileReport {
    match files::read_source(path) {
        Ok(text) => verify_text(
            &text,
            files::read_certificate(path).as_deref().map_err(String::clone),
            rules,
        ),
        Err(why) => FileReport::failed(Problem::source(why)),
    }
}

pub fn verify_text(text: &str, certificate: Result<&[u8], String>, rules: Rules) -> FileReport {
    match read_both(text, certificate) {
        (Ok(mut source), decoded) => verify_source(&mut source, text, decoded.as_ref(), rules),
        (Err(error), _) => {
            FileReport::failed(Problem::source(error.message).at(text, Some(error.span)))
        }
    }
}

/// Reads a source and decodes its certificate; a large one on a thread of its own, if there is one.
pub fn read_both(
    text: &str,
    certificate: Result<&[u8], String>,
) -> (Result<Source, mast_syntax::Error>, Result<Certificate, String>) {
    const LARGE: usize = 100_000;
    let decoded = || certificate.clone().and_then(decode);
    thread::scope(|scope| {
        let large = certificate.as_ref().is_ok_and(|bytes| bytes.len() > LARGE);
        let helper = large.then(|| thread::Builder::new().spawn_scoped(scope, decoded).ok());
        (read(text), helper.flatten().and_then(|it| it.join().ok()).unwrap_or_else(decoded))
    })
}

/// A source with at least one claim.
pub fn read(text: &str) -> Result<Source, mast_syntax::Error> {
    let source = mast_syntax::read(text)?;
    if source.claims.is_empty() && source.call_claims.is_empty() {
        let message = used::NOTHING_TO_CHECK.into();
        return Err(mast_syntax::Error { span: Default::default(), message });
    }
    Ok(source)
}

pub fn decode(bytes: &[u8]) -> Result<Certificate, String> {
    limits::with_work(limits::READING_WORK, || mast_cert::decode(bytes))
        .map_err(|why| format!("the certificate is damaged: {why}"))
}

/// Every claim as it is reported, with its place: first those of defs, then those about calls.
pub fn claims(source: &Source) -> Vec<(Claim, Span)> {
    let name = |def| source.program.member(def).name.clone();
    let of_defs = source.claims.iter().map(|claim| {
        let kind = if claim.sig.is_some() { "sig" } else { "total" };
        let ty = show::law(&claim.stated, &source.types);
        (Claim::new(name(claim.def), kind, ty), source.program.member(claim.def).span)
    });
    let of_calls = source.call_claims.iter().map(|claim| {
        (Claim::new(name(claim.def), claim.promise.name(), claim.text.clone()), claim.span)
    });
    of_defs.chain(of_calls).collect()
}

pub fn verify_source(
    source: &mut Source,
    text: &str,
    certificate: Result<&Certificate, &String>,
    rules: Rules,
) -> FileReport {
    let outcome = certificate.map_err(Problem::certificate).and_then(|certificate| {
        limits::with_work(limits::CHECKING_WORK, || verdict::check(source, certificate))
            .map_err(|rejection| Problem::certificate(rejection.message).at(text, rejection.span))
    });
    let mut report = FileReport::default();
    let mut first_refused = None;
    for (n, (mut claim, span)) in claims(source).into_iter().enumerate() {
        let families = outcome.as_ref().map_or(Families::NONE, |families| families[n]);
        claim.extensions = families.names();
        if !rules.allow(families) && first_refused.is_none() {
            let used = claim.extensions.join(", ");
            let why = match rules {
                Rules::Symbolic => "typing rules, where only symbolic ones are allowed".to_owned(),
                Rules::Typing => format!("rules beyond those of format 1: {used}"),
                Rules::Core | Rules::All => format!("rules beyond the paper: {used}"),
            };
            let message = format!("the proof of `{}` uses {why}", claim.name);
            first_refused = Some(Problem::certificate(message).at(text, Some(span)));
        }
        report.claims.push((claim, outcome.is_ok() && rules.allow(families)));
    }
    report.problems.extend(outcome.err().or(first_refused));
    report
}
