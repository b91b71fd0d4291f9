//! The least affine space that holds some points, after Karr.

use crate::symbolic::arithmetic::forms::{FormExt, negative};
use mast_cert::symbolic::{Atom, Form, Monomial};
use mast_syntax::Num;
use mast_syntax::limits::{self, Limited};
use std::collections::BTreeMap;

#[derive(Clone, Default)]
pub struct Hull {
    origin: Option<Vec<Num>>,
    /// In reduced echelon form, by the place of each vector's leading 1.
    basis: BTreeMap<usize, Vec<Num>>,
}

impl Hull {
    /// Adds the points that the coordinates take, with each monomial free. Returns whether it grew.
    pub fn add(&mut self, coordinates: &[Form]) -> Limited<bool> {
        let point: Vec<_> = coordinates.iter().map(Form::constant_term).collect();
        let before = (self.origin.is_some(), self.basis.len());
        let origin = self.origin.get_or_insert_with(|| point.clone());
        let shift = point.iter().zip(origin).map(|(a, b)| a.minus(b)).collect::<Limited<_>>()?;
        let mut vectors: BTreeMap<&Monomial, Vec<Num>> = BTreeMap::new();
        for (n, coordinate) in coordinates.iter().enumerate() {
            for (it, c) in coordinate.varying() {
                vectors.entry(it).or_insert_with(|| vec![Num::ZERO; coordinates.len()])[n] =
                    c.clone();
            }
        }
        vectors.into_values().chain([shift]).try_for_each(|vector| self.span(vector))?;
        Ok(before != (true, self.basis.len()))
    }

    fn span(&mut self, mut vector: Vec<Num>) -> Limited<()> {
        limits::spend(vector.len() * (1 + self.basis.len()))?;
        for (lead, old) in &self.basis {
            clear(&mut vector, *lead, old)?;
        }
        let Some(lead) = vector.iter().position(|it| !it.is_zero()) else { return Ok(()) };
        let unit: Vec<_> =
            vector.iter().map(|it| it.over(&vector[lead])).collect::<Limited<_>>()?;
        self.basis.values_mut().try_for_each(|old| clear(old, lead, &unit))?;
        self.basis.insert(lead, unit);
        Ok(())
    }

    /// Directions along which the whole space is level.
    pub fn normals(&self, atoms: &[Atom]) -> Limited<Vec<Form>> {
        let bound = (0..atoms.len()).filter(|at| !self.basis.contains_key(at));
        let normal = |at: usize| {
            let mut form = Form::atom(atoms[at]);
            for (lead, vector) in &self.basis {
                form = form.plus(&Form::atom(atoms[*lead]).scaled(&negative(&vector[at])?)?)?;
            }
            form.direction()
        };
        bound.map(normal).collect()
    }
}

fn clear(vector: &mut [Num], lead: usize, unit: &[Num]) -> Limited<()> {
    let multiple = vector[lead].clone();
    if !multiple.is_zero() {
        for (own, other) in vector.iter_mut().zip(unit) {
            *own = own.minus(&multiple.times(other)?)?;
        }
    }
    Ok(())
}
