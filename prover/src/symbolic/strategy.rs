//! The ways to specialise a program, from the cheapest on. Each is tried until a claim is proved.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Guards {
    #[default]
    None,
    /// A recursive call in tail position makes the callee's first tests, and cites a state for each outcome.
    Tail,
    /// So does every call of a recursive function.
    All,
}

/// Which constant arguments get states of their own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Constants {
    #[default]
    None,
    Zero,
    /// For each place, the first so many that reach it.
    First(usize),
    /// All that reach a place, unless they turn out to be more than so many.
    Few(usize),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Strategy {
    /// Whether states and cases have conditions.
    pub relations: bool,
    /// Whether the first call of a recursion has a state apart from the later ones.
    pub peels: bool,
    /// Whether a recursion has states apart for each way through the tests that lead to its first call.
    pub routes: bool,
    pub guards: Guards,
    pub constants: Constants,
    /// Whether arguments have states apart where they are known to be odd or even, or to be the same.
    pub likenesses: bool,
    /// Whether results of a recursive type have a case for each constructor.
    pub heads: bool,
    /// Which constant results get cases of their own.
    pub results: Constants,
    /// Whether a result that is tested has cases for the two outcomes of the test.
    pub targets: bool,
    /// Whether a test is made before the coins and draws above it, and cuts the draw that it is about.
    pub hoists: bool,
    /// The widest draw that is taken value by value; with 0, draws are cut only by tests.
    pub enumerates: i64,
    /// Whether a draw with a varying bound has its first values apart, for an exit whose odds recede.
    pub sets_aside: bool,
    pub rich_measures: bool,
    /// Whether closures that nest without end are data, rather than forgotten.
    pub families: bool,
    /// Whether potentials may be of a higher degree, and a counter that only moves one way be split far out.
    pub is_thorough: bool,
    /// Whether each case gets a bound on its odds.
    pub weighs_cases: bool,
    /// In one tree, before it is made coarser.
    pub most_nodes: usize,
    /// Beyond so many states of one term, new ones keep only their closures.
    pub many_states: usize,
}

impl Strategy {
    /// Whether its system has all the states of the other's, and so takes no less work to find.
    pub fn refines(&self, other: &Strategy) -> bool {
        *other == guarded() && self.relations && self.peels && self.constants == Constants::None
    }

    /// Values that are set aside multiply trees, and routes multiply states, so they help only small loops.
    pub fn merits_more_work(&self) -> bool {
        !self.sets_aside && !self.routes
    }
}

fn plain() -> Strategy {
    Strategy { most_nodes: 300, many_states: 48, ..Strategy::default() }
}

fn guarded() -> Strategy {
    Strategy { relations: true, peels: true, guards: Guards::Tail, ..plain() }
}

fn tight() -> Strategy {
    Strategy { guards: Guards::All, ..guarded() }
}

fn fine() -> Strategy {
    Strategy { heads: true, likenesses: true, enumerates: 16, ..tight() }
}

fn with_constants(constants: Constants) -> Strategy {
    Strategy { constants, peels: false, ..guarded() }
}

fn concrete(constants: Constants) -> Strategy {
    Strategy { constants, many_states: 400, enumerates: 16, most_nodes: 1_000, ..plain() }
}

fn families() -> Strategy {
    Strategy { families: true, ..plain() }
}

pub fn for_ending() -> Vec<Strategy> {
    vec![
        plain(),
        guarded(),
        Strategy { heads: true, enumerates: 16, ..plain() },
        fine(),
        with_constants(Constants::Zero),
        families(),
        concrete(Constants::Few(32)),
        Strategy { sets_aside: true, ..plain() },
        Strategy { routes: true, ..guarded() },
        Strategy { is_thorough: true, ..guarded() },
        Strategy { results: Constants::Zero, ..guarded() },
        Strategy {
            results: Constants::First(4),
            weighs_cases: true,
            ..with_constants(Constants::First(4))
        },
        Strategy { hoists: true, ..guarded() },
        Strategy { targets: true, hoists: true, peels: false, ..guarded() },
        Strategy { likenesses: true, heads: true, ..guarded() },
        Strategy { rich_measures: true, heads: true, ..guarded() },
    ]
}

pub fn for_bounds() -> Vec<Strategy> {
    vec![
        plain(),
        guarded(),
        tight(),
        Strategy { hoists: true, ..tight() },
        Strategy { guards: Guards::All, enumerates: 16, ..with_constants(Constants::Few(8)) },
        with_constants(Constants::Zero),
        Strategy { most_nodes: 1_200, enumerates: 16, relations: true, ..plain() },
        fine(),
        concrete(Constants::Few(32)),
        Strategy { weighs_cases: true, ..guarded() },
        Strategy { is_thorough: true, ..tight() },
        Strategy { rich_measures: true, ..guarded() },
        Strategy { results: Constants::First(6), weighs_cases: true, ..guarded() },
        families(),
    ]
}

/// For a walk between walls, whose mean is quadratic there.
pub fn for_walls() -> Strategy {
    Strategy { peels: false, ..tight() }
}

pub fn for_diverging() -> Vec<Strategy> {
    let related = Strategy { relations: true, enumerates: 32, ..plain() };
    vec![
        Strategy { enumerates: 32, ..plain() },
        related.clone(),
        Strategy { peels: true, guards: Guards::All, heads: true, ..related },
        families(),
        concrete(Constants::First(32)),
        Strategy { relations: true, ..concrete(Constants::First(12)) },
    ]
}
