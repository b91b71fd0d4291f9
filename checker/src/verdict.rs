//! A whole certificate against a whole source: each claim has one proof, in one calculus.

use crate::kernel::{self, Rejection};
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
            Rules::Typing => !families.meets(Families::SYMBOLIC),
            Rules::Symbolic => families == Families::SYMBOLIC,
        }
    }
}

/// The families that each claim's proof uses: first the claims of defs, then those about calls.
/// One fault rejects the whole certificate.
pub fn check(source: &mut Source, certificate: &Certificate) -> Result<Vec<Families>, Rejection> {
    if certificate.digest != mast_cert::digest(source) {
        let message = "the certificate is stale: it was made for another program".into();
        return Err(Rejection { span: None, message });
    }
    let Source { program, types, claims, .. } = source;
    kernel::check(program, types, &claims.iter().collect::<Vec<_>>(), certificate)
}
