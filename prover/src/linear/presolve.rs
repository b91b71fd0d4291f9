//! Takes out the variables that need no search, and later gives them their values.
//!
//! A round changes no row that it has changed already, so a chain halves in each round, where
//! eating it from one end would make one row ever longer.

use super::matrix::{Matrix, Row};
use super::rational::Rational;
use super::simplex::Outcome;
use super::{Domain, Variable};
use mast_syntax::limits::{self, Limited};

/// Each variable taken out, with a row that defines it by those that were left at the time.
pub struct Definitions(Vec<(Variable, Row)>);

struct Presolve<'m> {
    matrix: &'m mut Matrix,
    definitions: Vec<(Variable, Row)>,
    /// The rows for the next round, and for each row whether it is among them.
    changed: Vec<usize>,
    is_changed: Vec<bool>,
    /// Rows that define a variable, but would add more entries than the allowance.
    deferred: Vec<usize>,
    allowance: usize,
}

/// Leaves no free variable in any row. Returns nothing if it meets a row that cannot hold.
pub fn reduce(matrix: &mut Matrix) -> Limited<Option<Definitions>> {
    let count = matrix.rows.len();
    let mut presolve = Presolve {
        matrix,
        definitions: Vec::new(),
        changed: (0..count).collect(),
        is_changed: vec![false; count],
        deferred: Vec::new(),
        allowance: 0,
    };
    while let Some(round) = presolve.next_round() {
        for at in round {
            if !presolve.is_changed[at] && !presolve.examine(at)? {
                return Ok(None);
            }
        }
    }
    Ok(Some(Definitions(presolve.definitions)))
}

impl Presolve<'_> {
    fn next_round(&mut self) -> Option<Vec<usize>> {
        if self.changed.is_empty() {
            self.allowance = 2 * self.allowance + 4;
            self.deferred.sort_unstable();
            self.deferred.dedup();
            std::mem::swap(&mut self.changed, &mut self.deferred);
        }
        self.changed.iter().for_each(|at| self.is_changed[*at] = false);
        Some(std::mem::take(&mut self.changed)).filter(|round| !round.is_empty())
    }

    fn touch(&mut self, at: usize) {
        if !std::mem::replace(&mut self.is_changed[at], true) {
            self.changed.push(at);
        }
    }

    /// Returns whether the row can hold, as far as its signs tell.
    fn examine(&mut self, at: usize) -> Limited<bool> {
        let Matrix { rows, domains, counts, .. } = &*self.matrix;
        let Row { terms, rhs } = &rows[at];
        limits::spend(2 + terms.len() / 2)?;
        let free = terms.iter().map(|(x, _)| *x).filter(|x| domains[*x] == Domain::Free);
        if let Some(x) = free.min_by_key(|x| counts[*x]) {
            return self.eliminate_if_sparse(at, x).map(|()| true);
        }
        let negatives = terms.iter().filter(|(_, a)| a.is_negative()).count();
        let alike =
            |a: &Rational| if a.is_negative() { negatives } else { terms.len() - negatives };
        if !rhs.is_zero() && alike(rhs) == 0 {
            return Ok(false);
        }
        if rhs.is_zero() && (negatives == 0 || negatives == terms.len()) {
            for (x, _) in self.matrix.take_row(at).terms {
                self.fix_at_zero(x);
            }
            return Ok(true);
        }
        // The row itself keeps such a variable from being negative.
        let implied = terms.iter().filter(|(x, a)| {
            alike(a) == 1
                && domains[*x] == Domain::NonNegative
                && (rhs.is_zero() || rhs.is_negative() == a.is_negative())
        });
        if let Some(x) = implied.map(|(x, _)| *x).min_by_key(|x| counts[*x]) {
            self.eliminate_if_sparse(at, x)?;
        }
        Ok(true)
    }

    /// The row defines `x`, whose bounds need no other care.
    fn eliminate_if_sparse(&mut self, at: usize, x: Variable) -> Limited<()> {
        let is_free = self.matrix.domains[x] == Domain::Free;
        let needless = if is_free { None } else { self.needless_slack(at, x) };
        let length = self.matrix.rows[at].terms.len() - usize::from(needless.is_some());
        let count = self.matrix.counts[x];
        let growth = ((count - 1) * (length - 1)).saturating_sub(count + length - 1);
        if growth > 0 && !is_free && needless.is_none() {
            return Ok(());
        }
        if growth > self.allowance {
            self.deferred.push(at);
            return Ok(());
        }
        if let Some(slack) = needless {
            self.matrix.remove_column(slack);
        }
        let column = self.matrix.column(x);
        self.matrix.pivot(at, x, &column)?;
        column.iter().for_each(|(other, _)| self.touch(*other));
        let row = self.matrix.take_row(at);
        for (alone, _) in &row.terms {
            if self.matrix.counts[*alone] == 1 {
                self.matrix.column(*alone).iter().for_each(|(other, _)| self.touch(*other));
            }
        }
        self.definitions.push((x, row));
        Ok(())
    }

    /// The slack of a row, if nothing else minds `x` falling until that slack is 0. This alone
    /// solves a system of the form `x ≥ Ax + b`, by Gaussian elimination.
    fn needless_slack(&mut self, at: usize, x: Variable) -> Option<Variable> {
        let own = self.slack(at).map(|(slack, _)| *slack).filter(|slack| *slack != x)?;
        if self.matrix.costs[x].is_negative() {
            return None;
        }
        let minds = self.matrix.column(x).into_iter().any(|(other, a)| {
            let absorbs =
                self.slack(other).is_some_and(|(_, b)| a.is_negative() == b.is_negative());
            absorbs == (other == at)
        });
        (!minds).then_some(own)
    }

    /// The term that makes the row an inequality, if it was given as one and still is.
    fn slack(&self, at: usize) -> Option<&(Variable, Rational)> {
        let Matrix { rows, domains, counts, costs, .. } = &*self.matrix;
        rows[at].terms.last().filter(|(x, _)| {
            counts[*x] == 1 && domains[*x] == Domain::NonNegative && costs[*x].is_zero()
        })
    }

    fn fix_at_zero(&mut self, x: Variable) {
        for (at, _) in self.matrix.remove_column(x) {
            self.touch(at);
        }
    }
}

impl Definitions {
    /// From the outcome of what was left to that of the whole.
    pub fn extend(&self, mut outcome: Outcome) -> Limited<Outcome> {
        if let Outcome::Optimal(point) = &mut outcome {
            self.complete(point)?;
        }
        Ok(outcome)
    }

    pub fn complete(&self, point: &mut [Rational]) -> Limited<()> {
        for (x, row) in self.0.iter().rev() {
            limits::spend(1 + row.terms.len())?;
            let others = row.terms.iter().filter(|(y, _)| y != x && !point[*y].is_zero());
            let sum = others.fold(Rational::ZERO, |sum, (y, a)| sum.plus_product(a, &point[*y]));
            point[*x] = &row.rhs - &sum;
        }
        Ok(())
    }
}
