//! Result sizes. A bound that keeps growing is guessed to follow an argument that shrinks, and the
//! search starts again from that guess; if no guess holds, the bound is dropped.

use super::generaliser::{Generaliser, widened};
use crate::typing::failure::CallSite;
use crate::typing::types::Subtyping;
use mast_syntax::limits::{self, Limited};
use mast_syntax::types::{Law, Nat, Ty, Type};
use mast_syntax::{Form, Num, Size, SizeVar};
use mast_verify::kernel::Signature;

/// How often a result may change before it is widened, before its bounds go, and before all goes.
const PATIENCE: [u32; 3] = [2, 6, 14];
const MOST_RESTARTS: u32 = 12;
const MOST_RAISES: u32 = 4;
/// The constant of a guess, below any that a body will ask for.
const LOW: i64 = -1 << 20;

/// How the result of one state has changed so far.
#[derive(Default)]
pub struct Growth {
    changes: u32,
    raises: u32,
    /// The coefficients that the result is to have, with constants yet to be found.
    guess: Option<Ty>,
    raised: bool,
    /// Whether a coefficient grew after a constant was chosen, so that the constant may be too big.
    loose: bool,
}

impl Growth {
    /// What a result is taken to be: a guess, until the body has given one.
    pub fn so_far(&self, result: Ty, never: Ty) -> Ty {
        self.guess.filter(|_| result == never).unwrap_or(result)
    }

    /// Whether a new guess was made since this was last asked, so that the search must restart.
    pub fn take_raise(&mut self) -> bool {
        self.raises += u32::from(self.raised);
        std::mem::take(&mut self.raised)
    }

    pub fn is_loose(&self) -> bool {
        self.loose
    }
}

/// A state whose result is being found.
pub struct Growing<'s> {
    pub signature: &'s Signature,
    /// All values of the result's simple type.
    pub top: Ty,
    pub calls: &'s [CallSite],
    pub growth: &'s mut Growth,
    /// How often its recursion has started again.
    pub restarts: u32,
}

struct Widening<'w> {
    thresholds: &'w [Num],
    changes: u32,
    /// The variables that some call makes smaller, each with the form of type it measures.
    shrinking: Vec<(SizeVar, Option<u32>)>,
    raised: bool,
    loose: bool,
}

impl Widening<'_> {
    fn size(&mut self, old: &Size, new: &Size, data: Option<u32>) -> Limited<Size> {
        let (Some(before), Some(after)) = (&old.0, &new.0) else { return Ok(new.clone()) };
        self.loose |= before.1 != after.1;
        if before == after || self.changes < PATIENCE[0] {
            return Ok(new.clone());
        }
        let best = self.shrinking.iter().min_by_key(|(v, measured)| {
            (after.coefficient(*v), *measured != data, std::cmp::Reverse(*v))
        });
        match best {
            Some((v, _)) if before.1 == after.1 && after.0 > before.0 => {
                self.raised = true;
                new.plus_times(&after.0.minus(&before.0)?, &Size::variable(*v, 0))
            }
            _ if self.changes < PATIENCE[1] => Ok(new.clone()),
            _ => Ok(Size::INFINITE),
        }
    }

    fn range(
        &self,
        Nat(_, old_low, old_high): &Nat,
        Nat(_, low, high): &Nat,
    ) -> Limited<(Num, Option<Num>)> {
        let (wide_low, wide_high) = match self.changes {
            changes if changes < PATIENCE[0] => return Ok((low.clone(), high.clone())),
            changes if changes < PATIENCE[0] + 2 && !self.raised => {
                widened(low, high, self.thresholds)?
            }
            _ => (Num::ZERO, None),
        };
        Ok((
            if low == old_low { low.clone() } else { wide_low },
            if high == old_high { high.clone() } else { wide_high },
        ))
    }
}

impl Generaliser<'_, '_> {
    /// The next result of a state whose body has this law, given the result `so_far`.
    pub fn widen(&mut self, state: Growing, law: &Law, so_far: Option<Ty>) -> Limited<Ty> {
        let ceiling = state.signature.variables.end;
        let (old, top, changes) = (state.signature.result[0].1, state.top, state.growth.changes);
        let mut all: Vec<_> = law
            .iter()
            .map(|(_, ty)| (*ty, self.floors))
            .filter(|(ty, _)| *ty != self.types.never)
            .collect();
        if all.is_empty() {
            return Ok(old);
        }
        all.extend(so_far.map(|ty| (ty, self.floors)));
        let joined = self.types.join(&all, self.setting.strategy)?;
        let new =
            self.trimmed(joined, self.analysis.shape_depth(self.setting.strategy).min(3), ceiling)?;
        if old == self.types.never || new == old {
            return Ok(new);
        } else if self.types.fits(new, old, self.floors)? {
            return Ok(old);
        } else if changes >= PATIENCE[2] {
            return Ok(top);
        }
        let mut widening = Widening {
            thresholds: &self.setting.thresholds,
            changes: changes + 1,
            shrinking: self.shrinking(&state)?,
            raised: false,
            loose: false,
        };
        let wide = self.widened(old, new, &mut widening)?;
        let growth = state.growth;
        (growth.changes, growth.raised) = (changes + 1, widening.raised);
        growth.loose |= widening.loose;
        self.trimmed(wide, usize::MAX, ceiling)
    }

