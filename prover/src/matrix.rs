//! Systems `x = M·x + b` with a sparse `M ≥ 0`, such as the mean matrix of a branching process.
//!
//! Elimination on the diagonal of `I − M` also says where the spectral radius of `M` lies: it is
//! below 1 exactly when every pivot is positive.

use mast_syntax::Num;
use mast_syntax::limits::{self, Limited};
use num_rational::BigRational;
use num_traits::ToPrimitive;
use petgraph::{algo::kosaraju_scc, graph::DiGraph};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

/// The strongly connected components of a graph, each in rising order and after all that it reaches.
pub fn components(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), (), usize>::default();
    successors.iter().for_each(|_| _ = graph.add_node(()));
    for (from, targets) in successors.iter().enumerate() {
        targets.iter().for_each(|to| _ = graph.add_edge(from.into(), (*to).into(), ()));
    }
    let sorted = |members: Vec<petgraph::graph::NodeIndex<usize>>| {
        let mut members: Vec<_> = members.into_iter().map(|node| node.index()).collect();
        members.sort_unstable();
        members
    };
    kosaraju_scc(&graph).into_iter().map(sorted).collect()
}

/// For each node, whether a path leads to it from one of `starts`.
pub fn reached(successors: &[Vec<usize>], starts: impl IntoIterator<Item = usize>) -> Vec<bool> {
    let (mut seen, mut pending) = (vec![false; successors.len()], Vec::from_iter(starts));
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut seen[node], true) {
            pending.extend(&successors[node]);
        }
    }
    seen
}

/// Exact or floating-point numbers. The latter use only operations that IEEE 754 fixes to the bit.
pub trait Scalar: Clone + PartialOrd {
    const ZERO: Self;
    const ONE: Self;
    fn of(number: &Num) -> Self;
    /// `self + a·b`
    fn plus_product(&self, a: &Self, b: &Self) -> Limited<Self>;
    fn divided(&self, by: &Self) -> Limited<Self>;
    /// `1 − self`
    fn complement(&self) -> Limited<Self>;

    fn times(&self, other: &Self) -> Limited<Self> {
        Self::ZERO.plus_product(self, other)
    }
}

impl Scalar for f64 {
    const ZERO: f64 = 0.0;
    const ONE: f64 = 1.0;

    fn of(number: &Num) -> f64 {
        let (top, bottom) = number.parts();
        BigRational::new_raw(top, bottom).to_f64().unwrap_or(f64::NAN)
    }

    fn plus_product(&self, a: &f64, b: &f64) -> Limited<f64> {
        Ok(self + a * b)
    }

    fn divided(&self, by: &f64) -> Limited<f64> {
        Ok(self / by)
    }

    fn complement(&self) -> Limited<f64> {
        Ok(1.0 - self)
    }
}

impl Scalar for Num {
    const ZERO: Num = Num::ZERO;
    const ONE: Num = Num::ONE;

    fn of(number: &Num) -> Num {
        number.clone()
    }

    fn plus_product(&self, a: &Num, b: &Num) -> Limited<Num> {
        self.plus(&a.times(b)?)
    }

    fn divided(&self, by: &Num) -> Limited<Num> {
        self.over(by)
    }

    fn complement(&self) -> Limited<Num> {
        Num::ONE.minus(self)
    }
}

/// Where an entry is stored. The diagonal comes first.
type Slot = usize;

/// An order of elimination for every matrix with the same places of entries.
pub struct Plan {
    /// The slot of each entry, row by row as they were given.
    given: Vec<Slot>,
    slots: usize,
    steps: Vec<Step>,
}

struct Step {
    pivot: usize,
    row: Vec<(usize, Slot)>,
    column: Vec<(usize, Slot)>,
    /// For each entry of the column and each of the row, where their product goes.
    products: Vec<Slot>,
}

