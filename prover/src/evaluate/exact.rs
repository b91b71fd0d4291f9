//! The paper's distribution semantics: every branch is followed, and equal states are merged.

use super::budget::{Budget, Meter};
use super::captures::Captures;
use super::distribution::Durations;
use super::heap::Word;
use super::machine::{Control, Event, Machine, Odds};
use super::{DEFAULT_STEPS, Distribution, Entry, Stop, fraction};
use indexmap::IndexMap;
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, ToPrimitive};
use rustc_hash::FxBuildHasher;
use std::collections::BTreeMap;

/// Live states and outcomes together.
const STATES: usize = 200_000;
/// Of the common denominator, and of all the numerators together.
const DENOMINATOR_BITS: u64 = 1 << 14;
const WEIGHT_BITS: u64 = 1 << 28;
/// In the machine's units. A higher limit on steps buys more.
const WORK: u64 = 60_000_000;
const GLANCE_WORK: u64 = 500_000;
const WORK_PER_STEP: u64 = 100;
const WORK_PER_BRANCH: u64 = 20;
const NEGLIGIBLE_BITS: u64 = 60;

/// How far to follow the runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Horizon {
    Steps(u64),
    /// [`DEFAULT_STEPS`], or until what still runs has a probability of at most 2^-60.
    Automatic,
}

type Weights = IndexMap<Word, BigUint, FxBuildHasher>;

struct Search<'p> {
    machine: Machine<'p>,
    /// Every weight is a numerator over this, which spares a gcd for each addition.
    total: BigUint,
    /// The states that are due to make a choice, by the steps that they have taken.
    due: BTreeMap<u64, Weights>,
    live_states: usize,
    live_weight: BigUint,
    outcomes: Weights,
    durations: Durations,
    stop: Option<Stop>,
}

impl Entry {
    /// Each probability is that of ending with the value within the horizon. If a limit on memory
    /// or effort is met first it is a lower bound, and the rest counts as unfinished.
    pub fn exact(&self, horizon: Horizon) -> Distribution {
        self.exact_within(horizon, Budget::default())
    }

    pub fn exact_within(&self, horizon: Horizon, budget: Budget) -> Distribution {
        self.follow_within(horizon, budget, WORK)
    }

    /// The same, with an effort that nobody waits for.
    pub fn glance(&self, horizon: Horizon) -> Distribution {
        self.follow_within(horizon, Budget::default(), GLANCE_WORK)
    }

    fn follow_within(&self, horizon: Horizon, budget: Budget, work: u64) -> Distribution {
        let steps = if let Horizon::Steps(steps) = horizon { steps } else { DEFAULT_STEPS };
        let captures = Captures::new(&self.source.program);
        let meter = Meter::new(budget, steps.saturating_mul(WORK_PER_STEP).saturating_add(work));
        let mut search = Search {
            machine: Machine::new(self, &captures, steps, meter),
            total: BigUint::one(),
            due: BTreeMap::new(),
            live_states: 0,
            live_weight: BigUint::ZERO,
            outcomes: Weights::default(),
            durations: Durations::new(),
            stop: None,
        };
        let event = search.machine.start();
        let ended = search.record(event, &BigUint::one()).and_then(|()| search.follow(horizon));
        let Search { machine, outcomes, total, stop, durations, .. } = search;
        let ctors = &self.source.types.ctors;
        Distribution::new(machine, ctors, outcomes, total, stop.max(ended.err()), durations)
    }
}

impl Search<'_> {
    /// Takes the earliest states first, so that each has all its weight before it branches.
    fn follow(&mut self, horizon: Horizon) -> Result<(), Stop> {
        while let Some(mut earliest) = self.due.first_entry() {
            let steps = *earliest.key();
            let Some((state, weight)) = earliest.get_mut().pop() else {
                earliest.remove();
                continue;
            };
            if horizon == Horizon::Automatic && &self.live_weight << NEGLIGIBLE_BITS <= self.total {
                return Err(Stop::Negligible);
            }
            self.live_states -= 1;
            self.live_weight -= &weight;
            self.branch(state, steps, weight)?;
        }
        Ok(())
    }

    fn branch(&mut self, state: Word, steps: u64, mut weight: BigUint) -> Result<(), Stop> {
        let choice = self.machine.resume(state, steps);
        let take = |this: &mut Self, control, weight: &BigUint| {
            this.machine.resume(state, steps);
            let event = this.machine.run(control);
            this.record(event, weight)
        };
        match self.machine.odds(choice) {
            Odds::Arms(arms) => arms.iter().try_for_each(|(p, arm)| {
                let (top, bottom) = fraction(p);
                let share = self.divide(&mut weight, &bottom)? * top;
                take(self, Control::Evaluate(*arm), &share)
            }),
            Odds::Uniform(bound) => {
                let (share, mut n) = (self.divide(&mut weight, &bound)?, BigUint::ZERO);
                while n < bound {
                    let drawn = self.machine.heap.add_number(&n.clone().into());
                    take(self, Control::Return(drawn), &share)?;
                    n += 1u8;
                }
                Ok(())
            }
        }
    }

    /// `weight / divisor`, after scaling every weight so that this is whole.
    fn divide(&mut self, weight: &mut BigUint, divisor: &BigUint) -> Result<BigUint, Stop> {
        let (quotient, remainder) = weight.div_rem(divisor);
        if remainder == BigUint::ZERO {
            return Ok(quotient);
        }
        if self.total.bits() + divisor.bits() > DENOMINATOR_BITS {
            return Err(Stop::Effort);
        }
        let factor = divisor / remainder.gcd(divisor);
        let stored =
            self.due.values_mut().chain([&mut self.outcomes]).flat_map(Weights::values_mut);
        for weight in stored.chain([&mut self.total, &mut self.live_weight, weight]) {
            self.machine.meter.charge(1 + weight.bits() / 512);
            *weight *= &factor;
        }
        Ok(&*weight / divisor)
    }

    fn record(&mut self, event: Event, weight: &BigUint) -> Result<(), Stop> {
        match event {
            Event::Done(value) => {
                *self.outcomes.entry(value).or_default() += weight;
                let excess = self.total.bits().saturating_sub(64);
                let [part, whole] = [weight, &self.total].map(|n| (n >> excess).to_f64());
                *self.durations.entry(self.machine.steps).or_default() +=
                    part.zip(whole).map_or(0.0, |(part, whole)| part / whole);
            }
            Event::Random(choice) => {
                let state = self.machine.suspend(choice);
                let merged =
                    self.due.entry(self.machine.steps).or_default().entry(state).or_default();
                self.live_states += usize::from(*merged == BigUint::ZERO);
                self.live_weight += weight;
                *merged += weight;
            }
            Event::Stopped(stop) => self.stop = self.stop.max(Some(stop)),
        }
        self.machine.meter.charge(WORK_PER_BRANCH + self.total.bits() / 64);
        let states = self.live_states + self.outcomes.len();
        if states >= STATES || states as u64 * self.total.bits() > WEIGHT_BITS {
            return Err(Stop::Effort);
        }
        if self.machine.meter.is_exhausted() { Err(Stop::Work) } else { Ok(()) }
    }
}
