//! Why the kernel refuses a derivation.

use mast_cert::StepId;
use mast_syntax::limits::Limit;
use std::fmt;

/// A premise of a rule. Those that a program, and not just a certificate, can fail have names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Premise {
    AffineUsedOnce,
    LetrecCapturesNoAffine,
    ReusableCapturesNoAffine,
    ReusableMakesNoCall,
    InnermostLetrec,
    NoIntegers,
    /// The text is only for showing.
    Other(&'static str),
}

impl Premise {
    /// The premise, said as it should hold.
    pub fn text(self) -> &'static str {
        match self {
            Premise::AffineUsedOnce => "no affine variable is used on both sides",
            Premise::LetrecCapturesNoAffine => "a letrec captures no affine variable",
            Premise::ReusableCapturesNoAffine => "a reusable value captures no affine variable",
            Premise::ReusableMakesNoCall => "a reusable value makes no recursive call",
            Premise::InnermostLetrec => "a recursive name belongs to the innermost letrec",
            Premise::NoIntegers => "no term or type of a derivation is an `Int`",
            Premise::Other(text) => text,
        }
    }
}

impl fmt::Display for Premise {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.text())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// A premise that does not hold.
    Premise(Premise),
    Limit(Limit),
}

/// A fault, with the innermost step at which it arose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Failure {
    pub fault: Fault,
    pub step: Option<StepId>,
}

pub type Checked<T> = Result<T, Failure>;

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Failure {
        Failure { fault: Fault::Limit(limit), step: None }
    }
}

impl From<Premise> for Failure {
    fn from(premise: Premise) -> Failure {
        Failure { fault: Fault::Premise(premise), step: None }
    }
}

impl From<&'static str> for Failure {
    fn from(text: &'static str) -> Failure {
        Premise::Other(text).into()
    }
}

pub(super) fn require(holds: bool, premise: impl Into<Failure>) -> Checked<()> {
    if holds { Ok(()) } else { Err(premise.into()) }
}
