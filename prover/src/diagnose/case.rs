//! One claim that is not proved, with what the provers said of it.

use crate::pipeline::Unproved;
use mast_syntax::call_claim::CallClaim;
use mast_syntax::term::Named;
use mast_syntax::{Claim, Source, Span};
use mast_verify::verdict::Rules;

#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub text: &'a str,
    pub source: &'a Source,
    pub rules: Rules,
    /// As in a certificate.
    pub number: usize,
    pub failure: &'a Unproved,
}

impl<'a> Case<'a> {
    pub fn of_def(&self) -> Option<&'a Claim> {
        self.source.claims.get(self.number)
    }

    pub fn of_call(&self) -> Option<&'a CallClaim> {
        self.source.call_claims.get(self.number.checked_sub(self.source.claims.len())?)
    }

    pub fn function(&self) -> Named {
        function(self.source, self.number)
    }

    pub fn place(&self) -> Span {
        self.of_call().map_or(self.source.program.member(self.function()).span, |claim| claim.span)
    }

    /// The def's name, or the whole of a claim about a call.
    pub fn name(&self) -> &'a str {
        self.of_call()
            .map_or(&self.source.program.member(self.function()).name, |claim| &claim.text)
    }
}

/// The def of the claim with this number, or the hidden one whose body is its call.
pub fn function(source: &Source, number: usize) -> Named {
    match source.claims.get(number) {
        Some(claim) => claim.def,
        None => source.call_claims[number - source.claims.len()].call,
    }
}
