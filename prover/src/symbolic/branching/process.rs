//! A program as a multi-type branching process: a tree of coins and calls for each closed term.

use crate::matrix;
use mast_cert::symbolic::{Form, Sort, SortId, Unknown, Value};
use mast_syntax::Num;
use mast_syntax::term::{Named, TermId, Var};
use std::ops::Range;

pub struct Process {
    pub sorts: Vec<Sort>,
    pub states: Vec<State>,
    /// States that call one another, after all that they call.
    pub components: Vec<Range<usize>>,
}

pub struct State {
    pub term: TermId,
    /// The function in which the term stands.
    pub owner: Named,
    /// Only where a claim enters a function: the parameters that it matches with `()`.
    pub units: Vec<(Var, SortId)>,
    pub result: SortId,
    /// In preorder, so that the only subtree of a node comes next.
    pub nodes: Vec<Node>,
}

pub struct Node {
    /// Those of the kernel's machine before the node, and how many of them call a function.
    pub steps: u32,
    pub ticks: u32,
    pub kind: Kind,
}

pub enum Kind {
    /// The value, and what it adds to a mean.
    Return(Value, Form),
    /// Each arm's probability, and its node.
    Coin(Vec<(Num, usize)>),
    /// How many values there are, and the unknown for the one that is drawn.
    Draw(Num, Unknown),
    /// The state, and the unknown for its result.
    Call(usize, Unknown),
    Open(Unknown),
}

impl State {
    /// Each node that is a call, with its callee.
    pub fn calls(&self) -> impl Iterator<Item = (usize, usize)> {
        self.nodes.iter().enumerate().filter_map(|(at, node)| match node.kind {
            Kind::Call(callee, _) => Some((at, callee)),
            _ => None,
        })
    }

    pub fn callees(&self) -> Vec<usize> {
        self.calls().map(|(_, callee)| callee).collect()
    }

    /// A value for each node, from the root down. `next` is given a node, its value, and the
    /// probability of the arm that is taken if it is a coin.
    pub fn downwards<T: Clone, E>(
        &self,
        root: T,
        mut next: impl FnMut(usize, &T, Option<(&Num, usize)>) -> Result<T, E>,
    ) -> Result<Vec<T>, E> {
        let mut values = vec![root; self.nodes.len()];
        for (at, node) in self.nodes.iter().enumerate() {
            match &node.kind {
                Kind::Return(..) => {}
                Kind::Coin(arms) => {
                    for (odds, arm) in arms {
                        values[*arm] = next(at, &values[at], Some((odds, *arm)))?;
                    }
                }
                _ => values[at + 1] = next(at, &values[at], None)?,
            }
        }
        Ok(values)
    }
}

impl Process {
    /// Sorts the states into components. Also returns where each has gone.
    pub fn new(sorts: Vec<Sort>, states: Vec<State>) -> (Process, Vec<usize>) {
        let graph: Vec<_> = states.iter().map(State::callees).collect();
        let (mut places, mut components, mut placed) = (vec![0; states.len()], Vec::new(), 0);
        for members in matrix::components(&graph) {
            components.push(placed..placed + members.len());
            for state in members {
                (places[state], placed) = (placed, placed + 1);
            }
        }
        let mut sorted: Vec<_> = places.iter().copied().zip(states).collect();
        sorted.sort_unstable_by_key(|(place, _)| *place);
        let mut states: Vec<_> = sorted.into_iter().map(|(_, state)| state).collect();
        for node in states.iter_mut().flat_map(|state| &mut state.nodes) {
            if let Kind::Call(callee, _) = &mut node.kind {
                *callee = places[*callee];
            }
        }
        (Process { sorts, states, components }, places)
    }

    /// For each state, whether one of `starts` leads to it.
    pub fn reached(&self, starts: impl IntoIterator<Item = usize>) -> Vec<bool> {
        matrix::reached(&self.states.iter().map(State::callees).collect::<Vec<_>>(), starts)
    }

    /// The calls within a component, as states and nodes.
    pub fn calls_within(&self, component: &Range<usize>) -> impl Iterator<Item = (usize, usize)> {
        component.clone().flat_map(move |state| {
            let calls = self.states[state].calls();
            calls.filter(|(_, callee)| component.contains(callee)).map(move |(at, _)| (state, at))
        })
    }

    /// How many calls are followed by more than a return.
    pub fn sequels(&self) -> usize {
        let of_state = |state: &State| {
            state
                .calls()
                .filter(|(at, _)| !matches!(state.nodes[at + 1].kind, Kind::Return(..)))
                .count()
        };
        self.states.iter().map(of_state).sum()
    }

    pub fn returns_number(&self, state: usize) -> bool {
        self.sorts[self.states[state].result as usize] == Sort::Nat
    }
}
