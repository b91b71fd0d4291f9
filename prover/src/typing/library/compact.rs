//! Keeps, of all that inference made, only what the proofs use.

use mast_cert::{Certificate, Proof, Recursion, Rule, State, Step};
use mast_syntax::types::{Law, Ty, Types};
use mast_verify::kernel::uses_residues;
use std::convert::Infallible;

#[derive(Clone, Copy)]
enum Table {
    Types,
    Steps,
    Lemmas,
}

fn visit_law(law: &mut Law, visit: &mut impl FnMut(Table, &mut u32)) {
    law.iter_mut().for_each(|(_, ty)| visit(Table::Types, &mut ty.0));
}

fn visit_recursion(recursion: &mut Recursion, visit: &mut impl FnMut(Table, &mut u32)) {
    for State(_, _, parameters, result, body) in &mut recursion.2 {
        parameters.iter_mut().for_each(|ty| visit(Table::Types, &mut ty.0));
        visit_law(result, visit);
        visit(Table::Steps, body);
    }
}

/// Visits each reference that a rule makes.
fn visit_rule(rule: &mut Rule, visit: &mut impl FnMut(Table, &mut u32)) {
    match rule {
        Rule::Lambda(ty, _) => visit(Table::Types, &mut ty.0),
        Rule::Unfold(types, _) => types.iter_mut().for_each(|ty| visit(Table::Types, &mut ty.0)),
        Rule::Sub(_, law, _) => visit_law(law, visit),
        Rule::Letrec(recursion, _) => visit_recursion(recursion, visit),
        Rule::Cite(lemma, _) => visit(Table::Lemmas, lemma),
        _ => {}
    }
    let (first, rest): (_, &mut [u32]) = match rule {
        Rule::Var
        | Rule::Recur(_)
        | Rule::Zero(_)
        | Rule::Letrec(..)
        | Rule::Cite(..)
        | Rule::Literal => (None, &mut []),
        Rule::Succ(only)
        | Rule::Lambda(_, only)
        | Rule::Sub(only, ..)
        | Rule::Unfold(_, only)
        | Rule::Shift(only)
        | Rule::Uniform(only, _)
        | Rule::Residues(only, ..) => (Some(only), &mut []),
        Rule::App(first, rest) | Rule::Let(first, rest) | Rule::Case(first, rest) => {
            (Some(first), rest)
        }
        Rule::Operate(first, second) => (Some(first), std::slice::from_mut(second)),
        Rule::Choice(all)
        | Rule::Construct(all)
        | Rule::Split(.., all)
        | Rule::Meet(all)
        | Rule::Reuse(all) => (None, all),
    };
    first.into_iter().chain(rest).for_each(|premise| visit(Table::Steps, premise));
}

pub fn premises(rule: &Rule) -> Vec<u32> {
    let mut found = Vec::new();
    visit_rule(&mut rule.clone(), &mut |table, at| {
        found.extend(matches!(table, Table::Steps).then_some(*at));
    });
    found
}

/// Visits each type that a lemma and its steps name.
pub fn types_of(lemma: &mut Recursion, steps: &mut [Step], visit: &mut impl FnMut(Ty)) {
    let mut visit = |table, at: &mut u32| {
        if let Table::Types = table {
            visit(Ty(*at));
        }
    };
    visit_recursion(lemma, &mut visit);
    steps.iter_mut().for_each(|step| visit_rule(&mut step.1, &mut visit));
}

fn kept<T>(entries: Vec<T>, used: &[bool]) -> Vec<T> {
    entries.into_iter().zip(used).filter_map(|(entry, used)| used.then_some(entry)).collect()
}

pub fn certificate(
    digest: String,
    types: &Types,
    mut steps: Vec<Step>,
    mut lemmas: Vec<Recursion>,
    mut proofs: Vec<Proof>,
) -> Certificate {
    let mut used = [types.all().len(), steps.len(), lemmas.len()].map(|length| vec![false; length]);
    let mut pending: Vec<_> = proofs.iter().map(|proof| (Table::Lemmas, proof.0)).collect();
    while let Some((table, at)) = pending.pop() {
        if std::mem::replace(&mut used[table as usize][at as usize], true) {
            continue;
        }
        let mut visit = |table, at: &mut u32| pending.push((table, *at));
        match table {
            Table::Types => types
                .get(Ty(at))
                .parts()
                .iter_mut()
                .for_each(|part| visit(Table::Types, &mut part.0)),
            Table::Steps => visit_rule(&mut steps[at as usize].1, &mut visit),
            Table::Lemmas => visit_recursion(&mut lemmas[at as usize], &mut visit),
        }
    }
    let places = used.each_ref().map(|used| {
        used.iter()
            .scan(0, |next, used| Some(std::mem::replace(next, *next + u32::from(*used))))
            .collect::<Vec<_>>()
    });
    let mut renumber = |table, at: &mut u32| *at = places[table as usize][*at as usize];
    let (mut steps, mut lemmas) =
        (kept(steps, &used[Table::Steps as usize]), kept(lemmas, &used[Table::Lemmas as usize]));
    steps.iter_mut().for_each(|step| visit_rule(&mut step.1, &mut renumber));
    lemmas.iter_mut().for_each(|lemma| visit_recursion(lemma, &mut renumber));
    proofs.iter_mut().for_each(|proof| renumber(Table::Lemmas, &mut proof.0));
    let moved = |part: Ty| Ok::<_, Infallible>(Ty(places[Table::Types as usize][part.0 as usize]));
    let types = kept(types.all().collect(), &used[Table::Types as usize])
        .into_iter()
        .flat_map(|ty| ty.map(moved))
        .collect();
    let typed = Certificate { symbolic: None, digest, types, steps, lemmas, proofs };
    Certificate { symbolic: uses_residues(&typed).then(Vec::new), ..typed }
}
