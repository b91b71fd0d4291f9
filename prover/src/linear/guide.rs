//! The simplex method in floating point. It only suggests a basis, where exact pivots would spend
//! their time on long numbers. It uses no operation that IEEE 754 leaves open.

use super::matrix::Matrix;
use super::{Domain, Variable};
use mast_syntax::limits::{self, Limited};

const MOST_ENTRIES: usize = 8_000_000;
/// Of an entry that is a pivot, a value that is negative, and a cost that gains.
const LEAST: f64 = 1e-8;
/// What a sum leaves of its parts, below which it is taken to be 0.
const CANCELLED: f64 = 1e-10;
const NUDGE: f64 = 1e-5;

pub enum Advice {
    /// Each basic variable, and whether it is other than 0.
    Basis(Vec<(Variable, bool)>),
    Infeasible,
    Unbounded,
    None,
}

/// After the equations come two rows of costs, and after the variables two right sides: the true
/// one, and one that is nudged so that no ratios tie.
struct Tableau {
    rows: Vec<Vec<f64>>,
    variables: Vec<Variable>,
    is_free: Vec<bool>,
    /// A row without one binds nothing.
    basis: Vec<Option<usize>>,
    /// Devex's estimates of the squared lengths of the rows and the columns.
    weights: [Vec<f64>; 2],
    pivots_left: usize,
    seed: u32,
}

/// No variable is a `Unit`.
pub fn advise(matrix: &Matrix) -> Limited<Advice> {
    let Some(mut tableau) = Tableau::new(matrix)? else { return Ok(Advice::None) };
    let (height, width) = (tableau.basis.len(), tableau.variables.len());
    if !tableau.choose_basis()? {
        return Ok(Advice::Infeasible);
    }
    tableau.nudge_costs();
    if !tableau.restore()? {
        return Ok(Advice::Infeasible);
    }
    let costs = &tableau.rows[height];
    if (0..width).any(|x| tableau.is_free[x] && costs[x].abs() > LEAST) || !tableau.descend()? {
        return Ok(Advice::Unbounded);
    }
    tableau.nudge_costs();
    if !tableau.restore()? || tableau.pivots_left == 0 {
        return Ok(Advice::None);
    }
    let basic = tableau.basis.iter().zip(&tableau.rows);
    let basic = basic.filter_map(|(x, row)| Some((tableau.variables[(*x)?], row[width] != 0.0)));
    Ok(Advice::Basis(basic.collect()))
}

/// The item with the greatest score.
fn best<T>(scored: impl Iterator<Item = (f64, T)>) -> Option<T> {
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, item)| item)
}

/// Harris's ratio test, on each place with its room and its rate: of those that are nearly the
/// tightest, the one with the greatest rate.
fn tightest(candidates: impl Iterator<Item = (usize, f64, f64)>) -> Option<usize> {
    let candidates: Vec<_> = candidates.filter(|(.., rate)| *rate > LEAST).collect();
    let ratios = candidates.iter().map(|(_, room, rate)| (room.max(0.0) + LEAST / 10.0) / rate);
    let most = ratios.fold(f64::INFINITY, f64::min);
    let near = candidates.iter().filter(|(_, room, rate)| room / rate <= most);
    best(near.map(|(at, _, rate)| (*rate, *at)))
}

impl Tableau {
    /// Scales each row, and then each column, to a greatest entry of 1.
    fn new(matrix: &Matrix) -> Limited<Option<Tableau>> {
        let is_used = |x: &usize| matrix.counts[*x] > 0 || !matrix.costs[*x].is_zero();
        let variables: Vec<_> = (0..matrix.domains.len()).filter(is_used).collect();
        let given = matrix.rows.iter().filter(|row| !row.terms.is_empty() || !row.rhs.is_zero());
        let (height, width) = (given.clone().count(), variables.len());
        if height * width > MOST_ENTRIES {
            return Ok(None);
        }
        limits::spend(height * width / 16)?;
        let place = |x: &Variable| variables.partition_point(|y| y < x);
        let (mut rows, mut scales) = (vec![vec![0.0; width + 2]; height + 2], vec![0.0; width]);
        for (row, given) in rows.iter_mut().zip(given.clone()) {
            let sizes = given.terms.iter().map(|(_, a)| a.roughly().abs());
            let scale = sizes.reduce(f64::max).unwrap_or(1.0);
            row[width] = given.rhs.roughly() / scale;
            for (x, a) in given.terms.iter().map(|(x, a)| (place(x), a.roughly() / scale)) {
                (row[x], scales[x]) = (a, a.abs().max(scales[x]));
            }
        }
        for (row, given) in rows.iter_mut().zip(given) {
            given.terms.iter().map(|(x, _)| place(x)).for_each(|x| row[x] /= scales[x]);
        }
        for (x, scale) in scales.into_iter().enumerate() {
            let cost = matrix.costs[variables[x]].roughly();
            rows[height][x] = if scale > 0.0 { cost / scale } else { cost };
        }
        let is_free = variables.iter().map(|x| matrix.domains[*x] == Domain::Free).collect();
        let (basis, weights) = (vec![None; height], [vec![1.0; height], vec![1.0; width]]);
        let pivots_left = 100 + 20 * (height + width);
        Ok(Some(Tableau { rows, variables, is_free, basis, weights, pivots_left, seed: 1 }))
    }

