//! Tries the strategies in turn, on many claims at once and then on each.

use super::arithmetic::forms::degree;
use super::chains::Chains;
use super::emit::emit;
use super::failure::Failure;
use super::solve::{self, Arguments, Target};
use super::specialise::{Claimed, Survey, specialise};
use super::strategy::{self, Strategy};
use super::system::System;
use mast_cert::symbolic::{Form, Symbolic};
use mast_syntax::call_claim::Promise;
use mast_syntax::limits::{self, Limit};
use mast_syntax::{Num, Source};
use mast_verify::symbolic::free::FreeVariables;
use std::collections::{BTreeMap, VecDeque};

/// The steps that one strategy may take, and those for each term of the program: at first, and
/// then again if that was too little.
const QUICK_WORK: [u64; 2] = [700_000, 2_000];
const ATTEMPT_WORK: [u64; 2] = [5_000_000, 4_000];
/// The same for all the strategies on one claim.
const CLAIM_WORK: [u64; 2] = [14_000_000, 8_000];
/// Once the claims of a file that failed have taken so many steps, the others get a quick try only.
const FAILING_WORK: u64 = 12_000_000;
/// After so many claims have failed alone at the same calls as together, others that did are not tried alone.
const MOST_ALIKE: usize = 3;
/// Of many claims, so many are settled first, in case the rest stand on a long chain of failures.
const FIRST_WAVE: usize = 16;

#[derive(Clone, Debug)]
pub struct Proved {
    /// For `@calls`, `@mean` and `@diverges`, the bound that the kernel has accepted, over the claim's variables.
    pub bound: Option<Form>,
    /// Whether some loop was shown to end only by an argument with no drift.
    pub is_critical: bool,
}

/// Claims are numbered as in a certificate: those of defs, and then those about calls.
/// It needs [`limits::with_stack`], and keeps within the caller's [`limits::with_work`].
pub struct Search<'s> {
    source: &'s Source,
    survey: Survey,
    free: FreeVariables,
    /// A checked part for all that has been proved.
    pub parts: Vec<Symbolic>,
}

impl<'s> Search<'s> {
    pub fn new(source: &'s Source) -> Search<'s> {
        Search {
            source,
            survey: Survey::new(&source.program),
            free: FreeVariables::default(),
            parts: Vec::new(),
        }
    }

    fn work(&self, [fixed, each]: [u64; 2]) -> u64 {
        fixed + each * self.source.program.terms.len() as u64
    }

    fn promise(&self, claim: u32) -> Option<&'s Promise> {
        let at = (claim as usize).checked_sub(self.source.claims.len())?;
        Some(&self.source.call_claims[at].promise)
    }

    /// `tick` is called before each attempt, with the number of claims that are settled.
    pub fn prove_all(
        &mut self,
        claims: &[u32],
        mut tick: impl FnMut(usize),
    ) -> Vec<Result<Proved, Failure>> {
        let (mut chains, mut outcomes) = (Chains::new(self.source), Vec::new());
        let (mut wasted, mut failures) = (0, Vec::new());
        let waves = claims.split_at(if claims.len() > 4 * FIRST_WAVE { FIRST_WAVE } else { 0 });
        for wave in [waves.0, waves.1] {
            let mut ahead = chains.clone();
            let hopeful = wave.iter().copied().filter(|claim| ahead.given_up(*claim).is_none());
            let mut found = self.prove_plain(hopeful, || tick(outcomes.len()));
            for claim in wave {
                let outcome = match (found.remove(claim), chains.given_up(*claim)) {
                    (Some(Ok(proved)), _) => Ok(proved),
                    (Some(Err(shared)), _)
                        if failures.iter().filter(|it| **it == shared).count() >= MOST_ALIKE =>
                    {
                        Err(shared)
                    }
                    (_, Some(inherited)) => Err(inherited),
                    (shared, None) => {
                        let before = limits::work_left();
                        let left = FAILING_WORK.saturating_sub(wasted) + 2 * self.work(QUICK_WORK);
                        let outcome =
                            limits::with_work(if wasted == 0 { before } else { left }, || {
                                self.prove(*claim, || tick(outcomes.len()))
                            });
                        if outcome.is_err() {
                            wasted += before - limits::work_left();
                            let shared = shared.and_then(Result::err);
                            failures.extend(shared.filter(|_| failures.len() < 1_000));
                        }
                        outcome
                    }
                };
                if let Err(failure) = &outcome {
                    chains.record(*claim, failure);
                }
                outcomes.push(outcome);
            }
        }
        outcomes
    }

