//! `p ≥ 0` as a linear program: `p` is a sum of multiples of rows and of their products.

use super::facts::{Facts, Proof, Row, scale};
use super::forms::{self, FormExt, negative, separate};
use super::products::{self, Reach, evident, is_exponential};
use super::template::Template;
use crate::linear::{Domain, Program, Relation, Solution, Variable};
use mast_cert::symbolic::{Factor, Form, Monomial};
use mast_syntax::Num;
use mast_syntax::limits::Limited;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

type Combination = Vec<(Num, Rc<Row>)>;

/// Constrains the program so that the template is `≥ 0` under the facts.
pub fn require(program: &mut Program, facts: &Facts, goal: &Template) -> Limited<()> {
    let goal = goal.map(|form| facts.reduce(form))?;
    let rows = facts.candidates(&goal.monomials(), Reach::Guided)?;
    facts.constrain(program, &goal, &rows).map(drop)
}

impl Facts {
    fn candidates(&self, goal: &[&Monomial], reach: Reach) -> Limited<Vec<Rc<Row>>> {
        let mut rows = products::candidates(self, goal, reach)?;
        if goal.iter().any(|it| is_exponential(it)) {
            rows.extend(self.comparisons(goal)?);
        }
        Ok(products::prune(self, goal, rows))
    }

    /// What the rows leave of the goal is evidently `≥ 0`. Returns the multiple of each row.
    fn constrain(
        &self,
        program: &mut Program,
        goal: &Template,
        rows: &[Rc<Row>],
    ) -> Limited<Vec<Variable>> {
        let mut sums: BTreeMap<&Monomial, (Vec<_>, Num)> = BTreeMap::new();
        let empty = || (Vec::new(), Num::ZERO);
        for (variable, form) in goal.parts() {
            for (it, c) in &form.0 {
                let sum = sums.entry(it).or_insert_with(empty);
                match variable {
                    Some(variable) => sum.0.push((variable, negative(c)?)),
                    None => sum.1 = c.clone(),
                }
            }
        }
        let multiples: Vec<_> =
            rows.iter().map(|_| program.variable(Domain::NonNegative)).collect();
        for (row, multiple) in rows.iter().zip(&multiples) {
            for (it, c) in &row.form.0 {
                sums.entry(it).or_insert_with(empty).0.push((*multiple, c.clone()));
            }
        }
        for (it, (terms, most)) in sums {
            let relation = if self.is_nonnegative(it) { Relation::AtMost } else { Relation::Equal };
            program.constrain(terms, relation, most);
        }
        Ok(multiples)
    }

    /// The greatest constant that the form can be shown to reach.
    pub fn lower_bound(&self, form: &Form) -> Limited<Option<Num>> {
        self.bound_within(form, Reach::Guided)
    }

    /// The same or less, and sooner where some fact is not linear.
    pub fn quick_bound(&self, form: &Form) -> Limited<Option<Num>> {
        self.bound_within(form, Reach::Near)
    }

    fn bound_within(&self, form: &Form, reach: Reach) -> Limited<Option<Num>> {
        let form = self.reduce(form)?;
        let goal: Vec<_> = form.varying().iter().map(|term| &term.0).collect();
        if goal.is_empty() {
            return Ok(Some(form.constant_term()));
        }
        let rows = self.candidates(&goal, reach)?;
        if !self.may_reach(&form, &rows) {
            return Ok(None);
        }
        if self.is_evident(form.varying())
            && rows.iter().all(|it| it.form.constant_term() >= Num::ZERO)
        {
            return Ok(Some(form.constant_term()));
        }
        let mut program = Program::default();
        let bound = program.variable(Domain::Free);
        let rest = Template::fixed(form).minus(&Template::variable(bound))?;
        self.constrain(&mut program, &rest, &rows)?;
        Ok(match program.minimise(&[(bound, Num::int(-1))])? {
            Solution::Optimal(mut point) => Some(point.swap_remove(bound)),
            Solution::Infeasible | Solution::Unbounded => None,
        })
    }

    /// Whether each term that is not evidently `≥ 0` has a row of its sign.
    fn may_reach(&self, form: &Form, rows: &[Rc<Row>]) -> bool {
        form.varying().iter().all(|term @ (wanted, c)| {
            let alike =
                |(it, d): &(Monomial, Num)| it == wanted && (*c > Num::ZERO) == (*d > Num::ZERO);
            self.is_evident(std::slice::from_ref(term))
                || rows.iter().any(|row| row.form.0.iter().any(alike))
        })
    }

    /// Whether the form is `≥ 0` at a glance.
    pub fn is_plain(&self, form: &Form) -> Limited<bool> {
        Ok(self.has_row(&self.reduce(form)?))
    }

    pub fn entails(&self, form: &Form) -> Limited<bool> {
        let form = self.reduce(form)?;
        Ok(self.has_row(&form) || self.lower_bound(&form)?.is_some_and(|least| least >= Num::ZERO))
    }

    pub fn is_absurd(&self) -> Limited<bool> {
        if self.rows().all(|row| row.constant_term() >= Num::ZERO) {
            return Ok(false);
        }
        Ok(self.combine(&Form::int(-1), Reach::Guided)?.is_some())
    }

