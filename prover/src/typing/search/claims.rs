//! Proves defs at laws that are given: those that the source claims, or totality.

use super::attempts::Search;
use super::strategies::first_success;
use crate::typing::draft::{Env, Inferred, Scope};
use crate::typing::failure::{Failure, Fallible};
use crate::typing::states::{Goals, Setting};
use crate::typing::strategy::Strategy;
use crate::typing::types::{Floors, Subtyping, TypeTable};
use mast_cert::{Instance, Proof};
use mast_syntax::term::Named;
use mast_syntax::types::Law;
use mast_syntax::{Claim, Families};
use mast_verify::verdict::Rules;
use std::rc::Rc;

impl Search<'_, '_> {
    /// The members of a group share one lemma if they can, and are tried one by one if not.
    pub fn prove_group(
        &mut self,
        types: &mut TypeTable,
        claims: &[Claim],
    ) -> Vec<Result<Proof, Rc<Failure>>> {
        const FEW: usize = 32;
        let (analysis, group) = (self.relevances.analysis, claims[0].def.0);
        if let Some(term) = analysis.def(group).integer {
            return vec![Err(Rc::new(Failure::Integers(term))); claims.len()];
        }
        let def = analysis.written_def(group);
        self.budget.begin(def.terms.end.into());
        let goals: Vec<_> = claims.iter().map(|claim| (claim.def, claim.law.clone())).collect();
        let together = (goals.len() > 1).then(|| self.prove_at(types, &goals));
        let proofs: Vec<_> = match together.transpose() {
            Ok(Some(proofs)) => proofs.into_iter().map(Ok).collect(),
            Err(failure) if goals.len() > FEW && self.rules != Rules::Core => {
                vec![Err(failure); goals.len()]
            }
            together => goals
                .chunks(1)
                .map(|goal| match &together {
                    Err(failure) if self.budget.is_used_up() => Err(failure.clone()),
                    _ => self.prove_at(types, goal).map(|mut proofs| proofs.swap_remove(0)),
                })
                .collect(),
        };
        self.budget.end(proofs.iter().all(Result::is_ok));
        for (claim, proof) in claims.iter().zip(&proofs) {
            if let Err(failure) = proof
                && matches!(failure.root(), Failure::Limit(_))
            {
                self.memory.exhausted.insert(claim.def, failure.clone());
            }
            if claim.sig.is_none() {
                let found = proof.clone().map(|Proof(lemma, instance, _)| (lemma, instance));
                self.memory.totals.insert((claim.def, claim.stated[0].1), found);
            }
        }
        let failed = claims.iter().zip(&proofs);
        let failed = failed.filter_map(|(claim, proof)| Some((claim.def, proof.clone().err()?)));
        self.memory.record(analysis, analysis.def_number(group), failed.collect());
        proofs
    }

    /// Proves each member at its law, with one lemma for all. They are of one group.
    pub(super) fn prove_at(
        &mut self,
        types: &mut TypeTable,
        goals: &[(Named, Law)],
    ) -> Result<Vec<Proof>, Rc<Failure>> {
        let mut strategies = self.strategies(goals[0].0);
        strategies.retain(|strategy| goals.len() == 1 || !strategy.is_core());
        let mut attempt = |search: &mut Self, strategies| {
            first_success(strategies, |strategy| {
                let proofs = search
                    .attempt(types, |search, types| search.prove_with(types, goals, strategy))?;
                if strategy.from_sig {
                    search.memory.proved_from_sig.insert(goals[0].0.0);
                }
                Ok(proofs)
            })
        };
        attempt(self, strategies)
            .or_else(|failure| self.with_finer_draws(goals[0].0, failure, attempt))
    }

    fn prove_with(
        &mut self,
        types: &mut TypeTable,
        goals: &[(Named, Law)],
        strategy: Strategy,
    ) -> Inferred<Vec<Proof>> {
        let (program, group) = (self.relevances.analysis.program, goals[0].0.0);
        let Goals { entries, results, instantiation, precise, ceiling } =
            Goals::new(program, types, goals, strategy)?;
        let setting = Setting::new(self.relevances, group, instantiation, strategy, precise)?;
        let env = Env::new(Scope::new(setting, ceiling));
        let (lemma, instances) =
            self.new_lemma(types, |deriver| match program.group(group).recursive {
                true => deriver.solve(&env, &entries, ceiling),
                false => deriver.solve_directly(&env, entries, results, ceiling),
            })?;
        let proofs = goals
            .iter()
            .zip(instances)
            .map(|((_, law), instance)| self.conclude(types, lemma, instance, law));
        Ok(proofs.collect::<Fallible<_>>()?)
    }

    /// Finds why a state of a lemma has a subtype of `law`.
    fn conclude(
        &self,
        types: &mut TypeTable,
        lemma: u32,
        instance: Instance,
        law: &Law,
    ) -> Fallible<Proof> {
        let signature = self.library.signature(lemma, instance.0);
        let (parameters, result) = types.signature_at(signature, &instance)?;
        let (derived, mut choices) = (types.curried(&parameters, result.clone()), Vec::new());
        if self.rules == Rules::Core && types.law_families(&derived) != Families::NONE {
            let program = self.relevances.analysis.program;
            return Err(Failure::BeyondCore(program.member(signature.named).body));
        }
        if types.law_below(&derived, law, &Floors::default(), &mut choices)? {
            return Ok(Proof(lemma, instance, choices));
        }
        let wanted = types.uncurry(law, parameters.len()).map_or(law.clone(), |(_, result)| result);
        Err(Failure::Mismatch { term: None, found: result, wanted })
    }
}
