//! Takes a def's `sig` as its one state, for the types that inference would not guess.

use super::generaliser::Generaliser;
use super::parameters::Parameters;
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::Named;
use mast_syntax::types::{Law, Nat, Ty, Type};
use mast_syntax::{Num, Size, SizeVar};
use mast_verify::kernel::arithmetic::greatest;
use std::collections::BTreeMap;

/// A sig's size variable `i`, where a parameter has size `i + offset` and its argument `size`.
struct Anchor {
    offset: Num,
    size: Size,
}

#[derive(Default)]
struct Matched {
    anchors: BTreeMap<SizeVar, Anchor>,
    /// Parameters without a size in the sig still need one to descend on, by their paths.
    unsized_at: Vec<(Vec<u32>, Size)>,
}

impl Generaliser<'_, '_> {
    /// The parameters and the result that the sig gives, if there is one and the strategy uses it.
    pub fn parameters_from_sig(
        &mut self,
        named: Named,
        arguments: &[Ty],
        first: SizeVar,
    ) -> Limited<Option<(Parameters, Law)>> {
        let def = self.analysis.written_def(named.0);
        let sig = def.members.get(named.1 as usize).and_then(|(_, sig)| sig.as_ref());
        let Some(sig) = sig.filter(|_| self.setting.strategy.from_sig && def.group == named.0)
        else {
            return Ok(None);
        };
        let Some((written, result)) = self.types.uncurry(&sig.law, arguments.len()) else {
            return Ok(None);
        };
        let mut matched = Matched::default();
        for (n, (parameter, argument)) in (0..).zip(written.iter().zip(arguments)) {
            if n == 0 || !self.setting.strategy.is_core() {
                self.match_sizes(*parameter, *argument, vec![n], &mut matched)?;
            }
        }
        // The sig's other variables are the caller's own of the same number, if it has that many.
        let count =
            sig.law.iter().map(|(_, ty)| self.types.ceiling(*ty)).max().unwrap_or(0) as SizeVar;
        let mut renamed: Vec<Size> = (0..count)
            .map(|v| if v < first { Size::variable(v, 0) } else { Size::INFINITE })
            .collect();
        let mut sizes = Vec::new();
        for (v, Anchor { offset, size }) in matched.anchors {
            if written.iter().all(|ty| self.only_in_anchors(*ty, v, true)) {
                let shift = if offset.is_zero() { 1 } else { 0 };
                renamed[v as usize] = Size::variable(first + sizes.len() as SizeVar, shift)
                    .minus(&offset.monus(&Num::ONE)?)?;
                sizes.push(size.minus(&Num::ONE)?);
            }
        }
        let top = self
            .types
            .all_values(self.analysis.simple.of_member(named), &self.setting.instantiation)?;
        let (erased, mut variables) = (self.types.erase_law(&sig.law)?, BTreeMap::new());
        self.match_variables(erased, top, &mut variables)?;
        let place = |this: &mut Self, ty: Ty| {
            let ty = this.types.substitute(ty, 0, &renamed)?;
            let ty = this.at_instance(ty, &variables)?;
            this.types.with_reuse(ty, this.setting.strategy.reuse)
        };
        let mut parameters =
            written.iter().map(|ty| place(self, *ty)).collect::<Limited<Vec<_>>>()?;
        let result = result
            .iter()
            .map(|(p, ty)| Ok((p.clone(), place(self, *ty)?)))
            .collect::<Limited<_>>()?;
        for (path, size) in matched.unsized_at {
            let at = path[0] as usize;
            parameters[at] = self.with_size(
                parameters[at],
                &path[1..],
                Size::variable(first + sizes.len() as SizeVar, 1),
            );
            sizes.push(size.minus(&Num::ONE)?);
        }
        Ok(Some((Parameters { types: parameters, sizes, kept: Vec::new(), lossy: false }, result)))
    }

