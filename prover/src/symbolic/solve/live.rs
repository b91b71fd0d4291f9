//! The calls of one component that no layer has cut yet.

use super::odds::Odds;
use crate::symbolic::system::{Place, StateId, System, connected_sets};
use mast_cert::symbolic::{Account, Chance, Layer};
use mast_syntax::limits::{self, Limited};
use std::ops::Range;

pub struct Live {
    first: StateId,
    /// For each node of each state.
    marks: Vec<Vec<bool>>,
}

pub struct Progress {
    pub layer: Layer,
    pub cuts: Vec<Place>,
    /// Whether it has no drift at all.
    pub is_critical: bool,
}

/// The bounds and lemmas that layers lean on.
#[derive(Default)]
pub struct Pools {
    pub bounds: Vec<Account>,
    pub lemmas: Vec<Chance>,
    /// Which of the bounds are on odds.
    pub odds: Odds,
}

impl Pools {
    pub fn marks(&self) -> (usize, usize) {
        (self.bounds.len(), self.lemmas.len())
    }

    pub fn truncate(&mut self, (bounds, lemmas): (usize, usize)) {
        self.bounds.truncate(bounds);
        self.lemmas.truncate(lemmas);
    }
}

impl Live {
    pub fn new(system: &System, component: usize) -> Live {
        let own = &system.components[component];
        let marks = system.states[own.clone()].iter().map(|state| {
            state
                .nodes
                .iter()
                .map(|node| node.callee().is_some_and(|it| own.contains(&it)))
                .collect()
        });
        Live { first: own.start, marks: marks.collect() }
    }

    pub fn states(&self) -> Range<StateId> {
        self.first..self.first + self.marks.len()
    }

    pub fn holds(&self, (state, at): Place) -> bool {
        self.states().contains(&state) && self.marks[state - self.first][at]
    }

    pub fn cut(&mut self, (state, at): Place) {
        self.marks[state - self.first][at] = false;
    }

    /// In the order in which the kernel meets them.
    pub fn calls<'a>(&'a self, states: &'a [StateId]) -> impl Iterator<Item = Place> + 'a {
        states.iter().flat_map(|state| {
            let marks = self.marks[state - self.first].iter().enumerate();
            marks.filter(|(_, live)| **live).map(|(at, _)| (*state, at))
        })
    }

    /// Whether a call that is not live comes before one that is.
    pub fn has_other_calls(&self, system: &System, states: &[StateId]) -> bool {
        states.iter().any(|id| {
            let reaches = system.states[*id].reaches(|at| self.holds((*id, at)));
            let mut nodes = system.states[*id].nodes.iter().enumerate();
            nodes.any(|(at, node)| reaches[at] && node.callee().is_some() && !self.holds((*id, at)))
        })
    }

    /// `states` are in rising order, and no live call leads out of them.
    pub fn connected_sets(&self, system: &System, states: &[StateId]) -> Vec<Vec<StateId>> {
        let edges = self
            .calls(states)
            .map(|call| (place_in(states, call.0), callee_in(system, states, call)));
        let sets = connected_sets(states.len(), edges).into_iter();
        sets.map(|set| set.into_iter().map(|at| states[at]).collect()).collect()
    }
}

pub fn place_in(states: &[StateId], state: StateId) -> usize {
    states.partition_point(|it| *it < state)
}

pub fn callee_in(system: &System, states: &[StateId], call: Place) -> usize {
    place_in(states, system.node(call).callee().unwrap_or(call.0))
}

/// Lets a search that takes more than `work` count as one that found nothing.
pub fn within<T>(work: u64, search: impl FnOnce() -> Limited<Option<T>>) -> Limited<Option<T>> {
    limits::with_work(work, search).or_else(|_| limits::spend(1).map(|()| None))
}
