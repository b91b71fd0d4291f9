//! The layers, bounds and chance lemmas of a component, in words.

use super::drift::Ledger;
use super::part::{Guards, Part};
use super::round;
use super::telling::{Call, MOST_CALLS, Telling};
use crate::explain::argument::{Argument, Line, Table};
use crate::notation::joined;
use mast_cert::symbolic::{Account, Chance, Form, StateId};
use mast_verify::symbolic::Checked;
use mast_verify::symbolic::states::Kind;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

impl Telling<'_, '_> {
    /// Such as `potential of S1: n + 1`.
    fn amount(&self, noun: &str, state: StateId, form: &Form) -> String {
        let form = self.replay.notation.form(form, &self.scene(state).names);
        format!("{noun} of {}: {form}", self.replay.label(state))
    }

    pub fn conclusion(&self, cuts: &BTreeSet<Call>) -> Checked<String> {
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

    pub fn sure(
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
            let change = Guards::above(scene, at, &names)?.simplify(change, &[], &names)?;
            let sign = match (change.as_constant(), cuts.contains(&(state, at))) {
                (Some(_), _) => "",
                (None, true) => ", at most -1",
                (None, false) => ", at most 0",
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

    pub fn mean(&mut self, accounts: &[Account], cuts: &BTreeSet<Call>) -> Checked<Argument> {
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

    pub fn bound(&mut self, number: usize, account: &Account) -> Checked<Argument> {
        let amounts = self.amounts.split_off(..account.4.len()).ok_or("each node has an amount")?;
        let bounds = &self.replay.system.bounds;
        if number > 0 && bounds[number - 1] == account {
            return Ok(Argument::saying(format!("Bound {number} is bound {} again", number - 1)));
        }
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

    pub fn chance(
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

    pub fn retry(&self, caps: &[(StateId, Form, u32)], escapes: &[Chance]) -> Checked<Argument> {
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
