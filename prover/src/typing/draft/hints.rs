//! What writing a draft out has shown that evaluation must know in advance.

use super::draws::Draws;
use super::unwind::Unwind;
use crate::typing::strategy::Strategy;
use mast_syntax::term::TermId;
use mast_syntax::types::Ty;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{RefCell, RefMut};

/// Hints outlive the attempt that found them, and attempts inside one another share them.
#[derive(Default)]
pub struct Hints {
    /// The λs that a core proof types for every argument.
    general: RefCell<FxHashSet<TermId>>,
    /// The final types of a coin's outcomes, where two closures end up with one type. The kernel
    /// merges those, so evaluation must too.
    outcomes: RefCell<FxHashMap<(TermId, Strategy), Vec<Ty>>>,
    draws: RefCell<Draws>,
}

impl Hints {
    pub fn draws(&self) -> RefMut<'_, Draws> {
        self.draws.borrow_mut()
    }

    pub fn is_general(&self, lambda: TermId) -> bool {
        self.general.borrow().contains(&lambda)
    }

    /// Has the attempt start again, with this λ typed for every argument.
    pub fn generalise(&self, lambda: TermId) -> Unwind {
        self.general.borrow_mut().insert(lambda);
        Unwind::Retry
    }

    pub fn outcomes(&self, coin: TermId, strategy: Strategy) -> Option<Vec<Ty>> {
        self.outcomes.borrow().get(&(coin, strategy)).cloned()
    }

    /// Returns whether this is the first that is known of the coin.
    pub fn foresee(&self, coin: TermId, strategy: Strategy, types: Vec<Ty>) -> bool {
        self.outcomes.borrow_mut().insert((coin, strategy), types).is_none()
    }
}
