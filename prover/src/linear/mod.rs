//! Sparse linear programs, solved exactly and within the budget of work.
//!
//! No crate does that: `microlp` can be stopped only by a clock, and its floating-point answers do
//! not always round to a point that is exactly feasible.

mod matrix;
mod presolve;
mod rational;
mod simplex;
#[cfg(test)]
mod tests;

use mast_syntax::Num;
use mast_syntax::limits::{self, Limited};
use matrix::{Matrix, Row};
use rational::Rational;
use simplex::Outcome;

/// Numbered from 0, in the order made.
pub type Variable = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    Free,
    NonNegative,
    /// From 0 to 1.
    Unit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    AtMost,
    Equal,
    AtLeast,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Solution {
    /// The value of each variable.
    Optimal(Vec<Num>),
    Infeasible,
    Unbounded,
}

#[derive(Clone, Default)]
pub struct Program {
    domains: Vec<Domain>,
    constraints: Vec<(Row, Relation)>,
}

impl Program {
    pub fn variable(&mut self, domain: Domain) -> Variable {
        self.domains.push(domain);
        self.domains.len() - 1
    }

    /// The terms may be in any order, and those of one variable add up.
    pub fn constrain(&mut self, terms: Vec<(Variable, Num)>, relation: Relation, rhs: Num) {
        limits::charge(1 + terms.len());
        let mut terms: Vec<_> =
            terms.into_iter().map(|(x, a)| (x, Rational::from_num(&a))).collect();
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|(x, a), (kept, sum)| {
            if x == kept {
                *sum = &*sum + a;
            }
            x == kept
        });
        terms.retain(|(_, a)| !a.is_zero());
        self.constraints.push((Row { terms, rhs: Rational::from_num(&rhs) }, relation));
    }

    /// Fails if the work runs out, or a value in the answer is too long for a `Num`.
    pub fn minimise(&self, objective: &[(Variable, Num)]) -> Limited<Solution> {
        let mut matrix = self.equations(objective);
        limits::spend(8)?;
        let Some(definitions) = presolve::reduce(&mut matrix)? else {
            return Ok(Solution::Infeasible);
        };
        Ok(match simplex::minimise(matrix)? {
            Outcome::Infeasible => Solution::Infeasible,
            Outcome::Unbounded => Solution::Unbounded,
            Outcome::Optimal(mut point) => {
                definitions.complete(&mut point)?;
                let values = point[..self.domains.len()].iter().map(Rational::to_num);
                Solution::Optimal(values.collect::<Limited<_>>()?)
            }
        })
    }

    /// Rows and columns.
    pub fn size(&self) -> (usize, usize) {
        (self.constraints.len(), self.domains.len())
    }

    /// With a slack variable for each inequality.
    fn equations(&self, objective: &[(Variable, Num)]) -> Matrix {
        let (mut domains, mut rows) = (self.domains.clone(), Vec::with_capacity(self.size().0));
        for (row, relation) in &self.constraints {
            let mut row = row.clone();
            if *relation != Relation::Equal {
                let sign = if *relation == Relation::AtMost { 1 } else { -1 };
                row.terms.push((domains.len(), Rational::Small(sign, 1)));
                domains.push(Domain::NonNegative);
            }
            rows.push(row);
        }
        let mut costs = vec![Rational::ZERO; domains.len()];
        for (x, a) in objective {
            costs[*x] = &costs[*x] + &Rational::from_num(a);
        }
        Matrix::new(rows, domains, costs)
    }
}
