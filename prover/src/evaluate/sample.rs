//! Runs with seeded random choices. Only integers are drawn, so the odds are exact and a seed
//! gives the same runs on every machine.

use super::budget::{Budget, Meter};
use super::captures::Captures;
use super::distribution::Durations;
use super::heap::Word;
use super::machine::{Control, Event, MEMORY_BYTES, Machine, Odds};
use super::{Calls, Distribution, Entry, Stop, fraction};
use indexmap::IndexMap;
use mast_syntax::Num;
use mast_syntax::term::TermId;
use num_bigint::BigUint;
use num_integer::Integer;
use rand_xoshiro::Xoshiro256StarStar;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};
use rustc_hash::FxHashMap;
use std::num::NonZeroU64;

/// In the machine's operations. Asking for more runs or more steps than usual buys more.
const WORK: u64 = 200_000_000;
/// For each step that is allowed: enough for one run to take them all, and a little for the others.
const WORK_PER_STEP: u64 = 100;
const WORK_PER_SAMPLED_STEP: u64 = 2;
/// Spares many short runs from being cut off.
const LEAST_WORK_PER_RUN: u64 = 10_000;
const WORK_PER_ROLL: u64 = 4;

#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub seed: u64,
    pub samples: NonZeroU64,
    /// The limit for each run.
    pub steps: u64,
}

impl Sampling {
    fn usual_work(self) -> u64 {
        let per_run = self.steps.saturating_mul(WORK_PER_SAMPLED_STEP).max(LEAST_WORK_PER_RUN);
        let longest_run = self.steps.saturating_mul(WORK_PER_STEP);
        WORK.max(longest_run).max(self.samples.get().saturating_mul(per_run))
    }
}

struct Dice {
    generator: Xoshiro256StarStar,
    /// For each choice met so far, the running sums of its arms' whole weights.
    thresholds: FxHashMap<TermId, Vec<BigUint>>,
}

/// Uniform below a positive bound, by rejection.
fn below(generator: &mut Xoshiro256StarStar, bound: &BigUint) -> BigUint {
    if let Ok(bound) = u64::try_from(bound) {
        let excess = (bound - 1).leading_zeros();
        loop {
            let drawn = generator.next_u64().checked_shr(excess).unwrap_or(0);
            if drawn < bound {
                return drawn.into();
            }
        }
    }
    let (bits, digits) = (bound.bits(), bound.bits().div_ceil(32));
    loop {
        let drawn = BigUint::new((0..digits).map(|_| generator.next_u32()).collect());
        let drawn = drawn >> (32 * digits - bits);
        if drawn < *bound {
            return drawn;
        }
    }
}

fn thresholds(arms: &[(Num, TermId)]) -> Vec<BigUint> {
    let odds: Vec<_> = arms.iter().map(|(p, _)| fraction(p)).collect();
    let common = odds.iter().fold(BigUint::from(1u8), |common, (_, bottom)| common.lcm(bottom));
    let mut sum = BigUint::ZERO;
    let add = |(top, bottom): &(BigUint, BigUint)| {
        sum += top * (&common / bottom);
        sum.clone()
    };
    odds.iter().map(add).collect()
}

impl Dice {
    fn roll(&mut self, choice: TermId, machine: &mut Machine) -> Control {
        machine.meter.charge(WORK_PER_ROLL);
        match machine.odds(choice) {
            Odds::Uniform(bound) => {
                let drawn = below(&mut self.generator, &bound);
                Control::Return(machine.heap.add_number(&drawn.into()))
            }
            Odds::Arms(arms) => {
                let sums = self.thresholds.entry(choice).or_insert_with(|| thresholds(arms));
                let drawn = below(&mut self.generator, &sums[sums.len() - 1]);
                machine.meter.charge(drawn.bits() / 32);
                Control::Evaluate(arms[sums.partition_point(|sum| *sum <= drawn)].1)
            }
        }
    }
}

impl Entry {
    /// The frequencies of the outcomes. There are fewer runs than asked for if the work is used up,
    /// and then the last is unfinished, or if the distinct outcomes fill half of the memory allowed.
    pub fn sample(&self, sampling: Sampling) -> Distribution {
        self.sample_within(sampling, Budget::default())
    }

    pub fn sample_within(&self, sampling: Sampling, budget: Budget) -> Distribution {
        let Sampling { seed, samples, steps } = sampling;
        let meter = Meter::new(budget, sampling.usual_work());
        let captures = Captures::new(&self.source.program);
        let mut machine = Machine::new(self, &captures, steps, meter);
        let generator = Xoshiro256StarStar::seed_from_u64(seed);
        let mut dice = Dice { generator, thresholds: FxHashMap::default() };
        let (mut counts, mut runs, mut stop) = (IndexMap::<Word, u64>::new(), 0, None);
        let mut durations = Durations::new();
        let mut calls = Calls::default();
        while runs < samples.get() {
            let first = machine.heap.cells();
            let mut event = machine.start();
            // A run that makes no choice stands for all of them.
            let alike = match event {
                Event::Random(_) | Event::Stopped(Stop::Work) => 1,
                Event::Done(_) | Event::Stopped(_) => samples.get() - runs,
            };
            while let Event::Random(choice) = event {
                let control = dice.roll(choice, &mut machine);
                event = machine.run(control);
            }
            runs += alike;
            calls.record(machine.calls, alike);
            (budget.watch)(runs, samples.get());
            if let Event::Done(value) = event {
                *counts.entry(machine.heap.keep(first, value)).or_default() += alike;
                *durations.entry(machine.steps).or_default() += alike as f64 / samples.get() as f64;
            } else if let Event::Stopped(limit) = event {
                machine.heap.keep(first, Word::ZERO);
                stop = stop.max(Some(limit));
            }
            let outcome_bytes = machine.heap.bytes + 128 * counts.len() as u64;
            if stop == Some(Stop::Work) || outcome_bytes > MEMORY_BYTES / 2 {
                break;
            }
        }
        let weights = counts.into_iter().map(|(value, count)| (value, count.into()));
        let ctors = &self.source.types.ctors;
        let mut sampled = Distribution::new(machine, ctors, weights, runs.into(), stop, durations);
        sampled.calls = calls;
        sampled
    }
}
