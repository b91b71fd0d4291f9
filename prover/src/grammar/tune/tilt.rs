//! Boltzmann odds: each output is as likely as before, times `e^(tilt · its tokens)`, to scale.
//!
//! Of all generators with its mean, that one is the nearest to the first in relative entropy. The
//! *worth* of a def is the logarithm of its generating function. Newton's method finds it from
//! below, and its Jacobian is the mean matrix of the odds at hand. `libm` gives the same bits on
//! every machine.

use super::search;
use crate::grammar::model::{DefId, Odds, Part, Sum};
use crate::grammar::size::{Component, Estimator};
use libm::{exp, log};
use mast_syntax::limits::{self, Limited};

const MOST_NEWTON_STEPS: usize = 60;
/// The work of evaluating one node.
const WORK_PER_NODE: usize = 4;

pub struct Tilter<'a> {
    estimator: &'a Estimator<'a>,
    /// The logarithms of the first odds.
    prior: Odds,
    /// No component may come nearer than this to running for ever.
    least_margin: f64,
    tilt: f64,
    worths: Vec<f64>,
    odds: Odds,
}

impl<'a> Tilter<'a> {
    /// Every def that is reached must be able to end.
    pub fn new(estimator: &'a Estimator, first: &Odds, least_margin: f64) -> Self {
        let prior = first.iter().map(|odds| odds.iter().map(|p| log(*p)).collect()).collect();
        let worths = vec![0.0; estimator.model.defs.len()];
        Tilter { estimator, prior, least_margin, tilt: 0.0, worths, odds: first.clone() }
    }

    /// `None` if floating point cannot settle them.
    pub fn odds(&mut self, tilt: f64) -> Limited<Option<&Odds>> {
        self.tilt = tilt;
        for component in &self.estimator.components {
            if !component.recursive {
                self.worths[component.members[0]] = self.pass(component, 0.0)?[0];
            } else if !self.settle(component)? {
                return Ok(None);
            }
        }
        Ok(Some(&self.odds))
    }

    /// A component that would pass the least margin has a bonus below 0 for each call within it.
    fn settle(&mut self, component: &Component) -> Limited<bool> {
        let least = self.least_margin;
        let mut solved_below: Option<(f64, Vec<f64>)> = None;
        let mut solve = |this: &mut Self, bonus: f64| {
            match &solved_below {
                Some((earlier, worths)) if *earlier <= bonus => this.store(component, worths),
                _ => this.start_low(component, bonus)?,
            }
            let margin = this.newton(component, bonus)?;
            if margin.is_some_and(|margin| margin >= least) {
                let worths = component.members.iter().map(|def| this.worths[*def]);
                solved_below = Some((bonus, worths.collect::<Vec<_>>()));
            }
            Ok(margin)
        };
        if solve(self, 0.0)?.is_some_and(|margin| margin >= least) {
            return Ok(true);
        }
        // Near a singularity, the margin's square is about linear in the bonus.
        let gap = |margin: f64| 1.0 - (margin / least) * (margin / least);
        let found = search::root([-1e9, 0.0], 1e-3, |bonus| Ok(solve(self, bonus)?.map(gap)))?;
        let Some(bonus) = found else { return Ok(false) };
        Ok(solve(self, bonus)?.is_some())
    }

    fn store(&mut self, component: &Component, worths: &[f64]) {
        component.members.iter().zip(worths).for_each(|(def, worth)| self.worths[*def] = *worth);
    }

    /// Finite worths below the solution: those of the shallowest outputs.
    fn start_low(&mut self, component: &Component, bonus: f64) -> Limited<()> {
        let members = &component.members;
        members.iter().for_each(|def| self.worths[*def] = f64::NEG_INFINITY);
        for _ in 0..members.len() {
            limits::spend(WORK_PER_NODE * component.size)?;
            for def in members.iter().rev() {
                if self.worths[*def] == f64::NEG_INFINITY {
                    self.worths[*def] = self.of_def(*def, members, bonus);
                }
            }
            if members.iter().all(|def| self.worths[*def].is_finite()) {
                break;
            }
        }
        Ok(())
    }

    /// Returns the margin at the solution, unless there is none with a margin worth knowing.
    fn newton(&mut self, component: &Component, bonus: f64) -> Limited<Option<f64>> {
        for _ in 0..MOST_NEWTON_STEPS {
            let (members, next) = (&component.members, self.pass(component, bonus)?);
            let errors = members.iter().zip(next).map(|(def, next)| next - self.worths[*def]);
            let factors = component.plan.factor(self.mean_matrix(component).concat())?;
            let margin = factors.margin();
            let steps = factors.solve(errors.collect())?;
            let Some(steps) = steps.filter(|_| margin > self.least_margin / 16.0) else { break };
            if steps.iter().all(|step| step.abs() < 1e-5 * margin + 1e-12 / margin) {
                return Ok(Some(margin));
            }
            members.iter().zip(steps).for_each(|(def, step)| self.worths[*def] += step);
        }
        Ok(None)
    }

    fn mean_matrix(&self, Component { members, .. }: &Component) -> Vec<Vec<f64>> {
        let row = |def: &DefId| {
            let mut row = Vec::new();
            self.estimator.expand(*def, &self.odds, &mut |callee, often| {
                row.extend(members.binary_search(&callee).is_ok().then_some(often));
            });
            row
        };
        members.iter().map(row).collect()
    }

    /// What the members' bodies are worth. Sets the odds of their decisions.
    fn pass(
        &mut self,
        Component { members, size, .. }: &Component,
        bonus: f64,
    ) -> Limited<Vec<f64>> {
        limits::spend(WORK_PER_NODE * size)?;
        Ok(members.iter().map(|def| self.of_def(*def, members, bonus)).collect())
    }

    fn of_def(&mut self, def: DefId, members: &[DefId], bonus: f64) -> f64 {
        self.of_sum(&self.estimator.model.defs[def].body, members, bonus)
    }

    fn of_sum(&mut self, sum: &Sum, members: &[DefId], bonus: f64) -> f64 {
        let mut worth = self.tilt * f64::from(sum.tokens);
        for part in &sum.parts {
            worth += match part {
                Part::Call(def) if members.binary_search(def).is_ok() => self.worths[*def] + bonus,
                Part::Call(def) => self.worths[*def],
                Part::Choice(decision, arms) => {
                    for (n, arm) in arms.iter().enumerate() {
                        let prior = self.prior[*decision][n];
                        let own =
                            if prior.is_finite() { self.of_sum(arm, members, bonus) } else { 0.0 };
                        self.odds[*decision][n] = prior + own;
                    }
                    normalise(&mut self.odds[*decision])
                }
            };
        }
        worth
    }
}

/// Turns the logarithms of weights into probabilities. Returns the logarithm of their total.
fn normalise(odds: &mut [f64]) -> f64 {
    let most = odds.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    if most == f64::NEG_INFINITY {
        return most;
    }
    let weight = |it: f64| if it.is_finite() { exp(it - most).max(1e-200) } else { 0.0 };
    odds.iter_mut().for_each(|it| *it = weight(*it));
    let total: f64 = odds.iter().sum();
    odds.iter_mut().for_each(|it| *it /= total);
    most + log(total)
}
