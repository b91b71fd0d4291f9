//! The two-phase simplex method on a sparse tableau.
//!
//! Every variable outside the basis is 0: one that reaches its upper bound is reflected. Floating
//! point only chooses among correct pivots, by operations that IEEE 754 fixes to the bit.

use super::matrix::Matrix;
use super::rational::Rational;
use super::{Domain, Variable};
use mast_syntax::limits::{self, Limited};

pub enum Outcome {
    Optimal(Vec<Rational>),
    Infeasible,
    Unbounded,
}

struct Tableau {
    matrix: Matrix,
    /// A row without a basic variable has an artificial one, which never rises again from 0.
    basis: Vec<Option<Variable>>,
    reflected: Vec<bool>,
    /// For a row whose right side is 0, an infinitesimal in its place, which breaks ties.
    nudges: Vec<f64>,
    seed: u32,
    /// Pivots since the point last moved.
    stalled: usize,
}

/// No row of the matrix has a free variable.
pub fn minimise(matrix: Matrix) -> Limited<Outcome> {
    let mut tableau = Tableau::new(matrix)?;
    if !tableau.find_point()? {
        return Ok(Outcome::Infeasible);
    }
    let Matrix { domains, costs, .. } = &tableau.matrix;
    let adrift = domains.iter().zip(costs).any(|(d, cost)| *d == Domain::Free && !cost.is_zero());
    if adrift || !tableau.descend()? {
        return Ok(Outcome::Unbounded);
    }
    Ok(Outcome::Optimal(tableau.point()))
}

impl Tableau {
    /// Starts from the variables that are in one row only.
    fn new(mut matrix: Matrix) -> Limited<Tableau> {
        let mut basis = Vec::with_capacity(matrix.rows.len());
        for at in 0..matrix.rows.len() {
            if matrix.rows[at].rhs.is_negative() {
                matrix.rows[at].scale(&-&Rational::ONE);
            }
            let row = &matrix.rows[at];
            let slack = row.terms.iter().rev().find(|(x, a)| {
                matrix.counts[*x] == 1
                    && matrix.domains[*x] == Domain::NonNegative
                    && (row.rhs.is_zero() || a.is_positive())
            });
            basis.push(slack.map(|(x, _)| *x));
            if let Some(x) = basis[at] {
                matrix.pivot(at, x, &[])?;
            }
        }
        let (reflected, nudges) = (vec![false; matrix.domains.len()], vec![0.0; basis.len()]);
        Ok(Tableau { matrix, basis, reflected, nudges, seed: 1, stalled: 0 })
    }

    fn is_unmet(&self, at: usize) -> bool {
        self.basis[at].is_none() && !self.matrix.rows[at].rhs.is_zero()
    }

    /// The first phase. Returns whether there is a feasible point.
    fn find_point(&mut self) -> Limited<bool> {
        let mut unmet: Vec<usize> = (0..self.basis.len()).filter(|at| self.is_unmet(*at)).collect();
        if unmet.is_empty() {
            return Ok(true);
        }
        let zeros = vec![Rational::ZERO; self.reflected.len()];
        let mut costs = std::mem::replace(&mut self.matrix.costs, zeros);
        for (x, a) in unmet.iter().flat_map(|at| &self.matrix.rows[*at].terms) {
            self.matrix.costs[*x] = &self.matrix.costs[*x] - a;
        }
        while let Some(last) = unmet.last() {
            if !self.is_unmet(*last) {
                unmet.pop();
            } else if let Some(x) = self.entering() {
                self.step(x)?;
            } else {
                return Ok(false);
            }
        }
        for (cost, _) in costs.iter_mut().zip(&self.reflected).filter(|(_, on)| **on) {
            *cost = -&*cost;
        }
        self.matrix.costs = costs;
        for at in 0..self.basis.len() {
            if let Some(x) = self.basis[at].filter(|x| !self.matrix.costs[*x].is_zero()) {
                self.matrix.pivot(at, x, &[])?;
            }
        }
        Ok(true)
    }

    /// The second phase. Returns whether there is a least cost.
    fn descend(&mut self) -> Limited<bool> {
        self.stalled = 0;
        while let Some(x) = self.entering() {
            if !self.step(x)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Rounding could defeat the nudges, so a long stall ends in Bland's rule, which cannot cycle.
    fn is_stuck(&self) -> bool {
        self.stalled > 50 + 10 * self.basis.len()
    }

    fn entering(&self) -> Option<Variable> {
        let Matrix { costs, counts, .. } = &self.matrix;
        limits::charge(costs.len() / 8);
        let mut gainful = (0..costs.len()).filter(|x| costs[*x].is_negative());
        if self.is_stuck() {
            return gainful.next();
        }
        let scored = gainful.map(|x| (costs[x].roughly() / (1 + counts[x]) as f64, x));
        scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, x)| x)
    }

