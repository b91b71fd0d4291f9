//! Proving many files, with one report.

use super::{guard, progress, prove};
use mast_verify::command::files::{self, Entry};
use mast_verify::command::report::{FileReport, Output, Problem};
use mast_verify::command::used::Used;
use mast_verify::command::{Arguments, parallel};
use mast_verify::verdict::Rules;
use std::path::Path;
use std::process::ExitCode;

pub fn prove(entries: &[Entry], arguments: &Arguments) -> ExitCode {
    let new_output = || Output::new(arguments.format, arguments.quiet, ["proved", "unproved"]);
    // Warnings have an output of their own, so that the summary counts only sources.
    let (mut output, mut warnings) = (new_output(), new_output());
    let used = Used::by(&arguments.paths);
    let started = progress::during(entries.len(), |progress| {
        let work = |entry: &Entry| {
            let task = progress.start(entry.path());
            let mut report =
                report(entry, arguments.rules(), |done, claims| task.advance(done, claims));
            report.problems.retain(|it| it.code != 0 || !arguments.quiet || is_orphan(entry));
            used.excuse(entry.path(), report)
        };
        parallel::in_order(entries, arguments.jobs, work, |entry, report| {
            let output = if is_orphan(entry) { &mut warnings } else { &mut output };
            progress.aside(|| output.file(entry.path(), &report));
        })
    });
    let mut fail = |path: &Path, problem| output.file(path, &FileReport::failed(problem));
    if let Err(error) = started {
        fail(Path::new("mast-prove"), Problem::source(error));
    } else if entries.iter().all(is_orphan) {
        let why = "nothing to prove: this folder has no .mast file";
        arguments.paths.iter().for_each(|folder| fail(folder, Problem::source(why)));
    }
    output.finish()
}

pub fn is_orphan(entry: &Entry) -> bool {
    matches!(entry, Entry::Orphan(_))
}

fn report(entry: &Entry, rules: Rules, progress: impl FnMut(usize, usize)) -> FileReport {
    match entry {
        Entry::Source(path) => guard::contain(|| prove::file(path, rules, progress))
            .unwrap_or_else(|fault| FileReport::failed(Problem::certificate(fault))),
        Entry::Orphan(_) => {
            FileReport::failed(Problem { code: 0, ..Problem::certificate(files::ORPHAN) })
        }
        Entry::Unreadable(_, why) => FileReport::failed(Problem::source(why)),
    }
}