    /// A proof that is, wherever the equations hold, the reduced goal less a constant `≥ 0`.
    pub(super) fn combine(&self, goal: &Form, reach: Reach) -> Limited<Option<Proof>> {
        let glance = self.rows.iter().find(|row| {
            row.form.varying() == goal.varying() && row.form.constant_term() <= goal.constant_term()
        });
        let used = match glance {
            _ if self.is_evident(&goal.0) => Vec::new(),
            Some(row) => vec![(Num::ONE, row.clone())],
            None => match self.multiples(goal, reach)? {
                Some(used) => used,
                None => return Ok(None),
            },
        };
        let (mut proof, mut rest) = (Proof::new(), goal.clone());
        for (multiple, row) in used {
            rest = rest.minus(&row.form.scaled(&multiple)?)?;
            proof.extend(scale(&row.proof, &multiple)?);
        }
        for (it, c) in rest.varying() {
            proof.extend(scale(&evident(self, it).proof, c)?);
        }
        Ok(Some(proof))
    }

    fn multiples(&self, goal: &Form, reach: Reach) -> Limited<Option<Combination>> {
        let own: Vec<_> = goal.varying().iter().map(|term| &term.0).collect();
        let rows = if own.is_empty() {
            let violated = self.rows().filter(|row| row.constant_term() < Num::ZERO);
            let seeds: Vec<_> =
                violated.flat_map(|row| row.varying()).map(|term| &term.0).collect();
            products::prune(self, &[], products::candidates(self, &seeds, reach)?)
        } else {
            self.candidates(&own, reach)?
        };
        if rows.is_empty() {
            return Ok(None);
        }
        let mut program = Program::default();
        let multiples = self.constrain(&mut program, &Template::fixed(goal.clone()), &rows)?;
        let Solution::Optimal(point) = program.minimise(&[])? else { return Ok(None) };
        let used = multiples.into_iter().map(|it| point[it].clone()).zip(rows);
        Ok(Some(used.filter(|(multiple, _)| !multiple.is_zero()).collect()))
    }

    /// Rows that compare the goal's exponentials with one another and with 1, by Bernoulli.
    fn comparisons(&self, goal: &[&Monomial]) -> Limited<Vec<Rc<Row>>> {
        let mut powers: BTreeSet<_> = goal.iter().map(|it| separate(it).1).collect();
        powers.insert(Monomial::new());
        let mut rows = Vec::new();
        for (low, high) in powers.iter().flat_map(|low| powers.iter().map(move |high| (low, high)))
        {
            let Some((base, exponent)) = ratio(high, low)? else { continue };
            let least = self.lower_bound(&exponent)?;
            let Some(least) = least.map(|it| forms::floor(&it)).transpose()? else { continue };
            let excess = exponent.minus(&Form::constant(least))?;
            let Some(rises) = self.combine(&self.reduce(&excess)?, Reach::Guided)? else {
                continue;
            };
            let Some(power) = excess.exponential(&base)? else { continue };
            let (growth, bernoulli) =
                (base.minus(&Num::ONE)?, Factor::Bernoulli(base, excess.clone()));
            // The proof of `excess ≥ 0` may fall short of it by a constant.
            let short = self.reduce(&excess)?.constant_term().minus(&self.constant_of(&rises)?)?;
            let mut above_one = Row::of(power.offset(-1)?, bernoulli.clone());
            above_one.proof.extend(scale(&rises, &growth)?);
            above_one
                .proof
                .extend((!short.is_zero()).then_some((short.times(&growth)?, Vec::new())));
            rows.push(Rc::new(above_one.times(&evident(self, low))?));
            if low.is_empty() {
                let gap = power.offset(-1)?.minus(&excess.scaled(&growth)?)?;
                rows.push(Rc::new(Row::of(self.reduce(&gap)?, bernoulli)));
            }
        }
        Ok(rows)
    }

    /// The constant term of the reduced value of a proof that is made of rows and atoms.
    fn constant_of(&self, proof: &Proof) -> Limited<Num> {
        let of_factor = |factor: &Factor| {
            let row = self.rows.iter().find(|row| row.proof[0].1[0] == *factor);
            row.map_or(Num::ZERO, |row| row.form.constant_term())
        };
        proof.iter().try_fold(Num::ZERO, |sum, (c, factors)| {
            sum.plus(&factors.iter().try_fold(c.clone(), |all, it| all.times(&of_factor(it)))?)
        })
    }
}

/// `high / low` as a power of one base above 1, with a linear exponent.
fn ratio(high: &Monomial, low: &Monomial) -> Limited<Option<(Num, Form)>> {
    let mut bases: BTreeMap<_, _> = high.iter().map(|it| (it.0, it.2.clone())).collect();
    for power in low {
        let base = bases.entry(power.0).or_insert(Num::ONE);
        *base = base.over(&power.2)?;
    }
    bases.retain(|_, base| *base != Num::ONE);
    let above_one = |base: &Num| Ok(base.clone().max(Num::ONE.over(base)?));
    let mut root = Num::ONE;
    for base in bases.values() {
        // Euclid's algorithm on the logarithms. The numerators fall if there is a common root.
        let mut other = above_one(base)?;
        while other != Num::ONE {
            if other < root || root == Num::ONE {
                std::mem::swap(&mut root, &mut other);
                continue;
            }
            let smaller = other.over(&root)?;
            if smaller.parts().0 >= other.parts().0 {
                return Ok(None);
            }
            other = smaller;
        }
    }
    let mut exponent = Form::ZERO;
    for (atom, base) in &bases {
        let (mut rest, step) = (above_one(base)?, if *base > Num::ONE { 1 } else { -1 });
        while rest > Num::ONE {
            rest = rest.over(&root)?;
            exponent = exponent.plus(&Form::atom(*atom).scaled(&Num::int(step))?)?;
        }
    }
    Ok((root != Num::ONE).then_some((root, exponent)))
}
