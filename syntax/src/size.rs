//! Linear forms, and the sizes made of them.

use crate::Num;
use crate::limits::{self, Limited};
use serde::{Deserialize, Serialize};

pub type SizeVar = u32;

/// `c + Σ a·v`. The terms are sorted by variable and no `a` is 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Form(pub Num, pub Vec<(SizeVar, Num)>);

impl Form {
    pub const ZERO: Form = Form::constant(Num::ZERO);

    pub const fn constant(c: Num) -> Form {
        Form(c, Vec::new())
    }

    /// `v + c`
    pub fn variable(v: SizeVar, c: Num) -> Form {
        Form(c, vec![(v, Num::ONE)])
    }

    pub fn coefficient(&self, v: SizeVar) -> &Num {
        const ABSENT: &Num = &Num::ZERO;
        let found = self.1.binary_search_by_key(&v, |term| term.0);
        found.map_or(ABSENT, |at| &self.1[at].1)
    }

    /// Applies `op` to the constants and to each variable's two coefficients.
    pub fn combine(&self, other: &Form, op: impl Fn(&Num, &Num) -> Limited<Num>) -> Limited<Form> {
        limits::spend(1 + 2 * (self.1.len() + other.1.len()))?;
        let mut terms: Vec<_> =
            self.1.iter().chain(&other.1).map(|(v, _)| (*v, Num::ZERO)).collect();
        terms.sort_by_key(|term| term.0);
        terms.dedup();
        for (v, a) in &mut terms {
            *a = op(self.coefficient(*v), other.coefficient(*v))?;
        }
        terms.retain(|(_, a)| !a.is_zero());
        Ok(Form(op(&self.0, &other.0)?, terms))
    }

    /// `self + k·other`
    pub fn plus_times(&self, k: &Num, other: &Form) -> Limited<Form> {
        self.combine(other, |a, b| a.plus(&k.times(b)?))
    }

    /// The least form above both, by coefficients.
    pub fn max(&self, other: &Form) -> Limited<Form> {
        self.combine(other, |a, b| Ok(a.max(b).clone()))
    }

    /// `self ≤ other` by coefficients and constant; for forms with no negative coefficient.
    pub fn at_most(&self, other: &Form) -> bool {
        limits::charge(self.1.len());
        self.0 <= other.0 && self.1.iter().all(|(v, a)| a <= other.coefficient(*v))
    }

    /// `self ≺ other`: at most, with a smaller constant.
    pub fn below(&self, other: &Form) -> bool {
        self.at_most(other) && self.0 < other.0
    }
}

/// A form with an integer constant and natural coefficients, or `None` for ∞.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Size(pub Option<Form>);

impl Size {
    pub const INFINITE: Size = Size(None);

    pub fn constant(c: Num) -> Size {
        Size(Some(Form::constant(c)))
    }

    /// `v + c`
    pub fn variable(v: SizeVar, c: i64) -> Size {
        Size(Some(Form::variable(v, Num::int(c))))
    }

    pub fn is_well_formed(&self) -> bool {
        let terms = self.terms();
        self.0.as_ref().is_none_or(|form| form.0.is_integer())
            && terms.is_sorted_by(|a, b| a.0 < b.0)
            && terms.iter().all(|(_, a)| a.is_natural() && !a.is_zero())
    }

    pub fn terms(&self) -> &[(SizeVar, Num)] {
        self.0.as_ref().map_or(&[], |form| &form.1)
    }

    /// The value of a finite size with no variable.
    pub fn as_constant(&self) -> Option<&Num> {
        self.0.as_ref().filter(|form| form.1.is_empty()).map(|form| &form.0)
    }

    /// `(v, c)` if this is exactly `v + c`.
    pub fn as_offset(&self) -> Option<(SizeVar, &Num)> {
        match (self.terms(), &self.0) {
            ([(v, a)], Some(form)) if *a == Num::ONE => Some((*v, &form.0)),
            _ => None,
        }
    }

    /// Whether the paper can write it: ∞, `v + c` or `c`, with `c` natural.
    pub fn is_core(&self) -> bool {
        let constant = self.as_constant().or(self.as_offset().map(|(_, c)| c));
        self.0.is_none() || constant.is_some_and(Num::is_natural)
    }

    pub fn plus(&self, c: &Num) -> Limited<Size> {
        limits::spend(self.terms().len())?;
        match &self.0 {
            Some(Form(constant, terms)) => Ok(Size(Some(Form(constant.plus(c)?, terms.clone())))),
            None => Ok(Size::INFINITE),
        }
    }

    pub fn minus(&self, c: &Num) -> Limited<Size> {
        self.plus(&Num::ZERO.minus(c)?)
    }

    /// `self + k·other`, where `0·∞ = 0`.
    pub fn plus_times(&self, k: &Num, other: &Size) -> Limited<Size> {
        match (&self.0, &other.0) {
            _ if k.is_zero() => Ok(self.clone()),
            (Some(a), Some(b)) => Ok(Size(Some(a.plus_times(k, b)?))),
            _ => Ok(Size::INFINITE),
        }
    }

    /// Puts `sizes[n]` for the variable `first + n`, all at once.
    pub fn substitute(&self, first: SizeVar, sizes: &[Size]) -> Limited<Size> {
        let Some(Form(constant, terms)) = &self.0 else {
            return Ok(Size::INFINITE);
        };
        terms.iter().try_fold(Size::constant(constant.clone()), |sum, (v, a)| {
            match v.checked_sub(first).and_then(|n| sizes.get(n as usize)) {
                Some(size) => sum.plus_times(a, size),
                None => sum.plus_times(a, &Size::variable(*v, 0)),
            }
        })
    }
}
