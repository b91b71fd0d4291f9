//! The states of one component, why they end, and what is known of their cost and their luck.

use super::drift::Ledger;
use super::part::{Guards, Part};
use super::replay::Replay;
use super::round;
use super::scene::Scene;
use crate::explain::argument::{Argument, Graph, Line, Table};
use crate::notation::joined;
use mast_cert::symbolic::{Account, Chance, Component, Form, Layer, StateId};
use mast_verify::symbolic::Checked;
use mast_verify::symbolic::states::Kind;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// In one table or drawing.
const MOST_CALLS: usize = 500;

/// How many of each thing the components before this one have.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub states: usize,
    nodes: usize,
    bounds: usize,
    lemmas: usize,
    layers: usize,
    amounts: usize,
}

impl Counts {
    pub fn after(self, Component(states, bounds, lemmas, layers): &Component) -> Counts {
        let in_layers =
            layers.iter().flat_map(|it| if let Layer::Mean(all) = it { &all[..] } else { &[] });
        Counts {
            states: self.states + states.len(),
            nodes: self.nodes + states.iter().map(|it| it.5.len()).sum::<usize>(),
            bounds: self.bounds + bounds.len(),
            lemmas: self.lemmas + lemmas.len(),
            layers: self.layers + layers.len(),
            amounts: self.amounts
                + bounds.iter().chain(in_layers).map(|it| it.4.len()).sum::<usize>(),
        }
    }
}

/// A state, and a node of its tree.
type Call = (StateId, usize);

pub struct Telling<'r, 'c> {
    replay: &'r Replay<'r, 'c>,
    before: Counts,
    scenes: Vec<Scene<'r, 'c>>,
    /// The calls within the component that no layer told so far has cut.
    live: BTreeSet<Call>,
    /// Those of the accounts still to be told, in the kernel's order.
    amounts: &'r [Form],
}

impl<'r, 'c> Telling<'r, 'c> {
    pub fn new(replay: &'r Replay<'r, 'c>, component: &Component, before: Counts) -> Self {
        let own = before.states as StateId..(before.states + component.0.len()) as StateId;
        let (mut scenes, mut nodes) = (Vec::new(), &replay.trace.nodes[before.nodes..]);
        for state in own.clone() {
            scenes.push(Scene::new(replay, state, nodes));
            nodes = &nodes[replay.state(state).points.len()..];
        }
        let calls = own.clone().flat_map(|state| {
            let points = replay.state(state).points.iter().enumerate();
            points.filter_map(move |(at, point)| Some(((state, at), point.callee()?)))
        });
        let live = calls.filter(|(_, callee)| own.contains(callee)).map(|it| it.0).collect();
        Telling { replay, before, scenes, live, amounts: &replay.trace.amounts[before.amounts..] }
    }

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

    fn scene(&self, state: StateId) -> &Scene<'r, 'c> {
        &self.scenes[state as usize - self.before.states]
    }

    fn live_in(&self, state: StateId) -> impl Iterator<Item = usize> {
        self.live.range((state, 0)..(state + 1, 0)).map(|call| call.1)
    }

