//! A whole certificate against a whole source: each claim has one proof, in one calculus.

use crate::kernel::{self, Rejection};
use crate::symbolic::{self, free::FreeVariables};
use mast_cert::Certificate;
use mast_syntax::{Families, Source};

/// Which rules a proof may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Rules {
    /// Any
    #[default]
    All,
    /// Only the paper's
    Core,
    /// Only the typing rules of format 1
    Typing,
    /// Only the symbolic ones
    Symbolic,
}

impl Rules {
    pub fn allow(self, families: Families) -> bool {
        match self {
            Rules::All => true,
            Rules::Core => families == Families::NONE,
            Rules::Typing => {
                !families.meets(Families::SYMBOLIC) && !families.meets(Families::RESIDUES)
            }
            Rules::Symbolic => families == Families::SYMBOLIC,
        }
    }
}

/// The families that each claim's proof uses: first the claims of defs, then those about calls.
/// One fault rejects the whole certificate.
pub fn check(source: &mut Source, certificate: &Certificate) -> Result<Vec<Families>, Rejection> {
    let general = |message: &str| Rejection { span: None, message: message.into() };
    if certificate.digest != mast_cert::digest(source) {
        return Err(general("the certificate is stale: it was made for another program"));
    }
    let mut families = vec![None; source.claims.len() + source.call_claims.len()];
    let mut free = FreeVariables::default();
    for part in certificate.symbolic.iter().flatten() {
        let mut evidence = part.4.iter();
        symbolic::check(source, &mut free, part, &mut evidence).map_err(|refusal| Rejection {
            span: refusal.term.map(|term| source.program.span(term)),
            message: refusal.to_string(),
        })?;
        if evidence.next().is_some() {
            return Err(general("the certificate has evidence that no rule asks for"));
        }
        if part.3.iter().any(|root| families[root.0 as usize].replace(Families::SYMBOLIC).is_some())
        {
            return Err(general("the certificate has two roots for one claim"));
        }
    }
    let Source { program, types, claims, .. } = source;
    let left = claims.iter().zip(&families).filter(|(_, families)| families.is_none());
    let left: Vec<_> = left.map(|(claim, _)| claim).collect();
    let mut typed = kernel::check(program, types, &left, certificate)?.into_iter();
    let all: Option<_> = families.into_iter().map(|it| it.or_else(|| typed.next())).collect();
    all.ok_or_else(|| general("the certificate has no proof of a claim about a call"))
}
