//! One description: a stride for each number, and a least value along each of some directions.

use super::directions;
use super::hull::Hull;
use crate::symbolic::arithmetic::Facts;
use crate::symbolic::arithmetic::forms::{FormExt, Images, ceiling, common_divisor, residue};
use indexmap::IndexMap;
use mast_cert::symbolic::{Atom, Form};
use mast_syntax::Num;
use mast_syntax::limits::Limited;
use std::rc::Rc;

/// So many arrivals bring directions, from the last that grew the hull. Later ones bring only
/// equations, so that the weakening ends.
const PROPOSING_ARRIVALS: usize = 3;
const MOST_ATOMS: usize = 24;
const LONGEST_SHORT_STRIDE: i64 = 4;

/// The atoms of one slot: itself if it is a number, and else its measures.
pub type Slot = Vec<Atom>;

/// The numbers `modulus·k + residue`. With the modulus 0, that is one number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Stride {
    pub modulus: Num,
    pub residue: Num,
}

#[derive(Clone)]
pub struct Arrival {
    pub facts: Rc<Facts>,
    /// What each atom of each slot is there.
    pub images: Images,
}

#[derive(Clone, Debug, Default)]
pub struct Precision {
    /// Without this, a description says only which numbers are constant.
    pub relations: bool,
    /// Bounds at which a counter may stop, in rising order.
    pub thresholds: Vec<Num>,
}

#[derive(Clone)]
struct Bound {
    least: Option<Num>,
    changes: u32,
}

#[derive(Clone, Default)]
pub struct Region {
    /// A case is also about the slots of its state, which it does not lay out.
    inherited: Vec<Atom>,
    own: Vec<Atom>,
    /// Whether what it says of the inherited slots alone is worth knowing.
    selective: bool,
    strides: IndexMap<Atom, Stride>,
    hull: Hull,
    /// The number of the last arrival that gave the hull a dimension.
    last_growth: usize,
    level: Vec<Form>,
    bounds: IndexMap<Form, Bound>,
    /// Those that weakened it.
    arrivals: Vec<Arrival>,
    /// Whether it has given up more than its arrivals forced it to.
    is_widened: bool,
}

impl Stride {
    /// Whether it skips numbers, and is likely to do so for a reason.
    pub fn is_short(&self) -> bool {
        self.modulus > Num::ONE && self.modulus <= Num::int(LONGEST_SHORT_STRIDE)
    }

    pub fn of(form: &Form) -> Limited<Stride> {
        Stride { modulus: form.content()?, residue: form.constant_term() }.normal()
    }

    fn join(&self, other: &Stride) -> Limited<Stride> {
        let modulus = common_divisor(&self.modulus, &other.modulus)?;
        let modulus = common_divisor(&modulus, &self.residue.minus(&other.residue)?)?;
        Stride { modulus, residue: self.residue.clone() }.normal()
    }

    fn normal(mut self) -> Limited<Stride> {
        if !self.modulus.is_zero() {
            self.residue = residue(&self.residue, &self.modulus)?;
        }
        Ok(self)
    }

    /// The `k` for this value, if the value is evidently one of these numbers.
    pub fn index(&self, facts: &Facts, value: &Form) -> Limited<Option<Form>> {
        if self.modulus == Num::ONE {
            return Ok(Some(value.clone()));
        }
        let rest = facts.reduce(value)?.minus(&Form::constant(self.residue.clone()))?;
        if self.modulus.is_zero() {
            return Ok((rest == Form::ZERO).then_some(rest));
        }
        Ok(Some(rest.scaled(&Num::ONE.over(&self.modulus)?)?).filter(Form::is_integer))
    }
}

