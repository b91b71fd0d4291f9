//! A λ is typed where it is applied. Until the derivation is written out, its type is a number
//! that stands for all the types that have been asked of it.

use super::env::{Binding, Env, Facts, Scope};
use super::failure::{Inferred, Stop};
use super::sketch::{Rule, Sketch};
use super::split::{Catch, Test};
use super::{Prover, Undo};
use mast_syntax::limits;
use mast_syntax::term::{Term, TermId};
use mast_syntax::types::{Nat, Ty, Type, surely};
use mast_syntax::{Size, SizeVar};

/// Closure `n` has the type `Opaque(FIRST + n)`.
const FIRST: u32 = 1 << 30;
/// Past this many types, a closure is typed for every argument.
const MOST_MEMBERS: usize = 2048;

pub struct Closure {
    pub term: TermId,
    pub top: Ty,
    env: Env,
    /// Each parameter type, with the body at it.
    pub members: Vec<(Ty, Sketch)>,
    /// The tests that it makes of its parameter.
    pub tests: Vec<Test>,
    recurs: bool,
    captured: Vec<Ty>,
}

impl Closure {
    pub fn is_core(&self) -> bool {
        self.env.strategy().is_core()
    }
}

impl Prover<'_> {
    pub(super) fn closure_of(&self, ty: Ty) -> Option<usize> {
        match *self.types.get(ty) {
            Type::Opaque(n) => n.checked_sub(FIRST).map(|n| n as usize),
            _ => None,
        }
    }

    pub(super) fn close(&mut self, env: &Env, term: TermId) -> Inferred<Sketch> {
        let (id, top) = (
            self.closures.len(),
            self.top(self.simple.of_term[term as usize], &env.scope.instantiation)?,
        );
        self.closures.push(Closure {
            term,
            top,
            env: env.clone(),
            members: Vec::new(),
            tests: Vec::new(),
            recurs: false,
            captured: Vec::new(),
        });
        if env.strategy().is_core() && self.general_closures.contains(&term) {
            let any = self.any_argument(id)?;
            self.member_type(id, any, &env.facts)?;
        }
        let ty = self.types.add(Type::Opaque(FIRST + id as u32));
        Ok(Sketch::new(term, surely(ty), Rule::Closure(id), Vec::new()))
    }

    fn any_argument(&mut self, id: usize) -> Inferred<Ty> {
        let from = self.types.get(self.closures[id].top).parts()[0];
        Ok(self.total(from, self.closures[id].env.strategy().reuse)?)
    }

    /// An arrow type of the closure that accepts `argument`.
    pub(super) fn member_type(&mut self, id: usize, argument: Ty, facts: &Facts) -> Inferred<Ty> {
        let _level = limits::descend()?;
        let (term, env) = (self.closures[id].term, self.closures[id].env.clone());
        let &Term::Lambda(var, body) = self.program.term(term) else {
            unreachable!("a closure is made from a λ")
        };
        let general = env.strategy().is_core() && self.general_closures.contains(&term);
        let ignored = !env.scope.relevance.var(var) && !self.holds_function(argument);
        let from = match general || ignored || self.closures[id].members.len() >= MOST_MEMBERS {
            true => self.any_argument(id)?,
            false => self.within_scope(argument, env.scope.ceiling, &env)?,
        };
        limits::spend(self.closures[id].members.len() / 8)?;
        let mut known = self.closures[id].members.iter().position(|(ty, _)| *ty == from);
        if let (None, true, Some(&(only, _))) =
            (known, env.strategy().is_core(), self.closures[id].members.first())
        {
            // The paper gives a value one type.
            if !self.fits(from, only, facts)? {
                return Err(self.generalise(term));
            }
            known = Some(0);
        }
        if known.is_none() {
            let mut inner = env.framed(Scope { closure: Some(id), ..(*env.scope).clone() });
            inner.bind(var, from, None, self.types)?;
            let body = self.enter(&inner, &[var], body, Catch::Frame)?;
            self.closures[id].members.push((from, body));
            self.trail.push(Undo::Member(id));
        }
        let members = &self.closures[id].members;
        let (from, body) = &members[known.unwrap_or(members.len() - 1)];
        Ok(self.types.add(Type::Arrow(*from, body.law.clone())))
    }

    /// Has the attempt start again, with this λ typed for every argument.
    pub(super) fn generalise(&mut self, term: TermId) -> Stop {
        self.general_closures.insert(term);
        Stop::Retry
    }

    /// A supertype that mentions no size variable from `ceiling` up.
    fn within_scope(&mut self, ty: Ty, ceiling: SizeVar, env: &Env) -> Inferred<Ty> {
        let _level = limits::descend()?;
        let closure = self.closure_of(ty).map(|id| self.closures[id].env.scope.ceiling);
        if closure.map_or(!self.holds_closure(ty), |own| own <= ceiling)
            && self.types.ceiling(ty) <= ceiling.into()
        {
            return Ok(ty);
        }
        let written = self.types.get(ty);
        if closure.is_some()
            || matches!(*written, Type::Arrow(..) | Type::Meet(_) | Type::Reusable(_))
        {
            let top = self.erase(ty)?;
            return Ok(self.total(top, env.strategy().reuse)?);
        }
        let mut changed = written.map(|part| self.within_scope(part, ceiling, env))?;
        if let Type::Nat(Nat(size, ..)) | Type::Data(_, _, size) = &mut changed
            && size.terms().iter().any(|(v, _)| *v >= ceiling)
        {
            *size = Size::INFINITE;
        }
        Ok(self.types.add(changed))
    }

    /// Every closure between a variable's binder and its use captures it.
    pub(super) fn note_capture(&mut self, env: &Env, binding: &Binding) {
        let mut inner = env.scope.closure;
        while let Some(closure) = inner
            .map(|id| &mut self.closures[id])
            .filter(|closure| closure.env.scope.frame >= binding.frame)
        {
            limits::charge(1);
            closure.captured.push(binding.ty);
            inner = closure.env.scope.closure;
        }
    }

    /// Every closure around a recursive call holds it.
    pub(super) fn note_recursion(&mut self, env: &Env) {
        let mut inner = env.scope.closure;
        while let Some(closure) =
            inner.map(|id| &mut self.closures[id]).filter(|closure| !closure.recurs)
        {
            closure.recurs = true;
            inner = closure.env.scope.closure;
        }
    }

    /// Whether every function in a value of this type will be reusable.
    pub(super) fn is_reusable(&self, ty: Ty) -> Inferred<bool> {
        let _level = limits::descend()?;
        let parts = match (self.closure_of(ty), &*self.types.get(ty)) {
            (Some(id), _) => return self.closure_is_reusable(id),
            (_, Type::Arrow(..) | Type::Meet(_)) => return Ok(false),
            (_, Type::Reusable(_)) => return Ok(true),
            (_, other) => other.parts(),
        };
        parts.into_iter().try_fold(true, |all, part| Ok(all && self.is_reusable(part)?))
    }

    pub(super) fn closure_is_reusable(&self, id: usize) -> Inferred<bool> {
        let closure = &self.closures[id];
        closure.captured.iter().try_fold(!closure.recurs && !closure.is_core(), |all, ty| {
            Ok(all && self.is_reusable(*ty)?)
        })
    }
}
