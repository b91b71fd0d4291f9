//! Symbolic values, as the prover holds them.

use crate::symbolic::arithmetic::forms::{FormExt, Images};
use mast_cert::symbolic::{self as cert, Form, Piece, Unknown};
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::TermId;
use mast_syntax::types::CtorId;
use mast_verify::symbolic::sorts::Head;
use std::rc::Rc;

/// The sorts of the type variables of a def, as a place in a table.
pub type Instance = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Number(Rc<Form>),
    Unknown(Unknown),
    Construct(CtorId, Rc<[Value]>),
    Closure(TermId, Instance, Rc<[Value]>),
}

impl From<Form> for Value {
    fn from(form: Form) -> Value {
        Value::Number(form.into())
    }
}

impl Value {
    pub fn head(&self) -> Option<Head> {
        match self {
            Value::Construct(ctor, _) => Some(Head::Constructor(*ctor)),
            Value::Closure(term, ..) => Some(Head::Lambda(*term)),
            _ => None,
        }
    }

    pub fn parts(&self) -> &[Value] {
        match self {
            Value::Construct(_, parts) | Value::Closure(.., parts) => parts,
            _ => &[],
        }
    }

    /// The same constructor or λ, with other parts.
    pub fn with_parts(&self, parts: Vec<Value>) -> Value {
        match self {
            Value::Construct(ctor, _) => Value::Construct(*ctor, parts.into()),
            Value::Closure(term, instance, _) => Value::Closure(*term, *instance, parts.into()),
            other => other.clone(),
        }
    }

    pub fn closures(&self) -> Limited<usize> {
        let _level = limits::descend()?;
        let own = usize::from(matches!(self, Value::Closure(..)));
        self.parts().iter().try_fold(own, |sum, part| Ok(sum + part.closures()?))
    }

    /// Puts `values[n]` for the unknown `n`. `images` says the same of the numbers.
    pub fn at(&self, values: &[Value], images: &Images) -> Limited<Value> {
        let _level = limits::descend()?;
        Ok(match self {
            Value::Number(form) => form.at(images)?.into(),
            Value::Unknown(unknown) => values[*unknown as usize].clone(),
            _ => self.with_parts(
                self.parts().iter().map(|it| it.at(values, images)).collect::<Limited<_>>()?,
            ),
        })
    }

    pub fn written(&self) -> Limited<cert::Value> {
        let (mut pieces, mut waiting) = (Vec::new(), vec![self]);
        while let Some(value) = waiting.pop() {
            limits::spend(2)?;
            pieces.push(match value {
                Value::Number(form) => Piece::Number(Form::clone(form)),
                Value::Unknown(unknown) => Piece::Unknown(*unknown),
                Value::Construct(ctor, _) => Piece::Construct(*ctor),
                Value::Closure(term, ..) => Piece::Closure(*term),
            });
            waiting.extend(value.parts().iter().rev());
        }
        Ok(pieces)
    }
}

pub fn written(values: &[Value]) -> Limited<Vec<cert::Value>> {
    values.iter().map(Value::written).collect()
}
