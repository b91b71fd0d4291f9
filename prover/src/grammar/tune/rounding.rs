//! From odds to the weights that a file can hold.

use crate::grammar::model::{DecisionId, Model, Odds};
use crate::grammar::weights::{Decimal, Weights};
use std::collections::BTreeMap;

/// Decisions with one key have one set of weights. For each decision, the one that sets them.
pub struct Owners(Vec<DecisionId>);

impl Owners {
    /// A `~` gives way to an alternation, which may decide whether the generator ends.
    pub fn new(model: &Model) -> Owners {
        let mut owners = BTreeMap::new();
        for complement in [false, true] {
            for (id, decision) in model.decisions.iter().enumerate() {
                if decision.complement == complement {
                    owners.entry(&decision.key).or_insert(id);
                }
            }
        }
        Owners(model.decisions.iter().map(|decision| owners[&decision.key]).collect())
    }

    /// The odds that result if each owner has its own, before any rounding.
    pub fn impose(&self, first: &Odds, odds: &Odds) -> Odds {
        let imposed = |(id, owner): (DecisionId, &DecisionId)| {
            let (owned, first) = (&odds[*owner], &first[id]);
            let weight = |n: usize| match owned.get(n) {
                _ if first[n] == 0.0 => 0.0,
                Some(p) => p * owned.len() as f64,
                None => 1.0,
            };
            let total: f64 = (0..first.len()).map(weight).sum();
            (0..first.len()).map(|n| weight(n) / total).collect()
        };
        self.0.iter().enumerate().map(imposed).collect()
    }

    /// With so many decimal places. The weights of an alternation average 1, and no arm is lost.
    pub fn round(&self, model: &Model, first: &Weights, odds: &Odds, places: u32) -> Weights {
        let (one, mut weights) = (10u64.pow(places), first.clone());
        let units = |x: f64| ((x * one as f64).round() as u64).max(u64::from(x > 0.0));
        for (id, decision) in model.decisions.iter().enumerate().filter(|it| self.0[it.0] == it.0) {
            let rounded = match odds[id][..] {
                [more, stop] if decision.key.quantifier => {
                    let more = units(more).min(one - u64::from(stop > 0.0));
                    vec![more, one - more]
                }
                _ => odds[id].iter().map(|p| units(p * decision.arms as f64)).collect(),
            };
            let rounded = rounded.into_iter().map(|units| Decimal::new(units, places));
            weights.set(decision.key.clone(), rounded.collect());
        }
        weights
    }
}
