//! The sorts of terms at each instance of their def, and the measures on those sorts.

use super::halt::{Halt, Run};
use super::value::{Instance, Value};
use crate::symbolic::arithmetic::forms::{Images, number};
use crate::symbolic::failure::Failure;
use crate::symbolic::system::Unknowns;
use indexmap::IndexSet;
use mast_cert::symbolic::{Atom, Form, Measure, MeasureId, Sort, SortId, Unknown};
use mast_syntax::call_claim::Promise;
use mast_syntax::simple::{self, Simple};
use mast_syntax::term::{Named, TermId, Var};
use mast_syntax::{Source, limits};
use mast_verify::symbolic::free::FreeVariables;
use mast_verify::symbolic::goal::Goal;
use mast_verify::symbolic::sorts::{self as kernel, Head};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A type whose parts have more sorts than this, as an irregular one has, gets no measure.
const MOST_PARTS: usize = 64;

/// What a claim promises, as forms over its variables.
#[derive(Clone)]
pub struct Claimed {
    pub function: Named,
    pub instance: Instance,
    pub parameters: Vec<SortId>,
    pub precondition: Vec<Form>,
    /// `None` is totality.
    pub promise: Option<Promise>,
    pub bound: Option<Form>,
    /// The atoms that a bound may mention.
    pub quantities: Vec<Atom>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Counting {
    /// The nodes of its own sort, or those with one head.
    Spine(Option<Head>),
    /// All nodes, of every sort within.
    Nodes,
    /// Those, and the naturals in them.
    Everything,
}

type Members = BTreeMap<TermId, (Instance, Vec<SortId>)>;

pub struct Sorts<'s> {
    pub source: &'s Source,
    pub free: &'s mut FreeVariables,
    table: kernel::Sorts<'s>,
    instances: IndexSet<Vec<(Simple, SortId)>>,
    of_simple: FxHashMap<(Simple, Instance), SortId>,
    /// The function sorts whose unknowns are closures of known λs.
    families: BTreeMap<SortId, Members>,
    rich: bool,
    within: FxHashMap<SortId, Rc<[SortId]>>,
    measures: Vec<Measure>,
    counted: BTreeMap<(SortId, Counting), MeasureId>,
    measures_on: FxHashMap<SortId, Rc<[MeasureId]>>,
}

impl<'s> Sorts<'s> {
    pub fn new(
        source: &'s Source,
        free: &'s mut FreeVariables,
        rich: bool,
    ) -> Result<Self, Failure> {
        let table = kernel::Sorts::given(&source.types, &[], &[])?;
        let (instances, of_simple, families, within, measures, counted, measures_on) =
            Default::default();
        Ok(Sorts {
            source,
            free,
            table,
            instances,
            of_simple,
            families,
            rich,
            within,
            measures,
            counted,
            measures_on,
        })
    }

    /// Forgets all that a new closure outdates.
    pub fn start_again(&mut self) {
        (self.within, self.measures, self.counted, self.measures_on) = Default::default();
    }

    pub fn declarations(&self) -> (Vec<Sort>, Vec<Measure>) {
        let mut sorts = self.table.table.clone();
        for (sort, members) in &self.families {
            let row = |(term, (_, kept)): (&TermId, &(_, Vec<SortId>))| {
                (*term, kept.iter().map(|it| Some(*it).filter(|it| it != sort)).collect())
            };
            sorts[*sort as usize] = Sort::Closures(members.iter().map(row).collect());
        }
        (sorts, self.measures.clone())
    }

    pub fn claimed(&mut self, claim: u32) -> Run<Claimed> {
        let goal = Goal::of(self.source, claim, &mut self.table)?;
        let (member, simple) = (self.source.program.member(goal.function), &self.source.simple);
        let mut variables = Vec::new();
        for (var, sort) in member.parameters.iter().zip(&goal.parameters) {
            self.learn(simple.of_var[*var as usize], *sort, &mut variables)?;
        }
        self.learn(simple.of_term[member.body as usize], goal.result, &mut variables)?;
        let instance = self.instances.insert_full(variables).0;
        let (mut precondition, mut bound, mut quantities) = Default::default();
        if goal.promise.is_some() || !goal.precondition.is_empty() {
            quantities = self.quantities(&goal.parameters)?;
            let measured =
                kernel::Sorts::given(&self.source.types, &self.table.table, &self.measures)?;
            precondition = goal.hypotheses(&measured)?;
            if let Some(Promise::Calls(most) | Promise::Mean(most)) = &goal.promise {
                bound = Some(goal.form(most, &measured)?);
            }
        }
        let Goal { function, parameters, promise, .. } = goal;
        Ok(Claimed { function, instance, parameters, precondition, promise, bound, quantities })
    }

