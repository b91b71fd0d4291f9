//! Tokens to a syntax tree, by recursive descent. This file has the cursor, items and weights.

mod claim;
mod expression;
mod pattern;
mod signature;

use crate::ast::{Binding, DataDecl, File, Item, Role, Tree, Word};
use crate::lexer::{self, Kind, Token};
use crate::{Error, Num, Result, Span, limits, linked, literal};

struct Parser<'a, 't> {
    /// Never empty: the last token is `End`, and the cursor stays on it.
    rest: &'t [Token<'a>],
    last_end: usize,
    tree: Tree<'a>,
    /// The variables in the bound and precondition at hand.
    mentions: Vec<(Word<'a>, Role)>,
}

pub fn parse(linked: &str) -> Result<Tree<'_>> {
    let (mut tree, mut tokens_left) = (Tree::default(), limits::TOKENS);
    for file in linked::files(linked) {
        let tokens = lexer::tokens_of(&file)?;
        if let Some(excess) = tokens.get(tokens_left).filter(|it| it.kind != Kind::End) {
            return Err(excess.span.error(limits::Limit::Tokens));
        }
        tokens_left -= tokens.len() - 1;
        let mut parser = Parser { rest: &tokens, last_end: 0, tree, mentions: Vec::new() };
        parser.file(&file)?;
        tree = parser.tree;
    }
    Ok(tree)
}

