//! A grammar's files: the ones given, those that they import, and their token vocabularies.

mod parser;
mod scanner;
pub mod tree;

use super::{Error, Result};
use mast_verify::command::files;
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use tree::{Grammar, Kind, Name, Place};

pub struct File {
    pub path: PathBuf,
    pub grammar: Grammar,
}

impl File {
    pub fn error(&self, place: Place, message: impl ToString) -> Error {
        place.error(message).in_file(&self.path)
    }
}

/// In the order in which their rules count: where two define a name, the first holds.
pub fn load(given: &[PathBuf], libraries: &[PathBuf]) -> Result<Vec<File>> {
    let mut loader = Loader { libraries, seen: HashSet::new() };
    let mut roots = Vec::new();
    for path in given {
        roots.extend(loader.with_imports(path)?);
    }
    if !roots.iter().any(|family| family[0].grammar.kind == Kind::Lexer) {
        let families = roots.iter().map(|family| loader.vocabulary(family));
        let vocabularies = families.collect::<Result<Vec<_>>>()?;
        roots.extend(vocabularies.into_iter().flatten());
    }
    roots.sort_by_key(|family| family[0].grammar.kind == Kind::Parser);
    Ok(roots.into_iter().flatten().collect())
}

struct Loader<'a> {
    libraries: &'a [PathBuf],
    seen: HashSet<PathBuf>,
}

impl Loader<'_> {
    /// A grammar and then, depth first, all that it imports. `None` if it has been read before.
    fn with_imports(&mut self, path: &Path) -> Result<Option<Vec<File>>> {
        let (mut family, mut pending) = (Vec::new(), vec![path.to_owned()]);
        while let Some(path) = pending.pop() {
            if !self.seen.insert(fs::canonicalize(&path).unwrap_or_else(|_| path.clone())) {
                continue;
            }
            let text = files::read_text(&path).map_err(Error::new);
            let grammar = text.and_then(|text| parser::parse(&text));
            let file = File { grammar: grammar.map_err(|error| error.in_file(&path))?, path };
            for name in file.grammar.imports.iter().rev() {
                let found = self.find(&file, &name.text);
                pending.push(found.ok_or_else(|| missing(&file, name, "imported grammar"))?);
            }
            family.push(file);
        }
        Ok(Some(family).filter(|family| !family.is_empty()))
    }

    /// The lexer rules of the grammar that `tokenVocab` names.
    fn vocabulary(&mut self, family: &[File]) -> Result<Option<Vec<File>>> {
        let root = &family[0];
        let Some(name) = &root.grammar.vocabulary else { return Ok(None) };
        // ANTLR calls the lexer of a combined grammar `G` by the name `GLexer`.
        let combined = || {
            let path = self.find(root, name.text.strip_suffix("Lexer")?)?;
            (path != root.path || root.grammar.kind != Kind::Parser).then_some(path)
        };
        let found = self.find(root, &name.text).or_else(combined);
        let path = found.ok_or_else(|| missing(root, name, "token vocabulary"))?;
        let mut lexer = self.with_imports(&path)?;
        for file in lexer.iter_mut().flatten() {
            file.grammar.rules.retain(|rule| rule.name.is_token());
            file.grammar.kind = Kind::Lexer;
        }
        Ok(lexer)
    }

    fn find(&self, from: &File, name: &str) -> Option<PathBuf> {
        let folders = self.libraries.iter().map(PathBuf::as_path).chain(from.path.parent());
        folders.map(|folder| folder.join(format!("{name}.g4"))).find(|path| path.exists())
    }
}

fn missing(file: &File, name: &Name, what: &str) -> Error {
    let advice = "it is not beside this file; --lib names another folder";
    file.error(name.place, format!("cannot find the {what} `{}.g4`: {advice}", name.text))
}
