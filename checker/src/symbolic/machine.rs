//! The steps of the evaluator that have one outcome, on symbolic values.

use super::logic::Logic;
use super::values::{Shape, Val};
use super::{Checked, require};
use mast_cert::symbolic::Form;
use mast_syntax::term::{Conversion, Op, Pattern, PatternId, Term, TermId, Var};
use mast_syntax::types::{FALSE, TRUE};
use mast_syntax::{Num, limits};

/// The latest binding, as a place in [`Machine`].
pub type Env = Option<usize>;

#[derive(Clone, Copy)]
pub enum Focus {
    Term(TermId, Env),
    Value(Val),
}

/// What is being evaluated, and the innermost `let` that waits for it.
#[derive(Clone, Copy)]
pub struct Config {
    pub focus: Focus,
    pub waiting: Option<usize>,
}

#[derive(Default)]
pub struct Machine<'c> {
    pub bindings: Vec<(Var, Val, Env)>,
    lets: Vec<(Var, TermId, Env, Option<usize>)>,
    pub answers: std::slice::Iter<'c, bool>,
    /// The calls of named functions since this was last taken.
    pub ticks: u32,
}

const STUCK: &str = "the machine can take each step";

impl Machine<'_> {
    pub fn bind(&mut self, mut env: Env, pairs: impl IntoIterator<Item = (Var, Val)>) -> Env {
        for (var, value) in pairs {
            limits::charge(4);
            self.bindings.push((var, value, env));
            env = Some(self.bindings.len() - 1);
        }
        env
    }

    pub fn lookup(&self, mut env: Env, wanted: Var) -> Checked<Val> {
        loop {
            limits::spend(1)?;
            let (var, value, earlier) = self.bindings[env.ok_or("each variable has a value")?];
            if var == wanted {
                return Ok(value);
            }
            env = earlier;
        }
    }

    fn lookup_all(&self, env: Env, vars: &[Var]) -> Checked<Vec<Val>> {
        vars.iter().map(|var| self.lookup(env, *var)).collect()
    }

    /// The value of a term that is one.
    pub fn value(&self, logic: &mut Logic, term: TermId, env: Env) -> Checked<Val> {
        let _level = limits::descend()?;
        let shape = match logic.program.term(term) {
            Term::Var(var) => return self.lookup(env, *var),
            Term::Name(named) if logic.program.member(*named).parameters.is_empty() => {
                return self.value(logic, logic.program.member(*named).body, None);
            }
            Term::Numeral(n) => Shape::Number(Form::constant(n.clone())),
            Term::Succ(number, k) => {
                Shape::Number(self.number(logic, *number, env)?.plus(&Form::constant(k.clone()))?)
            }
            Term::Construct(ctor, fields) => {
                Shape::Construct(*ctor, self.values(logic, fields, env)?)
            }
            Term::Lambda(..) => {
                let kept = logic.free.of_term(logic.program, term)?;
                Shape::Closure(term, self.lookup_all(env, &kept)?)
            }
            _ => return Err(STUCK.into()),
        };
        Ok(logic.values.add(shape))
    }

    fn values(&self, logic: &mut Logic, terms: &[TermId], env: Env) -> Checked<Vec<Val>> {
        terms.iter().map(|term| self.value(logic, *term, env)).collect()
    }

    pub fn number(&self, logic: &mut Logic, term: TermId, env: Env) -> Checked<Form> {
        let value = self.value(logic, term, env)?;
        logic.values.number(value)
    }

    /// The body of a known closure, with its argument.
    pub fn enter(&mut self, logic: &mut Logic, closure: Val, argument: Val) -> Checked<Focus> {
        let Shape::Closure(term, kept) = &*logic.values.look(closure) else {
            return Err("a function that is entered is a known closure".into());
        };
        let &Term::Lambda(parameter, body) = logic.program.term(*term) else {
            return Err(STUCK.into());
        };
        let vars = logic.free.of_term(logic.program, *term)?;
        let pairs = vars.iter().copied().zip(kept.iter().copied());
        Ok(Focus::Term(body, self.bind(None, pairs.chain([(parameter, argument)]))))
    }

    pub fn step(
        &mut self,
        logic: &mut Logic,
        Config { focus, waiting }: Config,
    ) -> Checked<Config> {
        limits::spend(6)?;
        let (term, env) = match focus {
            Focus::Term(term, env) => (term, env),
            Focus::Value(value) => {
                let (var, body, env, waiting) = self.lets[waiting.ok_or(STUCK)?];
                let focus = Focus::Term(body, self.bind(env, [(var, value)]));
                return Ok(Config { focus, waiting });
            }
        };
        logic.latest = Some(term);
        let number = |logic: &mut Logic, form| Focus::Value(logic.values.add(Shape::Number(form)));
        let focus = match logic.program.term(term) {
            Term::Let(var, bound, body) => {
                self.lets.push((*var, *body, env, waiting));
                let waiting = Some(self.lets.len() - 1);
                return Ok(Config { focus: Focus::Term(*bound, env), waiting });
            }
            Term::Apply(head, arguments) => self.apply(logic, *head, arguments, env)?,
            Term::Match(..) => self.select(logic, term, env)?,
            Term::Operate(op, left, right) => {
                let (a, b) = (self.number(logic, *left, env)?, self.number(logic, *right, env)?);
                let shape = self.operate(logic, *op, a, b)?;
                Focus::Value(logic.values.add(shape))
            }
            Term::Convert(how, operand) => {
                let n = self.number(logic, *operand, env)?;
                let result = match how {
                    Conversion::Int => n,
                    Conversion::Nat | Conversion::Abs if self.ask(logic, &n)? => n,
                    Conversion::Nat => Form::ZERO,
                    Conversion::Abs | Conversion::Negate => Form::ZERO.minus(&n)?,
                };
                number(logic, result)
            }
            Term::Uniform(bound) => {
                let bound = self.number(logic, *bound, env)?;
                logic.at_most(
                    &bound,
                    &Form::ZERO,
                    "a draw that is a plain step has the bound 0",
                )?;
                number(logic, Form::ZERO)
            }
            _ => Focus::Value(self.value(logic, term, env)?),
        };
        Ok(Config { focus, waiting })
    }

    fn apply(
        &mut self,
        logic: &mut Logic,
        head: TermId,
        given: &[TermId],
        env: Env,
    ) -> Checked<Focus> {
        let arguments = self.values(logic, given, env)?;
        if let Term::Name(named) | Term::Recur(named) = logic.program.term(head) {
            let member = logic.program.member(*named);
            require(member.parameters.len() == arguments.len(), STUCK)?;
            let vars = logic.free.of_group(logic.program, named.0)?;
            let values = [self.lookup_all(env, &vars)?, arguments].concat();
            let env = self.bind(None, vars.iter().chain(&member.parameters).copied().zip(values));
            self.ticks += 1;
            return Ok(Focus::Term(member.body, env));
        }
        let (function, &[argument]) = (self.value(logic, head, env)?, &arguments[..]) else {
            return Err(STUCK.into());
        };
        self.enter(logic, function, argument)
    }

    /// Whether the integer form is `≥ 0`. Unless it is constant, the certificate says, and shows it.
    fn ask(&mut self, logic: &mut Logic, form: &Form) -> Checked<bool> {
        if let Some(constant) = form.as_constant() {
            return Ok(constant >= Num::ZERO);
        }
        let answer = *self.answers.next().ok_or("each test has one answer")?;
        let shown = if answer { form } else { &form.opposite()? };
        logic.show(shown, "a test goes as the certificate says").map(|()| answer)
    }

    fn are_equal(&mut self, logic: &mut Logic, a: &Form, b: &Form) -> Checked<bool> {
        Ok(self.ask(logic, &a.minus(b)?)? && self.ask(logic, &b.minus(a)?)?)
    }

    fn operate(&mut self, logic: &mut Logic, op: Op, a: Form, b: Form) -> Checked<Shape> {
        let truth = match op {
            Op::Add => return Ok(Shape::Number(a.plus(&b)?)),
            Op::Multiply => return Ok(Shape::Number(a.times(&b)?)),
            Op::Difference => return Ok(Shape::Number(a.minus(&b)?)),
            Op::Subtract => {
                let exact = a.minus(&b)?;
                return Ok(Shape::Number(if self.ask(logic, &exact)? {
                    exact
                } else {
                    Form::ZERO
                }));
            }
            Op::Divide | Op::Remainder => {
                logic.equal(&b, &Form::ZERO, "a division that is a plain step is by 0")?;
                return Ok(Shape::Number(if op == Op::Divide { Form::ZERO } else { a }));
            }
            Op::Equal => self.are_equal(logic, &a, &b)?,
            Op::Unequal => !self.are_equal(logic, &a, &b)?,
            Op::AtLeast => self.ask(logic, &a.minus(&b)?)?,
            Op::Less => !self.ask(logic, &a.minus(&b)?)?,
            Op::AtMost => self.ask(logic, &b.minus(&a)?)?,
            Op::Greater => !self.ask(logic, &b.minus(&a)?)?,
        };
        Ok(Shape::Construct(if truth { TRUE } else { FALSE }, Vec::new()))
    }

    /// The first arm that fits.
    fn select(&mut self, logic: &mut Logic, term: TermId, env: Env) -> Checked<Focus> {
        let Term::Match(scrutinee, arms, index) = logic.program.term(term) else {
            return Err(STUCK.into());
        };
        let value = self.value(logic, *scrutinee, env)?;
        let head = match &*logic.values.look(value) {
            Shape::Number(form) => form.as_constant(),
            Shape::Construct(ctor, _) => Some(Num::int((*ctor).into())),
            _ => None,
        };
        for (pattern, body) in &arms[head.map_or(0, |head| index.start(&head))..] {
            let mut bound = Vec::new();
            if self.fits(logic, *pattern, value, &mut bound)? {
                return Ok(Focus::Term(*body, self.bind(env, bound)));
            }
        }
        Err(STUCK.into())
    }

    /// Tests from left to right, and stops at the first that fails.
    fn fits(
        &mut self,
        logic: &mut Logic,
        pattern: PatternId,
        value: Val,
        bound: &mut Vec<(Var, Val)>,
    ) -> Checked<bool> {
        let _level = limits::descend()?;
        match logic.program.pattern(pattern) {
            Pattern::Bind(var) => bound.push((*var, value)),
            Pattern::Numeral(n) => {
                let number = logic.values.number(value)?;
                return self.are_equal(logic, &number, &Form::constant(n.clone()));
            }
            Pattern::Succ(inner) => {
                let before = logic.values.number(value)?.offset(-1)?;
                let positive = self.ask(logic, &before)?;
                let before = logic.values.add(Shape::Number(before));
                return Ok(positive && self.fits(logic, *inner, before, bound)?);
            }
            Pattern::Construct(wanted, patterns) => {
                let Shape::Construct(ctor, fields) = &*logic.values.look(value) else {
                    return Err("a value is opened before its constructor is tested".into());
                };
                if ctor != wanted {
                    return Ok(false);
                }
                for (pattern, field) in patterns.iter().zip(fields) {
                    if !self.fits(logic, *pattern, *field, bound)? {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }
}
