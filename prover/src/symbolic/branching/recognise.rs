//! Which claims are about branching processes, and the one process that holds them all.

use super::process::{Process, State};
use super::walk::{self, Foreign};
use crate::matrix;
use mast_cert::symbolic::{Citation, Piece, Sort, SortId};
use mast_syntax::call_claim::Promise;
use mast_syntax::simple::{Head, Simple};
use mast_syntax::term::{Named, TermId};
use mast_syntax::{Num, Source, limits};
use mast_verify::symbolic::{goal::Goal, sorts::Sorts};
use rustc_hash::FxHashMap;

/// What a claim asks of its state.
#[derive(Clone, Debug, PartialEq)]
pub enum Demand {
    Ends,
    Calls(Num),
    Mean(Num),
    Diverges,
}

pub struct Target {
    pub claim: u32,
    pub root: Citation,
    pub demand: Demand,
    /// False if the claim needs a result of a more general sort than the state's.
    pub fits: bool,
}

impl Target {
    pub fn state(&self) -> usize {
        self.root.0 as usize
    }
}

/// The process of those among the claims that have one. `None` if none has.
pub fn process(source: &Source, claims: &[u32]) -> Option<(Process, Vec<Target>)> {
    let sorts = Sorts::given(&source.types, &[], &[]).ok()?;
    let mut finder = Finder { source, sorts, places: FxHashMap::default(), terms: Vec::new() };
    let mut targets: Vec<_> = claims.iter().filter_map(|claim| finder.target(*claim)).collect();
    let mut found = Vec::new();
    while found.len() < finder.terms.len() {
        found.push(finder.state(found.len()).ok());
    }
    if found.iter().any(Option::is_none) {
        let spoilt = callers_of_foreign(&found);
        let rest = targets.iter().filter(|target| !spoilt[target.state()]);
        let rest: Vec<_> = rest.map(|target| target.claim).collect();
        return if rest.is_empty() { None } else { process(source, &rest) };
    }
    let (process, places) = Process::new(finder.sorts.table, found.into_iter().flatten().collect());
    targets.iter_mut().for_each(|target| target.root.0 = places[target.state()] as u32);
    (!targets.is_empty()).then_some((process, targets))
}

fn callers_of_foreign(states: &[Option<State>]) -> Vec<bool> {
    let mut callers = vec![Vec::new(); states.len()];
    for (caller, state) in states.iter().enumerate() {
        state.iter().flat_map(State::calls).for_each(|(_, callee)| callers[callee].push(caller));
    }
    matrix::reached(&callers, (0..states.len()).filter(|state| states[*state].is_none()))
}

struct Finder<'a> {
    source: &'a Source,
    sorts: Sorts<'a>,
    places: FxHashMap<TermId, usize>,
    /// Of the states so far, each with the function in which it stands.
    terms: Vec<(TermId, Named)>,
}

impl Finder<'_> {
    fn register(&mut self, term: TermId, owner: Named) -> usize {
        *self.places.entry(term).or_insert_with(|| {
            self.terms.push((term, owner));
            self.terms.len() - 1
        })
    }

    fn target(&mut self, claim: u32) -> Option<Target> {
        let (program, goal) = (&self.source.program, Goal::of(self.source, claim, &mut self.sorts));
        let goal = goal.ok()?;
        let constant = |bound| goal.form(bound, &self.sorts).ok()?.as_constant();
        let demand = match &goal.promise {
            None | Some(Promise::Ends) => Demand::Ends,
            Some(Promise::Calls(bound)) => Demand::Calls(constant(bound)?),
            Some(Promise::Mean(bound)) => Demand::Mean(constant(bound)?),
            Some(Promise::Diverges) => Demand::Diverges,
        };
        let member = program.member(goal.function);
        let unknown = |var| {
            let place = member.parameters.iter().position(|parameter| parameter == var)?;
            Some(vec![Piece::Unknown(place as u32)])
        };
        let (units, _) = walk::past_units(program, goal.function);
        let values = units.iter().map(unknown).collect::<Option<_>>()?;
        let result = self.sort(self.source.simple.of_term[member.body as usize]).ok()?;
        let root = Citation(self.register(member.body, goal.function) as u32, values);
        Some(Target { claim, root, demand, fits: goal.promise.is_some() || result == goal.result })
    }

    fn state(&mut self, state: usize) -> Result<State, Foreign> {
        let (source, (term, owner)) = (self.source, self.terms[state]);
        let mut units = Vec::new();
        if term == source.program.member(owner).body {
            for var in walk::past_units(&source.program, owner).0 {
                units.push((var, self.sort(source.simple.of_var[var as usize])?));
            }
        }
        let result = self.sort(source.simple.of_term[term as usize])?;
        let mut register = |term, owner| self.register(term, owner);
        let nodes = walk::tree(source, (term, owner), units.len(), &mut register)?;
        Ok(State { term, owner, units, result, nodes })
    }

    /// A type variable, as in the result of a def that never returns, is taken for `Nat`.
    fn sort(&mut self, ty: Simple) -> Result<SortId, Foreign> {
        let _level = limits::descend()?;
        let sort = match self.source.simple.view(ty) {
            (Head::Int | Head::Arrow, _) => return Err(Foreign),
            (Head::Data(data), parts) => {
                Sort::Data(data, parts.iter().map(|it| self.sort(*it)).collect::<Result<_, _>>()?)
            }
            _ => Sort::Nat,
        };
        self.sorts.add(sort).map_err(|_| Foreign)
    }
}
