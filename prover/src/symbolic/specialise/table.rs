//! The states found so far, with their descriptions, and which of them must be grown again.

use super::halt::Run;
use super::keys::{Generaliser, Keep, Seen, Slots};
use super::layout::{Description, Layout, Visit};
use super::machine::Env;
use super::scope::Scope;
use super::sorts::{Claimed, Sorts};
use super::survey::Survey;
use super::value::{Instance, Value};
use crate::symbolic::describe::{Precision, Stride};
use crate::symbolic::failure::Failure;
use crate::symbolic::strategy::{Constants, Strategy};
use crate::symbolic::system::{State, StateId};
use indexmap::IndexMap;
use mast_cert::symbolic::{Atom, Form, MeasureId, Sort, SortId};
use mast_syntax::call_claim::Promise;
use mast_syntax::limits;
use mast_syntax::term::{TermId, Var};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::rc::Rc;

/// Of one term.
const MOST_STATES: usize = 2_000;
const MANY_CASES: usize = 12;

/// Why a term has a state. States for different purposes are described apart.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    /// The number of the claim, and whether the result must be total.
    Root(u32, bool),
    /// It shows that a closure is total.
    Total,
    /// Whether a recursive call leads here, and the outcomes of the tests since that call.
    Call(bool, Vec<bool>),
    /// Paths meet here. Whether they are to meet in one case.
    Join(bool),
}

/// A number, or a measure, that a caller hopes for of a result.
#[derive(Clone)]
pub struct Target {
    pub measure: Option<MeasureId>,
    pub least: Form,
}

/// What tells a call apart, besides its term and its values.
pub struct Occasion<'a> {
    pub purpose: &'a Purpose,
    pub route: &'a [bool],
    pub target: Option<&'a Target>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key {
    pub term: TermId,
    pub instance: Instance,
    pub purpose: Purpose,
    /// The outcomes of the tests that led to the first call of its recursion.
    pub route: Vec<bool>,
    /// If its last slot is a target, the measure of the result that is held against it.
    target: Option<Option<MeasureId>>,
    pub shapes: Vec<(Var, Value)>,
    /// The atoms of its slots that are known to be odd, or even, or the like.
    residues: Vec<(Atom, Stride)>,
}

/// What has been given up, so that a state's tree stays small.
#[derive(Clone, Default)]
pub struct Grain {
    /// The calls whose recursion is not unfolded.
    pub folded: FxHashSet<TermId>,
    pub coarseness: u8,
}

pub struct Entry {
    pub key: Key,
    slot_sorts: Vec<SortId>,
    /// The state whose tree first cited it.
    parent: Option<StateId>,
    /// A root has none: its claim lays it out.
    description: Option<Description>,
    pub layout: Rc<Layout>,
    /// By the shape of the result, and whether it reaches the target.
    pub cases: IndexMap<(Value, bool), Description>,
    results: Keep,
    /// Whether its result can sway a run or is measured. If not, its cases say as little as they can.
    pub is_awaited: bool,
    seen: Seen,
    citers: BTreeSet<StateId>,
    /// The states that its latest tree cites.
    pub departures: Vec<(StateId, Visit)>,
    pub grain: Grain,
    pub grown: Option<State>,
}

pub struct Table<'t> {
    pub strategy: &'t Strategy,
    precision: Precision,
    pub entries: Vec<Entry>,
    index: FxHashMap<Key, StateId>,
    counts: FxHashMap<TermId, usize>,
    seen: FxHashMap<(TermId, Var), Seen>,
    /// The variables whose closures nest more deeply from call to call.
    growing: FxHashSet<(TermId, Var)>,
    stale: BTreeSet<StateId>,
    /// Whether states keep constants that they should not, so that it is best to start from the roots again.
    is_outdated: bool,
}

/// Values for the unknowns of a state or a case, and what must be shown of them.
pub type Fitted = (usize, Vec<Value>, Vec<Form>);

