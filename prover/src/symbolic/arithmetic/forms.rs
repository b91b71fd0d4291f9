//! What the prover does with forms and numbers, beyond what the kernel does.

use mast_cert::symbolic::{Atom, Form, Monomial, Power, Unknown};
use mast_syntax::Num;
use mast_syntax::limits::{self, Limit, Limited};
use num_integer::Integer;
use std::collections::BTreeMap;

/// A form for each of some atoms.
pub type Images = BTreeMap<Atom, Form>;

pub fn number(unknown: Unknown) -> Form {
    Form::atom(Atom(unknown, None))
}

pub fn monomial(monomial: Monomial) -> Form {
    Form(vec![(monomial, Num::ONE)])
}

pub fn negative(n: &Num) -> Limited<Num> {
    n.times(&Num::int(-1))
}

pub fn floor(n: &Num) -> Limited<Num> {
    if n.is_integer() {
        return Ok(n.clone());
    }
    let (top, bottom) = n.parts();
    Num::from_big(top.div_floor(&bottom), 1.into())
}

pub fn ceiling(n: &Num) -> Limited<Num> {
    negative(&floor(&negative(n)?)?)
}

/// The greatest number of which both are whole multiples; 0 for two zeros.
pub fn common_divisor(a: &Num, b: &Num) -> Limited<Num> {
    if let (Some(a), Some(b)) = (a.to_i64(), b.to_i64())
        && a != i64::MIN
        && b != i64::MIN
    {
        return Ok(Num::int(a.gcd(&b)));
    }
    let ((a, c), (b, d)) = (a.parts(), b.parts());
    Num::from_big(a.gcd(&b), c.lcm(&d))
}

/// What is left of `n` after the whole multiples of a positive `modulus`.
pub fn residue(n: &Num, modulus: &Num) -> Limited<Num> {
    n.minus(&floor(&n.over(modulus)?)?.times(modulus)?)
}

pub fn degree(monomial: &Monomial) -> u32 {
    monomial.iter().map(|power| power.1).sum()
}

/// The factors `atom^degree`, and the factors `base^atom`.
pub fn separate(monomial: &Monomial) -> (Monomial, Monomial) {
    let plain = monomial.iter().filter(|it| it.1 > 0).map(|it| Power(it.0, it.1, Num::ONE));
    let exponential = monomial.iter().filter(|it| it.2 != Num::ONE);
    (plain.collect(), exponential.map(|it| Power(it.0, 0, it.2.clone())).collect())
}

pub fn as_atom(monomial: &Monomial) -> Option<Atom> {
    match &monomial[..] {
        [Power(atom, 1, base)] if *base == Num::ONE => Some(*atom),
        _ => None,
    }
}

/// All monomials in these atoms, which are in rising order, up to a degree. The first is 1.
pub fn monomials(atoms: &[Atom], most: u32) -> Vec<Monomial> {
    let mut all = vec![Monomial::new()];
    for atom in atoms {
        for at in 0..all.len() {
            for power in 1..=most - degree(&all[at]) {
                limits::charge(4);
                all.push([&all[at][..], &[Power(*atom, power, Num::ONE)]].concat());
            }
        }
    }
    all
}

pub trait FormExt {
    fn scaled(&self, by: &Num) -> Limited<Form>;
    fn negated(&self) -> Limited<Form>;
    fn constant_term(&self) -> Num;
    /// The terms other than the constant.
    fn varying(&self) -> &[(Monomial, Num)];
    fn atoms(&self) -> impl Iterator<Item = Atom>;
    fn is_linear(&self) -> bool;
    /// The coefficient of an atom that occurs alone, and nowhere else.
    fn slope(&self, atom: Atom) -> Option<Num>;
    /// For a test with the slope 1 or −1 in the atom, the `t` such that `atom ≥ t` is one of its two outcomes.
    fn threshold(&self, atom: Atom) -> Limited<Option<Form>>;
    /// The common divisor of the coefficients of the varying terms.
    fn content(&self) -> Limited<Num>;
    /// The varying terms, scaled to whole numbers with no common factor.
    fn direction(&self) -> Limited<Form>;
    /// The strongest integer form that is `≥ 0` at the same integer points.
    fn tightened(&self) -> Limited<Form>;
    /// Puts `by` for the atom, except in exponents.
    fn replace(&self, atom: Atom, by: &Form) -> Limited<Form>;
    /// An atom with no image stays. An exponent that would not be linear is a limit.
    fn at(&self, images: &Images) -> Limited<Form>;
}

