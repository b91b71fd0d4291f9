//! From a system and its arguments to a part of a certificate, which the kernel then checks.

use super::arithmetic::Oracle;
use super::failure::Failure;
use super::solve::{Arguments, Pools};
use super::system::{State, System};
use mast_cert::symbolic::{
    self as cert, Account, Branch, Citation, Component, Detail, Form, Layer, Luck, Root, Sort,
    SortId, Symbolic,
};
use mast_syntax::Source;
use mast_verify::symbolic::{self as kernel, free::FreeVariables};

/// `bound` is the one that the only root needs, if it needs one. Also returns what each root's bound starts with.
pub fn emit(
    source: &Source,
    free: &mut FreeVariables,
    system: &System,
    arguments: Arguments,
    bound: Option<u32>,
) -> Result<(Symbolic, Vec<Option<Form>>), Failure> {
    let mut part = assemble(system, arguments, bound);
    order_sorts(&mut part);
    let mut oracle = Oracle::default();
    let starts = kernel::check(source, free, &part, &mut oracle);
    let starts =
        starts.map_err(|refusal| oracle.limit.map_or(refusal.fault.into(), Failure::Limit))?;
    part.4 = oracle.found;
    Ok((part, starts))
}

fn state(state: &State) -> cert::State {
    let case = |it: &super::system::Case| {
        cert::Case(it.unknowns.sorts.clone(), it.result.clone(), it.unknowns.hypotheses.clone())
    };
    let (own, nodes) =
        (&state.unknowns, state.nodes.iter().map(|node| node.given.clone()).collect());
    cert::State(
        state.term,
        own.sorts.clone(),
        state.variables.clone(),
        own.hypotheses.clone(),
        state.cases.iter().map(case).collect(),
        nodes,
    )
}

/// For each of some items, its place once they are in the order of their components.
fn places(system: &System, states: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut order: Vec<_> =
        states.map(|state| system.component_of(state as usize)).zip(0..).collect();
    order.sort();
    let mut places = vec![0; order.len()];
    (0..).zip(order).for_each(|(place, (_, n)): (u32, (_, usize))| places[n] = place);
    places
}

pub fn assemble(
    system: &System,
    Arguments { layers, pools: Pools { bounds, lemmas, .. } }: Arguments,
    bound: Option<u32>,
) -> Symbolic {
    let (bound_places, lemma_places) = (
        places(system, bounds.iter().map(|it| it.0)),
        places(system, lemmas.iter().map(|it| it.0)),
    );
    let states =
        system.components.iter().map(|it| system.states[it.clone()].iter().map(state).collect());
    let mut components: Vec<_> =
        states.map(|states| Component(states, Vec::new(), Vec::new(), Vec::new())).collect();
    components.iter_mut().zip(layers).for_each(|(component, layers)| component.3 = layers);
    bounds.into_iter().for_each(|it| components[system.component_of(it.0 as usize)].1.push(it));
    lemmas.into_iter().for_each(|it| components[system.component_of(it.0 as usize)].2.push(it));
    for Component(_, bounds, lemmas, layers) in &mut components {
        let (mut accounts, mut chances): (Vec<&mut Account>, Vec<_>) =
            (bounds.iter_mut().collect(), lemmas.iter_mut().collect());
        for layer in layers {
            match layer {
                Layer::Sure(_) => {}
                Layer::Mean(own) => accounts.extend(own),
                Layer::Retry(_, own) => chances.extend(own),
            }
        }
        for entry in accounts.into_iter().flat_map(|account| &mut account.4) {
            if let Detail::Call(_, uses) = &mut entry.2 {
                uses.iter_mut().for_each(|(used, _)| *used = bound_places[*used as usize]);
            }
        }
        for step in chances.into_iter().flat_map(|chance| &mut chance.4) {
            if let Luck::Lemma(used) = step {
                *used = lemma_places[*used as usize];
            }
        }
    }
    let roots = system.roots.iter().map(|(claim, id)| {
        Root(
            *claim,
            Citation(*id as u32, system.states[*id].identity.clone()),
            bound.map(|it| bound_places[it as usize]),
        )
    });
    Symbolic(system.sorts.clone(), system.measures.clone(), components, roots.collect(), Vec::new())
}

fn parts_of(sort: &mut Sort) -> Vec<&mut SortId> {
    match sort {
        Sort::Data(_, arguments) => arguments.iter_mut().collect(),
        Sort::Arrow(from, to) => vec![from, to],
        Sort::Closures(rows) => {
            rows.iter_mut().flat_map(|row| row.1.iter_mut().flatten()).collect()
        }
        Sort::Nat | Sort::Int | Sort::Variable(_) => Vec::new(),
    }
}

/// Keeps the sorts that are named, each after its parts. A sort of closures is found before what they keep.
fn order_sorts(Symbolic(sorts, measures, components, ..): &mut Symbolic) {
    let mut named: Vec<&mut SortId> = measures.iter_mut().map(|measure| &mut measure.0).collect();
    for cert::State(_, own, _, _, cases, nodes) in components.iter_mut().flat_map(|it| &mut it.0) {
        named.extend(own.iter_mut().chain(cases.iter_mut().flat_map(|case| &mut case.0)));
        named.extend(nodes.iter_mut().filter_map(|node| match &mut node.2 {
            Branch::Forget(_, sort, _) => Some(sort),
            _ => None,
        }));
    }
    let (mut old, mut places) = (std::mem::take(sorts), Vec::new());
    places.resize(old.len(), None);
    named.into_iter().for_each(|sort| *sort = place(*sort, &mut old, &mut places, sorts));
}

fn place(
    sort: SortId,
    old: &mut [Sort],
    places: &mut [Option<SortId>],
    new: &mut Vec<Sort>,
) -> SortId {
    // In a circle this stands, and the kernel refuses it.
    if let Some(found) = places[sort as usize].replace(SortId::MAX) {
        places[sort as usize] = Some(found);
        return found;
    }
    let mut own = std::mem::replace(&mut old[sort as usize], Sort::Nat);
    parts_of(&mut own).into_iter().for_each(|part| *part = place(*part, old, places, new));
    new.push(own);
    *places[sort as usize].insert(new.len() as SortId - 1)
}
