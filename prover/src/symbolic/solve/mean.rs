//! Mean layers: amounts that do not grow on average, and jump above as many live calls as possible.

use super::ledger::{Ledger, Terms};
use super::live::{Live, Pools, Progress, callee_in, place_in};
use super::relevance::Relevance;
use crate::linear::Solution;
use crate::symbolic::arithmetic::require;
use crate::symbolic::system::{Kind, Place, StateId, System};
use mast_cert::symbolic::{Form, Jump, Layer};
use mast_syntax::Num;
use mast_syntax::limits::{self, Limited};

/// With no drift anywhere, so many random outcomes are tried as the one that must gain or lose.
const MOST_TRIED: usize = 10;

pub fn layer(
    system: &System,
    relevance: &Relevance,
    live: &Live,
    states: &[StateId],
    (degree, uses_bounds): (u32, bool),
    pools: &mut Pools,
) -> Limited<Option<Progress>> {
    let mut ledger = Ledger::new(
        system,
        relevance,
        Some(live),
        Terms {
            degree,
            uses_bounds,
            odds: if uses_bounds { pools.odds.clone() } else { Default::default() },
            ..Terms::default()
        },
    );
    for (state, hands_back) in states.iter().zip(are_awaited(system, live, states)) {
        ledger.open(*state, hands_back);
    }
    ledger.draw_up()?;
    let objective: Vec<_> = ledger.drops.iter().map(|drop| (*drop, Num::int(-1))).collect();
    if let Solution::Optimal(point) = ledger.program.minimise(&objective)?
        && ledger.drops.iter().any(|drop| !point[*drop].is_zero())
        && let Some(found) = conclude(system, &ledger, states, point, pools)?
    {
        return Ok(Some(found));
    }
    let has_atoms = states.iter().any(|state| relevance.has_atoms(*state));
    if degree == 0 && has_atoms {
        return Ok(None);
    }
    for (sheet, at, child, sign) in outcomes(system, live, states).into_iter().take(MOST_TRIED) {
        let (lines, mut program) = (&ledger.sheets[sheet].lines, ledger.program.clone());
        let step = lines[child].amount.clone().minus(&lines[at].amount)?.times(&Form::int(sign))?;
        require(&mut program, &system.node((states[sheet], child)).facts, &step.offset(-1)?)?;
        if let Solution::Optimal(point) = program.minimise(&[])?
            && let Some(found) = conclude(system, &ledger, states, point, pools)?
        {
            return Ok(Some(Progress { is_critical: true, ..found }));
        }
    }
    Ok(None)
}

/// For each state, whether a live call may follow its return.
fn are_awaited(system: &System, live: &Live, states: &[StateId]) -> Vec<bool> {
    let (mut awaited, mut waiting) = (vec![false; states.len()], Vec::new());
    for id in states {
        let reaches = system.states[*id].reaches(|at| live.holds((*id, at)));
        let calls = live.calls(std::slice::from_ref(id));
        waiting
            .extend(calls.filter(|call| system.node(*call).children.iter().any(|it| reaches[*it])));
    }
    while let Some(call) = waiting.pop() {
        let callee = callee_in(system, states, call);
        if !std::mem::replace(&mut awaited[callee], true) {
            waiting.extend(live.calls(&states[callee..=callee]));
        }
    }
    awaited
}

/// Subtrees of the random nodes above live calls, each with the sign of the step that is asked of it.
/// First come two exits that lose, and then the outermost subtrees.
fn outcomes(system: &System, live: &Live, states: &[StateId]) -> Vec<(usize, usize, usize, i64)> {
    let (mut exits, mut others) = (Vec::new(), Vec::new());
    for (sheet, id) in states.iter().enumerate() {
        let (nodes, reaches) =
            (&system.states[*id].nodes, system.states[*id].reaches(|at| live.holds((*id, at))));
        let is_random = |at: &usize| {
            matches!(nodes[*at].kind, Kind::Coin(_) | Kind::Draw(_))
                && nodes[*at].children.len() > 1
        };
        for at in (0..nodes.len()).filter(|at| reaches[*at]).filter(is_random) {
            let children = &nodes[at].children;
            for (n, child) in
                children.iter().copied().enumerate().filter(|it| !nodes[it.1].is_absurd())
            {
                let is_inner = n != 0 && n != children.len() - 1;
                match reaches[child] {
                    true => others.extend([1, -1].map(|sign| (is_inner, (sheet, at, child, sign)))),
                    false => exits.push((sheet, at, child, -1)),
                }
            }
        }
    }
    others.sort_by_key(|it| it.0);
    exits.into_iter().take(2).chain(others.into_iter().map(|it| it.1)).collect()
}

/// Finds the jumps of a solution, and scales it so that the least is 1.
fn conclude(
    system: &System,
    ledger: &Ledger,
    states: &[StateId],
    mut point: Vec<Num>,
    pools: &mut Pools,
) -> Limited<Option<Progress>> {
    let mut search = Jumps { system, ledger, point: &point, jumps: Vec::new(), cuts: Vec::new() };
    for (sheet, id) in states.iter().enumerate() {
        let reaches = system.states[*id].reaches(|at| ledger.is_live(sheet, at));
        search.visit((sheet, 0), &reaches, &ledger.sheets[sheet].start.solved(&point)?, false)?;
    }
    let Jumps { jumps, cuts, .. } = search;
    let Some(least) = jumps.iter().map(|jump| jump.2.clone()).min() else { return Ok(None) };
    point.iter_mut().try_for_each(|value| value.over(&least).map(|scaled| *value = scaled))?;
    let mut accounts = ledger.accounts(&point, pools.bounds.len() as i64 - states.len() as i64)?;
    pools.bounds.extend(accounts.drain(states.len()..));
    for ((state, at), jump, _) in jumps {
        accounts[place_in(states, state)].4[at].1 = jump;
    }
    Ok(Some(Progress { layer: Layer::Mean(accounts), cuts, is_critical: false }))
}

struct Jumps<'a> {
    system: &'a System,
    ledger: &'a Ledger<'a>,
    point: &'a [Num],
    /// Each with its least size.
    jumps: Vec<(Place, Jump, Num)>,
    cuts: Vec<Place>,
}

impl Jumps<'_> {
    fn visit(
        &mut self,
        (sheet, at): (usize, usize),
        reaches: &[bool],
        before: &Form,
        mut jumped: bool,
    ) -> Limited<()> {
        let (_level, own) = (limits::descend()?, &self.ledger.sheets[sheet]);
        let (node, is_live) = (self.system.node((own.state, at)), self.ledger.is_live(sheet, at));
        let amount = own.lines[at].amount.solved(self.point)?;
        for (jump, gap) in [(Jump::Down, before.minus(&amount)?), (Jump::Up, amount.minus(before)?)]
        {
            if !jumped
                && let Some(size) = node.facts.lower_bound(&gap)?.filter(|it| *it > Num::ZERO)
            {
                self.jumps.push(((own.state, at), jump, size));
                jumped = true;
            }
        }
        self.cuts.extend((is_live && jumped).then_some((own.state, at)));
        for child in node.children.iter().filter(|child| reaches[**child]) {
            let line = &own.lines[*child];
            let share = line.handed.as_ref().unwrap_or(&line.amount);
            let before = if is_live { share.solved(self.point)? } else { amount.clone() };
            self.visit((sheet, *child), reaches, &before, jumped)?;
        }
        Ok(())
    }
}
