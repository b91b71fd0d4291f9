//! The warning that a proof rests on a walk or a tree with no drift.
//!
//! It is read off the certificate, so it is the same whether that is new or old.

mod symbolic;
mod typed;

use super::diagnostic::Diagnostic;
use super::{MOST_WARNINGS, case, places};
use crate::symbolic::Search;
use mast_cert::Certificate;
use mast_syntax::call_claim::Promise;
use mast_syntax::term::{GroupId, Term};
use mast_syntax::{Source, limits};
use std::collections::{BTreeMap, BTreeSet};

/// For finding that one mean is finite, and for all of a file.
const WORK: [u64; 2] = [600_000, 3_000_000];
/// A larger source is machine-made, and no mean is looked for in it.
const LONGEST_SEARCHED: usize = 64 << 10;

pub const WARNING: &str = "it is proved to end by an exactly critical walk or tree, so its mean running time may be infinite";

/// A recursion whose proof has no drift.
#[derive(Clone, Copy)]
struct Suspect {
    group: GroupId,
    /// Whether the proof takes the worst of branches that differ, which the program may not do.
    is_worst_case: bool,
}

impl Suspect {
    fn exact(group: GroupId) -> Suspect {
        Suspect { group, is_worst_case: false }
    }
}

/// By the number of the claim, once for each recursion. `proved` has the numbers of the claims that the
/// certificate proves.
pub fn warnings(
    text: &str,
    source: &Source,
    certificate: &Certificate,
    proved: &[usize],
) -> Vec<(usize, Diagnostic)> {
    let (program, parts) = (&source.program, certificate.symbolic.iter().flatten());
    let mut symbolic: BTreeMap<_, _> =
        parts.flat_map(|part| symbolic::of_roots(source, part)).collect();
    let lemmas = typed::of_lemmas(source, certificate);
    let mut typed = certificate.proofs.iter().map(|proof| lemmas[proof.0 as usize]);
    let (mut found, mut warned) = (Vec::new(), BTreeSet::new());
    let is_searched = text.len() <= LONGEST_SEARCHED;
    limits::with_work(WORK[1], || {
        for number in proved.iter().copied() {
            let suspect = symbolic.remove(&number).unwrap_or_else(|| typed.next().flatten());
            let Some(Suspect { group, is_worst_case }) = suspect else { continue };
            if found.len() == MOST_WARNINGS
                || warned.contains(&group)
                || !promises_only_an_end(source, number)
            {
                continue;
            }
            let is_doubtful = is_searched && (is_worst_case || may_have_two_walls(source, number));
            let has_finite_mean = || Search::new(source).has_finite_mean(number as u32);
            if !(is_doubtful && limits::with_work(WORK[0], has_finite_mean)) {
                warned.insert(group);
                let member = program.member(case::function(source, number));
                let name = member.name.rsplit(' ').next().unwrap_or_default();
                let title = WARNING.replacen("it", &format!("`{name}`"), 1);
                found.push((number, Diagnostic::new(title, member.span, "")));
            }
        }
    });
    found
}

fn promises_only_an_end(source: &Source, number: usize) -> bool {
    let of_call = number.checked_sub(source.claims.len()).map(|n| &source.call_claims[n]);
    of_call.is_none_or(|it| matches!(it.promise, Promise::Ends))
}

/// A fair walk between two walls has a finite mean, and a second wall takes a second test.
fn may_have_two_walls(source: &Source, number: usize) -> bool {
    let program = &source.program;
    let defs = places::reached(program, [case::function(source, number)]);
    let tests = defs.iter().flat_map(|def| def.terms.clone()).map(|it| match program.term(it) {
        Term::Match(_, arms, _) => arms.len().saturating_sub(1),
        _ => 0,
    });
    tests.sum::<usize>() > 1
}