    fn quantities(&mut self, parameters: &[SortId]) -> Run<Vec<Atom>> {
        let mut atoms = Vec::new();
        for (n, sort) in (0..).zip(parameters) {
            self.measures_on(*sort)?;
            match self.get(*sort) {
                Sort::Nat => atoms.push(Atom(n, None)),
                Sort::Data(mast_syntax::types::LIST, _) => {
                    atoms.push(Atom(n, self.counter(*sort, Counting::Spine(None))?))
                }
                _ => {}
            }
        }
        Ok(atoms)
    }

    /// The sort of each type variable of `ty`, where the whole has this sort.
    fn learn(&self, ty: Simple, sort: SortId, found: &mut Vec<(Simple, SortId)>) -> Run<()> {
        let _level = limits::descend()?;
        let (simple, parts) = (&self.source.simple, self.source.simple.view(ty));
        let sorts = match (parts.0, self.get(sort)) {
            (simple::Head::Unknown, _) => {
                if found.iter().all(|(old, _)| *old != simple.root(ty)) {
                    found.push((simple.root(ty), sort));
                }
                return Ok(());
            }
            (_, Sort::Arrow(from, to)) => &[*from, *to][..],
            (_, Sort::Data(_, arguments)) => arguments,
            _ => &[],
        };
        parts.1.iter().zip(sorts).try_for_each(|(ty, sort)| self.learn(*ty, *sort, found))
    }

    /// The instance at which a mention of a function runs it.
    pub fn instance(&mut self, mention: TermId, named: Named, within: Instance) -> Run<Instance> {
        let defs = &self.source.program.defs;
        let def = &defs[defs.partition_point(|def| def.groups.end <= named.0)];
        if def.terms.contains(&mention) {
            return Ok(within);
        }
        let (sort, mut variables) = (self.of_term(mention, within)?, Vec::new());
        self.learn(self.source.simple.of_member(named), sort, &mut variables)?;
        Ok(self.instances.insert_full(variables).0)
    }

    pub fn of_term(&mut self, term: TermId, instance: Instance) -> Run<SortId> {
        self.of_simple(self.source.simple.of_term[term as usize], instance)
    }

    pub fn of_var(&mut self, var: Var, instance: Instance) -> Run<SortId> {
        self.of_simple(self.source.simple.of_var[var as usize], instance)
    }

    fn of_simple(&mut self, ty: Simple, instance: Instance) -> Run<SortId> {
        let _level = limits::descend()?;
        let ty = self.source.simple.root(ty);
        if let Some(sort) = self.of_simple.get(&(ty, instance)) {
            return Ok(*sort);
        }
        let (head, parts) = self.source.simple.view(ty);
        let parts: Vec<_> =
            parts.iter().map(|it| self.of_simple(*it, instance)).collect::<Run<_>>()?;
        let given = self.instances[instance].iter().find(|(variable, _)| *variable == ty);
        let sort = match (given, head) {
            (Some((_, sort)), _) => *sort,
            (None, simple::Head::Int) => self.table.add(Sort::Int)?,
            (None, simple::Head::Arrow) => self.table.add(Sort::Arrow(parts[0], parts[1]))?,
            (None, simple::Head::Data(data)) => self.table.add(Sort::Data(data, parts))?,
            // No value of a type that nothing fixes is ever made.
            (None, _) => self.table.add(Sort::Nat)?,
        };
        self.of_simple.insert((ty, instance), sort);
        Ok(sort)
    }

    pub fn get(&self, sort: SortId) -> &Sort {
        self.table.get(sort)
    }

    pub fn add(&mut self, sort: Sort) -> Run<SortId> {
        Ok(self.table.add(sort)?)
    }

    pub fn is_family(&self, sort: SortId) -> bool {
        self.families.contains_key(&sort)
    }

