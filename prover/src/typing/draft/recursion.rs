//! The states of a group that is being solved.

use super::env::Env;
use super::sketch::Sketch;
use super::unwind::ParameterTest;
use crate::typing::failure::CallSite;
use crate::typing::states::{Growth, Outside};
use mast_syntax::term::{GroupId, Named};
use mast_syntax::types::Ty;
use mast_verify::kernel::Signature;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// How the results of a recursion's states are being found.
#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    /// Each has one outcome, whose sizes and ranges grow.
    Bounds,
    /// Each has the outcomes seen so far, at weights that mean nothing yet.
    Outcomes,
    /// Each has a law, which its body must have too.
    Laws,
}

pub struct State {
    pub signature: Signature,
    /// All values of the result's simple type.
    pub top: Ty,
    /// Whether the result is given, and not to be inferred.
    pub fixed: bool,
    pub body: Option<Sketch>,
    pub calls: Vec<CallSite>,
    pub callers: BTreeSet<usize>,
    pub tests: Vec<ParameterTest>,
    /// Whether it calls itself or a state found before it.
    pub cyclic: bool,
    pub growth: Growth,
}

pub struct Recursion {
    pub group: GroupId,
    pub env: Env,
    pub outside: Outside,
    pub states: Vec<State>,
    pub phase: Phase,
    /// The states whose bodies are to be evaluated again.
    pub queue: BTreeSet<usize>,
    pub restarts: u32,
    places: FxHashMap<(Named, Vec<Ty>), usize>,
    counts: FxHashMap<Named, usize>,
}

impl Recursion {
    pub fn new(group: GroupId, env: Env, outside: Outside, phase: Phase) -> Recursion {
        let (states, queue, places, counts) = Default::default();
        Recursion { group, env, outside, states, phase, queue, restarts: 0, places, counts }
    }

    /// The state of a member that has these parameters.
    pub fn find(&self, named_with_parameters: &(Named, Vec<Ty>)) -> Option<usize> {
        self.places.get(named_with_parameters).copied()
    }

    /// How many states a member has, if it ever had one.
    pub fn count(&self, named: Named) -> Option<usize> {
        self.counts.get(&named).copied()
    }

    /// Adds a state, and queues it.
    pub(super) fn push(&mut self, signature: Signature, top: Ty, fixed: bool) -> usize {
        let at = self.states.len();
        self.places.insert((signature.named, signature.parameters.clone()), at);
        *self.counts.entry(signature.named).or_default() += 1;
        self.queue.insert(at);
        let (calls, callers, tests, growth) = Default::default();
        self.states.push(State {
            signature,
            top,
            fixed,
            body: None,
            calls,
            callers,
            tests,
            cyclic: false,
            growth,
        });
        at
    }

    /// Forgets the newest state.
    pub(super) fn pop(&mut self) {
        if let Some(State { signature, .. }) = self.states.pop() {
            *self.counts.entry(signature.named).or_insert(1) -= 1;
            self.places.remove(&(signature.named, signature.parameters));
            self.queue.remove(&self.states.len());
        }
    }
}
