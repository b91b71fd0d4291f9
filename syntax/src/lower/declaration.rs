//! Data declarations and sigs to types.

use crate::ast::{DataDecl, File, Item, SizeExpr, TUPLE, TypeExpr, TypeId};
use crate::limits::{self, Limited};
use crate::types::{Ctor, CtorId, Data, DataId, LIST, Law, Nat, Ty, Type, Types, surely};
use crate::{Num, Result, Size, Span};
use std::collections::HashMap;

pub struct Declarations<'a> {
    file: &'a File<'a>,
    pub types: Types,
    datas: HashMap<&'a str, DataId>,
    ctors: HashMap<&'a str, CtorId>,
    tuples: HashMap<usize, CtorId>,
    /// The variables of the sig or data type at hand, numbered as they first appear.
    type_variables: HashMap<&'a str, u32>,
    size_variables: HashMap<&'a str, u32>,
}

/// Where a type is written.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Field,
    Sig,
    /// In an outcome of a law, where a constructor hides a type of the same name.
    Outcome,
}

fn number<'a>(variables: &mut HashMap<&'a str, u32>, name: &'a str) -> u32 {
    let next = variables.len() as u32;
    *variables.entry(name).or_insert(next)
}

fn check_count(name: &str, wanted: usize, given: usize, span: Span) -> Result<()> {
    let plural = if wanted == 1 { "" } else { "s" };
    if wanted == given {
        Ok(())
    } else {
        Err(span.error(format!("`{name}` takes {wanted} argument{plural}, not {given}")))
    }
}

impl<'a> Declarations<'a> {
    pub fn new(file: &'a File<'a>) -> Result<Self> {
        let (datas, ctors, tuples, type_variables, size_variables) = Default::default();
        let mut this = Declarations {
            file,
            types: Types::default(),
            datas,
            ctors,
            tuples,
            type_variables,
            size_variables,
        };
        let bool = this.add_data("Bool", 0);
        this.add_ctor("False", bool, Vec::new());
        this.add_ctor("True", bool, Vec::new());
        let list = this.add_data("List", 1);
        let item = this.types.add(Type::Opaque(0));
        let rest = this.types.whole(LIST, vec![item]);
        this.add_ctor("[]", list, Vec::new());
        this.add_ctor("::", list, vec![(item, false), (rest, true)]);
        for item in &file.items {
            if let Item::Data(group) = item {
                this.data_group(group)?;
            }
        }
        let is_type =
            |name: &&&str| this.datas.contains_key(**name) || matches!(**name, "Nat" | "Unit");
        this.types.ambiguous =
            this.ctors.keys().filter(is_type).map(|name| name.to_string()).collect();
        Ok(this)
    }

    fn add_data(&mut self, name: &'a str, parameters: usize) -> DataId {
        let data = self.types.datas.len() as DataId;
        self.types.datas.push(Data { name: name.to_owned(), parameters, ctors: Vec::new() });
        self.datas.insert(name, data);
        data
    }

    fn add_ctor(&mut self, name: &'a str, data: DataId, fields: Vec<(Ty, bool)>) -> CtorId {
        let ctor = self.types.ctors.len() as CtorId;
        self.types.ctors.push(Ctor { name: name.to_owned(), data, fields });
        self.types.datas[data as usize].ctors.push(ctor);
        self.ctors.insert(name, ctor);
        ctor
    }

    /// Tuples of each length are declared when first met.
    fn tuple(&mut self, length: usize) -> Limited<CtorId> {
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

    /// The constructor of this name, if `given` is its number of fields. `S` is `None`.
    pub fn ctor(&mut self, name: &str, given: usize, span: Span) -> Result<Option<CtorId>> {
        match (name, self.ctors.get(name)) {
            (TUPLE, _) => span.within(self.tuple(given)).map(Some),
            ("S", _) => check_count(name, 1, given, span).map(|()| None),
            (_, Some(&ctor)) => check_count(name, self.types.ctor(ctor).fields.len(), given, span)
                .map(|()| Some(ctor)),
            (_, None) => Err(span.error(format!("unknown constructor `{name}`"))),
        }
    }

    fn data_group(&mut self, group: &'a [DataDecl<'a>]) -> Result<()> {
        let first = self.types.datas.len() as DataId;
        let ids = first..first + group.len() as DataId;
        for DataDecl { name, parameters, .. } in group {
            if self.datas.contains_key(name.text) || matches!(name.text, "Nat" | "Unit") {
                return Err(name
                    .span
                    .error(format!("the type `{}` is already defined", name.text)));
            }
            self.add_data(name.text, parameters.len());
        }
        for (data, DataDecl { parameters, ctors, .. }) in ids.clone().zip(group) {
            self.type_variables = HashMap::new();
            for (n, name) in (0..).zip(parameters) {
                if number(&mut self.type_variables, name.text) != n {
                    return Err(name
                        .span
                        .error(format!("the parameter `{}` is named twice", name.text)));
                }
            }
            for (name, declared) in ctors {
                if self.ctors.contains_key(name.text) || name.text == "S" {
                    return Err(name
                        .span
                        .error(format!("the constructor `{}` is already defined", name.text)));
                }
                let mut fields = Vec::new();
                for field in declared {
                    let ty = self.ty(*field, Place::Field)?;
                    fields.push((
                        ty,
                        matches!(&*self.types.get(ty), Type::Data(data, ..) if ids.contains(data)),
                    ));
                }
                self.add_ctor(name.text, data, fields);
            }
        }
        Ok(())
    }

