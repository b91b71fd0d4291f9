//! Which strategies to try, and which of their failures to report.

use crate::typing::analysis::DefSummary;
use crate::typing::failure::Failure;
use crate::typing::strategy::{Grain, Strategy};
use mast_syntax::limits::{self, Limit};
use std::rc::Rc;

/// What is worth trying on a def, in order.
pub fn worth_trying(core_only: bool, def: &DefSummary, recursive: bool) -> Vec<Strategy> {
    let has_sig = def.has_sig && recursive;
    let mut all = vec![Strategy::CORE];
    all.extend(has_sig.then_some(Strategy { from_sig: true, ..Strategy::CORE }));
    let reuses = [
        Some((true, true)),
        def.returns_function.then_some((true, false)),
        def.higher_order.then_some((false, false)),
    ];
    for grain in [Grain::Sizes, Grain::Shapes, Grain::Values].into_iter().filter(|_| !core_only) {
        for from_sig in [false, true].into_iter().filter(|from_sig| has_sig || !from_sig) {
            let with = |(reuse, reuse_results)| Strategy {
                grain,
                reuse,
                reuse_results,
                from_sig,
                ..Strategy::CORE
            };
            all.extend(reuses.into_iter().flatten().map(with));
        }
    }
    all
}

/// The first strategy that works, or the most telling failure.
pub fn first_success<T>(
    strategies: Vec<Strategy>,
    mut job: impl FnMut(Strategy) -> Result<T, Rc<Failure>>,
) -> Result<T, Rc<Failure>> {
    let mut best = None;
    for strategy in strategies {
        match job(strategy) {
            Ok(found) => return Ok(found),
            Err(failure) if matches!(failure.root(), Failure::PartFiner(..)) => {
                return Err(failure);
            }
            Err(failure) => best = Some(more_telling(best, failure, strategy)),
        }
        if limits::spend(0).is_err() {
            return Err(Rc::new(Failure::Limit(Limit::Work)));
        }
    }
    Err(best.unwrap_or_else(|| Rc::new(Failure::Limit(Limit::Work))))
}

/// The failure that tells an author more. A finer strategy sees more, but rambles.
fn more_telling(known: Option<Rc<Failure>>, new: Rc<Failure>, strategy: Strategy) -> Rc<Failure> {
    let rank = |failure: &Failure| match failure.root() {
        Failure::BeyondCore(_) => 0,
        Failure::Refused(None, _) => 1,
        Failure::Limit(_) => 2,
        Failure::Refused(..) | Failure::Mismatch { term: Some(_), .. } => 3,
        _ => 4,
    };
    let sharper = match new.root() {
        Failure::Mismatch { term: None, found, .. } => {
            found.len() > 1 || strategy.grain < Grain::Values
        }
        _ => strategy.grain == Grain::Sizes && strategy.reuse && !strategy.from_sig,
    };
    known
        .filter(|known| rank(known) > rank(&new) || (rank(known) == rank(&new) && !sharper))
        .unwrap_or(new)
}
