//! Which defs the program holds, and in what order.
//!
//! All of a file's own come in their order. A def of another file comes just before the first that
//! mentions it, so nothing that is not used leaves a trace in the program, or in its digest. So does
//! a copy of a def whose `==` is used at other types than `Nat`.

use super::names::Space;
use super::{Lowerer, Meaning};
use crate::ast::Item;
use crate::limits::{self, Limited};
use crate::term::Sig;
use crate::types::{Ty, Type};
use crate::{Result, Size, Span};
use std::mem::take;

/// An item, and the types that stand for the variables that it compares; none if all are `Nat`.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Instance {
    pub item: usize,
    types: Vec<Ty>,
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn own_item(&mut self, item: usize) -> Result<()> {
        self.require(Instance { item, types: Vec::new() }, true)
    }

    fn require(&mut self, instance: Instance, own: bool) -> Result<()> {
        if self.lowered.contains_key(&instance) {
            return Ok(());
        }
        self.current = instance.clone();
        if self.tree.files.len() > 1 || self.findings.is_some() {
            // A def's terms stand together, so a rehearsal finds what must come before them.
            let kept = (take(&mut self.program), take(&mut self.notes), take(&mut self.claims));
            self.item(own)?;
            (self.program, self.notes, self.claims) = kept;
            for (wanted, span) in take(&mut self.wanted) {
                let _level = span.within(limits::descend())?;
                self.require(wanted, false)?;
            }
            self.current = instance.clone();
        }
        let meanings = self.item(own)?;
        self.lowered.insert(instance, meanings);
        Ok(())
    }

    /// Lowers the current item, and returns what its names stand for.
    fn item(&mut self, own: bool) -> Result<Vec<Meaning>> {
        let item = self.current.item;
        match &self.tree.items[item] {
            Item::Data(_) | Item::Sig(..) => Ok(Vec::new()),
            Item::Claim(claim) => self.call_claim(claim).map(|()| Vec::new()),
            Item::Def { private, bindings } => self.scoped(|this| {
                if !this.current.types.is_empty() {
                    // The limit on a source's size does not bound its copies, so each pays for its own.
                    let (name, body) = (bindings[0].name.span, bindings[bindings.len() - 1].body);
                    name.within(limits::spend(2 * (this.tree.exprs[body].1.end - name.start)))?;
                }
                let mut members = Vec::new();
                for name in bindings.iter().map(|binding| binding.name) {
                    let origin = this.names.find(Space::Def, name.text, item, name.span)?;
                    let sig = origin.and_then(|it| it.sig).map(|ty| this.sig(ty)).transpose()?;
                    members.push((name.text.to_owned(), sig));
                }
                this.def(*private || !own, own, bindings, members)?;
                Ok(bindings.iter().map(|binding| this.scope[binding.name.text]).collect())
            }),
        }
    }

    fn sig(&mut self, ty: usize) -> Result<Sig> {
        let span = self.tree.types[ty].1;
        let misread = self.findings.is_some_and(|it| it.misread_sigs.contains(&span));
        let (law, doubtful) = self.declarations.sig(ty, self.current.item, misread)?;
        self.notes.doubtful_sigs.extend(doubtful.then_some(span));
        Ok(Sig { law, span })
    }

    /// What a name at this place stands for: a local one, or a def that is in sight.
    pub(super) fn meaning(&mut self, name: &str, span: Span) -> Result<Option<Meaning>> {
        if let Some(local) = self.scope.get(name) {
            return Ok(Some(*local));
        }
        let origin = self.names.find(Space::Def, name, self.current.item, span)?;
        let Some(origin) = origin.filter(|it| it.item < self.current.item) else { return Ok(None) };
        let instance = Instance { item: origin.item, types: self.compared_at(span)? };
        if let Some(meanings) = self.lowered.get(&instance) {
            return Ok(Some(meanings[origin.member]));
        }
        // Only a rehearsal comes here, and any term will do for it.
        self.wanted.push((instance, span));
        Ok(Some(Meaning::Var(self.fresh())))
    }

    /// The types that the `==` or the def at this place compares; none if all are `Nat`.
    pub(super) fn compared_at(&mut self, span: Span) -> Result<Vec<Ty>> {
        let Some(found) = self.findings.and_then(|it| it.compared.get(&span)) else {
            return Ok(Vec::new());
        };
        let nat = self.compared.nat(Size::INFINITE);
        let types = found.iter().map(|ty| self.in_this_instance(*ty, nat));
        let types = span.within(types.collect::<Limited<Vec<_>>>())?;
        Ok(if types.iter().all(|ty| *ty == nat) { Vec::new() } else { types })
    }

    fn in_this_instance(&mut self, ty: Ty, nat: Ty) -> Limited<Ty> {
        let _level = limits::descend()?;
        match &*self.compared.get(ty) {
            Type::Opaque(n) => Ok(self.current.types.get(*n as usize).copied().unwrap_or(nat)),
            other => other
                .map(|part| self.in_this_instance(part, nat))
                .map(|filled| self.compared.add(filled)),
        }
    }
}
