//! The quick fix that adds a claim below a def.

use super::lines::{Encoding, Lines};
use super::outline::{Outline, Role};
use lsp_types::{CodeAction, CodeActionKind, Position, Range, TextEdit, Uri, WorkspaceEdit};

pub struct Appendix {
    pub def: String,
    place: Position,
}

impl Appendix {
    /// For the def that is named on this line, if one is.
    pub fn at(text: &str, line: u32, encoding: Encoding) -> Option<Appendix> {
        let (lines, outline) = (Lines::new(text, encoding), Outline::of(text));
        let [start, end] = [0, u32::MAX].map(|column| lines.offset(Position::new(line, column)));
        let mut defs = outline.declarations.iter().filter(|it| it.role == Role::Def);
        let def = defs.find(|it| (start..end).contains(&it.span.start))?;
        // A comment stays on its line.
        let last = outline.item_end(def.span.start);
        let rest = text[last..].split('\n').next().filter(|it| it.trim_start().starts_with("--"));
        Some(Appendix {
            def: def.name.into(),
            place: lines.position(last + rest.map_or(0, str::len)),
        })
    }

    pub fn adding(&self, uri: &Uri, claim: &str) -> CodeAction {
        let edit = TextEdit::new(Range::new(self.place, self.place), format!("\n{claim}"));
        CodeAction {
            title: format!("add `{claim}`"),
            kind: Some(CodeActionKind::QUICKFIX),
            edit: Some(WorkspaceEdit::new([(uri.clone(), vec![edit])].into())),
            ..CodeAction::default()
        }
    }
}
