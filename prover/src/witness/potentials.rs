//! Potentials for one component: the usual guesses, then linear programming.

use super::component::{Component, Cut, calls};
use super::template::{self, Cone};
use mast_syntax::limits::Limited;
use mast_syntax::{Form, Num, SizeVar};
use mast_verify::kernel::Checked;
use std::collections::BTreeSet;
use std::ops::Range;

/// A layer that cuts something, if one is found.
pub fn find(component: &Component) -> Checked<Option<Cut>> {
    let guesses = guesses(component)?;
    for forms in &guesses {
        if component.cuts_surely(forms)? {
            return Ok(Some(Cut::Sure(forms.clone())));
        }
    }
    let ones = vec![Form::constant(Num::ONE); component.trees.len()];
    for forms in [ones].into_iter().chain(guesses) {
        if let Some(cut) = component.cut_on_average(forms)? {
            return Ok(Some(cut));
        }
    }
    match template::descent(component)? {
        Some(forms) => Ok(Some(Cut::Sure(forms))),
        None => solve_on_average(component),
    }
}

/// The same one size in every state, or all of them, with the constant that calls need.
fn guesses(component: &Component) -> Limited<Vec<Vec<Form>>> {
    let count = component.variables.iter().map(Range::len).max().unwrap_or(0);
    let mut guesses = Vec::new();
    for chosen in (0..count).map(|n| n..n + 1).chain((count > 1).then_some(0..count)) {
        let mut constant = Num::ONE;
        for (_, sizes) in component.trees.iter().flat_map(calls) {
            let constants = sizes
                .iter()
                .take(chosen.end)
                .skip(chosen.start)
                .filter_map(|size| size.0.as_ref())
                .map(|form| &form.0);
            constant = constant.max(Num::ZERO.minus(&Num::sum(constants)?)?);
        }
        let form = |own: &Range<SizeVar>| {
            let sizes = own.clone().take(chosen.end).skip(chosen.start);
            Form(constant.clone(), sizes.map(|v| (v, Num::ONE)).collect())
        };
        guesses.push(component.variables.iter().map(form).collect());
    }
    Ok(guesses)
}

/// Any point of the cone is a mean layer, but only some cut; so several are tried.
fn solve_on_average(component: &Component) -> Checked<Option<Cut>> {
    let mut cone = Cone::new(component)?;
    let (constants, coefficients) = cone.unknowns();
    if let Some(forms) = cone.with_each_positive(&constants)?
        && let Some(cut) = component.cut_on_average(forms)?
    {
        return Ok(Some(cut));
    }
    let mut untried: BTreeSet<_> = constants.iter().chain(&coefficients).copied().collect();
    // An unknown that must be 0 often takes the rest with it, which spares the long sums.
    let first: Vec<_> = untried.iter().take(1 + component.variables[0].len()).copied().collect();
    let mut sums = vec![coefficients, untried.iter().copied().collect()];
    sums.extend(first.iter().rev().map(|x| vec![*x]));
    untried.retain(|x| !first.contains(x));
    while let Some(sum) = sums.pop().or_else(|| untried.pop_last().map(|x| vec![x])) {
        let Some(forms) = cone.with_any_positive(&sum)? else {
            sum.iter().for_each(|x| _ = untried.remove(x));
            continue;
        };
        if let Some(cut) = component.cut_on_average(forms)? {
            return Ok(Some(cut));
        }
    }
    Ok(None)
}
