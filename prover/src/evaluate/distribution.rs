//! The outcomes of an evaluation, with their probabilities.

use super::heap::{Heap, Word};
use super::machine::Machine;
use super::{Calls, Probability, Value};
use mast_syntax::types::Ctor;
use num_bigint::BigUint;
use std::collections::BTreeMap;

/// Why some of the probability is unfinished.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stop {
    /// What is still running is too unlikely to be worth following.
    Negligible,
    Steps,
    Memory,
    /// The exact distribution has too many states, or too long a denominator.
    Effort,
    /// The bound on all the work together.
    Work,
}

/// The probability of ending after just so many steps, rounded for drawing.
pub type Durations = BTreeMap<u64, f64>;

pub struct Distribution {
    heap: Heap,
    ctors: Vec<Ctor>,
    /// In the order of their values.
    weights: Vec<(Word, BigUint)>,
    total: BigUint,
    /// The most drastic limit that was met.
    pub stop: Option<Stop>,
    pub durations: Durations,
    pub calls: Calls,
    /// The operations that were allowed.
    pub work_limit: u64,
}

impl Distribution {
    pub(super) fn new(
        Machine { mut heap, meter, program, .. }: Machine,
        ctors: &[Ctor],
        weights: impl IntoIterator<Item = (Word, BigUint)>,
        total: BigUint,
        stop: Option<Stop>,
        durations: Durations,
    ) -> Distribution {
        let plain = (!program.characters.is_empty()).then(|| heap.plain_values());
        let plain = |word: &Word| plain.as_ref().map_or(*word, |plain| plain(*word));
        let mut weights: Vec<_> = weights.into_iter().collect();
        weights.sort_by(|(a, _), (b, _)| heap.compare(plain(a), plain(b)));
        weights.dedup_by(|(value, weight), (first, sum)| {
            (plain(value) == plain(first)).then(|| *sum += &*weight).is_some()
        });
        let (ctors, calls) = (ctors.to_vec(), Calls::default());
        Distribution {
            heap,
            ctors,
            weights,
            total,
            stop,
            durations,
            calls,
            work_limit: meter.limit,
        }
    }

    /// Each value in order, with its share of [`Self::total`]. For samples that is a count.
    pub fn weights(&self) -> impl ExactSizeIterator<Item = (Value<'_>, &BigUint)> {
        let value = |word| Value { heap: &self.heap, ctors: &self.ctors, word };
        self.weights.iter().map(move |(word, weight)| (value(*word), weight))
    }

    /// The weight that stands for probability 1. For samples that is the number of runs.
    pub fn total(&self) -> &BigUint {
        &self.total
    }

    pub fn probability(&self, weight: &BigUint) -> Probability {
        Probability::new(weight.clone(), self.total.clone())
    }

    /// Each value in order, with its probability, or for samples its frequency.
    pub fn outcomes(&self) -> impl ExactSizeIterator<Item = (Value<'_>, Probability)> {
        self.weights().map(|(value, weight)| (value, self.probability(weight)))
    }

    pub fn unfinished_weight(&self) -> BigUint {
        &self.total - self.weights.iter().map(|(_, weight)| weight).sum::<BigUint>()
    }

    pub fn unfinished(&self) -> Probability {
        self.probability(&self.unfinished_weight())
    }
}
