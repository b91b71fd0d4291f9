//! The weights of recursive laws, as a system of linear equations.

use crate::typing::draft::{Rule, Sketch};
use mast_cert::Instance;
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::{Program, Term};
use mast_syntax::types::Ty;
use mast_syntax::{Form, Num};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// The weight of each outcome, as a linear form in the unknown weights.
type Flow = BTreeMap<Ty, Form>;

fn add(flow: &mut Flow, ty: Ty, factor: &Num, form: &Form) -> Limited<()> {
    let sum = flow.entry(ty).or_insert(Form::ZERO);
    *sum = sum.plus_times(factor, form)?;
    Ok(())
}

/// `firsts` gives the number of the first unknown of each state that has any.
pub fn flow_of(
    program: &Program,
    sketch: &Sketch,
    firsts: &FxHashMap<usize, u32>,
) -> Limited<Flow> {
    let _level = limits::descend()?;
    let (mut flow, premises) = (Flow::new(), &sketch.premises);
    match (&sketch.rule, program.term(sketch.term)) {
        (Rule::Split(..) | Rule::Case, _)
            if premises.last().is_some_and(|last| last.law == sketch.law) =>
        {
            return flow_of(program, &premises[premises.len() - 1], firsts);
        }
        (Rule::Sub(_, map), _) => {
            let inner = flow_of(program, &premises[0], firsts)?;
            let mut seen = FxHashSet::default();
            for ((_, ty), target) in
                premises[0].law.iter().zip(map).filter(|((_, ty), _)| seen.insert(*ty))
            {
                add(
                    &mut flow,
                    sketch.law[*target as usize].1,
                    &Num::ONE,
                    inner.get(ty).unwrap_or(&Form::ZERO),
                )?;
            }
        }
        (Rule::Choice(_), Term::Choice(arms)) => {
            for ((p, _), arm) in arms.iter().zip(premises) {
                flow_of(program, arm, firsts)?
                    .iter()
                    .try_for_each(|(ty, form)| add(&mut flow, *ty, p, form))?;
            }
        }
        (Rule::Let(_), _) => {
            let first = flow_of(program, &premises[0], firsts)?;
            for ((estimate, bound), body) in premises[0].law.iter().zip(&premises[1..]) {
                for (ty, then) in flow_of(program, body, firsts)? {
                    match first
                        .get(bound)
                        .filter(|form| !form.1.is_empty() && premises[0].law.len() > 1)
                    {
                        Some(form) if then.1.is_empty() => add(&mut flow, ty, &then.0, form)?,
                        // A product of unknowns is right only if the outcome made no difference.
                        _ => add(&mut flow, ty, estimate, &then)?,
                    }
                }
            }
        }
        _ => {
            let first = match premises.first().map(|head| &head.rule) {
                Some(Rule::Recur(Instance(state, _))) => firsts.get(&(*state as usize)),
                Some(Rule::Unfold(_)) if matches!(sketch.rule, Rule::App) => {
                    return flow_of(program, &premises[0].premises[0], firsts);
                }
                _ => None,
            };
            for (n, (p, ty)) in (0..).zip(&sketch.law) {
                let weight = first.map_or(Form::constant(p.clone()), |first| {
                    Form::variable(first + n, Num::ZERO)
                });
                add(&mut flow, *ty, &Num::ONE, &weight)?;
            }
        }
    }
    Ok(flow)
}

/// Solves `x_n = rows[n]` by eliminating the last unknown first, which suits sparse chains.
pub fn solve_linear(mut rows: Vec<Form>) -> Limited<Option<Vec<Num>>> {
    let mut users = vec![BTreeSet::new(); rows.len()];
    for (n, row) in rows.iter().enumerate() {
        row.1.iter().for_each(|(v, _)| users[*v as usize].extend([n]));
    }
    for n in (0..rows.len()).rev() {
        let unknown = Form::variable(n as u32, Num::ZERO);
        let own = rows[n].coefficient(n as u32).clone();
        if own >= Num::ONE {
            return Ok(None);
        }
        let rest = rows[n].plus_times(&Num::ZERO.minus(&own)?, &unknown)?;
        rows[n] = Form::ZERO.plus_times(&Num::ONE.over(&Num::ONE.minus(&own)?)?, &rest)?;
        let change = rows[n].plus_times(&Num::int(-1), &unknown)?;
        for user in std::mem::take(&mut users[n]).into_iter().filter(|user| *user < n) {
            rows[user] = rows[user].plus_times(rows[user].coefficient(n as u32), &change)?;
            rows[n].1.iter().for_each(|(v, _)| users[*v as usize].extend([user]));
        }
    }
    let mut values: Vec<Num> = Vec::with_capacity(rows.len());
    for Form(constant, terms) in rows {
        values.push(
            terms
                .iter()
                .try_fold(constant, |sum, (v, a)| sum.plus(&a.times(&values[*v as usize])?))?,
        );
    }
    Ok(Some(values))
}
