//! A sig that says more of the result than was shown: whether it is false, and one that holds.

use super::case::Case;
use super::diagnostic::{Diagnostic, Help};
use super::mend::Mender;
use super::refutation::Refuter;
use crate::typing::Failure;
use mast_syntax::limits::{self, Limited};
use mast_syntax::types::{Law, Nat, Ty, Type, Types, surely};
use mast_syntax::{Claim, Num};
use mast_verify::show;

const WORK: u64 = 2_000_000;

/// The law that was derived for the def's result and the sig's, if only their difference is at fault.
pub fn mismatch<'a>(case: &Case<'a>) -> Option<(&'a Law, &'a Law)> {
    match case.failure.typing.as_deref()? {
        Failure::Mismatch { term: None, found, wanted } => Some((found, wanted)),
        _ => None,
    }
}

/// A fact that contradicts the sig.
pub fn refuted(case: &Case) -> Option<Diagnostic> {
    let claim = case.of_def()?;
    let sig = claim.sig?;
    let fact = limits::with_work(WORK, || Refuter::new(case.text, case.source, claim).fact())?;
    let exact = mismatch(case).and_then(|(found, wanted)| excess(case, found, wanted));
    Some(Diagnostic::new(exact.unwrap_or(fact), sig, ""))
}

/// A single value that both laws name, and that is likelier than the sig says. Every outcome must be
/// a single value: a wider one might hold it too.
fn excess(case: &Case, found: &Law, wanted: &Law) -> Option<String> {
    let types = &case.source.types;
    let is_single = |(_, ty): &(Num, Ty)| is_single(*ty, types, 4);
    if !found.iter().chain(wanted).all(is_single) {
        return None;
    }
    let weight = |law: &Law, ty| Num::sum(law.iter().filter(|it| it.1 == ty).map(|it| &it.0)).ok();
    wanted.iter().take(1_000).find_map(|(_, ty)| {
        let (p, q) = (weight(found, *ty)?, weight(wanted, *ty)?);
        let outcome = show::law(&surely(*ty), types);
        (p > q).then(|| format!("outcome {outcome} has probability {p}, the sig says {q}"))
    })
}

fn is_single(ty: Ty, types: &Types, depth: usize) -> bool {
    match &*types.get(ty) {
        Type::Nat(nat) => nat.as_literal().is_some(),
        Type::Shape(_, fields) => {
            depth > 0 && fields.iter().all(|it| is_single(*it, types, depth - 1))
        }
        _ => false,
    }
}

/// The sig with the result that was found.
pub fn truer(case: &Case) -> Option<Help> {
    let (claim, (found, _)): (&Claim, _) = (case.of_def()?, mismatch(case)?);
    let (mut types, mut parameters) = (case.source.types.clone(), Vec::new());
    let mut rest = claim.stated.clone();
    for _ in &case.source.program.member(claim.def).parameters {
        let Type::Arrow(from, to) = &*types.get(rest[0].1) else { return None };
        parameters.push(*from);
        rest = to.clone();
    }
    let result = found.iter().map(|(p, ty)| Ok((p.clone(), writable(*ty, &mut types)?)));
    let result = result.collect::<Limited<Law>>().ok()?;
    let sure = result.iter().rev().take(if rest.len() == 1 { 4 } else { 0 });
    let candidates: Vec<Law> = sure.map(|(_, ty)| surely(*ty)).collect();
    candidates.into_iter().chain([result]).find_map(|result| {
        let sig = types.curried(&parameters, result);
        let edits = vec![(claim.sig?, show::law(&sig, &types))];
        let is_proved = Mender::new(case, None).proves(&edits);
        is_proved.then(|| Help { message: "this sig is proved".into(), edits })
    })
}

/// A supertype without the ranges that a sig cannot write.
fn writable(ty: Ty, types: &mut Types) -> Limited<Ty> {
    let _level = limits::descend()?;
    let changed = match &*types.get(ty) {
        Type::Nat(nat) if nat.as_literal().is_none() => Type::Nat(Nat::below(nat.0.clone())),
        other => other.map(|part| writable(part, types))?,
    };
    Ok(types.add(changed))
}