    /// From the next start on, an unknown of this function sort is one of the closures put for it.
    pub fn found_family(&mut self, sort: SortId) -> Halt {
        self.families.entry(sort).or_default();
        Halt::NewClosure
    }

    pub fn admit(&mut self, family: SortId, closure: &Value) -> Run<()> {
        let (Value::Closure(term, instance, _), kept) = (closure, self.parts_of(closure, family)?)
        else {
            return Ok(());
        };
        match self.families.entry(family).or_default().insert(*term, (*instance, kept.clone())) {
            Some((_, old)) if old == kept => Ok(()),
            Some(_) => Err(Failure::TooManyStates.into()),
            None => Err(Halt::NewClosure),
        }
    }

    /// Each way to build a value of the sort, with no parts yet, and the sorts of the parts.
    pub fn alternatives(&mut self, sort: SortId) -> Run<Vec<(Value, Vec<SortId>)>> {
        if let Some(members) = self.families.get(&sort) {
            let member = |(term, (instance, kept)): (&TermId, &(Instance, Vec<SortId>))| {
                (Value::Closure(*term, *instance, Rc::default()), kept.clone())
            };
            return Ok(members.iter().map(member).collect());
        }
        let Sort::Data(data, _) = self.get(sort) else { return Ok(Vec::new()) };
        let ctors = self.source.types.data(*data).ctors.iter();
        let alternative = |ctor: &u32| {
            Ok((
                Value::Construct(*ctor, Rc::default()),
                self.table.fields(sort, Head::Constructor(*ctor))?,
            ))
        };
        ctors.map(alternative).collect()
    }

    pub fn has_one_constructor(&self, sort: SortId) -> bool {
        matches!(self.get(sort), Sort::Data(data, _) if self.source.types.data(*data).ctors.len() == 1)
    }

    /// The sorts of the fields of a value of this sort, or of what a closure keeps.
    pub fn parts_of(&mut self, value: &Value, sort: SortId) -> Run<Vec<SortId>> {
        match value {
            Value::Construct(_, fields) if fields.is_empty() => Ok(Vec::new()),
            Value::Construct(ctor, _) => Ok(self.table.fields(sort, Head::Constructor(*ctor))?),
            Value::Closure(term, instance, _) => {
                let kept = self.free.of_term(&self.source.program, *term)?;
                kept.iter().map(|var| self.of_var(*var, *instance)).collect()
            }
            _ => Ok(Vec::new()),
        }
    }

    /// The sorts of all proper parts of its values.
    fn within(&mut self, sort: SortId) -> Run<Rc<[SortId]>> {
        if !self.within.contains_key(&sort) {
            let (mut found, mut next) = (IndexSet::new(), Some(sort));
            for at in 0..MOST_PARTS {
                let Some(whole) = next else { break };
                found.extend(self.alternatives(whole)?.into_iter().flat_map(|it| it.1));
                next = found.get_index(at).copied();
            }
            let regular = if next.is_none() { found.into_iter().collect() } else { Rc::default() };
            self.within.insert(sort, regular);
        }
        Ok(self.within[&sort].clone())
    }

    pub fn is_recursive(&mut self, sort: SortId) -> Run<bool> {
        Ok(self.within(sort)?.contains(&sort))
    }

    pub fn measures_on(&mut self, sort: SortId) -> Run<Rc<[MeasureId]>> {
        if !self.measures_on.contains_key(&sort) {
            let mut countings = vec![Counting::Spine(None), Counting::Nodes];
            if self.rich || self.is_family(sort) {
                let branching =
                    self.alternatives(sort)?.into_iter().filter(|it| it.1.contains(&sort));
                let heads: Vec<_> = branching.map(|it| Counting::Spine(it.0.head())).collect();
                countings.extend(heads.into_iter().skip(1).take(6));
                countings.extend(self.rich.then_some(Counting::Everything));
            }
            let mut ids = Vec::new();
            for counting in countings {
                ids.extend(self.counter(sort, counting)?);
            }
            ids.sort();
            ids.dedup();
            self.measures_on.insert(sort, ids.into());
        }
        Ok(self.measures_on[&sort].clone())
    }