impl<'a> Parser<'a, '_> {
    fn peek(&self) -> Token<'a> {
        self.rest[0]
    }

    fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        if token.kind != Kind::End {
            self.rest = &self.rest[1..];
            self.last_end = token.span.end;
        }
        token
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        if found {
            self.advance();
        }
        found
    }

    fn expected(&self, what: &str) -> Error {
        let Token { kind, text, span } = self.peek();
        match kind {
            Kind::End => span.error(format!("expected {what}, found the end of the file")),
            _ => span.error(format!("expected {what}, found `{text:.40}`")),
        }
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn word(&mut self, kind: Kind, what: &str) -> Result<Word<'a>> {
        if self.peek().kind != kind {
            return Err(self.expected(what));
        }
        let Token { text, span, .. } = self.advance();
        Ok(Word { text, span })
    }

    /// From `start` to the last token taken.
    fn since(&self, start: Span) -> Span {
        Span { start: start.start, end: self.last_end }
    }

    fn descend(&self) -> Result<limits::Level> {
        self.peek().span.within(limits::descend())
    }

    /// `part (separator part)*`
    fn separated<T>(
        &mut self,
        separator: &str,
        mut part: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut parts = vec![part(self)?];
        while self.eat(separator) {
            parts.push(part(self)?);
        }
        Ok(parts)
    }

    /// `[part ("," part)*] close`
    fn listed<T>(
        &mut self,
        close: &str,
        part: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let parts = if self.peek().text == close { Vec::new() } else { self.separated(",", part)? };
        self.expect(close)?;
        Ok(parts)
    }

    /// `part*`, for as long as the next token `starts` one.
    fn many<T>(
        &mut self,
        starts: fn(Token) -> bool,
        mut part: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut parts = Vec::new();
        while starts(self.peek()) {
            parts.push(part(self)?);
        }
        Ok(parts)
    }

    /// `"{" ["|"] left "->" right ("|" left "->" right)* "}"`
    fn arms<L, R>(
        &mut self,
        left: fn(&mut Self) -> Result<L>,
        right: fn(&mut Self) -> Result<R>,
    ) -> Result<Vec<(L, R)>> {
        self.expect("{")?;
        self.eat("|");
        let arms = self.separated("|", |parser| {
            let left = left(parser)?;
            parser.expect("->")?;
            Ok((left, right(parser)?))
        })?;
        if self.eat("}") { Ok(arms) } else { Err(self.expected("`|` or `}`")) }
    }

    fn file(&mut self, file: &linked::File<'a>) -> Result<()> {
        let (first, earlier) = (self.tree.items.len(), self.tree.files.len());
        let (mut followed, mut uses) = (file.uses().filter(|used| *used < earlier), Vec::new());
        while let Token { kind, text, span } = self.peek()
            && kind != Kind::End
        {
            if text == "@" && self.rest[1].text == "use" {
                self.rest = &self.rest[2..];
                if self.peek().kind != Kind::Text && self.peek().text != "std" {
                    return Err(self.expected("`std`, or a path in double quotes"));
                }
                self.advance();
                let why = match file.failure {
                    "" => "this text was read without the files that it uses",
                    failure => failure,
                };
                uses.push(followed.next().ok_or_else(|| self.since(span).error(why))?);
            } else {
                let item = self.item()?;
                self.tree.items.push(item);
            }
        }
        uses.sort();
        uses.dedup();
        self.tree.files.push(File { path: file.path, items: first..self.tree.items.len(), uses });
        Ok(())
    }

    fn item(&mut self) -> Result<Item<'a>> {
        if self.peek().text == "@" {
            return self.claim().map(Item::Claim);
        }
        if self.eat("data") {
            return Ok(Item::Data(self.separated("and", Self::data)?));
        }
        if self.eat("sig") {
            let name = self.word(Kind::Name, "the name of a def")?;
            self.expect(":")?;
            return Ok(Item::Sig(name, self.type_expr()?));
        }
        let private = self.eat("private");
        if !self.eat("def") {
            return Err(self.expected(if private { "`def`" } else { "`def`, `sig` or `data`" }));
        }
        Ok(Item::Def { private, bindings: self.separated("and", Self::binding)? })
    }

    fn data(&mut self) -> Result<DataDecl<'a>> {
        let name = self.word(Kind::Capitalised, "a type name, with a capital")?;
        let parameters = self
            .many(|token| token.kind == Kind::Name, |parser| parser.word(Kind::Name, "a name"))?;
        self.expect("=")?;
        self.eat("|");
        let ctors = self.separated("|", |parser| {
            let name = parser.word(Kind::Capitalised, "a constructor, with a capital")?;
            Ok((name, parser.many(signature::starts_atom, Self::type_atom)?))
        })?;
        Ok(DataDecl { name, parameters, ctors })
    }

    fn binding(&mut self) -> Result<Binding<'a>> {
        let name = self.word(Kind::Name, "a name")?;
        let parameters = self.parameters()?;
        self.expect("=")?;
        Ok(Binding { name, parameters, body: self.expression()? })
    }

    fn number(&mut self) -> Result<Num> {
        let Word { text, span } = self.word(Kind::Number, "a number")?;
        span.within(Num::from_digits(text))
    }

    /// The code points of the literal at the cursor.
    fn code_points(&mut self) -> Result<Vec<Num>> {
        let Token { text, span, .. } = self.advance();
        let contents = literal::contents(text);
        if contents.chars().count() >= limits::nesting() as usize {
            return Err(span.error(limits::Limit::Nesting));
        }
        span.within(limits::spend(16 * contents.len()))?;
        Ok(contents.chars().map(|c| Num::int(u32::from(c).into())).collect())
    }

    /// A positive `prob`.
    fn weight(&mut self) -> Result<Num> {
        let _level = self.descend()?;
        let span = self.peek().span;
        if self.eat("(") {
            let weight = self.weight()?;
            return self.expect(")").map(|()| weight);
        }
        match self.fraction()? {
            p if p.is_zero() => {
                Err(self.since(span).error("a probability or weight must be above 0"))
            }
            p => Ok(p),
        }
    }

    /// `number ["/" number] | decimal`
    fn fraction(&mut self) -> Result<Num> {
        let Token { kind, text, span } = self.peek();
        let (top, bottom) = match (kind, text.split_once('.')) {
            (Kind::Decimal, Some((whole, places))) => {
                self.advance();
                let top = span.within(Num::from_digits(&format!("{whole}{places}")))?;
                (top, span.within(Num::from_digits(&format!("1{}", "0".repeat(places.len()))))?)
            }
            (Kind::Number, _) => {
                (self.number()?, if self.eat("/") { self.number()? } else { Num::ONE })
            }
            _ => return Err(self.expected("a probability, such as 1/3 or 0.25")),
        };
        if bottom.is_zero() {
            return Err(self.since(span).error("the denominator is 0"));
        }
        span.within(top.over(&bottom))
    }

    /// A `prob` strictly between 0 and 1, with its complement.
    fn probability(&mut self) -> Result<(Num, Num)> {
        let start = self.peek().span;
        let p = self.weight()?;
        if p >= Num::ONE {
            return Err(self.since(start).error(format!("a probability must be below 1, not {p}")));
        }
        let complement = start.within(Num::ONE.minus(&p))?;
        Ok((p, complement))
    }

    /// The arms of a `choose` or a law, with probabilities that sum to 1.
    fn weighted_arms<T>(&mut self, arm: fn(&mut Self) -> Result<T>) -> Result<Vec<(Num, T)>> {
        let start = self.peek().span;
        let mut arms = self.arms(Self::weight, arm)?;
        let total = start.within(Num::sum(arms.iter().map(|(weight, _)| weight)))?;
        if total != Num::ONE && !arms.iter().all(|(weight, _)| weight.is_integer()) {
            let message =
                format!("these fractions sum to {total}, not 1; only whole weights are relative");
            return Err(self.since(start).error(message));
        }
        for (weight, _) in &mut arms {
            *weight = start.within(weight.over(&total))?;
        }
        Ok(arms)
    }
}
