//! The paper's witness: a sized walk, its drift, and its one-counter automaton.

use super::tree::Tree;
use super::{Checked, layers, require};
use mast_cert::{Automaton, Drift, Target, Transition};
use mast_syntax::{Num, Size, SizeVar, limits};
use std::collections::BTreeMap;

/// For each `k`, the probability `p_k` of going from `s + 1` to `s + k`. What is missing stops.
pub type Walk = BTreeMap<Num, Num>;

/// The paper's distribution context. Its branches share one Θ, to which each may be weakened.
pub fn flatten(tree: &Tree, spine: SizeVar) -> Checked<Walk> {
    let mut walk = Walk::new();
    if let Tree::Call(_, sizes) = tree {
        let offset = sizes[0].as_offset().filter(|(v, _)| *v == spine);
        let k = offset
            .ok_or("each call's size has the letrec's variable as its spine")?
            .1
            .plus(&Num::ONE)?;
        require(k >= Num::ZERO, "a sized walk steps down by at most 1")?;
        walk.insert(k, Num::ONE);
    }
    require(!matches!(tree, Tree::Both(_)), "the recursive name is not used on both sides")?;
    for (n, child) in tree.children().iter().enumerate() {
        for (k, p) in flatten(child, spine)? {
            limits::spend(8)?;
            let total = walk.entry(k).or_insert(Num::ZERO);
            *total = match tree {
                Tree::Chance(weights, _) => total.plus(&weights[n].times(&p)?)?,
                _ => p.max(total.clone()),
            };
        }
    }
    require(Num::sum(walk.values())? <= Num::ONE, "the weights of a walk sum to at most 1")
        .map(|()| walk)
}

pub fn drift(walk: &Walk) -> Checked<Drift> {
    let drift =
        walk.iter().try_fold(Num::ZERO, |sum, (k, p)| sum.plus(&k.minus(&Num::ONE)?.times(p)?))?;
    Ok(Drift(Num::ONE.minus(&Num::sum(walk.values())?)?, drift))
}

/// A walk ends almost surely exactly when it can stop, or it moves and does not drift up.
pub fn check_drift(walk: &Walk, given: &Drift) -> Checked<()> {
    require(drift(walk)? == *given, "the stopping probability and the drift are the walk's")?;
    let Drift(stop, drift) = given;
    require(*stop > Num::ZERO || *drift <= Num::ZERO, "a walk that cannot stop does not drift up")?;
    require(walk.get(&Num::ONE) != Some(&Num::ONE), "a walk does not always stay put")
}

/// The transitions out of `q_α` in the paper's encoding, and the number of chain states.
pub fn encode(walk: &Walk) -> Checked<(Vec<Transition>, Num)> {
    let (mut transitions, mut chain) = (Vec::new(), Num::ZERO);
    for (k, p) in walk {
        chain = k.monus(&Num::int(2))?;
        transitions.push(match k.to_i64() {
            Some(k @ 0..=2) => Transition(p.clone(), k as i8 - 1, Target::Main),
            _ => Transition(p.clone(), 1, Target::Chain(chain.clone())),
        });
    }
    let Drift(stop, _) = drift(walk)?;
    transitions.extend((!stop.is_zero()).then_some(Transition(stop, -1, Target::Drain)));
    Ok((transitions, chain))
}

/// The trees of `q_α` and `q_zero`, where variable 0 is the counter less 1. A chain state `q_j`
/// surely adds `j` and comes back to `q_α`, so it is taken in one step.
pub fn automaton_trees(transitions: &[Transition]) -> Checked<Vec<Tree>> {
    let mut children = Vec::new();
    for Transition(_, change, target) in transitions {
        let counter = Size::variable(0, (*change).into());
        children.push(match target {
            Target::Main => Tree::Call(0, vec![counter]),
            Target::Drain => Tree::Call(1, vec![counter]),
            Target::Chain(length) => Tree::Call(0, vec![counter.plus(length)?]),
        });
    }
    let weights = transitions.iter().map(|Transition(p, ..)| p.clone()).collect();
    Ok(vec![Tree::Chance(weights, children), Tree::Call(1, vec![Size::variable(0, -1)])])
}

pub fn check_automaton(
    walk: &Walk,
    Automaton(transitions, chain, witness): &Automaton,
) -> Checked<()> {
    let (encoded, length) = encode(walk)?;
    require(
        encoded == *transitions && length == *chain,
        "the automaton is the encoding of the walk",
    )?;
    layers::check(automaton_trees(transitions)?, &[0..1, 0..1], witness)
}
