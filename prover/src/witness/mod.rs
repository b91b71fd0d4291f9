//! Finds the witness that a recursion's call trees make finitely many calls.

mod component;
mod layers;
mod potentials;
mod template;
#[cfg(test)]
mod tests;

pub use component::calls;

use mast_cert::{Automaton, Witness};
use mast_syntax::Families;
use mast_verify::kernel::tree::Tree;
use mast_verify::kernel::{Checked, Failure, Fault, Obligation, walk};

pub struct Found {
    pub witness: Witness,
    pub families: Families,
}

/// A witness, or else the trees with all cut that could be.
pub fn find(obligation: &Obligation, paper: bool) -> Checked<Result<Found, Vec<Tree>>> {
    if obligation.trees.iter().all(Tree::is_stop) {
        return Ok(Ok(Found { witness: Witness::Layers(Vec::new()), families: Families::NONE }));
    }
    if paper {
        return match sized_walk(obligation) {
            Err(Failure { fault: Fault::Premise(_), .. }) => Ok(Err(obligation.trees.clone())),
            found => found.map(Ok),
        };
    }
    let variables: Vec<_> = obligation.states.iter().map(|state| state.variables.clone()).collect();
    Ok(layers::find(obligation.trees.clone(), &variables)?
        .map(|layers| Found { witness: Witness::Layers(layers), families: Families::LAYERS }))
}

fn sized_walk(obligation: &Obligation) -> Checked<Found> {
    if !obligation.paper_form {
        return Err("a sized walk has one state".into());
    }
    let walk = walk::flatten(&obligation.trees[0], obligation.states[0].variables.start)?;
    let drift = walk::drift(&walk)?;
    walk::check_drift(&walk, &drift)?;
    let (transitions, chain) = walk::encode(&walk)?;
    let layers = layers::find(walk::automaton_trees(&transitions)?, &[0..1, 0..1])?
        .map_err(|_| "the automaton ends")?;
    Ok(Found {
        witness: Witness::Walk(drift, Automaton(transitions, chain, layers)),
        families: Families::NONE,
    })
}
