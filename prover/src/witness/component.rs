//! States that all reach each other by calls, and what given potentials cut in them.

use mast_syntax::{Form, Size, SizeVar, limits};
use mast_verify::kernel::layers::Potentials;
use mast_verify::kernel::tree::Tree;
use mast_verify::kernel::{Checked, Failure, Fault};
use std::collections::BTreeSet;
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

/// Each call in a tree: its callee and sizes.
pub fn calls(tree: &Tree) -> Vec<(usize, &[Size])> {
    let (mut found, mut pending) = (Vec::new(), vec![tree]);
    while let Some(tree) = pending.pop() {
        limits::charge(1);
        if let Tree::Call(callee, sizes) = tree {
            found.push((*callee as usize, &sizes[..]));
        }
        pending.extend(tree.children().iter().rev());
    }
    found
}

/// A guess that breaks a premise is just no good.
fn allowed<T>(outcome: Checked<T>) -> Checked<Option<T>> {
    match outcome {
        Err(Failure { fault: Fault::Premise(_), .. }) => Ok(None),
        outcome => outcome.map(Some),
    }
}

impl Component {
    pub fn cuts_surely(&self, forms: &[Form]) -> Checked<bool> {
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

    pub fn cut_on_average(&self, forms: Vec<Form>) -> Checked<Option<Cut>> {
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