    fn call(&self, (state, at): Call) -> Checked<String> {
        self.scene(state).call(at, &self.scene(state).names_at(at))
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
        lines.push(match scene.cases(|_| true)? {
            cases if cases.is_empty() => "it never returns".to_owned().into(),
            cases => format!("result: {cases}").into(),
        });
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
            format!("{}: {}", self.replay.label(it.id), self.replay.notation.term(it.state.given.0))
        };
        let edges = self.live.iter().take(MOST_CALLS).map(edge).collect::<Checked<_>>()?;
        Ok(Graph {
            caption: "Calls",
            nodes: self.scenes.iter().map(name).collect(),
            edges,
            repeats: true,
        })
    }

    /// Such as `potential of S1: n + 1`.
    fn amount(&self, noun: &str, state: StateId, form: &Form) -> String {
        let form = self.replay.notation.form(form, &self.scene(state).names);
        format!("{noun} of {}: {form}", self.replay.label(state))
    }

    fn conclusion(&self, cuts: &BTreeSet<Call>) -> Checked<String> {
        if self.live.is_empty() {
            return Ok("so, with probability 1, no chain of these calls goes on for ever".into());
        }
        let calls =
            cuts.iter().take(12).map(|call| self.call(*call)).collect::<Checked<Vec<_>>>()?;
        let more = (cuts.len() > calls.len()).then(|| "…".to_owned());
        let calls = joined(calls.into_iter().chain(more), "; ");
        Ok(format!(
            "so, with probability 1, a chain of calls makes these only finitely often: {calls}"
        ))
    }

    fn sure(
        &self,
        ranks: &[(StateId, Form, Vec<bool>)],
        cuts: &BTreeSet<Call>,
    ) -> Checked<Argument> {
        let of: FxHashMap<_, _> = ranks.iter().map(|it| (it.0, &it.1)).collect();
        let mut calls = ranks.iter().flat_map(|it| self.live_in(it.0).map(|at| (it.0, at)));
        let mut rows = Vec::new();
        for (state, at) in calls.by_ref().take(MOST_CALLS) {
            let (scene, names) = (self.scene(state), self.scene(state).names_at(at));
            let Kind::Call(Some(callee), values) = &scene.point(at).kind else { continue };
            let change = self.replay.form_at(of[callee], values)?.minus(of[&state])?;
            let change = Guards::above(scene, at, &names)?.simplify(change)?;
            let sign = match (change.as_constant(), cuts.contains(&(state, at))) {
                (Some(_), _) => "",
                (None, true) => " <= -1",
                (None, false) => " <= 0",
            };
            let change = self.replay.notation.form(&change, &names) + sign;
            rows.push(vec![self.replay.label(state), scene.call(at, &names)?, change]);
        }
        rows.extend(calls.next().map(|_| vec!["…".to_owned(); 3]));
        Ok(Argument {
            title: "a rank that never rises, and is not negative where it falls".into(),
            lines: ranks.iter().map(|it| self.amount("rank", it.0, &it.1).into()).collect(),
            tables: vec![Table::new("Change of the rank", vec!["in", "call", "change"], rows)],
            graph: None,
        })
    }

    /// Its potential, and what is left of that with each result.
    fn potential(&self, Account(state, _, start, ends, _): &Account) -> Checked<Line> {
        let mut below = Vec::new();
        for (case, end) in ends.iter().enumerate().filter(|it| *it.1 != Form::ZERO).take(MOST_CALLS)
        {
            let (result, names) = self.scene(*state).case(case)?;
            let end = self.replay.notation.form(end, &names);
            below.push(format!("the result {result} is worth {end}").into());
        }
        Ok(Line { text: self.amount("potential", *state, start), below })
    }

    fn mean(&mut self, accounts: &[Account], cuts: &BTreeSet<Call>) -> Checked<Argument> {
        let of: FxHashMap<_, _> = accounts.iter().map(|it| (it.0, it)).collect();
        let (mut lines, mut rows) = (Vec::new(), Vec::new());
        for account in accounts {
            let amounts =
                self.amounts.split_off(..account.4.len()).ok_or("each node has an amount")?;
            let (state, scene) = (account.0, self.scene(account.0));
            let live =
                |at, callee| of.get(&callee).copied().filter(|_| self.live.contains(&(state, at)));
            let recurs = |part: &Part| {
                self.live.range((state, part.at)..=(state, part.last())).next().is_some()
            };
            for [when, drift] in (Ledger { scene, account, amounts, live: &live }).rows(&recurs)? {
                rows.push(vec![self.replay.label(state), when, drift]);
            }
            lines.push(self.potential(account)?);
        }
        let which = if cuts.len() == self.live.len() { "each call" } else { "some calls" };
        lines.push(
            format!("before {which} it moves by 1 or more, which it can do only finitely often")
                .into(),
        );
        Ok(Argument {
            title: "a potential that is never negative, and does not rise on average".into(),
            lines,
            tables: vec![Table::new(
                "Expected change in a round",
                vec!["in", "when", "drift"],
                rows,
            )],
            graph: None,
        })
    }

    fn bound(&mut self, number: usize, account: &Account) -> Checked<Argument> {
        let amounts = self.amounts.split_off(..account.4.len()).ok_or("each node has an amount")?;
        let (scene, Account(_, counts, start, ends, _)) = (self.scene(account.0), account);
        let rows = Ledger { scene, account, amounts, live: &|_, _| None }.rows(&|_| true)?;
        let is_chance = ends.iter().all(|end| *end == Form::ZERO || *end == Form::int(1));
        let what = match (counts, ends.iter().any(|end| *end != Form::ZERO)) {
            (true, false) => "the expected number of calls that it makes".to_owned(),
            (true, true) => {
                "the expected number of calls that it makes, plus the worth of its result,".into()
            }
            (false, _) if is_chance && !ends.contains(&Form::ZERO) => {
                "the probability that it returns".into()
            }
            (false, true) if is_chance => {
                format!(
                    "the probability that it returns {}",
                    scene.cases(|case| ends[case] != Form::ZERO)?
                )
            }
            (false, _) => "the expected worth of its result".into(),
        };
        let bound =
            format!("so {what} is at most {}", self.replay.notation.form(start, &scene.names));
        let caption = if *counts {
            "Expected change in a round, plus its calls"
        } else {
            "Expected change in a round"
        };
        Ok(Argument {
            title: format!("Bound {number}, of {}", scene.heading()),
            lines: vec![self.potential(account)?, bound.into()],
            tables: vec![Table::new(
                caption,
                vec!["when", "drift"],
                rows.into_iter().map(Vec::from),
            )],
            graph: None,
        })
    }

    fn chance(
        &self,
        Chance(state, conditions, successes, level, steps): &Chance,
    ) -> Checked<Vec<Line>> {
        let (scene, notation) = (self.scene(*state), &self.replay.notation);
        let (given, mut lines) = (notation.conditions(conditions, &scene.names)?, Vec::new());
        lines.extend((!given.is_empty()).then(|| format!("given: {given}").into()));
        if successes.contains(&false) {
            lines.push(
                format!("a lucky run returns only {}", scene.cases(|case| successes[case])?).into(),
            );
        }
        let odds = match level.as_constant() {
            Some(_) => "at least a positive constant".to_owned(),
            None => format!(
                "bounded away from 0 while {} is bounded",
                notation.form(level, &scene.names)
            ),
        };
        let run = round::outline(scene, &Part::lucky(scene, 0, &mut steps.iter()))?;
        lines.push(Line::over(format!("a lucky run, whose probability is {odds}"), run));
        Ok(lines)
    }

    fn retry(&self, caps: &[(StateId, Form, u32)], escapes: &[Chance]) -> Checked<Argument> {
        let mut lines: Vec<Line> =
            vec!["a round makes at most one of these calls".to_owned().into()];
        for (state, cap, _) in caps.iter().filter(|it| it.1.as_constant().is_none()) {
            lines.push(format!("{}, which no call raises", self.amount("cap", *state, cap)).into());
        }
        for escape in escapes {
            let text = format!("how {} leaves:", self.replay.label(escape.0));
            lines.push(Line { text, below: self.chance(escape)? });
        }
        Ok(Argument {
            title: "a retry, whose chance to leave does not fade".into(),
            lines,
            ..Argument::default()
        })
    }
}
