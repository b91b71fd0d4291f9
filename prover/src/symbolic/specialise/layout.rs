//! A description of slots, as unknowns and conditions.

use super::halt::Run;
use super::machine::as_number;
use super::scope::Scope;
use super::sorts::Sorts;
use super::value::Value;
use crate::symbolic::arithmetic::Facts;
use crate::symbolic::arithmetic::forms::{FormExt, Images};
use crate::symbolic::describe::{Arrival, Precision, Region, Stride};
use crate::symbolic::system::Unknowns;
use mast_cert::symbolic::{Atom, Form, Sort, SortId};
use mast_syntax::Num;
use std::rc::Rc;

/// What is known where a state is cited, and the values of its slots.
pub type Visit = (Rc<Facts>, Vec<Value>);

/// A slot that is constant has no unknown, and one with a stride has an unknown that counts strides.
#[derive(Clone, Default)]
pub struct Layout {
    pub unknowns: Unknowns,
    /// These three cover what is inherited too: each unknown, each slot, and each atom of a slot.
    pub identity: Vec<Value>,
    pub slots: Vec<Value>,
    pub images: Images,
    pub facts: Rc<Facts>,
}

/// The slots of a state, or those that a case adds to its state's.
pub struct Description {
    first: usize,
    sorts: Vec<SortId>,
    region: Region,
    /// The atoms whose strides are counted by unknowns of their own, which come last.
    counted: Vec<(Atom, Stride)>,
    pub layout: Rc<Layout>,
}

impl Layout {
    /// One unknown for each slot, under these conditions.
    pub fn given(sorts: &mut Sorts, slots: &[SortId], conditions: &[Form]) -> Run<Layout> {
        let (mut unknowns, identity) = sorts.fresh(0, slots)?;
        unknowns.hypotheses = conditions.to_vec();
        let (facts, images) =
            (unknowns.added_to(&Facts::default())?.into(), sorts.images(0, slots, &identity)?);
        Ok(Layout { unknowns, slots: identity.clone(), identity, images, facts })
    }

    fn is_natural(&self, slot: Atom) -> bool {
        self.images.get(&slot).is_none_or(|image| image.atoms().all(|it| self.facts.is_natural(it)))
    }

    pub fn fill(&self, shape: &Value) -> Run<Value> {
        Ok(shape.at(&self.slots, &self.images)?)
    }
}

impl Description {
    pub fn new(
        sorts: &mut Sorts,
        inherited: &[SortId],
        own: Vec<SortId>,
        selective: bool,
    ) -> Run<Description> {
        let all = (0..).zip(inherited.iter().chain(&own));
        let atoms = all.map(|(n, sort)| sorts.atoms(n, *sort)).collect::<Run<Vec<_>>>()?;
        let (before, after) = atoms.split_at(inherited.len());
        let region = Region::new(before, after, selective);
        Ok(Description {
            first: inherited.len(),
            sorts: own,
            region,
            counted: Vec::new(),
            layout: Rc::default(),
        })
    }

    fn stride(&self, slot: usize) -> Option<&Stride> {
        self.region.stride(Atom((self.first + slot) as u32, None))
    }

    /// Weakens the description to cover slots with these values. Returns whether it had to.
    pub fn cover(
        &mut self,
        sorts: &mut Sorts,
        (scope, values): (&Scope, &[Value]),
        inherited: &Layout,
        precision: &Precision,
    ) -> Run<bool> {
        if !self.region.is_empty()
            && let Some((_, conditions)) = self.instantiate(sorts, scope, values, inherited)?
        {
            let mut holds = true;
            for condition in &conditions {
                let nearly = |least: Num| least > Num::int(-1);
                holds = holds
                    && (scope.facts.is_plain(condition)?
                        || scope.facts.quick_bound(condition)?.is_some_and(nearly));
            }
            if holds {
                return Ok(false);
            }
        }
        let mut images = sorts.images(self.first, &self.sorts, values)?;
        images.extend(inherited.images.clone());
        self.region.absorb(Arrival { facts: scope.facts.clone(), images }, precision)?;
        self.lay_out(sorts, inherited).map(|()| true)
    }

    /// Describes just these arrivals, if widening has lost something. Returns whether the layout changed.
    pub fn narrow(&mut self, sorts: &mut Sorts, arrivals: &[&Visit]) -> Run<bool> {
        if !self.region.is_widened() || arrivals.is_empty() {
            return Ok(false);
        }
        let arrival = |(facts, values): &&Visit| {
            Ok(Arrival {
                facts: facts.clone(),
                images: sorts.images(self.first, &self.sorts, values)?,
            })
        };
        self.region = self.region.narrowed(arrivals.iter().map(arrival).collect::<Run<_>>()?)?;
        let old = self.layout.clone();
        self.lay_out(sorts, &Layout::default())?;
        Ok(old.slots != self.layout.slots
            || old.unknowns.hypotheses != self.layout.unknowns.hypotheses)
    }

