//! Potentials for one strongly connected component: the usual guesses, then linear programming.

use super::layers::calls;
use super::simplex::Cone;
use mast_syntax::limits::{self, Limited};
use mast_syntax::{Form, Num, Size, SizeVar};
use mast_verify::kernel::layers::Potentials;
use mast_verify::kernel::tree::Tree;
use mast_verify::kernel::{Checked, Failure, Fault};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

pub struct Component {
    pub trees: Vec<Tree>,
    pub variables: Vec<Range<SizeVar>>,
}

pub enum Cut {
    Sure(Vec<Form>),
    /// With the states to cut and their picks.
    Mean(Vec<Form>, Vec<(usize, Vec<u32>)>),
}

/// A form whose constant (`None`) and coefficients are linear in the unknowns.
type Unknown = BTreeMap<Option<SizeVar>, Form>;

/// A guess that breaks a premise is just no good.
fn allowed<T>(outcome: Checked<T>) -> Checked<Option<T>> {
    match outcome {
        Err(Failure { fault: Fault::Premise(_), .. }) => Ok(None),
        outcome => outcome.map(Some),
    }
}

fn add(sum: &mut Unknown, factor: &Num, more: &Unknown) -> Limited<()> {
    for (part, form) in more {
        let total = sum.entry(*part).or_insert(Form::ZERO);
        *total = total.plus_times(factor, form)?;
    }
    Ok(())
}

fn sum_of(unknowns: impl IntoIterator<Item = u32>) -> Form {
    Form(Num::ZERO, unknowns.into_iter().map(|x| (x, Num::ONE)).collect())
}

impl Component {
    /// A layer that cuts something, if one is found.
    pub fn cut(&self) -> Checked<Option<Cut>> {
        let guesses = self.guesses()?;
        for forms in &guesses {
            if self.cuts_surely(forms)? {
                return Ok(Some(Cut::Sure(forms.clone())));
            }
        }
        for forms in [vec![Form::constant(Num::ONE); self.trees.len()]].into_iter().chain(guesses) {
            if let Some(cut) = self.cut_on_average(forms)? {
                return Ok(Some(cut));
            }
        }
        match self.solve_surely()? {
            None => self.solve_on_average(),
            cut => Ok(cut),
        }
    }

    /// The same one size in every state, or all of them, with the constant that calls need.
    fn guesses(&self) -> Limited<Vec<Vec<Form>>> {
        let count = self.variables.iter().map(Range::len).max().unwrap_or(0);
        let mut guesses = Vec::new();
        for chosen in (0..count).map(|n| n..n + 1).chain((count > 1).then_some(0..count)) {
            let mut constant = Num::ONE;
            for (_, sizes) in self.trees.iter().flat_map(calls) {
                let constants = sizes
                    .iter()
                    .take(chosen.end)
                    .skip(chosen.start)
                    .filter_map(|size| size.0.as_ref())
                    .map(|form| &form.0);
                constant = constant.max(Num::ZERO.minus(&Num::sum(constants)?)?);
            }
            let form = |own: &Range<SizeVar>| {
                Form(constant.clone(), sum_of(own.clone().take(chosen.end).skip(chosen.start)).1)
            };
            guesses.push(self.variables.iter().map(form).collect());
        }
        Ok(guesses)
    }

    fn cuts_surely(&self, forms: &[Form]) -> Checked<bool> {
        let (potentials, mut cuts) =
            (Potentials { forms: forms.to_vec(), variables: &self.variables }, false);
        for (tree, own) in self.trees.iter().zip(forms) {
            for (callee, sizes) in calls(tree) {
                match allowed(potentials.value(callee as u32, sizes))? {
                    Some(value) if value.at_most(own) => cuts |= value.below(own),
                    _ => return Ok(false),
                }
            }
        }
        Ok(cuts)
    }

