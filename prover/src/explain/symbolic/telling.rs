//! Where the telling of one component stands.

use super::replay::Replay;
use super::scene::Scene;
use mast_cert::symbolic::{Component, Form, Layer, StateId};
use mast_verify::symbolic::Checked;
use std::collections::BTreeSet;

/// In one table or drawing.
pub const MOST_CALLS: usize = 500;

/// How many of each thing the components before this one have.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub states: usize,
    nodes: usize,
    pub bounds: usize,
    pub lemmas: usize,
    pub layers: usize,
    amounts: usize,
}

impl Counts {
    pub fn after(self, Component(states, bounds, lemmas, layers): &Component) -> Counts {
        let in_layers =
            layers.iter().flat_map(|it| if let Layer::Mean(all) = it { &all[..] } else { &[] });
        Counts {
            states: self.states + states.len(),
            nodes: self.nodes + states.iter().map(|it| it.5.len()).sum::<usize>(),
            bounds: self.bounds + bounds.len(),
            lemmas: self.lemmas + lemmas.len(),
            layers: self.layers + layers.len(),
            amounts: self.amounts
                + bounds.iter().chain(in_layers).map(|it| it.4.len()).sum::<usize>(),
        }
    }
}

/// A state, and a node of its tree.
pub type Call = (StateId, usize);

pub struct Telling<'r, 'c> {
    pub replay: &'r Replay<'r, 'c>,
    pub before: Counts,
    pub scenes: Vec<Scene<'r, 'c>>,
    /// The calls within the component that no layer told so far has cut.
    pub live: BTreeSet<Call>,
    /// Those of the accounts still to be told, in the kernel's order.
    pub amounts: &'r [Form],
}

impl<'r, 'c> Telling<'r, 'c> {
    pub fn new(replay: &'r Replay<'r, 'c>, component: &Component, before: Counts) -> Self {
        let own = before.states as StateId..(before.states + component.0.len()) as StateId;
        let (mut scenes, mut nodes) = (Vec::new(), &replay.trace.nodes[before.nodes..]);
        for state in own.clone() {
            scenes.push(Scene::new(replay, state, nodes));
            nodes = &nodes[replay.state(state).points.len()..];
        }
        let calls = own.clone().flat_map(|state| {
            let points = replay.state(state).points.iter().enumerate();
            points.filter_map(move |(at, point)| Some(((state, at), point.callee()?)))
        });
        let live = calls.filter(|(_, callee)| own.contains(callee)).map(|it| it.0).collect();
        Telling { replay, before, scenes, live, amounts: &replay.trace.amounts[before.amounts..] }
    }

    pub fn scene(&self, state: StateId) -> &Scene<'r, 'c> {
        &self.scenes[state as usize - self.before.states]
    }

    pub fn live_in(&self, state: StateId) -> impl Iterator<Item = usize> {
        self.live.range((state, 0)..(state + 1, 0)).map(|call| call.1)
    }

    pub fn call(&self, (state, at): Call) -> Checked<String> {
        self.scene(state).call(at, &self.scene(state).names_at(at))
    }
}
