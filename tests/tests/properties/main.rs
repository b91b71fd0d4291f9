//! Seeded random programs, against exact criteria and against their own runs.
//! `MAST_ROUNDS=50` makes each test fifty times as long.

mod closed_forms;
mod criteria;
mod generator;
mod ordinary;
mod runs;
mod specification;

use fastrand::Rng;

/// A generator for each case, so that a failing one can be told by its number.
fn cases(count: u64) -> impl Iterator<Item = Rng> {
    let rounds: u64 = std::env::var("MAST_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    (0..count * rounds).map(Rng::with_seed)
}