    /// What the first strategies make of the claims that promise only an end, taken together.
    fn prove_plain(
        &mut self,
        claims: impl Iterator<Item = u32>,
        mut tick: impl FnMut(),
    ) -> BTreeMap<u32, Result<Proved, Failure>> {
        let is_plain = |claim: &u32| {
            let has_sig =
                self.source.claims.get(*claim as usize).is_some_and(|it| it.sig.is_some());
            !has_sig && matches!(self.promise(*claim), None | Some(Promise::Ends))
        };
        let (mut together, mut found): (Vec<_>, BTreeMap<_, _>) =
            (claims.filter(is_plain).collect(), BTreeMap::new());
        for strategy in &strategy::for_ending()[..2] {
            if together.len() > 1 {
                tick();
                found.extend(self.prove_together(&together, strategy));
                together.retain(|claim| !matches!(found.get(claim), Some(Ok(_))));
            }
        }
        found
    }

    /// What this strategy makes of the claims with shared states. One part serves all that it proves.
    fn prove_together(
        &mut self,
        claims: &[u32],
        strategy: &Strategy,
    ) -> Vec<(u32, Result<Proved, Failure>)> {
        let (mut claims, mut failed) = (claims.to_vec(), Vec::new());
        // The second round leaves out the states that only the failures need.
        for _ in 0..2 {
            let outcome = limits::with_work(self.work(QUICK_WORK) * 2, || {
                let (mut system, _) = self.specialise(&claims, strategy)?;
                let (arguments, endings) = solve::endings(&mut system, strategy)?;
                let ending = |(claim, root): &(u32, usize)| {
                    let ending = endings[system.component_of(*root)].clone();
                    (*claim, ending.map(|is_critical| Proved { bound: None, is_critical }))
                };
                let (proved, others): (Vec<_>, Vec<_>) =
                    system.roots.iter().map(ending).partition(|it| it.1.is_ok());
                if others.is_empty() {
                    self.parts.push(emit(self.source, &mut self.free, &system, arguments, None)?.0);
                }
                Ok::<_, Failure>((proved, others))
            });
            let Ok((proved, others)) = outcome else { break };
            if others.is_empty() {
                return [proved, failed].concat();
            }
            failed.extend(others);
            claims = proved.into_iter().map(|it| it.0).collect();
            if claims.is_empty() {
                break;
            }
        }
        failed
    }

    fn specialise(
        &mut self,
        claims: &[u32],
        strategy: &Strategy,
    ) -> Result<(System, Vec<Claimed>), Failure> {
        specialise(self.source, (&self.survey, &mut self.free), claims, strategy)
    }

    pub fn prove(&mut self, claim: u32, mut tick: impl FnMut()) -> Result<Proved, Failure> {
        let strategies = match self.promise(claim) {
            None | Some(Promise::Ends) => strategy::for_ending(),
            Some(Promise::Calls(_) | Promise::Mean(_)) => strategy::for_bounds(),
            Some(Promise::Diverges) => strategy::for_diverging(),
        };
        let (mut tried, mut failure) = (Vec::new(), None);
        let mut waiting: VecDeque<_> = strategies.iter().map(|it| (it, QUICK_WORK)).collect();
        limits::with_work(self.work(CLAIM_WORK), || {
            while let Some((strategy, work)) = waiting.pop_front() {
                tick();
                let known = tried.len();
                let outcome = limits::with_work(self.work(work), || {
                    self.attempt(claim, strategy, &mut tried)
                });
                let new = match outcome {
                    Ok(Some(proved)) => return Ok(proved),
                    Ok(None) => continue,
                    Err(new) => new,
                };
                if new == Limit::Work.into() && work == QUICK_WORK {
                    postpone(&mut waiting, strategy, tried.len() > known);
                    tried.truncate(known);
                }
                failure = [failure.take(), Some(new)]
                    .into_iter()
                    .flatten()
                    .rev()
                    .max_by_key(informativeness);
            }
            Err(failure.unwrap_or(Limit::Work.into()))
        })
    }

    /// The system, unless one like it has been tried.
    fn new_system(
        &mut self,
        claim: u32,
        strategy: &Strategy,
        tried: &mut Vec<System>,
    ) -> Result<Option<(System, Claimed)>, Failure> {
        let (system, mut claimed) = self.specialise(&[claim], strategy)?;
        if !strategy.is_thorough
            && !strategy.weighs_cases
            && tried.iter().any(|old| old.is_like(&system))
        {
            return Ok(None);
        }
        tried.push(system.clone());
        Ok(Some((system, claimed.remove(0))))
    }

    fn attempt(
        &mut self,
        claim: u32,
        strategy: &Strategy,
        tried: &mut Vec<System>,
    ) -> Result<Option<Proved>, Failure> {
        let Some((mut system, claimed)) = self.new_system(claim, strategy, tried)? else {
            return Ok(None);
        };
        let (root, mut arguments, mut is_critical) =
            (system.roots[0].1, Arguments::default(), false);
        let bound = if let Some(Promise::Diverges) = claimed.promise {
            Some(solve::diverge(&system, root, &mut arguments)?.ok_or(Failure::NoDivergence)?)
        } else {
            (arguments, is_critical) = ending(&mut system, strategy)?;
            let counts_calls = matches!(claimed.promise, Some(Promise::Calls(_)));
            let bound = claimed.bound.as_ref().map(|most| {
                solve::bound(
                    &system,
                    root,
                    (counts_calls, &Target::AtMost(most)),
                    strategy.is_thorough,
                    &mut arguments,
                )?
                .ok_or(Failure::NoBound)
            });
            bound.transpose()?.map(|it| it.0)
        };
        let (part, mut starts) = emit(self.source, &mut self.free, &system, arguments, bound)?;
        self.parts.push(part);
        Ok(Some(Proved { bound: starts.remove(0), is_critical }))
    }

