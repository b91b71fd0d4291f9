//! Why an attempt failed, in enough detail to explain it.

use super::strategy::Partition;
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
    /// The test at this term asks for wide draws to be parted so. The search never reports it.
    PartFiner(TermId, Box<Partition>),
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
    Cases,
    Operand,
    Merged,
    Format,
}

impl DrawLimit {
    /// A draw with more values than this is wide.
    pub const WIDEST_LISTED: i64 = 1024;
    pub const MOST_CASES: i64 = 4096;
}

impl std::fmt::Display for DrawLimit {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "the law of a draw of more than {} values ", Self::WIDEST_LISTED)?;
        match self {
            DrawLimit::Cases => write!(f, "is followed in at most {} cases", Self::MOST_CASES),
            DrawLimit::Operand => write!(f, "is followed only through operations with a constant"),
            DrawLimit::Merged => {
                write!(
                    f,
                    "is not followed once its cases are merged, by a loop or for their number"
                )
            }
            DrawLimit::Format => write!(f, "has no remainders under `--rules typing`"),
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

    /// A long chain of callees keeps only its two ends, so that it is cheap to follow.
    pub(super) fn in_callee(term: TermId, callee: Named, inner: Rc<Failure>) -> Failure {
        const LONGEST_CHAIN: usize = 32;
        let chain = std::iter::successors(Some(&inner), |link| link.inner());
        let is_long = chain.count() > LONGEST_CHAIN;
        let rest = inner.inner().filter(|_| is_long).cloned();
        Failure::Callee(term, callee, rest.unwrap_or(inner))
    }

    fn inner(&self) -> Option<&Rc<Failure>> {
        match self {
            Failure::Callee(_, _, inner) => Some(inner),
            _ => None,
        }
    }

    /// The failure at the end of a chain of callees.
    pub fn root(&self) -> &Failure {
        self.inner().map_or(self, |inner| inner.root())
    }
}