    /// Values for its unknowns, and what must then be shown; `None` if a stride does not fit.
    pub fn instantiate(
        &self,
        sorts: &mut Sorts,
        scope: &Scope,
        slots: &[Value],
        inherited: &Layout,
    ) -> Run<Option<(Vec<Value>, Vec<Form>)>> {
        let (mut values, mut conditions) = (Vec::new(), Vec::new());
        for (n, value) in slots.iter().enumerate() {
            let Some(stride) = self.stride(n) else {
                values.push(value.clone());
                continue;
            };
            let Some(index) = stride.index(&scope.facts, &as_number(value)?)? else {
                return Ok(None);
            };
            if stride.modulus > Num::ONE && *sorts.get(self.sorts[n]) == Sort::Nat {
                conditions.push(index.clone());
            }
            values.extend((!stride.modulus.is_zero()).then(|| index.into()));
        }
        for (atom, stride) in &self.counted {
            let value = match (atom.0 as usize).checked_sub(self.first) {
                Some(slot) => sorts.measure(atom.1, &slots[slot])?,
                None => inherited.images[atom].clone(),
            };
            let Some(index) = stride.index(&scope.facts, &value)? else { return Ok(None) };
            conditions.extend(inherited.is_natural(*atom).then(|| index.clone()));
            values.push(index.into());
        }
        let unknowns = &self.layout.unknowns;
        if !unknowns.hypotheses.is_empty() {
            let images = sorts.images(inherited.identity.len(), &unknowns.sorts, &values)?;
            for condition in &unknowns.hypotheses {
                conditions.push(condition.at(&images)?);
            }
        }
        Ok(Some((values, conditions)))
    }

    pub fn lay_out(&mut self, sorts: &mut Sorts, inherited: &Layout) -> Run<()> {
        let varies = |slot: &usize| self.stride(*slot).is_none_or(|it| !it.modulus.is_zero());
        let mut kept: Vec<_> =
            (0..self.sorts.len()).filter(varies).map(|slot| self.sorts[slot]).collect();
        let mut counted = Vec::new();
        for (atom, stride) in self.region.hidden_strides() {
            let known = inherited.images.get(atom).map(|it| stride.index(&inherited.facts, it));
            if known.transpose()?.flatten().is_none() {
                kept.push(sorts.add(if inherited.is_natural(*atom) {
                    Sort::Nat
                } else {
                    Sort::Int
                })?);
                counted.push((*atom, stride.clone()));
            }
        }
        let (mut unknowns, own) = sorts.fresh(inherited.identity.len(), &kept)?;
        let (mut layout, mut next) = (inherited.clone(), own.iter());
        for slot in 0..self.sorts.len() {
            let unknown = if varies(&slot) { next.next().cloned() } else { None };
            layout.slots.push(match (self.stride(slot), unknown) {
                (Some(stride), unknown) => at_index(stride, unknown.as_ref())?.into(),
                (None, unknown) => unknown.ok_or_else(super::halt::stuck)?,
            });
        }
        layout.images.extend(sorts.images(self.first, &self.sorts, &layout.slots[self.first..])?);
        for (atom, stride) in &counted {
            let gap = layout.images[atom].minus(&at_index(stride, next.next())?)?;
            unknowns.hypotheses.extend([gap.negated()?, gap]);
        }
        let mut facts = unknowns.added_to(&inherited.facts)?;
        for condition in self.region.conditions()? {
            let condition = condition.at(&layout.images)?.tightened()?;
            if !facts.is_plain(&condition)?
                && facts.quick_bound(&condition)?.is_none_or(|it| it < Num::ZERO)
            {
                facts.assume(&condition)?;
                unknowns.hypotheses.push(condition);
            }
        }
        layout.identity.extend(own);
        self.counted = counted;
        self.layout = Layout { unknowns, facts: facts.into(), ..layout }.into();
        Ok(())
    }
}

fn at_index(Stride { modulus, residue }: &Stride, index: Option<&Value>) -> Run<Form> {
    let strides = index.map_or(Ok(Form::ZERO), as_number)?.scaled(modulus)?;
    Ok(strides.plus(&Form::constant(residue.clone()))?)
}
