//! A source and the files that it uses, as one text, so that a span is one range in all of them.
//!
//! Each file comes after those that it uses, so the source itself, the *root*, is last. Before each
//! stands a line: a carriage return, the path, a tab, the numbers of the files that its `@use`s
//! name, a tab, and why the next `@use` failed, if one did. Decoded text has no carriage return, so
//! no file can hold such a line. A source with no `@use` is its own linked text.

use crate::lexer::{self, Kind};
use crate::text::printable;
use crate::{Span, literal};

/// What `@use std` brings in, and the path under which it is shown.
pub const LIBRARY: &str = include_str!("../library/std.mast");
pub const LIBRARY_PATH: &str = "<std>";

#[derive(Clone, Copy, Debug, Default)]
pub struct File<'a> {
    /// Empty for a source with no `@use`.
    pub path: &'a str,
    /// Where `text` starts in the linked text.
    pub start: usize,
    pub text: &'a str,
    uses: &'a str,
    pub(crate) failure: &'a str,
}

/// A `@use`, as it is written.
pub struct Use {
    pub span: Span,
    /// `None` for the library.
    pub path: Option<String>,
}

impl<'a> File<'a> {
    pub fn alone(text: &'a str) -> File<'a> {
        File { text, ..File::default() }
    }

    /// For each `@use` that was followed, its file's place among [`files`].
    pub fn uses(&self) -> impl Iterator<Item = usize> + use<'a> {
        self.uses.split(' ').filter_map(|number| number.parse().ok())
    }

    /// None if the text cannot be lexed; reading it then says why.
    pub fn written_uses(&self) -> Vec<Use> {
        let may_use = self.text.contains('@') && self.text.contains("use");
        let tokens = may_use.then(|| lexer::tokens_of(self).ok()).flatten().unwrap_or_default();
        let uses = tokens.windows(3).filter(|it| it[0].text == "@" && it[1].text == "use");
        uses.filter(|it| it[2].kind == Kind::Text || it[2].text == "std")
            .map(|it| Use {
                span: Span { start: it[0].span.start, end: it[2].span.end },
                path: (it[2].kind == Kind::Text).then(|| literal::contents(it[2].text)),
            })
            .collect()
    }
}

/// Adds a decoded file to a linked text.
pub fn append(linked: &mut String, path: &str, text: &str, uses: &[usize], failure: &str) {
    let uses: Vec<_> = uses.iter().map(usize::to_string).collect();
    let header = [printable(path), uses.join(" "), printable(failure)].join("\t");
    linked.extend(["\r", &header, "\n", text]);
}

/// Never empty.
pub fn files(linked: &str) -> Vec<File<'_>> {
    let Some(sections) = linked.strip_prefix('\r') else { return vec![File::alone(linked)] };
    let mut end = 0;
    let files = sections.split('\r').map(|section| {
        end += 1 + section.len();
        let (header, text) = section.split_once('\n').unwrap_or((section, ""));
        let mut fields = header.split('\t');
        let [path, uses, failure] = [(); 3].map(|()| fields.next().unwrap_or_default());
        File { path, start: end - text.len(), text, uses, failure }
    });
    files.collect()
}

pub fn root(linked: &str) -> File<'_> {
    file_at(linked, linked.len())
}

pub fn file_at(linked: &str, offset: usize) -> File<'_> {
    let files = files(linked);
    files[number_at(&files, offset)]
}

/// An empty span at 0, which is no place, counts as the root's.
fn number_at(files: &[File], offset: usize) -> usize {
    files.partition_point(|file| file.start <= offset).checked_sub(1).unwrap_or(files.len() - 1)
}

/// The offsets of the `@use`s that lead from the root to the file of `offset`, and then `offset`.
pub fn trail(linked: &str, offset: usize) -> Vec<usize> {
    let files = files(linked);
    let (mut trail, mut used) = (vec![offset], number_at(&files, offset));
    while let Some((user, nth)) = (used + 1..files.len())
        .rev()
        .find_map(|user| Some((user, files[user].uses().position(|it| it == used)?)))
    {
        trail.extend(files[user].written_uses().get(nth).map(|written| written.span.start));
        used = user;
    }
    trail.reverse();
    trail
}
