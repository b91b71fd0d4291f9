//! From the types of arguments to those of a state's parameters: each size becomes a variable,
//! and shapes and ranges are kept only as far as a finite number of states allows.

use super::generaliser::{Generaliser, widened};
use crate::typing::failure::{Failure, Fallible};
use crate::typing::strategy::Grain;
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::Named;
use mast_syntax::types::{Nat, Ty, Type};
use mast_syntax::{Num, Size, SizeVar};
use mast_verify::kernel::Premise;
use mast_verify::kernel::arithmetic::greatest;
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Ranges {
    Dropped,
    /// Widened to where tests cut the naturals.
    Thresholds,
    Exact,
}

/// How much of a type to keep.
#[derive(Clone, Copy)]
struct Detail {
    depth: usize,
    ranges: Ranges,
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

/// The parameters of the state that a call goes to.
pub struct Parameters {
    pub types: Vec<Ty>,
    /// The size of each variable at this call.
    pub sizes: Vec<Size>,
    /// The literals and element types among `types`.
    pub kept: Vec<Ty>,
    /// Whether an element's size was forgotten.
    pub lossy: bool,
}

struct Progress<'k> {
    outside: &'k Outside,
    grain: Grain,
    ranges: Ranges,
    found: Parameters,
}

impl Progress<'_> {
    /// Sizes that are nearly the same share a variable, which lets a potential follow their maximum.
    fn anchor(&mut self, size: &Size) -> Limited<Size> {
        const NEAR: i64 = 2;
        let shares = self.grain >= Grain::Shapes && !size.terms().is_empty();
        for (v, known) in (self.outside.first..).zip(&self.found.sizes).filter(|_| shares) {
            let (Some(size), Some(known)) = (&size.0, &known.0) else { continue };
            let offset = size.0.minus(&known.0)?.to_i64().filter(|c| (c - 1).abs() <= NEAR);
            if let (true, Some(offset)) = (size.1 == known.1, offset) {
                return Ok(Size::variable(v, offset));
            }
        }
        self.found.sizes.push(size.minus(&Num::ONE)?);
        Ok(Size::variable(self.outside.first + self.found.sizes.len() as SizeVar - 1, 1))
    }

    /// An element's size cannot be a state's variable, as there may be no element.
    fn element_size(&mut self, size: &Size) -> Size {
        let own = size.terms().iter().any(|(v, _)| *v >= self.outside.first);
        self.found.lossy |= own;
        if own || size.terms().is_empty() { Size::INFINITE } else { size.clone() }
    }
}

impl Generaliser<'_, '_> {
    /// The detail for a function that has `states` states already.
    fn detail(&self, named: Named, states: usize) -> Detail {
        let strategy = self.setting.strategy;
        let full = if strategy.grain == Grain::Values { self.analysis.value_states } else { 32 };
        let length =
            self.analysis.lengths[self.analysis.program.member(named).body as usize] as usize;
        let (depth, ranges) = match strategy.grain {
            _ if !self.analysis.program.group(named.0).recursive => {
                (self.analysis.shape_depth(strategy).max(2), Ranges::Exact)
            }
            Grain::Core | Grain::Sizes => {
                (0, if states == 0 { Ranges::Exact } else { Ranges::Dropped })
            }
            grain if states == 0 || (grain == Grain::Values && states < full) => {
                (self.analysis.shape_depth(strategy), Ranges::Exact)
            }
            _ if states < full => (self.analysis.shape_depth(strategy), Ranges::Thresholds),
            _ if states < 4 * full + 2 * length => (1, Ranges::Thresholds),
            _ => (0, Ranges::Dropped),
        };
        Detail { depth, ranges }
    }

    /// Whether more states of exact values are unlikely to close the recursion: there are too many,
    /// or many and an argument has climbed past anything that the program compares it with.
    fn looks_endless(&self, named: Named, arguments: &[Ty], states: usize) -> Limited<bool> {
        const MANY: usize = 48;
        if states < MANY || states >= self.analysis.value_states {
            return Ok(states >= MANY);
        }
        let last_test = self.setting.thresholds.last().unwrap_or(&Num::ONE).plus(&Num::int(4))?;
        let far = self.analysis.greatest.plus(&Num::int(8))?.times(&Num::int(2))?;
        // Without chance there is one path, which is cheap to follow however high it goes.
        let random = self.analysis.def(named.0).random;
        let parameters = self.analysis.program.member(named).parameters.iter().zip(arguments);
        let mut relevant = parameters.filter(|(var, _)| self.setting.relevance.var(**var));
        Ok(relevant.any(|(_, argument)| match &*self.types.get(*argument) {
            Type::Nat(Nat(_, low, None)) => *low > last_test,
            Type::Nat(Nat(_, low, Some(_))) => random && *low > far,
            _ => false,
        }))
    }