impl Plan {
    /// `rows` lists the columns of each row's entries. Entries in one place add up.
    pub fn new(rows: &[Vec<usize>]) -> Limited<Plan> {
        let mut left = Uneliminated::of_size(rows.len());
        let places = rows.iter().enumerate().flat_map(|(i, row)| row.iter().map(move |j| (i, *j)));
        let given = places.map(|(i, j)| left.slot(i, j)).collect();
        // Markowitz's rule: next comes the pivot that makes the fewest products.
        let mut queue: BinaryHeap<_> = (0..rows.len()).map(|i| left.priority(i)).collect();
        let (mut done, mut steps) = (vec![false; rows.len()], Vec::new());
        while let Some(next @ Reverse((cost, pivot))) = queue.pop() {
            if done[pivot] || next != left.priority(pivot) {
                continue;
            }
            limits::spend(16 * (1 + cost))?;
            done[pivot] = true;
            let step = left.eliminate(pivot);
            queue.extend(step.row.iter().chain(&step.column).map(|(i, _)| left.priority(*i)));
            steps.push(step);
        }
        Ok(Plan { given, slots: left.slots, steps })
    }

    /// Takes the entries of `M` in the order of [`Plan::new`]. Stops at a pivot that is not positive.
    pub fn factor<T: Scalar>(&self, given: impl IntoIterator<Item = T>) -> Limited<Factors<'_, T>> {
        limits::spend(self.slots + self.given.len())?;
        let mut entries = vec![T::ZERO; self.slots];
        for (slot, entry) in self.given.iter().zip(given) {
            entries[*slot] = entries[*slot].plus_product(&entry, &T::ONE)?;
        }
        let mut positive = 0;
        for Step { pivot, row, column, products } in &self.steps {
            limits::spend(products.len())?;
            entries[*pivot] = entries[*pivot].complement()?;
            if entries[*pivot].partial_cmp(&T::ZERO).is_none_or(|order| order.is_le()) {
                break;
            }
            let mut products = products.iter();
            for (_, below) in column {
                entries[*below] = entries[*below].divided(&entries[*pivot])?;
                for ((_, beside), to) in row.iter().zip(&mut products) {
                    entries[*to] =
                        entries[*to].plus_product(&entries[*below], &entries[*beside])?;
                }
            }
            positive += 1;
        }
        Ok(Factors { plan: self, entries, positive })
    }
}

/// The entries off the diagonal, by row and by column.
struct Uneliminated {
    rows: Vec<BTreeMap<usize, Slot>>,
    columns: Vec<BTreeMap<usize, Slot>>,
    slots: usize,
}

impl Uneliminated {
    fn of_size(size: usize) -> Self {
        let empty = vec![BTreeMap::new(); size];
        Uneliminated { rows: empty.clone(), columns: empty, slots: size }
    }

    fn slot(&mut self, i: usize, j: usize) -> Slot {
        if i == j {
            return i;
        }
        *self.rows[i].entry(j).or_insert_with(|| {
            self.columns[j].insert(i, self.slots);
            self.slots += 1;
            self.slots - 1
        })
    }

    fn priority(&self, i: usize) -> Reverse<(usize, usize)> {
        Reverse((self.rows[i].len() * self.columns[i].len(), i))
    }

    fn eliminate(&mut self, pivot: usize) -> Step {
        let row = Vec::from_iter(std::mem::take(&mut self.rows[pivot]));
        let column = Vec::from_iter(std::mem::take(&mut self.columns[pivot]));
        row.iter().for_each(|(j, _)| _ = self.columns[*j].remove(&pivot));
        column.iter().for_each(|(i, _)| _ = self.rows[*i].remove(&pivot));
        let places = column.iter().flat_map(|(i, _)| row.iter().map(move |(j, _)| (*i, *j)));
        let products = places.map(|(i, j)| self.slot(i, j)).collect();
        Step { pivot, row, column, products }
    }
}

pub struct Factors<'p, T> {
    plan: &'p Plan,
    entries: Vec<T>,
    /// How many pivots were positive.
    positive: usize,
}

