//! Why an attempt failed, in enough detail to explain it.

use mast_syntax::Size;
use mast_syntax::limits::Limit;
use mast_syntax::term::{Named, TermId};
use mast_syntax::types::Law;
use mast_verify::kernel::tree::Tree;
use mast_verify::kernel::{Fault, Obligation, Premise};
use std::rc::Rc;

pub enum Failure {
    Limit(Limit),
    /// The paper's rules have no type for this term.
    BeyondCore(TermId),
    /// The def involves `Int`, at this term, and no typing rule is about integers.
    Integers(TermId),
    /// A claimed law was not reached, and at this term the law of a draw was not followed exactly.
    CoarseDraw(TermId, DrawLimit),
    /// The kernel refused the derivation at this term, for want of this premise.
    Refused(Option<TermId>, Premise),
    /// The best law found for a term, or for the def as a whole, is not the one it must have.
    Mismatch {
        term: Option<TermId>,
        found: Law,
        wanted: Law,
    },
    /// No witness was found for a recursion.
    Endless(Box<Endless>),
    /// The call at this term is of a def that was not proved for its arguments.
    Callee(TermId, Named, Rc<Failure>),
}

pub type Fallible<T> = Result<T, Failure>;

/// Why the law of a wide draw is not followed exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DrawLimit {
    Outcomes,
    Divisor,
    Indirect,
}

impl DrawLimit {
    pub const MOST_OUTCOMES: i64 = 1024;
}

impl std::fmt::Display for DrawLimit {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            DrawLimit::Outcomes => {
                write!(f, "a draw is followed in at most {} cases", Self::MOST_OUTCOMES)
            }
            DrawLimit::Divisor => write!(f, "a wide draw is followed only to a constant divisor"),
            DrawLimit::Indirect => {
                write!(f, "a wide draw is followed only to a `%` or `/` of the drawn value itself")
            }
        }
    }
}

pub struct Endless {
    pub obligation: Obligation,
    /// Each state's tree after all the cuts that were found.
    pub uncut: Vec<Tree>,
    /// For each state, where its calls are written.
    pub calls: Vec<Vec<CallSite>>,
}

#[derive(Clone)]
pub struct CallSite {
    /// The application.
    pub term: TermId,
    pub callee: usize,
    pub sizes: Vec<Size>,
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Failure {
        Failure::Limit(limit)
    }
}

impl Failure {
    pub(super) fn of_kernel(fault: Fault, term: Option<TermId>) -> Failure {
        match fault {
            Fault::Premise(premise) => Failure::Refused(term, premise),
            Fault::Limit(limit) => Failure::Limit(limit),
        }
    }

    /// The failure at the end of a chain of callees.
    pub fn root(&self) -> &Failure {
        match self {
            Failure::Callee(_, _, inner) => inner.root(),
            _ => self,
        }
    }
}
