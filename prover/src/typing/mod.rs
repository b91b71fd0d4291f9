//! The prover for the typing rules: from a source to a certificate, or to the reason for each
//! claim that has none.
//!
//! The program is evaluated on types in place of values, and the trace is the derivation. Nothing
//! here is trusted: the kernel checks each lemma as it is made.
//!
//! docs/architecture.md lists the stages, and what each may import.

mod analysis;
mod derive;
mod draft;
mod failure;
#[cfg(test)]
mod fixture;
mod library;
mod search;
mod states;
mod strategy;
#[cfg(test)]
mod tests;
mod types;

pub use failure::{CallSite, DrawLimit, Endless, Failure};
pub use library::premises;

use analysis::{Analysis, Relevances};
use draft::Hints;
use library::Library;
use mast_cert::{Certificate, Proof};
use mast_syntax::{Claim, Families, Source, limits};
use mast_verify::verdict::Rules;
use search::Search;
use std::rc::Rc;
use types::TypeTable;

/// The steps that a file may take, and those for each of its terms.
const FILE_WORK: [u64; 2] = [100_000_000, 2_000];
/// A proof that takes more to find would hardly be within the verifier's limit.
const MOST_WORK: u64 = 10 * limits::CHECKING_WORK;

pub struct Proved {
    /// Why the def's own recursions end.
    pub reason: String,
    pub families: Families,
}

pub struct Outcome {
    /// One for each claim of the source.
    pub claims: Vec<Result<Proved, Rc<Failure>>>,
    /// It has a proof for each claim that is proved.
    pub certificate: Certificate,
}

/// [`prove_under`] the paper's rules, or else all.
pub fn prove(source: &mut Source, core_only: bool, progress: impl FnMut(usize)) -> Outcome {
    prove_under(source, if core_only { Rules::Core } else { Rules::All }, progress)
}

/// Tries every claim, calling `progress` with the number done. Needs [`limits::with_stack`].
pub fn prove_under(source: &mut Source, rules: Rules, mut progress: impl FnMut(usize)) -> Outcome {
    let work = FILE_WORK[0] + FILE_WORK[1] * source.program.terms.len() as u64;
    limits::with_work(work.min(MOST_WORK), || {
        let digest = mast_cert::digest(source);
        let Source { program, types, written_types, simple, claims, .. } = source;
        let analysis = Analysis::new(program, simple, types, *written_types);
        let (mut types, mut library) =
            (TypeTable::new(types, simple), Library::new(program, rules));
        let mut proofs = Vec::with_capacity(claims.len());
        match analysis {
            Ok(analysis) => {
                let (relevances, hints) = (Relevances::new(&analysis), Hints::default());
                let mut search = Search::new(&relevances, &hints, &mut library, rules);
                for group in claims.chunk_by(|a, b| a.def.0 == b.def.0) {
                    proofs.extend(search.prove_group(&mut types, group));
                    progress(proofs.len());
                }
            }
            Err(limit) => proofs.resize(claims.len(), Err(Rc::new(limit.into()))),
        }
        conclude(library, &mut types, claims, proofs, digest)
    })
}

/// Has the kernel check each proof against its claim, and keeps what those that pass rest on.
fn conclude(
    mut library: Library,
    types: &mut TypeTable,
    claims: &[Claim],
    proofs: Vec<Result<Proof, Rc<Failure>>>,
    digest: String,
) -> Outcome {
    let (reasons, mut kept) = (library.reasons(), Vec::new());
    let check = |(claim, proof): (&Claim, Result<Proof, Rc<Failure>>)| {
        let proof = proof?;
        let families = library.check_claim(types, claim, &proof)?;
        let reason = reasons[proof.0 as usize].clone();
        kept.push(proof);
        Ok(Proved { reason, families })
    };
    let claims = claims.iter().zip(proofs).map(check).collect();
    Outcome { claims, certificate: library.into_certificate(digest, types, kept) }
}
