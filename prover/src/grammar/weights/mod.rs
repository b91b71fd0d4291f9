//! The weights of a generator's decisions, as Grammarinator's JSON file gives them.

mod decimal;
mod json;

use super::model::{Decision, Key, Model, Odds};
pub use decimal::Decimal;
use std::collections::BTreeMap;

/// For an alternation, a weight for each alternative, which is 1 unless it is given. For a
/// quantifier, the probabilities of going on and of stopping.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Weights(BTreeMap<Key, Vec<Decimal>>);

impl Weights {
    pub fn set(&mut self, key: Key, weights: Vec<Decimal>) {
        self.0.insert(key, weights);
    }

    /// One for each arm.
    pub fn of(&self, Decision { key, arms, .. }: &Decision) -> Vec<Decimal> {
        let even = if key.quantifier { Decimal::new(5u8, 1) } else { Decimal::new(1u8, 0) };
        let given = self.0.get(key).into_iter().flatten().cloned();
        given.chain(std::iter::repeat(even)).take(*arms).collect()
    }

    pub fn odds(&self, model: &Model) -> Odds {
        let odds = |decision| {
            let weights: Vec<_> = self.of(decision).iter().map(Decimal::approximate).collect();
            let total: f64 = weights.iter().sum();
            // What is possible stays so, however unlikely.
            let share = |w: f64| if w > 0.0 { (w / total).max(f64::MIN_POSITIVE) } else { 0.0 };
            weights.into_iter().map(share).collect()
        };
        model.decisions.iter().map(odds).collect()
    }
}
