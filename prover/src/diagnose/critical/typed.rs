//! Which lemmas of the typing rules have a witness with no drift.

use super::Suspect;
use crate::diagnose::places;
use crate::rederive::Rederiver;
use crate::witness::calls;
use mast_cert::{Certificate, Layer, Recursion, Rule, Witness};
use mast_syntax::term::{GroupId, Named, Program, Term};
use mast_syntax::{Form, Source, limits};
use mast_verify::kernel::layers::{self, Potentials};
use mast_verify::kernel::tree::Tree;
use mast_verify::kernel::{Checked, Obligation};

/// For each lemma, a critical recursion in itself or in one that it cites.
pub fn of_lemmas(source: &Source, certificate: &Certificate) -> Vec<Option<Suspect>> {
    let (mut own, mut start, mut last_doubtful) = (Vec::new(), 0, None);
    let mut cited = Vec::new();
    for (n, lemma) in certificate.lemmas.iter().enumerate() {
        // A lemma's steps follow those of the one before it.
        let end = lemma.2.iter().map(|state| state.4 as usize + 1).fold(start, usize::max);
        let (mut recursions, mut citations) = (vec![lemma], Vec::new());
        for step in certificate.steps.get(start..end).unwrap_or_default() {
            match &step.1 {
                Rule::Letrec(recursion, _) => recursions.push(recursion),
                Rule::Cite(lemma, _) => citations.push(*lemma as usize),
                _ => {}
            }
        }
        if recursions.iter().any(|it| needs_trees(&source.program, it)) {
            last_doubtful = Some(n);
        }
        own.push(recursions.into_iter().find(|it| is_fair_walk(it)).map(|it| Suspect::exact(it.0)));
        cited.push(citations);
        start = end;
    }
    if let Some(last) = last_doubtful {
        // What is not found within the limit goes without a warning.
        let _ = limits::with_work(limits::CHECKING_WORK, || {
            by_layers(source, certificate, &mut own[..=last])
        });
    }
    for (n, citations) in cited.into_iter().enumerate() {
        own[n] = own[n].or_else(|| citations.iter().find_map(|it| *own.get(*it)?));
    }
    own
}

fn is_fair_walk(recursion: &Recursion) -> bool {
    matches!(&recursion.3, Witness::Walk(drift, _) if drift.0.is_zero() && drift.1.is_zero())
}

/// A loop that can stop, with a constant potential and no branching, is geometric.
fn needs_trees(program: &Program, Recursion(group, _, _, witness): &Recursion) -> bool {
    let Witness::Layers(layers) = witness else { return false };
    layers.iter().any(|layer| {
        matches!(layer, Layer::Mean(forms, _)
            if forms.iter().any(varies) || may_branch(program, *group))
    })
}

fn varies(potential: &Form) -> bool {
    !potential.1.is_empty()
}

/// Whether the group mentions itself more than once.
fn may_branch(program: &Program, group: GroupId) -> bool {
    let terms = places::def_of(program, Named(group, 0)).terms.clone();
    terms
        .filter(|it| matches!(program.term(*it), Term::Recur(named) if named.0 == group))
        .nth(1)
        .is_some()
}

/// Has the kernel derive the trees of the first lemmas again, and fills in what their layers show.
fn by_layers(
    source: &Source,
    certificate: &Certificate,
    found: &mut [Option<Suspect>],
) -> Checked<()> {
    let (program, mut types) = (&source.program, source.types.clone());
    let mut rederiver = Rederiver::new(program, certificate, &mut types)?;
    for found in found {
        for (obligation, recursion) in rederiver.next(&mut types, false)?.obligations {
            if let Witness::Layers(layers) = &recursion.3
                && needs_trees(program, recursion)
                && let Some(is_worst_case) = driftless_layer(obligation, layers)?
            {
                *found = Some(Suspect { group: recursion.0, is_worst_case });
            }
        }
    }
    Ok(())
}

/// If there is one, whether it takes the worst of branches that differ.
fn driftless_layer(
    Obligation { states, mut trees, .. }: Obligation,
    all: &[Layer],
) -> Checked<Option<bool>> {
    let variables: Vec<_> = states.iter().map(|state| state.variables.clone()).collect();
    for layer in all {
        if let Layer::Mean(forms, _) = layer {
            let potentials = Potentials { forms: forms.clone(), variables: &variables };
            let (mut is_tight, mut callers) = (Vec::new(), vec![Vec::new(); trees.len()]);
            for (state, (tree, own)) in trees.iter().zip(forms).enumerate() {
                is_tight.push(*own != Form::ZERO && potentials.mean(tree)? == *own);
                for (callee, _) in calls(tree) {
                    // Slack at the edge of a walk, where sizes are constant, gives it no drift.
                    if forms[callee] != Form::ZERO && (varies(&forms[callee]) || !varies(own)) {
                        callers[callee].push(state);
                    }
                }
            }
            let mut slack: Vec<_> = (0..trees.len()).filter(|it| !is_tight[*it]).collect();
            while let Some(state) = slack.pop() {
                let newly = callers[state].iter().filter(|it| std::mem::take(&mut is_tight[**it]));
                slack.extend(newly);
            }
            if is_tight.contains(&true) {
                let mut tight = trees.iter().zip(is_tight).filter(|it| it.1);
                return Ok(Some(tight.any(|(tree, _)| has_unlike_branches(tree))));
            }
        }
        layers::apply(&mut trees, &variables, layer)?;
    }
    Ok(None)
}

fn has_unlike_branches(tree: &Tree) -> bool {
    let mut going_on = tree.children().iter().filter(|it| !it.is_stop());
    let first = going_on.next();
    matches!(tree, Tree::Any(_)) && going_on.any(|it| Some(it) != first)
        || tree.children().iter().any(has_unlike_branches)
}
