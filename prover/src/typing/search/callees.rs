//! The lemmas that a call may cite. Each is proved when first asked for, and remembered.

use super::attempts::Search;
use super::memory::{Found, Specialisation};
use super::strategies::first_success;
use crate::typing::derive::{Callees, Citation, LemmaRequest};
use crate::typing::draft::{Env, ParameterTest, Scope};
use crate::typing::failure::{Failure, Fallible};
use crate::typing::states::{Generaliser, Outside, Parameters, Setting};
use crate::typing::types::TypeTable;
use mast_cert::{Instance, Proof};
use mast_syntax::SizeVar;
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::Named;
use mast_syntax::types::{Ty, surely};
use std::rc::Rc;

impl Callees for Search<'_, '_> {
    fn totality(
        &mut self,
        types: &mut TypeTable,
        named: Named,
        top: Ty,
    ) -> Limited<Option<Citation>> {
        let found = match self.memory.totals.get(&(named, top)) {
            Some(known) => known.clone(),
            None => self.prove_total(types, named, top)?,
        };
        Ok(found.ok().map(|(lemma, instance)| self.citation(lemma, instance)))
    }

    /// The caller's own strategy is tried first.
    fn specialised(
        &mut self,
        types: &mut TypeTable,
        request: &LemmaRequest,
    ) -> Result<Citation, Rc<Failure>> {
        let LemmaRequest { named, top, result_matters, strategy: own, .. } = *request;
        if let Some(failure) = self.memory.exhausted.get(&named) {
            return Err(failure.clone());
        }
        let from_sig = self.memory.proved_from_sig.contains(&named.0);
        let mut strategies = self.strategies(named);
        strategies.retain(|it| it.is_core() == own.is_core() && (from_sig || !it.from_sig));
        strategies.iter_mut().for_each(|it| it.partition = own.partition);
        strategies.sort_by_key(|it| {
            (it.from_sig != from_sig, it.grain != own.grain, it.reuse != own.reuse)
        });
        let instantiation = types.instantiation(named, top).map_err(Failure::from)?;
        first_success(strategies, |strategy| {
            let setting = Setting::new(
                self.relevances,
                named.0,
                instantiation.clone(),
                strategy,
                result_matters,
            )
            .map_err(Failure::from)?;
            let (Parameters { types: parameters, sizes, .. }, first) =
                self.parameters(types, request, &setting)?;
            let wanted = Specialisation { named, top, parameters, first, strategy, result_matters };
            let (lemma, state) = self.specialise(types, wanted, setting)?;
            Ok(self.citation(lemma, Instance(state, sizes)))
        })
    }

    fn given_up(&self, named: Named) -> Option<Rc<Failure>> {
        self.memory.given_up(named)
    }

    fn tests(&self, citation: &Citation) -> (Vec<ParameterTest>, bool) {
        self.library.tests(citation.lemma, citation.instance.0).clone()
    }
}

impl Search<'_, '_> {
    fn citation(&self, lemma: u32, instance: Instance) -> Citation {
        Citation { lemma, signature: self.library.signature(lemma, instance.0).clone(), instance }
    }

    fn prove_total(
        &mut self,
        types: &mut TypeTable,
        named: Named,
        top: Ty,
    ) -> Limited<Found<Instance>> {
        let arity = self.relevances.analysis.program.member(named).parameters.len();
        let (parameters, result) = types.uncurry(&surely(top), arity).unwrap_or_default();
        let parameters = parameters
            .into_iter()
            .map(|ty| types.with_reuse(ty, true))
            .collect::<Limited<Vec<_>>>()?;
        let law = types.curried(&parameters, result);
        let found = self.prove_at(types, &[(named, law)]).map(|mut proofs| proofs.swap_remove(0));
        let found = found.map(|Proof(lemma, instance, _)| (lemma, instance));
        limits::spend(0)?;
        self.memory.totals.insert((named, top), found.clone());
        Ok(found)
    }

    /// The parameters of a lemma for these arguments, and its first size variable.
    fn parameters(
        &self,
        types: &mut TypeTable,
        request: &LemmaRequest,
        setting: &Setting,
    ) -> Fallible<(Parameters, SizeVar)> {
        let LemmaRequest { named, arguments, floors, ceiling, .. } = *request;
        let mut generaliser =
            Generaliser { analysis: self.relevances.analysis, types, setting, floors };
        if let Some((parameters, _)) = generaliser.parameters_from_sig(named, arguments, 0)? {
            return Ok((parameters, 0));
        }
        let parameters = generaliser.parameters(named, arguments, &Outside::default(), 0)?;
        if !parameters.lossy {
            return Ok((parameters, 0));
        }
        // The lemma must then share the caller's size variables.
        let outside = Outside { first: ceiling, ..Outside::default() };
        Ok((generaliser.parameters(named, arguments, &outside, 0)?, ceiling))
    }

    fn specialise(
        &mut self,
        types: &mut TypeTable,
        wanted: Specialisation,
        setting: Setting,
    ) -> Found<u32> {
        if let Some(known) = self.memory.specialised.get(&wanted) {
            return known.clone();
        }
        // Generalising parameters again changes nothing, so the state entered has just these.
        let (env, entry) =
            (Env::new(Scope::new(setting, 0)), [(wanted.named, wanted.parameters.clone())]);
        let found = self.attempt(types, |search, types| {
            search.new_lemma(types, |deriver| deriver.solve(&env, &entry, wanted.first))
        });
        let found = found.map(|(lemma, entries)| (lemma, entries[0].0));
        if limits::spend(0).is_ok() {
            self.memory.specialised.insert(wanted, found.clone());
        }
        found
    }
}
