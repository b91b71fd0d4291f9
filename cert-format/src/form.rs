//! Arithmetic on forms. Every result is in normal form, so equal forms are equal values.

use crate::symbolic::{Atom, Form, Monomial, Power};
use mast_syntax::Num;
use mast_syntax::limits::{self, Limit, Limited};

/// The highest power of one atom.
pub const DEGREE: u32 = limits::EXPONENT;

/// `base^exponent`, for a positive base and an integer exponent.
fn raise(base: &Num, exponent: &Num) -> Limited<Num> {
    let exponent = exponent.to_i64().ok_or(Limit::Digits)?;
    let base = if exponent < 0 { Num::ONE.over(base)? } else { base.clone() };
    let (mut result, size) = (Num::ONE, exponent.unsigned_abs());
    for bit in (0..u64::BITS - size.leading_zeros()).rev() {
        limits::spend(2)?;
        result = result.times(&result)?;
        if size >> bit & 1 == 1 {
            result = result.times(&base)?;
        }
    }
    Ok(result)
}

fn multiply(a: &Monomial, b: &Monomial) -> Limited<Monomial> {
    limits::spend(4 + 2 * (a.len() + b.len()))?;
    let mut factors: Vec<_> = a.iter().chain(b).collect();
    factors.sort_by_key(|power| power.0);
    let mut product = Monomial::new();
    for Power(atom, degree, base) in factors {
        match product.last_mut() {
            Some(last) if last.0 == *atom && last.1 + degree > DEGREE => return Err(Limit::Digits),
            Some(last) if last.0 == *atom => {
                *last = Power(*atom, last.1 + degree, last.2.times(base)?)
            }
            _ => product.push(Power(*atom, *degree, base.clone())),
        }
    }
    product.retain(|Power(_, degree, base)| *degree > 0 || *base != Num::ONE);
    Ok(product)
}

impl Form {
    pub const ZERO: Form = Form(Vec::new());

    pub fn constant(c: Num) -> Form {
        Form(if c.is_zero() { Vec::new() } else { vec![(Vec::new(), c)] })
    }

    pub fn int(n: i64) -> Form {
        Form::constant(Num::int(n))
    }

    pub fn atom(atom: Atom) -> Form {
        Form(vec![(vec![Power(atom, 1, Num::ONE)], Num::ONE)])
    }

    /// The sum of these terms, whose monomials are normal.
    pub fn of_terms(mut terms: Vec<(Monomial, Num)>) -> Limited<Form> {
        let size: usize = terms.iter().map(|term| 2 + term.0.len()).sum();
        limits::spend(2 + size * (2 + (terms.len() + 1).ilog2() as usize))?;
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        let mut sum: Vec<(Monomial, Num)> = Vec::with_capacity(terms.len());
        for (monomial, c) in terms {
            match sum.last_mut() {
                Some(last) if last.0 == monomial => last.1 = last.1.plus(&c)?,
                _ => sum.push((monomial, c)),
            }
        }
        sum.retain(|term| !term.1.is_zero());
        Ok(Form(sum))
    }

    /// `Σ k·form`
    pub fn combination<'a>(parts: impl IntoIterator<Item = (Num, &'a Form)>) -> Limited<Form> {
        let mut terms = Vec::new();
        for (k, form) in parts {
            limits::spend(form.size())?;
            for (monomial, c) in &form.0 {
                terms.push((monomial.clone(), k.times(c)?));
            }
        }
        Form::of_terms(terms)
    }

    pub fn plus(&self, other: &Form) -> Limited<Form> {
        Form::combination([(Num::ONE, self), (Num::ONE, other)])
    }

    pub fn minus(&self, other: &Form) -> Limited<Form> {
        Form::combination([(Num::ONE, self), (Num::int(-1), other)])
    }

    pub fn offset(&self, by: i64) -> Limited<Form> {
        self.plus(&Form::int(by))
    }

    /// `−self − 1`, which for an integer form is `≥ 0` exactly when `self` is not.
    pub fn opposite(&self) -> Limited<Form> {
        Form::int(-1).minus(self)
    }

    pub fn times(&self, other: &Form) -> Limited<Form> {
        limits::spend(self.size().saturating_mul(other.size()))?;
        let mut terms = Vec::new();
        for (a, c) in &self.0 {
            for (b, d) in &other.0 {
                terms.push((multiply(a, b)?, c.times(d)?));
            }
        }
        Form::of_terms(terms)
    }

    pub fn power(&self, degree: u32) -> Limited<Form> {
        (0..degree).try_fold(Form::int(1), |product, _| product.times(self))
    }

    /// `base^self` for a positive base, or `None` unless this is a linear integer form.
    pub fn exponential(&self, base: &Num) -> Limited<Option<Form>> {
        if !self.is_integer() {
            return Ok(None);
        }
        let (mut monomial, mut coefficient) = (Monomial::new(), Num::ONE);
        for (term, c) in &self.0 {
            match term[..] {
                [] => coefficient = raise(base, c)?,
                [Power(atom, 1, _)] => monomial.push(Power(atom, 0, raise(base, c)?)),
                _ => return Ok(None),
            }
        }
        Ok(Some(Form(vec![(multiply(&monomial, &Monomial::new())?, coefficient)])))
    }

    /// Puts a form for each atom, all at once. `None` if an exponent would not be a linear integer form.
    pub fn substitute<E: From<Limit>>(
        &self,
        mut image: impl FnMut(Atom) -> Result<Form, E>,
    ) -> Result<Option<Form>, E> {
        let mut terms = Vec::new();
        for (monomial, c) in &self.0 {
            let mut product = Form::constant(c.clone());
            for Power(atom, degree, base) in monomial {
                let image = image(*atom)?;
                for _ in 0..*degree {
                    product = product.times(&image)?;
                }
                if *base != Num::ONE {
                    let Some(power) = image.exponential(base)? else { return Ok(None) };
                    product = product.times(&power)?;
                }
            }
            terms.extend(product.0);
        }
        Ok(Some(Form::of_terms(terms)?))
    }

    pub fn as_constant(&self) -> Option<Num> {
        match &self.0[..] {
            [] => Some(Num::ZERO),
            [(monomial, c)] if monomial.is_empty() => Some(c.clone()),
            _ => None,
        }
    }

    pub fn powers(&self) -> impl Iterator<Item = &Power> {
        self.0.iter().flat_map(|term| &term.0)
    }

    /// About the work of copying it.
    pub fn size(&self) -> usize {
        1 + self.0.iter().map(|term| 2 + term.0.len()).sum::<usize>()
    }

    /// Whether its coefficients are integers and it has no `r^atom`.
    pub fn is_integer(&self) -> bool {
        self.0.iter().all(|term| term.1.is_integer()) && self.powers().all(|it| it.2 == Num::ONE)
    }

    pub fn is_normal(&self) -> bool {
        let proper = |Power(_, degree, base): &Power| {
            *degree <= DEGREE && *base > Num::ZERO && (*degree > 0 || *base != Num::ONE)
        };
        self.0.is_sorted_by(|a, b| a.0 < b.0)
            && self.0.iter().all(|(it, c)| !c.is_zero() && it.is_sorted_by(|a, b| a.0 < b.0))
            && self.powers().all(proper)
    }
}
