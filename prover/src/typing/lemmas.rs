//! The lemmas that a call may cite. Each is proved when first asked for, and remembered.

use super::Prover;
use super::calls::{Call, ParameterTest};
use super::env::Env;
use super::failure::{Failure, Inferred, Stop};
use super::keys::Outside;
use super::strategy::Strategy;
use mast_cert::{Instance, Proof};
use mast_syntax::SizeVar;
use mast_syntax::limits::{self};
use mast_syntax::term::Named;
use mast_syntax::types::{Ty, surely};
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

impl Prover<'_> {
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
        if let Some(failure) = self.exhausted.get(&named) {
            return Err(Stop::Failed(failure.clone()));
        }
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
}
