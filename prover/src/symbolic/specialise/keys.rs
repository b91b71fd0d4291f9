//! How much of a value a state or a case keeps. The rest goes into slots.

use super::halt::{Need, Run};
use super::scope::Scope;
use super::sorts::Sorts;
use super::value::Value;
use crate::symbolic::arithmetic::forms::{FormExt, ceiling, negative, number};
use crate::symbolic::strategy::Constants;
use indexmap::IndexSet;
use mast_cert::symbolic::{Form, SortId, Unknown};
use mast_syntax::{Num, limits};

#[derive(Clone, Copy, Default)]
pub struct Keep {
    /// Closures, and all the way down to them.
    pub closures: bool,
    /// Which constructor it is, where a type has several and is not recursive.
    pub alternatives: bool,
    /// The outermost constructor of a recursive type.
    pub head: bool,
    /// Whether a tuple that is an unknown may be opened, so that its fields have atoms.
    pub opens: bool,
    pub constants: Constants,
    /// Whether a value that stands twice has one slot.
    pub aliases: bool,
}

/// The constants that have had states of their own, for each place in one variable.
#[derive(Default)]
pub struct Seen {
    places: Vec<IndexSet<Value>>,
    /// Set when a place turns out to have too many, for all states to be grown again without them.
    pub has_overflowed: bool,
}

impl Seen {
    fn keeps(&mut self, place: usize, constant: &Value, constants: Constants) -> bool {
        self.places.resize(self.places.len().max(place + 1), IndexSet::new());
        let before = &mut self.places[place];
        match constants {
            Constants::None => false,
            Constants::Zero => *constant == Form::ZERO.into(),
            Constants::First(most) if before.len() >= most => before.contains(constant),
            Constants::Few(most) if before.len() > most => false,
            Constants::First(most) | Constants::Few(most) => {
                before.insert(constant.clone());
                self.has_overflowed |= before.len() > most;
                before.len() <= most
            }
        }
    }
}

/// The slots so far, numbered from `first`.
pub struct Slots {
    first: usize,
    pub sorts: Vec<SortId>,
    pub values: Vec<Value>,
}

pub struct Generaliser<'a, 's> {
    pub sorts: &'a mut Sorts<'s>,
    pub scope: &'a Scope,
    pub slots: Slots,
}

impl<'a, 's> Generaliser<'a, 's> {
    pub fn new(sorts: &'a mut Sorts<'s>, scope: &'a Scope, first: usize) -> Self {
        Generaliser { sorts, scope, slots: Slots { first, sorts: Vec::new(), values: Vec::new() } }
    }

    /// The value, with an unknown for each slot.
    pub fn shape(
        &mut self,
        value: &Value,
        sort: SortId,
        keep: Keep,
        seen: &mut Seen,
    ) -> Run<Value> {
        self.part(value, sort, keep, (seen, &mut 0))
    }

    fn part(
        &mut self,
        value: &Value,
        sort: SortId,
        keep: Keep,
        (seen, place): (&mut Seen, &mut usize),
    ) -> Run<Value> {
        let _level = limits::descend()?;
        let (looked, recursive) = (self.scope.look(value), self.sorts.is_recursive(sort)?);
        let single = !recursive && self.sorts.has_one_constructor(sort);
        let kept = match looked {
            Value::Unknown(unknown) if single && keep.opens => {
                return Err(Need::Open(*unknown).into());
            }
            Value::Number(_) | Value::Unknown(_) => false,
            Value::Closure(..) => keep.closures && value == looked,
            Value::Construct(..) => {
                single
                    || if recursive { keep.head } else { keep.alternatives }
                    || keep.closures && value.closures()? > 0
            }
        };
        if kept {
            let keep = Keep { head: keep.head && single, ..keep };
            let parts = looked.parts().iter().zip(self.sorts.parts_of(looked, sort)?);
            let parts = parts.map(|(part, sort)| self.part(part, sort, keep, (seen, place)));
            return Ok(looked.with_parts(parts.collect::<Run<_>>()?));
        }
        *place += 1;
        if let (Value::Number(form), Constants::Few(most), true) =
            (value, keep.constants, keep.opens)
            && seen.places.get(*place - 1).is_none_or(|before| before.len() <= most)
            && let Some(least) = least_of_few(self.scope, form, most)?
        {
            return Err(Need::Test(Form::constant(least).minus(form)?, Vec::new()).into());
        }
        if keep.constants != Constants::None
            && let Some(constant) = ground(self.scope, value)?
            && seen.keeps(*place - 1, &constant, keep.constants)
        {
            return Ok(constant);
        }
        let (total, Slots { first, sorts, values }) =
            (self.scope.total(self.sorts, value, sort)?, &mut self.slots);
        let same = sorts.iter().zip(&*values).position(|it| keep.aliases && it == (&sort, &total));
        let slot = (*first + same.unwrap_or(sorts.len())) as Unknown;
        if same.is_none() {
            values.push(total);
            sorts.push(sort);
        }
        Ok(if let Value::Number(_) = value { number(slot).into() } else { Value::Unknown(slot) })
    }
}

/// The least value of a number that may have several, but no more than `most`.
fn least_of_few(scope: &Scope, form: &Form, most: usize) -> Run<Option<Num>> {
    let Some(above) = scope.facts.quick_bound(&form.negated()?)? else { return Ok(None) };
    let Some(least) = scope.facts.quick_bound(form)?.map(|it| ceiling(&it)).transpose()? else {
        return Ok(None);
    };
    let spread = negative(&least.plus(&above)?)?;
    Ok((Num::ONE <= spread && spread < Num::int(most as i64)).then_some(least))
}

/// The value as a constant, if it is known whole and holds no function.
fn ground(scope: &Scope, value: &Value) -> Run<Option<Value>> {
    let _level = limits::descend()?;
    Ok(match scope.look(value) {
        Value::Number(form) => scope.facts.constant(form)?.map(|it| Form::constant(it).into()),
        built @ Value::Construct(_, fields) => {
            let fields = fields.iter().map(|it| ground(scope, it)).collect::<Run<Option<_>>>()?;
            fields.map(|fields| built.with_parts(fields))
        }
        _ => None,
    })
}

/// How far a recursion on this value can go, if that is known: a constant, or the nodes of data whose spine is known.
pub fn extent(sorts: &mut Sorts, scope: &Scope, value: &Value, sort: SortId) -> Run<Option<Num>> {
    let _level = limits::descend()?;
    match scope.look(value) {
        Value::Number(form) => Ok(scope.facts.constant(form)?.filter(|it| *it >= Num::ZERO)),
        built @ Value::Construct(_, fields) if sorts.is_recursive(sort)? => {
            let mut size = Num::ONE;
            for (field, inner) in fields.iter().zip(sorts.parts_of(built, sort)?) {
                if sorts.is_recursive(inner)? {
                    match extent(sorts, scope, field, inner)? {
                        Some(more) => size = size.plus(&more)?,
                        None if inner == sort => return Ok(None),
                        None => {}
                    }
                }
            }
            Ok(Some(size))
        }
        _ => Ok(None),
    }
}
