//! Proofs for multi-type branching processes, such as the generators of grammars: functions of `()`
//! that choose with constant odds, call one another, and add up or construct their results.
//!
//! Their accounts are constants that sparse elimination gives, so thousands of defs take no search.

mod blame;
mod emit;
mod layers;
mod ledger;
mod means;
mod process;
mod recognise;
mod survival;
#[cfg(test)]
mod tests;
mod walk;

use crate::matrix::Scalar;
pub use blame::Culprits;
use layers::Fate;
use ledger::{Count, Ledger, Rounding};
use mast_cert::symbolic::{Form, Root, Symbolic};
use mast_syntax::{Num, Source, limits};
use process::Process;
use recognise::{Demand, Target};

/// For each stage: reading the process, its layers, and each try at a kind of bound.
const WORK: u64 = 100_000_000;
/// Calls that are not the last of their path make the other provers slow, if there are more than
/// this, and more than there are claims.
const FEW_SEQUELS: usize = 24;
/// Only a bound that is nearly the true mean needs the later ones, whose numbers are long.
const ROUNDINGS: [Rounding; 3] = [Rounding::Places(20), Rounding::Places(36), Rounding::Exact];

/// What the kernel has accepted.
#[derive(Default)]
pub struct Found {
    /// It has a root for each claim that is proved, if there is any.
    pub part: Symbolic,
    /// For each root, what its bound starts with.
    pub bounds: Vec<Option<Form>>,
}

/// Proves what it can of the claims, which are numbered as in a certificate.
pub fn prove(source: &Source, claims: &[u32]) -> Found {
    let Some((process, targets)) = recognised(source, claims) else { return Found::default() };
    conclude(source, &process, &targets, fates(&process)).unwrap_or_default()
}

/// All that can be proved of a source that is one large branching process. `None` if other provers
/// should be tried first.
pub fn prove_alone(source: &Source) -> Option<Found> {
    let claims: Vec<_> = (0..(source.claims.len() + source.call_claims.len()) as u32).collect();
    let (process, targets) = recognised(source, &claims)?;
    if targets.len() < claims.len() || process.sequels() <= FEW_SEQUELS.max(claims.len()) {
        return None;
    }
    let fates = fates(&process);
    if fates.iter().any(|fate| matches!(fate, Fate::Unknown)) || targets.iter().any(|it| !it.fits) {
        return None;
    }
    conclude(source, &process, &targets, fates)
}

/// For a claim about a call that this stage proves, the bound that the kernel has accepted: on its
/// calls, on its mean, or on its chance of ending.
pub fn bound(source: &Source, claim: u32) -> Option<Num> {
    prove(source, &[claim]).bounds.pop()??.as_constant()
}

/// What keeps a claim's call from ending. Empty unless it is a branching process that may not end.
pub fn culprits(source: &Source, claim: u32) -> Vec<Culprits> {
    let Some((process, _)) = recognised(source, &[claim]) else { return Vec::new() };
    blame::culprits(&source.program, &process, &fates(&process))
}

fn recognised(source: &Source, claims: &[u32]) -> Option<(Process, Vec<Target>)> {
    limits::with_work(WORK, || recognise::process(source, claims))
}

fn fates(process: &Process) -> Vec<Fate> {
    let fates = process.components.iter().map(|component| layers::fate(process, component));
    limits::with_work(WORK, || fates.collect())
}

/// For each state, whether it is shown to end.
fn ending(process: &Process, fates: &[Fate]) -> Vec<bool> {
    let mut ends = vec![false; process.states.len()];
    for (component, fate) in process.components.iter().zip(fates) {
        let mut calls = process.states[component.clone()].iter().flat_map(|state| state.calls());
        let below = calls.all(|(_, callee)| ends[callee] || component.contains(&callee));
        ends[component.clone()].fill(below && matches!(fate, Fate::Ends(_)));
    }
    ends
}

/// The place of the ledger that a demand needs.
fn ledger_for(demand: &Demand) -> Option<usize> {
    match demand {
        Demand::Ends => None,
        Demand::Calls(_) => Some(0),
        Demand::Mean(_) => Some(1),
        Demand::Diverges => Some(2),
    }
}

