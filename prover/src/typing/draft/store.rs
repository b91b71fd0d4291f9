//! All that one attempt has made, with a trail by which to take it back.

use super::closure::Closures;
use super::env::Env;
use super::recursion::{Phase, Recursion};
use super::sketch::Sketch;
use super::unwind::SplitRequest;
use crate::typing::failure::CallSite;
use crate::typing::states::Outside;
use crate::typing::types::TypeTable;
use mast_cert::Instance;
use mast_syntax::SizeVar;
use mast_syntax::term::{GroupId, Program, Term};
use mast_syntax::types::Ty;
use mast_verify::kernel::Signature;

/// What to take back when inference unwinds to a split.
enum Undo {
    Member(usize),
    State(usize),
    Call(usize, usize),
}

pub struct Draft {
    pub closures: Closures,
    pub recursions: Vec<Recursion>,
    trail: Vec<Undo>,
}

/// A recursion whose states are all found.
pub struct Solved {
    pub id: usize,
    /// One for each of the calls that enter it.
    pub entries: Vec<Instance>,
}

impl Draft {
    pub fn new(types: &TypeTable) -> Draft {
        Draft { closures: Closures::new(types), recursions: Vec::new(), trail: Vec::new() }
    }

    /// Starts a recursion with no state, whose size variables start at `first`.
    pub fn open(
        &mut self,
        types: &TypeTable,
        env: &Env,
        group: GroupId,
        first: SizeVar,
        phase: Phase,
    ) -> usize {
        let outside = Outside { first, closures: types.closure_count(), given: Default::default() };
        self.recursions.push(Recursion::new(group, env.clone(), outside, phase));
        self.recursions.len() - 1
    }

    pub fn add_state(&mut self, id: usize, signature: Signature, top: Ty, fixed: bool) -> usize {
        self.trail.push(Undo::State(id));
        self.recursions[id].push(signature, top, fixed)
    }

    pub fn add_call(&mut self, id: usize, caller: usize, call: CallSite) {
        let states = &mut self.recursions[id].states;
        states[call.callee].callers.insert(caller);
        states[caller].cyclic |= call.callee <= caller;
        states[caller].calls.push(call);
        self.trail.push(Undo::Call(id, caller));
    }

    /// Gives a closure one more type: its parameter's, and its body at that.
    pub fn add_member(&mut self, id: usize, from: Ty, body: Sketch) {
        self.closures[id].members.push((from, body));
        self.trail.push(Undo::Member(id));
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Takes back the states, calls and members that were added since `mark`.
    pub fn roll_back(&mut self, mark: usize) {
        for undo in self.trail.drain(mark..).rev() {
            match undo {
                Undo::Member(id) => drop(self.closures[id].members.pop()),
                Undo::State(id) => self.recursions[id].pop(),
                Undo::Call(id, state) => {
                    drop(self.recursions[id].states.get_mut(state).map(|state| state.calls.pop()))
                }
            }
        }
    }

    /// Remembers a test of a closure's or a state's parameter, for its callers to make.
    pub fn record_test(&mut self, program: &Program, env: &Env, request: &SplitRequest) {
        const MOST_TESTS: usize = 24;
        if let Some(closure) = env.scope.closure.map(|id| &mut self.closures[id])
            && matches!(program.term(closure.term), Term::Lambda(var, _) if *var == request.var)
            && closure.tests.len() < MOST_TESTS
            && !closure.tests.contains(&request.test)
        {
            closure.tests.push(request.test.clone());
        }
        let Some((id, at)) = env.scope.state else { return };
        let state = &mut self.recursions[id].states[at];
        let parameter = program
            .member(state.signature.named)
            .parameters
            .iter()
            .position(|var| *var == request.var);
        if let Some(parameter) = parameter
            .filter(|_| state.tests.len() < MOST_TESTS && request.test.cuts.len() <= MOST_TESTS)
        {
            let test = (parameter, request.test.clone());
            if !state.tests.contains(&test) {
                state.tests.push(test);
            }
        }
    }
}
