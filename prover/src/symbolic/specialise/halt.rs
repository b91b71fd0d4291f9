//! Why the run of a path stops short.

use super::table::Target;
use super::value::Value;
use crate::symbolic::failure::Failure;
use mast_cert::symbolic::{Form, SortId, Unknown};
use mast_syntax::limits::Limit;
use mast_syntax::term::TermId;
use mast_verify::symbolic::Fault;

pub enum Halt {
    /// The path needs a node here, and then takes the same step again.
    Needs(Need),
    /// The piece of the draw that bound this unknown is to be cut in two.
    Cut(Unknown, Form),
    /// The test is to be made above the random node at this place.
    Hoist(usize, Form),
    /// The call at this place is to be made with a target.
    Aim(usize, Target),
    /// The tests at the start of a function have come to an end.
    Unguarded,
    /// The recursion that this call starts does not unfold to its end.
    Fold(TermId),
    TooLarge,
    /// A sort of closures has grown, and all is to be done again.
    NewClosure,
    Failed(Failure),
}

pub enum Need {
    /// Whether the form is `≥ 0`. The operands are given if the source compares them.
    Test(Form, Vec<Form>),
    Open(Unknown),
    Forget(Value, SortId),
}

pub type Run<T> = Result<T, Halt>;

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Halt {
        Halt::Failed(limit.into())
    }
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Halt {
        Halt::Failed(fault.into())
    }
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Halt {
        Halt::Failed(failure)
    }
}

impl From<Need> for Halt {
    fn from(need: Need) -> Halt {
        Halt::Needs(need)
    }
}

/// For what simple types rule out.
pub fn stuck() -> Halt {
    Fault::Premise("the machine can take each step").into()
}
