//! The steps that have one outcome. They are the kernel's, one for one, but find their own answers.

use super::halt::{Need, Run, stuck};
use super::scope::Scope;
use super::sorts::Sorts;
use super::value::{Instance, Value};
use crate::symbolic::arithmetic::forms::FormExt;
use mast_cert::symbolic::Form;
use mast_syntax::term::{Conversion, Named, Op, Pattern, PatternId, Program, Term, TermId, Var};
use mast_syntax::types::{FALSE, TRUE};
use mast_syntax::{Num, limits};
use rpds::List;

#[derive(Clone)]
pub struct Env {
    pub instance: Instance,
    bindings: List<(Var, Value)>,
}

#[derive(Clone)]
pub enum Focus {
    Term(TermId, Env),
    Value(Value),
}

/// The `let`s that wait, the innermost first.
pub type Waiting = List<(Var, TermId, Env)>;

/// Where a step leads, or the node that the term in focus calls for.
pub enum Next {
    To(Focus),
    /// Into the bound term of a `let`, whose body now waits.
    Bound(TermId),
    Called(Named, Vec<Value>, Env),
    Coin,
    Draw(Form),
    /// The dividend, the divisor, and whether that is positive.
    Divide(Form, Form, bool),
    /// An unknown function, and its argument.
    Apply(Value, Value),
}

impl Env {
    pub fn new(instance: Instance) -> Env {
        Env { instance, bindings: List::new() }
    }

    pub fn bind(mut self, pairs: impl IntoIterator<Item = (Var, Value)>) -> Env {
        pairs.into_iter().for_each(|pair| self.bindings.push_front_mut(pair));
        self
    }

    pub fn lookup(&self, wanted: Var) -> Run<&Value> {
        let mut bindings = self.bindings.iter().inspect(|_| limits::charge(1));
        bindings.find(|(var, _)| *var == wanted).map(|(_, value)| value).ok_or_else(stuck)
    }
}

/// One step. It changes nothing, so it can be taken again once a need is met.
pub struct Step<'a, 's> {
    pub sorts: &'a mut Sorts<'s>,
    pub scope: &'a Scope,
    /// The outcome of each test, with whether the certificate must give it.
    pub outcomes: Vec<(bool, bool)>,
}

