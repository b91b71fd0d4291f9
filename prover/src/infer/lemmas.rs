//! Closed derivations: each is tried under several strategies, checked by the kernel at once, given
//! its witnesses, and remembered.

use super::Prover;
use super::calls::{Call, ParameterTest};
use super::emit::{Emission, Numbering};
use super::env::Env;
use super::failure::{Endless, Failure, Inferred, Stop};
use super::keys::Outside;
use super::recursion::Phase;
use super::strategy::{Grain, Strategy};
use crate::witness;
use mast_cert::{Instance, Proof, Rule};
use mast_syntax::limits::{self, Limit};
use mast_syntax::term::Named;
use mast_syntax::types::{Law, Nat, Ty, Type, surely};
use mast_syntax::{Families, SizeVar};
use mast_verify::kernel::arithmetic::greatest;
use mast_verify::kernel::{Kernel, Tables};
use std::rc::Rc;

/// For each state of a lemma, the tests it makes of its parameters, and whether it is on a cycle.
pub type Tests = Vec<(Vec<ParameterTest>, bool)>;

/// A lemma and one of its states, or why there is none.
pub type Found<T> = Result<(u32, T), Rc<Failure>>;

#[derive(PartialEq, Eq, Hash)]
pub struct Request {
    named: Named,
    top: Ty,
    parameters: Vec<Ty>,
    first: SizeVar,
    strategy: Strategy,
    result_matters: bool,
}

/// The failure that tells an author more. A finer strategy sees more, but rambles.
fn more_telling(known: Option<Rc<Failure>>, new: Rc<Failure>, strategy: Strategy) -> Rc<Failure> {
    let rank = |failure: &Failure| match failure.root() {
        Failure::BeyondCore(_) => 0,
        Failure::Refused(None, _) => 1,
        Failure::Limit(_) => 2,
        Failure::Refused(..) | Failure::Mismatch { term: Some(_), .. } => 3,
        _ => 4,
    };
    let sharper = match new.root() {
        Failure::Mismatch { term: None, found, .. } => {
            found.len() > 1 || strategy.grain < Grain::Values
        }
        _ => strategy.grain == Grain::Sizes && strategy.reuse && !strategy.guided,
    };
    known
        .filter(|known| rank(known) > rank(&new) || (rank(known) == rank(&new) && !sharper))
        .unwrap_or(new)
}