    pub fn sig(&mut self, ty: TypeId) -> Result<Law> {
        (self.type_variables, self.size_variables) = Default::default();
        self.result(ty, Place::Sig)
    }

    fn result(&mut self, ty: TypeId, place: Place) -> Result<Law> {
        let TypeExpr::Law(outcomes) = &self.file.types[ty].0 else {
            return self.ty(ty, place).map(surely);
        };
        let (mut law, mut places) = (Law::new(), HashMap::new());
        for (p, outcome) in outcomes {
            let ty = self.ty(*outcome, Place::Outcome)?;
            let at = *places.entry(ty).or_insert(law.len());
            match law.get_mut(at) {
                Some((sum, _)) => *sum = self.file.types[*outcome].1.within(sum.plus(p))?,
                None => law.push((p.clone(), ty)),
            }
        }
        Ok(law)
    }

    fn ty(&mut self, ty: TypeId, place: Place) -> Result<Ty> {
        let &(ref written, span) = &self.file.types[ty];
        let _level = span.within(limits::descend())?;
        let ty = match written {
            TypeExpr::Variable(name)
                if place == Place::Field && !self.type_variables.contains_key(name) =>
            {
                return Err(span.error(format!("unknown type variable `{name}`")));
            }
            TypeExpr::Variable(name) => Type::Opaque(number(&mut self.type_variables, name)),
            TypeExpr::Arrow(..) if place == Place::Field => {
                return Err(span.error("a data declaration may not mention a function type"));
            }
            TypeExpr::Numeral(_) | TypeExpr::Named(_, Some(_), _) if place == Place::Field => {
                return Err(span.error("a data declaration may not mention a size or a numeral"));
            }
            TypeExpr::Law(_) => return Err(span.error("a law may stand only as a result")),
            TypeExpr::Arrow(from, to) => {
                Type::Arrow(self.ty(*from, Place::Sig)?, self.result(*to, Place::Sig)?)
            }
            TypeExpr::Numeral(n) => Type::Nat(span.within(Nat::range(n.clone(), n.clone()))?),
            TypeExpr::Named(name, size, arguments) => {
                let size = size.as_ref().map(|size| span.within(self.size(size))).transpose()?;
                let arguments =
                    arguments.iter().map(|ty| self.ty(*ty, place)).collect::<Result<_>>()?;
                self.named(name, size, arguments, place, span)?
            }
        };
        Ok(self.types.add(ty))
    }

    fn named(
        &mut self,
        name: &str,
        size: Option<Size>,
        arguments: Vec<Ty>,
        place: Place,
        span: Span,
    ) -> Result<Type> {
        let given = arguments.len();
        let data = self.datas.get(name).copied();
        let ctor =
            self.ctors.get(name).copied().filter(|_| size.is_none() && place != Place::Field);
        let hides_type =
            |ctor| place == Place::Outcome && self.types.ctor(ctor).fields.len() == given;
        match (name, data, ctor) {
            (TUPLE, ..) => Ok(Type::Shape(span.within(self.tuple(given))?, arguments)),
            ("Unit", ..) if size.is_some() => Err(span.error("`Unit` takes no size")),
            ("Unit", ..) => {
                check_count(name, 0, given, span)?;
                Ok(Type::Shape(span.within(self.tuple(0))?, arguments))
            }
            ("Nat", ..) => check_count(name, 0, given, span)
                .map(|()| Type::Nat(Nat::below(size.unwrap_or(Size::INFINITE)))),
            (_, _, Some(ctor)) if data.is_none() || hides_type(ctor) => {
                self.ctor(name, given, span).map(|_| Type::Shape(ctor, arguments))
            }
            (_, Some(data), _) => check_count(name, self.types.data(data).parameters, given, span)
                .map(|()| Type::Data(data, arguments, size.unwrap_or(Size::INFINITE))),
            ("Int", ..) if size.is_some() => Err(span.error("`Int` takes no size")),
            ("Int", ..) => check_count(name, 0, given, span).map(|()| Type::Int),
            _ => Err(span.error(format!("unknown type `{name}`"))),
        }
    }

    fn size(&mut self, written: &SizeExpr<'a>) -> limits::Limited<Size> {
        let Some(terms) = written else {
            return Ok(Size::INFINITE);
        };
        terms.iter().try_fold(Size::constant(Num::ZERO), |sum, (factor, name)| match name {
            Some(name) => {
                sum.plus_times(factor, &Size::variable(number(&mut self.size_variables, name), 0))
            }
            None => sum.plus(factor),
        })
    }
}
