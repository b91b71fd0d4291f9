//! Which roots of a symbolic proof rest on a mean layer with no drift.

use super::Suspect;
use crate::diagnose::places::{self, callees};
use mast_cert::symbolic::{Account, Component, Entry, Jump, Layer, Symbolic};
use mast_syntax::{Source, limits};
use mast_verify::symbolic as kernel;
use mast_verify::symbolic::free::FreeVariables;
use mast_verify::symbolic::states::{Kind, System};
use std::cell::LazyCell;

/// For each root, by the number of its claim, a critical recursion that it leads to.
pub fn of_roots(source: &Source, part: &Symbolic) -> Vec<(usize, Option<Suspect>)> {
    let Symbolic(_, _, components, roots, evidence) = part;
    // Only the kernel knows the shape of a tree, and most proofs need not ask it.
    let outcomes = LazyCell::new(|| {
        let (mut free, mut evidence) = (FreeVariables::default(), evidence.iter());
        let ran = limits::with_work(limits::CHECKING_WORK, || {
            kernel::run(source, &mut free, part, &mut evidence, None)
        });
        ran.ok().map(|(_, system, _)| after_chance(&system))
    });
    let mut of_states: Vec<Option<Suspect>> = Vec::new();
    for Component(states, _, _, layers) in components {
        let first = of_states.len();
        let may_branch =
            states.iter().any(|it| callees(it).filter(|it| *it as usize >= first).count() > 1);
        let is_driftless = |layer: &Layer| {
            let Layer::Mean(accounts) = layer else { return false };
            let is_walk = accounts.iter().any(varies);
            // Slack at the edge of a walk, where amounts are constant, gives it no drift.
            let mut inner = accounts.iter().filter(|it| varies(it) || !is_walk);
            (is_walk || may_branch)
                && (*outcomes).as_ref().is_some_and(|random| {
                    inner.all(|account| !gives_up(account, &random[account.0 as usize]))
                })
        };
        let own = (layers.iter().any(is_driftless))
            .then(|| places::recursion_around(&source.program, states.iter().map(|it| it.0)));
        let inherited =
            states.iter().flat_map(callees).find_map(|it| *of_states.get(it as usize)?);
        of_states.resize(first + states.len(), own.flatten().map(Suspect::exact).or(inherited));
    }
    roots.iter().map(|root| (root.0 as usize, of_states[root.1.0 as usize])).collect()
}

fn varies(account: &Account) -> bool {
    account.2.as_constant().is_none()
}

/// For each node of each state, whether it is an outcome of a coin or a draw.
fn after_chance(system: &System) -> Vec<Vec<bool>> {
    let each = system.states.iter().map(|state| {
        let mut marks = vec![false; state.points.len()];
        let random =
            state.points.iter().filter(|it| matches!(it.kind, Kind::Coin(_) | Kind::Draw(_)));
        random.flat_map(|it| &it.children).for_each(|child| marks[*child] = true);
        marks
    });
    each.collect()
}

/// Whether some node takes less than it is handed, with no other outcome to make up for it.
fn gives_up(account: &Account, after_chance: &[bool]) -> bool {
    let mut entries = account.4.iter().zip(after_chance);
    entries.any(|(entry, is_outcome)| !is_outcome && matches!(entry, Entry(Some(_), Jump::Down, _)))
}