impl Prover<'_> {
    fn strategies(&self, named: Named) -> Vec<Strategy> {
        let def = self.survey.def(named.0);
        Strategy::all(self.core_only, def, def.has_sig && self.program.group(named.0).recursive)
    }

    /// Runs one attempt on its own budget, and leaves nothing of it behind but lemmas.
    fn attempt<T>(
        &mut self,
        mut job: impl FnMut(&mut Self) -> Inferred<T>,
    ) -> Result<T, Rc<Failure>> {
        let marks = (self.trail.len(), self.closures.len(), self.recursions.len());
        limits::with_work(self.attempt_work, || {
            loop {
                let outcome = limits::descend().map_err(Stop::from).and_then(|_level| job(self));
                self.trail.truncate(marks.0);
                self.closures.truncate(marks.1);
                self.recursions.truncate(marks.2);
                match outcome {
                    Ok(found) => return Ok(found),
                    Err(Stop::Failed(failure)) => return Err(failure),
                    Err(Stop::Retry) => {}
                    Err(Stop::Split(_)) => unreachable!("a state serves every want"),
                }
            }
        })
    }

    /// The first strategy that works, or the most telling failure.
    fn first_success<T>(
        &mut self,
        strategies: Vec<Strategy>,
        mut job: impl FnMut(&mut Self, Strategy) -> Result<T, Rc<Failure>>,
    ) -> Result<T, Rc<Failure>> {
        let mut best = None;
        for strategy in strategies {
            match job(self, strategy) {
                Ok(found) => return Ok(found),
                Err(failure) => best = Some(more_telling(best, failure, strategy)),
            }
            if limits::spend(0).is_err() {
                return Err(Rc::new(Failure::Limit(Limit::Work)));
            }
        }
        Err(best.unwrap_or_else(|| Rc::new(Failure::Limit(Limit::Work))))
    }

    /// Proves each member at its law, with one lemma for all. They are of one group.
    pub(super) fn prove_at(&mut self, goals: &[(Named, Law)]) -> Result<Vec<Proof>, Rc<Failure>> {
        let mut strategies = self.strategies(goals[0].0);
        strategies.retain(|strategy| goals.len() == 1 || !strategy.is_core());
        self.first_success(strategies, |prover, strategy| {
            let proofs = prover.attempt(|prover| prover.prove_with(goals, strategy))?;
            if strategy.guided {
                prover.guided.insert(goals[0].0.0);
            }
            Ok(proofs)
        })
    }

    fn prove_with(&mut self, goals: &[(Named, Law)], strategy: Strategy) -> Inferred<Vec<Proof>> {
        let (mut instantiation, mut entries, mut precise, mut first) =
            (rustc_hash::FxHashMap::default(), Vec::new(), false, 0);
        let mut results = Vec::new();
        for (named, law) in goals {
            let top = self.erase_law(law)?;
            instantiation.extend(self.instantiation(*named, top)?.take());
            let arity = self.program.member(*named).parameters.len();
            let mismatch =
                || Failure::Mismatch { term: None, found: surely(top), wanted: law.clone() };
            let (parameters, result) = self.uncurry(law, arity).ok_or_else(mismatch)?;
            let erased = self.erase_law(&result)?;
            precise |= result.len() > 1 || self.total(result[0].1, false)? != erased;
            first = law
                .iter()
                .map(|(_, ty)| self.types.ceiling(*ty) as SizeVar)
                .fold(first, SizeVar::max);
            entries.push((
                *named,
                parameters
                    .into_iter()
                    .map(|ty| self.as_parameter(ty, strategy))
                    .collect::<Inferred<_>>()?,
            ));
            let outcomes = result.into_iter().map(|(p, ty)| Ok((p, self.as_result(ty, strategy)?)));
            results.push(outcomes.collect::<Inferred<_>>()?);
        }
        let group = goals[0].0.0;
        let mut scope = self.scope_of(group, Rc::new(instantiation.into()), strategy, precise)?;
        scope.ceiling = first;
        let env = Env::new(scope);
        let (id, instances) = if self.program.group(group).recursive {
            self.solve(&env, &entries, first)?
        } else {
            self.solve_directly(&env, entries, results, first)?
        };
        let (lemma, instances) = self.finish(id, &instances, strategy)?;
        goals
            .iter()
            .zip(instances)
            .map(|((_, law), instance)| self.conclude(lemma, instance, law))
            .collect()
    }

    /// A claim's parameter, as the strategy can use it.
    fn as_parameter(&mut self, ty: Ty, strategy: Strategy) -> Inferred<Ty> {
        let _level = limits::descend()?;
        let changed = match &*self.types.get(ty) {
            Type::Nat(nat) if !strategy.is_core() => {
                Type::Nat(Nat(nat.0.clone(), nat.1.clone(), greatest(nat)?))
            }
            Type::Reusable(_) if !strategy.reuse => return self.for_one_use(ty),
            shape @ Type::Shape(..) => shape.map(|field| self.as_parameter(field, strategy))?,
            _ => return Ok(ty),
        };
        Ok(self.types.add(changed))
    }

    /// The same for the parameters of a function that is returned.
    fn as_result(&mut self, ty: Ty, strategy: Strategy) -> Inferred<Ty> {
        let _level = limits::descend()?;
        match &*self.types.get(ty) {
            Type::Arrow(from, law) if !strategy.reuse => {
                let from = self.for_one_use(*from)?;
                let law = law.iter().map(|(p, ty)| Ok((p.clone(), self.as_result(*ty, strategy)?)));
                let law = law.collect::<Inferred<_>>()?;
                Ok(self.types.add(Type::Arrow(from, law)))
            }
            _ => Ok(ty),
        }
    }

    /// A caller's function without the marks on it and on what it returns.
    fn for_one_use(&mut self, ty: Ty) -> Inferred<Ty> {
        let _level = limits::descend()?;
        match &*self.types.get(ty) {
            Type::Reusable(members) => self.for_one_use(members[0]),
            Type::Arrow(from, law) => {
                let law = law
                    .iter()
                    .map(|(p, ty)| Ok((p.clone(), self.for_one_use(*ty)?)))
                    .collect::<Inferred<_>>()?;
                Ok(self.types.add(Type::Arrow(*from, law)))
            }
            _ => Ok(ty),
        }
    }

    /// Without recursion, each goal is a state as it stands.
    fn solve_directly(
        &mut self,
        env: &Env,
        entries: Vec<(Named, Vec<Ty>)>,
        results: Vec<Law>,
        first: SizeVar,
    ) -> Inferred<(usize, Vec<Instance>)> {
        let id = self.open(env, entries[0].0.0, first, Phase::Bounds);
        let mut instances = Vec::new();
        for ((named, parameters), result) in entries.into_iter().zip(results) {
            instances.push(Instance(
                self.add_state(id, named, parameters, 0, Some(result))? as u32,
                Vec::new(),
            ));
        }
        let members = &self.program.group(self.recursions[id].group).members;
        self.settle(id).map_err(|stop| match &stop {
            Stop::Failed(failure) => match &**failure {
                Failure::Mismatch { term: Some(term), found, wanted }
                    if members.iter().any(|member| member.body == *term) =>
                {
                    Failure::Mismatch { term: None, found: found.clone(), wanted: wanted.clone() }
                        .into()
                }
                _ => stop,
            },
            _ => stop,
        })?;
        Ok((id, instances))
    }

    fn conclude(&mut self, lemma: u32, instance: Instance, law: &Law) -> Inferred<Proof> {
        let states = self.checked[lemma as usize].states.clone();
        let (parameters, result) = self.signature_at(&states[instance.0 as usize], &instance)?;
        let (derived, mut choices) = (self.types.curried(&parameters, result.clone()), Vec::new());
        if self.core_only && (self.types.law_families(&derived) != Families::NONE) {
            return Err(Failure::BeyondCore(self.program.member(states[0].named).body).into());
        }
        if self.law_below(&derived, law, &Default::default(), &mut choices)? {
            return Ok(Proof(lemma, instance, choices));
        }
        let wanted = self.uncurry(law, parameters.len()).map_or(law.clone(), |(_, result)| result);
        Err(Failure::Mismatch { term: None, found: result, wanted }.into())
    }

    /// The lemma that a def is total at a simple type.
    pub(super) fn total_lemma(&mut self, named: Named, top: Ty) -> Inferred<Found<Instance>> {
        if let Some(known) = self.totals.get(&(named, top)) {
            return Ok(known.clone());
        }
        let arity = self.program.member(named).parameters.len();
        let (parameters, result) = self.uncurry(&surely(top), arity).unwrap_or_default();
        let parameters =
            parameters.into_iter().map(|ty| self.total(ty, true)).collect::<Result<Vec<_>, _>>()?;
        let law = self.types.curried(&parameters, result);
        let found = self
            .prove_at(&[(named, law)])
            .map(|mut proofs| proofs.swap_remove(0))
            .map(|Proof(lemma, instance, _)| (lemma, instance));
        limits::spend(0)?;
        self.totals.insert((named, top), found.clone());
        Ok(found)
    }

    /// A lemma for these arguments, under the caller's strategy if that works.
    pub(super) fn specialised(
        &mut self,
        env: &Env,
        call: &Call,
        top: Ty,
    ) -> Inferred<(u32, Instance)> {
        let (named, own) = (call.named, env.strategy());
        let guided = self.guided.contains(&named.0);
        let mut strategies = self.strategies(named);
        strategies
            .retain(|strategy| strategy.is_core() == own.is_core() && (guided || !strategy.guided));
        strategies.sort_by_key(|strategy| {
            (strategy.guided != guided, strategy.grain != own.grain, strategy.reuse != own.reuse)
        });
        let (instantiation, arguments, matters) =
            (self.instantiation(named, top)?, call.types(), env.matters(call.term));
        let found = self.first_success(strategies, |prover, strategy| {
            let prepared = prover
                .scope_of(named.0, instantiation.clone(), strategy, matters)
                .map_err(Stop::from)
                .and_then(|scope| {
                    let mut inner = Env::new(scope);
                    inner.facts = env.facts.clone();
                    prover
                        .request(&inner, named, top, &arguments, env.scope.ceiling)
                        .map(|request| (inner, request))
                });
            let (inner, (request, sizes)) = prepared.map_err(|stop| match stop {
                Stop::Failed(failure) => failure,
                _ => Rc::new(Failure::BeyondCore(call.term)),
            })?;
            let (lemma, state) =
                prover.remembered(Request { result_matters: matters, ..request }, &inner)?;
            Ok((lemma, Instance(state, sizes)))
        });
        found.map_err(Stop::Failed)
    }

    /// The parameters that a lemma for these arguments has, and the sizes to cite it at.
    fn request(
        &mut self,
        env: &Env,
        named: Named,
        top: Ty,
        arguments: &[Ty],
        ceiling: SizeVar,
    ) -> Inferred<(Request, Vec<mast_syntax::Size>)> {
        let (mut outside, detail) = (Outside::default(), self.detail(env, named, 0));
        let key = match self.guided_key(env, &env.facts, named, arguments, 0)? {
            Some((key, _)) => key,
            None => match self.key(env, &env.facts, named, arguments, &outside, detail)? {
                // The lemma must then share the caller's size variables.
                key if key.lossy => {
                    outside.first = ceiling;
                    self.key(env, &env.facts, named, arguments, &outside, detail)?
                }
                key => key,
            },
        };
        let request = Request {
            named,
            top,
            parameters: key.parameters,
            first: outside.first,
            strategy: env.strategy(),
            result_matters: true,
        };
        Ok((request, key.sizes))
    }

    fn remembered(&mut self, request: Request, env: &Env) -> Found<u32> {
        if let Some(known) = self.requests.get(&request) {
            return known.clone();
        }
        let env = Env::new((*env.scope).clone());
        let found = self.attempt(|prover| {
            // A key is its own key, so the state that this enters has just these parameters.
            let (id, instances) = prover.solve(
                &env,
                &[(request.named, request.parameters.clone())],
                request.first,
            )?;
            prover
                .finish(id, &instances, request.strategy)
                .map(|(lemma, instances)| (lemma, instances[0].0))
        });
        if limits::spend(0).is_ok() {
            self.requests.insert(request, found.clone());
        }
        found
    }

    /// Writes a solved recursion out as a lemma, and renumbers the instances that enter it.
    fn finish(
        &mut self,
        id: usize,
        entries: &[Instance],
        strategy: Strategy,
    ) -> Inferred<(u32, Vec<Instance>)> {
        let mut numbering = Numbering::default();
        let entries = entries.iter().map(|entry| numbering.of(entry)).collect();
        let mark = self.steps.len();
        match self.certify(id, &mut numbering, strategy) {
            Ok(()) => Ok((self.lemmas.len() as u32 - 1, entries)),
            Err(stop) => {
                self.steps.truncate(mark);
                Err(stop)
            }
        }
    }

    fn certify(
        &mut self,
        id: usize,
        numbering: &mut Numbering,
        strategy: Strategy,
    ) -> Inferred<()> {
        let mut emission = Emission::default();
        let (mut recursion, calls) = self.emit_recursion(id, numbering, &mut emission)?;
        emission.calls.insert(None, calls);
        self.identity.extend((self.identity.len()..self.types.all().len()).map(|n| Ty(n as u32)));
        let tables = Tables {
            program: self.program,
            steps: &self.steps,
            types: &self.identity,
            lemmas: &self.checked,
        };
        let (mut lemma, obligations) = Kernel::new(tables, self.types, &mut self.context)
            .derive(&recursion)
            .map_err(|failure| {
                Failure::of_kernel(
                    failure.fault,
                    failure.step.map(|step| self.steps[step as usize].0),
                )
            })?;
        for obligation in obligations.into_iter().rev() {
            let found = match witness::find(&obligation, strategy.is_core())? {
                Ok(found) => found,
                Err(uncut) => {
                    let calls = emission.calls.remove(&obligation.step).unwrap_or_default();
                    return Err(
                        Failure::Endless(Box::new(Endless { obligation, uncut, calls })).into()
                    );
                }
            };
            lemma.families.add(found.families);
            match obligation.step.map(|step| &mut self.steps[step as usize].1) {
                Some(Rule::Letrec(inner, _)) => inner.3 = found.witness,
                _ => recursion.3 = found.witness,
            }
        }
        if self.core_only && lemma.families != Families::NONE {
            return Err(Failure::BeyondCore(self.program.member(lemma.states[0].named).body).into());
        }
        let states = &mut self.recursions[id].states;
        let tests = numbering
            .order
            .iter()
            .map(|at| (std::mem::take(&mut states[*at].tests), states[*at].cyclic))
            .collect();
        self.checked.push(lemma);
        self.lemmas.push(recursion);
        self.tests.push(tests);
        Ok(())
    }
}
