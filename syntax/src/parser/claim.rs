//! Claims about a call, with their bounds and preconditions.

use super::Parser;
use super::expression::{COMPARISON, operator, starts_atom};
use crate::ast::{ClaimDecl, Expr, Role};
use crate::call_claim::{Promise, Quantity};
use crate::lexer::{Kind, Token};
use crate::term::Op;
use crate::{Num, Result, limits};

impl<'a> Parser<'a, '_> {
    /// The cursor is on the `@`.
    pub(super) fn claim(&mut self) -> Result<ClaimDecl<'a>> {
        let tokens = self.rest;
        let start = self.advance().span;
        let kind = self.peek().text;
        if !matches!(kind, "ends" | "calls" | "mean" | "diverges") {
            return Err(self.expected("`use`, `ends`, `calls`, `mean` or `diverges`"));
        }
        self.advance();
        let def = self.word(Kind::Name, "the name of a def")?;
        let head = self.add(Expr::Name(def.text), def.span);
        let arguments = self.many(starts_atom, Self::atom)?;
        let call = self.add(Expr::Apply(head, arguments.clone()), def.span);
        let promise = match kind {
            "ends" => Promise::Ends,
            "diverges" => Promise::Diverges,
            _ if !self.eat("<=") => return Err(self.expected("`<=` and a bound")),
            "calls" => Promise::Calls(self.sum(Role::Natural)?),
            _ => Promise::Mean(self.sum(Role::Natural)?),
        };
        let precondition = match self.peek() {
            Token { text: "if", span, .. } if kind == "diverges" => {
                return Err(span.error("`@diverges` is about one call, so it takes no `if`"));
            }
            _ if self.eat("if") => self.separated("&&", Self::comparison)?,
            _ => Vec::new(),
        };
        let (mut text, mut end) = (String::new(), start.start);
        for token in &tokens[..tokens.len() - self.rest.len()] {
            text.extend([if token.span.start > end { " " } else { "" }, token.text]);
            end = token.span.end;
        }
        let (mentions, span) = (std::mem::take(&mut self.mentions), self.since(start));
        Ok(ClaimDecl { def, arguments, call, promise, precondition, mentions, text, span })
    }

    fn comparison(&mut self) -> Result<(Op, Quantity, Quantity)> {
        let left = self.sum(Role::Number)?;
        match operator(self.peek().text) {
            Some((COMPARISON, Some(op))) => {
                self.advance();
                Ok((op, left, self.sum(Role::Number)?))
            }
            _ => Err(self.expected("a comparison")),
        }
    }

    /// A bound if variables are `Natural`; else one side of a comparison, which is linear.
    fn sum(&mut self, role: Role) -> Result<Quantity> {
        let _level = self.descend()?;
        let terms = self.separated("+", |parser| parser.product(role))?;
        match self.peek() {
            Token { text: "-", span, .. } => Err(span.error("a claim only adds and multiplies")),
            Token { text: "/", span, .. } => {
                Err(span.error("a claim does not divide: multiply by a fraction, as in `1/2 * n`"))
            }
            _ => Ok(joined(terms, Quantity::Sum)),
        }
    }

    fn product(&mut self, role: Role) -> Result<Quantity> {
        let (start, mut varying) = (self.peek().span, 0);
        let negated = role == Role::Number && self.eat("-");
        let mut factors = self.separated("*", |parser| {
            let before = parser.mentions.len();
            let factor = parser.factor(role)?;
            varying += match factor {
                Quantity::Power(..) | Quantity::Exponential(..) => 2,
                _ => usize::from(parser.mentions.len() > before),
            };
            Ok(factor)
        })?;
        if role == Role::Number && varying > 1 {
            return Err(self.since(start).error("a precondition must be linear"));
        }
        factors.extend(negated.then_some(Quantity::Constant(Num::int(-1))));
        Ok(joined(factors, Quantity::Product))
    }

    fn factor(&mut self, role: Role) -> Result<Quantity> {
        let Token { kind, text, span } = self.peek();
        let is_fraction = kind == Kind::Number && self.rest[1].text == "/";
        let base = match kind {
            Kind::Name if text == "length" && self.rest[1].kind == Kind::Name => {
                self.advance();
                Quantity::Length(self.mention(Role::List)?)
            }
            Kind::Name => Quantity::Variable(self.mention(role)?),
            Kind::Number | Kind::Decimal => Quantity::Constant(self.fraction()?),
            _ if self.eat("(") => {
                let inner = self.sum(role)?;
                self.expect(")").map(|()| inner)?
            }
            _ => return Err(self.expected("a constant, a variable or `length` of one")),
        };
        if !self.eat("^") {
            return Ok(base);
        }
        match base {
            Quantity::Variable(v) => match self.word(Kind::Number, "a whole number")?.text.parse() {
                Ok(k) if k <= limits::EXPONENT => Ok(Quantity::Power(v, k)),
                _ => Err(self.since(span).error(format!("a power is at most {}", limits::EXPONENT))),
            },
            Quantity::Constant(r) if !r.is_zero() && !is_fraction => {
                Ok(Quantity::Exponential(r, self.mention(role)?))
            }
            _ => Err(self.since(span).error(
                "the base of a power is a variable or a positive constant, as in `n^2` or `(3/2)^n`",
            )),
        }
    }

    fn mention(&mut self, role: Role) -> Result<u32> {
        let name = self.word(Kind::Name, "a variable")?;
        self.mentions.push((name, role));
        Ok(self.mentions.len() as u32 - 1)
    }
}

fn joined(mut parts: Vec<Quantity>, join: fn(Vec<Quantity>) -> Quantity) -> Quantity {
    if parts.len() == 1 { parts.remove(0) } else { join(parts) }
}