    /// The measure that counts in this way, unless it would tell nothing.
    fn counter(&mut self, sort: SortId, counting: Counting) -> Run<Option<MeasureId>> {
        let _level = limits::descend()?;
        if let Some(id) = self.counted.get(&(sort, counting)) {
            return Ok(Some(*id));
        }
        let (within, alternatives) = (self.within(sort)?, self.alternatives(sort)?);
        let mut nested = false;
        for part in within.iter().filter(|part| **part != sort) {
            nested |= self.is_recursive(*part)?;
        }
        match counting {
            Counting::Spine(_) if !alternatives.iter().any(|it| it.1.contains(&sort)) => {
                return Ok(None);
            }
            Counting::Nodes if !nested => return self.counter(sort, Counting::Spine(None)),
            Counting::Everything if !within.iter().any(|it| *self.get(*it) == Sort::Nat) => {
                return self.counter(sort, Counting::Nodes);
            }
            _ => {}
        }
        let id = self.measures.len() as MeasureId;
        self.counted.insert((sort, counting), id);
        self.measures.push(Measure(sort, Vec::new()));
        for (built, fields) in alternatives {
            let mut parts = Vec::new();
            for (n, field) in (0..).zip(&fields) {
                match counting {
                    Counting::Spine(_) if *field != sort => {}
                    Counting::Everything if *self.get(*field) == Sort::Nat => parts.push((n, None)),
                    _ => {
                        parts.extend(self.counter(*field, counting)?.map(|inner| (n, Some(inner))))
                    }
                }
            }
            let counts = match counting {
                Counting::Spine(head) => {
                    !parts.is_empty() && head.is_none_or(|it| built.head() == Some(it))
                }
                _ => !parts.is_empty(),
            };
            self.measures[id as usize].1.push((counts.into(), parts));
        }
        Ok(Some(id))
    }

    pub fn atoms(&mut self, unknown: Unknown, sort: SortId) -> Run<Vec<Atom>> {
        if self.table.is_number(sort) {
            return Ok(vec![Atom(unknown, None)]);
        }
        Ok(self.measures_on(sort)?.iter().map(|measure| Atom(unknown, Some(*measure))).collect())
    }

    /// Unknowns of these sorts, numbered from `first`, and their values.
    pub fn fresh(&mut self, first: usize, sorts: &[SortId]) -> Run<(Unknowns, Vec<Value>)> {
        let (mut fresh, mut values) =
            (Unknowns { sorts: sorts.to_vec(), ..Unknowns::default() }, Vec::new());
        for (unknown, sort) in (first as Unknown..).zip(sorts) {
            fresh.signed.push(*self.get(*sort) == Sort::Int);
            fresh.atoms.extend(self.atoms(unknown, *sort)?);
            values.push(if self.table.is_number(*sort) {
                number(unknown).into()
            } else {
                Value::Unknown(unknown)
            });
        }
        Ok((fresh, values))
    }

    /// What each atom of unknowns of these sorts, numbered from `first`, is at these values.
    pub fn images(&mut self, first: usize, sorts: &[SortId], values: &[Value]) -> Run<Images> {
        let mut images = Images::new();
        for (unknown, (sort, value)) in (first as Unknown..).zip(sorts.iter().zip(values)) {
            for atom in self.atoms(unknown, *sort)? {
                images.insert(atom, self.measure(atom.1, value)?);
            }
        }
        Ok(images)
    }

    pub fn measure(&self, measure: Option<MeasureId>, value: &Value) -> Run<Form> {
        let _level = limits::descend()?;
        let (measure, row) = match (measure, value) {
            (None, Value::Number(form)) => return Ok(Form::clone(form)),
            (Some(_), Value::Unknown(unknown)) => return Ok(Form::atom(Atom(*unknown, measure))),
            (Some(measure), Value::Construct(ctor, _)) => {
                let measure = &self.measures[measure as usize];
                (measure, self.table.row(measure.0, Head::Constructor(*ctor))?)
            }
            (Some(measure), Value::Closure(term, ..)) => {
                let measure = &self.measures[measure as usize];
                (measure, self.families[&measure.0].range(..term).count())
            }
            _ => return Err(super::halt::stuck()),
        };
        let (constant, parts) = &measure.1[row];
        let mut terms = Form::int((*constant).into()).0;
        for (field, inner) in parts {
            terms.extend(self.measure(*inner, &value.parts()[*field as usize])?.0);
        }
        Ok(Form::of_terms(terms)?)
    }
}
