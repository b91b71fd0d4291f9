//! Which functions keep a process from ending.

use super::layers::Fate;
use super::process::{Process, State};
use super::{survival, walk};
use crate::matrix::Scalar;
use mast_syntax::term::{Named, Program};
use std::convert::Infallible;
use std::ops::Range;

const ROUNDS: usize = 300;

/// Functions that call one another, and may not end even if all else does.
#[derive(Debug)]
pub struct Culprits {
    /// The functions that weigh most come first.
    pub functions: Vec<Named>,
    /// If so, no run of these functions ends. Otherwise their calls multiply.
    pub endless: bool,
}

/// `fates` has that of each component. Those nearest to the claim come first.
pub fn culprits(program: &Program, process: &Process, fates: &[Fate]) -> Vec<Culprits> {
    let can_end = survival::can_end(process);
    let is_body = |state: &State| state.term == walk::past_units(program, state.owner).1;
    let of_component = |component: &Range<usize>| {
        let mut ranked: Vec<_> = component.clone().zip(shares(process, component)).collect();
        ranked.retain(|(state, _)| is_body(&process.states[*state]));
        let endless = ranked.iter().any(|(state, _)| !can_end[*state]);
        ranked.retain(|(state, _)| !endless || !can_end[*state]);
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        let functions = ranked.iter().map(|(state, _)| process.states[*state].owner).collect();
        Culprits { functions, endless }
    };
    let all = process.components.iter().zip(fates).rev();
    all.filter(|(_, fate)| matches!(fate, Fate::MayNotEnd)).map(|it| of_component(it.0)).collect()
}

/// For each state, how much the spectral radius would fall if its calls within the component
/// were rarer: the product of the left and right eigenvectors, roughly.
fn shares(process: &Process, component: &Range<usize>) -> Vec<f64> {
    let mut entries = Vec::new();
    for (row, state) in process.states[component.clone()].iter().enumerate() {
        let Ok(reached) = state.downwards(1.0, |_, above, arm| {
            Ok::<_, Infallible>(arm.map_or(*above, |(odds, _)| above * f64::of(odds)))
        });
        let inside = state.calls().filter(|(_, callee)| component.contains(callee));
        entries.extend(inside.map(|(at, callee)| (row, callee - component.start, reached[at])));
    }
    let transposed: Vec<_> = entries.iter().map(|(i, j, entry)| (*j, *i, *entry)).collect();
    let [right, left] = [entries, transposed].map(|it| eigenvector(component.len(), &it));
    right.into_iter().zip(left).map(|(right, left)| right * left).collect()
}

/// By powers of `I + M`, which has no period.
fn eigenvector(size: usize, entries: &[(usize, usize, f64)]) -> Vec<f64> {
    (0..ROUNDS).fold(vec![1.0; size], |vector, _| {
        let mut next = vector.clone();
        entries.iter().for_each(|(i, j, entry)| next[*i] += entry * vector[*j]);
        let total: f64 = next.iter().sum();
        next.into_iter().map(|x| x / total).collect()
    })
}
