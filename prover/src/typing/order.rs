//! Finds the choices that the kernel needs to see that one type is below another.

use super::Prover;
use super::env::{Env, Facts};
use super::failure::{Failure, Inferred};
use super::sketch::{Rule, Sketch};
use mast_syntax::limits::{self, Limited};
use mast_syntax::types::{Law, Nat, Ty, Type, surely};
use mast_syntax::{Num, Size};
use mast_verify::kernel::arithmetic::greatest;
use rustc_hash::FxHashMap;

fn size_fits(small: &Size, large: &Size, facts: &Facts) -> Limited<bool> {
    Ok(match (&small.0, &large.0) {
        (Some(small), Some(large)) => {
            small.at_most(large) || facts.gap(small, large)?.is_some_and(|gap| gap >= Num::ZERO)
        }
        (_, large) => large.is_none(),
    })
}

fn nat_fits(small: &Nat, Nat(bound, low, high): &Nat, facts: &Facts) -> Limited<bool> {
    let most = greatest(small)?;
    if small.1 < *low || high.as_ref().is_some_and(|high| most.is_none_or(|most| most > *high)) {
        return Ok(false);
    }
    let by_range = small
        .2
        .as_ref()
        .map(|high| size_fits(&Size::constant(high.plus(&Num::ONE)?), bound, facts));
    Ok(by_range.transpose()? == Some(true) || size_fits(&small.0, bound, facts)?)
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

impl Prover<'_> {
    /// Sub, to one type.
    pub(super) fn coerce(&mut self, sketch: Sketch, ty: Ty, env: &Env) -> Inferred<Sketch> {
        self.coerce_law(sketch, surely(ty), &env.facts)
    }

    pub(super) fn coerce_law(
        &mut self,
        sketch: Sketch,
        law: Law,
        facts: &Facts,
    ) -> Inferred<Sketch> {
        if sketch.law == law {
            return Ok(sketch);
        }
        match self.law_map(&sketch.law, &law, facts)? {
            Some(map) => {
                Ok(Sketch::new(sketch.term, law, Rule::Sub(facts.clone(), map), vec![sketch]))
            }
            None => {
                Err(Failure::Mismatch { term: Some(sketch.term), found: sketch.law, wanted: law }
                    .into())
            }
        }
    }

    /// A closure is made to have the type that is asked of it, if it can.
    pub(super) fn fits(&mut self, small: Ty, large: Ty, facts: &Facts) -> Inferred<bool> {
        self.below(small, large, facts, &mut Vec::new())
    }

    /// The outcome of `large` that each of `small` goes to.
    pub(super) fn law_map(
        &mut self,
        small: &Law,
        large: &Law,
        facts: &Facts,
    ) -> Inferred<Option<Vec<u32>>> {
        if let [(_, only)] = large[..] {
            for (_, ty) in small {
                if !self.fits(*ty, only, facts)? {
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
                    targets.extend(self.fits(*ty, *target, facts)?.then_some(n));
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
    pub(super) fn law_choices(
        &mut self,
        small: &Law,
        large: &Law,
        map: &[u32],
        facts: &Facts,
        choices: &mut Vec<u32>,
    ) -> Inferred<bool> {
        for ((_, ty), target) in small.iter().zip(map) {
            choices.extend((large.len() > 1).then_some(*target));
            if !self.below(*ty, large[*target as usize].1, facts, choices)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn law_below(
        &mut self,
        small: &Law,
        large: &Law,
        facts: &Facts,
        choices: &mut Vec<u32>,
    ) -> Inferred<bool> {
        let map = if large.len() == 1 {
            Some(vec![0; small.len()])
        } else {
            self.law_map(small, large, facts)?
        };
        map.map_or(Ok(false), |map| self.law_choices(small, large, &map, facts, choices))
    }

    /// Mirrors the kernel's subtyping, case by case.
    fn below(
        &mut self,
        small: Ty,
        large: Ty,
        facts: &Facts,
        choices: &mut Vec<u32>,
    ) -> Inferred<bool> {
        let _level = limits::descend()?;
        if small == large {
            return Ok(true);
        }
        let closure = self.closure_of(small);
        match (&*self.types.get(small), &*self.types.get(large)) {
            (Type::Union(members), _) => {
                self.all_below(members.iter().map(|member| (*member, large)), facts, choices)
            }
            (_, Type::Union(members)) => {
                self.one_below(members.iter().map(|member| (small, *member)), facts, choices)
            }
            (_, Type::Meet(wanted)) => {
                self.all_below(wanted.iter().map(|want| (small, *want)), facts, choices)
            }
            (Type::Opaque(_), Type::Reusable(wanted)) if closure.is_some() => {
                self.all_below(wanted.iter().map(|want| (small, *want)), facts, choices)
            }
            (Type::Opaque(_), Type::Arrow(from, _)) if closure.is_some() => {
                let member = self.member_type(closure.unwrap_or_default(), *from, facts)?;
                self.below(member, large, facts, choices)
            }
            (Type::Reusable(members), Type::Reusable(wanted)) => {
                wanted.iter().try_fold(true, |all, want| {
                    Ok(all
                        && self.one_below(
                            members.iter().map(|member| (*member, *want)),
                            facts,
                            choices,
                        )?)
                })
            }
            (Type::Meet(members) | Type::Reusable(members), _) => {
                self.one_below(members.iter().map(|member| (*member, large)), facts, choices)
            }
            (Type::Nat(small), Type::Nat(large)) => Ok(nat_fits(small, large, facts)?),
            (Type::Arrow(from, to), Type::Arrow(wanted_from, wanted_to)) => {
                Ok(self.below(*wanted_from, *from, facts, choices)?
                    && self.law_below(to, wanted_to, facts, choices)?)
            }
            (Type::Shape(ctor, fields), Type::Shape(wanted_ctor, wanted))
                if ctor == wanted_ctor =>
            {
                self.all_below(fields.iter().copied().zip(wanted.iter().copied()), facts, choices)
            }
            (Type::Shape(ctor, fields), Type::Data(data, arguments, size))
                if self.types.ctor(*ctor).data == *data =>
            {
                let pairs = fields.iter().copied().zip(self.types.fields(*ctor, arguments, size)?);
                Ok(size_fits(&Size::constant(Num::ONE), size, facts)?
                    && self.all_below(pairs, facts, choices)?)
            }
            (Type::Data(data, arguments, size), Type::Data(wanted_data, wanted, bound))
                if data == wanted_data =>
            {
                let pairs = arguments.iter().copied().zip(wanted.iter().copied());
                Ok(size_fits(size, bound, facts)? && self.all_below(pairs, facts, choices)?)
            }
            _ => Ok(false),
        }
    }

    fn all_below(
        &mut self,
        mut pairs: impl Iterator<Item = (Ty, Ty)>,
        facts: &Facts,
        choices: &mut Vec<u32>,
    ) -> Inferred<bool> {
        pairs.try_fold(true, |all, (small, large)| {
            Ok(all && self.below(small, large, facts, choices)?)
        })
    }

    fn one_below(
        &mut self,
        pairs: impl Iterator<Item = (Ty, Ty)>,
        facts: &Facts,
        choices: &mut Vec<u32>,
    ) -> Inferred<bool> {
        let mut pairs: Vec<_> = (0..).zip(pairs).collect();
        pairs.sort_by_key(|(_, (small, large))| small != large);
        let mark = choices.len();
        for (n, (small, large)) in &pairs {
            choices.extend((pairs.len() > 1).then_some(*n));
            if self.below(*small, *large, facts, choices)? {
                return Ok(true);
            }
            choices.truncate(mark);
        }
        Ok(false)
    }
}
