//! Why no witness was found for a recursion: the number that is wrong, and the calls behind it.

use super::diagnostic::Diagnostic;
use crate::typing::{CallSite, Endless};
use crate::witness::calls;
use mast_syntax::limits::Limited;
use mast_syntax::types::{Ty, Type, surely};
use mast_syntax::{Num, Size, SizeVar, Source};
use mast_verify::kernel::Signature;
use mast_verify::kernel::tree::Tree;
use mast_verify::show;

const MOST_LABELS: usize = 4;
const MOST_STATES: usize = 64;

const BRANCHING: &str = "recursion that branches ends if that number is at most 1, or if every call shrinks an argument";
const WORST_CASE: &str = "a test counts at its worst if it has no fixed odds, or if its coin is tied to a recursive call";
const WALK: &str = "a walk that cannot stop early ends if it moves, with a drift of at most 0";
const PROGRESS: &str = "each call needs an argument that shrinks, or a fixed chance of stopping";
const NO_FIXED_ODDS: &str = "the way out has no fixed odds, so it may never be taken";
const NO_WAY_OUT: &str = "every path that can be taken holds a recursive call";

pub struct Recursion<'a> {
    pub text: &'a str,
    pub source: &'a Source,
    pub endless: &'a Endless,
}

/// The average of `of_call` over a tree's calls, where an adversary picks the greatest.
fn average(tree: &Tree, of_call: &impl Fn(u32, &[Size]) -> Num) -> Limited<Num> {
    let parts = tree.children().iter().map(|child| average(child, of_call));
    let parts = parts.collect::<Limited<Vec<_>>>()?;
    match tree {
        Tree::Call(callee, sizes) => Ok(of_call(*callee, sizes)),
        Tree::Chance(weights, _) => {
            weights.iter().zip(&parts).try_fold(Num::ZERO, |sum, (p, x)| sum.plus(&p.times(x)?))
        }
        Tree::Both(_) => Num::sum(&parts),
        _ => {
            let calling = parts.into_iter().zip(tree.children()).filter(|(_, it)| !it.is_stop());
            Ok(calling.map(|(part, _)| part).max().unwrap_or(Num::ZERO))
        }
    }
}

fn has_node(tree: &Tree, is_it: fn(&Tree) -> bool) -> bool {
    is_it(tree) || tree.children().iter().any(|child| has_node(child, is_it))
}

fn has_test(tree: &Tree) -> bool {
    has_node(tree, |node| matches!(node, Tree::Any(_)))
}

fn has_coin(tree: &Tree) -> bool {
    has_node(tree, |node| matches!(node, Tree::Chance(..)))
}

