//! Layers. A run that does not end has one endless chain of nested calls; each layer shows that,
//! almost surely, such a chain passes the calls that the layer cuts only finitely often.

use super::logic::Logic;
use super::states::{Declared, Kind, System};
use super::{Checked, accounts, chance, entry, require};
use mast_cert::symbolic::{Account, Chance, Form, Layer, StateId};
use std::collections::BTreeMap;

pub const CLOSED: &str = "each live call of a layer's states is to one of them";

/// A state, and a node of its tree.
type Cuts = Vec<(StateId, usize)>;

pub fn check(logic: &mut Logic, system: &System, layer: &Layer) -> Checked<Cuts> {
    match layer {
        Layer::Sure(ranks) => sure(logic, system, ranks),
        Layer::Mean(accounts) => mean(logic, system, accounts),
        Layer::Retry(caps, escapes) => retry(logic, system, caps, escapes),
    }
}

fn by_state<T>(parts: &[T], state: fn(&T) -> StateId) -> Checked<BTreeMap<StateId, &T>> {
    let sorted = parts.is_sorted_by(|a, b| state(a) < state(b));
    require(sorted, "a layer lists its states in rising order")?;
    Ok(parts.iter().map(|part| (state(part), part)).collect())
}

fn check_forms<'l>(
    logic: &mut Logic,
    system: &System,
    forms: impl IntoIterator<Item = (StateId, &'l Form)>,
) -> Checked<()> {
    forms
        .into_iter()
        .try_for_each(|(state, it)| system.own(state)?.inside(logic, |logic| logic.check_form(it)))
}

/// What to do at a live call, given its node, and whether another stands above it.
type Visit<'v> = dyn FnMut(&mut Logic, usize, bool) -> Checked<()> + 'v;

fn live_calls(
    logic: &mut Logic,
    state: &Declared,
    at: usize,
    below: bool,
    visit: &mut Visit,
) -> Checked<()> {
    let point = &state.points[at];
    logic.under(&point.unknowns, &point.hypotheses, |logic| {
        if point.live {
            visit(logic, at, below)?;
        }
        let mut children = point.children.iter();
        children.try_for_each(|child| live_calls(logic, state, *child, below || point.live, visit))
    })
}

/// The callee's form, at the values of a live call.
fn at_call<'l>(
    logic: &Logic,
    call: &Kind,
    form: impl Fn(&StateId) -> Option<&'l Form>,
) -> Checked<Form> {
    let Kind::Call(Some(callee), values) = call else { return Err(CLOSED.into()) };
    logic.form_at(form(callee).ok_or(CLOSED)?, values)
}

/// ```text
/// each live call has R' ≤ R     one that is cut has R ≥ 0 and R' ≤ R − 1
/// ```
fn sure(logic: &mut Logic, system: &System, ranks: &[(StateId, Form, Vec<bool>)]) -> Checked<Cuts> {
    const MARKS: &str = "a sure layer says of each live call whether it is cut";
    let (ranked, mut cuts) = (by_state(ranks, |rank| rank.0)?, Cuts::new());
    check_forms(logic, system, ranks.iter().map(|rank| (rank.0, &rank.1)))?;
    for (id, rank, marks) in ranks {
        let (state, mut marks) = (system.own(*id)?, marks.iter());
        let mut visit = |logic: &mut Logic, at: usize, _| {
            let next = at_call(logic, &state.points[at].kind, |it| Some(&ranked.get(it)?.1))?;
            if !*marks.next().ok_or(MARKS)? {
                return logic.at_most(&next, rank, "no live call raises the rank");
            }
            cuts.push((*id, at));
            logic.show(rank, "the rank is not negative at a call that is cut")?;
            logic.at_most(&next.offset(1)?, rank, "a call that is cut lowers the rank by 1")
        };
        state.inside(logic, |logic| live_calls(logic, state, 0, false, &mut visit))?;
        require(marks.next().is_none(), MARKS)?;
    }
    Ok(cuts)
}

/// An account for each state. Every live call below a jump is cut.
fn mean(logic: &mut Logic, system: &System, given: &[Account]) -> Checked<Cuts> {
    let (layer, mut cuts) = (by_state(given, |account| account.0)?, Cuts::new());
    require(given.iter().all(|account| !account.1), "a mean layer counts no calls")?;
    given.iter().try_for_each(|account| accounts::check_ends(logic, system, account))?;
    for account in given {
        let cut = accounts::check_tree(logic, system, account, Some(&layer))?;
        cuts.extend(cut.into_iter().map(|at| (account.0, at)));
    }
    Ok(cuts)
}

/// ```text
/// no path has two live calls     none raises the cap     each state escapes at a level ≤ its cap
/// ```
/// All the live calls of these states are cut.
fn retry(
    logic: &mut Logic,
    system: &System,
    caps: &[(StateId, Form, u32)],
    escapes: &[Chance],
) -> Checked<Cuts> {
    let (capped, mut cuts) = (by_state(caps, |cap| cap.0)?, Cuts::new());
    check_forms(logic, system, caps.iter().map(|cap| (cap.0, &cap.1)))?;
    chance::check_escapes(logic, system, escapes)?;
    for (id, cap, escape) in caps {
        let state = system.own(*id)?;
        let escape = entry(escapes, *escape, "an escape is one of the layer's")?;
        let mut visit = |logic: &mut Logic, at: usize, below: bool| {
            require(!below, "no path of a retry has two live calls")?;
            let next = at_call(logic, &state.points[at].kind, |it| Some(&capped.get(it)?.1))?;
            cuts.push((*id, at));
            logic.at_most(&next, cap, "no live call raises the cap")
        };
        state.inside(logic, |logic| {
            let level = chance::invoke(logic, escape, *id, &state.unknowns)?;
            logic.at_most(&level, cap, "the level of a state's escape is at most its cap")?;
            live_calls(logic, state, 0, false, &mut visit)
        })?;
    }
    Ok(cuts)
}