    fn cut_on_average(&self, forms: Vec<Form>) -> Checked<Option<Cut>> {
        let mut potentials = Potentials { forms: forms.clone(), variables: &self.variables };
        let (mut callers, mut lengths) = (vec![Vec::new(); self.trees.len()], Vec::new());
        for (state, (tree, own)) in self.trees.iter().zip(&forms).enumerate() {
            if !allowed(potentials.mean(tree))?.is_some_and(|mean| mean.at_most(own)) {
                return Ok(None);
            }
            let calls = calls(tree);
            calls.iter().for_each(|(callee, _)| callers[*callee].push(state));
            lengths.push(calls.len());
        }
        // Small trees go first, so that a state that calls all others is not tried after each.
        let mut queue: BTreeSet<(usize, usize)> = lengths.iter().copied().zip(0..).collect();
        let (mut trees, mut order) = (self.trees.clone(), Vec::new());
        while let Some((_, state)) = queue.pop_first() {
            let (mut picks, mut cut) = (Vec::new(), false);
            let own = &potentials.forms[state];
            low(&potentials, &mut trees[state], own, true, &mut picks, &mut cut)?;
            if cut {
                order.push((state, picks));
            }
            if cut && trees[state].is_stop() {
                potentials.forms[state] = Form::ZERO;
                queue.extend(
                    callers[state]
                        .iter()
                        .filter(|caller| !trees[**caller].is_stop())
                        .map(|caller| (lengths[*caller], *caller)),
                );
            }
        }
        Ok((!order.is_empty()).then_some(Cut::Mean(forms, order)))
    }

    fn solve_surely(&self) -> Checked<Option<Cut>> {
        let (mut problem, mut descent) = (Problem::new(self), Form::ZERO);
        for (state, tree) in self.trees.iter().enumerate() {
            for (callee, sizes) in calls(tree) {
                let value = problem.value(callee, sizes)?;
                descent = descent
                    .plus_times(&Num::ONE, &problem.at_most(&value, &problem.potential(state))?)?;
            }
        }
        let point = Cone::new(problem.count, std::mem::take(&mut problem.constraints))
            .maximise(&descent)?;
        Ok(point.map(|point| problem.forms(&point)).transpose()?.map(Cut::Sure))
    }

    /// Any point of the cone is a mean layer, but only some cut; so several are tried.
    fn solve_on_average(&self) -> Checked<Option<Cut>> {
        let mut problem = Problem::new(self);
        let own = problem.count;
        for (state, tree) in self.trees.iter().enumerate() {
            problem.bound(tree, &problem.potential(state))?;
        }
        let mut cone = Cone::new(problem.count, std::mem::take(&mut problem.constraints));
        let coefficients = (0..own).filter(|x| problem.firsts.binary_search(x).is_err());
        let mut untried: BTreeSet<u32> = (0..own).collect();
        let mut objectives = vec![sum_of(coefficients), sum_of(0..own)];
        while let Some(objective) =
            objectives.pop().or_else(|| untried.pop_last().map(|x| sum_of([x])))
        {
            match cone.maximise(&objective)? {
                Some(point) => {
                    if let Some(cut) = self.cut_on_average(problem.forms(&point)?)? {
                        return Ok(Some(cut));
                    }
                }
                None => untried.retain(|x| objective.coefficient(*x).is_zero()),
            }
        }
        Ok(None)
    }
}

/// Cuts as the kernel will, picking at each `chance` the child most likely to fall below `own`.
fn low(
    potentials: &Potentials,
    tree: &mut Tree,
    own: &Form,
    may_cut: bool,
    picks: &mut Vec<u32>,
    cut: &mut bool,
) -> Checked<Form> {
    limits::spend(2)?;
    let (inner, had_calls) = (may_cut && !matches!(tree, Tree::Both(_)), !tree.is_stop());
    let mut lows = tree
        .children_mut()
        .iter_mut()
        .map(|child| low(potentials, child, own, inner, picks, cut))
        .collect::<Checked<Vec<_>>>()?;
    let least = match tree {
        Tree::Chance(..) => {
            let exceeds = |form: &Form| form.1.iter().any(|(v, a)| a > own.coefficient(*v));
            let pick = (0..lows.len())
                .min_by_key(|n| (exceeds(&lows[*n]), &lows[*n].0, lows[*n].1.len()))
                .unwrap_or(0);
            picks.extend((lows.len() > 1).then_some(pick as u32));
            lows.swap_remove(pick)
        }
        _ => potentials.without_chance(tree, &lows)?,
    };
    if may_cut && had_calls && least.below(own) {
        (*tree, *cut) = (Tree::Stop, true);
    }
    tree.prune();
    Ok(least)
}

