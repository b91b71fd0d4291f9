//! The texts that the editor has open. They count in place of the files on disk.

use super::lines::{Encoding, Lines};
use lsp_types::{TextDocumentContentChangeEvent, Uri};
use mast_syntax::{limits, text};
use mast_verify::command::{files, imports};
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct Document {
    pub uri: Uri,
    pub path: PathBuf,
    pub version: i32,
    /// As the editor holds it.
    written: String,
    /// As the commands would decode it, which leaves every line and column where it is.
    pub text: String,
}

impl Document {
    fn within_limit(&self) -> io::Result<String> {
        match self.written.len() as u64 > limits::SOURCE_BYTES {
            true => Err(io::Error::other(files::too_large(limits::SOURCE_BYTES))),
            false => Ok(self.text.clone()),
        }
    }
}

/// A copy is cheap, and later changes do not reach it.
#[derive(Clone, Default)]
pub struct Documents {
    by_uri: BTreeMap<String, Arc<Document>>,
    pub encoding: Encoding,
}

impl Documents {
    pub fn new(encoding: Encoding) -> Documents {
        Documents { encoding, ..Documents::default() }
    }

    pub fn get(&self, uri: &Uri) -> Option<&Document> {
        self.by_uri.get(uri.as_str()).map(|document| &**document)
    }

    pub fn all(&self) -> impl Iterator<Item = &Document> {
        self.by_uri.values().map(|document| &**document)
    }

    pub fn open(&mut self, uri: Uri, version: i32, written: String) {
        let text = text::with_line_feeds(written.clone());
        let document = Document { path: path_of(&uri), uri, version, written, text };
        self.by_uri.insert(document.uri.as_str().to_owned(), Arc::new(document));
    }

    pub fn change(&mut self, uri: Uri, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        let Some(mut written) = self.get(&uri).map(|it| it.written.clone()) else { return };
        for change in changes {
            match change.range.map(|range| Lines::new(&written, self.encoding).span(range)) {
                Some(span) => written.replace_range(span.start..span.end, &change.text),
                None => written = change.text,
            }
        }
        self.open(uri, version, written);
    }

    pub fn close(&mut self, uri: &Uri) {
        self.by_uri.remove(uri.as_str());
    }

    /// The open document that is this file, by whatever path.
    fn at(&self, path: &Path) -> Option<&Document> {
        self.all().find(|it| it.path == path).or_else(|| {
            let real = resolved(path)?;
            self.all().find(|it| resolved(&it.path).as_ref() == Some(&real))
        })
    }

    /// The decoded text of a file. An open document comes before the disk.
    pub fn read(&self, path: &Path) -> io::Result<String> {
        self.at(path).map_or_else(|| files::decoded(path), Document::within_limit)
    }

    /// The document with all that it uses.
    pub fn linked(&self, document: &Document) -> Result<String, String> {
        let text = document.within_limit().map_err(|error| error.to_string())?;
        Ok(imports::link(&document.path, &text, &|path| self.read(path)))
    }

    /// The editor's own name for the file, if it has it open.
    pub fn uri_of(&self, path: &Path) -> Option<Uri> {
        self.at(path).map(|open| open.uri.clone()).or_else(|| file_uri(&resolved(path)?))
    }
}

/// With no link and no `..`. The file need not have been saved yet.
fn resolved(path: &Path) -> Option<PathBuf> {
    let unsaved = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(unsaved)
}

/// A text that is no file goes by its URI, in the server's own folder.
fn path_of(uri: &Uri) -> PathBuf {
    if !uri.scheme().is_some_and(|scheme| scheme.eq_lowercase("file")) {
        return text::printable(uri.as_str()).replace('/', "%2F").into();
    }
    let path = uri.path().as_estr().decode().into_string_lossy();
    PathBuf::from(if cfg!(windows) { path.trim_start_matches('/') } else { &path })
}

fn file_uri(path: &Path) -> Option<Uri> {
    let mut path = path.to_str()?.to_owned();
    if cfg!(windows) {
        path = format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/"));
    }
    let escaped = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    format!("file://{}", path.bytes().map(escaped).collect::<String>()).parse().ok()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_path_comes_back_from_its_uri() {
        let path = Path::new("/a b/100%/λ#?.mast");
        assert_eq!(path_of(&file_uri(path).unwrap()), path);
    }
}
