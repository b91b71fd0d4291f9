//! Proves defs at laws that are given: those that the source claims, or totality.

use super::Prover;
use super::env::Env;
use super::failure::{Failure, Inferred, Stop};
use super::recursion::Phase;
use super::strategy::Strategy;
use mast_cert::{Instance, Proof};
use mast_syntax::limits::{self};
use mast_syntax::term::Named;
use mast_syntax::types::{Law, Nat, Ty, Type, surely};
use mast_syntax::{Families, SizeVar};
use mast_verify::kernel::arithmetic::greatest;
use std::rc::Rc;

impl Prover<'_> {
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
}
