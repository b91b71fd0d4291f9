//! Tries strategies in turn, each on a budget of its own.

use super::Prover;
use super::failure::{Failure, Inferred, Stop};
use super::strategy::{Grain, Strategy};
use mast_syntax::limits::{self, Limit};
use mast_syntax::term::Named;
use std::rc::Rc;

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
        _ => strategy.grain == Grain::Sizes && strategy.reuse && !strategy.guided,
    };
    known
        .filter(|known| rank(known) > rank(&new) || (rank(known) == rank(&new) && !sharper))
        .unwrap_or(new)
}

impl Prover<'_> {
    pub(super) fn strategies(&self, named: Named) -> Vec<Strategy> {
        let def = self.survey.def(named.0);
        Strategy::all(self.core_only, def, def.has_sig && self.program.group(named.0).recursive)
    }

    /// Runs one attempt on its own budget, and leaves nothing of it behind but lemmas.
    pub(super) fn attempt<T>(
        &mut self,
        mut job: impl FnMut(&mut Self) -> Inferred<T>,
    ) -> Result<T, Rc<Failure>> {
        let marks = (self.trail.len(), self.closures.len(), self.recursions.len());
        limits::with_work(self.attempt_work, || {
            loop {
                let outcome = limits::descend().map_err(Stop::from).and_then(|_level| job(self));
                self.trail.truncate(marks.0);
                self.closures.truncate(marks.1);
                self.recursions.truncate(marks.2);
                match outcome {
                    Ok(found) => return Ok(found),
                    Err(Stop::Failed(failure)) => return Err(failure),
                    Err(Stop::Retry) => {}
                    Err(Stop::Split(_)) => unreachable!("a state serves every want"),
                }
            }
        })
    }

    /// The first strategy that works, or the most telling failure.
    pub(super) fn first_success<T>(
        &mut self,
        strategies: Vec<Strategy>,
        mut job: impl FnMut(&mut Self, Strategy) -> Result<T, Rc<Failure>>,
    ) -> Result<T, Rc<Failure>> {
        let mut best = None;
        for strategy in strategies {
            match job(self, strategy) {
                Ok(found) => return Ok(found),
                Err(failure) => best = Some(more_telling(best, failure, strategy)),
            }
            if limits::spend(0).is_err() {
                return Err(Rc::new(Failure::Limit(Limit::Work)));
            }
        }
        Err(best.unwrap_or_else(|| Rc::new(Failure::Limit(Limit::Work))))
    }
}
