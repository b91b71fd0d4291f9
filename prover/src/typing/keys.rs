//! From the types of arguments to those of a state's parameters: each size becomes a variable,
//! and shapes and ranges are kept only as far as a finite number of states allows.

use super::Prover;
use super::env::{Env, Facts};
use super::failure::{Failure, Inferred};
use super::strategy::{Grain, Strategy};
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::Named;
use mast_syntax::types::{Nat, Ty, Type};
use mast_syntax::{Num, Size, SizeVar};
use mast_verify::kernel::arithmetic::greatest;
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ranges {
    Dropped,
    /// Widened to where tests cut the naturals.
    Thresholds,
    Exact,
}

/// How much of a type to keep.
#[derive(Clone, Copy)]
pub struct Detail {
    pub depth: usize,
    pub ranges: Ranges,
}

/// What holds throughout one recursion.
#[derive(Clone, Default)]
pub struct Outside {
    /// Its first size variable; those below are its caller's.
    pub first: SizeVar,
    /// Closures made before it, which it may pass along as they are.
    pub closures: usize,
    /// Literals and element types of the first call, which it may pass along too.
    pub given: FxHashSet<Ty>,
}

pub struct Key {
    pub parameters: Vec<Ty>,
    /// The size of each variable at this call.
    pub sizes: Vec<Size>,
    /// The literals and element types among the parameters.
    pub kept: Vec<Ty>,
    /// Whether an element's size was forgotten.
    pub lossy: bool,
}

struct Keying<'k> {
    outside: &'k Outside,
    env: &'k Env,
    facts: &'k Facts,
    ranges: Ranges,
    key: Key,
}

/// The range widened to the thresholds around it.
pub fn widened(low: &Num, high: &Option<Num>, thresholds: &[Num]) -> Limited<(Num, Option<Num>)> {
    let above = |n: &Num| thresholds.partition_point(|threshold| threshold <= n);
    let low = above(low).checked_sub(1).map_or(Num::ZERO, |at| thresholds[at].clone());
    let next = high.as_ref().and_then(|high| thresholds.get(above(high)));
    Ok((low, next.map(|next| next.minus(&Num::ONE)).transpose()?))
}

impl Keying<'_> {
    /// Sizes that are nearly the same share a variable, which lets a potential follow their maximum.
    fn anchor(&mut self, size: &Size) -> Limited<Size> {
        const NEAR: i64 = 2;
        let shares = self.env.strategy().grain >= Grain::Shapes && !size.terms().is_empty();
        for (v, known) in (self.outside.first..).zip(&self.key.sizes).filter(|_| shares) {
            let (Some(size), Some(known)) = (&size.0, &known.0) else { continue };
            let offset = size.0.minus(&known.0)?.to_i64().filter(|c| (c - 1).abs() <= NEAR);
            if let (true, Some(offset)) = (size.1 == known.1, offset) {
                return Ok(Size::variable(v, offset));
            }
        }
        self.key.sizes.push(size.minus(&Num::ONE)?);
        Ok(Size::variable(self.outside.first + self.key.sizes.len() as SizeVar - 1, 1))
    }

    /// An element's size cannot be a state's variable, as there may be no element.
    fn element_size(&mut self, size: &Size) -> Size {
        let own = size.terms().iter().any(|(v, _)| *v >= self.outside.first);
        self.key.lossy |= own;
        if own || size.terms().is_empty() { Size::INFINITE } else { size.clone() }
    }
}

