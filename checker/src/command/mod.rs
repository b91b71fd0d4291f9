//! `mast-verify`: from paths to a verdict.

pub mod files;
pub mod parallel;
pub mod report;

use crate::{Claim, kernel, show};
use clap::Parser;
use files::Entry;
use mast_cert::Certificate;
use mast_syntax::{Families, Source, limits, text};
use report::{FileReport, Format, Output, Problem};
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
pub struct Arguments {
    /// Source files, or folders to search for .mast files
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Allow only the paper's rules
    #[arg(long)]
    pub core_only: bool,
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

pub fn main() -> ExitCode {
    let Arguments { paths, core_only, format, quiet, jobs } = parse_arguments();
    let mut output = Output::new(format, quiet, ["verified", "rejected"]);
    let entries = files::find(&paths);
    let check = |entry: &Entry| match entry {
        Entry::Source(path) => verify_path(path, core_only),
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

/// As `clap` would, but a wrong argument is echoed with no control character raw.
pub fn parse_arguments<A: Parser>() -> A {
    A::try_parse().unwrap_or_else(|error| {
        let safe = std::env::args_os().map(|word| text::printable(&word.to_string_lossy()));
        A::try_parse_from(safe).err().unwrap_or(error).exit()
    })
}

pub fn verify_path(path: &Path, core_only: bool) -> FileReport {
    match files::read_source(path) {
        Ok(text) => verify_text(
            &text,
            files::read_certificate(path).as_deref().map_err(String::clone),
            core_only,
        ),
        Err(why) => FileReport::failed(Problem::source(why)),
    }
}

pub fn verify_text(text: &str, certificate: Result<&[u8], String>, core_only: bool) -> FileReport {
    match read_both(text, certificate) {
        (Ok(mut source), decoded) => verify_source(&mut source, text, decoded.as_ref(), core_only),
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
    if source.claims.is_empty() {
        let message = "nothing to check: no def here is public or has a sig".into();
        return Err(mast_syntax::Error { span: Default::default(), message });
    }
    Ok(source)
}

pub fn decode(bytes: &[u8]) -> Result<Certificate, String> {
    limits::with_work(limits::READING_WORK, || mast_cert::decode(bytes))
        .map_err(|why| format!("the certificate is damaged: {why}"))
}

pub fn verify_source(
    source: &mut Source,
    text: &str,
    certificate: Result<&Certificate, &String>,
    core_only: bool,
) -> FileReport {
    let outcome = certificate.map_err(Problem::certificate).and_then(|certificate| {
        limits::with_work(limits::CHECKING_WORK, || kernel::check(source, certificate))
            .map_err(|rejection| Problem::certificate(rejection.message).at(text, rejection.span))
    });
    let mut report = FileReport::default();
    let mut first_beyond_core = None;
    for (n, claim) in source.claims.iter().enumerate() {
        let def = source.program.member(claim.def);
        let extensions = outcome.as_ref().map_or(Families::NONE, |families| families[n]).names();
        let refused = core_only && !extensions.is_empty();
        if refused && first_beyond_core.is_none() {
            let message = format!(
                "the proof of `{}` uses rules beyond the paper: {}",
                def.name,
                extensions.join(", ")
            );
            first_beyond_core = Some(Problem::certificate(message).at(text, Some(def.span)));
        }
        let claim = Claim {
            name: def.name.clone(),
            ty: show::law(&claim.stated, &source.types),
            extensions,
        };
        report.claims.push((claim, outcome.is_ok() && !refused));
    }
    report.problems.extend(outcome.err().or(first_beyond_core));
    report
}
