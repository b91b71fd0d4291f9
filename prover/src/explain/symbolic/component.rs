//! One component: its states, then why they end, and then their bounds.

use super::part::Part;
use super::round;
use super::scene::Scene;
use super::telling::{Call, MOST_CALLS, Telling};
use crate::explain::argument::{Argument, Graph, Line};
use crate::notation::unknown_in;
use mast_cert::symbolic::{Case, Component, Layer};
use mast_verify::symbolic::Checked;
use std::collections::BTreeSet;

impl Telling<'_, '_> {
    pub fn arguments(
        mut self,
        Component(_, bounds, lemmas, layers): &Component,
    ) -> Checked<Vec<Argument>> {
        let mut all = self.scenes.iter().map(|it| self.state(it)).collect::<Checked<Vec<_>>>()?;
        let mut graph = (!self.live.is_empty()).then(|| self.graph()).transpose()?;
        let bounds = (self.before.bounds..).zip(bounds).map(|(number, it)| self.bound(number, it));
        let bounds = bounds.collect::<Checked<Vec<_>>>()?;
        for (number, lemma) in (self.before.lemmas..).zip(lemmas) {
            let title = format!("Chance lemma {number}, of {}", self.scene(lemma.0).heading());
            all.push(Argument { title, lines: self.chance(lemma)?, ..Argument::default() });
        }
        for (n, layer) in layers.iter().enumerate() {
            let cuts: BTreeSet<_> =
                self.replay.trace.cuts[self.before.layers + n].iter().copied().collect();
            let mut told = match layer {
                Layer::Sure(ranks) => self.sure(ranks, &cuts)?,
                Layer::Mean(accounts) => self.mean(accounts, &cuts)?,
                Layer::Retry(caps, escapes) => self.retry(caps, escapes)?,
            };
            cuts.iter().for_each(|call| _ = self.live.remove(call));
            told.title = format!("Layer {n}: {}", told.title);
            told.lines.push(self.conclusion(&cuts)?.into());
            all.push(Argument { graph: graph.take(), ..told });
        }
        Ok(all.into_iter().chain(bounds).collect())
    }

    fn state(&self, scene: &Scene) -> Checked<Argument> {
        let is_loop = self.live_in(scene.id).next().is_some();
        let [noun, given, does] =
            if is_loop { ["Loop", "invariant", "a round"] } else { ["State", "given", "it does"] };
        let condition = self.replay.notation.conditions(&scene.state.given.3, &scene.names)?;
        let mut lines = Vec::new();
        if is_loop || !condition.is_empty() {
            lines.push(
                format!(
                    "{given}: {}",
                    if condition.is_empty() { "none is needed" } else { &condition }
                )
                .into(),
            );
        }
        match scene.state.cases() {
            [] => lines.push("it never returns".to_owned().into()),
            // Any value at all says nothing.
            [Case(own, result, conditions)]
                if own.len() == 1 && unknown_in(&result[0]).is_some() && conditions.is_empty() => {}
            _ => lines.push(format!("result: {}", scene.cases(|_| true)?).into()),
        }
        lines.push(Line::over(does.into(), round::outline(scene, &Part::whole(scene, 0))?));
        Ok(Argument { title: format!("{noun} {}", scene.heading()), lines, ..Argument::default() })
    }

    fn graph(&self) -> Checked<Graph> {
        let edge = |&(state, at): &Call| {
            let callee = self.scene(state).point(at).callee().unwrap_or(state);
            let [from, to] = [state, callee].map(|it| it as usize - self.before.states);
            Ok((from, to, self.call((state, at))?))
        };
        let name = |it: &Scene| {
            format!(
                "{}: {}",
                self.replay.label(it.id),
                self.replay.notation.function(it.state.given.0)
            )
        };
        let edges = self.live.iter().take(MOST_CALLS).map(edge).collect::<Checked<_>>()?;
        Ok(Graph {
            caption: "Calls",
            nodes: self.scenes.iter().map(name).collect(),
            edges,
            repeats: true,
        })
    }
}
