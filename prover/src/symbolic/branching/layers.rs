//! Whether a component ends, which depends on the spectral radius of its mean matrix.
//!
//! Below 1, one layer falls at the root of every state. At exactly 1, the eigenvector is a
//! martingale, and cuts the calls below its jumps; the calls that are left have a radius below 1.

use super::ledger::{Count, Ledger, Rounding};
use super::means::Equations;
use super::process::{Kind, Process};
use mast_cert::symbolic::Layer;
use mast_syntax::Num;
use mast_syntax::limits::{Limit, Limited};
use rustc_hash::FxHashSet;
use std::ops::Range;

/// A radius that floating point puts above one over this is above 1.
const CLEARLY: f64 = 1.0 - 1e-9;

pub enum Fate {
    /// Provided that all that it calls does.
    Ends(Vec<Layer>),
    MayNotEnd,
    /// The numbers are too long, or the work too much.
    Unknown,
}

pub fn fate(process: &Process, component: &Range<usize>) -> Fate {
    let live = process.calls_within(component).collect();
    cut(process, component, live).unwrap_or(Fate::Unknown)
}

fn cut(
    process: &Process,
    component: &Range<usize>,
    live: FxHashSet<(usize, usize)>,
) -> Limited<Fate> {
    if live.is_empty() {
        return Ok(Fate::Ends(Vec::new()));
    }
    let mut ledger = Ledger::new(process, Count::Live(live.clone()), Rounding::Places(0));
    let Some(equations) = Equations::of(&mut ledger, component)? else { return Ok(Fate::Unknown) };
    if equations.solve(&mut ledger) == Ok(true) {
        return Ok(Fate::Ends(vec![layer(&ledger, component)?]));
    }
    if equations.factors(&ledger, CLEARLY)?.margin() < 0.0 {
        return Ok(Fate::MayNotEnd);
    }
    ledger.rounding = Rounding::Exact;
    if equations.solve(&mut ledger)? {
        return Ok(Fate::Ends(vec![layer(&ledger, component)?]));
    }
    let Some(vector) = equations.factors(&ledger, Num::ONE)?.fixed_vector()? else {
        return Ok(Fate::MayNotEnd);
    };
    ledger.starts.extend(component.clone().zip(vector));
    let (Some(least), left) = jumps(&ledger, component, live)? else { return Ok(Fate::MayNotEnd) };
    for start in ledger.starts.values_mut() {
        *start = start.over(&least)?;
    }
    Ok(match cut(process, component, left)? {
        Fate::Ends(rest) => Fate::Ends([vec![layer(&ledger, component)?], rest].concat()),
        _ => Fate::Unknown,
    })
}

/// Each is a state and a node.
type Calls = FxHashSet<(usize, usize)>;

/// The least jump of a martingale, if it has one, and the live calls that are below none.
fn jumps(
    ledger: &Ledger,
    component: &Range<usize>,
    mut live: Calls,
) -> Limited<(Option<Num>, Calls)> {
    let mut least: Option<Num> = None;
    for id in component.clone() {
        let (state, amounts) =
            (&ledger.process.states[id], ledger.amounts(id)?.unwrap_or_default());
        let jumped = state.downwards(false, |at, jumped, arm| {
            let Some((_, arm)) = arm else { return Ok::<_, Limit>(*jumped) };
            let rise = amounts[arm].minus(&amounts[at])?.as_constant().unwrap_or(Num::ZERO);
            let size = Num::ZERO.minus(&rise)?.max(rise);
            if !size.is_zero() && least.as_ref().is_none_or(|least| size < *least) {
                least = Some(size.clone());
            }
            Ok(*jumped || !size.is_zero())
        })?;
        for (at, node) in state.nodes.iter().enumerate() {
            if jumped[at] && matches!(node.kind, Kind::Call(..)) {
                live.remove(&(id, at));
            }
        }
    }
    Ok((least, live))
}

fn layer(ledger: &Ledger, component: &Range<usize>) -> Limited<Layer> {
    let accounts = component.clone().filter_map(|state| ledger.account(state, |_| 0).transpose());
    accounts.collect::<Limited<_>>().map(Layer::Mean)
}
