//! Bounds below 1 on the chance of ending.
//!
//! Each node gets the amount `c·r^load`. With the loads and `r` fixed, the constants `c` must meet
//! a monotone system of polynomials. Floating point finds a solution, and exact arithmetic checks it.

use super::Arguments;
use super::load::{self, Loads};
use super::odds::{Mix, entries, rounded_up};
use crate::symbolic::arithmetic::forms::{FormExt, floor};
use crate::symbolic::system::{Kind, Node, StateId, System};
use mast_cert::symbolic::{Account, Detail, Form};
use mast_syntax::Num;
use mast_syntax::limits::{self, Limit, Limited};
use num_traits::ToPrimitive;
use std::ops::Range;

/// `r` is `1 − 1/n`, for one of these or for a power of 2 beyond them.
const BASES: [i64; 5] = [2, 3, 4, 6, 10];
/// Nothing nearer to 1 than `1 − 2^-FINEST` is tried.
const FINEST: u32 = 40;
const MOST_ROUNDS: usize = 1_000;
const MOST_REPAIRS: usize = 16;
/// A constant with a longer denominator is rounded up to this one.
const GRID: &str = "1000000000000000000000000000000";

/// How a node's constant follows from those below it.
#[derive(Clone)]
enum Rule {
    /// `r^k`
    Return(i64),
    Mix(Mix),
    /// `r^k`, times the callee's constant, times the worst subtree's.
    Call(StateId, i64),
}

struct Equations<'s> {
    system: &'s System,
    loads: Loads,
    rules: Vec<Vec<Rule>>,
}

/// Adds a bound with `W = 1` for every state, and returns the number of the root's if that starts below 1.
pub fn diverge(system: &System, root: StateId, arguments: &mut Arguments) -> Limited<Option<u32>> {
    let level = system.states.iter().map(|it| vec![Form::ZERO; it.nodes.len()]).collect();
    let mut found = attempt(system, root, level, [2].into_iter())?;
    if found.is_none()
        && let Some(loads) = load::find(system, root)?
    {
        found =
            attempt(system, root, loads, BASES.into_iter().chain((4..=FINEST).map(|k| 1 << k)))?;
    }
    Ok(found.map(|bounds| {
        arguments.pools.bounds = bounds;
        root as u32
    }))
}

fn attempt(
    system: &System,
    root: StateId,
    loads: Loads,
    bases: impl Iterator<Item = i64>,
) -> Limited<Option<Vec<Account>>> {
    let is_level = loads.iter().flatten().all(|load| *load == Form::ZERO);
    let Some(equations) = Equations::new(system, loads)? else { return Ok(None) };
    for n in bases {
        let base = Num::int(n - 1).over(&Num::int(n))?;
        for margin in [0.0, 1e-7, 1e-4] {
            let (guess, has_settled) = equations.approximate(roughly(&base), margin)?;
            if guess[root] > 1.0 || !has_settled && !is_level {
                break;
            }
            match equations.exact(&base, &guess, margin) {
                Ok(Some(constants)) if constants[root][0] < Num::ONE => {
                    return equations.accounts(&base, &constants).map(Some);
                }
                Ok(Some(_)) | Err(Limit::Digits) => break,
                Ok(None) => {}
                Err(limit) => return Err(limit),
            }
        }
    }
    Ok(None)
}

fn roughly(n: &Num) -> f64 {
    let (top, bottom) = n.parts();
    num_rational::BigRational::new_raw(top, bottom).to_f64().unwrap_or(f64::NAN)
}

/// With no margin, a simple fraction that it nearly is, if there is one; else a decimal just above.
fn rational(guess: f64, margin: f64) -> Limited<Num> {
    let is_near = |n: &i64| (guess * *n as f64 - (guess * *n as f64).round()).abs() < 1e-9;
    match (1..=200).find(is_near).filter(|_| margin == 0.0) {
        Some(n) => Num::int((guess * n as f64).round() as i64).over(&Num::int(n)),
        None => Num::int((guess * 1e9).ceil() as i64).over(&Num::int(1_000_000_000)),
    }
}

