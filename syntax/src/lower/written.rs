//! The types that are written in sigs and in the fields of data types.

use super::declaration::{Declarations, check_count};
use crate::ast::{SizeExpr, TUPLE, TypeExpr, TypeId};
use crate::types::{Law, Nat, Ty, Type, surely};
use crate::{Num, Result, Size, Span, limits};
use std::collections::HashMap;

/// A sig or a data type, while it is read.
#[derive(Default)]
pub(super) struct Written<'a> {
    pub item: usize,
    /// Numbered as they first appear.
    pub type_variables: HashMap<&'a str, u32>,
    size_variables: HashMap<&'a str, u32>,
    /// See [`Declarations::sig`].
    misread: bool,
    doubtful: bool,
}

/// Where a type is written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    Field,
    Sig,
    /// In an outcome of a law, where a constructor hides a type of the same name.
    Outcome,
}

impl<'a> Written<'a> {
    pub fn new(item: usize) -> Self {
        Written { item, ..Written::default() }
    }
}

pub(super) fn number<'a>(variables: &mut HashMap<&'a str, u32>, name: &'a str) -> u32 {
    let next = variables.len() as u32;
    *variables.entry(name).or_insert(next)
}

impl<'a> Declarations<'a> {
    /// Where a constructor has the name too, format 1 reads `Nat` and `Unit` as types and `Int` as
    /// the constructor, wherever they stand. Its digests are kept, so such a sig is read that way,
    /// and returned as doubtful, until typing has shown it `misread`.
    pub(super) fn sig(&mut self, ty: TypeId, item: usize, misread: bool) -> Result<(Law, bool)> {
        self.at_hand = Written { item, misread, ..Written::default() };
        Ok((self.result(ty, Place::Sig)?, self.at_hand.doubtful))
    }

    fn result(&mut self, ty: TypeId, place: Place) -> Result<Law> {
        let TypeExpr::Law(outcomes) = &self.tree.types[ty].0 else {
            return self.ty(ty, place).map(surely);
        };
        let (mut law, mut places) = (Law::new(), HashMap::new());
        for (p, outcome) in outcomes {
            let ty = self.ty(*outcome, Place::Outcome)?;
            let at = *places.entry(ty).or_insert(law.len());
            match law.get_mut(at) {
                Some((sum, _)) => *sum = self.tree.types[*outcome].1.within(sum.plus(p))?,
                None => law.push((p.clone(), ty)),
            }
        }
        Ok(law)
    }

    pub(super) fn ty(&mut self, ty: TypeId, place: Place) -> Result<Ty> {
        let &(ref written, span) = &self.tree.types[ty];
        let _level = span.within(limits::descend())?;
        let ty = match written {
            TypeExpr::Variable(name)
                if place == Place::Field && !self.at_hand.type_variables.contains_key(name) =>
            {
                return Err(span.error(format!("unknown type variable `{name}`")));
            }
            TypeExpr::Variable(name) => {
                Type::Opaque(number(&mut self.at_hand.type_variables, name))
            }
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
        let (given, item) = (arguments.len(), self.at_hand.item);
        if name == TUPLE {
            return Ok(Type::Shape(span.within(self.tuple(given))?, arguments));
        }
        let data = self.find_data(name, place, span)?;
        let built_in = data.is_none() && matches!(name, "Nat" | "Unit" | "Int");
        let may_be_ctor =
            size.is_none() && (place == Place::Outcome || (place == Place::Sig && data.is_none()));
        if let Some(ctor) = if may_be_ctor { self.find_ctor(name, item, span)? } else { None } {
            let fields = self.types.ctor(ctor).fields.len();
            let doubtful = built_in && fields == 0 && given == 0 && !self.at_hand.misread;
            self.at_hand.doubtful |= doubtful;
            let hides_type = if doubtful {
                name == "Int"
            } else {
                fields == given && (place == Place::Outcome || given > 0)
            };
            if hides_type || (data.is_none() && !built_in) {
                return check_count(name, fields, given, span)
                    .map(|()| Type::Shape(ctor, arguments));
            }
        }
        let (parameters, whole) = match (data, name) {
            (Some(data), _) => {
                let parameters = self.types.data(data).parameters;
                (parameters, Type::Data(data, arguments, size.unwrap_or(Size::INFINITE)))
            }
            (_, "Nat") => (0, Type::Nat(Nat::below(size.unwrap_or(Size::INFINITE)))),
            _ if !built_in => return Err(span.error(format!("unknown type `{name}`"))),
            _ if size.is_some() => return Err(span.error(format!("`{name}` takes no size"))),
            (_, "Int") => (0, Type::Int),
            _ => (0, Type::Shape(span.within(self.tuple(0))?, arguments)),
        };
        check_count(name, parameters, given, span).map(|()| whole)
    }

    fn size(&mut self, written: &SizeExpr<'a>) -> limits::Limited<Size> {
        let Some(terms) = written else {
            return Ok(Size::INFINITE);
        };
        terms.iter().try_fold(Size::constant(Num::ZERO), |sum, (factor, name)| match name {
            Some(name) => sum.plus_times(
                factor,
                &Size::variable(number(&mut self.at_hand.size_variables, name), 0),
            ),
            None => sum.plus(factor),
        })
    }
}
