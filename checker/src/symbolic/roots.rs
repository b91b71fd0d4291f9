//! From a state to a claim.

use super::goal::Goal;
use super::logic::Logic;
use super::machine::{Focus, Machine};
use super::states::System;
use super::{Checked, entry, require};
use mast_cert::symbolic::{Account, Form, Root};
use mast_syntax::call_claim::Promise;
use mast_syntax::{Num, Source};

/// Returns what the claim's bound starts with, if it has one.
pub fn check(
    logic: &mut Logic,
    system: &System,
    source: &Source,
    root: &Root,
) -> Checked<Option<Form>> {
    logic.latest = None;
    let goal = Goal::of(source, root.0, &mut logic.sorts)?;
    let (member, mut machine) = (source.program.member(goal.function), Machine::default());
    logic.latest = Some(member.body);
    let arguments = member.parameters.iter().copied().zip(logic.fresh(&goal.parameters));
    let focus = Focus::Term(member.body, machine.bind(None, arguments));
    let precondition = goal.hypotheses(&logic.sorts)?;
    logic.under(&goal.parameters, &precondition, |logic| {
        precondition.iter().try_for_each(|form| logic.check_form(form))?;
        let Root(_, citation, bound) = root;
        let needs_bound = !matches!(goal.promise, None | Some(Promise::Ends));
        require(bound.is_some() == needs_bound, "a root has a bound if its claim needs one")?;
        let Some(promise) = &goal.promise else {
            return system.cite_total(logic, &machine, focus, citation, goal.result).map(|()| None);
        };
        let (state, values) = system.cite(logic, &machine, focus, citation)?;
        let ends = system.is_known_to_end(state);
        require(ends || matches!(promise, Promise::Diverges), "the state of a claim ends")?;
        let Some(bound) = bound else { return Ok(None) };
        let Account(of, counts, start, handed_back, _) =
            entry(&system.bounds, *bound, "a bound is given by now")?;
        require(*of == citation.0, "the bound of a claim is of its state")?;
        let start = logic.form_at(start, &values)?;
        if let Promise::Calls(most) | Promise::Mean(most) = promise {
            let most = goal.form(most, &logic.sorts)?;
            logic.check_form(&most)?;
            logic.at_most(&start, &most, "the bound is at most what is claimed")?;
        } else {
            let below_one = start.as_constant().is_some_and(|chance| chance < Num::ONE);
            require(below_one, "the chance of ending is bounded by a constant below 1")?;
        }
        if let Promise::Calls(_) = promise {
            return require(*counts, "the bound on calls counts them").map(|()| Some(start));
        }
        state.each_outcome(logic, &values, |logic, case, outcome| {
            let least = match promise {
                Promise::Mean(_) => logic.values.number(outcome.result)?,
                _ => Form::int(1),
            };
            let end = logic.form_at(&handed_back[case], &outcome.values)?;
            logic.at_most(&least, &end, "each case hands back what the claim measures")
        })?;
        Ok(Some(start))
    })
}
