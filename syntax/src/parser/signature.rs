//! Types, laws and sizes.

use super::Parser;
use crate::ast::{SizeExpr, TUPLE, TypeExpr, TypeId};
use crate::lexer::{Kind, Token};
use crate::{Num, Result, Span};

pub(super) fn starts_atom(token: Token) -> bool {
    matches!(token.kind, Kind::Name | Kind::Capitalised | Kind::Number)
        || matches!(token.text, "(" | "[")
}

impl<'a> Parser<'a, '_> {
    fn add_type(&mut self, ty: TypeExpr<'a>, start: Span) -> TypeId {
        self.tree.types.push((ty, self.since(start)));
        self.tree.types.len() - 1
    }

    pub(super) fn type_expr(&mut self) -> Result<TypeId> {
        let _level = self.descend()?;
        let Token { kind, text, span } = self.peek();
        if text == "{" {
            let law = self.weighted_arms(Self::type_expr)?;
            return Ok(self.add_type(TypeExpr::Law(law), span));
        }
        let from = if kind == Kind::Capitalised {
            self.advance();
            let named =
                TypeExpr::Named(text, self.size()?, self.many(starts_atom, Self::type_atom)?);
            self.add_type(named, span)
        } else {
            self.type_atom()?
        };
        if !self.eat("->") {
            return Ok(from);
        }
        let to = self.type_expr()?;
        Ok(self.add_type(TypeExpr::Arrow(from, to), span))
    }

    pub(super) fn type_atom(&mut self) -> Result<TypeId> {
        let Token { kind, span, .. } = self.peek();
        let ty = match kind {
            Kind::Name => TypeExpr::Variable(self.advance().text),
            Kind::Number => TypeExpr::Numeral(self.number()?),
            Kind::Capitalised => TypeExpr::Named(self.advance().text, self.size()?, Vec::new()),
            _ if self.eat("[") => {
                self.expect("]").map(|()| TypeExpr::Named("[]", None, Vec::new()))?
            }
            _ if self.eat("(") => match self.listed(")", Self::type_expr)? {
                parts if parts.len() == 1 => return Ok(parts[0]),
                parts => TypeExpr::Named(TUPLE, None, parts),
            },
            _ => return Err(self.expected("a type")),
        };
        Ok(self.add_type(ty, span))
    }

    /// `["^" size]`
    fn size(&mut self) -> Result<Option<SizeExpr<'a>>> {
        if !self.eat("^") {
            return Ok(None);
        }
        let terms = if self.eat("(") {
            let terms = self.separated("+", Self::size_term)?;
            self.expect(")").map(|()| terms)?
        } else {
            vec![self.size_term()?]
        };
        Ok(Some(terms.iter().all(|(_, name)| *name != Some("inf")).then_some(terms)))
    }

    /// `number | name | number "*" name`
    fn size_term(&mut self) -> Result<(Num, Option<&'a str>)> {
        let mut factor = Num::ONE;
        if self.peek().kind == Kind::Number {
            factor = self.number()?;
            if !self.eat("*") {
                return Ok((factor, None));
            }
        }
        let name = self.word(Kind::Name, "a size")?.text;
        Ok((factor.clone(), (!factor.is_zero()).then_some(name)))
    }
}