    /// For a call of a function that has `states` states already.
    pub fn parameters(
        &mut self,
        named: Named,
        arguments: &[Ty],
        outside: &Outside,
        states: usize,
    ) -> Fallible<Parameters> {
        let strategy = self.setting.strategy;
        if strategy.thrifty
            && strategy.grain == Grain::Values
            && self.looks_endless(named, arguments, states)?
        {
            return Err(Failure::Refused(
                None,
                Premise::Other("a recursion has finitely many states"),
            ));
        }
        let detail = self.detail(named, states);
        let found =
            Parameters { types: Vec::new(), sizes: Vec::new(), kept: Vec::new(), lossy: false };
        let grain = self.setting.strategy.grain;
        let mut progress = Progress { outside, grain, ranges: detail.ranges, found };
        let (member, core) = (self.analysis.program.member(named), self.setting.strategy.is_core());
        for (n, (var, argument)) in member.parameters.iter().zip(arguments).enumerate() {
            let parameter = match self.types.get(*argument).size() {
                Some(size) if core && n == 0 && self.types.erase(*argument)? == self.types.nat => {
                    self.types.nat(progress.anchor(size)?)
                }
                _ if core && n == 0 => return Err(Failure::BeyondCore(member.body)),
                _ if core
                    || !(self.setting.relevance.var(*var)
                        || self.types.holds_function(*argument)) =>
                {
                    let top = self.types.all_values(
                        self.analysis.simple.of_var[*var as usize],
                        &self.setting.instantiation,
                    )?;
                    self.types.with_reuse(top, self.setting.strategy.reuse)?
                }
                _ => self.abstracted(*argument, detail.depth, true, &mut progress)?,
            };
            progress.found.types.push(parameter);
        }
        Ok(progress.found)
    }

    /// `anchored` holds where every value of the parameter has this part.
    fn abstracted(
        &mut self,
        ty: Ty,
        depth: usize,
        anchored: bool,
        progress: &mut Progress,
    ) -> Limited<Ty> {
        let _level = limits::descend()?;
        let written = self.types.get(ty);
        let is_literal = matches!(&*written, Type::Nat(nat) if nat.as_literal().is_some());
        if ty == self.types.never
            || ((!anchored || is_literal) && progress.outside.given.contains(&ty))
        {
            return Ok(ty);
        }
        let changed = match &*written {
            Type::Nat(nat) => Type::Nat(self.abstracted_nat(nat, anchored, progress)?),
            Type::Progression(..) if progress.ranges == Ranges::Exact => return Ok(ty),
            Type::Progression(low, _, high) => {
                let range = Nat::range(low.clone(), high.clone())?;
                Type::Nat(self.abstracted_nat(&range, anchored, progress)?)
            }
            Type::Shape(ctor, _) if self.types.is_tuple(*ctor) => {
                written.map(|field| self.abstracted(field, depth, anchored, progress))?
            }
            Type::Shape(..) if depth > 0 => {
                written.map(|field| self.abstracted(field, depth - 1, anchored, progress))?
            }
            Type::Shape(..) => {
                return self
                    .types
                    .flatten(ty, self.floors)
                    .and_then(|data| self.abstracted(data, 0, anchored, progress));
            }
            Type::Union(members) if !self.types.is_function(members[0]) => {
                return self
                    .types
                    .flatten(ty, self.floors)
                    .and_then(|data| self.abstracted(data, depth, anchored, progress));
            }
            Type::Union(_) if self.is_older(ty, progress.outside) => return Ok(ty),
            Type::Data(data, arguments, size) => {
                let arguments = arguments
                    .iter()
                    .map(|ty| self.abstracted(*ty, 0, false, progress))
                    .collect::<Limited<_>>()?;
                let size = match (self.types.has_height(*data), anchored) {
                    (false, _) => Size::INFINITE,
                    (true, true) => progress.anchor(size)?,
                    (true, false) => progress.element_size(size),
                };
                Type::Data(*data, arguments, size)
            }
            _ if self.is_older(ty, progress.outside) => return Ok(ty),
            _ => {
                progress.found.lossy |= self.types.ceiling(ty) > 0;
                let top = self.types.erase(ty)?;
                return self.types.with_reuse(top, self.setting.strategy.reuse);
            }
        };
        let changed = self.types.add(changed);
        progress.found.kept.extend((!anchored || is_literal).then_some(changed));
        Ok(changed)
    }

    /// Whether a function's type, or a type variable, owes nothing to the recursion.
    fn is_older(&self, ty: Ty, outside: &Outside) -> bool {
        match &*self.types.get(ty) {
            Type::Union(members) => members.iter().all(|member| self.is_older(*member, outside)),
            _ => self
                .types
                .closure_of(ty)
                .map_or(self.types.ceiling(ty) <= outside.first.into(), |id| id < outside.closures),
        }
    }

    fn abstracted_nat(
        &mut self,
        nat: &Nat,
        anchored: bool,
        progress: &mut Progress,
    ) -> Limited<Nat> {
        let most = greatest(nat)?;
        let size = match &most {
            Some(most) if nat.0.terms().is_empty() => Size::constant(most.plus(&Num::ONE)?),
            _ => nat.0.clone(),
        };
        let (low, high) = match progress.ranges {
            Ranges::Dropped => (Num::ZERO, None),
            Ranges::Thresholds => widened(&nat.1, &most, &self.setting.thresholds)?,
            Ranges::Exact if most.is_none() => {
                // A lower bound that climbs far past every test only makes more states.
                let last = self.setting.thresholds.last().cloned().unwrap_or(Num::ONE);
                (last.plus(&Num::int(32))?.min(nat.1.clone()), None)
            }
            Ranges::Exact => (nat.1.clone(), most),
        };
        Ok(match high {
            Some(high) if high == low => Nat::range(low, high)?,
            high if anchored => Nat(progress.anchor(&size)?, low, high),
            high => Nat(progress.element_size(&size), low, high),
        })
    }
}
