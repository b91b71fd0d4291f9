//! An exact simplex method with sparse rows, for cones cut off at `Σ x ≤ 1`.

use mast_syntax::limits::{self, Limited};
use mast_syntax::{Form, Num};
use rustc_hash::FxHashSet;

pub struct Cone {
    unknowns: u32,
    /// Each basic variable, in terms of the others. The origin is feasible, so no first phase.
    rows: Vec<(u32, Form)>,
}

impl Cone {
    /// The points `x ≥ 0` at which each constraint, a form with no constant, is at least 0.
    pub fn new(unknowns: u32, mut constraints: Vec<Form>) -> Cone {
        let mut seen = FxHashSet::default();
        constraints
            .retain(|form| form.1.iter().any(|(_, a)| *a < Num::ZERO) && seen.insert(form.clone()));
        constraints.push(Form(Num::ONE, (0..unknowns).map(|x| (x, Num::int(-1))).collect()));
        Cone { unknowns, rows: (unknowns..).zip(constraints).collect() }
    }

    /// A point at which the objective is positive, if there is one.
    pub fn maximise(&mut self, objective: &Form) -> Limited<Option<Vec<Num>>> {
        let mut objective = self
            .rows
            .iter()
            .try_fold(objective.clone(), |form, (basic, row)| substituted(&form, *basic, row))?;
        // Bland's rule, as nearly every pivot is degenerate.
        while let Some(&(entering, _)) = objective.1.iter().find(|(_, a)| *a > Num::ZERO) {
            limits::spend(self.rows.len() / 2)?;
            let mut tightest = None;
            for (at, (basic, row)) in self
                .rows
                .iter()
                .enumerate()
                .filter(|(_, (_, row))| *row.coefficient(entering) < Num::ZERO)
            {
                let room = row.0.over(&Num::ZERO.minus(row.coefficient(entering))?)?;
                tightest = tightest.into_iter().chain([(room, *basic, at)]).min();
            }
            let Some((_, leaving, at)) = tightest else { break };
            let row = &self.rows[at].1;
            let rate = Num::int(-1).over(row.coefficient(entering))?;
            let balance = row.plus_times(&Num::int(-1), &Form::variable(leaving, Num::ZERO))?;
            let solved = Form::variable(entering, Num::ZERO).plus_times(&rate, &balance)?;
            for (_, row) in
                self.rows.iter_mut().filter(|(_, row)| !row.coefficient(entering).is_zero())
            {
                *row = substituted(row, entering, &solved)?;
            }
            objective = substituted(&objective, entering, &solved)?;
            self.rows[at] = (entering, solved);
        }
        let mut point = vec![Num::ZERO; self.unknowns as usize];
        for (basic, row) in self.rows.iter().filter(|(basic, _)| *basic < self.unknowns) {
            point[*basic as usize] = row.0.clone();
        }
        Ok((objective.0 > Num::ZERO).then_some(point))
    }
}

/// `form`, with `value` for the variable `x`, which `value` does not mention.
fn substituted(form: &Form, x: u32, value: &Form) -> Limited<Form> {
    if form.coefficient(x).is_zero() {
        return Ok(form.clone());
    }
    let mut result = form.plus_times(form.coefficient(x), value)?;
    result.1.retain(|(other, _)| *other != x);
    Ok(result)
}
