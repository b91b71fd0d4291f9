//! What is known at a point of the program. It is persistent, so that a closure can keep it.

use crate::typing::states::Setting;
use crate::typing::strategy::Strategy;
use crate::typing::types::Floors;
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::{TermId, Var};
use mast_syntax::types::{Ty, Types};
use mast_syntax::{Num, SizeVar};
use rpds::RedBlackTreeMap;
use std::rc::Rc;

/// A variable is the part of a value at a path, less an offset.
pub struct Origin {
    pub value: TermId,
    pub path: Vec<u32>,
    pub offset: Num,
}

#[derive(Clone)]
pub struct Binding {
    pub ty: Ty,
    pub origin: Option<Rc<Origin>>,
    pub frame: u32,
    pub nest: u32,
}

/// What stays the same throughout the body of one function.
#[derive(Clone)]
pub struct Scope {
    pub setting: Setting,
    /// Every size variable in scope is below this.
    pub ceiling: SizeVar,
    /// The innermost recursion being solved, and the state whose body this is.
    pub state: Option<(usize, usize)>,
    /// The innermost closure within that body.
    pub closure: Option<usize>,
    /// How many closures and states enclose this point.
    pub frame: u32,
}

impl Scope {
    /// At the start of a lemma.
    pub fn new(setting: Setting, ceiling: SizeVar) -> Scope {
        Scope { setting, ceiling, state: None, closure: None, frame: 0 }
    }
}

#[derive(Clone)]
pub struct Env {
    pub vars: RedBlackTreeMap<Var, Binding>,
    pub floors: Floors,
    pub scope: Rc<Scope>,
    /// How many bound terms of a `let` enclose this point, within the frame.
    pub nest: u32,
    /// How many times enclosing laws have this point checked.
    pub paths: u64,
    /// In the tail of a state with one outcome: what its result is so far.
    pub tail: Option<Ty>,
}

impl Env {
    pub fn new(scope: Scope) -> Env {
        Env {
            vars: RedBlackTreeMap::new(),
            floors: Floors::default(),
            scope: Rc::new(scope),
            nest: 0,
            paths: 1,
            tail: None,
        }
    }

    /// The same variables, seen from inside a closure or a state.
    pub fn framed(&self, scope: Scope) -> Env {
        let scope = Rc::new(Scope { frame: self.scope.frame + 1, ..scope });
        Env { scope, nest: 0, tail: None, ..self.clone() }
    }

    pub fn strategy(&self) -> Strategy {
        self.scope.setting.strategy
    }

    pub fn matters(&self, term: TermId) -> bool {
        self.scope.setting.relevance.term(term)
    }

    pub fn get(&self, var: Var) -> &Binding {
        self.vars.get(&var).expect("lowering leaves no variable unbound")
    }

    pub fn bind(&mut self, var: Var, ty: Ty, origin: Option<Origin>, types: &Types) -> Limited<()> {
        self.set(
            var,
            Binding { ty, origin: origin.map(Rc::new), frame: self.scope.frame, nest: self.nest },
            types,
        )
    }

    /// The same variable at a narrower type.
    pub fn refine(&mut self, var: Var, ty: Ty, types: &Types) -> Limited<()> {
        self.set(var, Binding { ty, ..self.get(var).clone() }, types)
    }

    fn set(&mut self, var: Var, binding: Binding, types: &Types) -> Limited<()> {
        limits::spend(8)?;
        if !self.strategy().is_core() {
            self.floors.learn(binding.ty, types)?;
        }
        self.vars.insert_mut(var, binding);
        Ok(())
    }
}
