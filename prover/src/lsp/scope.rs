//! The declarations that a document can name: its own, and those of the files that it uses.

use super::documents::{Document, Documents};
use super::outline::{Declaration, Outline};
use mast_syntax::lexer::{Kind, Token};
use mast_syntax::{linked, literal};
use mast_verify::command::imports;
use std::path::PathBuf;

const MOST_IMPORTS: usize = 200;

#[derive(Clone, PartialEq)]
pub enum Origin {
    File(PathBuf),
    Library,
}

/// A file that is used, with its text.
pub struct Import {
    pub origin: Origin,
    pub text: String,
}

impl Import {
    /// What `@use what` brings into `document`, if it can be read.
    pub fn of(what: &Token, document: &Document, documents: &Documents) -> Option<Import> {
        if what.text == "std" {
            return Some(Import { origin: Origin::Library, text: linked::LIBRARY.into() });
        }
        let written = (what.kind == Kind::Text).then(|| literal::contents(what.text))?;
        let path = imports::resolve(&document.path, &written);
        Some(Import { text: documents.read(&path).ok()?, origin: Origin::File(path) })
    }
}

pub struct File<'a> {
    /// `None` for the document itself.
    pub import: Option<&'a Import>,
    pub outline: Outline<'a>,
}

/// The document comes first, since its names hide the others.
pub struct Scope<'a>(Vec<File<'a>>);

impl<'a> Scope<'a> {
    pub fn with<T>(document: &Document, documents: &Documents, job: impl FnOnce(&Scope) -> T) -> T {
        let outline = Outline::of(&document.text);
        let named = outline.imports.iter().take(MOST_IMPORTS);
        let imports: Vec<_> = named.filter_map(|it| Import::of(it, document, documents)).collect();
        let used =
            imports.iter().map(|it| File { import: Some(it), outline: Outline::of(&it.text) });
        job(&Scope([File { import: None, outline }].into_iter().chain(used).collect()))
    }

    pub fn own(&self) -> &Outline<'a> {
        &self.0[0].outline
    }

    pub fn declarations(&self) -> impl Iterator<Item = (&File<'a>, &Declaration<'a>)> {
        self.0.iter().flat_map(|file| {
            let all = file.outline.declarations.iter();
            all.filter(|it| file.import.is_none() || !it.private).map(move |it| (file, it))
        })
    }

    /// What a name in the document stands for, unless it is a local one.
    pub fn find(&self, name: Token) -> Option<(&File<'a>, &Declaration<'a>)> {
        let role = self.own().role_of(name);
        let named = self.declarations().filter(|(_, it)| it.name == name.text);
        named.min_by_key(|(_, it)| it.role != role)
    }
}
