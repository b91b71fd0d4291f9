//! One attempt: a strategy on a budget of its own, from a fresh draft to a lemma.

use super::budget::Budget;
use super::memory::Memory;
use super::strategies::worth_trying;
use crate::typing::analysis::Relevances;
use crate::typing::derive::Deriver;
use crate::typing::draft::{Hints, Inferred, Solved, Unwind};
use crate::typing::failure::Failure;
use crate::typing::library::Library;
use crate::typing::strategy::Strategy;
use crate::typing::types::TypeTable;
use mast_cert::Instance;
use mast_syntax::limits;
use mast_syntax::term::Named;
use mast_verify::verdict::Rules;
use std::rc::Rc;

pub struct Search<'s, 'p> {
    pub(super) relevances: &'s Relevances<'s>,
    pub(super) hints: &'s Hints,
    pub(super) library: &'s mut Library<'p>,
    pub(super) rules: Rules,
    pub(super) budget: Budget,
    /// How many attempts are under way, each waiting for the next.
    depth: usize,
    pub(super) memory: Memory,
}

impl<'s, 'p> Search<'s, 'p> {
    pub fn new(
        relevances: &'s Relevances<'s>,
        hints: &'s Hints,
        library: &'s mut Library<'p>,
        rules: Rules,
    ) -> Self {
        let budget = Budget::new(rules == Rules::All);
        Search { relevances, hints, library, rules, budget, depth: 0, memory: Memory::default() }
    }

    pub(super) fn strategies(&self, Named(group, _): Named) -> Vec<Strategy> {
        let analysis = self.relevances.analysis;
        let recursive = analysis.program.group(group).recursive;
        let mut all = worth_trying(self.rules == Rules::Core, analysis.def(group), recursive);
        all.iter_mut().for_each(|strategy| strategy.thrifty = self.budget.thrifty);
        all
    }

    /// Runs `job` on its own budget until it needs no new hint. Only lemmas and hints stay behind.
    pub(super) fn attempt<T>(
        &mut self,
        types: &mut TypeTable,
        mut job: impl FnMut(&mut Self, &mut TypeTable) -> Inferred<T>,
    ) -> Result<T, Rc<Failure>> {
        let (closures, before) = (types.closure_count(), limits::work_left());
        self.depth += 1;
        let outcome = limits::with_work(self.budget.for_attempt(), || {
            loop {
                let outcome =
                    limits::descend().map_err(Unwind::from).and_then(|_level| job(self, types));
                types.truncate_closures(closures);
                match outcome {
                    Ok(found) => return Ok(found),
                    Err(Unwind::Failed(failure)) => return Err(failure),
                    Err(Unwind::Retry) => {}
                    Err(Unwind::Split(_)) => {
                        unreachable!("a state serves every request for a split")
                    }
                }
            }
        });
        self.depth -= 1;
        if self.depth == 0 {
            self.budget.note(before - limits::work_left());
        }
        outcome
    }

    /// Has `solve` fill a fresh draft, and adds that to the library.
    pub(super) fn new_lemma(
        &mut self,
        types: &mut TypeTable,
        solve: impl FnOnce(&mut Deriver) -> Inferred<Solved>,
    ) -> Inferred<(u32, Vec<Instance>)> {
        let (relevances, hints, budget) = (self.relevances, self.hints, self.budget.for_attempt());
        let mut deriver = Deriver::new(relevances, hints, types, self, budget);
        let solved = solve(&mut deriver)?;
        let draft = deriver.into_draft();
        self.library.add(types, hints, draft, solved)
    }
}
