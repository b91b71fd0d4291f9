//! Simple types, as the sized types that hold all their values.

use super::Prover;
use super::env::Instantiation;
use super::failure::Inferred;
use mast_syntax::Size;
use mast_syntax::limits::{self, Limited};
use mast_syntax::simple::{Head, Simple};
use mast_syntax::term::Named;
use mast_syntax::types::{DataId, Law, Ty, Type, surely};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Stands for a type variable that nothing fixes, so that no value has it.
const UNCONSTRAINED: Type = Type::Opaque(1 << 29);

impl Prover<'_> {
    /// Every arrow in the answer is plain; [`Self::total`] settles which are reusable.
    pub(super) fn top(&mut self, ty: Simple, instantiation: &Instantiation) -> Limited<Ty> {
        let _level = limits::descend()?;
        let (root, (head, parts)) = (self.simple.root(ty), self.simple.view(ty));
        if head == Head::Nat {
            return Ok(self.nat);
        } else if let Some(known) = instantiation.borrow().get(&root) {
            return Ok(*known);
        }
        let parts =
            parts.iter().map(|part| self.top(*part, instantiation)).collect::<Limited<Vec<_>>>()?;
        let top = match head {
            Head::Arrow => self.types.add(Type::Arrow(parts[0], surely(parts[1]))),
            Head::Data(data) => self.types.whole(data, parts),
            _ => self.types.add(UNCONSTRAINED),
        };
        instantiation.borrow_mut().insert(root, top);
        Ok(top)
    }

    /// What a def's type variables stand for when it has the type `top`.
    pub(super) fn instantiation(&self, named: Named, top: Ty) -> Limited<Instantiation> {
        let (mut found, mut pending) =
            (FxHashMap::default(), vec![(self.simple.of_member(named), top)]);
        while let Some((general, ty)) = pending.pop() {
            limits::spend(2)?;
            match self.simple.view(general) {
                (Head::Unknown, _) => drop(found.insert(self.simple.root(general), ty)),
                (_, parts) => pending.extend(parts.iter().copied().zip(self.types.get(ty).parts())),
            }
        }
        Ok(Rc::new(found.into()))
    }

    /// The top of the simple type that underlies a sized one.
    pub(super) fn erase(&mut self, ty: Ty) -> Inferred<Ty> {
        let _level = limits::descend()?;
        if let Some(closure) = self.closure_of(ty) {
            return Ok(self.closures[closure].top);
        }
        let erased = match &*self.types.get(ty) {
            Type::Nat(_) => return Ok(self.nat),
            Type::Int | Type::Opaque(_) => return Ok(ty),
            Type::Arrow(from, law) => Type::Arrow(self.erase(*from)?, surely(self.erase_law(law)?)),
            Type::Union(members) | Type::Meet(members) | Type::Reusable(members) => {
                match members.first() {
                    Some(member) => return self.erase(*member),
                    None => UNCONSTRAINED,
                }
            }
            Type::Shape(ctor, _) if !self.is_tuple(*ctor) => {
                let data = self.flatten(ty, &Default::default())?;
                return self.erase(data);
            }
            Type::Data(data, arguments, _) => Type::Data(
                *data,
                arguments.iter().map(|ty| self.erase(*ty)).collect::<Inferred<_>>()?,
                Size::INFINITE,
            ),
            tuple => tuple.map(|part| self.erase(part))?,
        };
        Ok(self.types.add(erased))
    }

    pub(super) fn erase_law(&mut self, law: &Law) -> Inferred<Ty> {
        let facts = Default::default();
        let all: Vec<_> = law.iter().map(|(_, ty)| (*ty, &facts)).collect();
        let joined = self.join(&all, super::strategy::Strategy::CORE)?;
        self.erase(joined)
    }

    /// The same type with every arrow reusable, or with none.
    pub(super) fn total(&mut self, ty: Ty, reuse: bool) -> Limited<Ty> {
        let _level = limits::descend()?;
        if !self.holds_function(ty) {
            return Ok(ty);
        }
        let written = self.types.get(ty);
        if let Type::Reusable(members) = &*written
            && let [only] = members[..]
        {
            return self.total(only, reuse);
        }
        let changed = written.map(|part| self.total(part, reuse))?;
        let is_arrow = matches!(changed, Type::Arrow(..));
        let changed = self.types.add(changed);
        Ok(if is_arrow && reuse { self.types.add(Type::Reusable(vec![changed])) } else { changed })
    }

    /// The first `arity` parameters of a function type, and what is left.
    pub(super) fn uncurry(&self, law: &Law, arity: usize) -> Option<(Vec<Ty>, Law)> {
        let (mut parameters, mut law) = (Vec::with_capacity(arity), law.clone());
        for _ in 0..arity {
            let ([_], Type::Arrow(from, to)) = (&law[..], &*self.types.get(law[0].1)) else {
                return None;
            };
            parameters.push(*from);
            law = to.clone();
        }
        Some((parameters, law))
    }

    pub(super) fn is_tuple(&self, ctor: u32) -> bool {
        self.types.ctor(ctor).name.is_empty()
    }

    pub(super) fn has_height(&self, data: DataId) -> bool {
        self.recursive_data[data as usize]
    }

    pub(super) fn holds_function(&mut self, ty: Ty) -> bool {
        self.contents(ty).function
    }

    pub(super) fn holds_closure(&mut self, ty: Ty) -> bool {
        self.contents(ty).closure
    }

    /// Types come after their parts, so the table is extended in order.
    fn contents(&mut self, ty: Ty) -> Contents {
        while self.contents.len() <= ty.0 as usize {
            let next = Ty(self.contents.len() as u32);
            let (written, closure) = (self.types.get(next), self.closure_of(next).is_some());
            let own = Contents {
                closure,
                function: closure
                    || matches!(*written, Type::Arrow(..) | Type::Meet(_) | Type::Reusable(_)),
            };
            let parts = written.parts().into_iter().map(|part| self.contents[part.0 as usize]);
            let all = parts.fold(own, |all, part| Contents {
                closure: all.closure || part.closure,
                function: all.function || part.function,
            });
            self.contents.push(all);
        }
        self.contents[ty.0 as usize]
    }
}

#[derive(Clone, Copy)]
pub struct Contents {
    function: bool,
    closure: bool,
}
