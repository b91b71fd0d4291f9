//! A λ is typed where it is applied. Until the derivation is written out, its type is a number
//! that stands for all the types that have been asked of it.

use super::env::{Binding, Env};
use super::sketch::Sketch;
use super::unwind::Test;
use crate::typing::types::TypeTable;
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::TermId;
use mast_syntax::types::{Ty, Type};
use std::ops::{Index, IndexMut};

pub struct Closure {
    pub term: TermId,
    /// All values of its simple type.
    pub top: Ty,
    pub env: Env,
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

/// The closures of one attempt. Those of the attempts around it have the numbers below `first`.
pub struct Closures {
    first: usize,
    all: Vec<Closure>,
}

impl Index<usize> for Closures {
    type Output = Closure;

    fn index(&self, id: usize) -> &Closure {
        &self.all[id - self.first]
    }
}

impl IndexMut<usize> for Closures {
    fn index_mut(&mut self, id: usize) -> &mut Closure {
        &mut self.all[id - self.first]
    }
}

impl Closures {
    pub fn new(types: &TypeTable) -> Closures {
        Closures { first: types.closure_count(), all: Vec::new() }
    }

    pub fn add(&mut self, types: &mut TypeTable, term: TermId, top: Ty, env: Env) -> usize {
        let (members, tests, captured) = Default::default();
        self.all.push(Closure { term, top, env, members, tests, recurs: false, captured });
        types.add_closure(top)
    }

    /// Every closure between a variable's binder and its use captures it.
    pub fn note_capture(&mut self, env: &Env, binding: &Binding) {
        let mut inner = env.scope.closure;
        while let Some(closure) =
            inner.map(|id| &mut self[id]).filter(|closure| closure.env.scope.frame >= binding.frame)
        {
            limits::charge(1);
            closure.captured.push(binding.ty);
            inner = closure.env.scope.closure;
        }
    }

    /// Every closure around a recursive call holds it.
    pub fn note_recursion(&mut self, env: &Env) {
        let mut inner = env.scope.closure;
        while let Some(closure) = inner.map(|id| &mut self[id]).filter(|closure| !closure.recurs) {
            closure.recurs = true;
            inner = closure.env.scope.closure;
        }
    }

    /// Whether every function in a value of this type will be reusable.
    pub fn is_reusable(&self, types: &TypeTable, ty: Ty) -> Limited<bool> {
        let _level = limits::descend()?;
        let parts = match (types.closure_of(ty), &*types.get(ty)) {
            (Some(id), _) => return self.closure_is_reusable(types, id),
            (_, Type::Arrow(..) | Type::Meet(_)) => return Ok(false),
            (_, Type::Reusable(_)) => return Ok(true),
            (_, other) => other.parts(),
        };
        parts.into_iter().try_fold(true, |all, part| Ok(all && self.is_reusable(types, part)?))
    }

    pub fn closure_is_reusable(&self, types: &TypeTable, id: usize) -> Limited<bool> {
        let closure = &self[id];
        closure.captured.iter().try_fold(!closure.recurs && !closure.is_core(), |all, ty| {
            Ok(all && self.is_reusable(types, *ty)?)
        })
    }
}
