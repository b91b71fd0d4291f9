//! Tokens to a rewrite system.

use super::lexer::{self, Kind, Token};
use super::system::{Head, Node, Rule, Symbol, SymbolId, System, arguments};
use super::{Error, error};
use mast_syntax::Num;
use std::collections::{BTreeSet, HashMap};

struct Parser<'a, 't> {
    text: &'a str,
    /// Never empty: the cursor stays on `End`.
    rest: &'t [Token<'a>],
    last_end: usize,
    /// A name that is declared at several arities is a symbol of its own at each.
    arities: HashMap<&'a str, BTreeSet<usize>>,
    symbols: HashMap<(&'a str, usize), SymbolId>,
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
        let plain = self.at(Kind::Word) && ![":prob", ":cost"].contains(&self.rest[0].text);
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
        self.close("`)`")
    }

    /// An attribute that is left here could change what the system means, so it is never skipped.
    fn close(&mut self, what: &str) -> Result<(), Error> {
        let Token { kind, text, span } = self.rest[0];
        let why = match text {
            ":theory" => "rewriting modulo equations is not supported",
            ":replacement-map" => "context-sensitive rewriting is not supported",
            ":number" | ":index" => "a file with several systems is not supported",
            ":prob" | ":cost" => "",
            _ if text.starts_with(':') => "it is unknown, and may change what the system means",
            _ => "",
        };
        if kind == Kind::Word && !why.is_empty() {
            return Err(error(span, format!("the attribute `{text:.40}` is refused: {why}")));
        }
        self.take(Kind::Close, what).map(drop)
    }

    /// Every step counts against termination, whatever it costs.
    fn skip_cost(&mut self) -> Result<(), Error> {
        if self.eat_word(":cost") {
            self.digits("a whole cost")?;
        }
        Ok(())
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
        self.arities.entry(name).or_default().insert(arity);
        self.close("`)`")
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
            self.skip_cost()?;
            let weight = if self.eat_word(":prob") { self.weight()? } else { Num::ONE };
            self.skip_cost()?;
            self.close("one term, at most one `:prob`, and `)`")?;
            rights.push((weight, right));
        }
        self.advance();
        self.skip_cost()?;
        self.close("`)` to end the rule").map(|()| rights)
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
            if applied && !self.arities.contains_key(text) {
                let why = format!("`{text:.40}` is applied, but no `fun` declares it");
                return Err(error(span, why));
            }
            nodes.push(Node { head: Head::Variable(text), size: 1, span });
            unclosed.extend(applied.then_some(nodes.len() - 1));
            while let Some(start) = unclosed.pop_if(|_| self.at(Kind::Close)) {
                self.advance();
                nodes[start].size = nodes.len() - start;
            }
            if unclosed.is_empty() {
                break;
            }
        }
        // Which symbol a name stands for is known only once its arguments are counted.
        for at in 0..nodes.len() {
            nodes[at].head = self.head(&nodes[at..])?;
        }
        Ok(nodes)
    }

    fn head(&mut self, term: &[Node<'a>]) -> Result<Head<'a>, Error> {
        let declared = term[0].variable().and_then(|name| self.arities.get_key_value(name));
        let Some((&name, arities)) = declared else { return Ok(term[0].head) };
        let arity = arguments(term).count();
        if !arities.contains(&arity) {
            let listed: Vec<_> = arities.iter().map(usize::to_string).collect();
            let listed = listed.join(" or ");
            let why = format!("`{name:.40}` has arity {listed:.80}, but is given {arity}");
            return Err(error(term[0].span, why));
        }
        Ok(Head::Symbol(*self.symbols.entry((name, arity)).or_insert_with(|| {
            let overloaded = arities.len() > 1;
            self.system.symbols.push(Symbol { name, arity, overloaded, rules: Vec::new() });
            self.system.symbols.len() - 1
        })))
    }
}
