//! Weights that give a wanted mean size, and are otherwise as near as can be to the first ones.
//!
//! Pure Boltzmann odds may owe their mean to outputs so rare and so large that no user ever sees
//! one. So each try bounds how often a rule is expected to re-enter itself.

mod rounding;
mod search;
mod tilt;

use super::model::{DefId, Model, Odds};
use super::size::{Estimator, Size};
use super::weights::Weights;
use super::{Error, Result};
use mast_syntax::limits::{self, Limited};
use rounding::Owners;
use tilt::Tilter;

/// Re-entries for each token that is wanted. The next is tried while the mean is not reached.
const LOOSER: [f64; 3] = [4.0, 400.0, 400_000.0];
/// The next is tried while sizes are spread too widely.
const TIGHTER: [f64; 3] = [1.0, 0.25, 0.0625];
const WORK_PER_TRY: u64 = 150_000_000;
/// At this tilt, one token more or less outweighs any odds that can be written.
const STEEPEST: f64 = 40.0;
/// How far the mean may be from the wanted one: before rounding, after it, and at worst.
const MISSES: [f64; 3] = [0.001, 0.005, 0.03];
const PLACES: std::ops::RangeInclusive<u32> = 3..=14;

struct Tuned {
    weights: Weights,
    size: Size,
}

struct Tuner<'a> {
    estimator: Estimator<'a>,
    owners: Owners,
    first: &'a Weights,
    first_odds: Odds,
    aim: f64,
}

pub fn to_mean(model: &Model, start: DefId, first: &Weights, wanted: f64) -> Result<Weights> {
    let first_odds = first.odds(model);
    let estimator = Estimator::new(model, start, &first_odds)?;
    let fewest = fewest_tokens(&estimator, &first_odds)?;
    let out_of_reach = |more: &str| {
        let least = format!("the shortest `{}` has the size {fewest}", model.defs[start].name);
        Error::new(format!("a mean size of {wanted} is out of reach: {least}{more}"))
    };
    if wanted * (1.0 + MISSES[2]) < fewest {
        return Err(out_of_reach(""));
    }
    let (owners, aim) = (Owners::new(model), wanted.max(fewest));
    match (Tuner { estimator, owners, first, first_odds, aim }).best() {
        Some(Tuned { weights, size }) if ratio(size.mean, wanted) <= 1.0 + MISSES[2] => Ok(weights),
        Some(Tuned { size, .. }) => {
            let mean = (size.mean * 10.0).round() / 10.0;
            Err(out_of_reach(&format!(", and the nearest mean that was found is {mean}")))
        }
        None => Err(out_of_reach(", and no weights were found")),
    }
}

/// Of the greater to the less.
fn ratio(a: f64, b: f64) -> f64 {
    a.max(b) / a.min(b)
}

/// Fails if some rule that is reached cannot end.
fn fewest_tokens(estimator: &Estimator, odds: &Odds) -> Result<f64> {
    let fewest = estimator.fewest(odds)?;
    let mut reached = estimator.components.iter().flat_map(|component| &component.members);
    let Some(&endless) = reached.find(|def| fewest[**def].is_infinite()) else {
        return Ok(fewest[estimator.start]);
    };
    let name = &estimator.model.defs[endless].name;
    let why = "so no weights that keep every alternative possible make the generator end";
    Err(estimator.model.error(endless, format!("`{name}` has no finite output, {why}")))
}

impl Tuner<'_> {
    fn best(&self) -> Option<Tuned> {
        let mut best = None;
        for reentries in LOOSER {
            best = self.nearer(best, self.within(reentries));
            if best.as_ref().is_some_and(|best| self.hits(best)) {
                return best.map(|best| self.narrowed(best));
            }
        }
        best
    }

    /// A plain critical tree with the mean `n` has a deviation of about `n^1.5`. More than that
    /// comes from a part of the grammar that is seldom entered, and then hardly left.
    fn narrowed(&self, mut best: Tuned) -> Tuned {
        let widest = self.aim * self.aim.sqrt().max(10.0);
        for reentries in TIGHTER {
            if best.size.deviation <= widest {
                break;
            }
            let Some(next) = self.within(reentries).filter(|next| self.hits(next)) else { break };
            if 2.0 * next.size.deviation <= best.size.deviation {
                best = next;
            }
        }
        best
    }

    fn hits(&self, tuned: &Tuned) -> bool {
        ratio(tuned.size.mean, self.aim) <= 1.0 + MISSES[1]
    }

    /// The earlier, unless the later is clearly nearer to the aim.
    fn nearer(&self, earlier: Option<Tuned>, later: Option<Tuned>) -> Option<Tuned> {
        let miss = |it: &Option<Tuned>| {
            it.as_ref().map_or(f64::INFINITY, |it| ratio(it.size.mean, self.aim))
        };
        let is_nearer = miss(&later) * (1.0 + MISSES[0]) < miss(&earlier);
        if is_nearer || later.as_ref().is_some_and(|it| self.hits(it)) { later } else { earlier }
    }

    fn within(&self, reentries: f64) -> Option<Tuned> {
        let least_margin = 1.0 / (reentries * (self.aim + 1.0)).max(4.0);
        let odds = limits::with_work(WORK_PER_TRY, || self.tilted(least_margin)).ok()??;
        let (model, mut best) = (self.estimator.model, None);
        for places in PLACES {
            let weights = self.owners.round(model, self.first, &odds, places);
            let size = self.estimator.size(&weights.odds(model)).ok()?;
            best = self.nearer(best, size.map(|size| Tuned { weights, size }));
            if best.as_ref().is_some_and(|best| self.hits(best)) {
                break;
            }
        }
        best
    }

    fn tilted(&self, least_margin: f64) -> Limited<Option<Odds>> {
        let Tuner { estimator, owners, first_odds, aim, .. } = self;
        let mut tilter = Tilter::new(estimator, first_odds, least_margin);
        let found = search::root([-STEEPEST, STEEPEST], MISSES[0], |tilt| {
            let Some(odds) = tilter.odds(tilt)? else { return Ok(None) };
            let mean = estimator.mean(&owners.impose(first_odds, odds))?;
            Ok(mean.map(|mean| (mean - aim) / mean.max(*aim)))
        })?;
        let Some(tilt) = found else { return Ok(None) };
        Ok(tilter.odds(tilt)?.cloned())
    }
}
