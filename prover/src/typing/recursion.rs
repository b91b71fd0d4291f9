//! Solves a group: finds its states, and evaluates their bodies until no result changes.

use super::calls::{Call, ParameterTest};
use super::env::{Env, Facts, Scope};
use super::failure::{CallSite, Failure, Inferred, Stop};
use super::keys::{Key, Outside};
use super::sketch::{Rule, Sketch};
use super::split::{Catch, Want};
use super::strategy::Grain;
use super::{Prover, Undo};
use mast_cert::Instance;
use mast_syntax::term::{GroupId, Named, Term};
use mast_syntax::types::{Law, Ty, surely};
use mast_syntax::{Num, Size, SizeVar, limits};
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
    pub growth: super::widen::Growth,
}

pub struct Recursion {
    pub group: GroupId,
    pub env: Env,
    pub outside: Outside,
    pub states: Vec<State>,
    pub phase: Phase,
    pub queue: BTreeSet<usize>,
    pub restarts: u32,
    places: FxHashMap<(Named, Vec<Ty>), usize>,
    counts: FxHashMap<Named, usize>,
}

impl Recursion {
    /// Forgets the newest state.
    pub fn pop(&mut self) {
        if let Some(State { signature, .. }) = self.states.pop() {
            *self.counts.entry(signature.named).or_insert(1) -= 1;
            self.places.remove(&(signature.named, signature.parameters));
            self.queue.remove(&self.states.len());
        }
    }
}

