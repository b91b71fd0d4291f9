//! One message to an author, and how it is drawn.

use annotate_snippets::{AnnotationKind, Level, Patch, Renderer, Snippet};
use mast_syntax::Span;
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

pub fn clipped(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// A source, ready to have messages drawn on it.
pub struct Page<'a> {
    path: &'a Path,
    text: &'a str,
    line_starts: Vec<usize>,
    /// The last place asked for, as places on one long line mostly come in order.
    last_column: (usize, usize),
}

impl<'a> Page<'a> {
    pub fn new(path: &'a Path, text: &'a str) -> Page<'a> {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1));
        Page { path, text, line_starts: line_starts.collect(), last_column: (0, 1) }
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
        let place = diagnostic.labels.first().map(|(span, _)| self.position(span.start));
        Problem {
            code,
            place,
            message,
            rendered: None,
            details: Some(Arc::new(diagnostic.clone())),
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
        let (text, path) = (harmless(self.text), printable(&self.path.to_string_lossy()));
        let annotations = labels.iter().enumerate().map(|(n, (span, label))| {
            let kind = if n == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            kind.span(span.start..span.end).label((!label.is_empty()).then(|| safe(label)))
        });
        let snippet = Snippet::source(&text).path(&path).annotations(annotations);
        let mut main = Level::ERROR
            .primary_title(safe(title))
            .element(snippet)
            .elements(notes.iter().map(|note| Level::NOTE.message(safe(note))));
        let mut mends = Vec::new();
        for Help { message, edits } in diagnostic.advice() {
            if edits.is_empty() {
                main = main.element(Level::HELP.message(safe(message)));
            } else {
                let patches = edits.iter().map(|(span, new)| Patch::new(span.start..span.end, new));
                let snippet = Snippet::source(&text).path(&path).patches(patches);
                mends.push(Level::HELP.secondary_title(safe(message)).element(snippet));
            }
        }
        let renderer = match anstream::AutoStream::choice(&std::io::stderr()) {
            anstream::ColorChoice::Never => Renderer::plain(),
            _ => Renderer::styled(),
        };
        renderer.render(&[main].into_iter().chain(mends).collect::<Vec<_>>()) + "\n\n"
    }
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
