//! Sparse linear programs, solved exactly and within the budget of work.
//!
//! No crate does that: `microlp` can be stopped only by a clock, and gives no basis, without which
//! its answers do not always round to a feasible point.
//!
//! `presolve` takes out what needs no search. `simplex` pivots exactly for a while; after that,
//! `guide` finds a basis in floating point, and `guided` works out its exact point.

mod guide;
mod guided;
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

/// The work that exact pivots get before the guide is asked, and how much more for each entry.
const PATIENCE: [u64; 2] = [5_000, 10];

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

    /// A point is always exactly feasible. For a hard program the rest is decided in floating point.
    /// Fails if the work runs out, or a value in the answer is too long for a `Num`.
    pub fn minimise(&self, objective: &[(Variable, Num)]) -> Limited<Solution> {
        limits::spend(8)?;
        let mut matrix = self.equations(objective);
        let patience = PATIENCE[0] + PATIENCE[1] * matrix.counts.iter().sum::<usize>() as u64;
        let outcome = match limits::with_work(4 * patience, || presolve::reduce(&mut matrix)) {
            Ok(None) => Outcome::Infeasible,
            Ok(Some(definitions)) => definitions.extend(search(matrix, patience)?)?,
            Err(_) => match guided::minimise(&self.equations(objective))? {
                Some(outcome) => outcome,
                None => exactly(self.equations(objective))?,
            },
        };
        Ok(match outcome {
            Outcome::Infeasible => Solution::Infeasible,
            Outcome::Unbounded => Solution::Unbounded,
            Outcome::Optimal(point) => {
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

/// Exact pivots for a while, then the guide, and exact pivots again if it fails.
fn search(matrix: Matrix, patience: u64) -> Limited<Outcome> {
    if matrix.rows.len() <= matrix::FEW_ROWS {
        return simplex::minimise(matrix);
    }
    if let Ok(outcome) = limits::with_work(patience, || simplex::minimise(matrix.clone())) {
        return Ok(outcome);
    }
    guided::minimise(&matrix)?.map_or_else(|| simplex::minimise(matrix), Ok)
}

fn exactly(mut matrix: Matrix) -> Limited<Outcome> {
    let Some(definitions) = presolve::reduce(&mut matrix)? else { return Ok(Outcome::Infeasible) };
    definitions.extend(simplex::minimise(matrix)?)
}
