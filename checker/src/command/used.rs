//! Files that serve other files, and claim nothing themselves.

use super::files::{self, Entry};
use super::report::FileReport;
use mast_syntax::linked;
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub const NOTHING_TO_CHECK: &str = "nothing to check: no def here is public or has a sig";

/// The files that the sources of one run use, found when first asked for.
pub struct Used<'a> {
    paths: &'a [PathBuf],
    files: OnceLock<HashSet<PathBuf>>,
}

impl<'a> Used<'a> {
    pub fn by(paths: &'a [PathBuf]) -> Self {
        Used { paths, files: OnceLock::new() }
    }

    /// A file with no claim of its own is no error if another uses it.
    pub fn excuse(&self, path: &Path, report: FileReport) -> FileReport {
        let is_used = |real| self.files.get_or_init(|| self.find()).contains(&real);
        let idle = report.problems.first().is_some_and(|it| it.message == NOTHING_TO_CHECK);
        if idle && fs::canonicalize(path).is_ok_and(is_used) {
            FileReport::default()
        } else {
            report
        }
    }

    fn find(&self) -> HashSet<PathBuf> {
        let mut used = HashSet::new();
        for entry in files::find(self.paths) {
            let Entry::Source(path) = entry else { continue };
            let text = files::read_source(&path).unwrap_or_default();
            let imported = linked::files(&text).into_iter().rev().skip(1);
            used.extend(imported.filter_map(|file| fs::canonicalize(file.path).ok()));
        }
        used
    }
}