impl<'s> Step<'_, 's> {
    fn program(&self) -> &'s Program {
        &self.sorts.source.program
    }

    pub fn value(&mut self, term: TermId, env: &Env) -> Run<Value> {
        let (_level, program) = (limits::descend()?, self.program());
        Ok(match program.term(term) {
            Term::Var(var) => env.lookup(*var)?.clone(),
            Term::Name(named) if program.member(*named).parameters.is_empty() => {
                let instance = self.sorts.instance(term, *named, env.instance)?;
                self.value(program.member(*named).body, &Env::new(instance))?
            }
            Term::Numeral(n) => Form::constant(n.clone()).into(),
            Term::Succ(number, k) => {
                self.number(*number, env)?.plus(&Form::constant(k.clone()))?.into()
            }
            Term::Construct(ctor, fields) => {
                Value::Construct(*ctor, self.values(fields, env)?.into())
            }
            Term::Lambda(..) => {
                let vars = self.sorts.free.of_term(program, term)?;
                let kept = vars.iter().map(|var| env.lookup(*var).cloned()).collect::<Run<_>>()?;
                Value::Closure(term, env.instance, kept)
            }
            _ => return Err(stuck()),
        })
    }

    fn values(&mut self, terms: &[TermId], env: &Env) -> Run<Vec<Value>> {
        terms.iter().map(|term| self.value(*term, env)).collect()
    }

    fn number(&mut self, term: TermId, env: &Env) -> Run<Form> {
        as_number(&self.value(term, env)?)
    }

    pub fn take(&mut self, term: TermId, env: &Env) -> Run<Next> {
        limits::spend(12)?;
        let value = match self.program().term(term) {
            Term::Let(_, bound, _) => return Ok(Next::Bound(*bound)),
            Term::Choice(_) => return Ok(Next::Coin),
            Term::Apply(head, arguments) => return self.apply(*head, arguments, env),
            Term::Match(scrutinee, arms, index) => {
                let value = self.value(*scrutinee, env)?;
                let head = match self.scope.look(&value) {
                    Value::Number(form) => form.as_constant(),
                    Value::Construct(ctor, _) => Some(Num::int((*ctor).into())),
                    _ => None,
                };
                return self.select(
                    &value,
                    &arms[head.map_or(0, |head| index.start(&head))..],
                    env,
                );
            }
            Term::Operate(op, left, right) => {
                let (a, b) = (self.number(*left, env)?, self.number(*right, env)?);
                if let Op::Divide | Op::Remainder = op {
                    return self.divide(*op, a, b);
                }
                self.operate(*op, a, b)?
            }
            Term::Convert(how, operand) => {
                let n = self.number(*operand, env)?;
                Value::from(match how {
                    Conversion::Int => n,
                    Conversion::Nat | Conversion::Abs if self.ask(&n, &[])? => n,
                    Conversion::Nat => Form::ZERO,
                    Conversion::Abs | Conversion::Negate => n.negated()?,
                })
            }
            Term::Uniform(bound) => {
                let bound = self.number(*bound, env)?;
                if self.decide(&bound.offset(-1)?, &[])? {
                    return Ok(Next::Draw(bound));
                }
                Form::ZERO.into()
            }
            _ => self.value(term, env)?,
        };
        Ok(Next::To(Focus::Value(value)))
    }

    fn apply(&mut self, head: TermId, given: &[TermId], env: &Env) -> Run<Next> {
        let (mut arguments, program) = (self.values(given, env)?, self.program());
        if let Term::Name(named) | Term::Recur(named) = program.term(head) {
            let vars = self.sorts.free.of_group(program, named.0)?;
            let kept = vars.iter().map(|var| Ok((*var, env.lookup(*var)?.clone())));
            let inner = Env::new(self.sorts.instance(head, *named, env.instance)?)
                .bind(kept.collect::<Run<Vec<_>>>()?)
                .bind(program.member(*named).parameters.iter().copied().zip(arguments.clone()));
            return Ok(Next::Called(*named, arguments, inner));
        }
        let (function, argument) = (self.value(head, env)?, arguments.pop().ok_or_else(stuck)?);
        match self.scope.look(&function) {
            Value::Unknown(unknown)
                if self.sorts.is_family(self.scope.sorts[*unknown as usize]) =>
            {
                Err(Need::Open(*unknown).into())
            }
            Value::Unknown(_) => Ok(Next::Apply(function, argument)),
            closure => {
                self.enter(closure, argument).map(|(body, env)| Next::To(Focus::Term(body, env)))
            }
        }
    }

    pub fn enter(&mut self, closure: &Value, argument: Value) -> Run<(TermId, Env)> {
        let Value::Closure(term, instance, kept) = closure else { return Err(stuck()) };
        let &Term::Lambda(parameter, body) = self.program().term(*term) else {
            return Err(stuck());
        };
        let vars = self.sorts.free.of_term(self.program(), *term)?;
        let pairs = vars.iter().copied().zip(kept.iter().cloned()).chain([(parameter, argument)]);
        Ok((body, Env::new(*instance).bind(pairs)))
    }

    fn decide(&mut self, form: &Form, operands: &[&Form]) -> Run<bool> {
        let facts = &self.scope.facts;
        if let Some(constant) = facts.constant(form)? {
            return Ok(constant >= Num::ZERO);
        }
        let opposite = form.opposite()?;
        if facts.is_plain(&opposite)? {
            return Ok(false);
        }
        match facts.entails(form)? {
            false if !facts.entails(&opposite)? => {
                Err(Need::Test(form.clone(), operands.iter().copied().cloned().collect()).into())
            }
            holds => Ok(holds),
        }
    }

    fn ask(&mut self, form: &Form, operands: &[&Form]) -> Run<bool> {
        let holds = self.decide(form, operands)?;
        self.outcomes.push((holds, form.as_constant().is_none()));
        Ok(holds)
    }

    fn is_at_least(&mut self, a: &Form, b: &Form) -> Run<bool> {
        self.ask(&a.minus(b)?, &[a, b])
    }

    fn are_equal(&mut self, a: &Form, b: &Form) -> Run<bool> {
        Ok(self.is_at_least(a, b)? && self.is_at_least(b, a)?)
    }

    fn divide(&mut self, op: Op, a: Form, b: Form) -> Run<Next> {
        if self.decide(&b.offset(-1)?, &[])? {
            return Ok(Next::Divide(a, b, true));
        }
        if !self.decide(&b, &[])? {
            return Ok(Next::Divide(a, b, false));
        }
        Ok(Next::To(Focus::Value(if op == Op::Divide { Form::ZERO } else { a }.into())))
    }

    fn operate(&mut self, op: Op, a: Form, b: Form) -> Run<Value> {
        let truth = match op {
            Op::Add => return Ok(a.plus(&b)?.into()),
            Op::Multiply => return Ok(a.times(&b)?.into()),
            Op::Difference => return Ok(a.minus(&b)?.into()),
            Op::Subtract => {
                let exact = a.minus(&b)?;
                return Ok(if self.ask(&exact, &[])? { exact } else { Form::ZERO }.into());
            }
            Op::Divide | Op::Remainder => return Err(stuck()),
            Op::Equal => self.are_equal(&a, &b)?,
            Op::Unequal => !self.are_equal(&a, &b)?,
            Op::AtLeast => self.is_at_least(&a, &b)?,
            Op::Less => !self.is_at_least(&a, &b)?,
            Op::AtMost => self.is_at_least(&b, &a)?,
            Op::Greater => !self.is_at_least(&b, &a)?,
        };
        Ok(Value::Construct(if truth { TRUE } else { FALSE }, Default::default()))
    }

    fn select(&mut self, value: &Value, arms: &[(PatternId, TermId)], env: &Env) -> Run<Next> {
        for (pattern, body) in arms {
            let mut bound = Vec::new();
            if self.fits(*pattern, value, &mut bound)? {
                return Ok(Next::To(Focus::Term(*body, env.clone().bind(bound))));
            }
        }
        Err(stuck())
    }

    fn fits(
        &mut self,
        pattern: PatternId,
        value: &Value,
        bound: &mut Vec<(Var, Value)>,
    ) -> Run<bool> {
        let _level = limits::descend()?;
        match (self.program().pattern(pattern), self.scope.look(value)) {
            (Pattern::Bind(var), _) => bound.push((*var, value.clone())),
            (Pattern::Numeral(n), _) => {
                return self.are_equal(&as_number(value)?, &Form::constant(n.clone()));
            }
            (Pattern::Succ(inner), _) => {
                let before = as_number(value)?.offset(-1)?;
                return Ok(self.ask(&before, &[])? && self.fits(*inner, &before.into(), bound)?);
            }
            (Pattern::Construct(..), Value::Unknown(unknown)) => {
                return Err(Need::Open(*unknown).into());
            }
            (Pattern::Construct(wanted, patterns), Value::Construct(ctor, fields))
                if ctor == wanted =>
            {
                for (pattern, field) in patterns.iter().zip(fields.iter()) {
                    if !self.fits(*pattern, field, bound)? {
                        return Ok(false);
                    }
                }
            }
            (Pattern::Construct(..), _) => return Ok(false),
        }
        Ok(true)
    }
}

pub fn as_number(value: &Value) -> Run<Form> {
    if let Value::Number(form) = value { Ok(Form::clone(form)) } else { Err(stuck()) }
}
