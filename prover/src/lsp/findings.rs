//! The prover's messages as the protocol's diagnostics, and their advice as quick fixes.

use super::documents::{Document, Documents};
use super::lines::{Encoding, Lines};
use crate::diagnose::{self, Help};
use crate::notation::clipped;
use lsp_types::{
    CodeAction, CodeActionKind, Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity,
    Location, Position, Range, TextEdit, WorkspaceEdit,
};
use mast_syntax::Span;
use mast_syntax::linked::{self, File, LIBRARY_PATH};
use mast_verify::command::report::{FileReport, Problem};
use mast_verify::command::used::NOTHING_TO_CHECK;
use std::path::Path;

const MOST_FINDINGS: usize = 100;
const MOST_LABELS: usize = 20;
const LONGEST_LINE: usize = 1_000;

pub struct Finding {
    pub diagnostic: Diagnostic,
    /// All the places that it points to or would change.
    ranges: Vec<Range>,
    fixes: Vec<CodeAction>,
}

impl Finding {
    /// Its fixes, if the range is on one of its lines.
    pub fn fixes_near(&self, at: Range) -> &[CodeAction] {
        let meets = |it: &Range| it.start.line <= at.end.line && at.start.line <= it.end.line;
        if self.ranges.iter().any(meets) { &self.fixes } else { &[] }
    }
}

/// `linked` is the text that the report is about.
pub fn of(
    report: &FileReport,
    linked: &str,
    document: &Document,
    documents: &Documents,
) -> Vec<Finding> {
    let (root, lines) = (linked::root(linked), Lines::new(&document.text, documents.encoding));
    let page = Page { linked, root, document, documents, lines };
    let finding = |problem: &Problem| {
        let mut finding = match diagnose::Diagnostic::behind(problem) {
            Some(details) if !details.labels.is_empty() => page.detailed(details),
            _ => page.plain(problem),
        };
        if problem.code == 0 {
            finding.diagnostic.severity = Some(DiagnosticSeverity::WARNING);
        }
        finding
    };
    report.problems.iter().take(MOST_FINDINGS).map(finding).collect()
}

struct Page<'a> {
    linked: &'a str,
    root: File<'a>,
    document: &'a Document,
    documents: &'a Documents,
    lines: Lines<'a>,
}

fn error(range: Range, message: String) -> Diagnostic {
    let (severity, source) = (Some(DiagnosticSeverity::ERROR), Some("mast".into()));
    Diagnostic { range, severity, source, message, ..Diagnostic::default() }
}

impl Page<'_> {
    fn plain(&self, problem: &Problem) -> Finding {
        let (line, column) = problem.place.unwrap_or((1, 1));
        let place = Position::new(line as u32 - 1, column as u32 - 1);
        let start = Lines::new(&self.document.text, Encoding::Utf32).offset(place);
        let range = self.lines.range(Span { start, end: start });
        let mut diagnostic = error(range, clipped(&problem.message, LONGEST_LINE));
        // A file may be new, or be there only to be used by others.
        if problem.message == NOTHING_TO_CHECK {
            diagnostic.severity = Some(DiagnosticSeverity::INFORMATION);
        }
        Finding { diagnostic, ranges: Vec::new(), fixes: Vec::new() }
    }

    /// `None` in the library, which is no file.
    fn locate(&self, span: Span) -> Option<Location> {
        let within =
            |file: &File| Span { start: span.start - file.start, end: span.end - file.start };
        if span.start >= self.root.start {
            return Some(Location::new(
                self.document.uri.clone(),
                self.lines.range(within(&self.root)),
            ));
        }
        let file = Some(linked::file_at(self.linked, span.start))
            .filter(|it| it.path != LIBRARY_PATH && it.start <= span.start)?;
        let range = Lines::new(file.text, self.documents.encoding).range(within(&file));
        Some(Location::new(self.documents.uri_of(Path::new(file.path))?, range))
    }

    /// A place in another file is shown at the `@use` that leads there.
    fn own_range(&self, span: Span) -> Range {
        let start = linked::trail(self.linked, span.start)[0];
        let span =
            if start == span.start { span } else { Span { start, end: start + "@use".len() } };
        self.locate(span).map_or(Range::default(), |it| it.range)
    }

    fn detailed(&self, details: &diagnose::Diagnostic) -> Finding {
        let (place, label) = &details.labels[0];
        let is_own = place.start >= self.root.start;
        let title = Problem::source(&details.title)
            .at(self.linked, Some(*place).filter(|_| !is_own))
            .message;
        let lines = ([title].into_iter().chain(Some(label.clone()).filter(|it| !it.is_empty())))
            .chain(details.notes.iter().map(|note| format!("note: {note}")))
            .chain(details.advice().map(|help| format!("help: {}", help.message)));
        let lines: Vec<_> = lines.map(|line| clipped(&line, LONGEST_LINE)).collect();
        let mut diagnostic = error(self.own_range(*place), lines.join("\n"));
        let related = details.labels.iter().take(MOST_LABELS).skip(is_own.into()).filter_map(
            |(span, text)| {
                let message =
                    if text.is_empty() { "here".into() } else { clipped(text, LONGEST_LINE) };
                Some(DiagnosticRelatedInformation { location: self.locate(*span)?, message })
            },
        );
        diagnostic.related_information =
            Some(related.collect::<Vec<_>>()).filter(|it| !it.is_empty());
        let edited = details.fixes().flat_map(|fix| fix.edits.iter().take(MOST_LABELS));
        let spans = details.labels.iter().take(MOST_LABELS).chain(edited).map(|(span, _)| *span);
        let ranges = spans.map(|span| self.own_range(span)).collect();
        let fixes =
            details.fixes().filter_map(|fix| self.action(fix)).enumerate().map(|(n, action)| {
                CodeAction {
                    diagnostics: Some(vec![diagnostic.clone()]),
                    is_preferred: Some(n == 0),
                    ..action
                }
            });
        Finding { fixes: fixes.collect(), diagnostic, ranges }
    }

    /// The edits of one fix lie in one file.
    fn action(&self, Help { message, edits }: &Help) -> Option<CodeAction> {
        let edit = |(span, text): &(Span, String)| {
            Some(TextEdit::new(self.locate(*span)?.range, text.clone()))
        };
        let changes =
            [(self.locate(edits.first()?.0)?.uri, edits.iter().map(edit).collect::<Option<_>>()?)];
        Some(CodeAction {
            title: clipped(message, LONGEST_LINE),
            kind: Some(CodeActionKind::QUICKFIX),
            edit: Some(WorkspaceEdit::new(changes.into())),
            ..CodeAction::default()
        })
    }
}
