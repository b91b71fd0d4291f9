//! Finds the choices that the kernel needs to see that one type is below another.

use super::floors::Floors;
use super::table::TypeTable;
use mast_syntax::limits::{self, Limit, Limited};
use mast_syntax::types::{Law, Nat, Ty, Type};
use mast_syntax::{Num, Size};
use mast_verify::kernel::arithmetic::greatest;
use rustc_hash::FxHashMap;

fn size_fits(small: &Size, large: &Size, floors: &Floors) -> Limited<bool> {
    Ok(match (&small.0, &large.0) {
        (Some(small), Some(large)) => {
            small.at_most(large) || floors.gap(small, large)?.is_some_and(|gap| gap >= Num::ZERO)
        }
        (_, large) => large.is_none(),
    })
}

fn nat_fits(small: &Nat, Nat(bound, low, high): &Nat, floors: &Floors) -> Limited<bool> {
    let most = greatest(small)?;
    if small.1 < *low || high.as_ref().is_some_and(|high| most.is_none_or(|most| most > *high)) {
        return Ok(false);
    }
    let by_range = small
        .2
        .as_ref()
        .map(|high| size_fits(&Size::constant(high.plus(&Num::ONE)?), bound, floors));
    Ok(by_range.transpose()? == Some(true) || size_fits(&small.0, bound, floors)?)
}

/// Sends each weight to one of its candidates without overfilling any, most constrained first.
fn pack(
    order: &[usize],
    weights: &Law,
    candidates: &[Vec<u32>],
    room: &mut [Num],
    map: &mut [u32],
) -> Limited<bool> {
    let _level = limits::descend()?;
    let Some((&next, rest)) = order.split_first() else { return Ok(true) };
    for &target in &candidates[next] {
        let before = room[target as usize].clone();
        if weights[next].0 <= before {
            room[target as usize] = before.minus(&weights[next].0)?;
            map[next] = target;
            if pack(rest, weights, candidates, room, map)? {
                return Ok(true);
            }
            room[target as usize] = before;
        }
    }
    Ok(false)
}

/// The table alone compares types that hold no closure.
impl<'t> Subtyping<'t> for TypeTable<'t> {
    type Error = Limit;

    fn table(&mut self) -> &mut TypeTable<'t> {
        self
    }

    fn closure_arrow(&mut self, _: usize, _: Ty, _: &Floors) -> Limited<Option<Ty>> {
        Ok(None)
    }
}

