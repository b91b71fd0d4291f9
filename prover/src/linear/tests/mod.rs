mod handelman;

use super::*;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

struct Dice(Xoshiro256PlusPlus);

impl Dice {
    fn new(seed: u64) -> Dice {
        Dice(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    fn below(&mut self, bound: usize) -> usize {
        (self.0.next_u64() % bound as u64) as usize
    }

    /// Not 0, one time in `rarity` at most.
    fn number(&mut self, rarity: usize) -> Num {
        let top = if self.below(rarity) == 0 { self.below(7) as i64 - 3 } else { 0 };
        Num::int(top).over(&Num::int([1, 1, 2, 3][self.below(4)])).unwrap()
    }
}

fn dot(row: &[Num], point: &[Num]) -> Num {
    row.iter().zip(point).fold(Num::ZERO, |sum, (a, x)| sum.plus(&a.times(x).unwrap()).unwrap())
}

fn sparse(row: &[Num]) -> Vec<(Variable, Num)> {
    row.iter().cloned().enumerate().rev().collect()
}

#[derive(Debug)]
struct Dense {
    domains: Vec<Domain>,
    rows: Vec<(Vec<Num>, Relation, Num)>,
    costs: Vec<Num>,
}

impl Dense {
    fn random(dice: &mut Dice, rows: usize, columns: usize, rarity: usize) -> Dense {
        use {Domain::*, Relation::*};
        let domains = (0..columns).map(|_| [Free, NonNegative, NonNegative, Unit][dice.below(4)]);
        let domains = domains.collect();
        let costs = (0..columns).map(|_| dice.number(2)).collect();
        let row = |_| {
            let row = (0..columns).map(|_| dice.number(rarity)).collect();
            (row, [AtMost, Equal, AtLeast][dice.below(3)], dice.number(2))
        };
        Dense { domains, rows: (0..rows).map(row).collect(), costs }
    }

    fn program(&self) -> Program {
        let mut program = Program::default();
        self.domains.iter().for_each(|domain| _ = program.variable(*domain));
        for (row, relation, rhs) in &self.rows {
            program.constrain(sparse(row), *relation, rhs.clone());
        }
        program
    }

    fn solve(&self) -> Solution {
        self.program().minimise(&sparse(&self.costs)).unwrap()
    }

    /// Each is `row · x ≤ rhs`.
    fn inequalities(&self) -> Vec<(Vec<Num>, Num)> {
        let (mut all, minus) = (Vec::new(), |a: &Num| Num::ZERO.minus(a).unwrap());
        for (row, relation, rhs) in &self.rows {
            if *relation != Relation::AtLeast {
                all.push((row.clone(), rhs.clone()));
            }
            if *relation != Relation::AtMost {
                all.push((row.iter().map(minus).collect(), minus(rhs)));
            }
        }
        for (x, domain) in self.domains.iter().enumerate() {
            let axis = |a| (0..self.costs.len()).map(|y| Num::int(a * i64::from(x == y))).collect();
            all.extend((*domain != Domain::Free).then(|| (axis(-1), Num::ZERO)));
            all.extend((*domain == Domain::Unit).then(|| (axis(1), Num::ONE)));
        }
        all
    }

    fn allows(&self, point: &[Num]) -> bool {
        self.inequalities().iter().all(|(row, rhs)| dot(row, point) <= *rhs)
    }

    /// By Fourier-Motzkin elimination: nothing if infeasible, or else the least cost, if any.
    fn brute_force(&self) -> Option<Option<Num>> {
        let (mut all, last) = (self.inequalities(), self.costs.len());
        all.iter_mut().for_each(|(row, _)| row.push(Num::ZERO));
        all.push(([&self.costs[..], &[Num::int(-1)]].concat(), Num::ZERO));
        for x in 0..last {
            let mut next: Vec<_> =
                all.iter().filter(|(row, _)| row[x].is_zero()).cloned().collect();
            for (upper, most) in all.iter().filter(|(row, _)| row[x] > Num::ZERO) {
                for (lower, least) in all.iter().filter(|(row, _)| row[x] < Num::ZERO) {
                    let mix = |a: &Num, b: &Num| {
                        a.over(&upper[x]).unwrap().minus(&b.over(&lower[x]).unwrap()).unwrap()
                    };
                    let row = upper.iter().zip(lower).map(|(a, b)| mix(a, b)).collect();
                    next.push((row, mix(most, least)));
                }
            }
            next.sort();
            next.dedup_by(|weaker, kept| weaker.0 == kept.0);
            all = next;
        }
        let feasible = all.iter().all(|(row, rhs)| !row[last].is_zero() || *rhs >= Num::ZERO);
        let bounds = all.iter().filter(|(row, _)| !row[last].is_zero());
        feasible.then(|| bounds.map(|(row, rhs)| rhs.over(&row[last]).unwrap()).max())
    }
}

#[test]
fn small_programs_agree_with_brute_force() {
    let mut seen = [0; 3];
    for seed in 0..10_000 {
        let mut dice = Dice::new(seed);
        let (rows, columns, rarity) = (dice.below(5), dice.below(5), 1 + dice.below(2));
        let dense = Dense::random(&mut dice, rows, columns, rarity);
        match (dense.solve(), dense.brute_force()) {
            (Solution::Infeasible, None) => seen[0] += 1,
            (Solution::Unbounded, Some(None)) => seen[1] += 1,
            (Solution::Optimal(point), Some(Some(least))) => {
                assert!(dense.allows(&point) && dot(&dense.costs, &point) == least, "{dense:?}");
                seen[2] += 1;
            }
            answers => panic!("{answers:?} for {dense:?}"),
        }
    }
    assert!(seen.iter().all(|count| *count > 1_000), "{seen:?}");
}

/// Each program is built round a point and multipliers that show it to be optimal.
#[test]
fn larger_programs_reach_a_planted_optimum() {
    for seed in 0..300 {
        let mut dice = Dice::new(seed);
        let (rows, columns, rarity) = (5 + dice.below(30), 5 + dice.below(40), 4 + dice.below(12));
        let mut dense = Dense::random(&mut dice, rows, columns, rarity);
        let best: Vec<Num> = (0..columns).map(|_| Num::int((dice.below(4) == 0).into())).collect();
        for (x, domain) in dense.domains.iter().enumerate() {
            let push = match (domain, best[x].is_zero()) {
                (Domain::Unit, false) => -1,
                (Domain::Free, _) | (_, false) => 0,
                _ => 1,
            };
            dense.costs[x] = Num::int(push * dice.below(2) as i64);
        }
        for (row, relation, rhs) in &mut dense.rows {
            *rhs = dot(row, &best);
            let sign = if *relation == Relation::AtMost { -1 } else { 1 };
            let price = Num::int(sign * dice.below(3) as i64);
            for (cost, a) in dense.costs.iter_mut().zip(row) {
                *cost = cost.plus(&price.times(a).unwrap()).unwrap();
            }
        }
        let Solution::Optimal(point) = dense.solve() else { panic!("seed {seed}") };
        assert!(dense.allows(&point), "seed {seed}");
        assert_eq!(dot(&dense.costs, &point), dot(&dense.costs, &best), "seed {seed}");
    }
}

#[test]
fn the_guide_agrees_with_exact_pivots() {
    let mut seen = [0; 3];
    for seed in 0..2_000 {
        let mut dice = Dice::new(seed);
        let (rows, columns, rarity) = (dice.below(12), dice.below(20), 1 + dice.below(3));
        let dense = Dense::random(&mut dice, rows, columns, rarity);
        let matrix = dense.program().equations(&sparse(&dense.costs));
        let cost = |point: &[Rational]| {
            let point: Vec<_> = point[..columns].iter().map(|x| x.to_num().unwrap()).collect();
            assert!(dense.allows(&point), "seed {seed}");
            dot(&dense.costs, &point)
        };
        match (guided::minimise(&matrix).unwrap(), exactly(matrix).unwrap()) {
            (Some(Outcome::Infeasible), Outcome::Infeasible) => seen[0] += 1,
            (Some(Outcome::Unbounded), Outcome::Unbounded) => seen[1] += 1,
            (Some(Outcome::Optimal(found)), Outcome::Optimal(best)) => {
                assert_eq!(cost(&found), cost(&best), "seed {seed}");
                seen[2] += 1;
            }
            _ => panic!("seed {seed}"),
        }
    }
    assert!(seen.iter().all(|count| *count > 200), "{seen:?}");
}

#[test]
fn terms_of_one_variable_add_up() {
    let mut program = Program::default();
    let x = program.variable(Domain::Free);
    program.constrain(vec![(x, Num::ONE), (x, Num::int(2))], Relation::AtLeast, Num::int(6));
    program.constrain(vec![(x, Num::ONE), (x, Num::int(-1))], Relation::Equal, Num::ZERO);
    assert_eq!(program.size(), (2, 1));
    let objective = [(x, Num::int(-1)), (x, Num::int(2))];
    assert_eq!(program.minimise(&objective), Ok(Solution::Optimal(vec![Num::int(2)])));
    assert_eq!(limits::with_work(5, || program.minimise(&[])), Err(limits::Limit::Work));
}