impl<T: Scalar> Factors<'_, T> {
    /// The least pivot that was met. If it is positive, it is one over the number of times that
    /// some row is expected to be entered, starting from itself.
    pub fn margin(&self) -> T {
        let met = self.plan.steps.iter().take(self.positive + 1);
        let pivots = met.map(|step| &self.entries[step.pivot]);
        pivots.fold(&T::ONE, |least, pivot| if pivot >= least { least } else { pivot }).clone()
    }

    /// The solution, if the spectral radius is below 1.
    pub fn solve(&self, mut b: Vec<T>) -> Limited<Option<Vec<T>>> {
        if self.positive < self.plan.steps.len() {
            return Ok(None);
        }
        for Step { pivot, column, .. } in &self.plan.steps {
            for (i, slot) in column {
                b[*i] = b[*i].plus_product(&self.entries[*slot], &b[*pivot])?;
            }
        }
        self.substitute_back(b).map(Some)
    }

    /// A positive `x = M·x`, if an irreducible `M` has the spectral radius 1.
    pub fn fixed_vector(&self) -> Limited<Option<Vec<T>>> {
        let [last] = &self.plan.steps[self.positive..] else { return Ok(None) };
        if self.entries[last.pivot] != T::ZERO {
            return Ok(None);
        }
        let mut x = vec![T::ZERO; self.plan.steps.len()];
        x[last.pivot] = T::ONE;
        self.substitute_back(x).map(Some)
    }

    fn substitute_back(&self, mut x: Vec<T>) -> Limited<Vec<T>> {
        limits::spend(self.entries.len())?;
        for Step { pivot, row, .. } in self.plan.steps[..self.positive].iter().rev() {
            let add =
                |sum: T, (j, slot): &(usize, Slot)| sum.plus_product(&self.entries[*slot], &x[*j]);
            let sum = row.iter().try_fold(x[*pivot].clone(), add)?;
            x[*pivot] = sum.divided(&self.entries[*pivot])?;
        }
        Ok(x)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn quarters(entries: &[i64]) -> Vec<Num> {
        entries.iter().map(|n| Num::int(*n).over(&Num::int(4)).unwrap()).collect()
    }

    #[test]
    fn a_solution_meets_every_equation() {
        let rows = [vec![1, 3, 1], vec![2], vec![0, 2, 3], vec![0, 1]];
        let (entries, b) = (quarters(&[1, 1, 1, 5, 1, 1, 1, 1, 1]), quarters(&[4, 0, 8, 1]));
        let plan = Plan::new(&rows).unwrap();
        let x = plan.factor(entries.clone()).unwrap().solve(b.clone()).unwrap().unwrap();
        let mut entries = entries.iter();
        for (i, row) in rows.iter().enumerate() {
            let terms = row.iter().zip(&mut entries);
            let sum = terms.fold(b[i].clone(), |sum, (j, m)| sum.plus_product(m, &x[*j]).unwrap());
            assert_eq!(sum, x[i]);
        }
    }

    #[test]
    fn the_pivots_tell_where_the_spectral_radius_lies() {
        let plan = Plan::new(&[vec![1], vec![0]]).unwrap();
        let factors = |back| plan.factor(quarters(&[8, back])).unwrap();
        assert_eq!([1, 2, 3].map(|back| factors(back).margin())[..], quarters(&[2, 0, -2]));
        assert_eq!(factors(2).solve(quarters(&[1, 1])).unwrap(), None);
        assert_eq!(factors(2).fixed_vector().unwrap(), Some(quarters(&[8, 4])));
        assert_eq!(factors(1).fixed_vector().unwrap(), None);
        assert_eq!(factors(3).fixed_vector().unwrap(), None);
    }

    #[test]
    fn a_component_comes_after_those_that_it_reaches() {
        let graph = [vec![2], vec![], vec![0, 1], vec![0]];
        assert_eq!(components(&graph), [vec![1], vec![0, 2], vec![3]]);
        assert_eq!(reached(&graph, [2]), [true, true, true, false]);
    }
}
