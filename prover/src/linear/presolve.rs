//! Takes out the variables that need no search, and later gives them their values.

use super::matrix::{Matrix, Row};
use super::rational::Rational;
use super::{Domain, Variable};
use mast_syntax::limits::{self, Limited};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Each variable taken out, with a row that defines it by those that were left at the time.
pub struct Definitions(Vec<(Variable, Row)>);

/// Afterwards no row has a free variable.
pub fn reduce(matrix: &mut Matrix) -> Limited<Definitions> {
    let mut definitions = Vec::new();
    let mut queue: BinaryHeap<_> = (0..matrix.domains.len())
        .filter(|x| matrix.domains[*x] == Domain::Free)
        .map(|x| Reverse((matrix.counts[x], x)))
        .collect();
    while let Some(Reverse((count, x))) = queue.pop() {
        if matrix.counts[x] > count {
            queue.push(Reverse((matrix.counts[x], x)));
            continue;
        }
        let column = matrix.column(x);
        let shortest =
            column.iter().map(|(at, _)| *at).min_by_key(|at| matrix.rows[*at].terms.len());
        if let Some(at) = shortest {
            matrix.pivot(at, x, &column)?;
            definitions.push((x, matrix.take_row(at)));
        }
    }
    Ok(Definitions(definitions))
}

impl Definitions {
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
