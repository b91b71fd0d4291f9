//! Go to definition.

use super::documents::{Document, Documents};
use super::library::LibraryCopy;
use super::lines::Lines;
use super::meaning::Reading;
use super::scope::{Import, Origin, Scope};
use lsp_types::Location;
use mast_syntax::Span;

pub fn find(
    document: &Document,
    offset: usize,
    documents: &Documents,
    library: &LibraryCopy,
) -> Option<Location> {
    let place = |import: Option<&Import>, span| {
        let (uri, text) = match import {
            None => (document.uri.clone(), &document.text),
            Some(Import { origin: Origin::File(path), text }) => (documents.uri_of(path)?, text),
            Some(Import { text, .. }) => (documents.uri_of(&library.path()?)?, text),
        };
        Some(Location::new(uri, Lines::new(text, documents.encoding).range(span)))
    };
    Scope::with(document, documents, |scope| {
        let mut imports = scope.own().imports.iter();
        if let Some(what) = imports.find(|it| (it.span.start..=it.span.end).contains(&offset)) {
            return place(Some(&Import::of(what, document, documents)?), Span::default());
        }
        let name = scope.own().name_at(offset)?;
        match Reading::of(document, documents)
            .and_then(|it| it.meaning(name.text, name.span)?.local)
        {
            Some(bound) => place(None, bound),
            None => scope.find(name).and_then(|(file, it)| place(file.import, it.span)),
        }
    })
}
