//! What one path knows.

use super::halt::{Need, Run};
use super::sorts::Sorts;
use super::value::Value;
use crate::symbolic::arithmetic::Facts;
use crate::symbolic::system::Unknowns;
use mast_cert::symbolic::{Form, SortId, Unknown};
use mast_syntax::limits::{self, Limited};
use rpds::List;
use std::rc::Rc;

#[derive(Clone, Default)]
pub struct Scope {
    pub sorts: Rc<Vec<SortId>>,
    pub facts: Rc<Facts>,
    pub opened: List<(Unknown, Value)>,
    /// Each closure that is known to be total at a sort, with the unknown that it is.
    pub forgotten: List<(Value, SortId, Unknown)>,
}

impl Scope {
    pub fn with(&self, fresh: &Unknowns) -> Limited<Scope> {
        let mut scope = self.clone();
        if !fresh.sorts.is_empty() || !fresh.hypotheses.is_empty() {
            limits::spend(8 + self.sorts.len() / 4)?;
            scope.facts = fresh.added_to(&self.facts)?.into();
            scope.sorts = [&self.sorts[..], &fresh.sorts].concat().into();
        }
        Ok(scope)
    }

    /// An unknown gives way to what it was opened to.
    pub fn look<'v>(&'v self, value: &'v Value) -> &'v Value {
        let Value::Unknown(wanted) = value else { return value };
        limits::charge(self.opened.len());
        self.opened.iter().find(|(unknown, _)| unknown == wanted).map_or(value, |(_, built)| built)
    }

    /// Makes the path go on only where the form is known to be `≥ 0`.
    pub fn establish(&self, form: &Form) -> Run<()> {
        if self.facts.entails(form)? {
            Ok(())
        } else {
            Err(Need::Test(form.clone(), Vec::new()).into())
        }
    }

    /// The same value, in a shape that may be put for an unknown of the sort.
    pub fn total(&self, sorts: &mut Sorts, value: &Value, sort: SortId) -> Run<Value> {
        let _level = limits::descend()?;
        if let Value::Closure(..) = value {
            if !sorts.is_family(sort) {
                let found = self.forgotten.iter().find(|it| it.1 == sort && it.0 == *value);
                return Ok(Value::Unknown(
                    found.ok_or_else(|| Need::Forget(value.clone(), sort))?.2,
                ));
            }
            sorts.admit(sort, value)?;
        }
        let parts = value.parts().iter().zip(sorts.parts_of(value, sort)?);
        Ok(value.with_parts(
            parts.map(|(part, sort)| self.total(sorts, part, sort)).collect::<Run<_>>()?,
        ))
    }
}
