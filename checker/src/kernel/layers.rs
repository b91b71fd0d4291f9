//! The general witness: layers of potentials, each of which cuts calls until none is left.

use super::subtype::Choices;
use super::tree::Tree;
use super::{Checked, require};
use mast_cert::Layer;
use mast_syntax::{Form, Num, Size, SizeVar, limits};
use std::ops::Range;

/// `variables[q]` are the size variables of state `q`, and `trees[q]` is its tree.
pub fn check(mut trees: Vec<Tree>, variables: &[Range<SizeVar>], layers: &[Layer]) -> Checked<()> {
    layers.iter().try_for_each(|layer| apply(&mut trees, variables, layer))?;
    require(trees.iter().all(Tree::is_stop), "the layers cut every call")
}

pub fn apply(trees: &mut [Tree], variables: &[Range<SizeVar>], layer: &Layer) -> Checked<()> {
    let (Layer::Sure(forms) | Layer::Mean(forms, _)) = layer;
    require(forms.len() == trees.len(), "a layer has one potential for each state")?;
    for (Form(constant, terms), own) in forms.iter().zip(variables) {
        limits::spend(4 + terms.len())?;
        let sorted =
            terms.is_sorted_by(|a, b| a.0 < b.0) && terms.iter().all(|(v, _)| own.contains(v));
        require(sorted, "a potential is over its own state's variables, in order")?;
        require(
            *constant >= Num::ZERO && terms.iter().all(|(_, a)| *a > Num::ZERO),
            "a potential has no negative part",
        )?;
    }
    let mut potentials = Potentials { forms: forms.clone(), variables };
    let Layer::Mean(_, order) = layer else {
        return trees
            .iter_mut()
            .zip(forms)
            .try_for_each(|(tree, own)| potentials.cut_surely(tree, own));
    };
    for (tree, own) in trees.iter().zip(forms) {
        require(
            potentials.mean(tree)?.at_most(own),
            "a tree's mean is at most its state's potential",
        )?;
    }
    for (state, picks) in order {
        let state = *state as usize;
        let tree = trees.get_mut(state).ok_or("a state to cut exists")?;
        Choices::using(picks, |picks| {
            potentials.cut_by_low(tree, Some(&potentials.forms[state]), picks)
        })?;
        // A state with no call left can do with potential 0, which only lowers the other means.
        // So the next layer needs no new check, and a long chain takes one layer, not many.
        if tree.is_stop() {
            potentials.forms[state] = Form::ZERO;
        }
    }
    Ok(())
}

pub struct Potentials<'a> {
    pub forms: Vec<Form>,
    pub variables: &'a [Range<SizeVar>],
}

impl Potentials<'_> {
    /// The callee's potential at the call's sizes.
    pub fn value(&self, callee: u32, sizes: &[Size]) -> Checked<Form> {
        let potential = Size(Some(self.forms[callee as usize].clone()));
        let value = potential
            .substitute(self.variables[callee as usize].start, sizes)?
            .0
            .ok_or("a call's value is finite")?;
        // Otherwise an impossible call, in a closure that is never run, could pay for a real one.
        require(value.0 >= Num::ZERO, "a call's value has a non-negative constant").map(|()| value)
    }

    /// Every call has value `≤ V_q`; those with value `≺ V_q` are cut.
    fn cut_surely(&self, tree: &mut Tree, own: &Form) -> Checked<()> {
        limits::spend(2)?;
        if let Tree::Call(callee, sizes) = tree {
            let value = self.value(*callee, sizes)?;
            require(
                value.at_most(own),
                "in a sure layer, a call's value is at most its caller's potential",
            )?;
            if value.below(own) {
                *tree = Tree::Stop;
            }
        }
        tree.children_mut().iter_mut().try_for_each(|child| self.cut_surely(child, own))?;
        tree.prune();
        Ok(())
    }

    /// The weighted sum at `chance`, the maximum at `any`, the sum at `both`.
    pub fn mean(&self, tree: &Tree) -> Checked<Form> {
        limits::spend(2)?;
        let means =
            tree.children().iter().map(|child| self.mean(child)).collect::<Checked<Vec<_>>>()?;
        match tree {
            Tree::Chance(weights, _) => Ok(weights
                .iter()
                .zip(&means)
                .try_fold(Form::ZERO, |sum, (p, mean)| sum.plus_times(p, mean))?),
            _ => self.without_chance(tree, &means),
        }
    }

    /// The mean or the low of any node but `chance`, from those of its children.
    pub fn without_chance(&self, tree: &Tree, children: &[Form]) -> Checked<Form> {
        match tree {
            Tree::Call(callee, sizes) => self.value(*callee, sizes),
            Tree::Both(_) => Ok(children
                .iter()
                .try_fold(Form::ZERO, |sum, child| sum.plus_times(&Num::ONE, child))?),
            _ => Ok(children.iter().try_fold(Form::ZERO, |most, child| most.max(child))?),
        }
    }

    /// Returns the tree's low: its mean, but with one child picked at each `chance`. A node whose
    /// low is `≺ V_q` is cut, unless it lies under a `both`, where `own` is `None`.
    fn cut_by_low(
        &self,
        tree: &mut Tree,
        own: Option<&Form>,
        picks: &mut Choices,
    ) -> Checked<Form> {
        limits::spend(2)?;
        let inner = own.filter(|_| !matches!(tree, Tree::Both(_)));
        let mut lows = tree
            .children_mut()
            .iter_mut()
            .map(|child| self.cut_by_low(child, inner, picks))
            .collect::<Checked<Vec<_>>>()?;
        let low = match tree {
            Tree::Chance(..) => lows.swap_remove(picks.pick(lows.len())?),
            _ => self.without_chance(tree, &lows)?,
        };
        if own.is_some_and(|own| low.below(own)) {
            *tree = Tree::Stop;
        }
        tree.prune();
        Ok(low)
    }
}
