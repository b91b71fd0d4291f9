//! Γ: the type of each variable in scope, and what their existence proves about sizes.

use mast_syntax::limits::{self, Limited};
use mast_syntax::term::Var;
use mast_syntax::types::{Nat, Ty, Type, Types};
use mast_syntax::{Form, Num, Size, SizeVar};
use std::collections::BTreeMap;

/// `Σ a·v`
pub type Terms = Vec<(SizeVar, Num)>;

/// One table, changed in place and put back from a log, so that no step copies it.
#[derive(Default)]
pub struct Context {
    types: Vec<Option<Ty>>,
    /// A number that each sum is known to reach.
    floors: BTreeMap<Terms, Num>,
    ceiling: u64,
    log: Vec<Undo>,
}

enum Undo {
    Binding { var: Var, ty: Option<Ty>, ceiling: u64 },
    Floor(Terms, Num),
}

impl Context {
    pub fn get(&self, var: Var) -> Option<Ty> {
        self.types.get(var as usize).copied().flatten()
    }

    /// Every size variable that Γ mentions is below this.
    pub fn ceiling(&self) -> u64 {
        self.ceiling
    }

    pub fn floor(&self, terms: &[(SizeVar, Num)]) -> Num {
        self.floors.get(terms).cloned().unwrap_or(Num::ZERO)
    }

    pub fn mark(&self) -> usize {
        self.log.len()
    }

    pub fn bind(&mut self, var: Var, ty: Ty, types: &Types) -> Limited<()> {
        let at = var as usize;
        self.types.resize(self.types.len().max(at + 1), None);
        self.log.push(Undo::Binding { var, ty: self.types[at].replace(ty), ceiling: self.ceiling });
        self.ceiling = self.ceiling.max(types.ceiling(ty));
        guaranteed(ty, types, &mut |Form(constant, terms), least| {
            let (old, new) = (self.floor(terms), least.minus(constant)?);
            if new > old {
                self.floors.insert(terms.clone(), new);
                self.log.push(Undo::Floor(terms.clone(), old));
            }
            Ok(())
        })
    }

    /// Forgets all that was bound since `mark`.
    pub fn restore(&mut self, mark: usize) {
        for undo in self.log.drain(mark..).rev() {
            match undo {
                Undo::Binding { var, ty, ceiling } => {
                    (self.types[var as usize], self.ceiling) = (ty, ceiling)
                }
                Undo::Floor(terms, floor) => drop(self.floors.insert(terms, floor)),
            }
        }
    }
}

/// Visits each size with a variable that every value of `ty` lies below, with the least that the
/// size can therefore be. Only shapes guarantee their fields: a list may be empty.
pub fn guaranteed(
    ty: Ty,
    types: &Types,
    visit: &mut impl FnMut(&Form, &Num) -> Limited<()>,
) -> Limited<()> {
    if types.ceiling(ty) == 0 {
        return Ok(());
    }
    let (_level, ty) = (limits::descend()?, types.get(ty));
    limits::spend(8 * ty.size().map_or(0, |size| size.terms().len()))?;
    match &*ty {
        Type::Nat(Nat(Size(Some(form)), low, _)) => visit(form, &low.plus(&Num::ONE)?),
        Type::Data(_, _, Size(Some(form))) if !form.1.is_empty() => visit(form, &Num::ONE),
        Type::Shape(_, fields) => {
            limits::spend(fields.len())?;
            fields.iter().try_for_each(|field| guaranteed(*field, types, visit))
        }
        _ => Ok(()),
    }
}

/// The least that `large - small` can be, if no variable has a negative coefficient in it.
/// `floor` gives what is known of a sum; the whole sum is asked for, and each variable alone.
pub fn least_gap(
    small: &Form,
    large: &Form,
    floor: impl Fn(&[(SizeVar, Num)]) -> Num,
) -> Limited<Option<Num>> {
    let Form(constant, terms) = large.plus_times(&Num::int(-1), small)?;
    let mut one_by_one = Num::ZERO;
    for (v, a) in &terms {
        if *a < Num::ZERO {
            return Ok(None);
        }
        limits::spend(4)?;
        one_by_one = one_by_one.plus(&a.times(&floor(&[(*v, Num::ONE)]))?)?;
    }
    constant.plus(&one_by_one.max(floor(&terms))).map(Some)
}
