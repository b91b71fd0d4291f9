//! How much a proof attempt keeps track of. Cheap attempts come first.

use super::survey::DefSurvey;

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
    pub guided: bool,
}

impl Strategy {
    pub const CORE: Strategy =
        Strategy { grain: Grain::Core, reuse: false, reuse_results: false, guided: false };

    pub fn is_core(self) -> bool {
        self.grain == Grain::Core
    }

    /// What is worth trying on a def, in order.
    pub fn all(core_only: bool, def: &DefSurvey, guides: bool) -> Vec<Strategy> {
        let mut all = vec![Strategy::CORE];
        all.extend(guides.then_some(Strategy { guided: true, ..Strategy::CORE }));
        let reuses = [
            Some((true, true)),
            def.returns_function.then_some((true, false)),
            def.higher_order.then_some((false, false)),
        ];
        for grain in [Grain::Sizes, Grain::Shapes, Grain::Values].into_iter().filter(|_| !core_only)
        {
            for guided in [false, true].into_iter().filter(|guided| guides || !guided) {
                let with =
                    |(reuse, reuse_results)| Strategy { grain, reuse, reuse_results, guided };
                all.extend(reuses.into_iter().flatten().map(with));
            }
        }
        all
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
