//! Makes closures, and types their bodies for the arguments that they meet.

use super::deriver::Deriver;
use super::split::SplitPoint;
use crate::typing::draft::{Env, Inferred, Rule, Scope, Sketch};
use crate::typing::types::{Floors, Subtyping};
use mast_syntax::limits;
use mast_syntax::term::{Term, TermId};
use mast_syntax::types::{Nat, Ty, Type, surely};
use mast_syntax::{Size, SizeVar};

/// Past this many types, a closure is typed for every argument.
const MOST_MEMBERS: usize = 2048;

impl Deriver<'_, '_> {
    pub(super) fn close(&mut self, env: &Env, term: TermId) -> Inferred<Sketch> {
        let top = self.types.all_values(
            self.analysis.simple.of_term[term as usize],
            &env.scope.setting.instantiation,
        )?;
        let id = self.draft.closures.add(self.types, term, top, env.clone());
        if env.strategy().is_core() && self.hints.is_general(term) {
            let any = self.any_argument(id)?;
            self.member_type(id, any, &env.floors)?;
        }
        let ty = self.types.closure_placeholder(id);
        Ok(Sketch::new(term, surely(ty), Rule::Closure(id), Vec::new()))
    }

    fn any_argument(&mut self, id: usize) -> Inferred<Ty> {
        let from = self.types.get(self.draft.closures[id].top).parts()[0];
        Ok(self.types.with_reuse(from, self.draft.closures[id].env.strategy().reuse)?)
    }

    /// An arrow type of the closure that accepts `argument`.
    pub(super) fn member_type(&mut self, id: usize, argument: Ty, floors: &Floors) -> Inferred<Ty> {
        let _level = limits::descend()?;
        let (term, env) = (self.draft.closures[id].term, self.draft.closures[id].env.clone());
        let &Term::Lambda(var, body) = self.program.term(term) else {
            unreachable!("a closure is made from a λ")
        };
        let general = env.strategy().is_core() && self.hints.is_general(term);
        let ignored = !env.scope.setting.relevance.var(var) && !self.types.holds_function(argument);
        let from = match general || ignored || self.draft.closures[id].members.len() >= MOST_MEMBERS
        {
            true => self.any_argument(id)?,
            false => self.within_scope(argument, env.scope.ceiling, &env)?,
        };
        limits::spend(self.draft.closures[id].members.len() / 8)?;
        let mut known = self.draft.closures[id].members.iter().position(|(ty, _)| *ty == from);
        if let (None, true, Some(&(only, _))) =
            (known, env.strategy().is_core(), self.draft.closures[id].members.first())
        {
            // The paper gives a value one type.
            if !self.fits(from, only, floors)? {
                return Err(self.hints.generalise(term));
            }
            known = Some(0);
        }
        if known.is_none() {
            let mut inner = env.framed(Scope { closure: Some(id), ..(*env.scope).clone() });
            inner.bind(var, from, None, self.types)?;
            let body = self.enter(&inner, &[var], body, SplitPoint::Frame)?;
            self.draft.add_member(id, from, body);
        }
        let members = &self.draft.closures[id].members;
        let (from, body) = &members[known.unwrap_or(members.len() - 1)];
        Ok(self.types.add(Type::Arrow(*from, body.law.clone())))
    }

    /// A supertype that mentions no size variable from `ceiling` up.
    fn within_scope(&mut self, ty: Ty, ceiling: SizeVar, env: &Env) -> Inferred<Ty> {
        let _level = limits::descend()?;
        let closure = self.types.closure_of(ty).map(|id| self.draft.closures[id].env.scope.ceiling);
        if closure.map_or(!self.types.holds_closure(ty), |own| own <= ceiling)
            && self.types.ceiling(ty) <= ceiling.into()
        {
            return Ok(ty);
        }
        let written = self.types.get(ty);
        if closure.is_some()
            || matches!(*written, Type::Arrow(..) | Type::Meet(_) | Type::Reusable(_))
        {
            let top = self.types.erase(ty)?;
            return Ok(self.types.with_reuse(top, env.strategy().reuse)?);
        }
        let mut changed = written.map(|part| self.within_scope(part, ceiling, env))?;
        if let Type::Nat(Nat(size, ..)) | Type::Data(_, _, size) = &mut changed
            && size.terms().iter().any(|(v, _)| *v >= ceiling)
        {
            *size = Size::INFINITE;
        }
        Ok(self.types.add(changed))
    }
}