    fn random(&mut self) -> f64 {
        self.seed = self.seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        NUDGE * (1.0 + f64::from(self.seed) / f64::from(u32::MAX))
    }

    /// The rows whose basic variable may not be negative.
    fn binding(&self) -> impl Iterator<Item = (usize, &Vec<f64>)> {
        let rows = self.rows.iter().zip(&self.basis).enumerate();
        rows.filter(|(_, (_, x))| x.is_some_and(|x| !self.is_free[x])).map(|(n, it)| (n, it.0))
    }

    /// The free variables first, and then slacks. Returns whether the equations have a solution.
    fn choose_basis(&mut self) -> Limited<bool> {
        let (height, width) = (self.basis.len(), self.variables.len());
        for x in 0..width {
            let open = (0..height).filter(|at| self.is_free[x] && self.basis[*at].is_none());
            let sizes = open.map(|at| (self.rows[at][x].abs(), at));
            if let Some(at) = best(sizes.filter(|(size, _)| *size > LEAST)) {
                self.pivot(at, x)?;
            }
        }
        limits::spend(height * width / 16)?;
        let mut counts = vec![0.0; width];
        for row in &self.rows[..height] {
            counts.iter_mut().zip(row).for_each(|(count, a)| *count += f64::from(*a != 0.0));
        }
        for at in 0..height {
            let row = &self.rows[at];
            let usable = (0..width).filter(|x| !self.is_free[*x] && row[*x].abs() > LEAST);
            match best(usable.map(|x| (row[x].abs() / (counts[x] * counts[x]).max(1.0), x))) {
                _ if self.basis[at].is_some() => {}
                Some(x) => self.pivot(at, x)?,
                None if row[width].abs() > LEAST => return Ok(false),
                None => {}
            }
        }
        Ok(true)
    }

    fn nudge_costs(&mut self) {
        let height = self.basis.len();
        for x in 0..self.variables.len() {
            self.rows[height + 1][x] = self.rows[height][x].max(0.0) + self.random();
        }
        self.basis.iter().flatten().for_each(|x| self.rows[height + 1][*x] = 0.0);
    }

    /// The dual method, by the nudged costs. Returns whether there is a feasible point.
    fn restore(&mut self) -> Limited<bool> {
        let (height, width) = (self.basis.len(), self.variables.len());
        self.weights[0].fill(1.0);
        while self.pivots_left > 0 {
            let unmet = self.binding().filter(|(_, row)| row[width] < -LEAST);
            let scores = unmet.map(|(at, row)| (row[width] * row[width] / self.weights[0][at], at));
            let Some(at) = best(scores) else { break };
            let signed = (0..width).filter(|x| !self.is_free[*x]);
            let rates = signed.map(|x| (x, self.rows[height + 1][x], -self.rows[at][x]));
            let Some(x) = tightest(rates) else { return Ok(false) };
            self.pivot(at, x)?;
        }
        Ok(true)
    }

    /// The primal method, by the nudged right side. Returns whether there is a least cost.
    fn descend(&mut self) -> Limited<bool> {
        let (height, width) = (self.basis.len(), self.variables.len());
        for at in 0..height {
            self.rows[at][width + 1] = self.rows[at][width].max(0.0) + self.random();
        }
        self.weights[1].fill(1.0);
        while self.pivots_left > 0 {
            let costs = &self.rows[height];
            let gainful = (0..width).filter(|x| costs[*x] < -LEAST && !self.is_free[*x]);
            let scores = gainful.map(|x| (costs[x] * costs[x] / self.weights[1][x], x));
            let Some(x) = best(scores) else { break };
            let rates = self.binding().map(|(at, row)| (at, row[width + 1], row[x]));
            let Some(at) = tightest(rates) else { return Ok(false) };
            self.pivot(at, x)?;
        }
        Ok(true)
    }

    fn pivot(&mut self, at: usize, x: usize) -> Limited<()> {
        let mut source = std::mem::take(&mut self.rows[at]);
        let (pivot, [of_rows, of_columns]) = (source[x], &mut self.weights);
        let (row_weight, column_weight) = (of_rows[at] / (pivot * pivot), of_columns[x]);
        let mut terms = Vec::new();
        for (y, a) in source.iter_mut().enumerate().filter(|(_, a)| **a != 0.0) {
            *a /= pivot;
            terms.push((y, *a));
            if let Some(weight) = of_columns.get_mut(y) {
                *weight = weight.max(*a * *a * column_weight);
            }
        }
        let mut work = source.len() + 4 * self.rows.len();
        for (other, row) in self.rows.iter_mut().enumerate().filter(|(other, _)| *other != at) {
            let factor = row[x];
            if factor == 0.0 {
                continue;
            }
            for (y, a) in &terms {
                let sum = row[*y] - factor * a;
                row[*y] = if sum.abs() > CANCELLED * row[*y].abs() { sum } else { 0.0 };
            }
            work += terms.len();
            if let Some(weight) = of_rows.get_mut(other) {
                *weight = weight.max(factor * factor * row_weight);
            }
        }
        of_rows[at] = row_weight.max(1.0);
        (self.rows[at], self.basis[at]) = (source, Some(x));
        self.pivots_left = self.pivots_left.saturating_sub(1);
        limits::spend(work / 16)
    }
}
