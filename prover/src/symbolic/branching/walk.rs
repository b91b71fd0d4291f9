//! The tree of one closed term, found by taking the steps that the kernel's machine will take.

use super::process::{Kind, Node};
use mast_cert::symbolic::{Atom, Form, Piece, Unknown, Value};
use mast_syntax::limits::{self, Limit};
use mast_syntax::simple::Head;
use mast_syntax::term::{Named, Op, Pattern, PatternId, Program, Term, TermId, Var};
use mast_syntax::{Num, Source};
use rustc_hash::FxHashMap;

/// The kernel's work on a sum grows with the square of its length, so a long one is cut up.
const MOST_WAITING: usize = 32;

/// The term is not that of a branching process, or is too large.
pub struct Foreign;

impl From<Limit> for Foreign {
    fn from(_: Limit) -> Foreign {
        Foreign
    }
}

type Walked<T> = Result<T, Foreign>;

/// Gives the number of the state of a closed term, which stands in this function.
pub type Register<'r> = dyn FnMut(TermId, Named) -> usize + 'r;

/// The parameters that a function matches with `()`, and the term that is left.
pub fn past_units(program: &Program, function: Named) -> (Vec<Var>, TermId) {
    let member = program.member(function);
    let (mut units, mut term) = (Vec::new(), member.body);
    while let Term::Match(scrutinee, arms, _) = program.term(term)
        && let (Term::Var(var), [(pattern, body)]) = (program.term(*scrutinee), &arms[..])
        && matches!(program.pattern(*pattern), Pattern::Construct(_, fields) if fields.is_empty())
        && member.parameters.contains(var)
        && !units.contains(var)
    {
        units.push(*var);
        term = *body;
    }
    (units, term)
}

/// The tree of a term, which first opens so many unknowns and matches each with `()`.
pub fn tree(
    source: &Source,
    (term, owner): (TermId, Named),
    units: usize,
    register: &mut Register,
) -> Walked<Vec<Node>> {
    let open = |n| Node { steps: u32::from(n > 0), ticks: 0, kind: Kind::Open(n) };
    let nodes = (0..units as Unknown).map(open).collect();
    let mut walker = Walker { source, owner, register, values: FxHashMap::default(), nodes };
    let mut path = Path { unknowns: units as Unknown, ..Path::default() };
    if units == 0 {
        walker.follow(Focus::Term(term), path)?;
    } else {
        path.steps = 1;
        let callee = (walker.register)(past_units(&source.program, owner).1, owner);
        let focus = walker.call(callee, term, &mut path);
        walker.follow(focus, path)?;
    }
    Ok(walker.nodes)
}

enum Focus {
    Term(TermId),
    Value(Value),
}

#[derive(Clone, Default)]
struct Path {
    /// The `let`s that wait for a value.
    waiting: Vec<(Var, TermId)>,
    unknowns: Unknown,
    /// Since the latest node.
    steps: u32,
    ticks: u32,
}

struct Walker<'a, 'r> {
    source: &'a Source,
    owner: Named,
    register: &'a mut Register<'r>,
    /// Each variable has one binder, so one table serves all paths.
    values: FxHashMap<Var, Value>,
    nodes: Vec<Node>,
}

fn number(form: Form) -> Value {
    vec![Piece::Number(form)]
}

fn as_number(value: &Value) -> Walked<&Form> {
    if let [Piece::Number(form)] = &value[..] { Ok(form) } else { Err(Foreign) }
}

impl Walker<'_, '_> {
    fn push(&mut self, kind: Kind, path: &mut Path) {
        limits::charge(16);
        let (steps, ticks) = (std::mem::take(&mut path.steps), std::mem::take(&mut path.ticks));
        self.nodes.push(Node { steps, ticks, kind });
    }

    fn follow(&mut self, mut focus: Focus, mut path: Path) -> Walked<()> {
        let (_level, program) = (limits::descend()?, &self.source.program);
        loop {
            limits::spend(4)?;
            focus = match focus {
                Focus::Term(term) => match program.term(term) {
                    Term::Choice(arms) => return self.coin(arms, path),
                    _ => self.step(term, &mut path)?,
                },
                Focus::Value(value) => {
                    let Some((var, body)) = path.waiting.pop() else {
                        let size = as_number(&value).map_or(Form::ZERO, Form::clone);
                        self.push(Kind::Return(value, size), &mut path);
                        return Ok(());
                    };
                    path.steps += 1;
                    self.values.insert(var, value);
                    Focus::Term(body)
                }
            };
        }
    }

    fn coin(&mut self, arms: &[(Num, TermId)], mut path: Path) -> Walked<()> {
        let (at, mut placed) = (self.nodes.len(), Vec::new());
        self.push(Kind::Coin(Vec::new()), &mut path);
        for (odds, arm) in arms {
            placed.push((odds.clone(), self.nodes.len()));
            self.follow(Focus::Term(*arm), path.clone())?;
        }
        self.nodes[at].kind = Kind::Coin(placed);
        Ok(())
    }

