//! Which def, type or constructor a name stands for, in each file.

use crate::ast::{Item, Tree, TypeId, Word};
use crate::{Result, Span, limits};
use std::collections::HashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Space {
    Def,
    Type,
    Ctor,
}

/// Where a name is defined.
#[derive(Clone, Copy, Default)]
pub struct Origin {
    pub item: usize,
    /// The place in the item's `and` group.
    pub member: usize,
    /// Of a constructor, the place in its type.
    pub ctor: usize,
    /// Of a def.
    pub sig: Option<TypeId>,
}

pub struct Names<'a> {
    tree: &'a Tree<'a>,
    defined: HashMap<(usize, Space, &'a str), Origin>,
}

impl<'a> Names<'a> {
    pub fn new(tree: &'a Tree<'a>) -> Result<Self> {
        let mut names = Names { tree, defined: HashMap::new() };
        (0..tree.files.len()).try_for_each(|file| names.add_file(file))?;
        Ok(names)
    }

    fn add_file(&mut self, file: usize) -> Result<()> {
        let mut sigs = HashMap::new();
        for item in self.tree.files[file].items.clone() {
            let origin = |member| Origin { item, member, ..Origin::default() };
            match &self.tree.items[item] {
                Item::Claim(_) => {}
                Item::Sig(name, ty) => {
                    if sigs.insert(name.text, (name.span, *ty)).is_some() {
                        return Err(name.span.error(format!("`{}` has two sigs", name.text)));
                    }
                }
                Item::Def { bindings, .. } => {
                    for (member, binding) in bindings.iter().enumerate() {
                        let sig = sigs.remove(binding.name.text).map(|(_, ty)| ty);
                        self.add(file, Space::Def, binding.name, Origin { sig, ..origin(member) })?;
                    }
                }
                Item::Data(group) => {
                    for (member, data) in group.iter().enumerate() {
                        self.add(file, Space::Type, data.name, origin(member))?;
                        for (ctor, (name, _)) in data.ctors.iter().enumerate() {
                            self.add(file, Space::Ctor, *name, Origin { ctor, ..origin(member) })?;
                        }
                    }
                }
            }
        }
        match sigs.iter().min_by_key(|(_, (span, _))| span.start) {
            Some((name, (span, _))) => {
                Err(span.error(format!("no def of `{name}` follows this sig")))
            }
            None => Ok(()),
        }
    }

    fn add(&mut self, file: usize, space: Space, name: Word<'a>, origin: Origin) -> Result<()> {
        let Word { text, span } = name;
        let is_new = self.defined.insert((file, space, text), origin).is_none();
        match space {
            Space::Def if !is_new => Err(span.error(format!("`{text}` is defined twice"))),
            Space::Type if !is_new || matches!(text, "Nat" | "Unit" | "Bool" | "List") => {
                Err(span.error(format!("the type `{text}` is already defined")))
            }
            Space::Ctor if !is_new || matches!(text, "S" | "True" | "False") => {
                Err(span.error(format!("the constructor `{text}` is already defined")))
            }
            _ => Ok(()),
        }
    }

    /// What the file of `item` means by a name: its own, wherever that stands, or else the public
    /// one of a file that it uses.
    pub fn find(
        &self,
        space: Space,
        name: &str,
        item: usize,
        span: Span,
    ) -> Result<Option<Origin>> {
        let (tree, file) = (self.tree, self.tree.file_of(item));
        let defined = |file| self.defined.get(&(file, space, name)).copied();
        if let Some(own) = defined(file) {
            return Ok(Some(own));
        }
        span.within(limits::spend(tree.files[file].uses.len()))?;
        let mut imported = (tree.files[file].uses.iter())
            .filter_map(|used| Some((tree.files[*used].path, defined(*used)?)))
            .filter(|(_, it)| !matches!(tree.items[it.item], Item::Def { private: true, .. }));
        match (imported.next(), imported.next()) {
            (Some((one, _)), Some((other, _))) => {
                Err(span.error(format!("`{name}` is ambiguous: both {one} and {other} define it")))
            }
            (only, _) => Ok(only.map(|(_, origin)| origin)),
        }
    }
}