impl<'s> Equations<'s> {
    fn new(system: &'s System, loads: Loads) -> Limited<Option<Self>> {
        let mut rules = Vec::new();
        for (id, state) in system.states.iter().enumerate() {
            let mut own = Vec::new();
            for (node, load) in state.nodes.iter().zip(&loads[id]) {
                let least = |gain: Form| {
                    let least = node.facts.lower_bound(&gain)?.filter(|_| gain.is_linear());
                    Limited::Ok(least.map(|it| floor(&it)).transpose()?.and_then(|it| it.to_i64()))
                };
                let rule = match (&node.kind, node.children.first()) {
                    (Kind::Return(..), _) => least(load.negated()?)?.map(Rule::Return),

                    (Kind::Call(Some(callee), images), Some(child)) => {
                        let after = loads[*callee][0].at(images)?.plus(&loads[id][*child])?;
                        least(after.minus(load)?)?.map(|gain| Rule::Call(*callee, gain))
                    }
                    _ => Some(Rule::Mix(Mix::of(node)?)),
                };
                let Some(rule) = rule else { return Ok(None) };
                own.push(rule);
            }
            rules.push(own);
        }
        Ok(Some(Equations { system, loads, rules }))
    }

    /// The least constants of the states, each raised by a relative margin; and whether those with a load settled.
    fn approximate(&self, base: f64, margin: f64) -> Limited<(Vec<f64>, bool)> {
        let (mut starts, mut has_settled) = (vec![0.0; self.rules.len()], true);
        let rough = |rule: &Rule| match rule {
            Rule::Mix(Mix { sure, rest }) => (sure.iter().map(roughly).collect(), roughly(rest)),
            // Not `powi`, whose last bits differ from machine to machine.
            Rule::Return(k) | Rule::Call(_, k) => {
                let power = num_traits::pow(base, k.unsigned_abs() as usize);
                (Vec::new(), if *k < 0 { 1.0 / power } else { power })
            }
        };
        let weights: Vec<Vec<(Vec<f64>, f64)>> =
            self.rules.iter().map(|it| it.iter().map(rough).collect()).collect();
        for component in &self.system.components {
            let is_level = |id: usize| self.loads[id][0] == Form::ZERO;
            for round in 1..=MOST_ROUNDS {
                let mut moved = false;
                for id in component.clone().rev() {
                    let nodes = &self.system.states[id].nodes;
                    limits::spend(nodes.len())?;
                    let mut values = vec![0.0; nodes.len()];
                    for (at, node) in nodes.iter().enumerate().rev() {
                        let below = node.children.iter().map(|child| values[*child]);
                        let ((odds, weight), worst) =
                            (&weights[id][at], below.clone().fold(0.0, f64::max));
                        values[at] = match self.rules[id][at] {
                            Rule::Return(_) => *weight,
                            Rule::Mix(..) => {
                                below.zip(odds).fold(weight * worst, |sum, (it, p)| sum + it * p)
                            }
                            Rule::Call(callee, _) => weight * starts[callee] * worst,
                        };
                    }
                    let raised = values[0] * (1.0 + margin);
                    let new = if is_level(id) && values[0] <= 1.0 + 1e-12 {
                        raised.min(1.0)
                    } else {
                        raised
                    };
                    moved |= new > starts[id] * (1.0 + 1e-14 + margin / 4.0) && new < 1e9;
                    starts[id] = new;
                }
                if !moved {
                    break;
                }
                has_settled &= round < MOST_ROUNDS || component.clone().all(is_level);
            }
        }
        Ok((starts, has_settled))
    }

