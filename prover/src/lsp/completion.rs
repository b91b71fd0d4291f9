//! The words that can stand at the cursor. The editor narrows them down as the author types.

use super::outline::Role;
use super::scope::Scope;
use indexmap::IndexMap;
use lsp_types::{CompletionItem, CompletionItemKind as ItemKind, CompletionList, Documentation};
use mast_syntax::lexer::{Kind, Token};

/// Past this many, the server does the narrowing, and is asked again.
const MOST_ITEMS: usize = 1_000;

const AFTER_AT: &str = "use ends calls mean diverges";
const KEYWORDS: &str = "def private sig data and let rec letrec in fun if then else match case of choose flip uniform not";
const TYPES: &str = "Nat Int Bool Unit List";
const CONSTRUCTORS: &str = "True False S";
const CONVERSIONS: &str = "int nat abs";

/// By their labels. The first to claim a label keeps it.
#[derive(Default)]
struct Items<'a>(IndexMap<&'a str, CompletionItem>);

impl<'a> Items<'a> {
    fn add(&mut self, label: &'a str, kind: ItemKind, rest: impl FnOnce() -> CompletionItem) {
        let item = || CompletionItem { label: label.into(), kind: Some(kind), ..rest() };
        self.0.entry(label).or_insert_with(item);
    }

    fn words(&mut self, words: &'a str, kind: ItemKind) {
        words.split(' ').for_each(|word| self.add(word, kind, Default::default));
    }

    fn declarations(&mut self, scope: &Scope<'a>, fits: impl Fn(&str, Role) -> bool) {
        let fitting = scope.declarations().filter(|(_, it)| fits(it.name, it.role));
        for (file, it) in fitting.take(MOST_ITEMS) {
            let kind = match it.role {
                Role::Def => ItemKind::FUNCTION,
                Role::Type => ItemKind::ENUM,
                Role::Constructor => ItemKind::ENUM_MEMBER,
            };
            let comment = Some(file.outline.comment(it)).filter(|comment| !comment.is_empty());
            self.add(it.name, kind, || CompletionItem {
                detail: Some(file.outline.head(it)),
                documentation: comment.map(Documentation::String),
                ..Default::default()
            });
        }
    }

    /// In a def that does not parse yet, any name that it has used so far may be a variable.
    fn variables(&mut self, before: &[Token<'a>]) {
        let names = before.iter().rev().filter(|token| token.kind == Kind::Name);
        names
            .take(MOST_ITEMS)
            .for_each(|it| self.add(it.text, ItemKind::VARIABLE, Default::default));
    }
}

pub fn at(scope: &Scope, text: &str, offset: usize) -> CompletionList {
    let mut before = scope.own().item_up_to(offset.saturating_sub(1));
    let last_end = before.last().map_or(0, |token| token.span.end).min(offset);
    if text[last_end..offset].rsplit('\n').next().is_some_and(|line| line.contains("--")) {
        return CompletionList::default();
    }
    let mut typed = "";
    if let [earlier @ .., last] = before
        && (last.span.start..=last.span.end).contains(&offset)
        && last.text.starts_with(|c: char| c.is_alphabetic() || c == '_')
    {
        (before, typed) = (earlier, &text[last.span.start..offset]);
    }
    let crowded = scope.declarations().nth(MOST_ITEMS).is_some();
    let narrowed = |name: &str| !crowded || name.starts_with(typed);
    let mut items = Items::default();
    match before {
        [at] if at.text == "@" => items.words(AFTER_AT, ItemKind::KEYWORD),
        [at, word] if (at.text, word.text) == ("@", "use") => items.words("std", ItemKind::MODULE),
        [first, _, ..] if matches!(first.text, "sig" | "data") => {
            let is_sig = first.text == "sig";
            let fits = |role| role == Role::Type || is_sig && role == Role::Constructor;
            items.declarations(scope, |name, role| fits(role) && narrowed(name));
            items.words(TYPES, ItemKind::ENUM);
            items.words("def private sig data", ItemKind::KEYWORD);
        }
        _ => {
            items.declarations(scope, |name, role| role != Role::Type && narrowed(name));
            items.words(CONVERSIONS, ItemKind::FUNCTION);
            items.variables(before);
            items.words(CONSTRUCTORS, ItemKind::ENUM_MEMBER);
            items.words(KEYWORDS, ItemKind::KEYWORD);
        }
    }
    CompletionList { is_incomplete: crowded, items: items.0.into_values().collect() }
}
