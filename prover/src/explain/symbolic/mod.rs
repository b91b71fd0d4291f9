//! A symbolic proof as a person would write it: each loop with its invariant, its potential and
//! its drift. Each component of the certificate becomes a lemma.

mod algebra;
mod component;
mod drift;
mod layers;
mod part;
mod replay;
mod round;
mod scene;
mod telling;

use super::Lemma;
use super::argument::{Argument, Line};
use crate::notation::{Names, Notation, clipped, joined};
use mast_cert::symbolic::{Branch, Component, Form, Symbolic};
use mast_syntax::Source;
use mast_syntax::call_claim::Promise;
use mast_verify::symbolic::goal::Goal;
use mast_verify::symbolic::{self, Checked, free::FreeVariables};
use num_rational::BigRational;
use num_traits::ToPrimitive;
use replay::Replay;
use std::cell::RefCell;
use telling::{Counts, Telling};

pub struct Teller<'a> {
    text: &'a str,
    source: &'a Source,
    free: FreeVariables,
    /// The numbers under which the next lemma and the next state are shown.
    next_lemma: usize,
    next_state: usize,
    /// By the number of each claim told, why it holds, and its lemma.
    pub proofs: Vec<(usize, (String, usize))>,
    pub lemmas: Vec<Lemma>,
}

impl<'a> Teller<'a> {
    pub fn new(text: &'a str, source: &'a Source, next_lemma: usize) -> Self {
        let (free, next_state, proofs, lemmas) = Default::default();
        Teller { text, source, free, next_lemma, next_state, proofs, lemmas }
    }

    /// Adds the claims that are `wanted`, and all that they rest on. The part must have been verified.
    pub fn tell(&mut self, part: &Symbolic, wanted: &dyn Fn(usize) -> bool) -> Checked<()> {
        let (source, mut evidence) = (self.source, part.4.iter());
        let ran =
            symbolic::run(source, &mut self.free, part, &mut evidence, Some(Default::default()));
        let (mut logic, system, starts) = ran.map_err(|refusal| refusal.fault)?;
        let (trace, sorts) = (logic.trace.take().unwrap_or_default(), logic.sorts.table.clone());
        let (logic, notation) =
            (RefCell::new(logic), Notation::new(source, self.text, &sorts, &part.1));
        let replay = Replay {
            logic,
            system: &system,
            trace: &trace,
            notation,
            first_label: self.next_state,
        };

        let mut needed = vec![false; part.2.len()];
        let mut reasons = crate::reason::of_parts(std::slice::from_ref(part));
        for (root, start) in part.3.iter().zip(starts).filter(|it| wanted(it.0.0 as usize)) {
            let reason = match root.2.zip(start) {
                Some((bound, start)) => {
                    format!("{}, by bound {bound}", bounded(&replay, source, root.0, &start)?)
                }
                None => reasons.remove(&root.0).unwrap_or_default(),
            };
            let component = replay.state(root.1.0).component;
            needed[component] = true;
            self.proofs.push((root.0 as usize, (reason, self.next_lemma + component)));
        }
        // A component cites only itself and earlier ones.
        for (n, component) in part.2.iter().enumerate().rev() {
            if needed[n] {
                cited(component).for_each(|state| needed[replay.state(state).component] = true);
            }
        }
        let (mut measures, mut before) = (measures(&replay, part), Counts::default());
        for ((number, component), needed) in (self.next_lemma..).zip(&part.2).zip(needed) {
            if needed {
                let told = Telling::new(&replay, component, before).arguments(component);
                let told =
                    told.unwrap_or_else(|_| vec![Argument::saying("It is too large to show")]);
                let mut names: Vec<_> =
                    component.0.iter().map(|it| replay.notation.function(it.0)).collect();
                names.dedup();
                let (names, arguments) =
                    (clipped(&joined(names, ", "), 60), measures.take().into_iter().chain(told));
                self.lemmas.push(Lemma {
                    number,
                    names,
                    pieces: Vec::new(),
                    arguments: arguments.collect(),
                });
            }
            before = before.after(component);
        }
        self.next_lemma += part.2.len();
        self.next_state += before.states;
        Ok(())
    }
}

fn cited(component: &Component) -> impl Iterator<Item = u32> {
    component.0.iter().flat_map(|state| &state.5).filter_map(|node| match &node.2 {
        Branch::Call(citation) | Branch::Forget(_, _, citation) => Some(citation.0),
        _ => None,
    })
}

fn measures(replay: &Replay, part: &Symbolic) -> Option<Argument> {
    let mut equations: Vec<_> =
        (0..part.1.len() as u32).filter_map(|it| replay.notation.definition(it)).collect();
    equations.dedup();
    let lines: Vec<_> = equations.into_iter().map(Line::from).collect();
    (!lines.is_empty()).then(|| Argument { title: "Measures".into(), lines, ..Argument::default() })
}

/// `start` is the amount that the claim's bound starts with.
fn bounded(replay: &Replay, source: &Source, claim: u32, start: &Form) -> Checked<String> {
    let goal = Goal::of(source, claim, &mut replay.logic.borrow_mut().sorts)?;
    let (notation, mut names) = (&replay.notation, Names::default());
    for (var, sort) in source.program.member(goal.function).parameters.iter().zip(&goal.parameters)
    {
        notation.bind(&mut names, *sort, &notation.variable(*var).unwrap_or("_".into()));
    }
    let what = match goal.promise {
        Some(Promise::Calls(_)) => "it ends, and the expected number of calls is",
        Some(Promise::Mean(_)) => "it ends, and the expected result is",
        _ => "the probability that it returns is",
    };
    let long = start.as_constant().map(|it| it.parts()).filter(|(_, bottom)| bottom.bits() > 10);
    let rounded = long.and_then(|(top, bottom)| BigRational::new(top, bottom).to_f64());
    let rounded = rounded.map(|it| format!(" (about {it:.6})")).unwrap_or_default();
    Ok(format!("{what} at most {}{rounded}", notation.form(start, &names)))
}
