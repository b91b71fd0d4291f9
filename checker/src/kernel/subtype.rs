//! The order on sizes, types and laws.

use super::context::least_gap;
use super::{Checked, Kernel, arithmetic, require};
use mast_syntax::types::{Law, Nat, Ty, Type};
use mast_syntax::{Families, Num, Size, limits};

/// The certificate's picks, taken in order wherever there is more than one candidate.
pub(super) struct Choices<'c>(std::slice::Iter<'c, u32>);

impl<'c> Choices<'c> {
    /// Runs a check that must use up exactly these picks.
    pub(super) fn using<T>(
        picks: &'c [u32],
        check: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        let mut choices = Choices(picks.iter());
        let outcome = check(&mut choices)?;
        require(choices.0.len() == 0, "no choice is left over").map(|()| outcome)
    }

    pub(super) fn pick(&mut self, candidates: usize) -> Checked<usize> {
        let pick = if candidates == 1 { Some(0) } else { self.0.next().map(|pick| *pick as usize) };
        Ok(pick
            .filter(|pick| *pick < candidates)
            .ok_or("each choice is given, and names a candidate")?)
    }
}

impl Kernel<'_> {
    /// `s ≤ t` by coefficients, or else given what the variables in scope prove.
    pub(super) fn size_at_most(&mut self, small: &Size, large: &Size) -> Checked<bool> {
        let (Some(small), Some(large)) = (&small.0, &large.0) else {
            return Ok(large.0.is_none());
        };
        if small.at_most(large) {
            return Ok(true);
        }
        self.families.add(Families::SIZES);
        Ok(least_gap(small, large, |terms| self.context.floor(terms))?
            .is_some_and(|gap| gap >= Num::ZERO))
    }

    /// ```text
    /// σ_i ≤ τ_f(i)    Σ { p_i : f(i) = j } ≤ q_j
    /// ──────────────────────────────────────────
    ///          { σ_i^p_i } ≤ { τ_j^q_j }
    /// ```
    pub(super) fn sublaw(
        &mut self,
        small: &Law,
        large: &Law,
        choices: &mut Choices,
    ) -> Checked<()> {
        limits::spend(small.len() + large.len())?;
        let mut room: Vec<Num> = large.iter().map(|(q, _)| q.clone()).collect();
        for (p, ty) in small {
            let target = choices.pick(large.len())?;
            room[target] = room[target].minus(p)?;
            require(room[target] >= Num::ZERO, "the weights sent to an outcome fit in its own")?;
            self.subtype(*ty, large[target].1, choices)?;
        }
        Ok(())
    }

    fn subtype(&mut self, small: Ty, large: Ty, choices: &mut Choices) -> Checked<()> {
        let _level = limits::descend()?;
        if small == large {
            return Ok(());
        }
        match (&*self.types.get(small), &*self.types.get(large)) {
            (Type::Union(members), _) => {
                members.iter().try_for_each(|member| self.subtype(*member, large, choices))
            }
            (_, Type::Union(members)) => {
                self.subtype(small, members[choices.pick(members.len())?], choices)
            }
            (_, Type::Meet(wanted)) => {
                wanted.iter().try_for_each(|want| self.subtype(small, *want, choices))
            }
            (Type::Reusable(members), Type::Reusable(wanted)) => {
                wanted.iter().try_for_each(|want| {
                    self.subtype(members[choices.pick(members.len())?], *want, choices)
                })
            }
            (Type::Meet(members) | Type::Reusable(members), _) => {
                self.subtype(members[choices.pick(members.len())?], large, choices)
            }
            (Type::Nat(small), Type::Nat(large)) => self.subrange(small, large),
            (Type::Progression(low, _, high), Type::Nat(large)) => {
                self.subrange(&Nat::range(low.clone(), high.clone())?, large)
            }
            (Type::Arrow(from, to), Type::Arrow(wanted_from, wanted_to)) => {
                self.subtype(*wanted_from, *from, choices)?;
                self.sublaw(to, wanted_to, choices)
            }
            (Type::Shape(ctor, fields), Type::Shape(wanted_ctor, wanted))
                if ctor == wanted_ctor =>
            {
                self.subtypes(fields, wanted, choices)
            }
            (Type::Shape(ctor, fields), Type::Data(data, arguments, size))
                if self.types.ctor(*ctor).data == *data =>
            {
                require(
                    self.size_at_most(&Size::constant(Num::ONE), size)?,
                    "a constructor's size is at least 1",
                )?;
                let wanted = self.types.fields(*ctor, arguments, size)?;
                self.subtypes(fields, &wanted, choices)
            }
            (Type::Data(data, arguments, size), Type::Data(wanted_data, wanted, bound))
                if data == wanted_data =>
            {
                require(self.size_at_most(size, bound)?, SIZE_FITS)?;
                self.subtypes(arguments, wanted, choices)
            }
            _ => Err("a subtype has the form of its supertype".into()),
        }
    }

    fn subtypes(&mut self, small: &[Ty], large: &[Ty], choices: &mut Choices) -> Checked<()> {
        small.iter().zip(large).try_for_each(|(small, large)| self.subtype(*small, *large, choices))
    }

    fn subrange(&mut self, small: &Nat, Nat(bound, low, high): &Nat) -> Checked<()> {
        let greatest = arithmetic::greatest(small)?;
        let under =
            high.as_ref().is_none_or(|high| greatest.is_some_and(|greatest| greatest <= *high));
        require(*low <= small.1 && under, "a subtype's range lies within its supertype's")?;
        if let Some(high) = &small.2
            && self.size_at_most(&Size::constant(high.plus(&Num::ONE)?), bound)?
        {
            return Ok(());
        }
        require(self.size_at_most(&small.0, bound)?, SIZE_FITS)
    }
}

const SIZE_FITS: &str = "a subtype's size is at most its supertype's";
