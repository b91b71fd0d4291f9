//! Sorts, each stored once, and the measures on them.

use super::{Checked, entry, require};
use mast_cert::symbolic::{Measure, MeasureId, Sort, SortId};
use mast_syntax::types::{CtorId, Nat, Ty, Type, Types};
use mast_syntax::{Size, limits};
use std::collections::HashMap;

pub struct Sorts<'a> {
    pub types: &'a Types,
    pub table: Vec<Sort>,
    places: HashMap<Sort, SortId>,
    /// How many of them the certificate may name.
    named: usize,
    pub measures: &'a [Measure],
    measures_on: HashMap<SortId, Vec<MeasureId>>,
}

impl<'a> Sorts<'a> {
    pub fn given(types: &'a Types, given: &[Sort], measures: &'a [Measure]) -> Checked<Self> {
        let (table, places, measures_on) = Default::default();
        let mut sorts = Sorts { types, table, places, named: 0, measures, measures_on };
        for sort in given {
            match sort {
                Sort::Data(data, arguments) => {
                    let declared = entry(&types.datas, *data, "a data type is declared")?;
                    require(
                        declared.parameters == arguments.len(),
                        "a data sort has all its arguments",
                    )?;
                    sorts.check_named(arguments)?;
                }
                Sort::Arrow(from, to) => sorts.check_named(&[*from, *to])?,
                Sort::Nat | Sort::Int | Sort::Variable(_) => {}
            }
            require(sorts.add(sort.clone())? as usize == sorts.named, "no sort is listed twice")?;
            sorts.named += 1;
        }
        for (id, measure) in (0..).zip(measures) {
            sorts.check_measure(measure)?;
            sorts.measures_on.entry(measure.0).or_default().push(id);
        }
        Ok(sorts)
    }

    /// A measure adds up naturals and measures, so it is never negative.
    fn check_measure(&mut self, Measure(sort, rows): &Measure) -> Checked<()> {
        self.check_named(&[*sort])?;
        let ctors = self.constructors(*sort)?;
        require(ctors.len() == rows.len(), "a measure has a row for each constructor")?;
        for (ctor, (_, parts)) in ctors.iter().zip(rows) {
            let fields = self.fields(*sort, *ctor)?;
            for (field, inner) in parts {
                let wanted = match inner {
                    Some(inner) => entry(self.measures, *inner, "a measure is declared")?.0,
                    None => self.add(Sort::Nat)?,
                };
                let fits = fields.get(*field as usize) == Some(&wanted);
                require(fits, "a measure adds naturals, and measures of the fields' sorts")?;
            }
        }
        Ok(())
    }

    pub fn check_named(&self, sorts: &[SortId]) -> Checked<()> {
        limits::spend(sorts.len())?;
        require(sorts.iter().all(|sort| (*sort as usize) < self.named), "a sort is listed earlier")
    }

    pub fn add(&mut self, sort: Sort) -> Checked<SortId> {
        limits::spend(if let Sort::Data(_, parts) = &sort { 16 + parts.len() } else { 16 })?;
        Ok(*self.places.entry(sort).or_insert_with_key(|sort| {
            self.table.push(sort.clone());
            self.table.len() as SortId - 1
        }))
    }

    pub fn get(&self, sort: SortId) -> &Sort {
        &self.table[sort as usize]
    }

    pub fn is_number(&self, sort: SortId) -> bool {
        matches!(self.get(sort), Sort::Nat | Sort::Int)
    }

    pub fn measures_on(&self, sort: SortId) -> &[MeasureId] {
        self.measures_on.get(&sort).map_or(&[], |measures| measures)
    }

    pub fn constructors(&self, sort: SortId) -> Checked<&'a [CtorId]> {
        let Sort::Data(data, _) = self.get(sort) else { return Err("the sort is data".into()) };
        Ok(&self.types.data(*data).ctors)
    }

    pub fn fields(&mut self, sort: SortId, ctor: CtorId) -> Checked<Vec<SortId>> {
        let declared = self.types.ctor(ctor);
        match self.get(sort).clone() {
            Sort::Data(data, arguments) if data == declared.data => {
                limits::spend(1 + arguments.len())?;
                declared.fields.iter().map(|(ty, _)| self.of_type(*ty, Some(&arguments))).collect()
            }
            _ => Err("a constructor is one of its sort".into()),
        }
    }

    /// The sort of a type that holds all values of its simple type. Its variables are `arguments`,
    /// if there are any.
    pub fn of_type(&mut self, ty: Ty, arguments: Option<&[SortId]>) -> Checked<SortId> {
        let _level = limits::descend()?;
        let ty = self.types.get(ty);
        let parts = ty.parts().into_iter().map(|part| self.of_type(part, arguments));
        let parts = parts.collect::<Checked<Vec<_>>>()?;
        self.add(match (&*ty, arguments) {
            (Type::Opaque(n), Some(arguments)) => return Ok(arguments[*n as usize]),
            (Type::Opaque(n), None) => Sort::Variable(*n),
            (Type::Nat(nat), _) if *nat == Nat::below(Size::INFINITE) => Sort::Nat,
            (Type::Int, _) => Sort::Int,
            (Type::Data(data, _, size), _) if *size == Size::INFINITE => Sort::Data(*data, parts),
            (Type::Shape(ctor, _), _) if self.types.ctor(*ctor).name.is_empty() => {
                Sort::Data(self.types.ctor(*ctor).data, parts)
            }
            (Type::Arrow(..), _) if parts.len() == 2 => Sort::Arrow(parts[0], parts[1]),
            _ => return Err("a sig that is proved symbolically bounds only its arguments".into()),
        })
    }
}
