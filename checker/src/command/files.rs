//! Finding and reading sources and certificates.

use super::imports;
use mast_syntax::{limits, text};
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

pub const ORPHAN: &str = "this certificate has no source beside it";

pub enum Entry {
    Source(PathBuf),
    /// A certificate whose source is gone.
    Orphan(PathBuf),
    Unreadable(PathBuf, String),
}

impl Entry {
    pub fn path(&self) -> &Path {
        let (Entry::Source(path) | Entry::Orphan(path) | Entry::Unreadable(path, _)) = self;
        path
    }
}

/// In capitals or not.
pub fn ends_with(path: &Path, suffix: &str) -> bool {
    path.as_os_str().as_encoded_bytes().to_ascii_lowercase().ends_with(suffix.as_bytes())
}

/// The paths in the order given, each folder walked in the order of its names. A certificate's
/// path stands for its source.
pub fn find(paths: &[PathBuf]) -> Vec<Entry> {
    let (mut entries, mut folders) = (Vec::new(), HashSet::new());
    for path in paths {
        if path.is_dir() {
            let known = fs::canonicalize(path).is_ok_and(|real| folders.contains(&real));
            let before = entries.len();
            walk(path, &mut folders, &mut entries);
            if !known && entries.len() == before {
                entries.push(Entry::Unreadable(
                    path.clone(),
                    "nothing to check: this folder has no .mast file".into(),
                ));
            }
        } else {
            entries.push(Entry::Source(if ends_with(path, ".mast.cert") {
                path.with_extension("")
            } else {
                path.clone()
            }));
        }
    }
    let mut seen = HashSet::new();
    entries.retain(|entry| seen.insert(entry.path().to_owned()));
    entries
}

fn walk(folder: &Path, folders: &mut HashSet<PathBuf>, entries: &mut Vec<Entry>) {
    let paths = match list_once(folder, folders) {
        Ok(paths) => paths,
        Err(error) => {
            return entries.push(Entry::Unreadable(
                folder.to_owned(),
                format!("cannot read this folder: {error}"),
            ));
        }
    };
    for path in paths {
        match fs::metadata(&path) {
            Ok(found) if found.is_dir() => walk(&path, folders, entries),
            _ if ends_with(&path, ".mast") => entries.push(Entry::Source(path)),
            _ if ends_with(&path, ".mast.cert")
                && fs::symlink_metadata(path.with_extension("")).is_err() =>
            {
                entries.push(Entry::Orphan(path));
            }
            Err(error) if may_hide_sources(&path, &error) => {
                entries.push(Entry::Unreadable(path, format!("cannot read this entry: {error}")));
            }
            _ => {}
        }
    }
}

/// An entry that has just gone, or a link that dangles or loops, hides nothing.
fn may_hide_sources(path: &Path, error: &io::Error) -> bool {
    match error.kind() {
        ErrorKind::NotFound => false,
        ErrorKind::PermissionDenied => true,
        _ => !path.is_symlink(),
    }
}

/// A folder's entries, or none if links have led to it before.
fn list_once(folder: &Path, folders: &mut HashSet<PathBuf>) -> io::Result<Vec<PathBuf>> {
    if !folders.insert(fs::canonicalize(folder)?) {
        return Ok(Vec::new());
    }
    let mut paths =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

pub fn certificate_path(source: &Path) -> PathBuf {
    let mut name = source.as_os_str().to_owned();
    name.push(".cert");
    name.into()
}

pub fn too_large(limit: u64) -> String {
    format!("the file passes the limit of {} MiB", limit >> 20)
}

/// Reads a regular file; a pipe or a device could block for ever.
fn read(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let found = fs::metadata(path)?;
    if !found.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let mut bytes = Vec::with_capacity(found.len().min(limit) as usize + 1);
    File::open(path)?.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit { Err(io::Error::other(too_large(limit))) } else { Ok(bytes) }
}

pub fn decoded(path: &Path) -> io::Result<String> {
    read(path, limits::SOURCE_BYTES).map(|bytes| text::decode(&bytes))
}

pub fn read_text(path: &Path) -> Result<String, String> {
    decoded(path).map_err(|error| format!("cannot read this file: {error}"))
}

/// A source, linked with all that it uses.
pub fn read_source(path: &Path) -> Result<String, String> {
    read_text(path).map(|text| imports::link(path, &text, &decoded))
}

pub fn read_certificate(source: &Path) -> Result<Vec<u8>, String> {
    read(&certificate_path(source), limits::CERTIFICATE_BYTES).map_err(|error| match error.kind() {
        ErrorKind::NotFound => "the certificate is missing: run mast-prove".into(),
        _ => format!("cannot read the certificate: {error}"),
    })
}
