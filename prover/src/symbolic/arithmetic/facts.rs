//! Hypotheses in solved form: each equation has been used to take an atom out of all the rest.

use super::forms::{FormExt, as_atom};
use mast_cert::symbolic::{Atom, Factor, Form, Monomial, Power};
use mast_syntax::Num;
use mast_syntax::limits::{self, Limited};
use std::rc::Rc;

/// A sum of multiples of products, as evidence has it.
pub type Proof = Vec<(Num, Vec<Factor>)>;

/// A reduced form that is `≥ 0`. Its proof has the same value, wherever the equations hold.
#[derive(Clone, Debug)]
pub struct Row {
    pub form: Form,
    pub proof: Proof,
}

/// `atom = value`
#[derive(Debug)]
pub struct Equation {
    pub atom: Atom,
    pub value: Form,
    /// Of `atom − value ≥ 0`, and of `value − atom ≥ 0`.
    pub proofs: [Proof; 2],
}

#[derive(Clone, Debug, Default)]
pub struct Facts {
    /// For each unknown, whether it may be negative.
    pub(super) signed: Vec<bool>,
    assumed: u32,
    pub(super) rows: Vec<Rc<Row>>,
    pub(super) equations: Vec<Rc<Equation>>,
}

pub fn scale(proof: &Proof, by: &Num) -> Limited<Proof> {
    proof.iter().map(|(c, factors)| Ok((c.times(by)?, factors.clone()))).collect()
}

impl Row {
    pub fn of(form: Form, factor: Factor) -> Row {
        Row { form, proof: vec![(Num::ONE, vec![factor])] }
    }

    pub fn times(&self, other: &Row) -> Limited<Row> {
        let mut proof = Proof::new();
        for (c, left) in &self.proof {
            for (d, right) in &other.proof {
                proof.push((c.times(d)?, [&left[..], right].concat()));
            }
        }
        Ok(Row { form: self.form.times(&other.form)?, proof })
    }
}

impl Facts {
    pub fn declare(&mut self, signed: bool) {
        self.signed.push(signed);
    }

    pub fn is_natural(&self, Atom(unknown, measure): Atom) -> bool {
        measure.is_some() || self.signed.get(unknown as usize) == Some(&false)
    }

    /// Whether it is `≥ 0` with no hypothesis.
    pub fn is_nonnegative(&self, monomial: &Monomial) -> bool {
        monomial.iter().all(|Power(atom, degree, _)| degree % 2 == 0 || self.is_natural(*atom))
    }

    pub(super) fn is_evident(&self, terms: &[(Monomial, Num)]) -> bool {
        terms.iter().all(|(it, c)| *c > Num::ZERO && self.is_nonnegative(it))
    }

    pub fn rows(&self) -> impl Iterator<Item = &Form> {
        self.rows.iter().map(|row| &row.form)
    }

    /// The same form, without the atoms that equations define.
    pub fn reduce(&self, form: &Form) -> Limited<Form> {
        reduce_by(&self.equations, form)
    }

    pub fn constant(&self, form: &Form) -> Limited<Option<Num>> {
        Ok(form.as_constant().or(self.reduce(form)?.as_constant()))
    }

    /// Adds `form ≥ 0`, as the next hypothesis.
    pub fn assume(&mut self, form: &Form) -> Limited<()> {
        self.assumed += 1;
        let mut waiting =
            vec![Rc::new(Row::of(form.clone(), Factor::Hypothesis(self.assumed - 1)))];
        while let Some(row) = waiting.pop() {
            let row = Row { form: self.reduce(&row.form)?, proof: row.proof.clone() };
            limits::spend(4 + self.rows.len())?;
            if self.is_evident(&row.form.0) {
                continue;
            }
            if let Some(equation) = self.equation(&row)? {
                let mentions = |row: &mut Rc<Row>| row.form.atoms().any(|it| it == equation.atom);
                waiting.extend(self.rows.extract_if(.., mentions));
                if self.is_natural(equation.atom) {
                    let atom = equation.atom;
                    waiting.push(Rc::new(Row::of(Form::atom(atom), Factor::Atom(atom))));
                }
                self.equations.push(Rc::new(equation));
                continue;
            }
            match self.rows.iter_mut().find(|old| old.form.varying() == row.form.varying()) {
                Some(old) if old.form.constant_term() <= row.form.constant_term() => {}
                Some(old) => *old = Rc::new(row),
                None => self.rows.push(Rc::new(row)),
            }
        }
        Ok(())
    }