    /// A supertype with shallow shapes and no closure, and in the core only the paper's sizes.
    fn trimmed(&mut self, ty: Ty, depth: usize, ceiling: SizeVar) -> Limited<Ty> {
        let _level = limits::descend()?;
        let written = self.types.get(ty);
        let trimmed = match &*written {
            _ if self.types.is_function(ty)
                || matches!(&*written, Type::Union(members) if members.iter().any(|ty| self.types.is_function(*ty))) =>
            {
                let top = self.types.erase(ty)?;
                return self.types.with_reuse(top, self.setting.strategy.reuse_results);
            }
            Type::Nat(Nat(size, ..)) if self.setting.strategy.is_core() => {
                // The paper's result is `ν[i+1/i]`, so the letrec's own variable has a successor.
                let own = size.as_offset().filter(|(v, _)| *v + 1 == ceiling);
                let least = own.map_or(Ok(Num::ZERO), |(_, c)| Num::ONE.monus(c))?;
                Type::Nat(Nat::below(
                    Some(size.plus(&least)?).filter(Size::is_core).unwrap_or(Size::INFINITE),
                ))
            }
            Type::Shape(ctor, _) if self.types.is_tuple(*ctor) => {
                written.map(|field| self.trimmed(field, depth, ceiling))?
            }
            Type::Shape(..) | Type::Union(_) if depth == 0 && ty != self.types.never => {
                return self
                    .types
                    .flatten(ty, self.floors)
                    .and_then(|data| self.trimmed(data, 0, ceiling));
            }
            Type::Shape(..) => written.map(|field| self.trimmed(field, depth - 1, ceiling))?,
            Type::Data(..) => written.map(|argument| {
                self.trimmed(argument, if depth > 8 { depth } else { 0 }, ceiling)
            })?,
            _ => written.map(|member| self.trimmed(member, depth, ceiling))?,
        };
        Ok(self.types.add(trimmed))
    }

    fn shrinking(&self, state: &Growing) -> Limited<Vec<(SizeVar, Option<u32>)>> {
        let mut found = Vec::new();
        if state.restarts >= MOST_RESTARTS || state.growth.raises >= MOST_RAISES {
            return Ok(found);
        }
        let forms =
            state.calls.iter().flat_map(|call| &call.sizes).filter_map(|size| size.0.as_ref());
        let shrunk: Vec<_> = forms
            .filter(|form| form.0 < Num::ZERO)
            .flat_map(|form| &form.1)
            .map(|(v, _)| *v)
            .collect();
        let mut pending = state.signature.parameters.clone();
        while let Some(ty) = pending.pop() {
            limits::spend(1)?;
            let ty = self.types.get(ty);
            let data = if let Type::Data(data, ..) = *ty { Some(data) } else { None };
            match ty.size().and_then(Size::as_offset) {
                Some((v, _)) if shrunk.contains(&v) && state.signature.variables.contains(&v) => {
                    found.push((v, data))
                }
                _ if matches!(*ty, Type::Shape(..)) => pending.extend(ty.parts()),
                _ => {}
            }
        }
        Ok(found)
    }

    /// `new`, widened wherever it has the form of `old` and has grown.
    fn widened(&mut self, old: Ty, new: Ty, widening: &mut Widening) -> Limited<Ty> {
        let _level = limits::descend()?;
        if old == new {
            return Ok(new);
        }
        let (before, after) = (self.types.get(old), self.types.get(new));
        let mut olds = before.parts().into_iter();
        let wide = match (&*before, &*after) {
            (Type::Nat(before), Type::Nat(after)) => {
                let size = widening.size(&before.0, &after.0, None)?;
                let (low, high) = widening.range(before, after)?;
                match &high {
                    // A range that thresholds bound needs no size to follow.
                    Some(high) if size.terms().is_empty() => {
                        Type::Nat(Nat::range(low, high.clone())?)
                    }
                    _ => Type::Nat(Nat(size, low, high)),
                }
            }
            (Type::Data(_, _, old_size), Type::Data(data, _, size)) => {
                let size = widening.size(old_size, size, Some(*data))?;
                Type::Data(
                    *data,
                    after
                        .map(|part| self.widened(olds.next().unwrap_or(part), part, widening))?
                        .parts(),
                    size,
                )
            }
            (Type::Shape(..), Type::Shape(..)) | (Type::Union(_), Type::Union(_))
                if self.heads(&before) == self.heads(&after) =>
            {
                after.map(|part| self.widened(olds.next().unwrap_or(part), part, widening))?
            }
            _ => {
                widening.loose = true;
                return Ok(new);
            }
        };
        Ok(self.types.add(wide))
    }

    fn heads(&self, ty: &Type) -> Vec<u32> {
        match ty {
            Type::Shape(ctor, _) => vec![*ctor],
            _ => ty
                .parts()
                .into_iter()
                .flat_map(|member| self.heads(&self.types.get(member)))
                .collect(),
        }
    }

    /// Starts a state's growth again, from a guess that has the coefficients of `result`.
    pub fn restart(&mut self, growth: &mut Growth, result: Ty) -> Limited<()> {
        let guess = self.lowered(growth.so_far(result, self.types.never))?;
        *growth = Growth { raises: growth.raises, guess: Some(guess), ..Growth::default() };
        Ok(())
    }

    /// The same coefficients, with the least of constants.
    fn lowered(&mut self, ty: Ty) -> Limited<Ty> {
        let _level = limits::descend()?;
        if self.types.is_function(ty) {
            return Ok(ty);
        }
        let core = self.setting.strategy.is_core();
        let mut lowered = self.types.get(ty).map(|part| self.lowered(part))?;
        if let Type::Nat(Nat(Size(Some(Form(constant, _))), ..))
        | Type::Data(_, _, Size(Some(Form(constant, _)))) = &mut lowered
        {
            *constant = Num::int(if core { 0 } else { LOW });
        }
        Ok(self.types.add(lowered))
    }
}
