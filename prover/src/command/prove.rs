//! One source file, from its text to a certificate on disk.

use crate::{diagnose, pipeline, reason};
use mast_cert::Certificate;
use mast_syntax::{Source, limits};
use mast_verify::command::report::{FileReport, Problem};
use mast_verify::command::{self as verifier, files};
use mast_verify::verdict::Rules;
use std::io::{self, Write};
use std::path::Path;

/// `progress` is given the number of claims done, and of all claims.
pub fn file(path: &Path, rules: Rules, progress: impl FnMut(usize, usize)) -> FileReport {
    let text = match files::read_source(path) {
        Ok(text) => text,
        Err(why) => return FileReport::failed(Problem::source(why)),
    };
    let existing = files::read_certificate(path).ok();
    let (mut report, fresh) = text_with(path, &text, existing.as_deref(), rules, progress);
    if let Some(Err(error)) = fresh.map(|bytes| replace(&files::certificate_path(path), &bytes)) {
        report
            .problems
            .push(Problem::certificate(format!("cannot write the certificate: {error}")));
    }
    report
}

/// Also returns a new certificate, if all is proved and `existing` does not already show it.
pub fn text_with(
    path: &Path,
    text: &str,
    existing: Option<&[u8]>,
    rules: Rules,
    mut progress: impl FnMut(usize, usize),
) -> (FileReport, Option<Vec<u8>>) {
    let (source, existing) = verifier::read_both(text, existing.ok_or_else(String::new));
    let mut source = match source {
        Ok(source) => source,
        Err(error) => return (FileReport::failed(diagnose::malformed(path, text, &error)), None),
    };
    // The checker starts from the types of the source alone, as it does in `mast-verify`.
    let unused = source.types.clone();
    if let Ok(certificate) = existing {
        let mut report = checked(&mut source, text, &certificate, rules);
        if report.problems.is_empty() {
            diagnose::warn(path, text, &source, &certificate, &mut report);
            return (report, None);
        }
        source.types = unused.clone();
    }
    let claims = source.claims.len() + source.call_claims.len();
    let outcome = pipeline::prove(&mut source, rules, |done| progress(done, claims));
    if !outcome.is_whole() {
        return (unproved(path, text, &source, &outcome, rules), None);
    }
    let bytes = mast_cert::encode(&outcome.certificate);
    drop(outcome);
    source.types = unused;
    let decoded = match bytes.len() as u64 {
        size if size > limits::CERTIFICATE_BYTES => {
            Err(files::too_large(limits::CERTIFICATE_BYTES))
        }
        _ => verifier::decode(&bytes),
    };
    let mut report = match &decoded {
        Ok(certificate) => checked(&mut source, text, certificate, rules),
        Err(why) => verifier::verify_source(&mut source, text, Err(why), rules),
    };
    for problem in &mut report.problems {
        problem.message = format!(
            "not proved: the checker refuses the proof that was found: {}",
            problem.message
        );
    }
    let fresh = report.problems.is_empty().then_some(bytes);
    if let (Some(_), Ok(certificate)) = (&fresh, &decoded) {
        diagnose::warn(path, text, &source, certificate, &mut report);
    }
    (report, fresh)
}

/// The certificate of a text, with no time spent on saying why there is none.
pub fn certificate_of(text: &str) -> Option<Vec<u8>> {
    let outcome = pipeline::prove(&mut verifier::read(text).ok()?, Rules::All, drop);
    outcome.is_whole().then(|| mast_cert::encode(&outcome.certificate))
}

fn checked(source: &mut Source, text: &str, certificate: &Certificate, rules: Rules) -> FileReport {
    let mut report = verifier::verify_source(source, text, Ok(certificate), rules);
    if report.problems.is_empty() {
        for (n, reason) in
            reason::of_claims(certificate, report.claims.len()).into_iter().enumerate()
        {
            report.attach(n, "reason", reason);
        }
    }
    report
}

fn unproved(
    path: &Path,
    text: &str,
    source: &Source,
    outcome: &pipeline::Outcome,
    rules: Rules,
) -> FileReport {
    let mut messages = diagnose::unproved(path, text, source, outcome, rules).into_iter();
    let mut report = FileReport::default();
    for (n, ((mut claim, _), proved)) in
        verifier::claims(source).into_iter().zip(&outcome.claims).enumerate()
    {
        if let Ok(proved) = proved {
            claim.extensions = proved.families.names();
            report.attach(n, "reason", proved.reason.clone());
        } else if let Some(message) = messages.next() {
            report.attach(n, "reason", message.cause);
            report.attach(n, "counterexample", message.counterexample.unwrap_or_default());
            report.problems.push(message.problem);
        }
        report.claims.push((claim, proved.is_ok()));
    }
    diagnose::warn(path, text, source, &outcome.certificate, &mut report);
    report
}

/// Whatever happens, the path holds the old bytes or the new ones, whole.
pub(super) fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut builder = tempfile::Builder::new();
    builder.prefix(".mast-").suffix(".tmp");
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut draft = builder.tempfile_in(folder)?;
    draft.write_all(bytes)?;
    // A crash must not leave an empty file in place of a certificate. A first one replaces nothing.
    if path.exists() {
        draft.as_file().sync_all()?;
    }
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}