    /// For each node a constant that is enough, if the guess can be raised to such.
    fn exact(&self, base: &Num, guess: &[f64], margin: f64) -> Limited<Option<Vec<Vec<Num>>>> {
        let (mut starts, mut constants) =
            (vec![Num::ZERO; guess.len()], vec![Vec::new(); guess.len()]);
        for component in &self.system.components {
            let mut nodes = self.system.states[component.clone()].iter().flat_map(|it| &it.nodes);
            if nodes.any(|node| node.callee().is_some_and(|it| component.contains(&it))) {
                for id in component.clone() {
                    starts[id] = rational(guess[id], margin)?;
                }
            }
            let mut settled = self.settle(component, base, (&mut starts, &mut constants), 0)?;
            // Next to the critical point the guess creeps up too slowly; there the answer is just below 1.
            let is_level = component.clone().all(|id| self.loads[id][0] == Form::ZERO);
            let creeps = component.clone().all(|id| guess[id] > 0.9) && margin == 0.0;
            for bits in (8..=FINEST + 4).step_by(4).filter(|_| is_level && creeps) {
                if !settled {
                    let gap = if bits > FINEST {
                        Num::ZERO
                    } else {
                        Num::ONE.over(&Num::int(1 << bits))?
                    };
                    starts[component.clone()].fill(Num::ONE.minus(&gap)?);
                    settled = self.settle(
                        component,
                        base,
                        (&mut starts, &mut constants),
                        MOST_REPAIRS / 2,
                    )?;
                }
            }
            if !settled {
                return Ok(None);
            }
        }
        Ok(Some(constants))
    }

    /// Iterates until the starts of a component are enough. In the first `free` rounds they may also fall.
    fn settle(
        &self,
        component: &Range<StateId>,
        base: &Num,
        (starts, constants): (&mut [Num], &mut [Vec<Num>]),
        free: usize,
    ) -> Limited<bool> {
        for round in 0..MOST_REPAIRS {
            let mut is_stable = round >= free;
            for id in component.clone().rev() {
                constants[id] = self.evaluate(id, base, starts)?;
                is_stable &= constants[id][0] <= starts[id];
                if round < free || constants[id][0] > starts[id] {
                    starts[id] = constants[id][0].clone();
                }
                constants[id][0] = starts[id].clone();
            }
            if is_stable {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn evaluate(&self, id: StateId, base: &Num, starts: &[Num]) -> Limited<Vec<Num>> {
        let (nodes, grid) = (&self.system.states[id].nodes, Num::from_digits(GRID)?);
        let mut values = vec![Num::ZERO; nodes.len()];
        let power = |k: i64| {
            Limited::Ok(Form::int(k).exponential(base)?.ok_or(Limit::Digits)?.constant_term())
        };
        for (at, node) in nodes.iter().enumerate().rev() {
            let below = node.children.iter().map(|child| &values[*child]);
            let worst = &below.clone().max().cloned().unwrap_or(Num::ZERO);
            let value = match &self.rules[id][at] {
                Rule::Return(k) => power(*k)?,
                Rule::Mix(mix) => mix.mean(below)?,
                Rule::Call(callee, k) => power(*k)?.times(&starts[*callee])?.times(worst)?,
            };
            values[at] = rounded_up(value, &grid)?;
        }
        Ok(values)
    }

    fn accounts(&self, base: &Num, constants: &[Vec<Num>]) -> Limited<Vec<Account>> {
        let mut accounts = Vec::new();
        for (id, state) in self.system.states.iter().enumerate() {
            let amount = |at: usize| {
                self.loads[id][at]
                    .exponential(base)?
                    .ok_or(Limit::Digits)?
                    .scaled(&constants[id][at])
            };
            let call = |node: &Node| {
                let worst = node.children.iter().max_by_key(|child| &constants[id][**child]);
                Ok(match (worst.map(|child| amount(*child)).transpose()?, node.callee()) {
                    (Some(after), Some(callee)) => {
                        Detail::Call(Form::ZERO, vec![(callee as u32, after)])
                    }
                    (after, _) => Detail::Call(after.unwrap_or_default(), Vec::new()),
                })
            };
            let entries = entries(&state.nodes, amount, call)?;
            accounts.push(Account(
                id as u32,
                false,
                amount(0)?,
                vec![Form::int(1); state.cases.len()],
                entries,
            ));
        }
        Ok(accounts)
    }
}
