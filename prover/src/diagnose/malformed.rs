//! Hints for a source that cannot be read: misspelt names, and habits from other languages.

use super::diagnostic::{Diagnostic, Help, edited};
use mast_syntax::lexer::{self, Kind, Token};
use mast_syntax::{Error, Span, linked};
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
    (&["++"], "no operator joins lists: `@use std` has `append`"),
    (&["**"], "there is no power operator: `@use std` has `power`"),
    (&["!"], "write `not x`"),
    (&["&"], "write `&&` for \"and\""),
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
    (
        &["while", "for", "loop"],
        "write a recursive `def`, or call `while` or `repeat` of `@use std`",
    ),
    (&["where"], "there is no `where`: write `let name x = … in body`"),
    (&["type", "enum"], "a type is declared as `data Name = A | B Nat`"),
    (&["random", "rand", "coin"], "chance comes from `flip p`, `uniform n`, `(+)` and `choose`"),
    (&["Integer", "Natural"], "the numbers are `Nat` and `Int`"),
    (&["String", "Char"], "a character is a `Nat`, and a string is a `List Nat`"),
    (&["import", "include", "use"], "write `@use std` or `@use \"path.mast\"`"),
    (&["Nil", "Cons"], "lists are written `[]` and `x :: rest`"),
    (&["Z", "Zero", "Succ"], "naturals are written `0` and `S n`"),
    (&["Some", "None", "Just", "Nothing"], "`@use std` has `data Option a = None | Some a`"),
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
        _ if expects("`use`") => hint(SYMBOLS, |symbol| symbol == "++"),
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

fn tokens_around<'a>(text: &'a str, error: &Error) -> Option<Vec<Token<'a>>> {
    let file = linked::file_at(text, error.span.start);
    lexer::tokens_of(&file).ok().filter(|_| text.len() <= LONGEST_TEXT)
}

/// Where a name is defined, though it is not in sight.
fn defined_elsewhere(text: &str, name: &str, place: Span) -> Option<String> {
    let defines = |file: &linked::File| {
        let tokens = lexer::tokens_of(file).ok()?;
        let is_definition =
            |it: &[Token]| matches!(it[0].text, "def" | "data") && it[1].text == name;
        let at = tokens.windows(2).position(is_definition)?;
        Some(at > 0 && tokens[at - 1].text == "private")
    };
    if defines(&linked::File::alone(linked::LIBRARY)) == Some(false) {
        return Some(format!("the library has `{name}`: write `@use std`"));
    }
    let mut others = linked::files(text);
    others.retain(|file| file.start + file.text.len() < place.start);
    others.iter().find_map(|file| match defines(file)? {
        true => Some(format!("`{name}` is private in {}", file.path)),
        false => Some(format!("{} has `{name}`, but only a file's own `@use` counts", file.path)),
    })
}

fn unknown_name(text: &str, error: &Error) -> Option<Help> {
    let name = error.message.split('`').nth(1)?;
    let tokens = tokens_around(text, error)?;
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
    let elsewhere = defined_elsewhere(text, name, place).map(Help::saying);
    elsewhere.or_else(foreign).or_else(|| similar(text, &tokens, name, place))
}

/// A word shortly before the error that is one slip from a keyword, with which the file is read.
fn misspelt_keyword(text: &str, error: &Error) -> Option<Help> {
    const NEAR: usize = 40;
    let mut tokens = tokens_around(text, error)?;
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
    let used = linked::files(text).into_iter().filter(|it| it.start + it.text.len() < place.start);
    let used: Vec<_> = used.flat_map(|file| lexer::tokens_of(&file).unwrap_or_default()).collect();
    let words = tokens
        .iter()
        .chain(&used)
        .filter(|token| matches!(token.kind, Kind::Name | Kind::Capitalised));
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
