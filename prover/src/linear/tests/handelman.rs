//! Programs of the kind that templates give: many equations, nearly all with 0 on the right.

use super::*;
use std::collections::BTreeMap;

/// A constant, and then a coefficient for each counter.
type Affine = Vec<i64>;

/// An unknown, times the product of two forms.
type Product = (Variable, i64, Affine, Affine);

/// The search for a potential of each state that falls on average in as many of its loops as can be.
struct Search {
    program: Program,
    gains: Vec<(Variable, Num)>,
    counters: usize,
    quadratic: bool,
}

impl Search {
    fn axis(&self, at: usize, shift: i64) -> Affine {
        (0..=self.counters).map(|n| i64::from(n == at) + shift * i64::from(n == 0)).collect()
    }

    /// The products of at most two of `count` forms, the first of which is 1.
    fn pairs(&self, count: usize) -> Vec<(usize, usize)> {
        let firsts = if self.quadratic { count } else { 1 };
        (0..firsts).flat_map(|a| (a..count).map(move |b| (a, b))).collect()
    }

    fn potential(&self, unknowns: &[Variable], factor: i64, shifts: &[i64]) -> Vec<Product> {
        let moved = |at: usize| self.axis(at, shifts[at]);
        let pairs = self.pairs(self.counters + 1).into_iter().zip(unknowns);
        pairs.map(|((a, b), x)| (*x, factor, moved(a), moved(b))).collect()
    }

    /// The sum is one of products of the hypotheses.
    fn entail(&mut self, mut sum: Vec<Product>, hypotheses: &[Affine]) {
        for (a, b) in self.pairs(hypotheses.len()) {
            let x = self.program.variable(Domain::NonNegative);
            sum.push((x, -1, hypotheses[a].clone(), hypotheses[b].clone()));
        }
        let mut rows = BTreeMap::<_, Vec<_>>::new();
        for (x, factor, a, b) in sum {
            for (i, j) in (0..a.len()).flat_map(|i| (0..b.len()).map(move |j| (i, j))) {
                let term = (x, Num::int(factor * a[i] * b[j]));
                rows.entry((i.min(j), i.max(j))).or_default().push(term);
            }
        }
        rows.into_values().for_each(|row| self.program.constrain(row, Relation::Equal, Num::ZERO));
    }

    fn new(dice: &mut Dice, states: usize, counters: usize, quadratic: bool) -> Search {
        let mut it = Search { program: Program::default(), gains: Vec::new(), counters, quadratic };
        let (count, still) = (it.pairs(counters + 1).len(), vec![0; counters + 1]);
        let mut template = |_| (0..count).map(|_| it.program.variable(Domain::Free)).collect();
        let templates: Vec<Vec<_>> = (0..states).map(&mut template).collect();
        for state in (0..states).flat_map(|state| [state; 2]) {
            let mut hypotheses: Vec<_> = (0..=counters).map(|at| it.axis(at, 0)).collect();
            let (falls, other) = (1 + dice.below(counters), 1 + dice.below(counters));
            let mut guard = it.axis(falls, -1);
            guard[other] -= i64::from(other != falls);
            hypotheses.push(guard);
            it.entail(it.potential(&templates[state], 1, &still), &hypotheses);
            let gain = it.program.variable(Domain::Unit);
            it.gains.push((gain, Num::int(-1)));
            let mut drift = it.potential(&templates[state], 3, &still);
            drift.push((gain, -1, it.axis(0, 0), it.axis(0, 0)));
            for (weight, step) in [(2, -1), (1, dice.below(4) as i64)] {
                let (mut shifts, next) = (still.clone(), (state + dice.below(3)) % states);
                shifts[falls] = step;
                drift.extend(it.potential(&templates[next], -weight, &shifts));
            }
            it.entail(drift, &hypotheses);
        }
        it
    }

    fn allows(&self, point: &[Num]) -> bool {
        let signed = |(domain, x): (&Domain, &Num)| *domain == Domain::Free || *x >= Num::ZERO;
        let holds = |(row, _): &(Row, Relation)| {
            let terms = row.terms.iter().map(|(x, a)| (a, Rational::from_num(&point[*x])));
            terms.fold(Rational::ZERO, |sum, (a, x)| sum.plus_product(a, &x)).is_zero()
        };
        self.program.domains.iter().zip(point).all(signed)
            && self.program.constraints.iter().all(holds)
    }
}

/// The number of loops whose potential falls was confirmed with another solver.
#[test]
fn templates_are_solved_exactly_in_little_work() {
    for (states, counters, quadratic, work, falling) in [
        (4, 3, false, 30_000, [0, 5, 3]),
        (15, 3, false, 200_000, [0, 30, 30]),
        (2, 2, true, 20_000, [4, 2, 0]),
        (4, 3, true, 120_000, [0, 5, 3]),
        (10, 3, true, 1_200_000, [0, 20, 0]),
    ] {
        for (seed, falling) in (0..).zip(falling) {
            let it = Search::new(&mut Dice::new(seed), states, counters, quadratic);
            let solution = limits::with_work(work, || it.program.minimise(&it.gains));
            let Ok(Solution::Optimal(point)) = solution else { panic!("{states}: {solution:?}") };
            assert!(it.allows(&point));
            assert_eq!(Num::sum(it.gains.iter().map(|(x, _)| &point[*x])), Ok(Num::int(falling)));
        }
    }
}
