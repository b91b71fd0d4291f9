//! One description: a stride for each number, and a least value along each of some directions.

use super::directions;
use super::hull::Hull;
use crate::symbolic::arithmetic::Facts;
use crate::symbolic::arithmetic::forms::{
    FormExt, Images, ceiling, common_divisor, negative, residue,
};
use indexmap::IndexMap;
use mast_cert::symbolic::{Atom, Form};
use mast_syntax::Num;
use mast_syntax::limits::Limited;
use std::rc::Rc;

/// Later arrivals bring no directions but equations, so that the weakening ends.
const PROPOSING_ARRIVALS: usize = 6;
const MOST_ATOMS: usize = 24;

/// The atoms of one slot: itself if it is a number, and else its measures.
pub type Slot = Vec<Atom>;

/// The numbers `modulus·k + residue`. With the modulus 0, that is one number.
#[derive(Clone, Debug, PartialEq, Eq)]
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
    level: Vec<Form>,
    bounds: IndexMap<Form, Bound>,
    /// Those that weakened it.
    arrivals: Vec<Arrival>,
}

impl Stride {
    fn of(form: &Form) -> Limited<Stride> {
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

    /// Weakens the description until it covers this arrival too.
    pub fn absorb(&mut self, arrival: Arrival, precision: &Precision) -> Limited<()> {
        let atoms = [&self.inherited[..], &self.own].concat();
        let reduced = atoms.iter().map(|atom| arrival.facts.reduce(&arrival.images[atom]));
        let coordinates = reduced.collect::<Limited<Vec<_>>>()?;
        for (atom, value) in self.own.iter().zip(&coordinates[self.inherited.len()..]) {
            if atom.1.is_none() {
                let own = Stride::of(value)?;
                let mut joined = self.strides.get(atom).unwrap_or(&own).join(&own)?;
                if !precision.relations && !joined.modulus.is_zero() {
                    joined = Stride { modulus: Num::ONE, residue: Num::ZERO };
                }
                self.strides.insert(*atom, joined);
            }
        }
        if precision.relations
            && atoms.len() <= MOST_ATOMS
            && (self.selective || !self.own.is_empty())
        {
            for (direction, bound) in &mut self.bounds {
                bound.weaken(direction, &arrival, precision)?;
            }
            self.arrivals.push(arrival);
            return self.propose(&atoms, &coordinates);
        }
        self.arrivals.push(arrival);
        Ok(())
    }

    fn propose(&mut self, atoms: &[Atom], coordinates: &[Form]) -> Limited<()> {
        let mut proposed = Vec::new();
        if self.hull.add(coordinates)? {
            self.level.clear();
            for normal in self.hull.normals(atoms)? {
                self.level.extend([normal.negated()?, normal]);
            }
            proposed.clone_from(&self.level);
        }
        if let (Some(latest), true) =
            (self.arrivals.last(), self.arrivals.len() <= PROPOSING_ARRIVALS)
        {
            proposed.extend(directions::of_rows(&latest.facts, atoms, coordinates)?);
        }
        // A constant has no need of directions until it varies.
        let varies = |atom: &&Atom| self.strides.get(*atom).is_none_or(|it| !it.modulus.is_zero());
        let varying: Vec<_> = self.own.iter().filter(varies).copied().collect();
        proposed.extend(directions::simple(&self.inherited, &varying, self.selective)?);
        for direction in proposed {
            let is_news = self.selective || direction.atoms().any(|it| self.own.contains(&it));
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
        self.facts.lower_bound(&direction.at(&self.images)?)?.map(|it| ceiling(&it)).transpose()
    }
}

impl Bound {
    /// It falls by turns exactly and to a threshold, so that it can rest just past a threshold.
    fn weaken(
        &mut self,
        direction: &Form,
        arrival: &Arrival,
        precision: &Precision,
    ) -> Limited<()> {
        let Some(old) = &self.least else { return Ok(()) };
        let new = arrival.least(direction)?;
        if new.as_ref().is_some_and(|new| new >= old) {
            return Ok(());
        }
        self.changes += 1;
        self.least = match new {
            Some(new) if self.changes % 2 == 0 => {
                let mut stops = vec![Num::ONE, Num::ZERO];
                if let [(_, sign)] = &direction.0[..] {
                    for threshold in &precision.thresholds {
                        stops.push(if *sign > Num::ZERO {
                            threshold.clone()
                        } else {
                            negative(threshold)?
                        });
                    }
                }
                // One fall below 0 is an overshoot, and the next must be no larger.
                stops.extend((*old >= Num::ZERO).then(|| new.clone().min(Num::ZERO)));
                stops.into_iter().filter(|stop| *stop <= new).max()
            }
            exact => exact,
        };
        Ok(())
    }
}
