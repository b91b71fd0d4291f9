//! Result sizes. A bound that keeps growing is guessed to follow an argument that shrinks, and the
//! search starts again from that guess; if no guess holds, the bound is dropped.

use super::Prover;
use super::env::Env;
use super::failure::Inferred;
use super::keys::widened;
use mast_syntax::limits::{self, Limited};
use mast_syntax::types::{Law, Nat, Ty, Type, surely};
use mast_syntax::{Form, Num, Size, SizeVar};

/// How often a result may change before it is widened, before its bounds go, and before all goes.
const PATIENCE: [u32; 3] = [2, 6, 14];
const MOST_RESTARTS: u32 = 12;
const MOST_RAISES: u32 = 4;
/// The constant of a guess, below any that a body will ask for.
const LOW: i64 = -1 << 20;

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
    pub fn so_far(&self, result: Ty, never: Ty) -> Ty {
        self.guess.filter(|_| result == never).unwrap_or(result)
    }
}

struct Widening<'w> {
    env: &'w Env,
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
                widened(low, high, &self.env.scope.thresholds)?
            }
            _ => (Num::ZERO, None),
        };
        Ok((
            if low == old_low { low.clone() } else { wide_low },
            if high == old_high { high.clone() } else { wide_high },
        ))
    }
}

impl Prover<'_> {
    /// The next result of a state whose body has this law.
    pub(super) fn widen(&mut self, id: usize, at: usize, env: &Env, law: &Law) -> Inferred<Ty> {
        let state = &self.recursions[id].states[at];
        let (old, top, changes) = (state.signature.result[0].1, state.top, state.growth.changes);
        let mut all: Vec<_> = law
            .iter()
            .map(|(_, ty)| (*ty, &env.facts))
            .filter(|(ty, _)| *ty != self.never)
            .collect();
        if all.is_empty() {
            return Ok(old);
        }
        all.extend(env.tail.map(|ty| (ty, &env.facts)));
        let joined = self.join(&all, env.strategy())?;
        let new = self.trimmed(joined, self.shape_depth(env.strategy()).min(3), env)?;
        if old == self.never || new == old {
            return Ok(new);
        } else if self.fits(new, old, &env.facts)? {
            return Ok(old);
        } else if changes >= PATIENCE[2] {
            return Ok(top);
        }
        let mut widening = Widening {
            env,
            changes: changes + 1,
            shrinking: self.shrinking(id, at)?,
            raised: false,
            loose: false,
        };
        let wide = self.widened(old, new, &mut widening)?;
        let growth = &mut self.recursions[id].states[at].growth;
        (growth.changes, growth.raised) = (changes + 1, widening.raised);
        growth.loose |= widening.loose;
        self.trimmed(wide, usize::MAX, env)
    }

    /// A supertype with shallow shapes and no closure, and in the core only the paper's sizes.
    fn trimmed(&mut self, ty: Ty, depth: usize, env: &Env) -> Inferred<Ty> {
        let _level = limits::descend()?;
        let written = self.types.get(ty);
        let trimmed = match &*written {
            _ if self.is_function(ty)
                || matches!(&*written, Type::Union(members) if members.iter().any(|ty| self.is_function(*ty))) =>
            {
                let top = self.erase(ty)?;
                return Ok(self.total(top, env.strategy().reuse_results)?);
            }
            Type::Nat(Nat(size, ..)) if env.strategy().is_core() => {
                // The paper's result is `ν[i+1/i]`, so the letrec's own variable has a successor.
                let own = size.as_offset().filter(|(v, _)| *v + 1 == env.scope.ceiling);
                let least = own.map_or(Ok(Num::ZERO), |(_, c)| Num::ONE.monus(c))?;
                Type::Nat(Nat::below(
                    Some(size.plus(&least)?).filter(Size::is_core).unwrap_or(Size::INFINITE),
                ))
            }
            Type::Shape(ctor, _) if self.is_tuple(*ctor) => {
                written.map(|field| self.trimmed(field, depth, env))?
            }
            Type::Shape(..) | Type::Union(_) if depth == 0 && ty != self.never => {
                return self.flatten(ty, &env.facts).and_then(|data| self.trimmed(data, 0, env));
            }
            Type::Shape(..) => written.map(|field| self.trimmed(field, depth - 1, env))?,
            Type::Data(..) => written
                .map(|argument| self.trimmed(argument, if depth > 8 { depth } else { 0 }, env))?,
            _ => written.map(|member| self.trimmed(member, depth, env))?,
        };
        Ok(self.types.add(trimmed))
    }

    fn shrinking(&self, id: usize, at: usize) -> Limited<Vec<(SizeVar, Option<u32>)>> {
        let (recursion, mut found) = (&self.recursions[id], Vec::new());
        let state = &recursion.states[at];
        if recursion.restarts >= MOST_RESTARTS || state.growth.raises >= MOST_RAISES {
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

    pub(super) fn restart_if_raised(&mut self, id: usize, at: usize) -> Inferred<()> {
        let growth = &mut self.recursions[id].states[at].growth;
        if std::mem::take(&mut growth.raised) {
            growth.raises += 1;
            self.restart(id)?;
        }
        Ok(())
    }

    /// Finds the constants again, now that the coefficients are known.
    pub(super) fn narrow(&mut self, id: usize) -> Inferred<()> {
        let loose = |state: &super::recursion::State| {
            state.growth.loose && self.types.ceiling(state.signature.result[0].1) > 0
        };
        if self.recursions[id].states.iter().any(loose) {
            self.restart(id)?;
            self.settle(id)?;
        }
        Ok(())
    }

    fn restart(&mut self, id: usize) -> Limited<()> {
        self.recursions[id].restarts += 1;
        for at in 0..self.recursions[id].states.len() {
            let state = &self.recursions[id].states[at];
            if !state.fixed {
                let guess =
                    self.lowered(state.growth.so_far(state.signature.result[0].1, self.never))?;
                let state = &mut self.recursions[id].states[at];
                state.growth =
                    Growth { raises: state.growth.raises, guess: Some(guess), ..Growth::default() };
                state.signature.result = surely(self.never);
            }
            self.recursions[id].queue.insert(at);
        }
        Ok(())
    }

    /// The same coefficients, with the least of constants.
    fn lowered(&mut self, ty: Ty) -> Limited<Ty> {
        let _level = limits::descend()?;
        if self.is_function(ty) {
            return Ok(ty);
        }
        let core =
            self.recursions.last().is_some_and(|recursion| recursion.env.strategy().is_core());
        let mut lowered = self.types.get(ty).map(|part| self.lowered(part))?;
        if let Type::Nat(Nat(Size(Some(Form(constant, _))), ..))
        | Type::Data(_, _, Size(Some(Form(constant, _)))) = &mut lowered
        {
            *constant = Num::int(if core { 0 } else { LOW });
        }
        Ok(self.types.add(lowered))
    }
}