    fn match_sizes(
        &mut self,
        parameter: Ty,
        argument: Ty,
        path: Vec<u32>,
        matched: &mut Matched,
    ) -> Limited<()> {
        let _level = limits::descend()?;
        let written = self.types.get(parameter);
        let argument = if matches!(*written, Type::Data(..)) {
            self.types.flatten(argument, self.floors)?
        } else {
            argument
        };
        let actual = self.types.get(argument);
        if let (Type::Shape(_, fields), Type::Shape(_, actual)) = (&*written, &*actual) {
            for (n, (field, actual)) in (0..).zip(fields.iter().zip(actual)) {
                self.match_sizes(*field, *actual, [&path[..], &[n]].concat(), matched)?;
            }
        }
        let measurable = !matches!(*written, Type::Data(data, ..) if !self.types.has_height(data));
        let (Some(bound), Some(size), true) = (written.size(), actual.size(), measurable) else {
            return Ok(());
        };
        match bound.as_offset() {
            Some((v, offset)) => match matched.anchors.get_mut(&v) {
                Some(anchor) => {
                    let other = size.plus(&anchor.offset.minus(offset)?)?;
                    anchor.size = Size(
                        anchor.size.0.as_ref().zip(other.0).map(|(a, b)| a.max(&b)).transpose()?,
                    );
                }
                None => drop(
                    matched
                        .anchors
                        .insert(v, Anchor { offset: offset.clone(), size: size.clone() }),
                ),
            },
            None if bound.0.is_none()
                || matches!(*written, Type::Nat(Nat(_, _, None)) if bound.terms().is_empty()) =>
            {
                matched.unsized_at.push((path, size.clone()));
            }
            None => {}
        }
        Ok(())
    }

    /// Whether `v` occurs in `ty` only as the size of parts that every value has.
    fn only_in_anchors(&self, ty: Ty, v: SizeVar, anchored: bool) -> bool {
        let written = self.types.get(ty);
        let own =
            written.size().is_some_and(|size| size.terms().iter().any(|(other, _)| *other == v));
        let inner = anchored && matches!(*written, Type::Shape(..));
        (anchored || !own)
            && written.parts().into_iter().all(|part| self.only_in_anchors(part, v, inner))
    }

    fn with_size(&mut self, ty: Ty, path: &[u32], new: Size) -> Ty {
        let mut changed = (*self.types.get(ty)).clone();
        match (&mut changed, path) {
            (Type::Shape(_, fields), [at, rest @ ..]) => {
                fields[*at as usize] = self.with_size(fields[*at as usize], rest, new)
            }
            (Type::Nat(Nat(size, ..)) | Type::Data(_, _, size), _) => *size = new,
            _ => {}
        }
        self.types.add(changed)
    }

    /// What each of the sig's type variables stands for in `top`.
    fn match_variables(
        &self,
        written: Ty,
        top: Ty,
        variables: &mut BTreeMap<u32, Ty>,
    ) -> Limited<()> {
        let _level = limits::descend()?;
        let written = self.types.get(written);
        if let Type::Opaque(n) = *written {
            variables.insert(n, top);
        }
        written
            .parts()
            .into_iter()
            .zip(self.types.get(top).parts())
            .try_for_each(|(part, top)| self.match_variables(part, top, variables))
    }

    /// The type with its variables filled in, and each constant size also as a range.
    fn at_instance(&mut self, ty: Ty, variables: &BTreeMap<u32, Ty>) -> Limited<Ty> {
        let _level = limits::descend()?;
        let filled = match &*self.types.get(ty) {
            Type::Opaque(n) => return Ok(variables.get(n).copied().unwrap_or(ty)),
            Type::Nat(nat) if !self.setting.strategy.is_core() => {
                Type::Nat(Nat(nat.0.clone(), nat.1.clone(), greatest(nat)?))
            }
            other => other.map(|part| self.at_instance(part, variables))?,
        };
        Ok(self.types.add(filled))
    }
}
