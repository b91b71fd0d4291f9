//! A symbolic part as the kernel ran it, with what is needed to speak of it.

use crate::notation::Notation;
use mast_cert::symbolic::{Form, Piece, SortId, StateId, Value};
use mast_verify::symbolic::Checked;
use mast_verify::symbolic::logic::Logic;
use mast_verify::symbolic::states::{Declared, System};
use mast_verify::symbolic::trace::Trace;
use mast_verify::symbolic::values::{Shape, Val};
use std::cell::RefCell;

/// Shared parts can make a value far longer than anything that is shown.
const MOST_PIECES: usize = 150;

pub struct Replay<'r, 'c> {
    pub logic: RefCell<Logic<'c>>,
    pub system: &'r System<'c>,
    pub trace: &'r Trace,
    pub notation: Notation<'r>,
    /// The number under which its first state is shown.
    pub first_label: usize,
}

impl<'r, 'c> Replay<'r, 'c> {
    pub fn state(&self, state: StateId) -> &'r Declared<'c> {
        &self.system.states[state as usize]
    }

    pub fn label(&self, state: StateId) -> String {
        format!("S{}", self.first_label + state as usize)
    }

    pub fn form_at(&self, form: &Form, values: &[Val]) -> Checked<Form> {
        self.logic.borrow().form_at(form, values)
    }

    /// The values of a call, and then those of a case's unknowns, which are numbered from `first`.
    pub fn with_fresh(&self, values: &[Val], first: usize, sorts: &[SortId]) -> Vec<Val> {
        [values, &self.logic.borrow_mut().unknowns(first, sorts)].concat()
    }

    /// The start of the value, with `values[n]` put for the unknown `n`.
    pub fn value_at(&self, value: Val, values: &[Val]) -> Checked<Value> {
        let (logic, mut pieces) = (self.logic.borrow(), Value::new());
        let mut due = vec![(value, Some(values))];
        while let Some((value, values)) = due.pop().filter(|_| pieces.len() < MOST_PIECES) {
            let shape = logic.values.get(value);
            let (piece, parts) = match (&*shape, values) {
                (Shape::Unknown(unknown), Some(values)) => {
                    due.push((values[*unknown as usize], None));
                    continue;
                }
                (Shape::Unknown(unknown), None) => (Piece::Unknown(*unknown), &[][..]),
                (Shape::Number(form), Some(at)) => {
                    (Piece::Number(logic.form_at(form, at)?), &[][..])
                }
                (Shape::Number(form), None) => (Piece::Number(form.clone()), &[][..]),
                (Shape::Construct(ctor, fields), _) => (Piece::Construct(*ctor), &fields[..]),
                (Shape::Closure(term, kept), _) => (Piece::Closure(*term), &kept[..]),
            };
            pieces.push(piece);
            due.extend(parts.iter().take(MOST_PIECES).rev().map(|part| (*part, values)));
        }
        Ok(pieces)
    }

    /// The unknown that a value is, with nothing done to it.
    pub fn unknown_in(&self, value: Val) -> Option<usize> {
        let unknown = match &*self.logic.borrow().values.get(value) {
            Shape::Unknown(unknown) => Some(*unknown),
            Shape::Number(form) => crate::notation::bare_unknown(form),
            _ => None,
        };
        unknown.map(|it| it as usize)
    }
}
