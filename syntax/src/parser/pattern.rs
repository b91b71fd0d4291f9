//! Patterns and parameters.

use super::Parser;
use crate::ast::{Pat, PatId, TUPLE};
use crate::lexer::{Kind, Token};
use crate::{Result, Span};

fn starts_parameter(token: Token) -> bool {
    token.kind == Kind::Name || matches!(token.text, "_" | "(")
}

fn starts_atom(token: Token) -> bool {
    starts_parameter(token)
        || matches!(token.kind, Kind::Number | Kind::Capitalised | Kind::Text | Kind::Character)
        || token.text == "["
}

impl<'a> Parser<'a, '_> {
    pub(super) fn add_pattern(&mut self, pattern: Pat<'a>, start: Span) -> PatId {
        self.tree.pats.push((pattern, self.since(start)));
        self.tree.pats.len() - 1
    }

    pub(super) fn parameters(&mut self) -> Result<Vec<PatId>> {
        self.many(starts_parameter, Self::pattern_atom)
    }

    pub(super) fn pattern(&mut self) -> Result<PatId> {
        let _level = self.descend()?;
        let Token { kind, text, span } = self.peek();
        let head = if kind == Kind::Capitalised {
            self.advance();
            let fields = self.many(starts_atom, Self::pattern_atom)?;
            self.add_pattern(Pat::Construct(text, fields), span)
        } else {
            self.pattern_atom()?
        };
        if !self.eat("::") {
            return Ok(head);
        }
        let tail = self.pattern()?;
        Ok(self.add_pattern(Pat::Construct("::", vec![head, tail]), span))
    }

    pub(super) fn pattern_atom(&mut self) -> Result<PatId> {
        let Token { kind, span, .. } = self.peek();
        let pattern = if !starts_atom(self.peek()) {
            return Err(self.expected("a pattern"));
        } else if kind == Kind::Number {
            Pat::Numeral(self.number()?)
        } else if kind == Kind::Capitalised {
            Pat::Construct(self.advance().text, Vec::new())
        } else if self.eat("(") {
            match self.listed(")", Self::pattern)? {
                parts if parts.len() == 1 => return Ok(parts[0]),
                parts => Pat::Construct(TUPLE, parts),
            }
        } else if kind == Kind::Character {
            Pat::Numeral(self.code_points()?.remove(0))
        } else if kind == Kind::Text || self.eat("[") {
            let items = if kind == Kind::Text {
                let codes = self.code_points()?.into_iter();
                codes.map(|code| self.add_pattern(Pat::Numeral(code), span)).collect()
            } else {
                self.listed("]", Self::pattern)?
            };
            let nil = self.add_pattern(Pat::Construct("[]", Vec::new()), span);
            let cons = |tail, head| self.add_pattern(Pat::Construct("::", vec![head, tail]), span);
            return Ok(items.into_iter().rfold(nil, cons));
        } else {
            Pat::Bind(self.advance().text)
        };
        Ok(self.add_pattern(pattern, span))
    }
}
