//! Hints for a source that cannot be read: misspelt names, and habits from other languages.

use super::diagnostic::{Diagnostic, Help, edited};
use mast_syntax::lexer::{self, Kind, Token};
use mast_syntax::{Error, Span};
use std::collections::BTreeSet;

/// A suggestion is tried by reading the file again, which a huge one is spared.
const LONGEST_TEXT: usize = 1 << 20;
const TRIES: usize = 5;
const BUILT_IN: [&str; 7] = ["True", "False", "S", "Nat", "Bool", "Unit", "List"];

const KEYWORDS: [&str; 13] = [
    "def", "sig", "data", "private", "match", "choose", "uniform", "flip", "then", "else", "let",
    "fun", "not",
];

const COMMENT: &str = "a comment starts with `--` and runs to the end of the line";
const MATCH: &str = "write `match x { pattern -> result | pattern -> result }`";
const DEF: &str = "a definition is written `def name x y = body`";
const FUNCTION: &str = "a function is written `fun x -> body` or `\\x. body`";

/// Text at the place of the error, and what to write instead.
const SYMBOLS: &[(&[&str], &str)] = &[
    (&["=>"], "write `->`, not `=>`"),
    (&["//", "/*", "(*", "{-", "#"], COMMENT),
    (&["/=", "<>", "!=="], "write `!=` for \"not equal\""),
    (&["==="], "write `==` for \"equal\""),
    (&[":="], "write `=`, not `:=`"),
    (&["++", "@"], "there is no operator that joins lists: define `append` by recursion"),
    (&["**"], "there is no power operator: define it by recursion"),
    (&["!"], "write `not x`"),
    (&["&"], "write `&&` for \"and\""),
    (&["\"", "'"], "there are no strings or characters: declare a `data` type"),
    (&["$"], "there is no `$`: use brackets"),
];

/// Words that mean something elsewhere.
const WORDS: &[(&[&str], &str)] = &[
    (&["return"], "there is no `return`: the value of the body is the result"),
    (&["lambda"], FUNCTION),
    (&["fn", "func", "function"], "write `def name x = body`, or `fun x -> body` for a value"),
    (&["elif", "elsif"], "write `else if`"),
    (&["or"], "write `||` for \"or\""),
    (&["mod"], "write `%` for the remainder"),
    (&["div"], "write `/` for the quotient"),
    (&["while", "for", "loop"], "there are no loops: write a recursive `def`"),
    (&["where"], "there is no `where`: write `let name x = … in body`"),
    (&["type", "enum"], "a type is declared as `data Name = A | B Nat`"),
    (&["random", "rand", "coin"], "chance comes from `flip p`, `uniform n`, `(+)` and `choose`"),
    (&["Int", "Integer", "Natural"], "the only numbers are the naturals, `Nat`"),
    (&["Nil", "Cons"], "lists are written `[]` and `x :: rest`"),
    (&["Z", "Zero", "Succ"], "naturals are written `0` and `S n`"),
    (&["Some", "None", "Just", "Nothing"], "declare it first: `data Option a = None | Some a`"),
];

pub fn explain(text: &str, error: &Error) -> Diagnostic {
    let help = match error.message.strip_prefix("unknown ") {
        Some(_) => unknown_name(text, error),
        None => None,
    };
    let help = help
        .or_else(|| misspelt_keyword(text, error))
        .or_else(|| habit(text, error).map(Help::saying));
    Diagnostic { help, ..Diagnostic::new(&error.message, error.span, "") }
}

