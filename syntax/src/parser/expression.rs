//! Expressions. `if`, `;`, `&&`, `||`, `not`, `flip` and lists are expanded here.

use super::Parser;
use crate::ast::{Binding, Expr, ExprId, Pat, TUPLE};
use crate::lexer::{Kind, Token};
use crate::term::Op;
use crate::{Num, Result, Span};

const CHOICE: u8 = 1;
pub(super) const COMPARISON: u8 = 4;

/// How tightly an operator binds, and its primitive if it is one.
pub(super) fn operator(text: &str) -> Option<(u8, Option<Op>)> {
    Some(match text {
        ";" => (0, None),
        "(+)" => (CHOICE, None),
        "||" => (2, None),
        "&&" => (3, None),
        "==" => (COMPARISON, Some(Op::Equal)),
        "!=" => (COMPARISON, Some(Op::Unequal)),
        "<" => (COMPARISON, Some(Op::Less)),
        "<=" => (COMPARISON, Some(Op::AtMost)),
        ">" => (COMPARISON, Some(Op::Greater)),
        ">=" => (COMPARISON, Some(Op::AtLeast)),
        "::" => (5, None),
        "+" => (6, Some(Op::Add)),
        "-" => (6, Some(Op::Subtract)),
        "*" => (7, Some(Op::Multiply)),
        "/" => (7, Some(Op::Divide)),
        "%" => (7, Some(Op::Remainder)),
        _ => return None,
    })
}

pub(super) fn starts_atom(token: Token) -> bool {
    matches!(token.kind, Kind::Name | Kind::Capitalised | Kind::Number)
        || matches!(token.kind, Kind::Text | Kind::Character)
        || matches!(
            token.text,
            "(" | "[" | "match" | "case" | "choose" | "flip" | "uniform" | "not"
        )
}

fn starts_open_form(token: Token) -> bool {
    matches!(token.text, "fun" | "\\" | "let" | "letrec" | "if")
}

