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
    All,
}

#[derive(Clone, Debug, Default)]
pub struct Strategy {
    /// Whether states and cases have conditions.
    pub relations: bool,
    /// Whether the first call of a recursion has a state apart from the later ones.
    pub peels: bool,
    pub guards: Guards,
    pub constants: Constants,
    /// Whether results of a recursive type have a case for each constructor.
    pub heads: bool,
    /// Whether the result 0 has a case of its own.
    pub zero_results: bool,
    /// The widest draw that is taken value by value; with 0, draws are cut only by tests.
    pub enumerates: i64,
    pub rich_measures: bool,
    /// Whether closures that nest without end are data, rather than forgotten.
    pub families: bool,
    /// Whether a counter that only moves one way may be split far out.
    pub phases: bool,
    pub most_nodes: usize,
}

fn plain() -> Strategy {
    Strategy { most_nodes: 300, ..Strategy::default() }
}

fn guarded() -> Strategy {
    Strategy { relations: true, peels: true, guards: Guards::Tail, phases: true, ..plain() }
}

fn fine() -> Strategy {
    Strategy { guards: Guards::All, heads: true, enumerates: 16, phases: false, ..guarded() }
}

fn concrete() -> Strategy {
    Strategy { constants: Constants::All, enumerates: 16, most_nodes: 1_000, ..plain() }
}

fn signs() -> Strategy {
    Strategy { constants: Constants::Zero, peels: false, phases: false, ..guarded() }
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
        signs(),
        families(),
        concrete(),
        Strategy { zero_results: true, guards: Guards::None, phases: false, ..guarded() },
        Strategy { rich_measures: true, heads: true, phases: false, ..guarded() },
    ]
}

pub fn for_bounds() -> Vec<Strategy> {
    let tight = Strategy { guards: Guards::All, ..guarded() };
    vec![
        plain(),
        guarded(),
        tight.clone(),
        fine(),
        signs(),
        Strategy { most_nodes: 1_200, guards: Guards::None, ..fine() },
        concrete(),
        Strategy { relations: true, guards: Guards::All, ..concrete() },
        families(),
    ]
}

pub fn for_diverging() -> Vec<Strategy> {
    let related = Strategy { relations: true, enumerates: 32, ..plain() };
    vec![
        Strategy { enumerates: 32, ..plain() },
        related.clone(),
        Strategy { peels: true, guards: Guards::All, heads: true, ..related },
        families(),
        concrete(),
        Strategy { relations: true, ..concrete() },
    ]
}
