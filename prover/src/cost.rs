//! The least bound on a def's expected calls that can be certified, as a claim that its author can add.

use crate::question::{Call, Question};
use mast_syntax::term::Named;
use mast_syntax::{Source, limits};

/// For finding one bound and proving it.
const WORK: u64 = 30_000_000;

pub enum Cost {
    /// The bound, and the whole claim, which has been proved.
    AtMost {
        bound: String,
        claim: String,
    },
    /// A claim cannot range over functions, and none in the source gives the def one.
    TakesFunction,
    Unknown,
}

/// The file's own defs, in order.
pub fn defs(source: &Source) -> impl Iterator<Item = Named> {
    let own =
        source.program.defs.iter().filter(|def| def.own && !def.members[0].0.starts_with('@'));
    own.flat_map(|def| (0..def.members.len() as u32).map(|member| Named(def.group, member)))
}

/// Such as `@calls walk n <= 3 * n + 1`, for a def of the linked text. `tick` is called between attempts.
pub fn of_def(text: &str, name: &str, tick: impl FnMut()) -> Option<String> {
    let source = mast_syntax::read(text).ok()?;
    let def = defs(&source).find(|def| source.program.member(*def).name == name)?;
    match find(text, &source, def, tick) {
        Cost::AtMost { claim, .. } => Some(claim),
        Cost::TakesFunction | Cost::Unknown => None,
    }
}

/// For all arguments, or else for those of the source's first claim that a call of the def ends.
pub fn find(text: &str, source: &Source, def: Named, mut tick: impl FnMut()) -> Cost {
    let claimed =
        source.call_claims.iter().find(|it| it.def == def && it.promise.name() != "diverges");
    let mut calls: Vec<Call> = Call::of_def(text, source, def).into_iter().collect();
    calls.extend(claimed.and_then(|claim| Call::of_claim(text, claim)));
    calls.dedup_by_key(|call| call.ending());
    let found = calls.iter().find_map(|call| {
        let bound = least(text, call, "calls", WORK, &mut tick)?;
        Some(Cost::AtMost { claim: call.bounded("calls", &bound), bound })
    });
    found.unwrap_or(if calls.is_empty() { Cost::TakesFunction } else { Cost::Unknown })
}

/// The least bound of this kind, `calls` or `mean`, that is found. The kernel has accepted it.
pub fn least(
    text: &str,
    call: &Call,
    kind: &str,
    work: u64,
    mut tick: impl FnMut(),
) -> Option<String> {
    limits::with_work(work, || {
        let bound = Question::new(text, &call.bounded(kind, "0"))?.least_bound(work / 3 * 2)?;
        tick();
        Question::new(text, &call.bounded(kind, &bound))?.prove(work, tick).map(|_| bound)
    })
}
