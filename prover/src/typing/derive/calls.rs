//! Applications: of closures, of recursive names, and of other named functions.

use super::callees::{Citation, LemmaRequest};
use super::deriver::Deriver;
use super::split::SplitPoint;
use super::undecided::first_union;
use crate::typing::analysis::callee;
use crate::typing::draft::{
    Env, Inferred, Origin, ParameterTest, Rule, Scope, Sketch, Solved, Test, Unwind,
};
use crate::typing::failure::Failure;
use crate::typing::states::Setting;
use crate::typing::strategy::Grain;
use crate::typing::types::Subtyping;
use mast_syntax::Num;
use mast_syntax::term::{Named, Term, TermId};
use mast_syntax::types::{Law, Ty, Type, surely};
use mast_verify::kernel::Premise;
use std::rc::Rc;

/// The paper has no lemma for a helper, so each caller would unfold the whole chain below it.
const TALLEST_UNFOLDED: u32 = 64;

/// A call of a named function, with its arguments typed.
pub(super) struct Call<'t> {
    pub term: TermId,
    pub head: TermId,
    pub named: Named,
    pub values: &'t [TermId],
    pub arguments: Vec<Sketch>,
}

impl Call<'_> {
    pub fn types(&self) -> Vec<Ty> {
        self.arguments.iter().map(Sketch::ty).collect()
    }
}