impl<'t> Table<'t> {
    pub fn new(strategy: &'t Strategy, survey: &Survey) -> Table<'t> {
        let precision =
            Precision { relations: strategy.relations, thresholds: survey.thresholds.clone() };
        let (entries, index, counts, seen, growing, stale) = Default::default();
        Table {
            strategy,
            precision,
            entries,
            index,
            counts,
            seen,
            growing,
            stale,
            is_outdated: false,
        }
    }

    pub fn next_stale(&mut self) -> Option<StateId> {
        if std::mem::take(&mut self.is_outdated) {
            self.entries.retain(|entry| entry.description.is_none());
            (self.index, self.counts) = Default::default();
            self.stale = (0..self.entries.len()).collect();
        }
        self.stale.pop_last()
    }

    pub fn root(&mut self, sorts: &mut Sorts, claim: u32, claimed: &Claimed) -> Run<StateId> {
        let layout = Layout::given(sorts, &claimed.parameters, &claimed.precondition)?;
        let member = sorts.source.program.member(claimed.function);
        let shapes = member.parameters.iter().copied().zip(layout.slots.clone()).collect();
        let purpose = Purpose::Root(claim, claimed.promise.is_none());
        let key = Key {
            term: member.body,
            instance: claimed.instance,
            purpose,
            route: Vec::new(),
            target: None,
            shapes,
            residues: Vec::new(),
        };
        let id = self.add(key, claimed.parameters.clone(), None, None);
        self.entries[id].layout = layout.into();
        self.entries[id].is_awaited = matches!(claimed.promise, Some(Promise::Mean(_)));
        Ok(id)
    }

    fn add(
        &mut self,
        key: Key,
        slot_sorts: Vec<SortId>,
        parent: Option<StateId>,
        description: Option<Description>,
    ) -> StateId {
        let id = self.entries.len();
        let is_total = matches!(key.purpose, Purpose::Root(_, true) | Purpose::Total);
        let results = Keep { closures: !is_total, ..Keep::default() };
        *self.counts.entry(key.term).or_default() += 1;
        self.index.insert(key.clone(), id);
        let (layout, cases, seen, citers, departures, grain, grown) = Default::default();
        self.entries.push(Entry {
            key,
            slot_sorts,
            parent,
            description,
            layout,
            cases,
            results,
            is_awaited: false,
            seen,
            citers,
            departures,
            grain,
            grown,
        });
        self.stale.insert(id);
        id
    }

    /// From now on the state's cases tell all that the strategy asks for.
    pub fn expect_result(&mut self, id: StateId) {
        let (entry, strategy) = (&mut self.entries[id], self.strategy);
        if !std::mem::replace(&mut entry.is_awaited, true) {
            if entry.key.purpose != Purpose::Join(true) {
                let (head, constants) = (strategy.heads, strategy.results);
                entry.results =
                    Keep { alternatives: true, head, opens: true, constants, ..entry.results };
            }
            entry.cases.clear();
            self.changed(id);
        }
    }

    fn changed(&mut self, id: StateId) {
        limits::charge(self.entries[id].citers.len());
        self.stale.insert(id);
        self.stale.extend(&self.entries[id].citers);
    }

    fn laid_out_anew(&mut self, sorts: &mut Sorts, id: StateId) -> Run<()> {
        let entry = &mut self.entries[id];
        entry.layout = entry.description.as_ref().ok_or_else(super::halt::stuck)?.layout.clone();
        entry.cases.values_mut().try_for_each(|case| case.lay_out(sorts, &entry.layout))?;
        self.changed(id);
        Ok(())
    }

    /// Once nothing is stale, takes back what widening gave up in preconditions, and the trees do not need.
    pub fn narrow(&mut self, sorts: &mut Sorts) -> Run<()> {
        let departures: Vec<_> =
            self.entries.iter().flat_map(|entry| entry.departures.clone()).collect();
        let mut arrivals = vec![Vec::new(); self.entries.len()];
        departures.iter().for_each(|(id, arrival)| arrivals[*id].push(arrival));
        for (id, arrivals) in arrivals.iter().enumerate() {
            if let Some(description) = &mut self.entries[id].description
                && description.narrow(sorts, arrivals)?
            {
                self.laid_out_anew(sorts, id)?;
            }
        }
        Ok(())
    }

    /// The state that covers the term in this environment, as `citer` sees it.
    pub fn arrive(
        &mut self,
        sorts: &mut Sorts,
        (citer, scope): (StateId, &Scope),
        (term, env): (TermId, &Env),
        Occasion { purpose, route, target }: Occasion,
    ) -> Run<Fitted> {
        let (mut key, mut slots) = self.key(sorts, scope, (term, env), purpose, (true, false))?;
        let measure = target.map(|it| it.measure);
        (key.route, key.target) = (route.to_vec(), measure);
        if !self.index.contains_key(&key) {
            let count = self.counts.get(&term).copied().unwrap_or(0);
            let is_crowded = count >= self.strategy.many_states;
            if count >= MOST_STATES {
                return Err(Failure::TooManyStates.into());
            }
            self.notice_growth(sorts, citer, &key)?;
            if is_crowded || key.shapes.iter().any(|(var, _)| self.growing.contains(&(term, *var)))
            {
                (key, slots) = self.key(sorts, scope, (term, env), purpose, (!is_crowded, true))?;
                key.target = measure;
            }
        }
        if let Some(target) = target {
            slots.sorts.push(sorts.add(Sort::Int)?);
            slots.values.push(target.least.clone().into());
        }
        let id = match self.index.get(&key) {
            Some(id) => *id,
            None => {
                let description = Description::new(sorts, &[], slots.sorts.clone(), false)?;
                self.add(key, slots.sorts, Some(citer), Some(description))
            }
        };
        let (entry, nothing) = (&mut self.entries[id], Layout::default());
        let description = entry.description.as_mut().ok_or_else(super::halt::stuck)?;
        let changed =
            description.cover(sorts, (scope, &slots.values), &nothing, &self.precision)?;
        let fitted = description.instantiate(sorts, scope, &slots.values, &nothing)?;
        if changed {
            self.laid_out_anew(sorts, id)?;
        }
        self.entries[citer].departures.push((id, (scope.facts.clone(), slots.values)));
        self.entries[id].citers.insert(citer);
        fitted.map(|(values, conditions)| (id, values, conditions)).ok_or_else(super::halt::stuck)
    }

    fn key(
        &mut self,
        sorts: &mut Sorts,
        scope: &Scope,
        (term, env): (TermId, &Env),
        purpose: &Purpose,
        (is_fine, forgets): (bool, bool),
    ) -> Run<(Key, Slots)> {
        let vars = sorts.free.of_term(&sorts.source.program, term)?;
        let (mut generaliser, mut shapes) = (Generaliser::new(sorts, scope, 0), Vec::new());
        for var in vars.iter().copied() {
            let keep = Keep {
                closures: !(forgets && self.growing.contains(&(term, var))),
                alternatives: is_fine,
                head: false,
                opens: *purpose != Purpose::Total,
                aliases: is_fine && self.strategy.likenesses,
                constants: if is_fine { self.strategy.constants } else { Constants::None },
            };
            let (sort, seen) = (
                generaliser.sorts.of_var(var, env.instance)?,
                self.seen.entry((term, var)).or_default(),
            );
            shapes.push((var, generaliser.shape(env.lookup(var)?, sort, keep, seen)?));
            self.is_outdated |= std::mem::take(&mut seen.has_overflowed);
        }
        let purpose = match purpose {
            Purpose::Call(inside, _) if !is_fine => Purpose::Call(*inside, Vec::new()),
            other => other.clone(),
        };
        let (slots, mut residues) = (generaliser.slots, Vec::new());
        if is_fine && self.strategy.likenesses {
            for (atom, image) in sorts.images(0, &slots.sorts, &slots.values)? {
                let stride = Stride::of(&scope.facts.reduce(&image)?)?;
                residues.extend(stride.is_short().then_some((atom, stride)));
            }
        }
        Ok((
            Key {
                term,
                instance: env.instance,
                purpose,
                route: Vec::new(),
                target: None,
                shapes,
                residues,
            },
            slots,
        ))
    }

    /// Marks each variable that holds more closures than it did, twice over, on the way to this key.
    fn notice_growth(&mut self, sorts: &mut Sorts, citer: StateId, key: &Key) -> Run<()> {
        for (n, (var, shape)) in key.shapes.iter().enumerate() {
            let (mut size, mut falls) = (shape.closures()?, 0);
            let mut above = Some(citer).filter(|_| size >= 2);
            while let Some(entry) = above.map(|id| &self.entries[id]).filter(|_| falls < 2) {
                limits::spend(1)?;
                if entry.key.term == key.term && entry.description.is_some() {
                    let before = entry.key.shapes[n].1.closures()?;
                    (falls, size) = (falls + usize::from(before < size), size.min(before));
                }
                above = entry.parent;
            }
            if falls == 2 {
                let sort = sorts.of_var(*var, key.instance)?;
                if self.strategy.families
                    && matches!(sorts.get(sort), Sort::Arrow(..))
                    && !sorts.is_family(sort)
                {
                    return Err(sorts.found_family(sort));
                }
                self.growing.insert((key.term, *var));
            }
        }
        Ok(())
    }

    /// The case that covers this result. `layout` is the state's, as it was when its tree was begun.
    pub fn give_back(
        &mut self,
        sorts: &mut Sorts,
        (id, layout): (StateId, &Layout),
        scope: &Scope,
        result: &Value,
    ) -> Run<Fitted> {
        let entry = &mut self.entries[id];
        let sort = sorts.of_term(entry.key.term, entry.key.instance)?;
        if let (Value::Number(form), Constants::Zero, Sort::Nat) =
            (result, entry.results.constants, sorts.get(sort))
            && scope.facts.constant(form)?.is_none()
            && !scope.facts.entails(&form.offset(-1)?.opposite()?)?
        {
            scope.establish(&form.offset(-1)?)?;
        }
        let mut reaches = false;
        if let (Some(measure), Some(least)) = (entry.key.target, layout.slots.last()) {
            let excess = sorts.measure(measure, result)?.minus(&sorts.measure(None, least)?)?;
            reaches = !scope.facts.entails(&excess.opposite()?)?;
            if reaches {
                scope.establish(&excess)?;
            }
        }
        let mut generaliser = Generaliser::new(sorts, scope, entry.slot_sorts.len());
        let shape = generaliser.shape(result, sort, entry.results, &mut entry.seen)?;
        let (slots, kind) = (generaliser.slots, (shape.clone(), reaches));
        if !entry.cases.contains_key(&kind) {
            if entry.cases.len() >= MANY_CASES {
                let was_fine = entry.results.alternatives;
                entry.results = Keep { closures: was_fine, ..Keep::default() };
                entry.cases.clear();
                self.changed(id);
                return self.give_back(sorts, (id, layout), scope, result);
            }
            let is_chosen =
                !sorts.has_one_constructor(sort) && matches!(shape, Value::Construct(..));
            let selective = is_chosen
                || entry.key.target.is_some()
                || entry.results.constants != Constants::None
                || shape.parts().iter().any(|it| it.head().is_some());
            entry.cases.insert(
                kind.clone(),
                Description::new(sorts, &entry.slot_sorts, slots.sorts, selective)?,
            );
        }
        let (case, _, description) =
            entry.cases.get_full_mut(&kind).ok_or_else(super::halt::stuck)?;
        let is_told = entry.is_awaited && entry.description.is_some();
        let precision = if is_told { &self.precision } else { &Precision::default() };
        let is_current = Rc::as_ptr(&entry.layout) == layout;
        if !is_current {
            // The tree will be grown again, under the precondition as it now is.
            description.lay_out(sorts, layout)?;
        }
        let changed = description.cover(sorts, (scope, &slots.values), layout, precision)?;
        let fitted = description.instantiate(sorts, scope, &slots.values, layout)?;
        if !is_current {
            description.lay_out(sorts, &entry.layout)?;
        }
        if changed {
            self.changed(id);
        }
        fitted.map(|(values, conditions)| (case, values, conditions)).ok_or_else(super::halt::stuck)
    }
}
