//! How much a proof attempt keeps track of. Cheap attempts come first.

use mast_syntax::Num;
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Grain {
    /// Only the paper's rules.
    Core,
    /// Guards count, and a recursive function has one state.
    Sizes,
    /// States for shapes and for the ranges that tests tell apart; laws of recursive functions.
    Shapes,
    /// States for exact values, up to a limit.
    Values,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Strategy {
    pub grain: Grain,
    /// Whether a function that is forgotten, but for being total, must stay reusable.
    pub reuse: bool,
    /// The same for a function that a recursion returns.
    pub reuse_results: bool,
    /// Whether a recursive def's `sig` is taken as its one state, in place of inference.
    pub from_sig: bool,
    /// Whether to give up early: on exact values that look endless, and on unfolding long chains.
    pub thrifty: bool,
    /// The number of the partition of wide draws. With none, their cuts are guessed.
    pub partition: Option<u32>,
}

/// A wide draw is cut into ranges, and each of those is parted by the remainders of a modulus.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Partition {
    pub cuts: BTreeSet<Num>,
    pub modulus: Num,
}

impl Partition {
    pub const WHOLE: Partition = Partition { cuts: BTreeSet::new(), modulus: Num::ONE };
}

impl Strategy {
    pub const CORE: Strategy = Strategy {
        grain: Grain::Core,
        reuse: false,
        reuse_results: false,
        from_sig: false,
        thrifty: false,
        partition: None,
    };

    pub fn is_core(self) -> bool {
        self.grain == Grain::Core
    }

    /// How many terms a `let` may check again in order to keep a law.
    pub fn allowance(self) -> u64 {
        match self.grain {
            Grain::Core | Grain::Sizes => 4_000,
            Grain::Shapes => 20_000,
            Grain::Values => 400_000,
        }
    }

    /// The widest range that is taken value by value.
    pub fn enumerated(self) -> i64 {
        if self.grain == Grain::Values { 1024 } else { 16 }
    }
}