    /// For a claim of `@calls` or `@mean`, whatever bound it states: the least one that is found, over the
    /// claim's variables and with no negative coefficient. No kernel has checked it; prove it as a claim.
    pub fn least_bound(&mut self, claim: u32) -> Result<Form, Failure> {
        let (mut tried, mut best, mut failure) = (Vec::new(), None::<Form>, None);
        limits::with_work(self.work(CLAIM_WORK), || {
            for strategy in &strategy::for_bounds() {
                // Only a bound of no higher a degree can be better.
                let highest = best
                    .as_ref()
                    .map(|it| it.0.iter().map(|term| degree(&term.0)).fold(1, u32::max));
                let highest = highest.unwrap_or(2 + u32::from(strategy.is_thorough));
                let work = self.work(if best.is_some() {
                    QUICK_WORK
                } else {
                    ATTEMPT_WORK.map(|it| it / 2)
                });
                match limits::with_work(work, || {
                    self.least_by(claim, strategy, highest, &mut tried)
                }) {
                    Ok(found) => {
                        best = [best.take(), found].into_iter().flatten().min_by_key(weight)
                    }
                    Err(new) => {
                        failure = [failure.take(), Some(new)]
                            .into_iter()
                            .flatten()
                            .rev()
                            .max_by_key(informativeness)
                    }
                }
            }
        });
        best.ok_or(failure.unwrap_or(Failure::NoBound))
    }

    /// Whether one attempt bounds the calls of a claim's function. No kernel has checked it.
    pub fn has_finite_mean(&mut self, claim: u32) -> bool {
        self.specialise(&[claim], &strategy::for_walls()).is_ok_and(|(system, _)| {
            let (root, goal) = (system.roots[0].1, (true, &Target::Finite));
            matches!(
                solve::bound(&system, root, goal, false, &mut Arguments::default()),
                Ok(Some(_))
            )
        })
    }

    fn least_by(
        &mut self,
        claim: u32,
        strategy: &Strategy,
        highest: u32,
        tried: &mut Vec<System>,
    ) -> Result<Option<Form>, Failure> {
        let Some((mut system, claimed)) = self.new_system(claim, strategy, tried)? else {
            return Ok(None);
        };
        let (mut arguments, _) = ending(&mut system, strategy)?;
        let goal = (
            matches!(claimed.promise, Some(Promise::Calls(_))),
            &Target::Least(&claimed.quantities, highest),
        );
        let found = solve::bound(&system, system.roots[0].1, goal, false, &mut arguments)?;
        found.map(|it| Some(it.1)).ok_or(Failure::NoBound)
    }
}

/// Queues a strategy that ran out of work at its quick try, for a longer one.
fn postpone<'a>(
    waiting: &mut VecDeque<(&'a Strategy, [u64; 2])>,
    strategy: &'a Strategy,
    has_system: bool,
) {
    let mut late = vec![strategy];
    waiting.retain(|(other, work)| {
        let is_hopeless = !has_system && *work == QUICK_WORK && other.refines(strategy);
        late.extend(is_hopeless.then_some(*other));
        !is_hopeless
    });
    // One whose system was found is the nearer to a proof.
    let first = waiting.iter().position(|it| it.1 != QUICK_WORK).filter(|_| has_system);
    for strategy in late.into_iter().filter(|it| it.merits_more_work()) {
        waiting.insert(first.unwrap_or(waiting.len()), (strategy, ATTEMPT_WORK));
    }
}

fn ending(system: &mut System, strategy: &Strategy) -> Result<(Arguments, bool), Failure> {
    let (arguments, mut endings) = solve::endings(system, strategy)?;
    Ok((arguments, endings.swap_remove(system.component_of(system.roots[0].1))?))
}

/// Of two failures, the one that got further says more. Among loops, that has fewer calls left.
fn informativeness(failure: &Failure) -> (u8, isize) {
    match failure {
        Failure::NoBound | Failure::NoDivergence => (4, 0),
        Failure::Loop(calls) => (3, -(calls.len() as isize)),
        Failure::NotTotal(_) => (2, 0),
        Failure::Refused(_) => (1, 0),
        Failure::TooManyStates | Failure::Limit(_) => (0, 0),
    }
}

/// The sums of the coefficients, from the highest degree down.
fn weight(form: &Form) -> Vec<Num> {
    let of_degree =
        |n| Num::sum(form.0.iter().filter(|term| degree(&term.0) == n).map(|term| &term.1));
    (0..=4).rev().filter_map(|n| of_degree(n).ok()).collect()
}
