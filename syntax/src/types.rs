//! Sized types and laws, each stored once, and the data declarations they refer to.

use crate::limits::{self, Limited};
use crate::{Families, Num, Size, SizeVar};
use serde::{Deserialize, Serialize};
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

/// A type's place in [`Types`]. Equal types have equal places.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Ty(pub u32);
pub type DataId = u32;
pub type CtorId = u32;

/// A distribution type: positive weights that sum to 1.
pub type Law = Vec<(Num, Ty)>;

pub fn surely(ty: Ty) -> Law {
    vec![(Num::ONE, ty)]
}

/// The naturals below a size, from a least value up to a greatest, if there is one.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Nat(pub Size, pub Num, pub Option<Num>);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Type {
    Nat(Nat),
    /// The values of a data type, at these arguments, whose height is below the size.
    Data(DataId, Vec<Ty>, Size),
    /// The values that one constructor builds from such fields. Tuples are shapes.
    Shape(CtorId, Vec<Ty>),
    /// The values of any member.
    Union(Vec<Ty>),
    /// A function that may be used once.
    Arrow(Ty, Law),
    /// A value that has every member type, and may be used once, at one of them.
    Meet(Vec<Ty>),
    /// `!{…}`: the same, but any number of times.
    Reusable(Vec<Ty>),
    /// A type variable.
    Opaque(u32),
    /// All integers. No typing rule is about them, so no certificate holds this.
    #[serde(skip_deserializing)]
    Int,
    /// The naturals from a least, by a step, up to a greatest. No source writes it.
    Progression(Num, Num, Num),
}

impl Nat {
    pub fn below(size: Size) -> Nat {
        Nat(size, Num::ZERO, None)
    }

    /// From `low` to `high`, with the size that this implies.
    pub fn range(low: Num, high: Num) -> Limited<Nat> {
        Ok(Nat(Size::constant(high.plus(&Num::ONE)?), low, Some(high)))
    }

    pub fn as_literal(&self) -> Option<&Num> {
        self.2.as_ref().filter(|high| **high == self.1)
    }
}

impl Type {
    pub fn size(&self) -> Option<&Size> {
        match self {
            Type::Nat(Nat(size, ..)) | Type::Data(_, _, size) => Some(size),
            _ => None,
        }
    }

    /// The types directly inside this one.
    pub fn parts(&self) -> Vec<Ty> {
        match self {
            Type::Nat(_) | Type::Int | Type::Opaque(_) | Type::Progression(..) => Vec::new(),
            Type::Arrow(from, law) => {
                [*from].into_iter().chain(law.iter().map(|(_, ty)| *ty)).collect()
            }
            Type::Data(_, parts, _)
            | Type::Shape(_, parts)
            | Type::Union(parts)
            | Type::Meet(parts)
            | Type::Reusable(parts) => parts.clone(),
        }
    }

    fn count_parts(&self) -> usize {
        match self {
            Type::Arrow(_, law) => 1 + law.len(),
            other => other.parts().len(),
        }
    }

