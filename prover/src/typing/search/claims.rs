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

/// The steps that one attempt at one def may take, and those for each term that it can reach.
const ATTEMPT_WORK: [u64; 2] = [4_000_000, 600];

impl Search<'_, '_> {
    /// The members of a group share one lemma if they can, and are tried one by one if not.
    pub fn prove_group(
        &mut self,
        types: &mut TypeTable,
        claims: &[Claim],
    ) -> Vec<Result<Proof, Rc<Failure>>> {
        const FEW: usize = 32;
        let def = self.relevances.analysis.written_def(claims[0].def.0);
        self.budget = ATTEMPT_WORK[0] + ATTEMPT_WORK[1] * u64::from(def.terms.end);
        let goals: Vec<_> = claims.iter().map(|claim| (claim.def, claim.law.clone())).collect();
        let together = (goals.len() > 1).then(|| self.prove_at(types, &goals));
        let proofs: Vec<_> = match together {
            Some(Ok(proofs)) => proofs.into_iter().map(Ok).collect(),
            Some(Err(failure)) if goals.len() > FEW && self.rules != Rules::Core => {
                vec![Err(failure); goals.len()]
            }
            _ => goals
                .chunks(1)
                .map(|goal| self.prove_at(types, goal).map(|mut proofs| proofs.swap_remove(0)))
                .collect(),
        };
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
        first_success(strategies, |strategy| {
            let proofs =
                self.attempt(types, |search, types| search.prove_with(types, goals, strategy))?;
            if strategy.from_sig {
                self.memory.proved_from_sig.insert(goals[0].0.0);
            }
            Ok(proofs)
        })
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