/// Each state's constant and coefficients are unknowns, numbered in that order.
struct Problem<'c> {
    variables: &'c [Range<SizeVar>],
    firsts: Vec<u32>,
    count: u32,
    /// Each is at least 0.
    constraints: Vec<Form>,
}

impl<'c> Problem<'c> {
    fn new(component: &'c Component) -> Self {
        let (mut firsts, mut count) = (Vec::new(), 0);
        for own in &component.variables {
            firsts.push(count);
            count += 1 + own.len() as u32;
        }
        Problem { variables: &component.variables, firsts, count, constraints: Vec::new() }
    }

    fn potential(&self, state: usize) -> Unknown {
        let parts = [None].into_iter().chain(self.variables[state].clone().map(Some));
        parts.zip(self.firsts[state]..).map(|(part, x)| (part, sum_of([x]))).collect()
    }

    /// The potentials at a point, scaled so that the least entry is 1.
    fn forms(&self, point: &[Num]) -> Limited<Vec<Form>> {
        let unit = point.iter().filter(|x| !x.is_zero()).min().unwrap_or(&Num::ONE).clone();
        let form = |(first, own): (&u32, &Range<SizeVar>)| {
            let terms =
                own.clone().zip(&point[*first as usize + 1..]).filter(|(_, a)| !a.is_zero());
            Ok(Form(
                point[*first as usize].over(&unit)?,
                terms.map(|(v, a)| Ok((v, a.over(&unit)?))).collect::<Limited<_>>()?,
            ))
        };
        self.firsts.iter().zip(self.variables).map(form).collect()
    }

    fn value(&mut self, callee: usize, sizes: &[Size]) -> Limited<Unknown> {
        let mut value = Unknown::from([(None, sum_of([self.firsts[callee]]))]);
        for (size, x) in sizes.iter().zip(self.firsts[callee] + 1..) {
            let Some(Form(constant, terms)) = &size.0 else {
                self.constraints.push(Form(Num::ZERO, vec![(x, Num::int(-1))]));
                continue;
            };
            for (part, factor) in
                [(None, constant)].into_iter().chain(terms.iter().map(|(v, a)| (Some(*v), a)))
            {
                add(&mut value, factor, &Unknown::from([(part, sum_of([x]))]))?;
            }
        }
        self.constraints.push(value[&None].clone());
        Ok(value)
    }

    /// Requires `small ≤ large`, and returns the gap between their constants.
    fn at_most(&mut self, small: &Unknown, large: &Unknown) -> Limited<Form> {
        let mut gap = large.clone();
        add(&mut gap, &Num::int(-1), small)?;
        self.constraints.extend(gap.values().cloned());
        Ok(gap.remove(&None).unwrap_or(Form::ZERO))
    }

    fn bound(&mut self, tree: &Tree, most: &Unknown) -> Limited<()> {
        match tree {
            Tree::Any(children) => children.iter().try_for_each(|child| self.bound(child, most)),
            _ => self.mean(tree).and_then(|mean| self.at_most(&mean, most)).map(drop),
        }
    }

    fn mean(&mut self, tree: &Tree) -> Limited<Unknown> {
        let mut means =
            tree.children().iter().map(|child| self.mean(child)).collect::<Limited<Vec<_>>>()?;
        let mut total = Unknown::new();
        match tree {
            Tree::Call(callee, sizes) => return self.value(*callee as usize, sizes),
            Tree::Chance(weights, _) => {
                weights.iter().zip(&means).try_for_each(|(p, mean)| add(&mut total, p, mean))?
            }
            Tree::Both(_) => means.iter().try_for_each(|mean| add(&mut total, &Num::ONE, mean))?,
            _ => {
                means.retain(|mean| !mean.is_empty());
                means.dedup();
                if means.len() <= 1 {
                    return Ok(means.pop().unwrap_or_default());
                }
                // A maximum is any bound on all children: new unknowns.
                for part in means.iter().flat_map(Unknown::keys).collect::<BTreeSet<_>>() {
                    total.insert(*part, sum_of([self.count]));
                    self.count += 1;
                }
                means.iter().try_for_each(|mean| self.at_most(mean, &total).map(drop))?;
            }
        }
        Ok(total)
    }
}
