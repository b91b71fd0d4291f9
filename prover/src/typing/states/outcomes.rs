//! The outcomes of a recursive function's law. Each is widened to one of finitely many cells.

use super::generaliser::{Generaliser, widened};
use super::parameters::Outside;
use crate::typing::failure::{Failure, Fallible};
use crate::typing::strategy::Grain;
use mast_syntax::limits;
use mast_syntax::types::{Law, Nat, Ty, Type};
use mast_syntax::{Num, Size};
use mast_verify::kernel::Premise;

pub fn no_law() -> Failure {
    Failure::Refused(None, Premise::Other("a recursive function has a law"))
}

impl Generaliser<'_, '_> {
    /// The cell of each outcome.
    pub fn cells(&mut self, law: &Law, outside: &Outside) -> Fallible<Vec<Ty>> {
        let given = outside
            .given
            .iter()
            .filter_map(|ty| self.types.get(*ty).size()?.as_constant()?.to_i64());
        let (largest, strategy) =
            (given.fold(self.analysis.largest, i64::max), self.setting.strategy);
        let exact = Num::int(largest.min(if strategy.grain == Grain::Values { 1024 } else { 16 }));
        let depth = self.analysis.shape_depth(strategy).min(3);
        law.iter().map(|(_, ty)| self.cell(*ty, depth, &exact)).collect()
    }

    /// Literals below `exact` stay apart. A size that follows an argument is worth more than a law.
    fn cell(&mut self, ty: Ty, depth: usize, exact: &Num) -> Fallible<Ty> {
        let _level = limits::descend()?;
        let written = self.types.get(ty);
        let cell = match &*written {
            Type::Nat(nat) if nat.as_literal().is_some_and(|n| n < exact) => {
                Type::Nat(Nat::range(nat.1.clone(), nat.1.clone())?)
            }
            _ if written.size().is_some_and(|size| !size.terms().is_empty())
                || self.types.is_function(ty) =>
            {
                return Err(no_law());
            }
            // The parts of a wide draw are few, and as the caller's tests want them.
            Type::Nat(Nat(_, _, Some(_))) | Type::Progression(..)
                if self.setting.strategy.partition.is_some() && !exact.is_zero() =>
            {
                return Ok(ty);
            }
            Type::Nat(Nat(_, low, high)) => match widened(low, high, &self.setting.thresholds)? {
                (_, _)
                    if low >= exact
                        && self.setting.thresholds.last().is_none_or(|last| last <= exact) =>
                {
                    Type::Nat(Nat(Size::INFINITE, exact.clone(), None))
                }
                (low, Some(high)) => Type::Nat(Nat::range(low, high)?),
                (low, None) => Type::Nat(Nat(Size::INFINITE, low, None)),
            },
            Type::Shape(ctor, _) if self.types.is_tuple(*ctor) => {
                written.map(|field| self.cell(field, depth, exact))?
            }
            Type::Shape(ctor, _) if depth > 0 => {
                // Fields are told apart only in a chain, as a tree has too many shapes.
                let depth = if self.types.ctor(*ctor).fields.len() > 1
                    && self.types.has_height(self.types.ctor(*ctor).data)
                {
                    1
                } else {
                    depth
                };
                let exact = if depth == 1 && self.types.has_height(self.types.ctor(*ctor).data) {
                    &Num::ZERO
                } else {
                    exact
                };
                written.map(|field| self.cell(field, depth - 1, exact))?
            }
            _ if self.types.ceiling(ty) > 0 => return Err(no_law()),
            _ if ty == self.types.never => return Ok(ty),
            _ => return self.coarse(ty),
        };
        Ok(self.types.add(cell))
    }

    /// Data of any height, with any elements that it has at all.
    fn coarse(&mut self, ty: Ty) -> Fallible<Ty> {
        let flat = self.types.flatten(ty, self.floors)?;
        let Type::Data(data, arguments, _) = &*self.types.get(flat) else { return Ok(flat) };
        let arguments =
            arguments.iter().map(|ty| self.cell(*ty, 0, &Num::ZERO)).collect::<Fallible<_>>()?;
        Ok(self.types.add(Type::Data(*data, arguments, Size::INFINITE)))
    }
}