fn hint(table: &[(&[&str], &'static str)], fits: impl Fn(&str) -> bool) -> Option<&'static str> {
    table.iter().find(|(keys, _)| keys.iter().any(|key| fits(key))).map(|(_, hint)| *hint)
}

fn habit(text: &str, Error { span, message }: &Error) -> Option<&'static str> {
    if message.contains("expected a tuple of") || message.contains("found a tuple of") {
        return Some("arguments are separated by spaces, as in `f x y`; `f (x, y)` passes a pair");
    }
    if !message.starts_with("expected ") && !message.starts_with("unexpected character") {
        return None;
    }
    let (before, here) = text.split_at(span.start);
    // The parser may stumble on any character of a foreign symbol.
    let covers = |symbol: &str| {
        (0..symbol.len())
            .any(|at| before.ends_with(&symbol[..at]) && here.starts_with(&symbol[at..]))
    };
    let (found, expects) = (&text[span.start..span.end], |what| message[9..].starts_with(what));
    let recent = before.split(|c: char| !c.is_alphanumeric()).rev().filter(|word| !word.is_empty());
    let recent: Vec<&str> = recent.take(12).collect();
    match found {
        _ if expects("`{`") && recent.iter().any(|word| matches!(*word, "with" | "of")) => {
            Some(MATCH)
        }
        "of" => Some(MATCH),
        "," | ";" if expects("`|` or `}`") => Some("arms are separated by `|`"),
        "->" if expects("`.`") => Some(FUNCTION),
        "::" if expects("`:`") => Some("a sig is written `sig name : type`"),
        "rec" if expects("a name") => Some("every `def` may call itself: leave out `rec`"),
        "let" | "fun" if expects("`def`") => Some(DEF),
        "-" if expects("an expression") => Some("there are no negative numbers"),
        "and" => Some("write `&&` for \"and\""),
        "then" if recent.contains(&"elif") => Some("write `else if`"),
        "]" if before.ends_with('%') => {
            Some("a probability is a fraction or a decimal: `3/4`, `0.75`")
        }
        _ => hint(SYMBOLS, covers).or_else(|| match found {
            "=" if expects("`then`") => Some("write `==` to compare"),
            _ if expects("`else`") => Some("every `if` has an `else`"),
            _ if expects("`then`") => Some("write `if test then a else b`"),
            ":" if expects("`=`") || expects("`)`") => {
                Some("types go in a line of their own, `sig name : Nat -> Nat`, or are inferred")
            }
            "{" if expects("`=`") => Some(DEF),
            _ => hint(WORDS, |word| word == found || recent.iter().take(4).any(|it| *it == word))
                .or((found == ":").then_some("write `::` to put an item before a list"))
                .or(expects("`def`").then_some(DEF).filter(|_| recent.is_empty())),
        }),
    }
}

fn unknown_name(text: &str, error: &Error) -> Option<Help> {
    let name = error.message.split('`').nth(1)?;
    let tokens = lexer::tokens(text).ok().filter(|_| text.len() <= LONGEST_TEXT)?;
    let is_name = |token: &&Token| token.text == name && token.span.start >= error.span.start;
    let place = tokens.iter().find(is_name)?.span;
    let defined_later = tokens.windows(2).any(|pair| {
        matches!(pair[0].text, "def" | "and") && pair[1].text == name && pair[1].span != place
    });
    if defined_later {
        return Some(Help::saying(format!(
            "a def sees only earlier defs: move `{name}` up, or join the two with `and`"
        )));
    }
    let foreign = || hint(WORDS, |word| word == name).map(Help::saying);
    foreign().or_else(|| similar(text, &tokens, name, place))
}

/// A word shortly before the error that is one slip from a keyword, with which the file is read.
fn misspelt_keyword(text: &str, error: &Error) -> Option<Help> {
    const NEAR: usize = 40;
    let mut tokens = lexer::tokens(text).ok().filter(|_| text.len() <= LONGEST_TEXT)?;
    tokens.retain(|token| token.span.start <= error.span.start);
    let names = tokens.iter().rev().take(NEAR).filter(|it| it.kind == Kind::Name);
    let slips = names.filter(|it| (3..10).contains(&it.text.len())).flat_map(|token| {
        let near = KEYWORDS.into_iter().filter(|word| strsim::osa_distance(token.text, word) == 1);
        near.map(|word| suggestion(token.span, word))
    });
    slips.take(TRIES).find(|help| mast_syntax::read(&edited(text, &help.edits)).is_ok())
}

fn suggestion(place: Span, word: &str) -> Help {
    Help { message: format!("did you mean `{word}`?"), edits: vec![(place, word.to_owned())] }
}

/// The nearest name that is in scope there.
fn similar(text: &str, tokens: &[Token], name: &str, place: Span) -> Option<Help> {
    const LONGEST_NAME: usize = 100;
    let words = tokens.iter().filter(|token| matches!(token.kind, Kind::Name | Kind::Capitalised));
    let words: BTreeSet<&str> = words.map(|token| token.text).chain(BUILT_IN).collect();
    let (lower, length) = (name.to_lowercase(), name.chars().count());
    let mut near: Vec<(usize, &str)> = words
        .into_iter()
        .filter(|word| *word != name && word.len().max(name.len()) <= LONGEST_NAME)
        .map(|word| (strsim::osa_distance(&lower, &word.to_lowercase()), word))
        .filter(|(distance, _)| *distance <= (length / 3).max(1))
        .collect();
    near.sort();
    near.into_iter().take(TRIES).find_map(|(_, word)| {
        let help = suggestion(place, word);
        let remains = mast_syntax::read(&edited(text, &help.edits)).is_err_and(|error| {
            (error.span.start..error.span.end).contains(&place.start)
                && error.message.contains(&format!("`{word}`"))
        });
        (!remains).then_some(help)
    })
}
