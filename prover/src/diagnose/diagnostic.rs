//! One message to an author, and how it is drawn.

pub use crate::notation::clipped;
use annotate_snippets::{AnnotationKind, Level, Patch, Renderer, Snippet};
use mast_syntax::Span;
use mast_syntax::linked::{self, File};
use mast_syntax::text::{deceptive, printable};
use mast_verify::command::report::Problem;
use std::path::Path;
use std::sync::Arc;

/// Longer files and lines are machine-made, and get one line for each message.
const LONGEST_TEXT: usize = 1 << 20;
const LONGEST_LINE: usize = 2_000;
const LONGEST_MESSAGE: usize = 600;

/// A place, and the text to put there.
pub type Edit = (Span, String);

/// Advice. With edits it is a fix that an editor can apply, and its message is the fix's title.
#[derive(Clone)]
pub struct Help {
    pub message: String,
    /// In the order of their places.
    pub edits: Vec<Edit>,
}

#[derive(Clone, Default)]
pub struct Diagnostic {
    pub title: String,
    /// The first is the primary one.
    pub labels: Vec<(Span, String)>,
    pub notes: Vec<String>,
    pub help: Option<Help>,
    /// Other changes that would do in place of `help`.
    pub alternatives: Vec<Help>,
}

impl Help {
    pub fn saying(message: impl ToString) -> Help {
        Help { message: message.to_string(), edits: Vec::new() }
    }
}

impl Diagnostic {
    pub fn new(title: impl ToString, span: Span, label: impl ToString) -> Diagnostic {
        let labels = vec![(span, label.to_string())];
        Diagnostic { title: title.to_string(), labels, ..Diagnostic::default() }
    }

    pub fn note(mut self, note: impl ToString) -> Diagnostic {
        self.notes.push(note.to_string());
        self
    }

    pub fn help(self, message: impl ToString) -> Diagnostic {
        Diagnostic { help: Some(Help::saying(message)), ..self }
    }

    /// Adds advice after that which it has.
    pub fn advise(&mut self, help: Option<Help>) {
        if self.help.is_none() { self.help = help } else { self.alternatives.extend(help) }
    }

    /// All its advice, the best first.
    pub fn advice(&self) -> impl Iterator<Item = &Help> {
        self.help.iter().chain(&self.alternatives)
    }

    /// The advice that a machine can apply.
    pub fn fixes(&self) -> impl Iterator<Item = &Help> {
        self.advice().filter(|help| !help.edits.is_empty())
    }

    /// What a [`Page`] made this problem from.
    pub fn behind(problem: &Problem) -> Option<&Diagnostic> {
        problem.details.as_deref()?.downcast_ref()
    }
}

pub fn edited(text: &str, edits: &[Edit]) -> String {
    let (mut changed, mut copied) = (String::new(), 0);
    for (span, replacement) in edits {
        changed.extend([&text[copied..span.start], replacement]);
        copied = span.end;
    }
    changed + &text[copied..]
}

/// A source, ready to have messages drawn on it.
pub struct Page<'a> {
    path: &'a Path,
    text: &'a str,
    root: File<'a>,
    /// Those of the root.
    line_starts: Vec<usize>,
    /// The last place asked for, as places on one long line mostly come in order.
    last_column: (usize, usize),
}

