//! Sorts, each stored once, and the measures on them.

use super::{Checked, entry, require};
use mast_cert::symbolic::{Measure, MeasureId, Sort, SortId};
use mast_syntax::term::TermId;
use mast_syntax::types::{CtorId, Nat, Ty, Type, Types};
use mast_syntax::{Size, limits};
use std::collections::HashMap;

/// What a value with fields is built by.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Head {
    Constructor(CtorId),
    Lambda(TermId),
}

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
                Sort::Closures(rows) => {
                    require(rows.is_sorted_by(|a, b| a.0 < b.0), "a sort lists its λs in order")?;
                    let kept = rows.iter().flat_map(|row| row.1.iter().flatten().copied());
                    sorts.check_named(&kept.collect::<Vec<_>>())?;
                }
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
        let heads = self.heads(*sort)?;
        require(heads.len() == rows.len(), "a measure has a row for each constructor")?;
        for (head, (_, parts)) in heads.into_iter().zip(rows) {
            let fields = self.fields(*sort, head)?;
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

    /// In rising order.
    pub fn heads(&self, sort: SortId) -> Checked<Vec<Head>> {
        let heads: Vec<_> = match self.get(sort) {
            Sort::Data(data, _) => {
                self.types.data(*data).ctors.iter().copied().map(Head::Constructor).collect()
            }
            Sort::Closures(rows) => rows.iter().map(|row| Head::Lambda(row.0)).collect(),
            _ => return Err("the sort is data".into()),
        };
        limits::spend(heads.len() / 8)?;
        Ok(heads)
    }

    /// The place of the head among those of the sort.
    pub fn row(&self, sort: SortId, head: Head) -> Checked<usize> {
        let row = match (self.get(sort), head) {
            (Sort::Data(data, _), Head::Constructor(ctor)) => {
                self.types.data(*data).ctors.binary_search(&ctor).ok()
            }
            (Sort::Closures(rows), Head::Lambda(term)) => {
                rows.binary_search_by_key(&term, |row| row.0).ok()
            }
            _ => None,
        };
        row.ok_or("a constructor is one of its sort".into())
    }

    pub fn fields(&mut self, sort: SortId, head: Head) -> Checked<Vec<SortId>> {
        let row = self.row(sort, head)?;
        match (self.get(sort), head) {
            (Sort::Data(_, arguments), Head::Constructor(ctor)) => {
                limits::spend(1 + arguments.len())?;
                let (arguments, declared) = (arguments.clone(), &self.types.ctor(ctor).fields);
                declared.iter().map(|(ty, _)| self.of_type(*ty, Some(&arguments))).collect()
            }
            (Sort::Closures(rows), _) => {
                limits::spend(1 + rows[row].1.len())?;
                Ok(rows[row].1.iter().map(|kept| kept.unwrap_or(sort)).collect())
            }
            _ => unreachable!("only those two have rows"),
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
