//! Follows one call of a recursive function exactly, up to the calls that it makes of itself, for
//! the number that is wrong. Where a test depends on what is not known, there is no number.

use super::trial::compare;
use crate::notation::quote;
use mast_syntax::term::{GroupId, Named, Op, Pattern, PatternId, Program, Term, TermId, Var};
use mast_syntax::types::{CtorId, FALSE, TRUE};
use mast_syntax::{Num, Source, limits};
use rpds::RedBlackTreeMap;
use std::rc::Rc;

const WORK: u64 = 60_000;
/// The widest draw whose values are followed: at first, and then if that was too much.
const WIDEST: [i64; 2] = [1_000, 12];
const MOST_PARAMETERS: usize = 4;

#[derive(Clone)]
enum Value {
    Number(Num),
    /// The watched parameter, which is larger than any constant, plus this.
    Far(Num),
    Data(CtorId, Rc<[Value]>),
    Closure(TermId, Scope),
    Unknown,
}

type Scope = RedBlackTreeMap<Var, Value>;

/// One way to go.
#[derive(Clone)]
struct Path {
    odds: Num,
    /// For each recursive call, how it moves the watched parameter, if that is by a constant.
    calls: Vec<Option<Num>>,
    result: Value,
}

struct Unfolding<'a> {
    program: &'a Program,
    group: GroupId,
    watched: Option<usize>,
    widest: i64,
}

/// That calls multiply, or that an argument drifts away.
pub fn growth(text: &str, source: &Source, group: GroupId) -> Option<String> {
    let program = &source.program;
    let [member] = &program.group(group).members[..] else { return None };
    let watched = (0..member.parameters.len().min(MOST_PARAMETERS)).map(Some);
    [None].into_iter().chain(watched).find_map(|watched: Option<usize>| {
        let var = watched.map(|n| member.parameters[n]);
        let scope: Scope = var.into_iter().map(|var| (var, Value::Far(Num::ZERO))).collect();
        let paths = WIDEST.into_iter().find_map(|widest| {
            limits::with_work(WORK, || {
                Unfolding { program, group, watched, widest }.paths(member.body, &scope)
            })
        })?;
        let mean = |of: &dyn Fn(&Path) -> Option<Num>| {
            paths
                .iter()
                .try_fold(Num::ZERO, |sum, it| sum.plus(&it.odds.times(&of(it)?).ok()?).ok())
        };
        let Some(var) = var else {
            let calls =
                mean(&|it| Some(Num::int(it.calls.len() as i64))).filter(|it| *it > Num::ONE)?;
            return Some(format!("each call of `{}` makes {calls} calls on average", member.name));
        };
        let drift = mean(&|it| if let [step] = &it.calls[..] { step.clone() } else { None })?;
        let name = quote(text, program.var_spans[var as usize]);
        (drift > Num::ZERO && !name.is_empty())
            .then(|| format!("once `{name}` is large, it drifts up by {drift} a step"))
    })
}

fn surely(result: Value) -> Vec<Path> {
    vec![Path { odds: Num::ONE, calls: Vec::new(), result }]
}

fn holds_closure(value: &Value) -> bool {
    match value {
        Value::Data(_, fields) => limits::spend(1).is_err() || fields.iter().any(holds_closure),
        other => matches!(other, Value::Closure(..)),
    }
}

