//! Forms whose coefficients are yet to be found.

use super::forms::{FormExt, Images, monomial};
use crate::linear::{Domain, Program, Variable};
use mast_cert::symbolic::{Form, Monomial};
use mast_syntax::Num;
use mast_syntax::limits::Limited;
use std::collections::BTreeMap;

/// `Σ variable·form`, and under `None` a form as it is.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Template(BTreeMap<Option<Variable>, Form>);

impl Template {
    pub fn fixed(form: Form) -> Template {
        Template([(None, form)].into_iter().filter(|part| part.1 != Form::ZERO).collect())
    }

    pub fn variable(variable: Variable) -> Template {
        Template([(Some(variable), Form::int(1))].into())
    }

    /// Any combination of these monomials, with coefficients in the domain.
    pub fn over(program: &mut Program, basis: Vec<Monomial>, domain: Domain) -> Template {
        Template(
            basis.into_iter().map(|it| (Some(program.variable(domain)), monomial(it))).collect(),
        )
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn parts(&self) -> impl Iterator<Item = (Option<Variable>, &Form)> {
        self.0.iter().map(|(variable, form)| (*variable, form))
    }

    /// Those other than 1, in rising order.
    pub fn monomials(&self) -> Vec<&Monomial> {
        let mut all: Vec<_> = self.0.values().flat_map(Form::varying).map(|term| &term.0).collect();
        all.sort();
        all.dedup();
        all
    }

    /// `change` must be linear.
    pub fn map(&self, mut change: impl FnMut(&Form) -> Limited<Form>) -> Limited<Template> {
        let parts = self.0.iter().map(|(variable, form)| Ok((*variable, change(form)?)));
        let parts = parts.filter(|part| !matches!(part, Ok((_, form)) if *form == Form::ZERO));
        parts.collect::<Limited<_>>().map(Template)
    }

    pub fn add(&mut self, multiple: &Num, other: &Template) -> Limited<()> {
        for (variable, form) in &other.0 {
            let sum = match self.0.remove(variable) {
                Some(old) => Form::combination([(Num::ONE, &old), (multiple.clone(), form)])?,
                None => form.scaled(multiple)?,
            };
            self.0.extend((sum != Form::ZERO).then_some((*variable, sum)));
        }
        Ok(())
    }

    pub fn plus(mut self, other: &Template) -> Limited<Template> {
        self.add(&Num::ONE, other).map(|()| self)
    }

    pub fn minus(mut self, other: &Template) -> Limited<Template> {
        self.add(&Num::int(-1), other).map(|()| self)
    }

    pub fn offset(self, by: i64) -> Limited<Template> {
        self.plus(&Template::fixed(Form::int(by)))
    }

    pub fn times(&self, factor: &Form) -> Limited<Template> {
        self.map(|form| form.times(factor))
    }

    pub fn at(&self, images: &Images) -> Limited<Template> {
        self.map(|form| form.at(images))
    }

    pub fn solved(&self, point: &[Num]) -> Limited<Form> {
        let value = |variable: &Option<Variable>| variable.map_or(Num::ONE, |it| point[it].clone());
        let parts = self.0.iter().map(|(variable, form)| (value(variable), form));
        Form::combination(parts.filter(|part| !part.0.is_zero()))
    }
}