impl Recursion<'_> {
    pub fn explain(&self) -> Limited<Diagnostic> {
        let trees = &self.endless.uncut;
        let stuck: Vec<usize> =
            (0..trees.len()).filter(|at| !trees[*at].is_stop()).take(MOST_STATES).collect();
        let (mut widest, mut steepest) = (None, None);
        for at in stuck.iter().rev() {
            widest = widest.max(Some((average(&trees[*at], &|_, _| Num::ONE)?, *at)));
            steepest = steepest.max(self.drift(*at)?.map(|(drift, name)| (drift, name, *at)));
        }
        let several = self.source.program.group(self.state(0).named.0).members.len() > 1;
        Ok(match (widest, steepest) {
            (Some((mean, at)), _) if mean > Num::ONE && has_coin(&trees[at]) => {
                let name = &self.source.program.member(self.state(at).named).name;
                let of = if several { format!(" of `{name}`") } else { String::new() };
                let (makes, note) = match stuck.iter().any(|at| has_test(&trees[*at])) {
                    true => ("may make up to", Some(WORST_CASE)),
                    false => ("makes", None),
                };
                let title = format!("each call{of} {makes} {mean} calls on average");
                let mut diagnostic = self.with_calls(title, &[at]).note(BRANCHING);
                diagnostic.notes.extend(note.map(String::from));
                diagnostic
            }
            (_, Some((drift, name, at))) if drift > Num::ZERO && has_coin(&trees[at]) => {
                self.with_calls(format!("{name} drifts up by {drift} a step"), &[at]).note(WALK)
            }
            _ => self.without_descent(&stuck),
        })
    }

    fn state(&self, at: usize) -> &Signature {
        &self.endless.obligation.states[at]
    }

    fn without_descent(&self, stuck: &[usize]) -> Diagnostic {
        let falls = |size: &Size| size.as_offset().is_some_and(|(_, c)| *c < Num::ZERO);
        let shrinks = |site: &CallSite| site.sizes.iter().any(falls);
        let sites = || stuck.iter().flat_map(|at| self.sites(*at));
        let title = match sites().any(shrinks) && (stuck.len() > 1 || sites().all(shrinks)) {
            true => "what shrinks in one call may grow back in another",
            false => "nothing shrinks on this path",
        };
        let trees = &self.endless.obligation.trees;
        let note = match stuck.iter().any(|at| has_node(&trees[*at], Tree::is_stop)) {
            _ if stuck.iter().any(|at| trees[*at] != self.endless.uncut[*at]) => PROGRESS,
            true => NO_FIXED_ODDS,
            false => NO_WAY_OUT,
        };
        self.with_calls(title.to_owned(), stuck).note(note)
    }

    /// The least drift among the arguments that every call moves by a constant.
    fn drift(&self, at: usize) -> Limited<Option<(Num, String)>> {
        let (tree, state, mut least) = (&self.endless.uncut[at], self.state(at), None);
        if has_node(tree, |node| matches!(node, Tree::Both(_))) {
            return Ok(None);
        }
        for (n, v) in state.variables.clone().enumerate() {
            let step = |callee: usize, sizes: &[Size]| {
                let (u, c) = sizes.get(n)?.as_offset()?;
                (u == v && self.state(callee).named == state.named).then(|| c.clone())
            };
            let steps: Option<Vec<Num>> =
                calls(tree).into_iter().map(|(callee, sizes)| step(callee, sizes)).collect();
            if steps.is_some_and(|steps| steps.iter().any(|step| *step < Num::ZERO)) {
                let of_call = |callee, sizes: &[Size]| step(callee as usize, sizes);
                let drift = average(tree, &|q, sizes| of_call(q, sizes).unwrap_or(Num::ZERO))?;
                least = least.into_iter().chain([(drift, self.name(state, v))]).min();
            }
        }
        Ok(least)
    }

    /// The calls of a state that no layer cuts.
    fn sites(&self, at: usize) -> impl Iterator<Item = &CallSite> {
        let uncut = calls(&self.endless.uncut[at]);
        let all = self.endless.calls.get(at).into_iter().flatten().take(1_000);
        all.filter(move |site| uncut.contains(&(site.callee, &site.sizes[..])))
    }

    fn with_calls(&self, title: String, states: &[usize]) -> Diagnostic {
        let mut sites: Vec<_> =
            states.iter().flat_map(|at| self.sites(*at).map(|site| (*at, site))).collect();
        // The call that grows most is the one to look at first.
        let growth = |size: &Size| size.0.as_ref().map(|form| Num::ZERO.minus(&form.0).ok());
        sites.sort_by_key(|(_, site)| site.sizes.iter().map(growth).min());
        let mut labels: Vec<_> = Vec::new();
        for (at, site) in sites {
            let span = self.source.program.span(site.term);
            if labels.len() < MOST_LABELS && labels.iter().all(|(known, _)| *known != span) {
                labels.push((span, self.changes(self.state(at), site)));
            }
        }
        if labels.is_empty() {
            labels.push((self.source.program.member(self.state(0).named).span, String::new()));
        }
        Diagnostic { title, labels, ..Diagnostic::default() }
    }

    /// What a call does to each argument that has a size.
    fn changes(&self, caller: &Signature, site: &CallSite) -> String {
        let callee = self.state(site.callee);
        let change = |(v, size): (SizeVar, &Size)| {
            let name = self.name(callee, v);
            let own = size.as_offset().filter(|(u, _)| caller.variables.contains(u));
            match (own.map(|(u, c)| (self.name(caller, u), c)), size.as_constant()) {
                (Some((from, c)), _) if from != name => {
                    format!("{name} may be as large as {from}{}", signed(c))
                }
                (Some((_, c)), _) if c.is_zero() => format!("{name} may stay the same"),
                (Some((_, c)), _) if *c > Num::ZERO => format!("{name} may grow by {c}"),
                (Some((_, c)), _) => format!("{name} shrinks by {}", &c.to_string()[1..]),
                (None, Some(_)) => format!("{name} starts again from a constant"),
                (None, None) if size.0.is_none() => format!("{name} has no known bound"),
                (None, None) => format!("{name} may grow"),
            }
        };
        let all: Vec<_> = callee.variables.clone().zip(&site.sizes).take(4).map(change).collect();
        let label = if all.is_empty() { "a recursive call".to_owned() } else { all.join(", ") };
        label + &self.circumstance(caller).unwrap_or_default()
    }

    /// The one value that a state is for, if it has such a parameter.
    fn circumstance(&self, state: &Signature) -> Option<String> {
        let types = &self.source.types;
        let at = state.parameters.iter().position(|ty| match &*types.get(*ty) {
            Type::Nat(nat) => nat.as_literal().is_some(),
            Type::Shape(ctor, fields) => fields.is_empty() && !types.ctor(*ctor).name.is_empty(),
            _ => false,
        })?;
        let value = show::law(&surely(state.parameters[at]), types);
        Some(format!(", when {} is {value}", self.parameter(state, at)))
    }

    /// The parameter that a size variable measures.
    fn name(&self, state: &Signature, v: SizeVar) -> String {
        let at = state.parameters.iter().position(|ty| self.mentions(*ty, v));
        self.parameter(state, at.unwrap_or(0))
    }

    fn parameter(&self, state: &Signature, at: usize) -> String {
        let program = &self.source.program;
        let span = program.var_spans[program.member(state.named).parameters[at] as usize];
        match &self.text[span.start..span.end] {
            "" | "_" => format!("argument {}", at + 1),
            name => format!("`{name}`"),
        }
    }

    fn mentions(&self, ty: Ty, v: SizeVar) -> bool {
        match &*self.source.types.get(ty) {
            Type::Shape(_, fields) => fields.iter().any(|field| self.mentions(*field, v)),
            ty => ty.size().is_some_and(|size| size.terms().iter().any(|(u, _)| *u == v)),
        }
    }
}

fn signed(c: &Num) -> String {
    if c.is_zero() { String::new() } else { format!(" + {c}").replace("+ -", "- ") }
}
