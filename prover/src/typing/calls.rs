//! Applications: of closures, of recursive names, and of other named functions.

use super::Prover;
use super::env::{Env, Instantiation, Origin, Scope};
use super::failure::{Failure, Inferred, Stop};
use super::relevance::Interest;
use super::sketch::{Rule, Sketch};
use super::split::{Catch, Test};
use super::strategy::{Grain, Strategy};
use super::survey::callee;
use mast_cert::Instance;
use mast_syntax::Num;
use mast_syntax::limits::Limited;
use mast_syntax::term::{GroupId, Named, Term, TermId};
use mast_syntax::types::{Law, Ty, Type, surely};
use mast_verify::kernel::Signature;
use std::rc::Rc;

/// A call of a named function, with its arguments typed.
pub(super) struct Call<'t> {
    pub term: TermId,
    pub head: TermId,
    pub named: Named,
    pub values: &'t [TermId],
    pub arguments: Vec<Sketch>,
}

/// A parameter's number, and a test that the callee makes of it.
pub type ParameterTest = (usize, Test);

impl Call<'_> {
    pub fn types(&self) -> Vec<Ty> {
        self.arguments.iter().map(Sketch::ty).collect()
    }
}

impl Prover<'_> {
    pub(super) fn apply(
        &mut self,
        env: &Env,
        term: TermId,
        head: TermId,
        arguments: &[TermId],
    ) -> Inferred<Sketch> {
        if let Some(named) = callee(self.program, head) {
            return self.call(env, term, head, named, arguments);
        }
        let (function, argument) = (self.term(env, head)?, self.term(env, arguments[0])?);
        let arrow = match (self.closure_of(function.ty()), &*self.types.get(function.ty())) {
            (Some(id), _) => {
                let arrow = self.member_type(id, argument.ty(), &env.facts)?;
                self.ask_for_closure(env, id, arguments[0]).map(|()| arrow)?
            }
            (_, Type::Reusable(members)) => members[0],
            (_, Type::Union(_)) => self.ask(env, head, Test::default()).map(|()| function.ty())?,
            _ => function.ty(),
        };
        let Type::Arrow(from, to) = &*self.types.get(arrow) else {
            return Err(Failure::Refused(
                Some(head),
                mast_verify::kernel::Premise::Other("what is applied has an arrow type"),
            )
            .into());
        };
        let premises = vec![self.coerce(function, arrow, env)?, self.coerce(argument, *from, env)?];
        Ok(Sketch::new(term, to.clone(), Rule::App, premises))
    }

    pub(super) fn call(
        &mut self,
        env: &Env,
        term: TermId,
        head: TermId,
        named: Named,
        values: &[TermId],
    ) -> Inferred<Sketch> {
        let arguments =
            values.iter().map(|value| self.term(env, *value)).collect::<Inferred<_>>()?;
        let call = Call { term, head, named, values, arguments };
        if matches!(self.program.term(head), Term::Recur(_)) {
            self.ask_unions(env, &call)?;
            return self.recur(env, call);
        }
        let def = &self.program.defs[self.survey.def_of[named.0 as usize]];
        if def.group != named.0 {
            return self.in_place(env, call, (*env.scope).clone());
        }
        let top = self.top(self.simple.of_term[head as usize], &env.scope.instantiation)?;
        let returns_function = self
            .uncurry(&surely(top), values.len())
            .is_some_and(|(_, result)| self.holds_function(result[0].1));
        let (matters, partial) = (env.matters(term), self.survey.def(named.0).partial);
        let only_ends = !matters && !partial && !returns_function;
        if only_ends && let Some((lemma, instance)) = self.as_total(env, &call, top)? {
            return self.cite(env, call, lemma, instance);
        }
        let recursive = self.program.group(named.0).recursive;
        let open = call.arguments.iter().any(|argument| self.holds_closure(argument.ty()));
        if open || returns_function || (env.strategy().is_core() && !recursive) {
            let scope =
                self.scope_of(named.0, self.instantiation(named, top)?, env.strategy(), matters)?;
            let Scope { ceiling, state, closure, frame, .. } = *env.scope;
            return self.in_place(env, call, Scope { ceiling, state, closure, frame, ..scope });
        }
        self.ask_unions(env, &call)?;
        let (lemma, instance) = self.specialised(env, &call, top).map_err(|stop| match stop {
            Stop::Failed(failure) => Failure::Callee(term, named, failure).into(),
            other => other,
        })?;
        if matters || partial {
            let (tests, cyclic) = self.tests[lemma as usize][instance.0 as usize].clone();
            self.ask_for_callee(env, &call, &tests, cyclic, true)?;
        }
        self.cite(env, call, lemma, instance)
    }

    pub(super) fn scope_of(
        &mut self,
        group: GroupId,
        instantiation: Instantiation,
        strategy: Strategy,
        result: bool,
    ) -> Limited<Scope> {
        let relevance = self.relevance(group, Interest { result, counter: strategy.is_core() })?;
        let thresholds = self.survey.def(group).thresholds.clone();
        Ok(Scope {
            strategy,
            instantiation,
            relevance,
            thresholds,
            ceiling: 0,
            state: None,
            closure: None,
            frame: 0,
        })
    }

    /// The lemma that the callee is total, if the arguments are fit for it.
    fn as_total(&mut self, env: &Env, call: &Call, top: Ty) -> Inferred<Option<(u32, Instance)>> {
        let Ok((lemma, instance)) = self.total_lemma(call.named, top)? else { return Ok(None) };
        let (parameters, _) = self.signature_at(
            &self.checked[lemma as usize].states[instance.0 as usize].clone(),
            &instance,
        )?;
        let mark = self.trail.len();
        for (argument, parameter) in call.types().into_iter().zip(parameters) {
            let is_function = self.holds_function(argument);
            let fits = !is_function
                || match self.fits(argument, parameter, &env.facts) {
                    Ok(fits) => {
                        fits && (self.is_reusable(argument)? || !self.holds_closure(argument))
                    }
                    Err(Stop::Failed(_)) => false,
                    Err(other) => return Err(other),
                };
            if !fits {
                self.roll_back(mark);
                return Ok(None);
            }
        }
        Ok(Some((lemma, instance)))
    }

    fn cite(&mut self, env: &Env, call: Call, lemma: u32, instance: Instance) -> Inferred<Sketch> {
        let states = self.checked[lemma as usize].states.clone();
        let signature = self.signature_at(&states[instance.0 as usize], &instance)?;
        self.applied(env, call, Rule::Cite(lemma, instance), Vec::new(), signature)
    }

    /// Types the callee at the call, as it depends on what is in scope here.
    fn in_place(&mut self, env: &Env, call: Call, scope: Scope) -> Inferred<Sketch> {
        let (member, types) = (self.program.member(call.named), call.types());
        let mut inner = env.clone();
        inner.scope = Rc::new(scope);
        if self.program.group(call.named.0).recursive {
            self.ask_unions(env, &call)?;
            let (id, mut entries) =
                self.solve(&inner, &[(call.named, types)], env.scope.ceiling)?;
            let instance = entries.swap_remove(0);
            let signature = self.signature_at(
                &self.recursions[id].states[instance.0 as usize].signature.clone(),
                &instance,
            )?;
            return self.applied(env, call, Rule::Letrec(id, instance), Vec::new(), signature);
        }
        for ((var, ty), value) in member.parameters.iter().zip(&types).zip(call.values) {
            inner.bind(
                *var,
                *ty,
                Some(Origin { value: *value, path: Vec::new(), offset: Num::ZERO }),
                self.types,
            )?;
        }
        let body =
            self.enter(&inner, &member.parameters, member.body, Catch::Binder(&member.parameters))?;
        let result = body.law.clone();
        self.applied(env, call, Rule::Unfold(types.clone()), vec![body], (types, result))
    }

    pub(super) fn signature_at(
        &mut self,
        signature: &Signature,
        Instance(_, sizes): &Instance,
    ) -> Limited<(Vec<Ty>, Law)> {
        let mut substitute = |ty: &Ty| self.types.substitute(*ty, signature.variables.start, sizes);
        let parameters =
            signature.parameters.iter().map(&mut substitute).collect::<Limited<_>>()?;
        Ok((
            parameters,
            signature
                .result
                .iter()
                .map(|(p, ty)| Ok((p.clone(), substitute(ty)?)))
                .collect::<Limited<_>>()?,
        ))
    }

    /// App, for a head that `rule` gives this signature.
    pub(super) fn applied(
        &mut self,
        env: &Env,
        call: Call,
        rule: Rule,
        premises: Vec<Sketch>,
        (parameters, result): (Vec<Ty>, Law),
    ) -> Inferred<Sketch> {
        if parameters.is_empty() {
            return Ok(Sketch::new(call.head, result, rule, premises));
        }
        // App takes the head's type apart again, so the sketch need not spell it out.
        let mut all = vec![Sketch::new(call.head, Law::new(), rule, premises)];
        for (argument, parameter) in call.arguments.into_iter().zip(parameters) {
            all.push(self.coerce(argument, parameter, env)?);
        }
        Ok(Sketch::new(call.term, result, Rule::App, all))
    }

    /// A state's parameter is one shape, so an argument that may have several is split.
    fn ask_unions(&mut self, env: &Env, call: &Call) -> Inferred<()> {
        for (argument, value) in call.arguments.iter().zip(call.values) {
            if let Some(test) = self
                .first_union(argument.ty(), 2)
                .filter(|_| env.strategy().grain >= Grain::Shapes && env.matters(*value))
            {
                self.ask(env, *value, test)?;
            }
        }
        Ok(())
    }

    /// Makes here the tests that the callee makes of its arguments, so that what they show also
    /// holds for the arguments' other uses. If there are none, our own callers may be interested.
    pub(super) fn ask_for_callee(
        &mut self,
        env: &Env,
        call: &Call,
        tests: &[ParameterTest],
        cyclic: bool,
        outside: bool,
    ) -> Inferred<()> {
        if env.strategy().grain < Grain::Shapes {
            return Ok(());
        }
        for (parameter, test) in tests {
            let Some(want) = self.resolve(env, call.values[*parameter], test.clone())? else {
                continue;
            };
            let deeper =
                want.test.path.len() > test.path.len() || want.test.cuts.last() > test.cuts.last();
            let same = |value: &&TermId| {
                matches!(self.program.term(**value), Term::Var(_))
                    && self.same_variable(**value, call.values[*parameter])
            };
            let repeated = call.values.iter().filter(same).count() > 1;
            if want.test.path.len() > self.shape_depth(env.strategy()) {
                continue;
            } else if want.shared && (outside || repeated) {
                return Err(Stop::Split(Box::new(want)));
            } else if !(cyclic && deeper) {
                self.record_want(env, &want);
            }
        }
        Ok(())
    }

    /// The same for a closure, so that a guard that is passed as a function counts.
    fn ask_for_closure(&mut self, env: &Env, id: usize, argument: TermId) -> Inferred<()> {
        let strategy = env.strategy();
        for test in self.closures[id].tests.iter().filter(|_| strategy.grain >= Grain::Shapes) {
            let want = self.resolve(env, argument, test.clone())?;
            let deepest = self.shape_depth(strategy);
            if let Some(want) = want.filter(|it| it.shared && it.test.path.len() <= deepest) {
                return Err(Stop::Split(Box::new(want)));
            }
        }
        Ok(())
    }

    fn same_variable(&self, first: TermId, second: TermId) -> bool {
        matches!((self.program.term(first), self.program.term(second)), (Term::Var(a), Term::Var(b)) if a == b)
    }
}