impl Prover<'_> {
    pub(super) fn shape_depth(&self, strategy: Strategy) -> usize {
        let [patterns, constants] = self.survey.depths;
        match strategy.grain {
            Grain::Core | Grain::Sizes => 0,
            Grain::Shapes => patterns.clamp(2, 4),
            Grain::Values => (patterns.max(constants) + 1).clamp(3, 10),
        }
    }

    /// The detail for a function that has `states` states already.
    pub(super) fn detail(&self, env: &Env, named: Named, states: usize) -> Detail {
        let strategy = env.strategy();
        let full = if strategy.grain == Grain::Values { self.survey.value_states } else { 32 };
        let length = self.survey.sizes[self.program.member(named).body as usize] as usize;
        let (depth, ranges) = match strategy.grain {
            _ if !self.program.group(named.0).recursive => {
                (self.shape_depth(strategy).max(2), Ranges::Exact)
            }
            Grain::Core | Grain::Sizes => {
                (0, if states == 0 { Ranges::Exact } else { Ranges::Dropped })
            }
            grain if states == 0 || (grain == Grain::Values && states < full) => {
                (self.shape_depth(strategy), Ranges::Exact)
            }
            _ if states < full => (self.shape_depth(strategy), Ranges::Thresholds),
            _ if states < 4 * full + 2 * length => (1, Ranges::Thresholds),
            _ => (0, Ranges::Dropped),
        };
        Detail { depth, ranges }
    }

    /// `env` is the callee's; `facts` are the caller's.
    pub(super) fn key(
        &mut self,
        env: &Env,
        facts: &Facts,
        named: Named,
        arguments: &[Ty],
        outside: &Outside,
        detail: Detail,
    ) -> Inferred<Key> {
        let key = Key { parameters: Vec::new(), sizes: Vec::new(), kept: Vec::new(), lossy: false };
        let mut keying = Keying { outside, env, facts, ranges: detail.ranges, key };
        let (member, core) = (self.program.member(named), env.strategy().is_core());
        for (n, (var, argument)) in member.parameters.iter().zip(arguments).enumerate() {
            let parameter = match self.types.get(*argument).size() {
                Some(size) if core && n == 0 && self.erase(*argument)? == self.nat => {
                    self.types.nat(keying.anchor(size)?)
                }
                _ if core && n == 0 => return Err(Failure::BeyondCore(member.body).into()),
                _ if core || !(env.scope.relevance.var(*var) || self.holds_function(*argument)) => {
                    let top =
                        self.top(self.simple.of_var[*var as usize], &env.scope.instantiation)?;
                    self.total(top, env.strategy().reuse)?
                }
                _ => self.abstracted(*argument, detail.depth, true, &mut keying)?,
            };
            keying.key.parameters.push(parameter);
        }
        Ok(keying.key)
    }

    /// `anchored` holds where every value of the parameter has this part.
    fn abstracted(
        &mut self,
        ty: Ty,
        depth: usize,
        anchored: bool,
        keying: &mut Keying,
    ) -> Inferred<Ty> {
        let _level = limits::descend()?;
        let written = self.types.get(ty);
        let is_literal = matches!(&*written, Type::Nat(nat) if nat.as_literal().is_some());
        if ty == self.never || ((!anchored || is_literal) && keying.outside.given.contains(&ty)) {
            return Ok(ty);
        }
        let changed = match &*written {
            Type::Nat(nat) => Type::Nat(self.abstracted_nat(nat, anchored, keying)?),
            Type::Shape(ctor, _) if self.is_tuple(*ctor) => {
                written.map(|field| self.abstracted(field, depth, anchored, keying))?
            }
            Type::Shape(..) if depth > 0 => {
                written.map(|field| self.abstracted(field, depth - 1, anchored, keying))?
            }
            Type::Shape(..) => {
                return self
                    .flatten(ty, keying.facts)
                    .and_then(|data| self.abstracted(data, 0, anchored, keying));
            }
            Type::Union(members) if !self.is_function(members[0]) => {
                return self
                    .flatten(ty, keying.facts)
                    .and_then(|data| self.abstracted(data, depth, anchored, keying));
            }
            Type::Union(_) if self.is_older(ty, keying.outside) => return Ok(ty),
            Type::Data(data, arguments, size) => {
                let arguments = arguments
                    .iter()
                    .map(|ty| self.abstracted(*ty, 0, false, keying))
                    .collect::<Inferred<_>>()?;
                let size = match (self.has_height(*data), anchored) {
                    (false, _) => Size::INFINITE,
                    (true, true) => keying.anchor(size)?,
                    (true, false) => keying.element_size(size),
                };
                Type::Data(*data, arguments, size)
            }
            _ if self.is_older(ty, keying.outside) => return Ok(ty),
            _ => {
                keying.key.lossy |= self.types.ceiling(ty) > 0;
                let top = self.erase(ty)?;
                return Ok(self.total(top, keying.env.strategy().reuse)?);
            }
        };
        let changed = self.types.add(changed);
        keying.key.kept.extend((!anchored || is_literal).then_some(changed));
        Ok(changed)
    }

    pub(super) fn is_function(&self, ty: Ty) -> bool {
        self.closure_of(ty).is_some()
            || matches!(*self.types.get(ty), Type::Arrow(..) | Type::Meet(_) | Type::Reusable(_))
    }

    /// Whether a function's type, or a type variable, owes nothing to the recursion.
    fn is_older(&self, ty: Ty, outside: &Outside) -> bool {
        match &*self.types.get(ty) {
            Type::Union(members) => members.iter().all(|member| self.is_older(*member, outside)),
            _ => self
                .closure_of(ty)
                .map_or(self.types.ceiling(ty) <= outside.first.into(), |id| id < outside.closures),
        }
    }

    fn abstracted_nat(&mut self, nat: &Nat, anchored: bool, keying: &mut Keying) -> Limited<Nat> {
        let most = greatest(nat)?;
        let size = match &most {
            Some(most) if nat.0.terms().is_empty() => Size::constant(most.plus(&Num::ONE)?),
            _ => nat.0.clone(),
        };
        let (low, high) = match keying.ranges {
            Ranges::Dropped => (Num::ZERO, None),
            Ranges::Thresholds => widened(&nat.1, &most, &keying.env.scope.thresholds)?,
            Ranges::Exact if most.is_none() => {
                // A lower bound that climbs far past every test only makes more states.
                let last = keying.env.scope.thresholds.last().cloned().unwrap_or(Num::ONE);
                (last.plus(&Num::int(32))?.min(nat.1.clone()), None)
            }
            Ranges::Exact => (nat.1.clone(), most),
        };
        Ok(match high {
            Some(high) if high == low => Nat::range(low, high)?,
            high if anchored => Nat(keying.anchor(&size)?, low, high),
            high => Nat(keying.element_size(&size), low, high),
        })
    }
}
