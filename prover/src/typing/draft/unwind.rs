//! The ways in which evaluation stops short.

use crate::typing::failure::Failure;
use mast_syntax::Num;
use mast_syntax::limits::Limit;
use mast_syntax::term::Var;
use mast_verify::kernel;
use std::rc::Rc;

/// A part of a value, and where to cut it if it is a natural.
#[derive(Clone, Default, PartialEq)]
pub struct Test {
    pub path: Vec<u32>,
    pub cuts: Vec<Num>,
}

/// A parameter's number, and a test that the callee makes of it.
pub type ParameterTest = (usize, Test);

pub struct SplitRequest {
    pub var: Var,
    pub test: Test,
    /// Whether the value is used elsewhere too, so that a split tells those uses something.
    pub shared: bool,
    /// The `nest` at which the variable is bound, or 0 if that is outside the frame.
    pub nest: u32,
}

/// Why inference unwinds.
pub enum Unwind {
    /// To split a variable further out, and try again from there.
    Split(Box<SplitRequest>),
    /// To start the attempt again, with a closure's type now fixed in advance.
    Retry,
    Failed(Rc<Failure>),
}

pub type Inferred<T> = Result<T, Unwind>;

impl From<Failure> for Unwind {
    fn from(failure: Failure) -> Unwind {
        Unwind::Failed(Rc::new(failure))
    }
}

impl From<Limit> for Unwind {
    fn from(limit: Limit) -> Unwind {
        Failure::Limit(limit).into()
    }
}

impl From<kernel::Failure> for Unwind {
    fn from(failure: kernel::Failure) -> Unwind {
        Failure::of_kernel(failure.fault, None).into()
    }
}