impl FormExt for Form {
    fn scaled(&self, by: &Num) -> Limited<Form> {
        if by.is_zero() {
            return Ok(Form::ZERO);
        }
        limits::spend(self.size())?;
        self.0
            .iter()
            .map(|(it, c)| Ok((it.clone(), c.times(by)?)))
            .collect::<Limited<_>>()
            .map(Form)
    }

    fn negated(&self) -> Limited<Form> {
        self.scaled(&Num::int(-1))
    }

    fn constant_term(&self) -> Num {
        self.0.first().filter(|term| term.0.is_empty()).map_or(Num::ZERO, |term| term.1.clone())
    }

    fn varying(&self) -> &[(Monomial, Num)] {
        &self.0[usize::from(self.0.first().is_some_and(|term| term.0.is_empty()))..]
    }

    fn atoms(&self) -> impl Iterator<Item = Atom> {
        self.powers().map(|power| power.0)
    }

    fn is_linear(&self) -> bool {
        self.varying().iter().all(|term| as_atom(&term.0).is_some())
    }

    fn slope(&self, atom: Atom) -> Option<Num> {
        let mut terms = self.0.iter().filter(|term| term.0.iter().any(|power| power.0 == atom));
        let (only, c) = terms.next()?;
        (as_atom(only).is_some() && terms.next().is_none()).then(|| c.clone())
    }

    fn threshold(&self, atom: Atom) -> Limited<Option<Form>> {
        Ok(match self.slope(atom).and_then(|it| it.to_i64()) {
            Some(1) => Some(Form::atom(atom).minus(self)?),
            Some(-1) => Some(Form::atom(atom).plus(self)?.offset(1)?),
            _ => None,
        })
    }

    fn content(&self) -> Limited<Num> {
        self.varying().iter().try_fold(Num::ZERO, |all, term| common_divisor(&all, &term.1))
    }

    fn direction(&self) -> Limited<Form> {
        Form(self.varying().to_vec()).scaled(&Num::ONE.over(&self.content()?)?)
    }

    fn tightened(&self) -> Limited<Form> {
        let content = self.content()?;
        if content.is_zero() {
            return Ok(Form::constant(floor(&self.constant_term())?));
        }
        if content == Num::ONE && self.constant_term().is_integer() {
            return Ok(self.clone());
        }
        self.direction()?.plus(&Form::constant(floor(&self.constant_term().over(&content)?)?))
    }

    fn replace(&self, atom: Atom, by: &Form) -> Limited<Form> {
        let mut terms = Vec::with_capacity(self.0.len() + by.0.len());
        for (whole, c) in &self.0 {
            let Some(at) = whole.iter().position(|power| power.0 == atom && power.1 > 0) else {
                terms.push((whole.clone(), c.clone()));
                continue;
            };
            if as_atom(whole).is_some() {
                terms.extend(by.scaled(c)?.0);
                continue;
            }
            let mut rest = whole.clone();
            let times = std::mem::take(&mut rest[at].1);
            rest.retain(|power| power.1 > 0 || power.2 != Num::ONE);
            terms.extend(by.power(times)?.times(&Form(vec![(rest, c.clone())]))?.0);
        }
        Form::of_terms(terms)
    }

    fn at(&self, images: &Images) -> Limited<Form> {
        let image = |atom| images.get(&atom).cloned().unwrap_or_else(|| Form::atom(atom));
        if !self.is_linear() {
            return self.substitute(|atom| Limited::Ok(image(atom)))?.ok_or(Limit::Digits);
        }
        let mut terms = Vec::with_capacity(self.0.len());
        for (it, c) in &self.0 {
            match as_atom(it).and_then(|atom| images.get(&atom)) {
                Some(image) if self.0.len() == 1 => return image.scaled(c),
                Some(image) => terms.extend(image.scaled(c)?.0),
                None => terms.push((it.clone(), c.clone())),
            }
        }
        Form::of_terms(terms)
    }
}