/// The order on types and laws, given a way to find the types of closures.
pub trait Subtyping<'t> {
    type Error: From<Limit>;

    fn table(&mut self) -> &mut TypeTable<'t>;

    /// An arrow type of the closure that accepts `argument`.
    fn closure_arrow(
        &mut self,
        id: usize,
        argument: Ty,
        floors: &Floors,
    ) -> Result<Option<Ty>, Self::Error>;

    /// A closure is made to have the type that is asked of it, if it can.
    fn fits(&mut self, small: Ty, large: Ty, floors: &Floors) -> Result<bool, Self::Error> {
        self.below(small, large, floors, &mut Vec::new())
    }

    /// The outcome of `large` that each of `small` goes to.
    fn law_map(
        &mut self,
        small: &Law,
        large: &Law,
        floors: &Floors,
    ) -> Result<Option<Vec<u32>>, Self::Error> {
        if let [(_, only)] = large[..] {
            for (_, ty) in small {
                if !self.fits(*ty, only, floors)? {
                    return Ok(None);
                }
            }
            return Ok(Some(vec![0; small.len()]));
        }
        let places: FxHashMap<Ty, u32> = large.iter().map(|(_, ty)| *ty).zip(0..).collect();
        // Outcomes that are written alike nearly always belong together, and are quick to find.
        for exact_first in [true, false] {
            let mut candidates = Vec::with_capacity(small.len());
            for (_, ty) in small {
                let mut targets: Vec<u32> =
                    places.get(ty).filter(|_| exact_first).copied().into_iter().collect();
                for (n, (_, target)) in
                    (0..).zip(large).take(if targets.is_empty() { usize::MAX } else { 0 })
                {
                    targets.extend(self.fits(*ty, *target, floors)?.then_some(n));
                }
                candidates.push(targets);
            }
            let mut order: Vec<usize> = (0..small.len()).collect();
            order.sort_by_key(|n| candidates[*n].len());
            let (mut room, mut map): (Vec<_>, _) =
                (large.iter().map(|(q, _)| q.clone()).collect(), vec![0; small.len()]);
            if pack(&order, small, &candidates, &mut room, &mut map)? {
                return Ok(Some(map));
            }
        }
        Ok(None)
    }

    /// Adds the kernel's choices for two laws, given the map between them.
    fn law_choices(
        &mut self,
        small: &Law,
        large: &Law,
        map: &[u32],
        floors: &Floors,
        choices: &mut Vec<u32>,
    ) -> Result<bool, Self::Error> {
        for ((_, ty), target) in small.iter().zip(map) {
            choices.extend((large.len() > 1).then_some(*target));
            if !self.below(*ty, large[*target as usize].1, floors, choices)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn law_below(
        &mut self,
        small: &Law,
        large: &Law,
        floors: &Floors,
        choices: &mut Vec<u32>,
    ) -> Result<bool, Self::Error> {
        let map = if large.len() == 1 {
            Some(vec![0; small.len()])
        } else {
            self.law_map(small, large, floors)?
        };
        map.map_or(Ok(false), |map| self.law_choices(small, large, &map, floors, choices))
    }

    /// Mirrors the kernel's subtyping, case by case.
    fn below(
        &mut self,
        small: Ty,
        large: Ty,
        floors: &Floors,
        choices: &mut Vec<u32>,
    ) -> Result<bool, Self::Error> {
        let _level = limits::descend()?;
        if small == large {
            return Ok(true);
        }
        let closure = self.table().closure_of(small);
        match (&*self.table().get(small), &*self.table().get(large)) {
            (Type::Union(members), _) => {
                self.all_below(members.iter().map(|member| (*member, large)), floors, choices)
            }
            (_, Type::Union(members)) => {
                self.one_below(members.iter().map(|member| (small, *member)), floors, choices)
            }
            (_, Type::Meet(wanted)) => {
                self.all_below(wanted.iter().map(|want| (small, *want)), floors, choices)
            }
            (Type::Opaque(_), Type::Reusable(wanted)) if closure.is_some() => {
                self.all_below(wanted.iter().map(|want| (small, *want)), floors, choices)
            }
            (Type::Opaque(_), Type::Arrow(from, _)) if closure.is_some() => {
                let arrow = self.closure_arrow(closure.unwrap_or_default(), *from, floors)?;
                arrow.map_or(Ok(false), |arrow| self.below(arrow, large, floors, choices))
            }
            (Type::Reusable(members), Type::Reusable(wanted)) => {
                wanted.iter().try_fold(true, |all, want| {
                    Ok(all
                        && self.one_below(
                            members.iter().map(|member| (*member, *want)),
                            floors,
                            choices,
                        )?)
                })
            }
            (Type::Meet(members) | Type::Reusable(members), _) => {
                self.one_below(members.iter().map(|member| (*member, large)), floors, choices)
            }
            (Type::Nat(small), Type::Nat(large)) => Ok(nat_fits(small, large, floors)?),
            (Type::Progression(low, _, high), Type::Nat(large)) => {
                Ok(nat_fits(&Nat::range(low.clone(), high.clone())?, large, floors)?)
            }
            (Type::Arrow(from, to), Type::Arrow(wanted_from, wanted_to)) => {
                Ok(self.below(*wanted_from, *from, floors, choices)?
                    && self.law_below(to, wanted_to, floors, choices)?)
            }
            (Type::Shape(ctor, fields), Type::Shape(wanted_ctor, wanted))
                if ctor == wanted_ctor =>
            {
                self.all_below(fields.iter().copied().zip(wanted.iter().copied()), floors, choices)
            }
            (Type::Shape(ctor, fields), Type::Data(data, arguments, size))
                if self.table().ctor(*ctor).data == *data =>
            {
                let pairs =
                    fields.iter().copied().zip(self.table().fields(*ctor, arguments, size)?);
                Ok(size_fits(&Size::constant(Num::ONE), size, floors)?
                    && self.all_below(pairs, floors, choices)?)
            }
            (Type::Data(data, arguments, size), Type::Data(wanted_data, wanted, bound))
                if data == wanted_data =>
            {
                let pairs = arguments.iter().copied().zip(wanted.iter().copied());
                Ok(size_fits(size, bound, floors)? && self.all_below(pairs, floors, choices)?)
            }
            _ => Ok(false),
        }
    }

    fn all_below(
        &mut self,
        mut pairs: impl Iterator<Item = (Ty, Ty)>,
        floors: &Floors,
        choices: &mut Vec<u32>,
    ) -> Result<bool, Self::Error> {
        pairs.try_fold(true, |all, (small, large)| {
            Ok(all && self.below(small, large, floors, choices)?)
        })
    }

    fn one_below(
        &mut self,
        pairs: impl Iterator<Item = (Ty, Ty)>,
        floors: &Floors,
        choices: &mut Vec<u32>,
    ) -> Result<bool, Self::Error> {
        let mut pairs: Vec<_> = (0..).zip(pairs).collect();
        pairs.sort_by_key(|(_, (small, large))| small != large);
        let mark = choices.len();
        for (n, (small, large)) in &pairs {
            choices.extend((pairs.len() > 1).then_some(*n));
            if self.below(*small, *large, floors, choices)? {
                return Ok(true);
            }
            choices.truncate(mark);
        }
        Ok(false)
    }
}