impl<'a> Parser<'a, '_> {
    pub(super) fn add(&mut self, expr: Expr<'a>, start: Span) -> ExprId {
        self.tree.exprs.push((expr, self.since(start)));
        self.tree.exprs.len() - 1
    }

    fn constant(&mut self, name: &'a str, start: Span) -> ExprId {
        self.add(Expr::Construct(name, Vec::new()), start)
    }

    fn conditional(&mut self, test: ExprId, yes: ExprId, no: ExprId) -> Expr<'a> {
        let span = self.tree.exprs[test].1;
        let arms = [("True", yes), ("False", no)].map(|(name, arm)| {
            self.tree.pats.push((Pat::Construct(name, Vec::new()), span));
            (self.tree.pats.len() - 1, arm)
        });
        Expr::Match(test, arms.into())
    }

    pub(super) fn expression(&mut self) -> Result<ExprId> {
        self.operators(0)
    }

    /// An expression whose operators bind at least as tightly as `loosest`.
    fn operators(&mut self, loosest: u8) -> Result<ExprId> {
        let _level = self.descend()?;
        let start = self.peek().span;
        if starts_open_form(self.peek()) {
            return self.open_form().map(|expr| self.add(expr, start));
        }
        let mut left = self.application()?;
        while let Some((level, op)) =
            operator(self.peek().text).filter(|(level, _)| *level >= loosest)
        {
            let expr = self.operation(left, level, op)?;
            left = self.add(expr, start);
            let Token { text, span, .. } = self.peek();
            match operator(text) {
                Some((CHOICE, _)) if level == CHOICE => {
                    return Err(span.error("`(+)` does not chain: use `choose { 1 -> a | 1 -> b | 1 -> c }`, or brackets"));
                }
                Some((COMPARISON, _)) if level == COMPARISON => {
                    return Err(span.error("comparisons do not chain: join them with `&&`"));
                }
                _ => {}
            }
        }
        Ok(left)
    }

    /// The operator at the cursor, and its right operand.
    fn operation(&mut self, left: ExprId, level: u8, op: Option<Op>) -> Result<Expr<'a>> {
        let Token { text, span, .. } = self.advance();
        if let Some(op) = op {
            let right = self.operators(level + 1)?;
            return Ok(self
                .tag_test(op, left, right, span)
                .unwrap_or(Expr::Operate(op, left, right)));
        }
        if level == CHOICE {
            let (p, q) = self.odds(span)?;
            return Ok(Expr::Choice(vec![(p, left), (q, self.operators(level + 1)?)]));
        }
        let right = self.operators(level)?;
        Ok(match text {
            ";" => Expr::Let(self.add_pattern(Pat::Bind("_"), span), left, right),
            "||" => {
                let yes = self.constant("True", span);
                self.conditional(left, yes, right)
            }
            "&&" => {
                let no = self.constant("False", span);
                self.conditional(left, right, no)
            }
            _ => Expr::Construct("::", vec![left, right]),
        })
    }

    /// `x == C`, where `C` has no field, is a match: it asks nothing of the other fields' types.
    fn tag_test(&mut self, op: Op, left: ExprId, right: ExprId, span: Span) -> Option<Expr<'a>> {
        let answers = match op {
            Op::Equal => ["True", "False"],
            Op::Unequal => ["False", "True"],
            _ => return None,
        };
        let bare = |(tag, other): (ExprId, ExprId)| match self.tree.exprs[tag] {
            (Expr::Construct(name, ref fields), at) if fields.is_empty() => Some((name, at, other)),
            _ => None,
        };
        let (name, at, other) = [(right, left), (left, right)].into_iter().find_map(bare)?;
        let first = self.tree.pats.len();
        self.tree.pats.extend([(Pat::Construct(name, Vec::new()), at), (Pat::Bind("_"), span)]);
        Some(Expr::Match(other, (first..).zip(answers.map(|it| self.constant(it, span))).collect()))
    }

    /// After `(+)`, `[…]` holds a probability if an operand follows, and is a list otherwise.
    fn odds(&mut self, span: Span) -> Result<(Num, Num)> {
        let numeric = |token: &&Token| {
            matches!(token.kind, Kind::Number | Kind::Decimal)
                || matches!(token.text, "(" | ")" | "/")
        };
        let length = self.rest[1.min(self.rest.len())..].iter().take_while(numeric).count();
        match (self.peek().text, &self.rest[1 + length..]) {
            ("[", [close, next, ..])
                if close.text == "]" && (starts_atom(*next) || starts_open_form(*next)) =>
            {
                self.advance();
                let odds = self.probability()?;
                self.expect("]").map(|()| odds)
            }
            _ => span.within(Num::ONE.over(&Num::int(2))).map(|half| (half.clone(), half)),
        }
    }

    /// The forms that reach as far right as they can.
    fn open_form(&mut self) -> Result<Expr<'a>> {
        match self.advance().text {
            "fun" => {
                let parameters = self.parameters()?;
                if parameters.is_empty() {
                    return Err(self.expected("a parameter"));
                }
                Ok(Expr::Function(parameters, self.after("->")?))
            }
            "\\" if self.peek().kind == Kind::Name || self.peek().text == "_" => {
                Ok(Expr::Function(vec![self.pattern_atom()?], self.after(".")?))
            }
            "\\" => Err(self.expected("a name")),
            "letrec" => {
                let name = self.word(Kind::Name, "a name")?;
                Ok(Expr::Fix(Binding { name, parameters: Vec::new(), body: self.after("=")? }))
            }
            "if" => {
                let (test, yes, no) =
                    (self.expression()?, self.after("then")?, self.after("else")?);
                Ok(self.conditional(test, yes, no))
            }
            _ if self.eat("rec") => {
                Ok(Expr::LetRec(self.separated("and", Self::binding)?, self.after("in")?))
            }
            _ if self.peek().kind == Kind::Name && !matches!(self.rest[1].text, "=" | "::") => {
                Ok(Expr::LetFunction(self.binding()?, self.after("in")?))
            }
            _ => Ok(Expr::Let(self.pattern()?, self.after("=")?, self.after("in")?)),
        }
    }

    fn after(&mut self, text: &str) -> Result<ExprId> {
        self.expect(text)?;
        self.expression()
    }

    fn application(&mut self) -> Result<ExprId> {
        let Token { kind, text, span } = self.peek();
        if self.eat("-") {
            let _level = self.descend()?;
            return self.application().map(|operand| self.add(Expr::Negate(operand), span));
        }
        if kind == Kind::Capitalised {
            self.advance();
            let fields = self.many(starts_atom, Self::atom)?;
            return Ok(self.add(Expr::Construct(text, fields), span));
        }
        let head = self.atom()?;
        let arguments = self.many(starts_atom, Self::atom)?;
        Ok(if arguments.is_empty() { head } else { self.add(Expr::Apply(head, arguments), span) })
    }

    pub(super) fn atom(&mut self) -> Result<ExprId> {
        let Token { kind, span, .. } = self.peek();
        let expr = match kind {
            Kind::Number => Expr::Numeral(self.number()?),
            Kind::Character => return Ok(self.characters()?[0]),
            Kind::Text => return self.characters().map(|items| self.list(items, span)),
            Kind::Name => Expr::Name(self.advance().text),
            Kind::Capitalised => Expr::Construct(self.advance().text, Vec::new()),
            _ if self.eat("(") => match self.listed(")", Self::expression)? {
                parts if parts.len() == 1 => return Ok(parts[0]),
                parts => Expr::Construct(TUPLE, parts),
            },
            _ if self.eat("[") => {
                let items = self.listed("]", Self::expression)?;
                return Ok(self.list(items, span));
            }
            _ if starts_atom(self.peek()) => self.keyword_atom()?,
            _ => return Err(self.expected("an expression")),
        };
        Ok(self.add(expr, span))
    }

    fn list(&mut self, items: Vec<ExprId>, start: Span) -> ExprId {
        let nil = self.constant("[]", start);
        let cons = |tail, head| self.add(Expr::Construct("::", vec![head, tail]), start);
        items.into_iter().rfold(nil, cons)
    }

    fn characters(&mut self) -> Result<Vec<ExprId>> {
        let span = self.peek().span;
        let codes = self.code_points()?.into_iter();
        let numerals: Vec<_> = codes.map(|code| self.add(Expr::Numeral(code), span)).collect();
        self.tree.characters.extend(&numerals);
        Ok(numerals)
    }

    fn keyword_atom(&mut self) -> Result<Expr<'a>> {
        let _level = self.descend()?;
        let Token { text, span, .. } = self.advance();
        Ok(match text {
            "match" => Expr::Match(self.expression()?, self.arms(Self::pattern, Self::expression)?),
            "choose" => Expr::Choice(self.weighted_arms(Self::expression)?),
            "uniform" => Expr::Uniform(self.atom()?),
            "flip" => {
                let (p, q) = self.probability()?;
                Expr::Choice(vec![
                    (p, self.constant("True", span)),
                    (q, self.constant("False", span)),
                ])
            }
            "not" => {
                let (test, no, yes) =
                    (self.atom()?, self.constant("False", span), self.constant("True", span));
                self.conditional(test, no, yes)
            }
            _ => {
                let scrutinee = self.expression()?;
                self.expect("of")?;
                match self.arms(|parser| Ok(parser.advance().text), Self::expression)?[..] {
                    [("S", step), ("0", zero)] | [("0", zero), ("S", step)] => {
                        Expr::Case(scrutinee, step, zero)
                    }
                    _ => {
                        return Err(self
                            .since(span)
                            .error("`case` has one arm `S -> …` and one arm `0 -> …`"));
                    }
                }
            }
        })
    }
}
