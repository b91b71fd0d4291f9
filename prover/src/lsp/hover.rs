//! What is shown of the name under the cursor.

use super::documents::{Document, Documents};
use super::lines::Lines;
use super::meaning::Reading;
use super::outline::Role;
use super::scope::Scope;
use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind, Range};
use mast_verify::command::report::FileReport;

pub struct Card {
    range: Range,
    /// In the language of sources.
    code: String,
    paragraphs: Vec<String>,
    /// The name, if it is that of a def of the document, which the prover has more to say about.
    pub def: Option<String>,
}

impl Card {
    pub fn at(document: &Document, offset: usize, documents: &Documents) -> Option<Card> {
        Scope::with(document, documents, |scope| {
            let (name, source) = (scope.own().name_at(offset)?, Reading::of(document, documents));
            let range = Lines::new(&document.text, documents.encoding).range(name.span);
            let used = source.as_ref().and_then(|it| it.meaning(name.text, name.span));
            let card = |code| Card { range, code, paragraphs: Vec::new(), def: None };
            let typed = |ty: String| format!("{} : {ty}", name.text);
            let is_local = used.as_ref().is_some_and(|it| it.local.is_some());
            let Some((file, declared)) = scope.find(name).filter(|_| !is_local) else {
                return used.map(|it| card(typed(it.ty)));
            };
            let own = source.filter(|_| file.import.is_none() && declared.role == Role::Def);
            let meaning = used.or_else(|| own.as_ref()?.meaning(name.text, declared.span));
            let head = file.outline.head(declared);
            let code = match declared.role {
                Role::Def => meaning.map_or(format!("def {head}"), |it| typed(it.ty)),
                Role::Type => format!("data {head}"),
                Role::Constructor => head,
            };
            let comment = Some(file.outline.comment(declared)).filter(|it| !it.is_empty());
            let def = own.map(|_| name.text.to_owned());
            Some(Card { paragraphs: comment.into_iter().collect(), def, ..card(code) })
        })
    }

    /// Adds the verdict on each claim about the def.
    pub fn judge(&mut self, report: &FileReport) {
        let claims = report.claims.iter().enumerate();
        let own = claims.filter(|(_, (claim, _))| Some(&claim.name) == self.def.as_ref());
        let verdicts = own.map(|(n, (claim, holds))| {
            let verdict = if *holds { "**Proved**" } else { "**Not proved**" };
            let claim = match claim.kind {
                "total" => "to end with probability 1".to_owned(),
                "sig" => "to meet its sig".to_owned(),
                _ => format!("`{}`", claim.ty),
            };
            let reason = report.extras.get(&n).and_then(|fields| fields.get("reason"));
            let reason = reason.map(|it| format!(": {}", it.replace('*', "\\*")));
            format!("{verdict} {claim}{}", reason.unwrap_or_default())
        });
        let verdicts: Vec<_> = verdicts.collect();
        if verdicts.is_empty() && !report.claims.is_empty() {
            self.paragraphs.push("Private: it is checked only as far as it is used.".into());
        }
        self.paragraphs.extend(verdicts);
    }

    pub fn costing(mut self, line: Option<String>) -> Card {
        self.paragraphs.extend(line.map(|line| format!("**Cost**: `{line}`")));
        self
    }

    pub fn finish(self) -> Hover {
        let code = format!("```mast\n{}\n```", self.code);
        let value = [vec![code], self.paragraphs].concat().join("\n\n");
        let contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value });
        Hover { contents, range: Some(self.range) }
    }
}