impl Region {
    pub fn new(inherited: &[Slot], own: &[Slot], selective: bool) -> Region {
        Region { inherited: inherited.concat(), own: own.concat(), selective, ..Region::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.arrivals.is_empty()
    }

    pub fn stride(&self, number: Atom) -> Option<&Stride> {
        self.strides.get(&number)
    }

    /// The short strides of measures and of inherited numbers, which no value of a slot can show.
    pub fn hidden_strides(&self) -> impl Iterator<Item = (&Atom, &Stride)> {
        self.strides
            .iter()
            .filter(|(atom, it)| it.is_short() && (atom.1.is_some() || !self.own.contains(atom)))
    }

    /// Forms over the slots that are `≥ 0`, equations first. Some may follow from others.
    pub fn conditions(&self) -> Limited<Vec<Form>> {
        let rest = self.bounds.keys().filter(|it| !self.level.contains(it));
        let bounded = self
            .level
            .iter()
            .chain(rest)
            .filter_map(|it| Some((it, self.bounds[it].least.clone()?)));
        bounded.map(|(direction, least)| direction.minus(&Form::constant(least))).collect()
    }

    pub fn is_widened(&self) -> bool {
        self.is_widened
    }

    /// The strongest description of just these arrivals.
    pub fn narrowed(&self, arrivals: Vec<Arrival>) -> Limited<Region> {
        let (inherited, own) = (self.inherited.clone(), self.own.clone());
        let mut region = Region { inherited, own, selective: self.selective, ..Region::default() };
        let (atoms, mut proposed) = (region.atoms(), Vec::new());
        for arrival in arrivals {
            let coordinates = region.join_strides(&arrival, true)?;
            region.hull.add(&coordinates)?;
            proposed.extend(directions::of_rows(&arrival.facts, &atoms, &coordinates)?);
            region.arrivals.push(arrival);
        }
        region.bound(proposed)?;
        region.bounds.values_mut().for_each(|bound| bound.changes = 1);
        Ok(region)
    }

    fn atoms(&self) -> Vec<Atom> {
        [&self.inherited[..], &self.own].concat()
    }

    /// Also returns what each atom is at the arrival.
    fn join_strides(&mut self, arrival: &Arrival, keeps_moduli: bool) -> Limited<Vec<Form>> {
        let reduced =
            self.atoms().into_iter().map(|atom| arrival.facts.reduce(&arrival.images[&atom]));
        let coordinates = reduced.collect::<Limited<Vec<_>>>()?;
        for (n, (atom, value)) in self.atoms().iter().zip(&coordinates).enumerate() {
            let is_own = n >= self.inherited.len();
            if is_own && atom.1.is_none() || keeps_moduli && (is_own || self.selective) {
                let own = Stride::of(value)?;
                let mut joined = self.strides.get(atom).unwrap_or(&own).join(&own)?;
                if !keeps_moduli && !joined.modulus.is_zero() {
                    joined = Stride { modulus: Num::ONE, residue: Num::ZERO };
                }
                self.strides.insert(*atom, joined);
            }
        }
        Ok(coordinates)
    }

    /// Weakens the description until it covers this arrival too.
    pub fn absorb(&mut self, arrival: Arrival, precision: &Precision) -> Limited<()> {
        let (atoms, coordinates) =
            (self.atoms(), self.join_strides(&arrival, precision.relations)?);
        if !precision.relations
            || atoms.len() > MOST_ATOMS
            || !self.selective && self.own.is_empty()
        {
            self.arrivals.push(arrival);
            return Ok(());
        }
        for (direction, bound) in &mut self.bounds {
            self.is_widened |= bound.weaken(direction, &arrival, precision)?;
        }
        if self.hull.add(&coordinates)? {
            self.last_growth = self.arrivals.len();
        }
        let proposed = match self.arrivals.len() < self.last_growth + PROPOSING_ARRIVALS {
            true => directions::of_rows(&arrival.facts, &atoms, &coordinates)?,
            false => Vec::new(),
        };
        self.arrivals.push(arrival);
        self.bound(proposed)
    }

    /// Bounds these directions, those of the hull and the simple ones, where they are new.
    fn bound(&mut self, of_rows: Vec<Form>) -> Limited<()> {
        self.level.clear();
        for normal in self.hull.normals(&self.atoms())? {
            self.level.extend([normal.negated()?, normal]);
        }
        let mut proposed = [self.level.clone(), of_rows].concat();
        // A constant has no need of directions until it varies.
        let varies = |atom: &&Atom| self.strides.get(*atom).is_none_or(|it| !it.modulus.is_zero());
        let varying: Vec<_> = self.own.iter().filter(varies).copied().collect();
        proposed.extend(directions::simple(&self.inherited, &varying, self.selective)?);
        for direction in proposed {
            let is_news = self.selective
                || self.level.contains(&direction)
                || direction.atoms().any(|it| self.own.contains(&it));
            if is_news && !self.bounds.contains_key(&direction) {
                let mut least = Some(Num::ZERO);
                for (n, arrival) in self.arrivals.iter().rev().enumerate() {
                    let Some(before) = least else { break };
                    least = arrival
                        .least(&direction)?
                        .map(|it| if n == 0 { it } else { it.min(before) });
                }
                self.bounds.insert(direction, Bound { least, changes: 0 });
            }
        }
        self.level.retain(|it| self.bounds.contains_key(it));
        Ok(())
    }
}

impl Arrival {
    fn least(&self, direction: &Form) -> Limited<Option<Num>> {
        self.facts.quick_bound(&direction.at(&self.images)?)?.map(|it| ceiling(&it)).transpose()
    }
}

impl Bound {
    /// It falls by turns exactly and to a threshold, so that it can rest just past a threshold.
    /// Returns whether it fell further than it had to.
    fn weaken(
        &mut self,
        direction: &Form,
        arrival: &Arrival,
        precision: &Precision,
    ) -> Limited<bool> {
        let Some(old) = &self.least else { return Ok(false) };
        let new = arrival.least(direction)?;
        if new.as_ref().is_some_and(|new| new >= old) {
            return Ok(false);
        }
        self.changes += 1;
        self.least = match &new {
            Some(new) if self.changes.is_multiple_of(2) => {
                let mut stops = vec![Num::ONE, Num::ZERO];
                if let [(_, sign)] = &direction.0[..] {
                    for threshold in &precision.thresholds {
                        stops.push(threshold.times(sign)?);
                    }
                }
                stops.into_iter().filter(|stop| stop <= new).max()
            }
            exact => exact.clone(),
        };
        Ok(self.least != new)
    }
}