    /// What this row makes of the row that is its negative, if an atom can be solved for in whole numbers.
    fn equation(&self, row: &Row) -> Limited<Option<Equation>> {
        let content = row.form.content()?;
        let unit = row.form.scaled(&Num::ONE.over(&content)?)?;
        if content.is_zero() || !unit.is_integer() {
            return Ok(None);
        }
        let negative = unit.negated()?;
        let Some(other) = self.proof_of_multiple(&negative)? else { return Ok(None) };
        let mut best: Option<(bool, Atom, Form, i64)> = None;
        for atom in unit.varying().iter().filter_map(|term| as_atom(&term.0)) {
            let Some(slope @ (1 | -1)) = unit.slope(atom).and_then(|it| it.to_i64()) else {
                continue;
            };
            let value = Form::atom(atom).minus(if slope == 1 { &unit } else { &negative })?;
            // Best is an atom that leaves no bound behind; then the newest.
            let merit = !self.is_natural(atom) || self.is_evident(&value.0);
            if best.as_ref().is_none_or(|(before, ..)| merit >= *before) {
                best = Some((merit, atom, value, slope));
            }
        }
        let own = scale(&row.proof, &Num::ONE.over(&content)?)?;
        Ok(best.map(|(_, atom, value, slope)| Equation {
            atom,
            value,
            proofs: if slope == 1 { [own, other] } else { [other, own] },
        }))
    }

    /// Shows `unit ≥ 0` from one row that is a multiple of it, or from its being a natural atom.
    fn proof_of_multiple(&self, unit: &Form) -> Limited<Option<Proof>> {
        if let [(only, c)] = &unit.0[..]
            && let Some(atom) = as_atom(only).filter(|it| *c == Num::ONE && self.is_natural(*it))
        {
            return Ok(Some(vec![(Num::ONE, vec![Factor::Atom(atom)])]));
        }
        for row in &self.rows {
            if row.form.0.iter().map(|term| &term.0).eq(unit.0.iter().map(|term| &term.0)) {
                let ratio = unit.0[0].1.over(&row.form.0[0].1)?;
                if ratio > Num::ZERO && row.form.scaled(&ratio)? == *unit {
                    return scale(&row.proof, &ratio).map(Some);
                }
            }
        }
        Ok(None)
    }

    /// An integer form that is `≥ 0` only because the atoms are integers, and that no row has yet.
    pub fn rounded(&self) -> Limited<Option<Form>> {
        for row in self.rows() {
            let content = row.content()?;
            if !content.is_zero() && !row.constant_term().over(&content)?.is_integer() {
                let tight = row.tightened()?;
                if !self.has_row(&tight) {
                    return Ok(Some(tight));
                }
            }
        }
        Ok(None)
    }

    /// Whether a reduced form is `≥ 0` at a glance.
    pub(super) fn has_row(&self, form: &Form) -> bool {
        limits::charge(1 + self.rows.len());
        let covers = |row: &Form| {
            row.varying() == form.varying() && row.constant_term() <= form.constant_term()
        };
        self.is_evident(&form.0) || self.rows().any(covers)
    }
}

pub(super) fn reduce_by(equations: &[Rc<Equation>], form: &Form) -> Limited<Form> {
    limits::spend(form.size() + equations.len())?;
    let mut form = form.clone();
    for equation in equations {
        if form.powers().any(|power| power.0 == equation.atom && power.1 > 0) {
            form = form.replace(equation.atom, &equation.value)?;
        }
    }
    Ok(form)
}
