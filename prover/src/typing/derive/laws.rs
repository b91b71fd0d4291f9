//! The laws of recursive functions. First the outcomes are collected; then the weights are solved
//! for exactly, as a linear system; then each body is checked against its law.

use super::branches::Branches;
use super::deriver::Deriver;
use super::weights::{flow_of, solve_linear};
use crate::typing::draft::{Env, Inferred, Phase, Rule, Sketch};
use crate::typing::states::{Generaliser, no_law};
use mast_cert::Instance;
use mast_syntax::types::{Law, Ty, surely};
use mast_syntax::{Form, Num};
use mast_verify::kernel;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

const MOST_OUTCOMES: usize = 1100;

impl Deriver<'_, '_> {
    /// While weights mean nothing, the branch with every outcome stands for all.
    pub(super) fn provisional_pick(&self, env: &Env, branches: &Branches) -> Option<usize> {
        let (id, _) = env.scope.state?;
        if self.draft.recursions[id].phase != Phase::Outcomes
            || branches.len() == 1
            || !branches.iter().any(|(sketch, _)| sketch.recurs())
        {
            return None;
        }
        let outcomes = |sketch: &Sketch| {
            sketch
                .law
                .iter()
                .map(|(_, ty)| *ty)
                .filter(|ty| *ty != self.types.never)
                .collect::<FxHashSet<_>>()
        };
        let all: FxHashSet<Ty> = branches.iter().flat_map(|(sketch, _)| outcomes(sketch)).collect();
        let complete = (0..branches.len()).filter(|n| outcomes(&branches[*n].0).len() == all.len());
        complete.min_by_key(|n| branches[*n].0.recurs())
    }

    /// The body, with each outcome widened to one of finitely many.
    pub(super) fn classified(&mut self, id: usize, env: &Env, body: Sketch) -> Inferred<Sketch> {
        let (analysis, setting, floors) = (self.analysis, &env.scope.setting, &env.floors);
        let cells = Generaliser { analysis, types: self.types, setting, floors }
            .cells(&body.law, &self.draft.recursions[id].outside)?;
        let cells: Vec<Law> = cells.into_iter().map(surely).collect();
        let law = kernel::mix(body.law.iter().map(|(p, _)| p).zip(&cells))?;
        let places: FxHashMap<Ty, u32> = law.iter().map(|(_, ty)| *ty).zip(0..).collect();
        let map = cells.iter().map(|cell| places[&cell[0].1]).collect();
        Ok(Sketch::new(body.term, law, Rule::Sub(env.floors.clone(), map), vec![body]))
    }

    /// The outcomes known so far and those of `law`, at equal weights.
    pub(super) fn with_outcomes(&mut self, known: &Law, law: &Law, phase: Phase) -> Inferred<Law> {
        if phase == Phase::Laws {
            return Ok(known.clone());
        }
        let mut seen = FxHashSet::from_iter([self.types.never]);
        let all: Vec<Ty> =
            known.iter().chain(law).map(|(_, ty)| *ty).filter(|ty| seen.insert(*ty)).collect();
        let share = Num::ONE.over(&Num::int(all.len() as i64))?;
        match all.len() {
            0 => Ok(known.clone()),
            count if count > MOST_OUTCOMES => Err(no_law().into()),
            _ => Ok(all.into_iter().map(|ty| (share.clone(), ty)).collect()),
        }
    }

    pub(super) fn find_weights(&mut self, id: usize, entries: &[Instance]) -> Inferred<()> {
        let states = &self.draft.recursions[id].states;
        let mut reached: BTreeSet<usize> = entries.iter().map(|entry| entry.0 as usize).collect();
        let mut pending: Vec<usize> = reached.iter().copied().collect();
        while let Some(state) = pending.pop() {
            pending.extend(
                states[state]
                    .calls
                    .iter()
                    .map(|call| call.callee)
                    .filter(|callee| reached.insert(*callee)),
            );
        }
        let (mut firsts, mut count) = (FxHashMap::default(), 0);
        for at in reached.iter().filter(|at| !states[**at].fixed) {
            firsts.insert(*at, count);
            count += states[*at].signature.result.len() as u32;
        }
        let mut rows = Vec::new();
        for state in reached.iter().map(|at| &states[*at]).filter(|state| !state.fixed) {
            let mut flow = flow_of(self.program, state.body.as_ref().ok_or_else(no_law)?, &firsts)?;
            rows.extend(
                state.signature.result.iter().map(|(_, ty)| flow.remove(ty).unwrap_or(Form::ZERO)),
            );
        }
        let mut weights = solve_linear(rows)?.ok_or_else(no_law)?.into_iter();
        let recursion = &mut self.draft.recursions[id];
        for at in reached.iter().filter(|at| firsts.contains_key(at)) {
            let law = &mut recursion.states[*at].signature.result;
            law.iter_mut().zip(&mut weights).for_each(|((p, _), weight)| *p = weight);
            law.retain(|(p, _)| !p.is_zero());
            if Num::sum(law.iter().map(|(p, _)| p))? != Num::ONE {
                return Err(no_law().into());
            }
        }
        if entries
            .iter()
            .all(|entry| recursion.states[entry.0 as usize].signature.result.len() == 1)
        {
            return Err(no_law().into());
        }
        (recursion.phase, recursion.queue) = (Phase::Laws, reached);
        self.settle(id)
    }
}
