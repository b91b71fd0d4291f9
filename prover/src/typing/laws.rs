//! The laws of recursive functions. First the outcomes are collected; then the weights are solved
//! for exactly, as a linear system; then each body is checked against its law.

use super::Prover;
use super::branches::Branches;
use super::env::Env;
use super::failure::{Failure, Inferred, Stop};
use super::keys::widened;
use super::recursion::Phase;
use super::sketch::{Rule, Sketch};
use super::strategy::Grain;
use mast_cert::Instance;
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::Term;
use mast_syntax::types::{Law, Nat, Ty, Type, surely};
use mast_syntax::{Form, Num, Size};
use mast_verify::kernel;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

const MOST_OUTCOMES: usize = 1100;

/// The weight of each outcome, as a linear form in the unknown weights.
type Flow = BTreeMap<Ty, Form>;

fn no_law() -> Stop {
    Failure::Refused(None, mast_verify::kernel::Premise::Other("a recursive function has a law"))
        .into()
}

fn add(flow: &mut Flow, ty: Ty, factor: &Num, form: &Form) -> Limited<()> {
    let sum = flow.entry(ty).or_insert(Form::ZERO);
    *sum = sum.plus_times(factor, form)?;
    Ok(())
}

/// Solves `x_n = rows[n]` by eliminating the last unknown first, which suits sparse chains.
fn solve_linear(mut rows: Vec<Form>) -> Limited<Option<Vec<Num>>> {
    let mut users = vec![BTreeSet::new(); rows.len()];
    for (n, row) in rows.iter().enumerate() {
        row.1.iter().for_each(|(v, _)| users[*v as usize].extend([n]));
    }
    for n in (0..rows.len()).rev() {
        let unknown = Form::variable(n as u32, Num::ZERO);
        let own = rows[n].coefficient(n as u32).clone();
        if own >= Num::ONE {
            return Ok(None);
        }
        let rest = rows[n].plus_times(&Num::ZERO.minus(&own)?, &unknown)?;
        rows[n] = Form::ZERO.plus_times(&Num::ONE.over(&Num::ONE.minus(&own)?)?, &rest)?;
        let change = rows[n].plus_times(&Num::int(-1), &unknown)?;
        for user in std::mem::take(&mut users[n]).into_iter().filter(|user| *user < n) {
            rows[user] = rows[user].plus_times(rows[user].coefficient(n as u32), &change)?;
            rows[n].1.iter().for_each(|(v, _)| users[*v as usize].extend([user]));
        }
    }
    let mut values: Vec<Num> = Vec::with_capacity(rows.len());
    for Form(constant, terms) in rows {
        values.push(
            terms
                .iter()
                .try_fold(constant, |sum, (v, a)| sum.plus(&a.times(&values[*v as usize])?))?,
        );
    }
    Ok(Some(values))
}

