//! The syntax of ANTLR 4.

use super::scanner::Scanner;
use super::tree::{Alternative, Atom, Element, Grammar, Ignored, Kind, Name, Repeat, Rule};
use crate::grammar::Result;
use mast_syntax::limits;

pub fn parse(text: &str) -> Result<Grammar> {
    let mut parser =
        Parser { at: Scanner::new(text)?, grammar: Grammar::default(), lexical: false };
    parser.declaration()?;
    while !parser.at.at_end() {
        parser.item()?;
    }
    Ok(parser.grammar)
}

struct Parser<'a> {
    at: Scanner<'a>,
    grammar: Grammar,
    /// Whether the rule at hand is a lexer rule.
    lexical: bool,
}

impl Parser<'_> {
    fn ignore(&mut self, what: Ignored) {
        *self.grammar.ignored.entry(what).or_default() += 1;
    }

    fn declaration(&mut self) -> Result<()> {
        if self.at.eat_word("lexer")? {
            self.grammar.kind = Kind::Lexer;
        } else if self.at.eat_word("parser")? {
            self.grammar.kind = Kind::Parser;
        }
        if !self.at.eat_word("grammar")? {
            return Err(self.at.expected("`grammar`"));
        }
        self.at.name("the name of the grammar")?;
        self.at.expect(";")
    }

    /// `options`, `tokens` and `channels` are keywords only before a brace.
    fn eat_section(&mut self, keyword: &str) -> Result<bool> {
        let here = self.at.word() == keyword && self.at.past_word()?.at("{");
        Ok(here && self.at.eat_word(keyword)? && self.at.eat("{")?)
    }

    fn item(&mut self) -> Result<()> {
        if self.options_or_action()? {
            return Ok(());
        }
        if self.eat_section("tokens")? {
            let names = self.names_to_brace()?;
            self.grammar.declared.extend(names);
        } else if self.eat_section("channels")? {
            self.names_to_brace()?;
        } else if self.at.eat_word("import")? {
            self.separated(Self::import)?;
            self.at.expect(";")?;
        } else if self.at.eat_word("mode")? {
            self.at.name("the name of a mode")?;
            self.at.expect(";")?;
            self.ignore(Ignored::Mode);
        } else {
            self.rule()?;
        }
        Ok(())
    }

    /// One or more, with commas between.
    fn separated(&mut self, mut one: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        one(self)?;
        while self.at.eat(",")? {
            one(self)?;
        }
        Ok(())
    }

    fn import(&mut self) -> Result<()> {
        let mut name = self.at.name("the name of a grammar")?;
        if self.at.eat("=")? {
            name = self.at.name("the name of a grammar")?;
        }
        self.grammar.imports.push(name);
        Ok(())
    }

    fn names_to_brace(&mut self) -> Result<Vec<Name>> {
        let mut names = Vec::new();
        while !self.at.eat("}")? {
            names.push(self.at.name("a name or `}`")?);
            if !self.at.at("}") {
                self.at.expect(",")?;
            }
        }
        Ok(names)
    }

    /// Passes `options { … }` or `@name { … }`, if one stands here.
    fn options_or_action(&mut self) -> Result<bool> {
        if self.at.eat("@")? {
            self.at.name("the name of an action")?;
            if self.at.eat("::")? {
                self.at.name("the name of an action")?;
            }
            return self.action().map(|()| true);
        }
        if !self.eat_section("options")? {
            return Ok(false);
        }
        while !self.at.eat("}")? {
            let option = self.at.name("an option or `}`")?;
            self.at.expect("=")?;
            let value = self.option_value()?;
            self.at.expect(";")?;
            match value.filter(|_| option.text == "tokenVocab") {
                Some(name) => self.grammar.vocabulary = Some(name),
                None => self.ignore(Ignored::Option),
            }
        }
        Ok(true)
    }

    /// The value, if it can be a name.
    fn option_value(&mut self) -> Result<Option<Name>> {
        let place = self.at.place;
        if self.at.at("'") {
            return Ok(Some(Name { text: self.at.literal()?.written, place }));
        }
        if self.at.at("{") {
            return self.at.skip_code('{', '}').map(|()| None);
        }
        if self.at.eat_number()? {
            return Ok(None);
        }
        self.dotted_name("the value of an option").map(Some)
    }

    fn dotted_name(&mut self, wanted: &str) -> Result<Name> {
        let mut name = self.at.name(wanted)?;
        while self.at.eat(".")? {
            name.text += &format!(".{}", self.at.name("a name")?.text);
        }
        Ok(name)
    }

    fn action(&mut self) -> Result<()> {
        self.ignore(Ignored::Action);
        self.at.skip_code('{', '}')
    }

    fn arguments(&mut self) -> Result<()> {
        self.ignore(Ignored::Arguments);
        self.at.skip_code('[', ']')
    }

    fn rule(&mut self) -> Result<()> {
        while matches!(self.at.word(), "fragment" | "public" | "private" | "protected") {
            self.at = self.at.past_word()?;
        }
        let name = self.at.name("a rule")?;
        self.lexical = name.is_token();
        if self.grammar.kind == Kind::Lexer && !self.lexical {
            let message = format!("`{}` is a parser rule, in a lexer grammar", name.text);
            return Err(name.place.error(message));
        }
        self.rule_header()?;
        self.at.expect(":")?;
        let alternatives = self.alternatives()?;
        if !self.at.eat(";")? {
            return Err(self.at.expected(&format!("`;` to end the rule `{}`", name.text)));
        }
        while self.at.eat_word("catch")? {
            self.at.skip_code('[', ']')?;
            self.action()?;
        }
        if self.at.eat_word("finally")? {
            self.action()?;
        }
        self.grammar.rules.push(Rule { name, alternatives });
        Ok(())
    }

    fn rule_header(&mut self) -> Result<()> {
        loop {
            if self.at.eat_word("returns")? || self.at.eat_word("locals")? || self.at.at("[") {
                self.arguments()?;
            } else if self.at.eat_word("throws")? {
                self.separated(|this| this.dotted_name("an exception").map(drop))?;
            } else if !self.options_or_action()? {
                return Ok(());
            }
        }
    }

    fn alternatives(&mut self) -> Result<Vec<Alternative>> {
        let _level = limits::descend().map_err(|limit| self.at.place.error(limit))?;
        let mut alternatives = vec![self.alternative()?];
        while self.at.eat("|")? {
            alternatives.push(self.alternative()?);
        }
        Ok(alternatives)
    }

    fn alternative(&mut self) -> Result<Alternative> {
        let mut elements = Vec::new();
        loop {
            if self.at.at("<") {
                self.element_options()?;
            } else if self.at.at("{") {
                self.at.skip_code('{', '}')?;
                let asks = self.at.eat("?")?;
                self.ignore(if asks { Ignored::Predicate } else { Ignored::Action });
            } else if self.at_element() {
                elements.push(self.element()?);
            } else {
                break;
            }
        }
        if self.lexical && self.at.eat("->")? {
            self.separated(Self::command)?;
        }
        let labelled = !self.lexical && self.at.eat("#")?;
        let label = if labelled { Some(self.at.name("a label")?.text) } else { None };
        Ok(Alternative { elements, label })
    }

    fn command(&mut self) -> Result<()> {
        self.ignore(Ignored::Command);
        self.at.name("a lexer command")?;
        if self.at.eat("(")? {
            if !self.at.eat_number()? {
                self.at.name("a name or a number")?;
            }
            self.at.expect(")")?;
        }
        Ok(())
    }

    fn element_options(&mut self) -> Result<()> {
        if !self.at.eat("<")? {
            return Ok(());
        }
        self.separated(|this| {
            this.ignore(Ignored::Option);
            this.dotted_name("an option")?;
            if this.at.eat("=")? { this.option_value().map(drop) } else { Ok(()) }
        })?;
        self.at.expect(">")
    }

    fn at_element(&self) -> bool {
        !self.at.word().is_empty() || ["'", "(", "~", ".", "["].iter().any(|it| self.at.at(it))
    }

    fn element(&mut self) -> Result<Element> {
        let mut past_label = self.at.past_word()?;
        if !self.at.word().is_empty() && (past_label.eat("=")? || past_label.eat("+=")?) {
            self.at = past_label;
        }
        let (place, atom) = (self.at.place, self.atom()?);
        let repeats = [("?", Repeat::Optional), ("*", Repeat::Any), ("+", Repeat::Some)];
        let found = repeats.into_iter().find(|(symbol, _)| self.at.at(symbol));
        if let Some((symbol, _)) = found {
            self.at.expect(symbol)?;
            if self.at.eat("?")? {
                self.ignore(Ignored::NonGreedy);
            }
        }
        Ok(Element { atom, repeat: found.map(|(_, repeat)| repeat), place })
    }

    fn atom(&mut self) -> Result<Atom> {
        if self.at.eat("(")? {
            while self.options_or_action()? {}
            self.at.eat(":")?;
            let alternatives = self.alternatives()?;
            return self.at.expect(")").map(|()| Atom::Block(alternatives));
        }
        if self.at.eat(".")? {
            self.element_options()?;
            return Ok(if self.lexical { Atom::Character } else { Atom::AnyToken });
        }
        if !self.at.eat("~")? {
            return self.simple_atom();
        }
        let listed = self.at.eat("(")?;
        let mut excluded = vec![self.excluded()?];
        while listed && self.at.eat("|")? {
            excluded.push(self.excluded()?);
        }
        if listed {
            self.at.expect(")")?;
        }
        Ok(if self.lexical { Atom::Character } else { Atom::OtherToken(excluded) })
    }

    fn excluded(&mut self) -> Result<Atom> {
        match self.simple_atom()? {
            Atom::Reference(name) if !name.is_token() => {
                Err(name.place.error(format!("`~` takes tokens, and `{}` is a rule", name.text)))
            }
            atom => Ok(atom),
        }
    }

    /// A reference, a literal, a range or a set of characters.
    fn simple_atom(&mut self) -> Result<Atom> {
        let place = self.at.place;
        let atom = if self.at.at("[") {
            self.at.skip_character_set().map(|()| Atom::Character)?
        } else if self.at.at("'") {
            let literal = self.at.literal()?;
            match self.at.eat("..")? {
                true => self.at.literal().map(|_| Atom::Character)?,
                false => Atom::Literal(literal),
            }
        } else {
            let name = self.at.name("a rule, a token or a literal")?;
            if self.lexical && !name.is_token() {
                let message = format!("a lexer rule cannot use the parser rule `{}`", name.text);
                return Err(place.error(message));
            }
            if !name.is_token() && self.at.at("[") {
                self.arguments()?;
            }
            Atom::Reference(name)
        };
        if matches!(atom, Atom::Character) && !self.lexical {
            return Err(place.error("only a lexer rule can have a set or a range of characters"));
        }
        self.element_options().map(|()| atom)
    }
}
