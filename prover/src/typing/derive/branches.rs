//! One law for several branches.

use super::deriver::Deriver;
use crate::typing::draft::{Env, Inferred, Sketch};
use crate::typing::types::{Floors, Subtyping};
use mast_syntax::Num;
use mast_syntax::term::TermId;
use mast_syntax::types::{Law, Ty, surely};
use mast_verify::kernel;
use rustc_hash::FxHashMap;

/// Branches, each with the floors that hold inside it.
pub(super) type Branches = Vec<(Sketch, Floors)>;

impl Deriver<'_, '_> {
    /// The law of a coin between branches.
    pub(super) fn mixed<'w>(
        &mut self,
        env: &Env,
        term: TermId,
        weights: impl Iterator<Item = &'w Num>,
        branches: Branches,
    ) -> Inferred<(Law, Vec<Sketch>)> {
        if env.tail.is_some() || (branches.len() > 1 && !env.matters(term)) {
            return self.collapsed(env, branches);
        }
        let weights: Vec<Num> = weights.cloned().collect();
        let mix = |branches: &Branches| {
            kernel::mix(weights.iter().zip(branches.iter().map(|(sketch, _)| &sketch.law)))
        };
        let law = mix(&branches)?;
        let branches = match self.hints.outcomes(term, env.strategy()) {
            Some(types) if types.len() == law.len() => {
                let finals = law.iter().map(|(_, ty)| *ty).zip(types).collect();
                self.at_final_types(branches, &finals)?
            }
            Some(_) => return self.collapsed(env, branches),
            None => return Ok((law, branches.into_iter().map(|(sketch, _)| sketch).collect())),
        };
        Ok((mix(&branches)?, branches.into_iter().map(|(sketch, _)| sketch).collect()))
    }

    fn at_final_types(
        &mut self,
        branches: Branches,
        finals: &FxHashMap<Ty, Ty>,
    ) -> Inferred<Branches> {
        let coerced = |(sketch, floors): (Sketch, Floors)| {
            let law = sketch.law.iter().map(|(p, ty)| (p.clone(), finals[ty])).collect();
            Ok((self.coerce_law(sketch, law, &floors)?, floors))
        };
        branches.into_iter().map(coerced).collect()
    }

    /// One law for branches that an adversary picks from.
    pub(super) fn any(
        &mut self,
        env: &Env,
        term: TermId,
        mut branches: Branches,
    ) -> Inferred<(Law, Vec<Sketch>)> {
        if env.tail.is_some() || branches.is_empty() || (branches.len() > 1 && !env.matters(term)) {
            return self.collapsed(env, branches);
        }
        if let Some(n) = self.provisional_pick(env, &branches) {
            branches = vec![branches.swap_remove(n)];
        }
        let Some(law) = self.common_law(env, &branches)? else {
            return self.collapsed(env, branches);
        };
        let premises = branches
            .into_iter()
            .map(|(sketch, floors)| self.coerce_law(sketch, law.clone(), &floors));
        Ok((law.clone(), premises.collect::<Inferred<_>>()?))
    }

    /// A law with several outcomes that all branches have: one's own, or the join of like weights.
    fn common_law(&mut self, env: &Env, branches: &Branches) -> Inferred<Option<Law>> {
        let shortest = branches.iter().map(|(sketch, _)| &sketch.law).min_by_key(|law| law.len());
        let Some(law) = shortest.filter(|law| law.len() > 1 || branches.len() == 1) else {
            return Ok(None);
        };
        let mut all = true;
        for (sketch, floors) in branches {
            all = all && (sketch.law == *law || self.law_map(&sketch.law, law, floors)?.is_some());
        }
        let weights = |law: &Law| law.iter().map(|(p, _)| p.clone()).collect::<Vec<_>>();
        if all || branches.iter().any(|(sketch, _)| weights(&sketch.law) != weights(law)) {
            return Ok(all.then(|| law.clone()));
        }
        let mut joined = Law::new();
        for (n, (p, _)) in law.iter().enumerate() {
            let column: Vec<_> =
                branches.iter().map(|(sketch, floors)| (sketch.law[n].1, floors)).collect();
            joined.push((p.clone(), self.types.join(&column, env.strategy())?));
        }
        Ok(Some(joined))
    }

    /// All branches at one type, which in the tail of a state covers its result so far.
    fn collapsed(&mut self, env: &Env, branches: Branches) -> Inferred<(Law, Vec<Sketch>)> {
        let outcomes = branches
            .iter()
            .flat_map(|(sketch, floors)| sketch.law.iter().map(move |(_, ty)| (*ty, floors)));
        let mut all: Vec<_> = outcomes.filter(|(ty, _)| *ty != self.types.never).collect();
        all.extend(env.tail.filter(|_| !all.is_empty()).map(|ty| (ty, &env.floors)));
        let law = surely(self.types.join(&all, env.strategy())?);
        let premises = branches
            .into_iter()
            .map(|(sketch, floors)| self.coerce_law(sketch, law.clone(), &floors));
        Ok((law.clone(), premises.collect::<Inferred<_>>()?))
    }
}
