//! From a source to a certificate: the typing rules first, and the symbolic ones for what they leave.
//! A large branching process goes straight to the stage for those.

use crate::symbolic::{self, Search, branching};
use crate::{reason, typing};
use mast_cert::Certificate;
use mast_cert::symbolic::Form;
use mast_syntax::{Families, Source, limits};
use mast_verify::verdict::Rules;
use std::rc::Rc;

/// The steps that the symbolic prover may take on a file, and those for each of its terms.
const SYMBOLIC_WORK: [u64; 2] = [80_000_000, 12_000];

pub struct Proved {
    /// Why it holds, in a few words.
    pub reason: String,
    pub families: Families,
    /// For a claim about a call, the bound that the kernel has accepted, over the claim's variables.
    pub bound: Option<Form>,
}

/// Why each calculus that was tried found no proof.
#[derive(Default)]
pub struct Unproved {
    pub typing: Option<Rc<typing::Failure>>,
    pub symbolic: Option<symbolic::Failure>,
}

pub struct Outcome {
    /// First those of defs, and then those about calls.
    pub claims: Vec<Result<Proved, Unproved>>,
    /// It has a proof for each claim that is proved.
    pub certificate: Certificate,
}

impl Outcome {
    pub fn is_whole(&self) -> bool {
        self.claims.iter().all(Result::is_ok)
    }

    /// The claims that are not proved yet.
    fn left(&self) -> Vec<u32> {
        (0..).zip(&self.claims).filter(|(_, it)| it.is_err()).map(|it| it.0).collect()
    }

    fn adopt(&mut self, branching::Found { part, bounds }: branching::Found) {
        let mut reasons = reason::of_parts(std::slice::from_ref(&part));
        for (root, bound) in part.3.iter().zip(bounds) {
            let reason = reasons.remove(&root.0).unwrap_or_default();
            self.claims[root.0 as usize] =
                Ok(Proved { reason, families: Families::SYMBOLIC, bound });
        }
        if !part.3.is_empty() {
            self.certificate.symbolic.get_or_insert_default().push(part);
        }
    }
}

/// Tries every claim, calling `progress` with the number done. Needs [`limits::with_stack`].
pub fn prove(source: &mut Source, rules: Rules, mut progress: impl FnMut(usize)) -> Outcome {
    let direct = rules.allow(Families::SYMBOLIC).then(|| branching::prove_alone(source)).flatten();
    let typing_rules = if direct.is_some() { Rules::Symbolic } else { rules };
    let mut outcome = by_typing(source, typing_rules, &mut progress);
    outcome
        .claims
        .resize_with(source.claims.len() + source.call_claims.len(), || Err(Unproved::default()));
    if let Some(found) = direct {
        outcome.adopt(found);
        return outcome;
    }
    if rules.allow(Families::SYMBOLIC) && !outcome.is_whole() {
        outcome.adopt(branching::prove(source, &outcome.left()));
    }
    if rules.allow(Families::SYMBOLIC) && !outcome.is_whole() {
        let work = SYMBOLIC_WORK[0] + SYMBOLIC_WORK[1] * source.program.terms.len() as u64;
        limits::with_work(work, || symbolically(source, &mut outcome, progress));
    }
    outcome
}

fn by_typing(source: &mut Source, rules: Rules, progress: impl FnMut(usize)) -> Outcome {
    if rules == Rules::Symbolic || source.claims.is_empty() {
        let (digest, (types, steps, lemmas, proofs, symbolic)) =
            (mast_cert::digest(source), Default::default());
        return Outcome {
            claims: Vec::new(),
            certificate: Certificate { digest, types, steps, lemmas, proofs, symbolic },
        };
    }
    let typing::Outcome { claims, certificate } = typing::prove_under(source, rules, progress);
    let claims = claims.into_iter().map(|claim| match claim {
        Ok(typing::Proved { reason, families }) => Ok(Proved { reason, families, bound: None }),
        Err(failure) => Err(Unproved { typing: Some(failure), symbolic: None }),
    });
    Outcome { claims: claims.collect(), certificate }
}

fn symbolically(source: &Source, outcome: &mut Outcome, mut progress: impl FnMut(usize)) {
    let left = outcome.left();
    let (mut search, done) = (Search::new(source), outcome.claims.len() - left.len());
    let found = search.prove_all(&left, |settled| progress(done + settled));
    let mut reasons = reason::of_parts(&search.parts);
    for (claim, found) in left.iter().zip(found) {
        match (found, &mut outcome.claims[*claim as usize]) {
            (Ok(symbolic::Proved { bound, .. }), verdict) => {
                let reason = reasons.remove(claim).unwrap_or_default();
                *verdict = Ok(Proved { reason, families: Families::SYMBOLIC, bound });
            }
            (Err(failure), Err(unproved)) => unproved.symbolic = Some(failure),
            (Err(_), Ok(_)) => {}
        }
    }
    if !search.parts.is_empty() {
        outcome.certificate.symbolic.get_or_insert_default().extend(search.parts);
    }
}
