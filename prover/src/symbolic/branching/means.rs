//! Starts for the accounts that are linear: `V = M·V + b`, where `M` is a component's mean matrix.
//!
//! Floating point only proposes. What it proposes is rounded up, and then checked exactly.

use super::ledger::{Count, Ledger, Rounding, at_root};
use crate::matrix::{Factors, Plan, Scalar};
use mast_syntax::Num;
use mast_syntax::limits::{Limit, Limited};
use std::ops::Range;

/// The equations of one component.
pub struct Equations {
    plan: Plan,
    /// For each state, its calls that count within the component: the node, and the multiple.
    calls: Vec<Vec<(usize, Num)>>,
    constants: Vec<Num>,
    component: Range<usize>,
}

impl Equations {
    /// Sets the component's starts to 0. `None` if a callee below it has no start.
    pub fn of(ledger: &mut Ledger, component: &Range<usize>) -> Limited<Option<Equations>> {
        ledger.starts.extend(component.clone().map(|state| (state, Num::ZERO)));
        let (mut columns, mut calls, mut constants) = (Vec::new(), Vec::new(), Vec::new());
        for state in component.clone() {
            let Some(amounts) = ledger.amounts(state)? else { return Ok(None) };
            let inside = ledger.process.states[state].calls().filter_map(|(at, callee)| {
                let (multiple, _) = ledger.split(state, at, &amounts[at + 1]);
                let counts = component.contains(&callee) && !multiple.is_zero();
                counts.then(|| (callee - component.start, (at, multiple)))
            });
            let (row, counted): (Vec<_>, Vec<_>) = inside.unzip();
            columns.push(row);
            calls.push(counted);
            constants.push(at_root(&amounts));
        }
        let (plan, component) = (Plan::new(&columns)?, component.clone());
        Ok(Some(Equations { plan, calls, constants, component }))
    }

    /// Of `scale·M`.
    pub fn factors<T: Scalar>(&self, ledger: &Ledger, scale: T) -> Limited<Factors<'_, T>> {
        let mut entries = Vec::new();
        for (state, calls) in self.component.clone().zip(&self.calls) {
            let reached =
                ledger.process.states[state].downwards(scale.clone(), |_, above, arm| {
                    arm.map_or(Ok(above.clone()), |(odds, _)| above.times(&T::of(odds)))
                })?;
            for (at, multiple) in calls {
                entries.push(reached[*at].times(&T::of(multiple))?);
            }
        }
        self.plan.factor(entries)
    }

    /// Sets the least starts that the ledger's rounding allows, if there are any. In a layer, each
    /// is at least 1 above what its state needs.
    pub fn solve(&self, ledger: &mut Ledger) -> Limited<bool> {
        let spare = Num::int(matches!(ledger.count, Count::Live(_)).into());
        let needed = self.constants.iter().map(|constant| constant.plus(&spare));
        let needed = needed.collect::<Limited<Vec<_>>>()?;
        let is_plain = self.calls.iter().all(Vec::is_empty) || needed.iter().all(Num::is_zero);
        let starts = match ledger.rounding {
            _ if is_plain => Some(needed),
            Rounding::Places(places) => self.guess(ledger, &needed, places)?,
            _ => self.factors(ledger, Num::ONE)?.solve(needed)?,
        };
        let Some(starts) = starts else { return Ok(false) };
        ledger.starts.extend(self.component.clone().zip(starts));
        for state in self.component.clone().filter(|_| !is_plain) {
            let Some(amounts) = ledger.amounts(state)? else { return Ok(false) };
            if at_root(&amounts).plus(&spare)? > ledger.starts[&state] {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Each equation gets room for all that rounding can add to its right side.
    fn guess(&self, ledger: &Ledger, needed: &[Num], places: u32) -> Limited<Option<Vec<Num>>> {
        let unit = 1.0 / (1u64 << places) as f64;
        let padded = self.component.clone().zip(needed).zip(&self.calls).map(|(it, calls)| {
            let multiples: f64 = calls.iter().map(|(_, multiple)| f64::of(multiple)).sum();
            f64::of(it.1)
                + unit * (ledger.process.states[it.0].nodes.len() as f64 + multiples + 1.0)
        });
        let Some(starts) = self.factors(ledger, 1.0)?.solve(padded.collect())? else {
            return Ok(None);
        };
        let rounded = starts.into_iter().map(|start| ledger.rounding.up(exactly(start)?));
        rounded.collect::<Limited<_>>().map(Some)
    }
}

pub fn exactly(x: f64) -> Limited<Num> {
    let (top, bottom) = num_rational::BigRational::from_float(x).ok_or(Limit::Digits)?.into_raw();
    Num::from_big(top, bottom)
}

/// Gives a start to each state that is `wanted`, and whose mean is found to be finite.
pub fn fill(ledger: &mut Ledger, wanted: &[bool]) {
    for component in ledger.process.components.iter().filter(|it| wanted[it.start]) {
        let solved = Equations::of(ledger, component)
            .and_then(|equations| equations.map_or(Ok(false), |it| it.solve(ledger)));
        if solved != Ok(true) {
            component.clone().for_each(|state| drop(ledger.starts.remove(&state)));
        }
    }
}
