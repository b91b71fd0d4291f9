//! The source's table of types, with what the prover asks of them again and again.

use mast_cert::Instance;
use mast_syntax::Size;
use mast_syntax::limits::Limited;
use mast_syntax::simple::SimpleTypes;
use mast_syntax::types::{DataId, Law, Ty, Type, Types};
use mast_verify::kernel::Signature;
use std::ops::{Deref, DerefMut};

/// Closure `n` has the type `Opaque(FIRST_CLOSURE + n)`.
const FIRST_CLOSURE: u32 = 1 << 30;

pub struct TypeTable<'t> {
    pub(super) types: &'t mut Types,
    pub(super) simple: &'t SimpleTypes,
    /// All naturals.
    pub nat: Ty,
    /// The type of no value.
    pub never: Ty,
    recursive_data: Vec<bool>,
    contents: Vec<Contents>,
    /// For each closure that exists, all values of its simple type.
    pub(super) closure_tops: Vec<Ty>,
}

#[derive(Clone, Copy)]
struct Contents {
    function: bool,
    closure: bool,
    integer: bool,
}

impl Deref for TypeTable<'_> {
    type Target = Types;

    fn deref(&self) -> &Types {
        self.types
    }
}

impl DerefMut for TypeTable<'_> {
    fn deref_mut(&mut self) -> &mut Types {
        self.types
    }
}

impl<'t> TypeTable<'t> {
    pub fn new(types: &'t mut Types, simple: &'t SimpleTypes) -> Self {
        let has_height =
            |ctor: &u32| types.ctor(*ctor).fields.iter().any(|(_, recursive)| *recursive);
        let mut recursive_data: Vec<bool> =
            types.datas.iter().map(|data| data.ctors.iter().any(has_height)).collect();
        // A type with no recursive field of its own may still count for another's height.
        for (field, _) in
            types.ctors.iter().flat_map(|ctor| &ctor.fields).filter(|(_, recursive)| *recursive)
        {
            if let Type::Data(data, ..) = *types.get(*field) {
                recursive_data[data as usize] = true;
            }
        }
        let (nat, never) = (types.nat(Size::INFINITE), types.add(Type::Union(Vec::new())));
        let (contents, closure_tops) = Default::default();
        TypeTable { types, simple, nat, never, recursive_data, contents, closure_tops }
    }

    /// The number of the next closure.
    pub fn closure_count(&self) -> usize {
        self.closure_tops.len()
    }

    /// Numbers a new closure, whose simple type has the values of `top`.
    pub fn add_closure(&mut self, top: Ty) -> usize {
        self.closure_tops.push(top);
        self.closure_tops.len() - 1
    }

    /// Frees the numbers from `count` up, once the attempt that made those closures is over.
    pub fn truncate_closures(&mut self, count: usize) {
        self.closure_tops.truncate(count);
    }

    /// What stands for a closure's type until the derivation is written out.
    pub fn closure_placeholder(&mut self, id: usize) -> Ty {
        self.types.add(Type::Opaque(FIRST_CLOSURE + id as u32))
    }

    pub fn closure_of(&self, ty: Ty) -> Option<usize> {
        match *self.types.get(ty) {
            Type::Opaque(n) => n.checked_sub(FIRST_CLOSURE).map(|n| n as usize),
            _ => None,
        }
    }

    pub fn is_function(&self, ty: Ty) -> bool {
        self.closure_of(ty).is_some()
            || matches!(*self.types.get(ty), Type::Arrow(..) | Type::Meet(_) | Type::Reusable(_))
    }

    /// The first `arity` parameters of a function type, and what is left.
    pub fn uncurry(&self, law: &Law, arity: usize) -> Option<(Vec<Ty>, Law)> {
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

    /// A state's parameters and result at these sizes.
    pub fn signature_at(
        &mut self,
        signature: &Signature,
        Instance(_, sizes): &Instance,
    ) -> Limited<(Vec<Ty>, Law)> {
        let mut substitute = |ty: &Ty| self.types.substitute(*ty, signature.variables.start, sizes);
        let parameters =
            signature.parameters.iter().map(&mut substitute).collect::<Limited<_>>()?;
        Ok((
            parameters,
            signature
                .result
                .iter()
                .map(|(p, ty)| Ok((p.clone(), substitute(ty)?)))
                .collect::<Limited<_>>()?,
        ))
    }

    pub fn is_tuple(&self, ctor: u32) -> bool {
        self.types.ctor(ctor).name.is_empty()
    }

    pub fn has_height(&self, data: DataId) -> bool {
        self.recursive_data[data as usize]
    }

    pub fn holds_function(&mut self, ty: Ty) -> bool {
        self.contents(ty).function
    }

    pub fn holds_closure(&mut self, ty: Ty) -> bool {
        self.contents(ty).closure
    }

    pub fn holds_integer(&mut self, ty: Ty) -> bool {
        self.contents(ty).integer
    }

    /// Types come after their parts, so the table is extended in order.
    fn contents(&mut self, ty: Ty) -> Contents {
        while self.contents.len() <= ty.0 as usize {
            let next = Ty(self.contents.len() as u32);
            let (written, closure) = (self.types.get(next), self.closure_of(next).is_some());
            let own = Contents {
                closure,
                integer: *written == Type::Int,
                function: closure
                    || matches!(*written, Type::Arrow(..) | Type::Meet(_) | Type::Reusable(_)),
            };
            let parts = written.parts().into_iter().map(|part| self.contents[part.0 as usize]);
            let all = parts.fold(own, |all, part| Contents {
                closure: all.closure || part.closure,
                integer: all.integer || part.integer,
                function: all.function || part.function,
            });
            self.contents.push(all);
        }
        self.contents[ty.0 as usize]
    }
}
