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

/// `r` is `1 − 1/n` for one of these.
const BASES: [i64; 13] = [2, 3, 4, 6, 10, 16, 32, 64, 128, 256, 1024, 4096, 16384];
const MOST_ROUNDS: usize = 20_000;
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
    let mut found = attempt(system, root, level, &BASES[..1])?;
    if found.is_none()
        && let Some(loads) = load::find(system, root)?
    {
        found = attempt(system, root, loads, &BASES)?;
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
    bases: &[i64],
) -> Limited<Option<Vec<Account>>> {
    let Some(equations) = Equations::new(system, loads)? else { return Ok(None) };
    let mut guesses = Vec::new();
    for n in bases {
        let guess = equations.approximate(1.0 - 1.0 / *n as f64, 0.0)?;
        if guesses.last().is_some_and(|(best, _)| guess[root] > *best) {
            break;
        }
        guesses.extend((guess[root] <= 1.0).then_some((guess[root], *n)));
    }
    for (_, n) in guesses.into_iter().rev().take(2) {
        let base = Num::int(n - 1).over(&Num::int(n))?;
        for margin in [0.0, 1e-7, 1e-4] {
            let guess = equations.approximate(roughly(&base), margin)?;
            match equations.exact(&base, &guess, margin) {
                Ok(Some(constants)) if constants[root][0] < Num::ONE => {
                    return equations.accounts(&base, &constants).map(Some);
                }
                Ok(_) | Err(Limit::Digits) => {}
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

    /// The least constants of the states, each raised by a relative margin.
    fn approximate(&self, base: f64, margin: f64) -> Limited<Vec<f64>> {
        let mut starts = vec![0.0; self.rules.len()];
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
            for _ in 0..MOST_ROUNDS {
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
            }
        }
        Ok(starts)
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
            let mut is_stable = false;
            for _ in 0..MOST_REPAIRS {
                if std::mem::replace(&mut is_stable, true) {
                    break;
                }
                for id in component.clone().rev() {
                    constants[id] = self.evaluate(id, base, &starts)?;
                    is_stable &= constants[id][0] <= starts[id];
                    starts[id] = starts[id].clone().max(constants[id][0].clone());
                    constants[id][0] = starts[id].clone();
                }
            }
            if !is_stable {
                return Ok(None);
            }
        }
        Ok(Some(constants))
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