    /// `term` has the type of the result.
    fn call(&mut self, callee: usize, term: TermId, path: &mut Path) -> Focus {
        let (simple, result) = (&self.source.simple, path.unknowns);
        self.push(Kind::Call(callee, result), path);
        path.unknowns += 1;
        Focus::Value(match simple.view(simple.of_term[term as usize]).0 {
            Head::Data(_) | Head::Arrow => vec![Piece::Unknown(result)],
            _ => number(Form::atom(Atom(result, None))),
        })
    }

    fn step(&mut self, term: TermId, path: &mut Path) -> Walked<Focus> {
        let program = &self.source.program;
        if let Term::Uniform(bound) = program.term(term) {
            let bound = as_number(&self.value(*bound)?)?.as_constant();
            let bound = bound.filter(|bound| *bound > Num::ONE).ok_or(Foreign)?;
            let drawn = path.unknowns;
            self.push(Kind::Draw(bound, drawn), path);
            path.unknowns += 1;
            return Ok(Focus::Value(number(Form::atom(Atom(drawn, None)))));
        }
        path.steps += 1;
        Ok(match program.term(term) {
            Term::Let(var, bound, body) => {
                path.waiting.push((*var, *body));
                if !self.is_apart(*var, *bound, *body, path.waiting.len()) {
                    return Ok(Focus::Term(*bound));
                }
                let callee = (self.register)(*bound, self.owner);
                self.call(callee, *bound, path)
            }
            Term::Apply(head, arguments) => {
                let (Term::Name(function) | Term::Recur(function)) = program.term(*head) else {
                    return Err(Foreign);
                };
                for argument in arguments {
                    self.value(*argument)?;
                }
                let (units, body) = past_units(program, *function);
                path.steps += units.len() as u32;
                path.ticks += 1;
                if matches!(program.term(body), Term::Numeral(_)) {
                    return Ok(Focus::Term(body));
                }
                let callee = (self.register)(body, *function);
                self.call(callee, term, path)
            }
            Term::Match(scrutinee, arms, _) => Focus::Term(self.select(*scrutinee, arms)?),
            Term::Operate(op @ (Op::Add | Op::Multiply), left, right) => {
                let (left, right) = (self.value(*left)?, self.value(*right)?);
                let (left, right) = (as_number(&left)?, as_number(&right)?);
                Focus::Value(number(match op {
                    Op::Add => left.plus(right)?,
                    _ if left.as_constant().or(right.as_constant()).is_none() => Err(Foreign)?,
                    _ => left.times(right)?,
                }))
            }
            _ => Focus::Value(self.value(term)?),
        })
    }

    /// Whether a bound term gets a state of its own, so that its paths join again after it.
    fn is_apart(&self, var: Var, mut bound: TermId, body: TermId, waiting: usize) -> bool {
        let program = &self.source.program;
        let is_tested = matches!(program.term(body), Term::Match(scrutinee, ..)
            if matches!(program.term(*scrutinee), Term::Var(tested) if *tested == var));
        if waiting > MOST_WAITING && matches!(program.term(bound), Term::Let(..)) {
            return true;
        }
        while let Term::Let(_, _, rest) = program.term(bound) {
            limits::charge(1);
            bound = *rest;
        }
        !is_tested && matches!(program.term(bound), Term::Choice(_) | Term::Match(..))
    }

    /// Only a constant can be tested, as in `if flip p`.
    fn select(&mut self, scrutinee: TermId, arms: &[(PatternId, TermId)]) -> Walked<TermId> {
        let value = self.value(scrutinee)?;
        for (pattern, body) in arms {
            limits::spend(1)?;
            let fits = match (self.source.program.pattern(*pattern), &value[..]) {
                (Pattern::Bind(var), _) => {
                    self.values.insert(*var, value);
                    return Ok(*body);
                }
                (Pattern::Construct(wanted, _), [Piece::Construct(found)]) => wanted == found,
                (Pattern::Numeral(wanted), [Piece::Number(found)]) => {
                    *wanted == found.as_constant().ok_or(Foreign)?
                }
                _ => return Err(Foreign),
            };
            if fits {
                return Ok(*body);
            }
        }
        Err(Foreign)
    }

    fn value(&self, term: TermId) -> Walked<Value> {
        let (_level, program) = (limits::descend()?, &self.source.program);
        let value = match program.term(term) {
            Term::Var(var) => self.values.get(var).ok_or(Foreign)?.clone(),
            Term::Name(named) if program.member(*named).parameters.is_empty() => {
                self.value(program.member(*named).body)?
            }
            Term::Numeral(n) => number(Form::constant(n.clone())),
            Term::Succ(less, k) => {
                number(as_number(&self.value(*less)?)?.plus(&Form::constant(k.clone()))?)
            }
            Term::Construct(ctor, fields) => {
                let mut pieces = vec![Piece::Construct(*ctor)];
                for field in fields {
                    pieces.extend(self.value(*field)?);
                }
                pieces
            }
            _ => return Err(Foreign),
        };
        limits::spend(value.len())?;
        Ok(value)
    }
}
