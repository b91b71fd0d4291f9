//! Follows `@use` through the file system, and makes the linked text.

use mast_syntax::linked::{self, File, LIBRARY, LIBRARY_PATH};
use mast_syntax::{limits, text};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// From a file's canonical path to its decoded text.
pub type Reader<'a> = &'a dyn Fn(&Path) -> io::Result<String>;

/// The source at `path`, whose text is `root`, with all that it uses. A `@use` that cannot be
/// followed is noted in the result, and becomes an error when that is read.
pub fn link(path: &Path, root: &str, reader: Reader) -> String {
    Linker::new(Some(reader)).link(path, root)
}

/// The same for a source that lies in no folder, and so can use only the library.
pub fn link_alone(root: &str) -> String {
    Linker::new(None).link(Path::new("source"), root)
}

/// The file that `@use "written"` means in the file `user`. A link is followed first, so that a
/// file means the same by whatever path it is reached.
pub fn resolve(user: &Path, written: &str) -> PathBuf {
    let real = fs::canonicalize(user).ok().filter(|_| user.is_symlink());
    let folder = real.as_deref().unwrap_or(user).parent().unwrap_or(Path::new(""));
    let path = folder.join(written);
    path.strip_prefix(".").unwrap_or(&path).components().collect()
}

struct Linker<'a> {
    /// `None` if no file may be read.
    reader: Option<Reader<'a>>,
    linked: String,
    /// The place of each finished file, by its canonical path; the library's is empty.
    numbers: HashMap<PathBuf, usize>,
    /// The canonical and the shown path of each file that is not finished, the root first.
    chain: Vec<(PathBuf, String)>,
    bytes: usize,
    uses: usize,
    failed: bool,
}

impl<'a> Linker<'a> {
    fn new(reader: Option<Reader<'a>>) -> Self {
        let (linked, numbers, chain, bytes, uses, failed) = Default::default();
        Linker { reader, linked, numbers, chain, bytes, uses, failed }
    }

    fn link(mut self, path: &Path, root: &str) -> String {
        let root = text::with_line_feeds(root.into());
        if File::alone(&root).written_uses().is_empty() {
            return root;
        }
        self.bytes = root.len();
        self.add(path, fs::canonicalize(path).unwrap_or_else(|_| path.into()), root);
        self.linked
    }

    /// Adds what a file uses, up to the first failure, and then the file.
    fn add(&mut self, path: &Path, canonical: PathBuf, text: String) -> usize {
        let (text, shown) = (text::with_line_feeds(text), path.to_string_lossy());
        let (mut uses, mut failure) = (Vec::new(), String::new());
        self.chain.push((canonical.clone(), shown.to_string()));
        for written in File::alone(&text).written_uses() {
            match self.follow(path, written.path) {
                Ok(number) => uses.push(number),
                Err(why) => (failure, self.failed) = (why, true),
            }
            if self.failed {
                break;
            }
        }
        self.chain.pop();
        linked::append(&mut self.linked, &shown, &text, &uses, &failure);
        let number = self.numbers.len();
        self.numbers.insert(canonical, number);
        number
    }

    fn follow(&mut self, user: &Path, written: Option<String>) -> Result<usize, String> {
        self.uses += 1;
        if self.uses > limits::USES {
            return Err(format!("these files pass the limit of {} `@use` lines", limits::USES));
        }
        let Some(written) = written else {
            let known = self.numbers.get(Path::new("")).copied();
            let add = || self.add(Path::new(LIBRARY_PATH), PathBuf::new(), LIBRARY.into());
            return Ok(known.unwrap_or_else(add));
        };
        let reader = self.reader.ok_or("a source that is given as bytes can use only `std`")?;
        let path = resolve(user, &written);
        let cannot = |why: String| format!("cannot use {:.1000}: {why}", path.to_string_lossy());
        let canonical = fs::canonicalize(&path).map_err(|error| cannot(error.to_string()))?;
        if let Some(number) = self.numbers.get(&canonical) {
            return Ok(*number);
        }
        if let Some(at) = self.chain.iter().position(|(open, _)| *open == canonical) {
            let circle = self.chain[at..].iter().chain([&self.chain[at]]);
            let circle: Vec<_> = circle.map(|(_, shown)| &shown[..]).collect();
            return Err(format!("the imports form a circle: {}", circle.join(" uses ")));
        }
        if self.chain.len() > limits::USE_DEPTH {
            return Err(cannot(format!("imports pass the limit of {} levels", limits::USE_DEPTH)));
        }
        let text = reader(&canonical).map_err(|error| cannot(error.to_string()))?;
        self.bytes += text.len();
        if self.bytes as u64 > limits::SOURCE_BYTES {
            let most = limits::SOURCE_BYTES >> 20;
            return Err(cannot(format!("together the files pass the limit of {most} MiB")));
        }
        Ok(self.add(&path, canonical, text))
    }
}
