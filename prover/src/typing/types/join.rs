//! Least common supertypes. Each type comes with the floors of the branch that produced it.

use super::floors::Floors;
use super::table::TypeTable;
use crate::typing::strategy::{Grain, Strategy};
use mast_syntax::limits::{self, Limited};
use mast_syntax::types::{CtorId, DataId, Nat, Ty, Type};
use mast_syntax::{Form, Num, Size};
use mast_verify::kernel::progressions::stepped;
use std::collections::BTreeMap;

pub type Item<'f> = (Ty, &'f Floors);
/// A size to cover; or else, if it is given, a constant.
type Bound<'f> = (Size, Option<Num>, &'f Floors);

const WIDEST_UNION: usize = 16;

/// The size with the greatest coefficients, and the least constant that the floors allow.
fn join_sizes(bounds: &[Bound], core: bool) -> Limited<Size> {
    let mut joined = Form::ZERO;
    for (size, constant, _) in bounds {
        match (&size.0, constant) {
            (_, Some(constant)) if *constant == Num::ONE => {}
            (Some(form), _) if !form.1.is_empty() => joined = joined.max(form)?,
            (None, None) => return Ok(Size::INFINITE),
            _ => {}
        }
    }
    joined.0 = Num::ZERO;
    let mut least_gap: Option<Num> = None;
    for (size, constant, floors) in bounds {
        let forms = size.0.iter().cloned().chain(constant.clone().map(Form::constant));
        let gaps = forms.map(|form| floors.gap(&form, &joined)).collect::<Limited<Vec<_>>>()?;
        least_gap = least_gap.into_iter().chain(gaps.into_iter().flatten().max()).min();
    }
    let size = Size(Some(joined)).minus(&least_gap.unwrap_or(Num::ZERO))?;
    Ok(if core && !size.is_core() { Size::INFINITE } else { size })
}