fn is_met(target: &Target, ledger: &Ledger) -> bool {
    ledger.starts.get(&target.state()).is_some_and(|start| match &target.demand {
        Demand::Calls(most) | Demand::Mean(most) => start <= most,
        Demand::Ends | Demand::Diverges => true,
    })
}

/// Whether the claim is too far below a bound for finer rounding to help.
fn is_far_off(target: &Target, ledger: &Ledger) -> bool {
    match (&target.demand, ledger.starts.get(&target.state())) {
        (Demand::Calls(most) | Demand::Mean(most), Some(start)) => {
            f64::of(most) < 0.999 * f64::of(start) - 0.001
        }
        _ => false,
    }
}

/// The coarsest ledger that meets as many of the targets as any does.
fn linear_bounds<'p>(
    process: &'p Process,
    count: fn() -> Count,
    targets: &[&Target],
) -> Ledger<'p> {
    let wanted = process.reached(targets.iter().map(|target| target.state()));
    let met = |ledger: &Ledger| targets.iter().filter(|target| is_met(target, ledger)).count();
    let mut best = Ledger::new(process, count(), Rounding::Exact);
    for rounding in ROUNDINGS.into_iter().filter(|_| !targets.is_empty()) {
        let mut ledger = Ledger::new(process, count(), rounding);
        limits::with_work(WORK, || means::fill(&mut ledger, &wanted));
        let is_settled = |it: &&Target| {
            is_met(it, &ledger) || (rounding != ROUNDINGS[0] && is_far_off(it, &ledger))
        };
        let settled = targets.iter().all(is_settled);
        if met(&ledger) > met(&best) {
            best = ledger;
        }
        if settled {
            break;
        }
    }
    best
}

/// `None` if a limit is passed or the kernel refuses.
fn conclude(
    source: &Source,
    process: &Process,
    targets: &[Target],
    fates: Vec<Fate>,
) -> Option<Found> {
    let ends = ending(process, &fates);
    let is_hopeful = |it: &&Target| it.fits && ends[it.state()] != (it.demand == Demand::Diverges);
    let needing = |ledger| {
        let hopeful = targets.iter().filter(is_hopeful);
        hopeful.filter(|target| ledger_for(&target.demand) == Some(ledger)).collect::<Vec<_>>()
    };
    let doubted = process.reached(needing(2).iter().map(|target| target.state()));
    let ledgers = [
        linear_bounds(process, || Count::Calls, &needing(0)),
        linear_bounds(process, || Count::Result, &needing(1)),
        limits::with_work(WORK, || survival::ledger(process, &doubted, &ends)),
    ];
    let proved = targets.iter().filter(is_hopeful).filter(|target| {
        ledger_for(&target.demand).is_none_or(|ledger| is_met(target, &ledgers[ledger]))
    });
    let proved: Vec<_> = proved.map(|target| target.claim).collect();
    if proved.len() < targets.len() {
        // The certificate should hold nothing that only a failed claim needs.
        let Some((process, targets)) = recognised(source, &proved) else {
            return Some(Found::default());
        };
        return conclude(source, &process, &targets, self::fates(&process));
    }
    let needed = process.reached(targets.iter().map(Target::state).filter(|state| ends[*state]));
    let layers = fates.into_iter().zip(&process.components).map(|(fate, members)| match fate {
        Fate::Ends(layers) if needed[members.start] => layers,
        _ => Vec::new(),
    });
    let (components, bounds) = emit::components(process, &ledgers, layers.collect()).ok()?;
    let roots = targets.iter().map(|target| {
        let bound = ledger_for(&target.demand).map(|ledger| bounds[&(ledger, target.state())]);
        Root(target.claim, target.root.clone(), bound)
    });
    let part = Symbolic(process.sorts.clone(), Vec::new(), components, roots.collect(), Vec::new());
    emit::checked(source, part).ok().map(|(part, bounds)| Found { part, bounds })
}
