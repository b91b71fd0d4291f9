//! From trees to the arguments about them: layers, bounds and chance lemmas.

mod bound;
mod diverge;
mod ledger;
mod live;
mod load;
mod lucky;
mod mean;
mod odds;
mod relevance;
mod retry;
mod sure;
#[cfg(test)]
mod tests;

use super::failure::Failure;
use super::strategy::Strategy;
use super::system::{Place, StateId, System};
pub use bound::{Target, bound};
pub use diverge::diverge;
pub use live::Pools;
use live::{Live, Progress, within};
use mast_cert::symbolic::{Branch, Layer, Piece};
use mast_syntax::limits::Limited;
pub use relevance::Relevance;

/// How many times the trees of a component may be split by a counter that only moves one way.
const MOST_PHASES: usize = 3;
/// A quadratic potential is the last resort, and seldom the answer.
const QUADRATIC_WORK: u64 = 600_000;

/// Bounds and lemmas are numbered as they were found; emitting puts them in their components.
#[derive(Default)]
pub struct Arguments {
    /// For each component.
    pub layers: Vec<Vec<Layer>>,
    pub pools: Pools,
}

/// Of a component that ends: whether it, or one that it calls, needed a layer with no drift at all.
pub type Ending = Result<bool, Failure>;

/// Tries to show of each component that it ends. A thorough search may split its trees.
pub fn endings(system: &mut System, strategy: &Strategy) -> Limited<(Arguments, Vec<Ending>)> {
    let is_thorough = strategy.is_thorough;
    let (mut pools, mut layers, mut endings) = (Pools::default(), Vec::new(), Vec::<Ending>::new());
    let mut relevance = Relevance::new(system, &[])?;
    if strategy.weighs_cases && !is_thorough {
        pools.odds = odds::Odds::find(system, &mut pools.bounds)?;
    }
    for component in 0..system.components.len() {
        let mut ending = inherited(system, component, &endings);
        let mut found = Vec::new();
        for phase in 0..=if is_thorough { MOST_PHASES } else { 0 } {
            let Ok(critical) = &mut ending else { break };
            let (mut live, marks) = (Live::new(system, component), pools.marks());
            found.clear();
            let Err(stuck) = cut_all(
                system,
                (&relevance, is_thorough),
                &mut live,
                &mut pools,
                (&mut found, critical),
            )?
            else {
                break;
            };
            pools.truncate(marks);
            let tests = if is_thorough && phase < MOST_PHASES {
                sure::phase(system, &relevance, &live, &stuck)?
            } else {
                None
            };
            let Some(tests) = tests else {
                let mut sites: Vec<_> =
                    live.calls(&stuck).map(|call| system.node(call).site).collect();
                sites.sort();
                sites.dedup();
                ending = Err(Failure::Loop(sites));
                break;
            };
            stuck.iter().zip(tests).try_for_each(|(id, test)| system.states[*id].split(&test))?;
            relevance = Relevance::new(system, &[])?;
        }
        layers.push(if ending.is_ok() { found } else { Vec::new() });
        endings.push(ending);
    }
    Ok((Arguments { layers, pools }, endings))
}

/// What the components that this one cites make of it.
fn inherited(system: &System, component: usize, endings: &[Ending]) -> Ending {
    let mut critical = false;
    for node in system.states[system.components[component].clone()].iter().flat_map(|it| &it.nodes)
    {
        match (node.cited().map(|cited| endings.get(system.component_of(cited))), &node.given.2) {
            (Some(Some(ending)), _) => critical |= ending.clone()?,
            (Some(None), Branch::Forget(closure, ..)) => {
                if let Some(Piece::Closure(lambda)) = closure.first() {
                    return Err(Failure::NotTotal(*lambda));
                }
            }
            _ => {}
        }
    }
    Ok(critical)
}

/// Adds layers until no call is live, or returns states for which none was found.
fn cut_all(
    system: &System,
    (relevance, is_thorough): (&Relevance, bool),
    live: &mut Live,
    pools: &mut Pools,
    (layers, critical): (&mut Vec<Layer>, &mut bool),
) -> Limited<Result<(), Vec<StateId>>> {
    let mut waiting = vec![live.states().collect::<Vec<_>>()];
    while let Some(states) = waiting.pop() {
        if live.calls(&states).next().is_none() {
            continue;
        }
        let sets = live.connected_sets(system, &states);
        let found = match sets.len() {
            1 => layer(system, (relevance, is_thorough), live, pools, &states)?,
            _ => Some(sure::by_order(system, live, &sets)),
        };
        let Some(Progress { layer, cuts, is_critical }) = found else { return Ok(Err(states)) };
        *critical |= is_critical;
        cuts.iter().for_each(|call: &Place| live.cut(*call));
        layers.extend((!cuts.is_empty()).then_some(layer));
        waiting.extend(sets);
    }
    Ok(Ok(()))
}

/// The cheapest layer that cuts a call among these states.
fn layer(
    system: &System,
    (relevance, is_thorough): (&Relevance, bool),
    live: &Live,
    pools: &mut Pools,
    states: &[StateId],
) -> Limited<Option<Progress>> {
    let has_atoms = states.iter().any(|state| relevance.has_atoms(*state));
    if has_atoms && let Some(found) = sure::layer(system, relevance, live, states)? {
        return Ok(Some(found));
    }
    let by_mean = |degree, uses_bounds, pools: &mut Pools| {
        mean::layer(system, relevance, live, states, (degree, uses_bounds), pools)
    };
    for degree in 0..=u32::from(has_atoms) {
        if let Some(found) = by_mean(degree, false, pools)? {
            return Ok(Some(found));
        }
    }
    if let Some(found) = retry::layer(system, live, states, pools)? {
        return Ok(Some(found));
    }
    let has_helpers = live.has_other_calls(system, states);
    if has_helpers && let Some(found) = by_mean(1, true, pools)? {
        return Ok(Some(found));
    }
    if has_atoms && is_thorough {
        within(QUADRATIC_WORK, || by_mean(2, false, pools))
    } else {
        Ok(None)
    }
}