impl TypeTable<'_> {
    pub fn join(&mut self, given: &[Item], strategy: Strategy) -> Limited<Ty> {
        let _level = limits::descend()?;
        limits::spend(given.len())?;
        let mut items = Vec::with_capacity(given.len());
        for (ty, floors) in given {
            match &*self.types.get(*ty) {
                Type::Union(members) => {
                    items.extend(members.iter().map(|member| (*member, *floors)))
                }
                _ => items.push((*ty, *floors)),
            }
        }
        let Some(&(first, _)) = items.first() else { return Ok(self.never) };
        if items.iter().all(|(ty, _)| *ty == first) {
            return Ok(first);
        }
        match &*self.types.get(first) {
            Type::Nat(_) | Type::Progression(..) => self.join_nats(&items, strategy),
            Type::Shape(ctor, _) => self.join_shapes(self.types.ctor(*ctor).data, &items, strategy),
            Type::Data(data, ..) => self.join_data(*data, &items, strategy),
            _ => self.join_functions(&items, strategy),
        }
    }

    /// A shape or a union, as data of some height.
    pub fn flatten(&mut self, ty: Ty, floors: &Floors) -> Limited<Ty> {
        let strategy = Strategy { grain: Grain::Sizes, reuse: true, ..Strategy::CORE };
        match &*self.types.get(ty) {
            Type::Shape(ctor, _) if !self.is_tuple(*ctor) => {
                self.join_data(self.types.ctor(*ctor).data, &[(ty, floors)], strategy)
            }
            Type::Union(_) => self.join(&[(ty, floors)], strategy),
            _ => Ok(ty),
        }
    }

    fn join_nats(&mut self, items: &[Item], strategy: Strategy) -> Limited<Ty> {
        let (mut bounds, mut lows, mut highs) = (Vec::new(), Vec::new(), Vec::new());
        for (ty, floors) in items {
            if let Some((Nat(size, low, high), _)) = stepped(&self.types.get(*ty))? {
                bounds.push((
                    size,
                    high.as_ref().map(|high| high.plus(&Num::ONE)).transpose()?,
                    *floors,
                ));
                lows.push(low);
                highs.push(high);
            }
        }
        let high =
            highs.into_iter().collect::<Option<Vec<_>>>().and_then(|highs| highs.into_iter().max());
        let low = lows.into_iter().min().unwrap_or(Num::ZERO);
        Ok(self.types.add(Type::Nat(Nat(join_sizes(&bounds, strategy.is_core())?, low, high))))
    }

    fn join_shapes(&mut self, data: DataId, items: &[Item], strategy: Strategy) -> Limited<Ty> {
        let mut columns = BTreeMap::<CtorId, Vec<Vec<Item>>>::new();
        for (ty, floors) in items {
            let Type::Shape(ctor, fields) = &*self.types.get(*ty) else {
                return self.join_data(data, items, strategy);
            };
            let columns = columns.entry(*ctor).or_insert_with(|| vec![Vec::new(); fields.len()]);
            columns
                .iter_mut()
                .zip(fields)
                .for_each(|(column, field)| column.push((*field, *floors)));
        }
        let declared = self.types.data(data);
        let informative = columns.len() < declared.ctors.len().min(WIDEST_UNION)
            || !self.has_height(data)
                && declared.parameters == 0
                && columns.values().any(|fields| !fields.is_empty());
        if !declared.name.is_empty()
            && (strategy.grain < Grain::Shapes || !informative && columns.len() > 1)
        {
            return self.join_data(data, items, strategy);
        }
        let mut members = Vec::new();
        for (ctor, columns) in columns {
            let fields =
                columns.iter().map(|column| self.join(column, strategy)).collect::<Limited<_>>()?;
            members.push(self.types.add(Type::Shape(ctor, fields)));
        }
        Ok(if let [only] = members[..] { only } else { self.types.add(Type::Union(members)) })
    }

    fn join_data(&mut self, data: DataId, items: &[Item], strategy: Strategy) -> Limited<Ty> {
        let count = self.types.data(data).parameters;
        let parameters = (0..count as u32).map(|n| self.types.add(Type::Opaque(n))).collect();
        let general = self.types.whole(data, parameters);
        let (mut columns, mut bounds) = (vec![Vec::new(); count], Vec::new());
        for item in items {
            if count > 0 {
                self.gather_arguments(general, *item, &mut columns)?;
            }
            self.gather_heights(*item, 0, &mut bounds)?;
        }
        let arguments =
            columns.iter().map(|column| self.join(column, strategy)).collect::<Limited<_>>()?;
        let size = if self.has_height(data) { join_sizes(&bounds, false)? } else { Size::INFINITE };
        Ok(self.types.add(Type::Data(data, arguments, size)))
    }

    /// Adds what stands, in `item`, where `declared` has each of its parameters.
    fn gather_arguments<'f>(
        &mut self,
        declared: Ty,
        (ty, floors): Item<'f>,
        columns: &mut [Vec<Item<'f>>],
    ) -> Limited<()> {
        let _level = limits::descend()?;
        let (declared_parts, parts) = match (&*self.types.get(declared), &*self.types.get(ty)) {
            (Type::Opaque(n), _) => {
                columns[*n as usize].push((ty, floors));
                return Ok(());
            }
            (_, Type::Union(members)) => (vec![declared; members.len()], members.clone()),
            (Type::Data(_, arguments, _), Type::Shape(ctor, fields)) => {
                (self.types.fields(*ctor, arguments, &Size::INFINITE)?, fields.clone())
            }
            (declared, actual) => (declared.parts(), actual.parts()),
        };
        declared_parts.into_iter().zip(parts).try_for_each(|(declared, part)| {
            self.gather_arguments(declared, (part, floors), columns)
        })
    }

    /// Adds the sizes that a value's size must reach, when `item` lies `depth` below its root.
    fn gather_heights<'f>(
        &self,
        (ty, floors): Item<'f>,
        depth: i64,
        bounds: &mut Vec<Bound<'f>>,
    ) -> Limited<()> {
        let _level = limits::descend()?;
        match &*self.types.get(ty) {
            Type::Data(_, _, size) => bounds.push((size.plus(&Num::int(depth))?, None, floors)),
            Type::Union(members) => members
                .iter()
                .try_for_each(|member| self.gather_heights((*member, floors), depth, bounds))?,
            Type::Shape(ctor, fields) => {
                bounds.push((Size::constant(Num::int(depth + 1)), None, floors));
                let recursive = fields
                    .iter()
                    .zip(&self.types.ctor(*ctor).fields)
                    .filter(|(_, (_, recursive))| *recursive);
                for (field, _) in recursive {
                    self.gather_heights((*field, floors), depth + 1, bounds)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn join_functions(&mut self, items: &[Item], strategy: Strategy) -> Limited<Ty> {
        let mut members: Vec<Ty> = items.iter().map(|(ty, _)| *ty).collect();
        members.sort();
        members.dedup();
        if !strategy.is_core() && members.len() <= WIDEST_UNION {
            return Ok(self.types.add(Type::Union(members)));
        }
        let top = self.erase(members[0])?;
        self.with_reuse(top, strategy.reuse)
    }
}
