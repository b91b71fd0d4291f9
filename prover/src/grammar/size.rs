//! How many tokens a generator makes, in floating point. Nothing here is a proof.

use super::model::{DefId, Model, Odds, Part, Sum};
use crate::matrix::{self, Plan};
use mast_syntax::limits::{self, Limited};

/// Below this margin, rounding errors hide whether a mean is finite.
const LEAST_MARGIN: f64 = 1e-11;

#[derive(Clone, Copy)]
pub struct Size {
    pub mean: f64,
    /// The standard one.
    pub deviation: f64,
}

/// Defs that call one another.
pub struct Component {
    pub members: Vec<DefId>,
    /// For the calls among them, in the order of [`Estimator::expand`].
    pub plan: Plan,
    pub recursive: bool,
    /// About the work of one pass over their bodies.
    pub size: usize,
}

/// For all odds under which the same arms are possible.
pub struct Estimator<'m> {
    pub model: &'m Model,
    pub start: DefId,
    /// Those that the start reaches, callees first.
    pub components: Vec<Component>,
}

impl<'m> Estimator<'m> {
    pub fn new(model: &'m Model, start: DefId, odds: &Odds) -> Limited<Self> {
        let calls = model.calls(|decision, arm| odds[decision][arm] > 0.0);
        let (reached, mut components) = (matrix::reached(&calls, [start]), Vec::new());
        for members in matrix::components(&calls).into_iter().filter(|it| reached[it[0]]) {
            let inside = |callee| members.binary_search(callee).ok();
            let row = |def: &DefId| calls[*def].iter().filter_map(inside).collect();
            let rows: Vec<Vec<_>> = members.iter().map(row).collect();
            let size = members.iter().map(|def| nodes(&model.defs[*def].body)).sum();
            let (plan, recursive) = (Plan::new(&rows)?, !rows[0].is_empty());
            components.push(Component { members, plan, recursive, size });
        }
        Ok(Estimator { model, start, components })
    }

    /// Visits each possible call of a def with how often it is expected. Returns the def's own tokens.
    pub fn expand(&self, def: DefId, odds: &Odds, visit: &mut impl FnMut(DefId, f64)) -> f64 {
        expand(&self.model.defs[def].body, 1.0, odds, visit)
    }

    /// The expected number of tokens, if it is finite.
    pub fn mean(&self, odds: &Odds) -> Limited<Option<f64>> {
        Ok(self.totals(odds, |_, tokens| tokens)?.map(|means| means[self.start]))
    }

    /// `None` if it is not finite.
    pub fn size(&self, odds: &Odds) -> Limited<Option<Size>> {
        let Some(means) = self.totals(odds, |_, tokens| tokens)? else { return Ok(None) };
        let own = |def: DefId, _| moments(&self.model.defs[def].body, odds, &means).1;
        let variances = self.totals(odds, own)?;
        Ok(variances.map(|it| Size { mean: means[self.start], deviation: it[self.start].sqrt() }))
    }

    /// For each def that is reached, the expected sum of `own` over all the calls in a run of it.
    /// `own` is given a def and its own tokens.
    fn totals(&self, odds: &Odds, own: impl Fn(DefId, f64) -> f64) -> Limited<Option<Vec<f64>>> {
        let mut totals = vec![0.0; self.model.defs.len()];
        for Component { members, plan, size, .. } in &self.components {
            limits::spend(*size)?;
            let (mut entries, mut constants) = (Vec::new(), Vec::new());
            for def in members {
                let mut below = 0.0;
                let mut visit = |callee, often| match members.binary_search(&callee) {
                    Ok(_) => entries.push(often),
                    Err(_) => below += often * totals[callee],
                };
                let tokens = self.expand(*def, odds, &mut visit);
                constants.push(own(*def, tokens) + below);
            }
            let factors = plan.factor(entries)?;
            let solved = factors.solve(constants)?.filter(|_| factors.margin() > LEAST_MARGIN);
            let Some(solved) = solved else { return Ok(None) };
            members.iter().zip(solved).for_each(|(def, total)| totals[*def] = total);
        }
        Ok(totals[self.start].is_finite().then_some(totals))
    }

    /// For each def that is reached, the fewest tokens that it can make; infinite if it cannot end.
    pub fn fewest(&self, odds: &Odds) -> Limited<Vec<f64>> {
        let mut least = vec![f64::INFINITY; self.model.defs.len()];
        for Component { members, size, .. } in &self.components {
            let mut changed = true;
            while std::mem::take(&mut changed) {
                limits::spend(*size)?;
                for def in members.iter().rev() {
                    let found = fewest(&self.model.defs[*def].body, odds, &least);
                    changed |= std::mem::replace(&mut least[*def], found) != found;
                }
            }
        }
        Ok(least)
    }
}

fn nodes(sum: &Sum) -> usize {
    let size = |part: &Part| match part {
        Part::Call(_) => 1,
        Part::Choice(_, arms) => arms.iter().map(nodes).sum(),
    };
    1 + sum.parts.iter().map(size).sum::<usize>()
}

fn expand(sum: &Sum, often: f64, odds: &Odds, visit: &mut impl FnMut(DefId, f64)) -> f64 {
    let mut tokens = often * f64::from(sum.tokens);
    for part in &sum.parts {
        match part {
            Part::Call(callee) => visit(*callee, often),
            Part::Choice(decision, arms) => {
                for (arm, p) in arms.iter().zip(&odds[*decision]).filter(|(_, p)| **p > 0.0) {
                    tokens += expand(arm, often * p, odds, visit);
                }
            }
        }
    }
    tokens
}

/// The mean of a sum, and its variance if each call gave just its mean.
fn moments(sum: &Sum, odds: &Odds, means: &[f64]) -> (f64, f64) {
    let (mut mean, mut variance) = (f64::from(sum.tokens), 0.0);
    for part in &sum.parts {
        match part {
            Part::Call(callee) => mean += means[*callee],
            Part::Choice(decision, arms) => {
                let possible = arms.iter().zip(&odds[*decision]).filter(|(_, p)| **p > 0.0);
                let arms: Vec<_> =
                    possible.map(|(arm, p)| (p, moments(arm, odds, means))).collect();
                let centre: f64 = arms.iter().map(|(p, (mean, _))| *p * mean).sum();
                for (p, (own, within)) in arms {
                    variance += p * (within + (own - centre) * (own - centre));
                }
                mean += centre;
            }
        }
    }
    (mean, variance)
}

fn fewest(sum: &Sum, odds: &Odds, least: &[f64]) -> f64 {
    let tokens = |part: &Part| match part {
        Part::Call(callee) => least[*callee],
        Part::Choice(decision, arms) => {
            let possible = arms.iter().zip(&odds[*decision]).filter(|(_, p)| **p > 0.0);
            possible.map(|(arm, _)| fewest(arm, odds, least)).fold(f64::INFINITY, f64::min)
        }
    };
    f64::from(sum.tokens) + sum.parts.iter().map(tokens).sum::<f64>()
}
