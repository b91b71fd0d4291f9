//! From simple types to the sized types that hold all their values, and back.

use super::table::TypeTable;
use crate::typing::strategy::Strategy;
use mast_syntax::Size;
use mast_syntax::limits::{self, Limited};
use mast_syntax::simple::{Head, Simple};
use mast_syntax::term::Named;
use mast_syntax::types::{Law, Ty, Type, surely};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// What a def's simple type variables stand for, and the types that were worked out from them.
pub type Instantiation = Rc<RefCell<FxHashMap<Simple, Ty>>>;

/// Stands for a type variable that nothing fixes, so that no value has it.
const UNCONSTRAINED: Type = Type::Opaque(1 << 29);

impl TypeTable<'_> {
    /// Every arrow in the answer is plain; [`Self::with_reuse`] settles which are reusable.
    pub fn all_values(&mut self, ty: Simple, instantiation: &Instantiation) -> Limited<Ty> {
        let _level = limits::descend()?;
        let (root, (head, parts)) = (self.simple.root(ty), self.simple.view(ty));
        if head == Head::Nat {
            return Ok(self.nat);
        } else if let Some(known) = instantiation.borrow().get(&root) {
            return Ok(*known);
        }
        let parts = parts
            .iter()
            .map(|part| self.all_values(*part, instantiation))
            .collect::<Limited<Vec<_>>>()?;
        let top = match head {
            Head::Arrow => self.types.add(Type::Arrow(parts[0], surely(parts[1]))),
            Head::Data(data) => self.types.whole(data, parts),
            _ => self.types.add(UNCONSTRAINED),
        };
        instantiation.borrow_mut().insert(root, top);
        Ok(top)
    }

    /// What a def's type variables stand for when it has the type `top`.
    pub fn instantiation(&self, named: Named, top: Ty) -> Limited<Instantiation> {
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
    pub fn erase(&mut self, ty: Ty) -> Limited<Ty> {
        let _level = limits::descend()?;
        if let Some(closure) = self.closure_of(ty) {
            return Ok(self.closure_tops[closure]);
        }
        let erased = match &*self.types.get(ty) {
            Type::Nat(_) | Type::Progression(..) => return Ok(self.nat),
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
                arguments.iter().map(|ty| self.erase(*ty)).collect::<Limited<_>>()?,
                Size::INFINITE,
            ),
            tuple => tuple.map(|part| self.erase(part))?,
        };
        Ok(self.types.add(erased))
    }

    pub fn erase_law(&mut self, law: &Law) -> Limited<Ty> {
        let floors = Default::default();
        let all: Vec<_> = law.iter().map(|(_, ty)| (*ty, &floors)).collect();
        let joined = self.join(&all, Strategy::CORE)?;
        self.erase(joined)
    }

    /// The same type with every arrow reusable, or with none.
    pub fn with_reuse(&mut self, ty: Ty, reuse: bool) -> Limited<Ty> {
        let _level = limits::descend()?;
        if !self.holds_function(ty) {
            return Ok(ty);
        }
        let written = self.types.get(ty);
        if let Type::Reusable(members) = &*written
            && let [only] = members[..]
        {
            return self.with_reuse(only, reuse);
        }
        let changed = written.map(|part| self.with_reuse(part, reuse))?;
        let is_arrow = matches!(changed, Type::Arrow(..));
        let changed = self.types.add(changed);
        Ok(if is_arrow && reuse { self.types.add(Type::Reusable(vec![changed])) } else { changed })
    }
}
