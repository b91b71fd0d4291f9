//! Expressions to A-normal form.

use super::{Lowerer, Meaning, not_a_function};
use crate::ast::{Expr, ExprId, Pat, PatId};
use crate::term::{ArmIndex, Conversion, Named, Op, Pattern, PatternId, Term, TermId, Var};
use crate::{Num, Result, Span, limits};
use std::slice;

/// The parts that are not values, in order, each with the variable that stands for it.
type Pending = Vec<(Var, TermId)>;

fn conversion(name: &str) -> Option<Conversion> {
    match name {
        "int" => Some(Conversion::Int),
        "nat" => Some(Conversion::Nat),
        "abs" => Some(Conversion::Abs),
        _ => None,
    }
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn expression(&mut self, expr: ExprId) -> Result<TermId> {
        let span = self.tree.exprs[expr].1;
        let _level = span.within(limits::descend())?;
        let mut pending = Pending::new();
        let term = self.with_values(expr, &mut pending)?;
        Ok(pending
            .into_iter()
            .rfold(term, |body, (var, bound)| self.add(Term::Let(var, bound, body), span)))
    }

    fn value(&mut self, expr: ExprId, pending: &mut Pending) -> Result<TermId> {
        let term = self.expression(expr)?;
        Ok(self.as_value(term, pending))
    }

    fn values(&mut self, exprs: &[ExprId], pending: &mut Pending) -> Result<Vec<TermId>> {
        exprs.iter().map(|expr| self.value(*expr, pending)).collect()
    }

    fn as_value(&mut self, term: TermId, pending: &mut Pending) -> TermId {
        if self.program.term(term).is_value() {
            return term;
        }
        let var = self.fresh();
        pending.push((var, term));
        self.add(Term::Var(var), self.program.span(term))
    }

    fn with_values(&mut self, expr: ExprId, pending: &mut Pending) -> Result<TermId> {
        let &(ref kind, span) = &self.tree.exprs[expr];
        let term = match kind {
            Expr::Name(_) | Expr::Fix(_) => return self.application(expr, &[], span, pending),
            Expr::Apply(head, arguments) => {
                return self.application(*head, arguments, span, pending);
            }
            Expr::Numeral(n) => return Ok(self.add_constant(Term::Numeral(n.clone()), expr, span)),
            Expr::Construct(name, fields) => {
                match (
                    self.declarations.ctor(name, fields.len(), self.current.item, span)?,
                    self.values(fields, pending)?,
                ) {
                    (Some(ctor), fields) => Term::Construct(ctor, fields),
                    (None, fields) => {
                        self.notes.naturals.insert(fields[0]);
                        Term::Succ(fields[0], Num::ONE)
                    }
                }
            }
            Expr::Function(parameters, body) => {
                let (parameters, body) = self.gather(parameters, *body);
                let (vars, body) = self.function(&parameters, body)?;
                return Ok(self.lambdas(vars, body, span));
            }
            Expr::Let(pattern, bound, body) => match self.tree.pats[*pattern] {
                (Pat::Bind(name), name_span) => {
                    let bound = self.expression(*bound)?;
                    self.scoped(|this| {
                        Ok(Term::Let(this.bind(name, name_span), bound, this.expression(*body)?))
                    })?
                }
                _ => return self.matching(*bound, &[(*pattern, *body)], span, pending),
            },
            Expr::LetFunction(binding, body) => {
                return self.scoped(|this| {
                    this.group(slice::from_ref(binding), false).and_then(|_| this.expression(*body))
                });
            }
            Expr::LetRec(bindings, body) => {
                return self.scoped(|this| {
                    this.local_recursion(bindings).and_then(|_| this.expression(*body))
                });
            }
            Expr::Match(scrutinee, arms) => return self.matching(*scrutinee, arms, span, pending),
            Expr::Case(scrutinee, step, zero) => {
                return self.case([*scrutinee, *step, *zero], span, pending);
            }
            Expr::Choice(arms) => Term::Choice(
                arms.iter()
                    .map(|(p, arm)| Ok((p.clone(), self.expression(*arm)?)))
                    .collect::<Result<_>>()?,
            ),
            Expr::Operate(op, left, right) => {
                return self.operation(*op, [*left, *right], span, pending);
            }
            Expr::Negate(operand) => {
                Term::Convert(Conversion::Negate, self.value(*operand, pending)?)
            }
            Expr::Uniform(bound) => Term::Uniform(self.value(*bound, pending)?),
        };
        Ok(self.add(term, span))
    }

    fn operation(
        &mut self,
        op: Op,
        [left, right]: [ExprId; 2],
        span: Span,
        pending: &mut Pending,
    ) -> Result<TermId> {
        if let [ty] = self.compared_at(span)?[..] {
            let pair = [self.fresh(), self.fresh()];
            for (var, operand) in pair.into_iter().zip([left, right]) {
                pending.push((var, self.expression(operand)?));
            }
            return self.equality(op, ty, pair, span);
        }
        for (value, constant) in [(left, right), (right, left)] {
            if let (Op::Add, Expr::Numeral(k)) = (op, &self.tree.exprs[constant].0) {
                let sum = Term::Succ(self.value(value, pending)?, k.clone());
                return Ok(self.add_constant(sum, constant, span));
            }
        }
        let term = Term::Operate(op, self.value(left, pending)?, self.value(right, pending)?);
        Ok(self.add(term, span))
    }

    /// Adds a term whose constant is that of `numeral`.
    fn add_constant(&mut self, term: Term, numeral: ExprId, span: Span) -> TermId {
        let term = self.add(term, span);
        self.program.characters.extend(self.tree.characters.binary_search(&numeral).map(|_| term));
        term
    }

    fn lambdas(&mut self, vars: Vec<Var>, body: TermId, span: Span) -> TermId {
        vars.into_iter().rfold(body, |body, var| self.add(Term::Lambda(var, body), span))
    }

    pub(super) fn as_conversion(&mut self, expr: ExprId) -> Result<Option<Conversion>> {
        let (Expr::Name(name), span) = self.tree.exprs[expr] else { return Ok(None) };
        match conversion(name) {
            Some(_) if self.meaning(name, span)?.is_some() => Ok(None),
            conversion => Ok(conversion),
        }
    }

    /// The function of an application as a value, and how many arguments it takes at once.
    fn head(&mut self, expr: ExprId, pending: &mut Pending) -> Result<(TermId, usize)> {
        let &(ref kind, span) = &self.tree.exprs[expr];
        let (term, arity) = match kind {
            Expr::Name(name) => match self.meaning(name, span)? {
                Some(Meaning::Var(var)) => (Term::Var(var), 0),
                Some(Meaning::Name(named, arity)) => (Term::Name(named), arity),
                Some(Meaning::Recur(_, 0)) => return Err(not_a_function(name, span)),
                Some(Meaning::Recur(named, arity)) => {
                    self.program.groups[named.0 as usize].recursive = true;
                    (Term::Recur(named), arity)
                }
                Some(Meaning::Program(_)) => {
                    let why =
                        "it has no parameter and is not a value, so other defs cannot mention it";
                    return Err(span.error(format!("`{name}` is a program: {why}")));
                }
                None => {
                    let unknown = || span.error(format!("unknown name `{name}`"));
                    let (conversion, var) = (conversion(name).ok_or_else(unknown)?, self.fresh());
                    let operand = self.add(Term::Var(var), span);
                    (Term::Lambda(var, self.add(Term::Convert(conversion, operand), span)), 0)
                }
            },
            Expr::Fix(binding) => {
                let named =
                    Named(self.scoped(|this| this.local_recursion(slice::from_ref(binding)))?, 0);
                (Term::Name(named), self.program.member(named).parameters.len())
            }
            _ => return Ok((self.value(expr, pending)?, 0)),
        };
        Ok((self.add(term, span), arity))
    }

    /// A named function that lacks arguments is wrapped in a λ for each, which changes nothing,
    /// as it does no work before its last.
    fn application(
        &mut self,
        head: ExprId,
        arguments: &[ExprId],
        span: Span,
        pending: &mut Pending,
    ) -> Result<TermId> {
        if let (Some(conversion), &[operand]) = (self.as_conversion(head)?, arguments) {
            let operand = self.value(operand, pending)?;
            return Ok(self.add(Term::Convert(conversion, operand), span));
        }
        let (mut term, arity) = self.head(head, pending)?;
        let mut arguments = self.values(arguments, pending)?;
        let further = arguments.split_off(arity.min(arguments.len()));
        if arity > 0 {
            let missing: Vec<Var> = (arguments.len()..arity).map(|_| self.fresh()).collect();
            arguments.extend(missing.iter().map(|var| self.add(Term::Var(*var), span)));
            let call = self.add(Term::Apply(term, arguments), span);
            term = self.lambdas(missing, call, span);
        }
        for argument in further {
            let function = self.as_value(term, pending);
            term = self.add(Term::Apply(function, vec![argument]), span);
        }
        Ok(term)
    }

    pub(super) fn add_match(
        &mut self,
        scrutinee: TermId,
        arms: Vec<(PatternId, TermId)>,
        span: Span,
    ) -> TermId {
        const SHORT: usize = 8;
        let index = if arms.len() > SHORT {
            ArmIndex::new(&arms, &self.program.patterns)
        } else {
            ArmIndex::default()
        };
        self.add(Term::Match(scrutinee, arms, index), span)
    }

    fn matching(
        &mut self,
        scrutinee: ExprId,
        arms: &[(PatId, ExprId)],
        span: Span,
        pending: &mut Pending,
    ) -> Result<TermId> {
        let scrutinee = self.value(scrutinee, pending)?;
        let mut lowered = Vec::with_capacity(arms.len());
        for (pattern, body) in arms {
            lowered
                .push(self.scoped(|this| Ok((this.pattern(*pattern)?, this.expression(*body)?)))?);
        }
        Ok(self.add_match(scrutinee, lowered, span))
    }

    /// `case v of { S -> w | 0 -> z }` is `match v { S y -> w y | 0 -> z }`. If `w` is `λy. m`,
    /// the first arm is `m`.
    fn case(
        &mut self,
        [scrutinee, step, zero]: [ExprId; 3],
        span: Span,
        pending: &mut Pending,
    ) -> Result<TermId> {
        let scrutinee = self.value(scrutinee, pending)?;
        let step = self.expression(step)?;
        let (predecessor, step) = if let Term::Lambda(var, body) = *self.program.term(step) {
            (var, body)
        } else {
            let (function, var) = (self.fresh(), self.fresh());
            let [head, argument] = [function, var].map(|var| self.add(Term::Var(var), span));
            let call = self.add(Term::Apply(head, vec![argument]), span);
            (var, self.add(Term::Let(function, step, call), span))
        };
        let bind = self.add_pattern(Pattern::Bind(predecessor), span);
        let patterns = [Pattern::Succ(bind), Pattern::Numeral(Num::ZERO)]
            .map(|pattern| self.add_pattern(pattern, span));
        let arms = vec![(patterns[0], step), (patterns[1], self.expression(zero)?)];
        Ok(self.add_match(scrutinee, arms, span))
    }
}
