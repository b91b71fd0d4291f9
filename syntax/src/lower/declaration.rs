//! Data types and constructors. Another file's data type is declared when it is first met.

use super::names::{Names, Origin, Space};
use super::written::{Place, Written, number};
use crate::ast::{DataDecl, Item, TUPLE, Tree};
use crate::limits::{self, Limited};
use crate::types::{
    BOOL, CONS, Ctor, CtorId, Data, DataId, FALSE, LIST, NIL, TRUE, Ty, Type, Types,
};
use crate::{Result, Span};
use std::collections::{HashMap, HashSet};

pub struct Declarations<'a> {
    pub(super) tree: &'a Tree<'a>,
    pub(super) names: &'a Names<'a>,
    pub types: Types,
    /// The data types that a field of their own group mentions. Every circle of types has one.
    pub(super) recursive: HashSet<DataId>,
    /// The first data type of each item that is declared.
    declared: HashMap<usize, DataId>,
    tuples: HashMap<usize, CtorId>,
    pub(super) at_hand: Written<'a>,
}

pub(super) fn check_count(name: &str, wanted: usize, given: usize, span: Span) -> Result<()> {
    let plural = if wanted == 1 { "" } else { "s" };
    if wanted == given {
        Ok(())
    } else {
        Err(span.error(format!("`{name}` takes {wanted} argument{plural}, not {given}")))
    }
}

impl<'a> Declarations<'a> {
    /// Declares the built-in data types, and all those of `files`.
    pub fn new(tree: &'a Tree<'a>, names: &'a Names<'a>, files: &[usize]) -> Result<Self> {
        let (types, declared, tuples, at_hand) = Default::default();
        let recursive = HashSet::from([LIST]);
        let mut this = Declarations { tree, names, types, recursive, declared, tuples, at_hand };
        let bool = this.add_data("Bool", 0);
        this.add_ctor("False", bool, Vec::new());
        this.add_ctor("True", bool, Vec::new());
        let list = this.add_data("List", 1);
        let item = this.types.add(Type::Opaque(0));
        let rest = this.types.whole(LIST, vec![item]);
        this.add_ctor("[]", list, Vec::new());
        this.add_ctor("::", list, vec![(item, false), (rest, true)]);
        for item in files.iter().flat_map(|file| tree.files[*file].items.clone()) {
            this.data_group(item)?;
        }
        Ok(this)
    }

    pub fn finish(self) -> Types {
        let mut types = self.types;
        let named: HashSet<_> =
            types.datas.iter().map(|data| &data.name[..]).chain(["Nat", "Unit"]).collect();
        let ctors = types.ctors.iter().map(|ctor| &ctor.name);
        types.ambiguous = ctors.filter(|name| named.contains(&name[..])).cloned().collect();
        types
    }

    fn add_data(&mut self, name: &str, parameters: usize) -> DataId {
        self.types.datas.push(Data { name: name.to_owned(), parameters, ctors: Vec::new() });
        self.types.datas.len() as DataId - 1
    }

    fn add_ctor(&mut self, name: &str, data: DataId, fields: Vec<(Ty, bool)>) -> CtorId {
        let ctor = self.types.ctors.len() as CtorId;
        self.types.ctors.push(Ctor { name: name.to_owned(), data, fields });
        self.types.datas[data as usize].ctors.push(ctor);
        ctor
    }

    /// Tuples of each length are declared when first met.
    pub(super) fn tuple(&mut self, length: usize) -> Limited<CtorId> {
        if let Some(ctor) = self.tuples.get(&length) {
            return Ok(*ctor);
        }
        let data = self.add_data(TUPLE, length);
        let field = |n| limits::spend(1).map(|()| (self.types.add(Type::Opaque(n)), false));
        let fields = (0..length as u32).map(field).collect::<Limited<_>>()?;
        let ctor = self.add_ctor(TUPLE, data, fields);
        self.tuples.insert(length, ctor);
        Ok(ctor)
    }

    /// The constructor that `item` means, if `given` is its number of fields. `S` is `None`.
    pub(super) fn ctor(
        &mut self,
        name: &str,
        given: usize,
        item: usize,
        span: Span,
    ) -> Result<Option<CtorId>> {
        let ctor = match name {
            TUPLE => span.within(self.tuple(given))?,
            "S" => return check_count(name, 1, given, span).map(|()| None),
            _ => (self.find_ctor(name, item, span)?)
                .ok_or_else(|| span.error(format!("unknown constructor `{name}`")))?,
        };
        check_count(name, self.types.ctor(ctor).fields.len(), given, span).map(|()| Some(ctor))
    }

    pub(super) fn find_ctor(
        &mut self,
        name: &str,
        item: usize,
        span: Span,
    ) -> Result<Option<CtorId>> {
        Ok(Some(match name {
            "False" => FALSE,
            "True" => TRUE,
            "[]" => NIL,
            "::" => CONS,
            _ => match self.names.find(Space::Ctor, name, item, span)? {
                Some(origin) => {
                    self.data(origin).map(|it| self.types.data(it).ctors[origin.ctor])?
                }
                None => return Ok(None),
            },
        }))
    }

    pub(super) fn find_data(
        &mut self,
        name: &str,
        place: Place,
        span: Span,
    ) -> Result<Option<DataId>> {
        let item = self.at_hand.item;
        match (name, self.names.find(Space::Type, name, item, span)?) {
            ("Bool", _) => Ok(Some(BOOL)),
            ("List", _) => Ok(Some(LIST)),
            (_, Some(origin)) if place == Place::Field && origin.item > item => {
                Err(span.error(format!("unknown type `{name}`")))
            }
            (_, Some(origin)) => {
                let data = self.data(origin)?;
                self.recursive.extend((origin.item == item).then_some(data));
                Ok(Some(data))
            }
            (_, None) => Ok(None),
        }
    }

    fn data(&mut self, origin: Origin) -> Result<DataId> {
        self.data_group(origin.item)?;
        Ok(self.declared[&origin.item] + origin.member as DataId)
    }

    fn data_group(&mut self, item: usize) -> Result<()> {
        let (Item::Data(group), None) = (&self.tree.items[item], self.declared.get(&item)) else {
            return Ok(());
        };
        let _level = group[0].name.span.within(limits::descend())?;
        let first = self.types.datas.len() as DataId;
        let ids = first..first + group.len() as DataId;
        self.declared.insert(item, first);
        for DataDecl { name, parameters, .. } in group {
            self.add_data(name.text, parameters.len());
        }
        let interrupted = std::mem::take(&mut self.at_hand);
        for (data, DataDecl { parameters, ctors, .. }) in ids.clone().zip(group) {
            self.at_hand = Written::new(item);
            for (n, name) in (0..).zip(parameters) {
                if number(&mut self.at_hand.type_variables, name.text) != n {
                    let message = format!("the parameter `{}` is named twice", name.text);
                    return Err(name.span.error(message));
                }
            }
            for (name, declared) in ctors {
                let mut fields = Vec::new();
                for field in declared {
                    let ty = self.ty(*field, Place::Field)?;
                    let counts =
                        matches!(&*self.types.get(ty), Type::Data(data, ..) if ids.contains(data));
                    fields.push((ty, counts));
                }
                self.add_ctor(name.text, data, fields);
            }
        }
        self.at_hand = interrupted;
        Ok(())
    }
}
