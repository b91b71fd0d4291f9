//! Why a claim has no symbolic proof. None of these says that the claim is false.

use mast_syntax::limits::Limit;
use mast_syntax::term::TermId;
use mast_verify::symbolic::Fault;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    /// No layer was found for these applications, which lead back to one another.
    Loop(Vec<TermId>),
    /// This λ must be total before the recursion that it takes part in is known to end.
    NotTotal(TermId),
    /// The call ends, but no account gives the claimed bound.
    NoBound,
    /// No account keeps the chance of ending below 1.
    NoDivergence,
    TooManyStates,
    /// The rules do not apply, as to a sig that bounds a result; or the kernel refused what was found.
    Refused(&'static str),
    Limit(Limit),
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Failure {
        Failure::Limit(limit)
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Failure {
        match fault {
            Fault::Premise(premise) | Fault::Unshown(premise) => Failure::Refused(premise),
            Fault::Limit(limit) => Failure::Limit(limit),
        }
    }
}
