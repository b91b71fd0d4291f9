//! The last resort for a def that makes a wide draw: attempts that part it ever more finely.

use super::attempts::Search;
use crate::typing::failure::{DrawLimit, Failure};
use crate::typing::strategy::{Grain, Partition, Strategy};
use mast_syntax::Num;
use mast_syntax::term::Named;
use mast_verify::verdict::Rules;
use std::rc::Rc;

impl Search<'_, '_> {
    /// `attempt` tries strategies on `def`, and has met `failure` with those that have no partition.
    pub(super) fn with_finer_draws<T>(
        &mut self,
        def: Named,
        failure: Rc<Failure>,
        mut attempt: impl FnMut(&mut Self, Vec<Strategy>) -> Result<T, Rc<Failure>>,
    ) -> Result<T, Rc<Failure>> {
        let about_a_law = matches!(failure.root(), Failure::Mismatch { .. });
        if !self.hints.draws().met
            || !self.relevances.analysis.def(def.0).random
            || !(about_a_law || matches!(failure.root(), Failure::Endless(_)))
        {
            return Err(failure);
        }
        // Each partition is finer than the last, and none has more than a fixed number of cases.
        let mut partition = Partition::WHOLE;
        let last = loop {
            let number =
                Some(self.hints.draws().partitions.insert_full(partition.clone()).0 as u32);
            let mut strategies = self.strategies(def);
            strategies.retain(|it| it.grain >= Grain::Shapes && !it.from_sig);
            strategies.iter_mut().for_each(|it| it.partition = number);
            let last = match attempt(self, strategies) {
                Ok(found) => return Ok(found),
                Err(last) => last,
            };
            match last.root() {
                Failure::PartFiner(term, finer)
                    if finer.modulus > Num::ONE && self.rules == Rules::Typing =>
                {
                    break Rc::new(Failure::CoarseDraw(*term, DrawLimit::Format));
                }
                Failure::PartFiner(_, finer) => partition = (**finer).clone(),
                _ => break last,
            }
        };
        // What was found with guessed cuts is not the def's law, and would mislead.
        let tells_more = match last.root() {
            Failure::CoarseDraw(..) => about_a_law,
            Failure::Limit(_) => about_a_law && partition != Partition::WHOLE,
            _ => partition != Partition::WHOLE,
        };
        Err(if tells_more { last } else { failure })
    }
}