impl Prover<'_> {
    /// While weights mean nothing, the branch with every outcome stands for all.
    pub(super) fn provisional_pick(&self, env: &Env, branches: &Branches) -> Option<usize> {
        let (id, _) = env.scope.state?;
        if self.recursions[id].phase != Phase::Outcomes
            || branches.len() == 1
            || !branches.iter().any(|(sketch, _)| sketch.recurs())
        {
            return None;
        }
        let outcomes = |sketch: &Sketch| {
            sketch
                .law
                .iter()
                .map(|(_, ty)| *ty)
                .filter(|ty| *ty != self.never)
                .collect::<FxHashSet<_>>()
        };
        let all: FxHashSet<Ty> = branches.iter().flat_map(|(sketch, _)| outcomes(sketch)).collect();
        let complete = (0..branches.len()).filter(|n| outcomes(&branches[*n].0).len() == all.len());
        complete.min_by_key(|n| branches[*n].0.recurs())
    }

    /// The body, with each outcome widened to one of finitely many.
    pub(super) fn classified(&mut self, id: usize, env: &Env, body: Sketch) -> Inferred<Sketch> {
        let given = self.recursions[id]
            .outside
            .given
            .iter()
            .filter_map(|ty| self.types.get(*ty).size()?.as_constant()?.to_i64());
        let largest = given.fold(self.survey.largest, i64::max);
        let exact =
            Num::int(largest.min(if env.strategy().grain == Grain::Values { 1024 } else { 16 }));
        let depth = self.shape_depth(env.strategy()).min(3);
        let cells = body
            .law
            .iter()
            .map(|(_, ty)| self.cell(*ty, depth, &exact, env).map(surely))
            .collect::<Inferred<Vec<_>>>()?;
        let law = kernel::mix(body.law.iter().map(|(p, _)| p).zip(&cells))?;
        let places: FxHashMap<Ty, u32> = law.iter().map(|(_, ty)| *ty).zip(0..).collect();
        let map = cells.iter().map(|cell| places[&cell[0].1]).collect();
        Ok(Sketch::new(body.term, law, Rule::Sub(env.facts.clone(), map), vec![body]))
    }

    /// Literals below `exact` stay apart. A size that follows an argument is worth more than a law.
    fn cell(&mut self, ty: Ty, depth: usize, exact: &Num, env: &Env) -> Inferred<Ty> {
        let _level = limits::descend()?;
        let written = self.types.get(ty);
        let cell = match &*written {
            Type::Nat(nat) if nat.as_literal().is_some_and(|n| n < exact) => {
                Type::Nat(Nat::range(nat.1.clone(), nat.1.clone())?)
            }
            _ if written.size().is_some_and(|size| !size.terms().is_empty())
                || self.is_function(ty) =>
            {
                return Err(no_law());
            }
            Type::Nat(Nat(_, low, high)) => match widened(low, high, &env.scope.thresholds)? {
                (_, _)
                    if low >= exact
                        && env.scope.thresholds.last().is_none_or(|last| last <= exact) =>
                {
                    Type::Nat(Nat(Size::INFINITE, exact.clone(), None))
                }
                (low, Some(high)) => Type::Nat(Nat::range(low, high)?),
                (low, None) => Type::Nat(Nat(Size::INFINITE, low, None)),
            },
            Type::Shape(ctor, _) if self.is_tuple(*ctor) => {
                written.map(|field| self.cell(field, depth, exact, env))?
            }
            Type::Shape(ctor, _) if depth > 0 => {
                // Fields are told apart only in a chain, as a tree has too many shapes.
                let depth = if self.types.ctor(*ctor).fields.len() > 1
                    && self.has_height(self.types.ctor(*ctor).data)
                {
                    1
                } else {
                    depth
                };
                let exact = if depth == 1 && self.has_height(self.types.ctor(*ctor).data) {
                    &Num::ZERO
                } else {
                    exact
                };
                written.map(|field| self.cell(field, depth - 1, exact, env))?
            }
            _ if self.types.ceiling(ty) > 0 => return Err(no_law()),
            _ if ty == self.never => return Ok(ty),
            _ => return self.coarse(ty, env),
        };
        Ok(self.types.add(cell))
    }

    /// Data of any height, with any elements that it has at all.
    fn coarse(&mut self, ty: Ty, env: &Env) -> Inferred<Ty> {
        let flat = self.flatten(ty, &env.facts)?;
        let Type::Data(data, arguments, _) = &*self.types.get(flat) else { return Ok(flat) };
        let arguments = arguments
            .iter()
            .map(|ty| self.cell(*ty, 0, &Num::ZERO, env))
            .collect::<Inferred<_>>()?;
        Ok(self.types.add(Type::Data(*data, arguments, Size::INFINITE)))
    }

    /// The outcomes known so far and those of `law`, at equal weights.
    pub(super) fn with_outcomes(&mut self, known: &Law, law: &Law, phase: Phase) -> Inferred<Law> {
        if phase == Phase::Laws {
            return Ok(known.clone());
        }
        let mut seen = FxHashSet::from_iter([self.never]);
        let all: Vec<Ty> =
            known.iter().chain(law).map(|(_, ty)| *ty).filter(|ty| seen.insert(*ty)).collect();
        let share = Num::ONE.over(&Num::int(all.len() as i64))?;
        match all.len() {
            0 => Ok(known.clone()),
            count if count > MOST_OUTCOMES => Err(no_law()),
            _ => Ok(all.into_iter().map(|ty| (share.clone(), ty)).collect()),
        }
    }

    pub(super) fn find_weights(&mut self, id: usize, entries: &[Instance]) -> Inferred<()> {
        let states = &self.recursions[id].states;
        let mut reached: BTreeSet<usize> = entries.iter().map(|entry| entry.0 as usize).collect();
        let mut pending: Vec<usize> = reached.iter().copied().collect();
        while let Some(state) = pending.pop() {
            pending.extend(
                states[state]
                    .calls
                    .iter()
                    .map(|call| call.callee)
                    .filter(|callee| reached.insert(*callee)),
            );
        }
        let (mut firsts, mut count) = (FxHashMap::default(), 0);
        for at in reached.iter().filter(|at| !states[**at].fixed) {
            firsts.insert(*at, count);
            count += states[*at].signature.result.len() as u32;
        }
        let mut rows = Vec::new();
        for state in reached.iter().map(|at| &states[*at]).filter(|state| !state.fixed) {
            let mut flow = self.flow(state.body.as_ref().ok_or_else(no_law)?, &firsts)?;
            rows.extend(
                state.signature.result.iter().map(|(_, ty)| flow.remove(ty).unwrap_or(Form::ZERO)),
            );
        }
        let mut weights = solve_linear(rows)?.ok_or_else(no_law)?.into_iter();
        let recursion = &mut self.recursions[id];
        for at in reached.iter().filter(|at| firsts.contains_key(at)) {
            let law = &mut recursion.states[*at].signature.result;
            law.iter_mut().zip(&mut weights).for_each(|((p, _), weight)| *p = weight);
            law.retain(|(p, _)| !p.is_zero());
            if Num::sum(law.iter().map(|(p, _)| p))? != Num::ONE {
                return Err(no_law());
            }
        }
        if entries
            .iter()
            .all(|entry| recursion.states[entry.0 as usize].signature.result.len() == 1)
        {
            return Err(no_law());
        }
        (recursion.phase, recursion.queue) = (Phase::Laws, reached);
        self.settle(id)
    }

    /// `firsts` gives the number of the first unknown of each state that has any.
    fn flow(&self, sketch: &Sketch, firsts: &FxHashMap<usize, u32>) -> Limited<Flow> {
        let _level = limits::descend()?;
        let (mut flow, premises) = (Flow::new(), &sketch.premises);
        match (&sketch.rule, self.program.term(sketch.term)) {
            (Rule::Split(..) | Rule::Case, _)
                if premises.last().is_some_and(|last| last.law == sketch.law) =>
            {
                return self.flow(&premises[premises.len() - 1], firsts);
            }
            (Rule::Sub(_, map), _) => {
                let inner = self.flow(&premises[0], firsts)?;
                let mut seen = FxHashSet::default();
                for ((_, ty), target) in
                    premises[0].law.iter().zip(map).filter(|((_, ty), _)| seen.insert(*ty))
                {
                    add(
                        &mut flow,
                        sketch.law[*target as usize].1,
                        &Num::ONE,
                        inner.get(ty).unwrap_or(&Form::ZERO),
                    )?;
                }
            }
            (Rule::Choice(_), Term::Choice(arms)) => {
                for ((p, _), arm) in arms.iter().zip(premises) {
                    self.flow(arm, firsts)?
                        .iter()
                        .try_for_each(|(ty, form)| add(&mut flow, *ty, p, form))?;
                }
            }
            (Rule::Let(_), _) => {
                let first = self.flow(&premises[0], firsts)?;
                for ((estimate, bound), body) in premises[0].law.iter().zip(&premises[1..]) {
                    for (ty, then) in self.flow(body, firsts)? {
                        match first
                            .get(bound)
                            .filter(|form| !form.1.is_empty() && premises[0].law.len() > 1)
                        {
                            Some(form) if then.1.is_empty() => add(&mut flow, ty, &then.0, form)?,
                            // A product of unknowns is right only if the outcome made no difference.
                            _ => add(&mut flow, ty, estimate, &then)?,
                        }
                    }
                }
            }
            _ => {
                let first = match premises.first().map(|head| &head.rule) {
                    Some(Rule::Recur(Instance(state, _))) => firsts.get(&(*state as usize)),
                    Some(Rule::Unfold(_)) if matches!(sketch.rule, Rule::App) => {
                        return self.flow(&premises[0].premises[0], firsts);
                    }
                    _ => None,
                };
                for (n, (p, ty)) in (0..).zip(&sketch.law) {
                    let weight = first.map_or(Form::constant(p.clone()), |first| {
                        Form::variable(first + n, Num::ZERO)
                    });
                    add(&mut flow, *ty, &Num::ONE, &weight)?;
                }
            }
        }
        Ok(flow)
    }
}
