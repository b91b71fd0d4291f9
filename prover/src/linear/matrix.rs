//! Sparse equations and an objective, with the row operations that keep their solutions.

use super::rational::Rational;
use super::{Domain, Variable};
use mast_syntax::limits::{self, Limited};

/// `Σ terms = rhs`. The terms are in order of variable, and none is 0.
#[derive(Clone, Default)]
pub struct Row {
    pub terms: Vec<(Variable, Rational)>,
    pub rhs: Rational,
}

impl Row {
    fn position(&self, x: Variable) -> Option<usize> {
        self.terms.binary_search_by_key(&x, |term| term.0).ok()
    }

    pub fn get(&self, x: Variable) -> Option<&Rational> {
        self.position(x).map(|at| &self.terms[at].1)
    }

    pub fn scale(&mut self, factor: &Rational) {
        if *factor != Rational::ONE {
            limits::charge(self.terms.len());
            self.terms.iter_mut().for_each(|(_, a)| *a = &*a * factor);
            self.rhs = &self.rhs * factor;
        }
    }
}

#[derive(Clone)]
pub struct Matrix {
    pub rows: Vec<Row>,
    pub domains: Vec<Domain>,
    pub costs: Vec<Rational>,
    /// How many rows have each variable.
    pub counts: Vec<usize>,
    /// The rows that have each variable, with repeats and some that had it once. Empty when the
    /// rows are so few that searching them all is faster.
    columns: Vec<Vec<u32>>,
    spare: Vec<(Variable, Rational)>,
}

pub const FEW_ROWS: usize = 16;

impl Matrix {
    pub fn new(rows: Vec<Row>, domains: Vec<Domain>, costs: Vec<Rational>) -> Matrix {
        let mut counts = vec![0; domains.len()];
        rows.iter().flat_map(|row| &row.terms).for_each(|(x, _)| counts[*x] += 1);
        let mut columns = Vec::new();
        if rows.len() > FEW_ROWS {
            columns.extend(counts.iter().map(|count| Vec::with_capacity(*count)));
            for (at, row) in (0..).zip(&rows) {
                row.terms.iter().for_each(|(x, _)| columns[*x].push(at));
            }
        }
        limits::charge(counts.len() + counts.iter().sum::<usize>());
        Matrix { rows, domains, costs, counts, columns, spare: Vec::new() }
    }

    /// The rows that have `x`, in order, each with its coefficient.
    pub fn column(&mut self, x: Variable) -> Vec<(usize, Rational)> {
        let mut entries = Vec::with_capacity(self.counts[x]);
        if self.counts[x] == 0 {
            return entries;
        }
        let mut look = |at: usize| self.rows[at].get(x).map(|a| entries.push((at, a.clone())));
        if let Some(listed) = self.columns.get_mut(x) {
            limits::charge(2 * listed.len());
            listed.sort_unstable();
            listed.dedup();
            listed.retain(|at| look(*at as usize).is_some());
        } else {
            limits::charge(self.rows.len());
            (0..self.rows.len()).for_each(|at| _ = look(at));
        }
        entries
    }

    pub fn take_row(&mut self, at: usize) -> Row {
        let row = std::mem::take(&mut self.rows[at]);
        row.terms.iter().for_each(|(x, _)| self.counts[*x] -= 1);
        row
    }

    /// Fixes `x` at 0, and returns the column that it had.
    pub fn remove_column(&mut self, x: Variable) -> Vec<(usize, Rational)> {
        let column = self.column(x);
        for (at, _) in &column {
            let row = &mut self.rows[*at];
            limits::charge(1 + row.terms.len() / 32);
            row.terms.remove(row.position(x).expect("the column is current"));
        }
        (self.counts[x], self.costs[x]) = (0, Rational::ZERO);
        column
    }

    /// Makes `x`, whose column is given, 1 in row `at`, and 0 in the others and the objective.
    pub fn pivot(&mut self, at: usize, x: Variable, column: &[(usize, Rational)]) -> Limited<()> {
        let mut row = std::mem::take(&mut self.rows[at]);
        row.scale(&row.get(x).expect("the pivot is in its row").inverse());
        for (other, a) in column.iter().filter(|(other, _)| *other != at) {
            self.add_to_row(*other, &-a, &row)?;
        }
        self.add_to_costs(&-&self.costs[x], &row);
        self.rows[at] = row;
        limits::spend(8)
    }

    pub fn add_to_costs(&mut self, factor: &Rational, row: &Row) {
        if !factor.is_zero() {
            limits::charge(row.terms.len());
            for (x, a) in &row.terms {
                self.costs[*x] = self.costs[*x].plus_product(factor, a);
            }
        }
    }

    fn add_to_row(&mut self, at: usize, factor: &Rational, source: &Row) -> Limited<()> {
        let target = &mut self.rows[at];
        limits::spend(2 + source.terms.len() + target.terms.len() / 4)?;
        target.rhs = target.rhs.plus_product(factor, &source.rhs);
        let merged = &mut self.spare;
        merged.reserve(target.terms.len() + source.terms.len());
        let mut old = target.terms.drain(..);
        for (x, a) in &source.terms {
            while old.as_slice().first().is_some_and(|term| term.0 < *x) {
                merged.extend(old.next());
            }
            if let Some((_, b)) = old.as_slice().first().filter(|term| term.0 == *x) {
                let sum = b.plus_product(factor, a);
                old.next();
                if sum.is_zero() {
                    self.counts[*x] -= 1;
                } else {
                    merged.push((*x, sum));
                }
            } else {
                merged.push((*x, factor * a));
                self.counts[*x] += 1;
                if let Some(listed) = self.columns.get_mut(*x) {
                    listed.push(at as u32);
                }
            }
        }
        merged.extend(old);
        std::mem::swap(&mut target.terms, merged);
        Ok(())
    }

    /// Writes `1 - x` for `x`, whose column is given.
    pub fn reflect(&mut self, x: Variable, column: &[(usize, Rational)]) {
        for (at, a) in column {
            let row = &mut self.rows[*at];
            row.rhs = &row.rhs - a;
            let position = row.position(x).expect("the column is current");
            row.terms[position].1 = -a;
        }
        self.costs[x] = -&self.costs[x];
    }
}
