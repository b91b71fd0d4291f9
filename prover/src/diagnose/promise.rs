//! What can be certified in place of a failed `@calls`, `@mean` or `@diverges`.

use super::case::Case;
use super::diagnostic::{Diagnostic, Help};
use crate::cost;
use crate::question::{Call, Parts, Question};
use mast_syntax::call_claim::{CallClaim, Promise};

const BOUND_WORK: u64 = 10_000_000;
const ENDING_WORK: u64 = 2_000_000;

/// `None` unless the call is certified to end, or the claim is that it diverges.
pub fn explain(case: &Case) -> Option<Diagnostic> {
    let claim = case.of_call().filter(|it| !matches!(it.promise, Promise::Ends))?;
    let call = Call::of_claim(case.text, claim)?;
    let ending =
        Question::new(case.text, &call.ending()).and_then(|it| it.prove(ENDING_WORK, || ()));
    let here = |title: &str| Diagnostic::new(title, case.place(), "");
    if let Promise::Diverges = claim.promise {
        return Some(match ending {
            Some(_) => {
                here(&format!("it is false: `{}` is proved to end with probability 1", call.text))
            }
            None => here("no bound below 1 was found on its chance of ending"),
        });
    }
    let may_end =
        ending.is_some() || case.failure.symbolic == Some(crate::symbolic::Failure::NoBound);
    if let Some(diagnostic) = may_end.then(|| least_bound(case, claim, &call)).flatten() {
        return Some(diagnostic);
    }
    let what = if let Promise::Calls(_) = claim.promise { "mean number of calls" } else { "mean" };
    let diagnostic =
        here(&format!("the call is proved to end, but no bound on its {what} was found"));
    Some(match ending?.0.is_critical {
        true => diagnostic
            .note("that proof is by an exactly critical walk or tree, so the mean may be infinite"),
        false => diagnostic,
    })
}

fn least_bound(case: &Case, claim: &CallClaim, call: &Call) -> Option<Diagnostic> {
    let place = Parts::of(case.text, claim)?.bound?;
    let bound = cost::least(case.text, call, claim.promise.name(), BOUND_WORK, || ())?;
    let title = format!("the least bound that could be certified is {bound}");
    let help = Help { message: "this bound is proved".into(), edits: vec![(place, bound)] };
    Some(Diagnostic { help: Some(help), ..Diagnostic::new(title, place, "") })
}