impl Deriver<'_, '_> {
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
        let arrow = match (self.types.closure_of(function.ty()), &*self.types.get(function.ty())) {
            (Some(id), _) => {
                let arrow = self.member_type(id, argument.ty(), &env.floors)?;
                self.ask_for_closure(env, id, arguments[0]).map(|()| arrow)?
            }
            // A closure that its own lemma never applies has no member.
            (_, Type::Reusable(members)) if !members.is_empty() => members[0],
            (_, Type::Union(_)) => self.ask(env, head, Test::default()).map(|()| function.ty())?,
            _ => function.ty(),
        };
        let Type::Arrow(from, to) = &*self.types.get(arrow) else {
            return Err(Failure::Refused(
                Some(head),
                Premise::Other("what is applied has an arrow type"),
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
        let def = self.analysis.written_def(named.0);
        if def.group != named.0 {
            return self.in_place(env, call, (*env.scope).clone());
        }
        if let Some(failure) = self.callees.given_up(named) {
            return Err(Failure::in_callee(term, named, failure).into());
        }
        let top = self.types.all_values(
            self.analysis.simple.of_term[head as usize],
            &env.scope.setting.instantiation,
        )?;
        let returns_function = self
            .types
            .uncurry(&surely(top), values.len())
            .is_some_and(|(_, result)| self.types.holds_function(result[0].1));
        let (matters, partial) = (env.matters(term), self.analysis.def(named.0).partial);
        let only_ends = !matters && !partial && !returns_function;
        if only_ends && let Some(citation) = self.as_total(env, &call, top)? {
            return self.cite(env, call, citation);
        }
        let recursive = self.program.group(named.0).recursive;
        let open = call.arguments.iter().any(|argument| self.types.holds_closure(argument.ty()));
        let strategy = env.strategy();
        if strategy.is_core()
            && strategy.thrifty
            && self.analysis.def(named.0).height > TALLEST_UNFOLDED
        {
            return Err(Failure::BeyondCore(term).into());
        }
        if open || returns_function || (strategy.is_core() && !recursive) {
            let instantiation = self.types.instantiation(named, top)?;
            let setting =
                Setting::new(self.relevances, named.0, instantiation, env.strategy(), matters)?;
            return self.in_place(env, call, Scope { setting, ..*env.scope });
        }
        self.ask_unions(env, &call)?;
        let request = LemmaRequest {
            named,
            top,
            arguments: &call.types(),
            result_matters: matters,
            strategy: env.strategy(),
            floors: &env.floors,
            ceiling: env.scope.ceiling,
        };
        let citation = self.callees.specialised(self.types, &request);
        let citation = citation.map_err(|failure| Failure::in_callee(term, named, failure))?;
        if matters || partial {
            let (tests, cyclic) = self.callees.tests(&citation);
            self.ask_for_callee(env, &call, &tests, cyclic, true)?;
        }
        self.cite(env, call, citation)
    }

    /// The lemma that the callee is total, if the arguments are fit for it.
    fn as_total(&mut self, env: &Env, call: &Call, top: Ty) -> Inferred<Option<Citation>> {
        let Some(citation) = self.callees.totality(self.types, call.named, top)? else {
            return Ok(None);
        };
        let (parameters, _) = self.types.signature_at(&citation.signature, &citation.instance)?;
        let mark = self.draft.mark();
        for (argument, parameter) in call.types().into_iter().zip(parameters) {
            let is_function = self.types.holds_function(argument);
            let fits = !is_function
                || match self.fits(argument, parameter, &env.floors) {
                    Ok(fits) => {
                        fits && (self.draft.closures.is_reusable(self.types, argument)?
                            || !self.types.holds_closure(argument))
                    }
                    Err(Unwind::Failed(_)) => false,
                    Err(other) => return Err(other),
                };
            if !fits {
                self.draft.roll_back(mark);
                return Ok(None);
            }
        }
        Ok(Some(citation))
    }

    fn cite(&mut self, env: &Env, call: Call, citation: Citation) -> Inferred<Sketch> {
        let Citation { lemma, instance, signature } = citation;
        let signature = self.types.signature_at(&signature, &instance)?;
        self.applied(env, call, Rule::Cite(lemma, instance), Vec::new(), signature)
    }

    /// Types the callee at the call, as it depends on what is in scope here.
    fn in_place(&mut self, env: &Env, call: Call, scope: Scope) -> Inferred<Sketch> {
        let (member, types) = (self.program.member(call.named), call.types());
        let mut inner = env.clone();
        inner.scope = Rc::new(scope);
        if self.program.group(call.named.0).recursive {
            self.ask_unions(env, &call)?;
            let Solved { id, mut entries } =
                self.solve(&inner, &[(call.named, types)], env.scope.ceiling)?;
            let instance = entries.swap_remove(0);
            let signature = self.types.signature_at(
                &self.draft.recursions[id].states[instance.0 as usize].signature,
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
        let body = self.enter(
            &inner,
            &member.parameters,
            member.body,
            SplitPoint::Binder(&member.parameters),
        )?;
        let result = body.law.clone();
        self.applied(env, call, Rule::Unfold(types.clone()), vec![body], (types, result))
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
            if let Some(test) = first_union(self.types, argument.ty(), 2)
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
            let Some(request) = self.resolve(env, call.values[*parameter], test.clone())? else {
                continue;
            };
            let deeper = request.test.path.len() > test.path.len()
                || request.test.cuts.last() > test.cuts.last();
            let same = |value: &&TermId| {
                matches!(self.program.term(**value), Term::Var(_))
                    && self.same_variable(**value, call.values[*parameter])
            };
            let repeated = call.values.iter().filter(same).count() > 1;
            if request.test.path.len() > self.analysis.shape_depth(env.strategy()) {
                continue;
            } else if request.shared && (outside || repeated) {
                return Err(Unwind::Split(Box::new(request)));
            } else if !(cyclic && deeper) {
                self.draft.record_test(self.program, env, &request);
            }
        }
        Ok(())
    }

    /// The same for a closure, so that a guard that is passed as a function counts.
    fn ask_for_closure(&mut self, env: &Env, id: usize, argument: TermId) -> Inferred<()> {
        let strategy = env.strategy();
        for test in self.draft.closures[id].tests.iter().filter(|_| strategy.grain >= Grain::Shapes)
        {
            let request = self.resolve(env, argument, test.clone())?;
            let deepest = self.analysis.shape_depth(strategy);
            if let Some(request) = request.filter(|it| it.shared && it.test.path.len() <= deepest) {
                return Err(Unwind::Split(Box::new(request)));
            }
        }
        Ok(())
    }

    fn same_variable(&self, first: TermId, second: TermId) -> bool {
        matches!((self.program.term(first), self.program.term(second)), (Term::Var(a), Term::Var(b)) if a == b)
    }
}
