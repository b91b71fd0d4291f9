//! A test of a call's result becomes a target of the callee: an unknown that no variable holds, with
//! cases for the results that reach it and for those that do not. A chance lemma can then tell them apart.

use super::Path;
use crate::symbolic::arithmetic::forms::{FormExt, as_atom};
use crate::symbolic::specialise::halt::{Halt, Run};
use crate::symbolic::specialise::table::Target;
use crate::symbolic::specialise::value::Value;
use mast_cert::symbolic::{Atom, Form, Unknown};

/// A call above that has no target yet, and whose whole result is one unknown.
pub struct Awaited {
    pub node: usize,
    pub result: Unknown,
}

impl Awaited {
    /// The unknowns of the call's case start at `first`.
    pub fn new(node: usize, result: &Value, first: usize) -> Option<Awaited> {
        let result = match result {
            Value::Unknown(unknown) => *unknown,
            Value::Number(form) => match &form.0[..] {
                [(only, _)] => as_atom(only).filter(|it| Form::atom(*it) == **form)?.0,
                _ => return None,
            },
            _ => return None,
        };
        (result as usize >= first).then_some(Awaited { node, result })
    }
}

/// Halts, for the call to be made again with a target, if a reduced test is about its result.
pub(super) fn aim_for(path: &Path, test: &Form) -> Run<()> {
    let Some(newest @ Atom(unknown, measure)) = test.atoms().max() else { return Ok(()) };
    let Some(call) = path.awaited.iter().find(|it| it.result == unknown) else { return Ok(()) };
    let Some(least) = test.threshold(newest)? else { return Ok(()) };
    if least.atoms().any(|it| it.0 >= unknown) {
        return Ok(());
    }
    Err(Halt::Aim(call.node, Target { measure, least }))
}
