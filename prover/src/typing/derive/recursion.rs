//! Solves a group: finds its states, and evaluates their bodies until no result changes.

use super::calls::Call;
use super::deriver::Deriver;
use super::split::SplitPoint;
use crate::typing::draft::{Env, Inferred, Phase, Rule, Scope, Sketch, Solved, State, Unwind};
use crate::typing::failure::{CallSite, Failure};
use crate::typing::states::{Generaliser, Growing, Parameters};
use crate::typing::strategy::Grain;
use crate::typing::types::Floors;
use mast_cert::Instance;
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::Named;
use mast_syntax::types::{Law, Ty, surely};
use mast_syntax::{Num, Size, SizeVar};
use mast_verify::kernel::{Premise, Signature};

impl Deriver<'_, '_> {
    /// Solves the group that these calls enter. Its size variables start at `first`.
    pub fn solve(
        &mut self,
        env: &Env,
        entries: &[(Named, Vec<Ty>)],
        first: SizeVar,
    ) -> Inferred<Solved> {
        let (named, strategy) = (entries[0].0, env.strategy());
        let members = &self.program.group(named.0).members;
        let wanted = members.iter().any(|member| env.matters(member.body));
        let random = self.analysis.def(named.0).random && self.program.group(named.0).recursive;
        if strategy.grain >= Grain::Shapes && !strategy.from_sig && wanted && random {
            let mark = self.draft.mark();
            match limits::with_work(self.budget / 2, || {
                self.solve_from(env, entries, first, Phase::Outcomes)
            }) {
                Err(Unwind::Failed(failure))
                    if !matches!(failure.root(), Failure::PartFiner(..)) =>
                {
                    self.draft.roll_back(mark)
                }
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
    ) -> Inferred<Solved> {
        let id = self.draft.open(self.types, env, entries[0].0.0, first, phase);
        let mut instances = Vec::new();
        for (named, arguments) in entries {
            instances.push(self.state_for(id, *named, arguments, &env.floors, true)?);
        }
        self.settle(id)?;
        match phase {
            Phase::Bounds => self.narrow(id)?,
            _ => self.find_weights(id, &instances)?,
        }
        Ok(Solved { id, entries: instances })
    }

    /// Without recursion, each goal is a state as it stands.
    pub fn solve_directly(
        &mut self,
        env: &Env,
        entries: Vec<(Named, Vec<Ty>)>,
        results: Vec<Law>,
        first: SizeVar,
    ) -> Inferred<Solved> {
        let id = self.draft.open(self.types, env, entries[0].0.0, first, Phase::Bounds);
        let mut instances = Vec::new();
        for ((named, parameters), result) in entries.into_iter().zip(results) {
            instances.push(Instance(
                self.add_state(id, named, parameters, 0, Some(result))? as u32,
                Vec::new(),
            ));
        }
        let members = &self.program.group(self.draft.recursions[id].group).members;
        self.settle(id).map_err(|unwind| match &unwind {
            Unwind::Failed(failure) => match &**failure {
                Failure::Mismatch { term: Some(term), found, wanted }
                    if members.iter().any(|member| member.body == *term) =>
                {
                    Failure::Mismatch { term: None, found: found.clone(), wanted: wanted.clone() }
                        .into()
                }
                _ => unwind,
            },
            _ => unwind,
        })?;
        Ok(Solved { id, entries: instances })
    }

    /// Callees come later than their first caller, so the newest state goes first.
    pub(super) fn settle(&mut self, id: usize) -> Inferred<()> {
        while let Some(state) = self.draft.recursions[id].queue.pop_last() {
            self.evaluate(id, state)?;
        }
        Ok(())
    }

    /// The state that a call goes to, which is added if it is new. An `entry` comes from outside.
    fn state_for(
        &mut self,
        id: usize,
        named: Named,
        arguments: &[Ty],
        floors: &Floors,
        entry: bool,
    ) -> Inferred<Instance> {
        let recursion = &mut self.draft.recursions[id];
        let states = if entry { 0 } else { recursion.count(named).unwrap_or(1) };
        let (setting, outside) = (&recursion.env.scope.setting, &recursion.outside);
        let mut generaliser =
            Generaliser { analysis: self.analysis, types: self.types, setting, floors };
        let (found, result) =
            match generaliser.parameters_from_sig(named, arguments, outside.first)? {
                Some((found, result)) => (found, Some(result)),
                None => (generaliser.parameters(named, arguments, outside, states)?, None),
            };
        let Parameters { types, sizes, kept, .. } = found;
        recursion.outside.given.extend(kept.into_iter().filter(|_| entry));
        let wanted = (named, types);
        let state = match recursion.find(&wanted) {
            Some(state) => state,
            None => self.add_state(id, named, wanted.1, sizes.len(), result)?,
        };
        Ok(Instance(state as u32, sizes))
    }

    fn add_state(
        &mut self,
        id: usize,
        named: Named,
        parameters: Vec<Ty>,
        variables: usize,
        result: Option<Law>,
    ) -> Inferred<usize> {
        limits::spend(64)?;
        let (env, body) = (self.draft.recursions[id].env.clone(), self.program.member(named).body);
        let top = self.types.all_values(
            self.analysis.simple.of_term[body as usize],
            &env.scope.setting.instantiation,
        )?;
        let top = self.types.with_reuse(top, env.strategy().reuse_results)?;
        let result =
            result.or((!env.matters(body) || self.types.is_function(top)).then(|| surely(top)));
        let recursion = &self.draft.recursions[id];
        if env.strategy().is_core() && !recursion.states.is_empty() {
            return Err(Failure::BeyondCore(body).into());
        }
        let (fixed, result) = (result.is_some(), result.unwrap_or(surely(self.types.never)));
        let variables = recursion.outside.first..recursion.outside.first + variables as SizeVar;
        Ok(self.draft.add_state(id, Signature { named, variables, parameters, result }, top, fixed))
    }

    fn evaluate(&mut self, id: usize, at: usize) -> Inferred<()> {
        let recursion = &mut self.draft.recursions[id];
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
            env.tail = Some(state.growth.so_far(signature.result[0].1, self.types.never));
        }
        let member = self.program.member(signature.named);
        for (var, ty) in member.parameters.iter().zip(&signature.parameters) {
            env.bind(*var, *ty, None, self.types)?;
        }
        let mut body = self.enter(&env, &member.parameters, member.body, SplitPoint::Frame)?;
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
            || phase != Phase::Outcomes && result != surely(self.types.never)
            || body.law == result;
        if settled {
            body = self.coerce_law(body, result.clone(), &env.floors)?;
        }
        let recursion = &mut self.draft.recursions[id];
        let state = &mut recursion.states[at];
        if result != signature.result || known != (state.tests.len(), state.cyclic) {
            recursion.queue.extend(&state.callers);
        }
        (state.body, state.signature.result) = (Some(body), result);
        if state.growth.take_raise() {
            self.restart(id)?;
        }
        Ok(())
    }

    /// The next result of a state whose body has this law.
    fn widen(&mut self, id: usize, at: usize, env: &Env, law: &Law) -> Limited<Ty> {
        let recursion = &mut self.draft.recursions[id];
        let State { signature, top, calls, growth, .. } = &mut recursion.states[at];
        let state = Growing { signature, top: *top, calls, growth, restarts: recursion.restarts };
        let (setting, floors) = (&env.scope.setting, &env.floors);
        Generaliser { analysis: self.analysis, types: self.types, setting, floors }
            .widen(state, law, env.tail)
    }

    /// Finds the constants again, now that the coefficients are known.
    fn narrow(&mut self, id: usize) -> Inferred<()> {
        let loose = |state: &State| {
            state.growth.is_loose() && self.types.ceiling(state.signature.result[0].1) > 0
        };
        if self.draft.recursions[id].states.iter().any(loose) {
            self.restart(id)?;
            self.settle(id)?;
        }
        Ok(())
    }

    /// Has every result be found again, from a guess.
    fn restart(&mut self, id: usize) -> Limited<()> {
        let (never, recursion) = (self.types.never, &mut self.draft.recursions[id]);
        recursion.restarts += 1;
        recursion.queue.extend(0..recursion.states.len());
        let (setting, floors) = (&recursion.env.scope.setting, &recursion.env.floors);
        let mut generaliser =
            Generaliser { analysis: self.analysis, types: self.types, setting, floors };
        for state in recursion.states.iter_mut().filter(|state| !state.fixed) {
            generaliser.restart(&mut state.growth, state.signature.result[0].1)?;
            state.signature.result = surely(never);
        }
        Ok(())
    }

    /// Var', and App.
    pub(super) fn recur(&mut self, env: &Env, call: Call) -> Inferred<Sketch> {
        let innermost =
            env.scope.state.filter(|(id, _)| self.draft.recursions[*id].group == call.named.0);
        let (id, caller) =
            innermost.ok_or(Failure::Refused(Some(call.head), Premise::InnermostLetrec))?;
        let mut instance = self.state_for(id, call.named, &call.types(), &env.floors, false)?;
        if let (true, [size]) = (env.strategy().is_core(), &mut instance.1[..])
            && size.as_constant().is_some()
        {
            // The paper's walk has no absolute positions, so a constant counts as a step up.
            *size = size.plus_times(
                &Num::ONE,
                &Size::variable(self.draft.recursions[id].outside.first, 0),
            )?;
        }
        let callee = instance.0 as usize;
        self.draft.add_call(
            id,
            caller,
            CallSite { term: call.term, callee, sizes: instance.1.clone() },
        );
        let State { signature, tests, cyclic, .. } = &self.draft.recursions[id].states[callee];
        let (signature, cyclic) = (signature.clone(), *cyclic || callee <= caller);
        if env.strategy().grain >= Grain::Shapes && !call.values.is_empty() {
            let tests = tests.clone();
            self.ask_for_callee(env, &call, &tests, cyclic, false)?;
        }
        self.draft.closures.note_recursion(env);
        let signature = self.types.signature_at(&signature, &instance)?;
        self.applied(env, call, Rule::Recur(instance), Vec::new(), signature)
    }
}