impl<'a> Page<'a> {
    pub fn new(path: &'a Path, text: &'a str) -> Page<'a> {
        let root = linked::root(text);
        let later = root.text.match_indices('\n').map(|(at, _)| root.start + at + 1);
        let line_starts = [root.start].into_iter().chain(later).collect();
        Page { path, text, root, line_starts, last_column: (root.start, 1) }
    }

    fn position(&mut self, offset: usize) -> (usize, usize) {
        let line = self.line_starts.partition_point(|start| *start <= offset);
        let start = self.line_starts[line - 1];
        let known = (start..=offset).contains(&self.last_column.0);
        let (from, column) = if known { self.last_column } else { (start, 1) };
        self.last_column = (offset, column + self.text[from..offset].chars().count());
        (line, self.last_column.1)
    }

    /// The message in one line.
    pub fn brief(&mut self, code: u8, diagnostic: &Diagnostic) -> Problem {
        let mut message = clipped(&diagnostic.title, LONGEST_MESSAGE);
        if let Some(help) = &diagnostic.help {
            message += &format!("; {}", clipped(&help.message, LONGEST_MESSAGE));
        }
        let problem = Problem {
            code,
            details: Some(Arc::new(diagnostic.clone())),
            ..Problem::source(message)
        };
        match diagnostic.labels.first().map(|(span, _)| *span) {
            Some(span) if span.start >= self.root.start => {
                Problem { place: Some(self.position(span.start)), ..problem }
            }
            span => problem.at(self.text, span),
        }
    }

    /// The message with its source lines.
    pub fn full(&mut self, code: u8, diagnostic: &Diagnostic) -> Problem {
        let drawable = self.text.len() <= LONGEST_TEXT
            && self.text.split('\n').all(|line| line.len() <= LONGEST_LINE);
        let rendered = drawable.then(|| self.draw(diagnostic));
        Problem { rendered, ..self.brief(code, diagnostic) }
    }

    fn draw(&self, diagnostic: &Diagnostic) -> String {
        let Diagnostic { title, labels, notes, .. } = diagnostic;
        let safe = |message: &str| printable(&clipped(message, LONGEST_MESSAGE));
        let text = harmless(self.text);
        let mut by_file: Vec<(File, Vec<_>)> = Vec::new();
        let used = labels.first().map_or(Vec::new(), |(span, _)| self.uses_leading_to(*span));
        for (n, (span, label)) in labels.iter().chain(&used).enumerate() {
            let file = linked::file_at(self.text, span.start);
            let kind = if n == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            let annotation =
                kind.span(within(&file, *span)).label((!label.is_empty()).then(|| safe(label)));
            match by_file.iter_mut().find(|(known, _)| known.start == file.start) {
                Some((_, annotations)) => annotations.push(annotation),
                None => by_file.push((file, vec![annotation])),
            }
        }
        let snippets =
            by_file.into_iter().map(|(file, all)| self.snippet(&text, file).annotations(all));
        let mut main = Level::ERROR
            .primary_title(safe(title))
            .elements(snippets)
            .elements(notes.iter().map(|note| Level::NOTE.message(safe(note))));
        let mut mends = Vec::new();
        for Help { message, edits } in diagnostic.advice() {
            if edits.is_empty() {
                main = main.element(Level::HELP.message(safe(message)));
            } else {
                let file = linked::file_at(self.text, edits[0].0.start);
                let patches = edits.iter().map(|(span, new)| Patch::new(within(&file, *span), new));
                let snippet = self.snippet(&text, file).patches(patches);
                mends.push(Level::HELP.secondary_title(safe(message)).element(snippet));
            }
        }
        let renderer = match anstream::AutoStream::choice(&std::io::stderr()) {
            anstream::ColorChoice::Never => Renderer::plain(),
            _ => Renderer::styled(),
        };
        renderer.render(&[main].into_iter().chain(mends).collect::<Vec<_>>()) + "\n\n"
    }

    /// `text` is the harmless copy of the linked text.
    fn snippet<'t, T: Clone>(&self, text: &'t str, file: File) -> Snippet<'t, T> {
        let is_root = file.start == self.root.start;
        let path = if is_root { printable(&self.path.to_string_lossy()) } else { file.path.into() };
        Snippet::source(&text[file.start..][..file.text.len()]).path(path)
    }

    /// The `@` of each `@use` on the way to a place, the nearest first.
    fn uses_leading_to(&self, place: Span) -> Vec<(Span, String)> {
        let trail = linked::trail(self.text, place.start).into_iter().rev().skip(1);
        trail.map(|start| (Span { start, end: start + 1 }, "used here".into())).collect()
    }
}

fn within(file: &File, span: Span) -> std::ops::Range<usize> {
    span.start - file.start..span.end - file.start
}

/// The text with a mark for each byte of a character that a terminal would act on, so that
/// places stay where they are.
fn harmless(text: &str) -> String {
    let acts = |c: char| c.is_control() && !matches!(c, '\n' | '\t') || deceptive(c).is_some();
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if acts(c) { safe += &"?".repeat(c.len_utf8()) } else { safe.push(c) }
    }
    safe
}
