//! What a text declares, read from its tokens alone: while it is being typed, it seldom parses.

use mast_syntax::Span;
use mast_syntax::lexer::{self, Kind, Token};

/// What is left of a line after this many characters that are no token is passed over.
const MOST_STRAYS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Def,
    Type,
    Constructor,
}

#[derive(Clone, Debug)]
pub struct Declaration<'a> {
    pub name: &'a str,
    pub role: Role,
    pub private: bool,
    /// Of the name.
    pub span: Span,
    /// From the name to the last of its parameters or fields.
    pub head: Span,
}

#[derive(Default)]
pub struct Outline<'a> {
    text: &'a str,
    pub tokens: Vec<Token<'a>>,
    pub declarations: Vec<Declaration<'a>>,
    /// What follows each `@use`.
    pub imports: Vec<Token<'a>>,
}

/// The tokens of each line, but for the characters that start none.
fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut all, mut end) = (Vec::new(), 0);
    for line in text.split_inclusive('\n') {
        let mut start = end;
        end += line.len();
        for _ in 0..MOST_STRAYS {
            let (found, resume) = match lexer::tokens(&text[start..end]) {
                Ok(found) => (found, end),
                Err(stray) => {
                    let before = lexer::tokens(&text[start..start + stray.span.start]);
                    (before.unwrap_or_default(), start + stray.span.end)
                }
            };
            all.extend(found.into_iter().filter(|it| it.kind != Kind::End).map(|it| Token {
                span: Span { start: start + it.span.start, end: start + it.span.end },
                ..it
            }));
            start = resume;
            if start == end {
                break;
            }
        }
    }
    all
}

fn starts_item(token: &Token) -> bool {
    matches!(token.text, "def" | "data" | "sig" | "@")
}

impl<'a> Outline<'a> {
    pub fn of(text: &'a str) -> Outline<'a> {
        let (mut outline, tokens) = (Outline { text, ..Outline::default() }, tokens(text));
        let mut private = false;
        for item in tokens.chunk_by(|_, next| !starts_item(next) && next.text != "private") {
            match item {
                [first, rest @ ..] if first.text == "def" => outline.defs(rest, private),
                [first, rest @ ..] if first.text == "data" => outline.types(rest),
                [at, word, what, ..] if (at.text, word.text) == ("@", "use") => {
                    outline.imports.push(*what);
                }
                _ => {}
            }
            private = item[0].text == "private";
        }
        Outline { tokens, ..outline }
    }

    /// An `and` between `let` and its `in` joins local functions.
    fn defs(&mut self, tokens: &[Token<'a>], private: bool) {
        let mut open_lets = 0;
        let bindings = tokens.split(|token| {
            open_lets += i64::from(token.text == "let") - i64::from(token.text == "in");
            token.text == "and" && open_lets <= 0
        });
        bindings.for_each(|binding| self.declare(binding, Role::Def, private));
    }

    fn types(&mut self, tokens: &[Token<'a>]) {
        for shape in tokens.split(|token| token.text == "and") {
            for (n, part) in shape.split(|token| matches!(token.text, "=" | "|")).enumerate() {
                self.declare(part, if n == 0 { Role::Type } else { Role::Constructor }, false);
            }
        }
    }

    fn declare(&mut self, tokens: &[Token<'a>], role: Role, private: bool) {
        let kind = if role == Role::Def { Kind::Name } else { Kind::Capitalised };
        let Some(name) = tokens.first().filter(|name| name.kind == kind) else { return };
        let last = tokens.iter().take_while(|token| token.text != "=").last().unwrap_or(name);
        let head = Span { start: name.span.start, end: last.span.end };
        self.declarations.push(Declaration {
            name: name.text,
            role,
            private,
            span: name.span,
            head,
        });
    }

    /// The tokens of the item around `offset`, as far as those that start by then.
    pub fn item_up_to(&self, offset: usize) -> &[Token<'a>] {
        let before = &self.tokens[..self.tokens.partition_point(|it| it.span.start <= offset)];
        &before[before.iter().rposition(starts_item).unwrap_or(0)..]
    }

    /// The end of the last token of the item around `offset`.
    pub fn item_end(&self, offset: usize) -> usize {
        let later = &self.tokens[self.tokens.partition_point(|it| it.span.start <= offset)..];
        let rest = later.iter().take_while(|it| !starts_item(it) && it.text != "private");
        rest.last().map_or(offset, |token| token.span.end)
    }

    /// The name that the cursor is in, or just after.
    pub fn name_at(&self, offset: usize) -> Option<Token<'a>> {
        let near = self.item_up_to(offset).iter().rev().take(2).copied();
        near.filter(|it| offset <= it.span.end)
            .find(|it| matches!(it.kind, Kind::Name | Kind::Capitalised))
    }

    /// What a name that is no local variable would be, from the tokens before it.
    pub fn role_of(&self, name: Token) -> Role {
        if name.kind != Kind::Capitalised {
            return Role::Def;
        }
        match self.item_up_to(name.span.start) {
            [first, .., before, _] if first.text == "data" && matches!(before.text, "=" | "|") => {
                Role::Constructor
            }
            [first, ..] if matches!(first.text, "data" | "sig") => Role::Type,
            _ => Role::Constructor,
        }
    }

    /// On one line.
    pub fn head(&self, declaration: &Declaration) -> String {
        let words = self.text[declaration.head.start..declaration.head.end].split_whitespace();
        crate::notation::clipped(&words.take(100).collect::<Vec<_>>().join(" "), 200)
    }

    /// The comment on the lines just above a declaration, or above its sig.
    pub fn comment(&self, declaration: &Declaration) -> String {
        const MOST_LINES: usize = 20;
        const MOST_BYTES: usize = 4 << 10;
        let end = declaration.span.start;
        let near = (end.saturating_sub(MOST_BYTES)..end).find_map(|at| self.text.get(at..end));
        let above = near.unwrap_or_default().rsplit('\n').skip(1).map(str::trim);
        let comment = above.skip_while(|line| line.starts_with("sig "));
        let mut lines: Vec<_> =
            comment.map_while(|line| line.strip_prefix("--")).take(MOST_LINES).collect();
        lines.reverse();
        lines.iter().map(|line| line.trim()).collect::<Vec<_>>().join("\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn declarations_are_found_around_what_does_not_parse() {
        let text = "data T a = | A | B (T a) and U = C\ndef broken = ( $ # def f x =\n\
            let rec g y = 0 and h z = 0 in 1 and k (a, b) = 2 private def p = 3 def";
        let outline = Outline::of(text);
        let heads: Vec<_> = outline.declarations.iter().map(|it| outline.head(it)).collect();
        assert_eq!(heads, ["T a", "A", "B (T a)", "U", "C", "broken", "f x", "k (a, b)", "p"]);
        let private = outline.declarations.iter().filter(|it| it.private);
        assert_eq!(private.map(|it| it.name).collect::<Vec<_>>(), ["p"]);
    }

    #[test]
    fn a_comment_belongs_to_the_def_below_it() {
        let outline = Outline::of("-- no\n\n-- One,\n-- two.\nsig f : Nat\ndef f = 0\ndef g = 0");
        let comments: Vec<_> = outline.declarations.iter().map(|it| outline.comment(it)).collect();
        assert_eq!(comments, ["One,\ntwo.", ""]);
    }
}