    /// Raises `x` as far as it goes. Returns whether anything stops it.
    fn step(&mut self, x: Variable) -> Limited<bool> {
        let column = self.matrix.column(x);
        if let Some(at) = self.blocking(&column) {
            self.stalled += 1;
            return self.exchange(at, x, &column).map(|()| true);
        }
        self.stalled = 0;
        let mut tightest = self.is_unit(Some(x)).then_some((Rational::ONE, 0, None));
        for (at, a) in &column {
            let row = &self.matrix.rows[*at];
            let room = match a.is_positive() {
                true => &row.rhs / a,
                false if self.is_unit(self.basis[*at]) => &(&row.rhs - &Rational::ONE) / a,
                false => continue,
            };
            let length = self.basis[*at].map_or(0, |_| row.terms.len());
            tightest = tightest.into_iter().chain([(room, length, Some(*at))]).min();
        }
        match tightest {
            None => return Ok(false),
            Some((_, _, None)) => self.reflect(x, &column),
            Some((_, _, Some(at))) => {
                let rises = self.matrix.rows[at].get(x).is_some_and(Rational::is_negative);
                if let Some(leaving) = self.basis[at].filter(|_| rises) {
                    self.reflect(leaving, &[(at, Rational::ONE)]);
                }
                self.exchange(at, x, &column)?;
            }
        }
        // A basic variable at its upper bound is reflected too, so that only a 0 can block.
        for (at, _) in column {
            self.nudges[at] = 0.0;
            let full = self.is_unit(self.basis[at]) && self.matrix.rows[at].rhs == Rational::ONE;
            if let Some(basic) = self.basis[at].filter(|_| full) {
                self.reflect(basic, &[(at, Rational::ONE)]);
                self.matrix.rows[at].scale(&-&Rational::ONE);
            }
        }
        limits::spend(8).map(|()| true)
    }

    /// The row to pivot on, if the variable with this column cannot rise at all.
    fn blocking(&mut self, column: &[(usize, Rational)]) -> Option<usize> {
        let rows = &self.matrix.rows;
        let tight = || column.iter().filter(|(at, _)| rows[*at].rhs.is_zero());
        let artificial = tight().map(|(at, _)| *at).filter(|at| self.basis[*at].is_none());
        if let Some(at) = artificial.min_by_key(|at| rows[*at].terms.len()) {
            return Some(at);
        }
        let falling = || tight().filter(|(_, a)| a.is_positive());
        if self.is_stuck() {
            return falling().map(|(at, _)| *at).min_by_key(|at| self.basis[*at]);
        }
        for (at, _) in tight() {
            if !(self.nudges[*at].is_normal() && self.nudges[*at] > 0.0) {
                self.seed = self.seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                self.nudges[*at] = 1.0 + f64::from(self.seed) / f64::from(u32::MAX);
            }
        }
        let rooms = falling().map(|(at, a)| (self.nudges[*at] / a.roughly(), *at));
        let (room, leaving) = rooms.min_by(|a, b| a.0.total_cmp(&b.0))?;
        tight().for_each(|(at, a)| self.nudges[*at] -= room * a.roughly());
        self.nudges[leaving] = room;
        Some(leaving)
    }

    fn exchange(&mut self, at: usize, x: Variable, column: &[(usize, Rational)]) -> Limited<()> {
        self.basis[at] = Some(x);
        self.matrix.pivot(at, x, column)
    }

    fn reflect(&mut self, x: Variable, column: &[(usize, Rational)]) {
        self.reflected[x] ^= true;
        self.matrix.reflect(x, column);
    }

    fn is_unit(&self, x: Option<Variable>) -> bool {
        x.is_some_and(|x| self.matrix.domains[x] == Domain::Unit)
    }

    fn point(self) -> Vec<Rational> {
        let mut point = vec![Rational::ZERO; self.reflected.len()];
        for (basic, row) in self.basis.into_iter().zip(self.matrix.rows) {
            if let Some(x) = basic {
                point[x] = row.rhs;
            }
        }
        for (value, _) in point.iter_mut().zip(self.reflected).filter(|(_, on)| *on) {
            *value = &Rational::ONE - value;
        }
        point
    }
}
