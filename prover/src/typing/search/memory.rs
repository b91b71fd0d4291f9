//! The answers that are kept, so that no question is worked on twice.

use crate::typing::failure::Failure;
use crate::typing::strategy::Strategy;
use mast_cert::Instance;
use mast_syntax::SizeVar;
use mast_syntax::term::{GroupId, Named};
use mast_syntax::types::Ty;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// A lemma and one of its states, or why there is none.
pub type Found<T> = Result<(u32, T), Rc<Failure>>;

/// All that a lemma for particular arguments depends on.
#[derive(PartialEq, Eq, Hash)]
pub struct Specialisation {
    pub named: Named,
    pub top: Ty,
    pub parameters: Vec<Ty>,
    pub first: SizeVar,
    pub strategy: Strategy,
    pub result_matters: bool,
}

#[derive(Default)]
pub struct Memory {
    /// Whether a def is total at a simple type.
    pub totals: FxHashMap<(Named, Ty), Found<Instance>>,
    pub specialised: FxHashMap<Specialisation, Found<u32>>,
    /// The defs that only their sigs led to a proof of.
    pub proved_from_sig: FxHashSet<GroupId>,
    /// The claims on which the budget ran out. Their users do not spend it again.
    pub exhausted: FxHashMap<Named, Rc<Failure>>,
}