impl Prover<'_> {
    /// Returns the recursion's number, and an instance for each of the calls that enter it.
    pub(super) fn solve(
        &mut self,
        env: &Env,
        entries: &[(Named, Vec<Ty>)],
        first: SizeVar,
    ) -> Inferred<(usize, Vec<Instance>)> {
        let (named, strategy) = (entries[0].0, env.strategy());
        let members = &self.program.group(named.0).members;
        let wanted = members.iter().any(|member| env.matters(member.body));
        let random = self.survey.def(named.0).random && self.program.group(named.0).recursive;
        if strategy.grain >= Grain::Shapes && !strategy.guided && wanted && random {
            let mark = self.trail.len();
            match limits::with_work(self.attempt_work / 2, || {
                self.solve_from(env, entries, first, Phase::Outcomes)
            }) {
                Err(Stop::Failed(_)) => self.roll_back(mark),
                outcome => return outcome,
            }
        }
        self.solve_from(env, entries, first, Phase::Bounds)
    }

    fn solve_from(
        &mut self,
        env: &Env,
        entries: &[(Named, Vec<Ty>)],
        first: SizeVar,
        phase: Phase,
    ) -> Inferred<(usize, Vec<Instance>)> {
        let id = self.open(env, entries[0].0.0, first, phase);
        let mut instances = Vec::new();
        for (named, arguments) in entries {
            instances.push(self.state_for(id, *named, arguments, &env.facts, true)?);
        }
        self.settle(id)?;
        match phase {
            Phase::Bounds => self.narrow(id)?,
            _ => self.find_weights(id, &instances)?,
        }
        Ok((id, instances))
    }

    pub(super) fn open(
        &mut self,
        env: &Env,
        group: GroupId,
        first: SizeVar,
        phase: Phase,
    ) -> usize {
        let outside = Outside { first, closures: self.closures.len(), given: Default::default() };
        let (states, queue, places, counts) = Default::default();
        self.recursions.push(Recursion {
            group,
            env: env.clone(),
            outside,
            states,
            phase,
            queue,
            restarts: 0,
            places,
            counts,
        });
        self.recursions.len() - 1
    }

    /// Callees come later than their first caller, so the newest state goes first.
    pub(super) fn settle(&mut self, id: usize) -> Inferred<()> {
        while let Some(state) = self.recursions[id].queue.pop_last() {
            self.evaluate(id, state)?;
        }
        Ok(())
    }

    fn state_for(
        &mut self,
        id: usize,
        named: Named,
        arguments: &[Ty],
        facts: &Facts,
        entry: bool,
    ) -> Inferred<Instance> {
        let env = self.recursions[id].env.clone();
        let outside = std::mem::take(&mut self.recursions[id].outside);
        let states = if entry {
            0
        } else {
            self.recursions[id].counts.get(&named).map_or(1, |count| *count)
        };
        let found = match self.guided_key(&env, facts, named, arguments, outside.first) {
            Ok(None) => self
                .key(&env, facts, named, arguments, &outside, self.detail(&env, named, states))
                .map(|key| (key, None)),
            guided => guided.map(|guided| {
                guided.map(|(key, result)| (key, Some(result))).expect("the other arm has None")
            }),
        };
        self.recursions[id].outside = outside;
        let (Key { parameters, sizes, kept, .. }, result) = found?;
        let recursion = &mut self.recursions[id];
        recursion.outside.given.extend(kept.into_iter().filter(|_| entry));
        let key = (named, parameters);
        let state = match recursion.places.get(&key) {
            Some(state) => *state,
            None => self.add_state(id, named, key.1, sizes.len(), result)?,
        };
        Ok(Instance(state as u32, sizes))
    }

    pub(super) fn add_state(
        &mut self,
        id: usize,
        named: Named,
        parameters: Vec<Ty>,
        variables: usize,
        result: Option<Law>,
    ) -> Inferred<usize> {
        limits::spend(64)?;
        let (env, body) = (self.recursions[id].env.clone(), self.program.member(named).body);
        let top = self.top(self.simple.of_term[body as usize], &env.scope.instantiation)?;
        let top = self.total(top, env.strategy().reuse_results)?;
        let result = result.or((!env.matters(body) || self.is_function(top)).then(|| surely(top)));
        let recursion = &mut self.recursions[id];
        let (state, first) = (recursion.states.len(), recursion.outside.first);
        if env.strategy().is_core() && state > 0 {
            return Err(Failure::BeyondCore(body).into());
        }
        recursion.places.insert((named, parameters.clone()), state);
        *recursion.counts.entry(named).or_default() += 1;
        recursion.queue.insert(state);
        let (fixed, result) = (result.is_some(), result.unwrap_or(surely(self.never)));
        let signature =
            Signature { named, variables: first..first + variables as SizeVar, parameters, result };
        let (calls, callers, tests, growth) = Default::default();
        recursion.states.push(State {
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
        self.trail.push(Undo::State(id));
        Ok(state)
    }

    fn evaluate(&mut self, id: usize, at: usize) -> Inferred<()> {
        let recursion = &mut self.recursions[id];
        let (phase, recursive) = (recursion.phase, self.program.group(recursion.group).recursive);
        let Some(state) = recursion.states.get_mut(at) else { return Ok(()) };
        state.calls.clear();
        let (signature, fixed, known) =
            (state.signature.clone(), state.fixed, (state.tests.len(), state.cyclic));
        let scope = Scope {
            ceiling: signature.variables.end,
            state: Some((id, at)),
            closure: None,
            ..(*recursion.env.scope).clone()
        };
        let mut env = recursion.env.framed(scope);
        if phase == Phase::Bounds && recursive && !fixed {
            env.tail = Some(state.growth.so_far(signature.result[0].1, self.never));
        }
        let member = self.program.member(signature.named);
        for (var, ty) in member.parameters.iter().zip(&signature.parameters) {
            env.bind(*var, *ty, None, self.types)?;
        }
        let mut body = self.enter(&env, &member.parameters, member.body, Catch::Frame)?;
        let result = match phase {
            _ if fixed => signature.result.clone(),
            _ if !recursive => body.law.clone(),
            Phase::Bounds => surely(self.widen(id, at, &env, &body.law)?),
            Phase::Outcomes | Phase::Laws => {
                body = self.classified(id, &env, body)?;
                self.with_outcomes(&signature.result, &body.law, phase)?
            }
        };
        // While results still change, the body is evaluated again before it is used.
        let settled = fixed
            || !recursive
            || phase != Phase::Outcomes && result != surely(self.never)
            || body.law == result;
        if settled {
            body = self.coerce_law(body, result.clone(), &env.facts)?;
        }
        let recursion = &mut self.recursions[id];
        let state = &mut recursion.states[at];
        if result != signature.result || known != (state.tests.len(), state.cyclic) {
            recursion.queue.extend(&state.callers);
        }
        (state.body, state.signature.result) = (Some(body), result);
        self.restart_if_raised(id, at)
    }

    /// Var', and App.
    pub(super) fn recur(&mut self, env: &Env, call: Call) -> Inferred<Sketch> {
        let innermost =
            env.scope.state.filter(|(id, _)| self.recursions[*id].group == call.named.0);
        let (id, caller) = innermost.ok_or(Failure::Refused(
            Some(call.head),
            mast_verify::kernel::Premise::InnermostLetrec,
        ))?;
        let mut instance = self.state_for(id, call.named, &call.types(), &env.facts, false)?;
        if let (true, [size]) = (env.strategy().is_core(), &mut instance.1[..])
            && size.as_constant().is_some()
        {
            // The paper's walk has no absolute positions, so a constant counts as a step up.
            *size =
                size.plus_times(&Num::ONE, &Size::variable(self.recursions[id].outside.first, 0))?;
        }
        let (callee, states) = (instance.0 as usize, &mut self.recursions[id].states);
        states[callee].callers.insert(caller);
        states[caller].cyclic |= callee <= caller;
        states[caller].calls.push(CallSite { term: call.term, callee, sizes: instance.1.clone() });
        self.trail.push(Undo::Call(id, caller));
        let State { signature, tests, cyclic, .. } = &states[callee];
        let (signature, cyclic) = (signature.clone(), *cyclic || callee <= caller);
        if env.strategy().grain >= Grain::Shapes && !call.values.is_empty() {
            let tests = tests.clone();
            self.ask_for_callee(env, &call, &tests, cyclic, false)?;
        }
        self.note_recursion(env);
        let signature = self.signature_at(&signature, &instance)?;
        self.applied(env, call, Rule::Recur(instance), Vec::new(), signature)
    }

    /// Remembers a test of a closure's or a state's parameter, for its callers to make.
    pub(super) fn record_want(&mut self, env: &Env, want: &Want) {
        const MOST_TESTS: usize = 24;
        if let Some(closure) = env.scope.closure.map(|id| &mut self.closures[id])
            && matches!(self.program.term(closure.term), Term::Lambda(var, _) if *var == want.var)
            && closure.tests.len() < MOST_TESTS
            && !closure.tests.contains(&want.test)
        {
            closure.tests.push(want.test.clone());
        }
        let Some((id, at)) = env.scope.state else { return };
        let state = &mut self.recursions[id].states[at];
        let parameter = self
            .program
            .member(state.signature.named)
            .parameters
            .iter()
            .position(|var| *var == want.var);
        if let Some(parameter) = parameter
            .filter(|_| state.tests.len() < MOST_TESTS && want.test.cuts.len() <= MOST_TESTS)
        {
            let test = (parameter, want.test.clone());
            if !state.tests.contains(&test) {
                state.tests.push(test);
            }
        }
    }
}