impl Unfolding<'_> {
    fn paths(&self, term: TermId, scope: &Scope) -> Option<Vec<Path>> {
        let _level = limits::descend().ok()?;
        match self.program.term(term) {
            Term::Let(var, bound, body) => self.then(self.paths(*bound, scope)?, |first| {
                self.paths(*body, &scope.insert(*var, first.result.clone()))
            }),
            Term::Choice(arms) => {
                let arm = |(odds, arm): &(Num, TermId)| {
                    let taken =
                        Path { odds: odds.clone(), calls: Vec::new(), result: Value::Unknown };
                    self.then(vec![taken], |_| self.paths(*arm, scope))
                };
                Some(arms.iter().map(arm).collect::<Option<Vec<_>>>()?.concat())
            }
            Term::Uniform(bound) => {
                let count = if let Value::Number(n) = self.value(*bound, scope)? {
                    n.to_i64()
                } else {
                    None
                };
                let Some(count) = count.filter(|it| *it <= self.widest).map(|it| it.max(1)) else {
                    return Some(surely(Value::Unknown));
                };
                let odds = Num::ONE.over(&Num::int(count)).ok()?;
                let path = |n| Path {
                    odds: odds.clone(),
                    calls: Vec::new(),
                    result: Value::Number(Num::int(n)),
                };
                limits::spend(count as usize).ok().map(|()| (0..count).map(path).collect())
            }
            Term::Match(scrutinee, arms, _) => {
                let value = self.value(*scrutinee, scope)?;
                for (pattern, arm) in arms {
                    let mut scope = scope.clone();
                    // The only arm is sure to fit.
                    if self
                        .fits(*pattern, &value, &mut scope)
                        .or((arms.len() == 1).then_some(true))?
                    {
                        return self.paths(*arm, &scope);
                    }
                }
                None
            }
            Term::Operate(op, left, right) => {
                let result = operate(*op, self.value(*left, scope)?, self.value(*right, scope)?);
                Some(surely(result.unwrap_or(Value::Unknown)))
            }
            Term::Convert(..) => Some(surely(Value::Unknown)),
            Term::Apply(head, arguments) => {
                let values = arguments.iter().map(|it| self.value(*it, scope));
                self.apply(*head, values.collect::<Option<_>>()?, scope)
            }
            _ => self.value(term, scope).map(surely),
        }
    }

    fn then(
        &self,
        firsts: Vec<Path>,
        rest: impl Fn(&Path) -> Option<Vec<Path>>,
    ) -> Option<Vec<Path>> {
        let mut all = Vec::new();
        for first in firsts {
            for Path { odds, calls, result } in rest(&first)? {
                limits::spend(1 + calls.len() + first.calls.len()).ok()?;
                let (odds, calls) =
                    (odds.times(&first.odds).ok()?, [first.calls.clone(), calls].concat());
                all.push(Path { odds, calls, result });
            }
        }
        Some(all)
    }

    fn apply(&self, head: TermId, values: Vec<Value>, scope: &Scope) -> Option<Vec<Path>> {
        let named = match self.program.term(head) {
            Term::Name(it) | Term::Recur(it) if !self.program.member(*it).parameters.is_empty() => {
                *it
            }
            _ => {
                let Value::Closure(lambda, kept) = self.value(head, scope)? else { return None };
                let Term::Lambda(var, body) = self.program.term(lambda) else { return None };
                return self.paths(*body, &kept.insert(*var, values.into_iter().next()?));
            }
        };
        if named.0 == self.group {
            let step = self
                .watched
                .and_then(|n| if let Value::Far(c) = &values[n] { Some(c.clone()) } else { None });
            return Some(vec![Path { odds: Num::ONE, calls: vec![step], result: Value::Unknown }]);
        }
        // An earlier def can call back only through a function that it is given.
        let is_apart = named.0 < super::places::def_of(self.program, Named(self.group, 0)).group
            && !values.iter().any(holds_closure);
        let member = self.program.member(named);
        let bind = |scope: Scope, (var, value): (&Var, Value)| scope.insert(*var, value);
        let scope = member.parameters.iter().zip(values).fold(scope.clone(), bind);
        let share = if is_apart { WORK / 16 } else { WORK };
        limits::with_work(share, || self.paths(member.body, &scope))
            .or_else(|| is_apart.then(|| surely(Value::Unknown)))
    }

    fn value(&self, term: TermId, scope: &Scope) -> Option<Value> {
        let _level = limits::descend().ok()?;
        Some(match self.program.term(term) {
            Term::Var(var) => scope.get(var).cloned().unwrap_or(Value::Unknown),
            Term::Name(named) => self.value(self.program.member(*named).body, scope)?,
            Term::Numeral(n) => Value::Number(n.clone()),
            Term::Succ(inner, n) => {
                operate(Op::Add, self.value(*inner, scope)?, Value::Number(n.clone()))
                    .unwrap_or(Value::Unknown)
            }
            Term::Construct(ctor, fields) => Value::Data(
                *ctor,
                fields.iter().map(|it| self.value(*it, scope)).collect::<Option<_>>()?,
            ),
            Term::Lambda(..) => Value::Closure(term, scope.clone()),
            _ => return None,
        })
    }

    /// `None` if that is not known.
    fn fits(&self, pattern: PatternId, value: &Value, scope: &mut Scope) -> Option<bool> {
        let _level = limits::descend().ok()?;
        match (self.program.pattern(pattern), value) {
            (Pattern::Bind(var), _) => {
                scope.insert_mut(*var, value.clone());
                Some(true)
            }
            (Pattern::Numeral(n), Value::Number(m)) => Some(n == m),
            (Pattern::Numeral(_), Value::Far(_)) => Some(false),
            (Pattern::Succ(_), Value::Number(n)) if n.is_zero() => Some(false),
            (Pattern::Succ(inner), Value::Number(_) | Value::Far(_)) => self.fits(
                *inner,
                &operate(Op::Subtract, value.clone(), Value::Number(Num::ONE))?,
                scope,
            ),
            (Pattern::Construct(ctor, parts), Value::Data(other, fields)) => {
                let mut each = parts.iter().zip(fields.iter()).filter(|_| ctor == other);
                each.try_fold(ctor == other, |all, (part, field)| {
                    Some(self.fits(*part, field, scope)? && all)
                })
            }
            _ => None,
        }
    }
}

fn operate(op: Op, left: Value, right: Value) -> Option<Value> {
    use Value::{Far, Number};
    let truth = |holds| Value::Data(if holds { TRUE } else { FALSE }, Rc::new([]));
    let order = |value: &Value| match value {
        Number(n) => Some((false, n.clone())),
        Far(n) => Some((true, n.clone())),
        _ => None,
    };
    if let Some(holds) = compare(op, &order(&left)?, &order(&right)?) {
        return Some(truth(holds));
    }
    match (op, left, right) {
        (Op::Add, Far(a), Number(b)) | (Op::Add, Number(b), Far(a)) => a.plus(&b).map(Far),
        (Op::Subtract | Op::Difference, Far(a), Number(b)) => a.minus(&b).map(Far),
        (Op::Add, Number(a), Number(b)) => a.plus(&b).map(Number),
        (Op::Subtract, Number(a), Number(b)) => a.monus(&b).map(Number),
        (Op::Difference, Number(a), Number(b)) => a.minus(&b).map(Number),
        (Op::Multiply, Number(a), Number(b)) => a.times(&b).map(Number),
        (_, Number(a), Number(b)) if !a.is_natural() || !b.is_natural() => return None,
        (Op::Divide, Number(a), Number(b)) => a.quotient(&b).map(Number),
        (Op::Remainder, Number(a), Number(b)) => a.remainder(&b).map(Number),
        _ => return None,
    }
    .ok()
}
