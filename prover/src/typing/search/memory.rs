//! The answers that are kept, so that no question is worked on twice.

use crate::typing::analysis::Analysis;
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
    /// For each def so far, the longest chain of unproved defs that leads down from it.
    chains: Vec<u32>,
    hopeless: FxHashMap<Named, Rc<Failure>>,
}

impl Memory {
    /// Takes note of the claims of def number `def` that failed. Defs come in order.
    pub fn record(&mut self, analysis: &Analysis, def: usize, failed: Vec<(Named, Rc<Failure>)>) {
        const LONGEST_CHAIN: u32 = 8;
        // The defs between have no claim, and pass on the chains of what they mention.
        for at in self.chains.len()..=def {
            let mentioned = &analysis.def(analysis.program.defs[at].group).mentioned;
            self.chains.push(mentioned.iter().map(|def| self.chains[*def]).max().unwrap_or(0));
        }
        self.chains[def] = if failed.is_empty() { 0 } else { self.chains[def] + 1 };
        if self.chains[def] > LONGEST_CHAIN {
            self.hopeless.extend(failed);
        }
    }

    /// An unproved def may yet be proved for a caller's arguments. But if each def of a long
    /// chain tried that, each would go down the whole chain.
    pub fn given_up(&self, named: Named) -> Option<Rc<Failure>> {
        self.hopeless.get(&named).cloned()
    }
}
