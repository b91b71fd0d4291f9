//! The symbolic kernel. It runs each state's term on symbolic values, as the certificate directs,
//! and checks accounts, layers and claims on the trees that result. It never searches, and does no I/O.
//!
//! Cost: each node is visited once for its tree, and once for each account, lucky part and layer
//! that is about its state. All of it draws on one meter of work.

mod accounts;
mod chance;
pub mod free;
pub mod goal;
mod layers;
pub mod logic;
mod machine;
mod roots;
pub mod sorts;
pub mod states;
pub mod trace;
mod tree;
pub mod values;

use free::FreeVariables;
use logic::{Logic, Supply};
use mast_cert::symbolic::{Component, Form, Sort, Symbolic};
use mast_syntax::Source;
use mast_syntax::limits::Limit;
use mast_syntax::term::TermId;
use sorts::Sorts;
use states::System;
use trace::Trace;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// A premise that does not hold, said as it should.
    Premise(&'static str),
    /// An inequality that the evidence does not show.
    Unshown(&'static str),
    Limit(Limit),
}

pub type Checked<T> = Result<T, Fault>;

/// A fault, with what was being checked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub fault: Fault,
    pub part: String,
    pub term: Option<TermId>,
}

impl From<Limit> for Fault {
    fn from(limit: Limit) -> Fault {
        Fault::Limit(limit)
    }
}

impl From<&'static str> for Fault {
    fn from(premise: &'static str) -> Fault {
        Fault::Premise(premise)
    }
}

impl std::fmt::Display for Refusal {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "in {}, ", self.part)?;
        match self.fault {
            Fault::Premise(premise) => write!(f, "this does not hold: {premise}"),
            Fault::Unshown(premise) => write!(f, "this is not shown: {premise}"),
            Fault::Limit(limit) => write!(f, "{limit}"),
        }
    }
}

fn require(holds: bool, premise: &'static str) -> Checked<()> {
    if holds { Ok(()) } else { Err(premise.into()) }
}

fn entry<'t, T>(table: &'t [T], at: u32, premise: &'static str) -> Checked<&'t T> {
    table.get(at as usize).ok_or(premise.into())
}

/// Checks one part, taking evidence from `supply`. For each root, returns the `V` of its bound, if
/// it has one, over the claim's variables.
pub fn check(
    source: &Source,
    free: &mut FreeVariables,
    part: &Symbolic,
    supply: &mut dyn Supply,
) -> Result<Vec<Option<Form>>, Refusal> {
    run(source, free, part, supply, None).map(|(_, _, starts)| starts)
}

/// The same, and it also returns what it has built.
pub fn run<'c>(
    source: &'c Source,
    free: &'c mut FreeVariables,
    Symbolic(sorts, measures, components, roots, _): &'c Symbolic,
    supply: &'c mut dyn Supply,
    trace: Option<Trace>,
) -> Result<(Logic<'c>, System<'c>, Vec<Option<Form>>), Refusal> {
    let refuse = |part: String, term| move |fault| Refusal { fault, part, term };
    let in_sorts = || refuse("the sorts and measures".into(), None);
    let table = Sorts::given(&source.types, sorts, measures).map_err(in_sorts())?;
    let mut logic = Logic::new(&source.program, free, table, supply);
    logic.trace = trace;
    sorts.iter().try_for_each(|sort| check_closures(&mut logic, sort)).map_err(in_sorts())?;
    let mut system = System::default();
    for (n, given) in components.iter().enumerate() {
        let mut stage = "states";
        component(&mut logic, &mut system, given, &mut stage).map_err(|fault| {
            refuse(format!("the {stage} of component {n}"), logic.latest)(fault)
        })?;
    }
    let checked = roots.iter().map(|root| {
        roots::check(&mut logic, &system, source, root)
            .map_err(|fault| refuse(format!("the root of claim {}", root.0), logic.latest)(fault))
    });
    checked.collect::<Result<_, _>>().map(|starts| (logic, system, starts))
}

fn check_closures(logic: &mut Logic, sort: &Sort) -> Checked<()> {
    let Sort::Closures(rows) = sort else { return Ok(()) };
    rows.iter().try_for_each(|(term, kept)| {
        require(logic.count_kept(*term)? == kept.len(), "a sort has a field for all that a λ keeps")
    })
}

/// A component ends if its layers cut every call within it, and all that it calls ends.
fn component<'c>(
    logic: &mut Logic,
    system: &mut System<'c>,
    Component(states, bounds, lemmas, layers): &'c Component,
    stage: &mut &'static str,
) -> Checked<()> {
    let first = system.states.len();
    for state in states {
        system.declare(logic, state)?;
    }
    *stage = "trees";
    for (n, state) in (first..).zip(states) {
        system.states[n].points = tree::grow(logic, system, n, &state.5)?;
    }
    *stage = "bounds";
    system.bounds.extend(bounds);
    accounts::check_bounds(logic, system, bounds)?;
    *stage = "chance lemmas";
    system.lemmas.extend(lemmas);
    chance::check_lemmas(logic, system, lemmas)?;
    *stage = "layers";
    for layer in layers {
        // Only now, for a layer's own cuts stay live in it.
        let cuts = layers::check(logic, system, layer)?;
        logic.trace.iter_mut().for_each(|trace| trace.cuts.push(cuts.clone()));
        for (state, point) in cuts {
            system.states[state as usize].points[point].live = false;
        }
    }
    let points = system.states[first..].iter().flat_map(|state| &state.points);
    let ends = points.into_iter().all(|point| {
        let callee = point.callee().map(|callee| system.states[callee as usize].component);
        !point.live && callee.and_then(|it| system.ends.get(it)) != Some(&false)
    });
    system.ends.push(ends);
    Ok(())
}
