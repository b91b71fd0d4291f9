//! Tokens to a rewrite system.

use super::lexer::{self, Kind, Token};
use super::system::{Head, Node, Rule, Symbol, SymbolId, System, arguments};
use super::{Error, error};
use mast_syntax::{Num, Span};
use std::collections::HashMap;

struct Parser<'a, 't> {
    text: &'a str,
    /// Never empty: the cursor stays on `End`.
    rest: &'t [Token<'a>],
    last_end: usize,
    arities: HashMap<&'a str, usize>,
    symbols: HashMap<&'a str, SymbolId>,
    system: System<'a>,
}

pub fn parse(text: &str) -> Result<System<'_>, Error> {
    let tokens = lexer::tokens(text)?;
    let (arities, symbols, system) = Default::default();
    let mut parser = Parser { text, rest: &tokens, last_end: 0, arities, symbols, system };
    parser.format()?;
    // Rules are read last, as a declaration holds for the whole file.
    for rule in parser.declarations()? {
        parser.rest = rule;
        parser.rule()?;
    }
    Ok(parser.system)
}

impl<'a, 't> Parser<'a, 't> {
    fn advance(&mut self) -> Token<'a> {
        let token = self.rest[0];
        if token.kind != Kind::End {
            self.rest = &self.rest[1..];
            self.last_end = token.span.end;
        }
        token
    }

    fn at(&self, kind: Kind) -> bool {
        self.rest[0].kind == kind
    }

    fn eat_word(&mut self, word: &str) -> bool {
        let found = self.at(Kind::Word) && self.rest[0].text == word;
        if found {
            self.advance();
        }
        found
    }

    fn expected(&self, what: &str) -> Error {
        let span = self.rest[0].span;
        match &self.text[span.start..span.end] {
            "" => error(span, format!("expected {what}, found the end of the file")),
            found => error(span, format!("expected {what}, found `{found:.40}`")),
        }
    }

    fn take(&mut self, kind: Kind, what: &str) -> Result<Token<'a>, Error> {
        if self.at(kind) { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    fn name(&mut self, what: &str) -> Result<Token<'a>, Error> {
        let plain = self.at(Kind::Word) && self.rest[0].text != ":prob";
        self.take(if plain { Kind::Word } else { Kind::Quoted }, what)
    }

    fn digits(&mut self, what: &str) -> Result<Token<'a>, Error> {
        if !self.rest[0].text.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.expected(what));
        }
        self.take(Kind::Word, what)
    }

    fn format(&mut self) -> Result<(), Error> {
        self.take(Kind::Open, "`(format PTRS)`")?;
        if !self.eat_word("format") {
            return Err(self.expected("`(format PTRS)` first"));
        }
        if !self.eat_word("PTRS") {
            return Err(self.expected("the format `PTRS`"));
        }
        self.take(Kind::Close, "`)`").map(drop)
    }

    /// Reads every `fun`, and returns where each rule starts.
    fn declarations(&mut self) -> Result<Vec<&'t [Token<'a>]>, Error> {
        let mut rules = Vec::new();
        while !self.at(Kind::End) {
            let open = self.take(Kind::Open, "`(fun` or `(prule`")?;
            if self.eat_word("fun") {
                self.declaration()?;
                continue;
            }
            if !self.eat_word("prule") {
                return Err(self.expected("`fun` or `prule`"));
            }
            rules.push(self.rest);
            let mut depth = 1;
            while depth > 0 {
                match self.advance().kind {
                    Kind::Open => depth += 1,
                    Kind::Close => depth -= 1,
                    Kind::Word | Kind::Quoted => {}
                    Kind::End => {
                        let why = format!("rule {}: this `(` is never closed", rules.len());
                        return Err(error(open.span, why));
                    }
                }
            }
        }
        Ok(rules)
    }

    fn declaration(&mut self) -> Result<(), Error> {
        let name = self.name("the name of a symbol")?.text;
        let Token { text, span, .. } = self.digits("an arity")?;
        let arity = text.parse().map_err(|_| error(span, "this arity is too large"))?;
        let earlier = *self.arities.entry(name).or_insert(arity);
        if earlier != arity {
            let why = format!("`{name:.40}` is declared with arity {earlier} and with {arity}");
            return Err(error(span, why));
        }
        self.take(Kind::Close, "`)`").map(drop)
    }

    fn rule(&mut self) -> Result<(), Error> {
        let (number, start) = (self.system.rules.len(), self.rest[0].span.start);
        let left = self
            .term()
            .map_err(|why| error(why.span, format!("rule {}: {}", number + 1, why.message)))?;
        if let Some(symbol) = left[0].symbol() {
            self.system.symbols[symbol].rules.push(number);
        }
        let written = &self.text[start..self.last_end];
        self.system.rules.push(Rule { left, rights: Vec::new(), written });
        self.system.rules[number].rights =
            self.rights().map_err(|why| self.system.refuse(number, why.span, why.message))?;
        Ok(())
    }

    fn rights(&mut self) -> Result<Vec<(Num, Vec<Node<'a>>)>, Error> {
        self.take(Kind::Open, "a list of right sides")?;
        let mut rights = Vec::new();
        while rights.is_empty() || !self.at(Kind::Close) {
            self.take(Kind::Open, "a right side, as in `(TERM :prob 1)`")?;
            let right = self.term()?;
            let weight = if self.eat_word(":prob") { self.weight()? } else { Num::ONE };
            self.take(Kind::Close, "one term, at most one `:prob`, and `)`")?;
            rights.push((weight, right));
        }
        self.advance();
        self.take(Kind::Close, "`)` to end the rule").map(|_| rights)
    }

    fn weight(&mut self) -> Result<Num, Error> {
        let Token { text, span, .. } = self.digits("a positive whole weight")?;
        let weight = Num::from_digits(text).map_err(|limit| error(span, limit))?;
        if weight.is_zero() { Err(error(span, "a weight must be above 0")) } else { Ok(weight) }
    }

    fn term(&mut self) -> Result<Vec<Node<'a>>, Error> {
        let (mut nodes, mut unclosed) = (Vec::<Node>::new(), Vec::new());
        loop {
            let applied = self.take(Kind::Open, "").is_ok();
            let Token { text, span, .. } =
                self.name(if applied { "a symbol" } else { "a term" })?;
            let head = self.head(text);
            if applied && head == Head::Variable(text) {
                let why = format!("`{text:.40}` is applied, but no `fun` declares it");
                return Err(error(span, why));
            }
            nodes.push(Node { head, size: 1, span });
            if applied {
                unclosed.push(nodes.len() - 1);
            } else {
                self.check_arity(&nodes[nodes.len() - 1..], span)?;
            }
            while let Some(start) = unclosed.pop_if(|_| self.at(Kind::Close)) {
                self.advance();
                nodes[start].size = nodes.len() - start;
                self.check_arity(&nodes[start..], nodes[start].span)?;
            }
            if unclosed.is_empty() {
                return Ok(nodes);
            }
        }
    }

    fn head(&mut self, name: &'a str) -> Head<'a> {
        let Some(&arity) = self.arities.get(name) else { return Head::Variable(name) };
        Head::Symbol(*self.symbols.entry(name).or_insert_with(|| {
            self.system.symbols.push(Symbol { name, arity, rules: Vec::new() });
            self.system.symbols.len() - 1
        }))
    }

    fn check_arity(&self, term: &[Node], span: Span) -> Result<(), Error> {
        let given = arguments(term).count();
        match term[0].symbol().map(|symbol| &self.system.symbols[symbol]) {
            Some(Symbol { name, arity, .. }) if *arity != given => {
                Err(error(span, format!("`{name:.40}` has arity {arity}, but is given {given}")))
            }
            _ => Ok(()),
        }
    }
}
