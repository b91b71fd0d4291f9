//! `mast-prove --watch`
//!
//! The paths are searched afresh at intervals. Notifications are tied to a file or folder, and so
//! miss one that is replaced, reached through a link or changed across a network mount.

use super::batch;
use mast_verify::command::Arguments;
use mast_verify::command::files::{self, Entry};
use mast_verify::command::report::Format;
use std::collections::HashMap;
use std::hash::BuildHasher;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant, SystemTime};
use std::{fs, thread};

const REST: Duration = Duration::from_millis(200);
/// In a large tree the rest grows to this many times the length of a search.
const REST_PER_SEARCH: u32 = 20;
/// A file must stay the same for this long, so that a save in several steps is seen as one.
const SETTLING: Duration = Duration::from_millis(50);
const WAITING: &str = "watching for changes; Ctrl-C stops\n\n";

/// The time tells of a change that was undone; the hash, of one within a tick of a coarse clock,
/// or in a file that this one uses.
#[derive(PartialEq)]
struct Stamp(Option<SystemTime>, u64);

impl Stamp {
    fn of(path: &Path) -> Stamp {
        let modified = fs::metadata(path).and_then(|found| found.modified()).ok();
        Stamp(modified, rustc_hash::FxBuildHasher.hash_one(files::read_source(path)))
    }

    /// A folder's own time changes with every certificate written in it, so it is left out.
    fn of_entry(entry: &Entry) -> Option<Stamp> {
        matches!(entry, Entry::Source(_)).then(|| Stamp::of(entry.path()))
    }
}

/// What each path held when it was last reported.
type Reported = HashMap<PathBuf, Option<Stamp>>;

/// Ends only if the report can no longer be written.
pub fn main(arguments: &Arguments) -> ExitCode {
    let entries = files::find(&arguments.paths);
    let mut reported: Reported =
        entries.iter().map(|entry| (entry.path().to_owned(), Stamp::of_entry(entry))).collect();
    let mut code = batch::prove(&entries, arguments);
    while announce(arguments.format).is_ok() {
        code = batch::prove(&await_changes(&arguments.paths, &mut reported), arguments);
    }
    code
}

fn announce(format: Format) -> io::Result<()> {
    match format {
        Format::Json => io::stderr().write_all(WAITING.as_bytes()),
        Format::Human | Format::Github => io::stdout().write_all(WAITING.as_bytes()),
    }
}

fn await_changes(paths: &[PathBuf], reported: &mut Reported) -> Vec<Entry> {
    loop {
        let started = Instant::now();
        let changed = changes(paths, reported);
        let rest = REST.max(started.elapsed() * REST_PER_SEARCH);
        thread::sleep(if changed.is_empty() { rest } else { SETTLING });
        let mut settled = Vec::new();
        for (entry, stamp) in changed {
            if Stamp::of_entry(&entry) == stamp {
                reported.insert(entry.path().to_owned(), stamp);
                settled.push(entry);
            }
        }
        if !settled.is_empty() {
            return settled;
        }
    }
}

/// Also forgets the paths that are gone, so that one that comes back counts as new.
fn changes(paths: &[PathBuf], reported: &mut Reported) -> Vec<(Entry, Option<Stamp>)> {
    let mut before = std::mem::take(reported);
    let mut changed = Vec::new();
    for entry in files::find(paths).into_iter().filter(|entry| !batch::is_orphan(entry)) {
        let stamp = Stamp::of_entry(&entry);
        match before.remove_entry(entry.path()) {
            Some((path, known)) if known == stamp => drop(reported.insert(path, known)),
            _ => changed.push((entry, stamp)),
        }
    }
    changed
}
