//! A certificate, laid out for a person. What is shown is what the kernels derive from it.

mod argument;
mod derivation;
pub mod dot;
mod drawing;
pub mod html;
pub mod latex;
mod markup;
mod plot;
mod symbolic;
pub mod text;
mod typed;
mod witness;

pub use derivation::Room;

use crate::reason;
use argument::Argument;
use derivation::Piece;
use mast_cert::Certificate;
use mast_syntax::{Source, limits};
use mast_verify::Claim;
use std::collections::{BTreeMap, BTreeSet};

/// To run a symbolic part again, and to work out its drifts.
const SYMBOLIC_WORK: u64 = 2 * limits::CHECKING_WORK;

pub struct Explanation<'a> {
    pub file: String,
    pub text: &'a str,
    pub source: &'a Source,
    /// Each claim with its reason and its lemma.
    pub claims: Vec<(Claim, String, usize)>,
    pub lemmas: Vec<Lemma>,
}

pub struct Lemma {
    pub number: usize,
    /// The defs that it is about.
    pub names: String,
    /// The derivation of each state, and then the parts that were set aside from them.
    pub pieces: Vec<Piece>,
    /// Why each of its recursions ends.
    pub arguments: Vec<Argument>,
}

impl<'a> Explanation<'a> {
    /// Of the claims with these numbers, in a certificate that has been verified. `None` if a limit
    /// is passed.
    pub fn new(
        file: String,
        text: &'a str,
        source: &'a mut Source,
        certificate: &Certificate,
        claims: BTreeMap<usize, Claim>,
        room: Room,
    ) -> Option<Explanation<'a>> {
        let parts = || certificate.symbolic.iter().flatten();
        let rooted: BTreeSet<_> =
            parts().flat_map(|part| &part.3).map(|root| root.0 as usize).collect();
        let typed = (0..).filter(|claim| !rooted.contains(claim)).zip(&certificate.proofs);
        let reasons = reason::of_lemmas(&certificate.lemmas, &certificate.steps);
        let mut proofs: BTreeMap<_, _> = (typed.filter(|(claim, _)| claims.contains_key(claim)))
            .map(|(claim, proof)| (claim, (reasons[proof.0 as usize].clone(), proof.0 as usize)))
            .collect();
        let wanted = proofs.values().map(|(_, lemma)| *lemma).collect();
        let mut lemmas = typed::lemmas(text, source, certificate, wanted, room).ok()?;

        let mut teller = symbolic::Teller::new(text, source, certificate.lemmas.len());
        let is_wanted = |claim| claims.contains_key(&claim);
        limits::with_work(SYMBOLIC_WORK, || {
            parts().try_for_each(|part| teller.tell(part, &is_wanted))
        })
        .ok()?;
        proofs.extend(teller.proofs);
        lemmas.extend(teller.lemmas);
        let claims = claims.into_values().zip(proofs.into_values());
        let claims = claims.map(|(claim, (reason, lemma))| (claim, reason, lemma)).collect();
        Some(Explanation { file, text, source, claims, lemmas })
    }
}

/// The claim as the report shows it.
fn statement(claim: &Claim) -> String {
    match claim.kind {
        "total" | "sig" => format!("{} : {}", claim.name, claim.ty),
        _ => claim.ty.clone(),
    }
}

fn rules_of(claim: &Claim) -> String {
    match &claim.extensions[..] {
        [] => "the paper's rules alone".to_owned(),
        ["symbolic"] => "the symbolic rules".to_owned(),
        extensions => format!("the extensions {}", extensions.join(", ")),
    }
}
