//! Builds layers round by round, one strongly connected component at a time.

use super::component::{Component, Cut, calls};
use super::potentials;
use mast_cert::Layer;
use mast_syntax::{Form, Num, SizeVar, limits};
use mast_verify::kernel::tree::Tree;
use mast_verify::kernel::{Checked, layers};
use petgraph::graph::DiGraph;
use std::ops::Range;

/// The layers, or else what is left uncut.
pub fn find(
    mut trees: Vec<Tree>,
    variables: &[Range<SizeVar>],
) -> Checked<Result<Vec<Layer>, Vec<Tree>>> {
    let mut found = Vec::new();
    while !trees.iter().all(Tree::is_stop) {
        let round = round(&trees, variables)?;
        if round.is_empty() {
            return Ok(Err(trees));
        }
        for layer in round {
            layers::apply(&mut trees, variables, &layer)?;
            found.push(layer);
        }
    }
    Ok(Ok(found))
}

fn round(trees: &[Tree], variables: &[Range<SizeVar>]) -> Checked<Vec<Layer>> {
    limits::spend(8 * trees.len())?;
    let edges: Vec<(u32, u32)> = (0..)
        .zip(trees)
        .flat_map(|(from, tree)| calls(tree).into_iter().map(move |(to, _)| (from, to as u32)))
        .collect();
    let graph = DiGraph::<(), ()>::from_edges(&edges);
    // Callees come first.
    let mut components: Vec<Vec<usize>> = petgraph::algo::kosaraju_scc(&graph)
        .into_iter()
        .map(|nodes| nodes.into_iter().map(|node| node.index()).collect())
        .collect();
    let (mut rank, mut place) = (vec![0; trees.len()], vec![0; trees.len()]);
    for (n, states) in (0..).zip(&mut components) {
        states.sort();
        (0..).zip(&*states).for_each(|(at, state)| (rank[*state], place[*state]) = (n, at));
    }
    if edges.iter().any(|(from, to)| rank[*from as usize] != rank[*to as usize]) {
        return Ok(vec![Layer::Sure(
            rank.into_iter().map(|rank| Form::constant(Num::int(rank))).collect(),
        )]);
    }
    let (mut sure, mut mean, mut order) =
        (vec![Form::ZERO; trees.len()], vec![Form::ZERO; trees.len()], Vec::new());
    for states in components.iter().filter(|states| !trees[states[0]].is_stop()) {
        let mut component = Component {
            trees: states.iter().map(|state| trees[*state].clone()).collect(),
            variables: states.iter().map(|state| variables[*state].clone()).collect(),
        };
        component.trees.iter_mut().for_each(|tree| renumber(tree, &place));
        let (all, forms) = match potentials::find(&component)? {
            None => continue,
            Some(Cut::Sure(forms)) => (&mut sure, forms),
            Some(Cut::Mean(forms, cuts)) => {
                order.extend(cuts.into_iter().map(|(at, picks)| (states[at] as u32, picks)));
                (&mut mean, forms)
            }
        };
        states.iter().zip(forms).for_each(|(state, form)| all[*state] = form);
    }
    let sure = sure.iter().any(|form| *form != Form::ZERO).then_some(Layer::Sure(sure));
    Ok(sure.into_iter().chain((!order.is_empty()).then_some(Layer::Mean(mean, order))).collect())
}

fn renumber(tree: &mut Tree, place: &[u32]) {
    if let Tree::Call(callee, _) = tree {
        *callee = place[*callee as usize];
    }
    tree.children_mut().iter_mut().for_each(|child| renumber(child, place));
}
