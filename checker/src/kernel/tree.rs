//! Θ: the recursive calls that a term may make.

use mast_syntax::{Num, Size};

/// Built so that a tree with no call is `Stop`.
#[derive(Clone, Debug, PartialEq)]
pub enum Tree {
    Stop,
    /// A state, and a size for each of its variables.
    Call(u32, Vec<Size>),
    /// A fresh coin picks a child.
    Chance(Vec<Num>, Vec<Tree>),
    /// The outcome of a term that may itself make calls picks a child. See [`settle`].
    Outcome(Vec<Num>, Vec<Tree>),
    /// An adversary picks a child.
    Any(Vec<Tree>),
    /// Every child may run.
    Both(Vec<Tree>),
}

impl Tree {
    pub fn is_stop(&self) -> bool {
        matches!(self, Tree::Stop)
    }

    /// Joins children with `node`, unless there is only one, or none has a call.
    pub(super) fn joined(mut children: Vec<Tree>, node: impl FnOnce(Vec<Tree>) -> Tree) -> Tree {
        match children.len() {
            _ if children.iter().all(Tree::is_stop) => Tree::Stop,
            1 => children.swap_remove(0),
            _ => node(children),
        }
    }

    pub(super) fn both(first: Tree, second: Tree) -> Tree {
        match (first, second) {
            (Tree::Stop, only) | (only, Tree::Stop) => only,
            // A long application makes a wide tree, not a deep one.
            (Tree::Both(mut all), second) => {
                all.push(second);
                Tree::Both(all)
            }
            (first, second) => Tree::Both(vec![first, second]),
        }
    }

    pub fn children(&self) -> &[Tree] {
        match self {
            Tree::Stop | Tree::Call(..) => &[],
            Tree::Chance(_, all) | Tree::Outcome(_, all) | Tree::Any(all) | Tree::Both(all) => all,
        }
    }

    pub fn children_mut(&mut self) -> &mut [Tree] {
        match self {
            Tree::Stop | Tree::Call(..) => &mut [],
            Tree::Chance(_, all) | Tree::Outcome(_, all) | Tree::Any(all) | Tree::Both(all) => all,
        }
    }

    /// Becomes `Stop` if its last call was cut.
    pub fn prune(&mut self) {
        if !matches!(self, Tree::Call(..)) && self.children().iter().all(Tree::is_stop) {
            *self = Tree::Stop;
        }
    }

    pub(super) fn branches(&self) -> bool {
        matches!(self, Tree::Both(_)) || self.children().iter().any(Tree::branches)
    }
}

/// The correlation condition. Where calls can be pending side by side, an outcome may be tied to
/// the calls made in reaching it, so its weights are not a fresh coin's.
pub(super) fn settle(tree: &mut Tree, group_branches: bool) {
    tree.children_mut().iter_mut().for_each(|child| settle(child, group_branches));
    if let Tree::Outcome(weights, children) = tree {
        let (weights, children) = (std::mem::take(weights), std::mem::take(children));
        *tree = if group_branches { Tree::Any(children) } else { Tree::Chance(weights, children) };
    }
}
