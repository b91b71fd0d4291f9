//! Why a recursion ends: its sized walk with the drift and the automaton, or its layers.

use super::argument::{Argument, Graph, Table};
use super::derivation::{Builder, sizes};
use crate::notation::clipped;
use crate::reason;
use mast_cert::{Automaton, Drift, Layer, Recursion, Target, Transition, Witness};
use mast_syntax::Num;
use mast_syntax::types::surely;
use mast_verify::kernel::tree::Tree;
use mast_verify::kernel::{Checked, Obligation, walk};
use mast_verify::show;

const LONGEST_CELL: usize = 400;

/// None if the recursion makes no call.
pub fn argument(
    builder: &Builder,
    recursion: &Recursion,
    obligation: &Obligation,
) -> Checked<Option<Argument>> {
    let Some(reason) = reason::of_recursion(recursion) else { return Ok(None) };
    let title = format!("{} ends: {reason}", builder.name(obligation.states[0].named));
    let (mut tables, mut names) = (vec![states(builder, obligation)], Vec::new());
    let graph = match &recursion.3 {
        Witness::Walk(drift, automaton) => {
            names.extend(["q_α", "q_zero"].map(String::from));
            tables.push(sized_walk(obligation, drift)?);
            tables.push(layers("Layers of the automaton", &automaton.2, &names));
            one_counter(automaton)
        }
        Witness::Layers(all) => {
            let name = |n: usize| format!("{n}: {}", builder.name(obligation.states[n].named));
            names.extend((0..obligation.states.len()).map(name));
            tables.push(layers("Layers", all, &names));
            let mut edges = Vec::new();
            for (from, tree) in obligation.trees.iter().enumerate() {
                add_calls(tree, from, Some(&Num::ONE), &mut edges);
            }
            Graph {
                caption: "Calls between states: probability, sizes",
                nodes: names,
                edges,
                repeats: false,
            }
        }
    };
    Ok(Some(Argument { title, lines: Vec::new(), tables, graph: Some(graph) }))
}

fn states(builder: &Builder, obligation: &Obligation) -> Table {
    let row = |(n, tree): (usize, &Tree)| {
        let state = &obligation.states[n];
        let parameters = state.parameters.iter().take(12).map(|ty| {
            let ty = builder.law(&surely(*ty));
            if ty.contains("->") && !ty.starts_with('!') { format!("({ty})") } else { ty }
        });
        let ty: Vec<_> = parameters.chain([builder.law(&state.result)]).collect();
        let mut calls = String::new();
        write_tree(tree, &mut calls);
        let ty = format!("{} : {}", builder.name(state.named), ty.join(" -> "));
        vec![n.to_string(), clipped(&ty, LONGEST_CELL), clipped(&calls, LONGEST_CELL)]
    };
    Table::new(
        "States",
        vec!["state", "type", "calls"],
        obligation.trees.iter().enumerate().map(row),
    )
}

fn write_tree(tree: &Tree, text: &mut String) {
    let (node, weights) = match tree {
        _ if text.len() > 4 * LONGEST_CELL => return,
        Tree::Stop => return *text += "stop",
        Tree::Call(state, at) if at.is_empty() => return *text += &format!("call({state})"),
        Tree::Call(state, at) => return *text += &format!("call({state}, {})", sizes(at)),
        Tree::Chance(weights, _) | Tree::Outcome(weights, _) => ("chance(", &weights[..]),
        Tree::Any(_) => ("any(", &[][..]),
        Tree::Both(_) => ("both(", &[][..]),
    };
    for (n, child) in tree.children().iter().enumerate().take(LONGEST_CELL) {
        *text += if n == 0 { node } else { ", " };
        text.extend(weights.get(n).map(|p| format!("{p}: ")));
        write_tree(child, text);
    }
    text.push(')');
}

fn signed(n: &Num) -> String {
    if *n > Num::ZERO { format!("+{n}") } else { n.to_string() }
}

fn sized_walk(obligation: &Obligation, Drift(stop, drift): &Drift) -> Checked<Table> {
    let mut rows = Vec::new();
    for (k, p) in walk::flatten(&obligation.trees[0], obligation.states[0].variables.start)? {
        rows.push(vec![signed(&k.minus(&Num::ONE)?), p.to_string()]);
    }
    let caption = format!("Sized walk: drift {drift}, stopping probability {stop}");
    Ok(Table::new(caption, vec!["step", "probability"], rows))
}

fn layers(caption: &str, layers: &[Layer], names: &[String]) -> Table {
    let row = |(n, layer): (usize, &Layer)| {
        let (kind, forms) = match layer {
            Layer::Sure(forms) => ("sure", forms),
            Layer::Mean(forms, _) => ("mean", forms),
        };
        let potentials = names.iter().zip(forms).take(LONGEST_CELL / 4);
        let potentials: Vec<_> =
            potentials.map(|(name, form)| format!("V({name}) = {}", show::form(form))).collect();
        vec![n.to_string(), kind.to_owned(), clipped(&potentials.join("; "), LONGEST_CELL)]
    };
    Table::new(caption, vec!["layer", "kind", "potentials"], layers.iter().enumerate().map(row))
}

/// Only the chain states that are entered are drawn; the stretch between two is one edge.
fn one_counter(Automaton(transitions, ..): &Automaton) -> Graph {
    let (mut nodes, mut edges) = (vec!["q_α".to_owned(), "q_zero".to_owned()], Vec::new());
    let mut below = (0, Num::ZERO);
    for Transition(p, change, target) in transitions {
        let to = match target {
            Target::Main => 0,
            Target::Drain => 1,
            Target::Chain(length) => {
                let (to, stretch) = (nodes.len(), length.minus(&below.1).unwrap_or(Num::ZERO));
                nodes.push(format!("q_{length}"));
                edges.push((to, below.0, format!("1, {}", signed(&stretch))));
                below = (to, length.clone());
                to
            }
        };
        edges.push((0, to, format!("{p}, {}", signed(&Num::int((*change).into())))));
    }
    edges.push((1, 1, "1, -1".into()));
    Graph {
        caption: "One-counter automaton: probability, change of the counter",
        nodes,
        edges,
        repeats: false,
    }
}

/// An edge for each call, with the probability of the coins on the way to it, unless that has too
/// many digits.
fn add_calls(tree: &Tree, from: usize, p: Option<&Num>, edges: &mut Vec<(usize, usize, String)>) {
    if let Tree::Call(to, at) = tree {
        let p = p.map_or("…".into(), |p| clipped(&p.to_string(), LONGEST_CELL));
        edges.push((
            from,
            *to as usize,
            if at.is_empty() { p } else { format!("{p}, ({})", sizes(at)) },
        ));
    }
    tree.children().iter().enumerate().for_each(|(n, child)| match tree {
        Tree::Chance(weights, _) => {
            add_calls(child, from, p.and_then(|p| p.times(&weights[n]).ok()).as_ref(), edges)
        }
        _ => add_calls(child, from, p, edges),
    });
}
