//! Bounds on the chance of ending.
//!
//! With `W = 1`, a call multiplies the amount after it by the callee's `V`. So any point that the
//! generating function does not raise is a bound, and the least one is the true chance. Newton's
//! method finds it, in terms of the chance of *not* ending, which may be tiny.

use super::ledger::{Count, Ledger, Rounding, at_root};
use super::means::exactly;
use super::process::{Kind, Process, State};
use crate::matrix::{Plan, Scalar};
use mast_syntax::Num;
use mast_syntax::limits::{self, Limit, Limited};
use std::collections::BTreeSet;
use std::ops::Range;

const DIGITS: u32 = 50;
const MOST_NEWTON_STEPS: usize = 200;
const SETTLED: f64 = 1e-9;
/// The shares of the chance of not ending that are given up for room to round, the least first.
const CONCESSIONS: [f64; 3] = [1e-7, 1e-3, 0.25];

/// Has a start, which is below 1, for each `wanted` state that is found not to end surely.
/// `ends` says which states are known to.
pub fn ledger<'p>(process: &'p Process, wanted: &[bool], ends: &[bool]) -> Ledger<'p> {
    let mut ledger = Ledger::new(process, Count::Ending, Rounding::Gap(DIGITS));
    let (can_end, mut survival) = (can_end(process), vec![0.0; process.states.len()]);
    for component in process.components.iter().filter(|it| wanted[it.start] && !ends[it.start]) {
        if settle(&mut ledger, component, &can_end, &mut survival) != Ok(true) {
            component.clone().for_each(|state| drop(ledger.starts.remove(&state)));
            survival[component.clone()].fill(0.0);
        }
    }
    ledger
}

/// For each state, whether some run of it ends.
pub fn can_end(process: &Process) -> Vec<bool> {
    let mut can = vec![false; process.states.len()];
    let mut callers = vec![Vec::new(); can.len()];
    for (caller, state) in process.states.iter().enumerate() {
        state.calls().for_each(|(_, callee)| callers[callee].push(caller));
    }
    let mut pending: BTreeSet<_> = (0..can.len()).collect();
    while let Some(state) = pending.pop_first() {
        if !can[state] && has_way_out(&process.states[state], &can) {
            can[state] = true;
            pending.extend(&callers[state]);
        }
    }
    can
}

fn has_way_out(state: &State, can_end: &[bool]) -> bool {
    let mut pending = vec![0];
    while let Some(at) = pending.pop() {
        match &state.nodes[at].kind {
            Kind::Return(..) => return true,
            Kind::Coin(arms) => pending.extend(arms.iter().map(|(_, arm)| *arm)),
            Kind::Call(callee, _) if !can_end[*callee] => {}
            _ => pending.push(at + 1),
        }
    }
    false
}

/// The equations of one component, less those of the states that never end.
struct Newton<'a> {
    process: &'a Process,
    component: &'a Range<usize>,
    can_end: &'a [bool],
    plan: Plan,
}

impl Newton<'_> {
    fn inner_calls(&self, state: usize) -> impl Iterator<Item = (usize, usize)> {
        self.process.states[state].calls().filter(move |(_, callee)| {
            self.component.contains(callee) && self.can_end[state] && self.can_end[*callee]
        })
    }

    /// What each state's chance of not ending should gain, and the entries of the Jacobian.
    fn linearise(&self, survival: &[f64]) -> Limited<(Vec<f64>, Vec<f64>)> {
        let (mut errors, mut entries) = (Vec::new(), Vec::new());
        for id in self.component.clone() {
            let state = &self.process.states[id];
            limits::spend(8 * state.nodes.len())?;
            let mut below = vec![0.0; state.nodes.len()];
            for (at, node) in state.nodes.iter().enumerate().rev() {
                below[at] = match &node.kind {
                    Kind::Return(..) => 0.0,
                    Kind::Coin(arms) => arms.iter().map(|(p, arm)| f64::of(p) * below[*arm]).sum(),
                    Kind::Call(it, _) => survival[*it] + (1.0 - survival[*it]) * below[at + 1],
                    Kind::Draw(..) | Kind::Open(_) => below[at + 1],
                };
            }
            let reached = state.downwards(1.0, |at, above, arm| {
                Ok::<_, Limit>(match (arm, &state.nodes[at].kind) {
                    (Some((odds, _)), _) => above * f64::of(odds),
                    (None, Kind::Call(callee, _)) => above * (1.0 - survival[*callee]),
                    (None, _) => *above,
                })
            })?;
            errors.push(if self.can_end[id] { below[0] - survival[id] } else { 0.0 });
            entries.extend(self.inner_calls(id).map(|(at, _)| reached[at] * (1.0 - below[at + 1])));
        }
        Ok((errors, entries))
    }

    /// Descends to the solution. Returns a direction in which every equation gains room, in
    /// proportion to its value, when the solution is lowered.
    fn solve(&self, survival: &mut [f64]) -> Limited<Option<Vec<f64>>> {
        survival[self.component.clone()].fill(1.0);
        for _ in 0..MOST_NEWTON_STEPS {
            let (errors, entries) = self.linearise(survival)?;
            let Some(steps) = self.plan.factor(entries)?.solve(errors)? else { return Ok(None) };
            let mut settled = true;
            for (chance, step) in survival[self.component.clone()].iter_mut().zip(steps) {
                settled &= step.abs() <= SETTLED * *chance;
                // A longer step would leave nothing but its rounding error.
                *chance = (*chance + step).clamp(*chance * 1e-6, 1.0);
            }
            if settled {
                break;
            }
        }
        let own =
            self.component.clone().map(|it| if self.can_end[it] { survival[it] } else { 0.0 });
        self.plan.factor(self.linearise(survival)?.1)?.solve(own.collect())
    }
}

fn settle(
    ledger: &mut Ledger,
    component: &Range<usize>,
    can_end: &[bool],
    survival: &mut [f64],
) -> Limited<bool> {
    let process = ledger.process;
    if process.calls_within(component).next().is_none() {
        let chance = ledger.amounts(component.start)?.map_or(Num::ONE, |it| at_root(&it));
        return set_starts(ledger, component, vec![chance], survival);
    }
    let mut newton = Newton { process, component, can_end, plan: Plan::new(&[])? };
    let row = |state| newton.inner_calls(state).map(|it| it.1 - component.start).collect();
    newton.plan = Plan::new(&component.clone().map(row).collect::<Vec<_>>())?;
    let Some(direction) = newton.solve(survival)? else { return Ok(false) };
    let solution: Vec<_> = survival[component.clone()].iter().copied().zip(direction).collect();
    let steepest = solution.iter().map(|(chance, slope)| slope / chance).fold(1.0, f64::max);
    for concession in CONCESSIONS {
        let starts = solution.iter().map(|(chance, slope)| {
            Num::ONE.minus(&exactly(chance - concession * slope / steepest)?)
        });
        if set_starts(ledger, component, starts.collect::<Limited<_>>()?, survival)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Says whether they are bounds, and below 1.
fn set_starts(
    ledger: &mut Ledger,
    component: &Range<usize>,
    starts: Vec<Num>,
    survival: &mut [f64],
) -> Limited<bool> {
    ledger.starts.extend(component.clone().zip(starts));
    for state in component.clone() {
        let (start, amounts) = (&ledger.starts[&state], ledger.amounts(state)?);
        if *start >= Num::ONE || amounts.is_none_or(|amounts| at_root(&amounts) > *start) {
            return Ok(false);
        }
        survival[state] = f64::of(&Num::ONE.minus(start)?);
    }
    Ok(true)
}