    /// This type with each part replaced.
    pub fn map<E>(&self, mut change: impl FnMut(Ty) -> Result<Ty, E>) -> Result<Type, E> {
        let mut copy = self.clone();
        match &mut copy {
            Type::Nat(_) | Type::Int | Type::Opaque(_) | Type::Progression(..) => {}
            Type::Arrow(from, law) => {
                for part in [from].into_iter().chain(law.iter_mut().map(|(_, ty)| ty)) {
                    *part = change(*part)?;
                }
            }
            Type::Data(_, parts, _)
            | Type::Shape(_, parts)
            | Type::Union(parts)
            | Type::Meet(parts)
            | Type::Reusable(parts) => {
                for part in parts {
                    *part = change(*part)?;
                }
            }
        }
        Ok(copy)
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Data {
    /// Empty for a tuple.
    pub name: String,
    pub parameters: usize,
    pub ctors: Vec<CtorId>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Ctor {
    pub name: String,
    pub data: DataId,
    /// Each field's type, with `Opaque(n)` for parameter `n`, and whether it counts for height.
    pub fields: Vec<(Ty, bool)>,
}

pub const BOOL: DataId = 0;
pub const LIST: DataId = 1;
pub const FALSE: CtorId = 0;
pub const TRUE: CtorId = 1;
pub const NIL: CtorId = 2;
pub const CONS: CtorId = 3;

#[derive(Clone)]
struct Entry {
    ty: Rc<Type>,
    affine: bool,
    ceiling: u64,
    families: Families,
}

#[derive(Clone, Default)]
pub struct Types {
    /// Dropped first, so that the types are then freed in order, which is faster.
    places: HashMap<Rc<Type>, Ty>,
    entries: Vec<Entry>,
    pub datas: Vec<Data>,
    pub ctors: Vec<Ctor>,
    /// The names that are both a type's and a constructor's.
    pub ambiguous: HashSet<String>,
}

impl Types {
    /// Stores a type whose parts are stored already.
    pub fn add(&mut self, ty: Type) -> Ty {
        let terms = ty.size().map_or(&[][..], Size::terms);
        limits::charge(4 + ty.count_parts() + terms.len());
        if let Some(place) = self.places.get(&ty) {
            return *place;
        }
        limits::charge(40);
        let parts = ty.parts();
        let affine = match ty {
            Type::Arrow(..) | Type::Meet(_) => true,
            Type::Reusable(_) => false,
            _ => parts.iter().any(|part| self.is_affine(*part)),
        };
        let own = terms.last().map_or(0, |(v, _)| u64::from(*v) + 1);
        let ceiling = parts.iter().map(|part| self.ceiling(*part)).fold(own, u64::max);
        let mut families = match &ty {
            Type::Nat(Nat(_, low, high)) if high.is_some() || !low.is_zero() => Families::RANGES,
            Type::Nat(_) | Type::Int | Type::Opaque(_) => Families::NONE,
            Type::Data(..) | Type::Shape(..) | Type::Union(_) => Families::DATA,
            Type::Progression(..) => Families::RESIDUES,
            Type::Meet(_) | Type::Reusable(_) => Families::REUSE,
            Type::Arrow(_, law) => self.law_families(law),
        };
        families.add_if(ty.size().is_some_and(|size| !size.is_core()), Families::SIZES);
        parts.iter().for_each(|part| families.add(self.families(*part)));
        // The limits on work and file size keep the count far below 2^32.
        let (place, ty) = (Ty(self.entries.len() as u32), Rc::new(ty));
        self.places.insert(ty.clone(), place);
        self.entries.push(Entry { ty, affine, ceiling, families });
        place
    }

    pub fn get(&self, ty: Ty) -> Rc<Type> {
        self.entries[ty.0 as usize].ty.clone()
    }

    /// Every type so far, each after its parts.
    pub fn all(&self) -> impl ExactSizeIterator<Item = &Type> {
        self.entries.iter().map(|entry| &*entry.ty)
    }

    /// Whether a value of this type may hold a function that is not reusable.
    pub fn is_affine(&self, ty: Ty) -> bool {
        self.entries[ty.0 as usize].affine
    }

    /// Every size variable in the type is below this.
    pub fn ceiling(&self, ty: Ty) -> u64 {
        self.entries[ty.0 as usize].ceiling
    }

    /// The families that it takes to write this type.
    pub fn families(&self, ty: Ty) -> Families {
        self.entries[ty.0 as usize].families
    }

    pub fn law_families(&self, law: &Law) -> Families {
        let mut families = Families::NONE;
        law.iter().for_each(|(_, ty)| families.add(self.families(*ty)));
        let over_values = families.meets(Families::RANGES) || families.meets(Families::DATA);
        families.add_if(law.len() > 1 && over_values, Families::LAWS);
        families
    }

    pub fn ctor(&self, ctor: CtorId) -> &Ctor {
        &self.ctors[ctor as usize]
    }

    pub fn data(&self, data: DataId) -> &Data {
        &self.datas[data as usize]
    }

    pub fn nat(&mut self, size: Size) -> Ty {
        self.add(Type::Nat(Nat::below(size)))
    }

    /// All values of a data type. For a tuple that is its one shape.
    pub fn whole(&mut self, data: DataId, arguments: Vec<Ty>) -> Ty {
        match self.data(data) {
            Data { name, ctors, .. } if name.is_empty() => {
                self.add(Type::Shape(ctors[0], arguments))
            }
            _ => self.add(Type::Data(data, arguments, Size::INFINITE)),
        }
    }

    /// `σ1 → … → σn → result`, as a law.
    pub fn curried(&mut self, parameters: &[Ty], result: Law) -> Law {
        parameters.iter().rfold(result, |law, from| surely(self.add(Type::Arrow(*from, law))))
    }

    /// The types of the fields of `ctor`, in a value of type `Data(_, arguments, size)`.
    pub fn fields(&mut self, ctor: CtorId, arguments: &[Ty], size: &Size) -> Limited<Vec<Ty>> {
        let mut fields = Vec::new();
        for (declared, recursive) in self.ctor(ctor).fields.clone() {
            let field = self.fill(declared, arguments)?;
            fields.push(match &*self.get(field) {
                Type::Data(data, arguments, _) if recursive => {
                    self.add(Type::Data(*data, arguments.clone(), size.minus(&Num::ONE)?))
                }
                _ => field,
            });
        }
        Ok(fields)
    }

    fn fill(&mut self, declared: Ty, arguments: &[Ty]) -> Limited<Ty> {
        let _level = limits::descend()?;
        match &*self.get(declared) {
            Type::Opaque(n) => Ok(arguments[*n as usize]),
            other => other.map(|part| self.fill(part, arguments)).map(|filled| self.add(filled)),
        }
    }

    /// Puts `sizes[n]` for the size variable `first + n`.
    pub fn substitute(&mut self, ty: Ty, first: SizeVar, sizes: &[Size]) -> Limited<Ty> {
        let _level = limits::descend()?;
        if sizes.is_empty() || self.ceiling(ty) <= first.into() {
            return Ok(ty);
        }
        let mut changed = self.get(ty).map(|part| self.substitute(part, first, sizes))?;
        if let Type::Nat(Nat(size, ..)) | Type::Data(_, _, size) = &mut changed {
            *size = size.substitute(first, sizes)?;
        }
        Ok(self.add(changed))
    }
}
