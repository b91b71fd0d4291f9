//! Finds evidence, so that examples need not spell it out. It shares no code with the prover.

use mast_cert::symbolic::{Atom, Evidence, Factor, Form, Monomial, Power, Sort};
use mast_syntax::Num;
use mast_verify::symbolic::logic::{Scope, Supply};
use mast_verify::symbolic::sorts::Sorts;
use std::collections::{BTreeSet, HashMap};

#[derive(Default)]
pub struct Search {
    pub hints: Vec<Factor>,
    /// What was handed out, or is to be before anything is sought.
    pub record: Vec<Evidence>,
    pub asked: usize,
    found: HashMap<(Vec<u32>, Vec<Form>, Form), Evidence>,
}

/// Where it finds nothing it offers the empty sum, so that it is the kernel that refuses.
impl Supply for Search {
    fn evidence(&mut self, sorts: &Sorts, scope: &Scope, goal: &Form) -> Option<&Evidence> {
        if self.asked == self.record.len() {
            let key = (scope.unknowns.clone(), scope.hypotheses.clone(), goal.clone());
            let seek = || seek(&factors(sorts, scope, goal, &self.hints), goal).unwrap_or_default();
            self.record.push(self.found.entry(key).or_insert_with(seek).clone());
        }
        self.asked += 1;
        self.record.get(self.asked - 1)
    }
}

fn factors(sorts: &Sorts, scope: &Scope, goal: &Form, hints: &[Factor]) -> Vec<(Factor, Form)> {
    let mut all: Vec<_> = (0..scope.hypotheses.len() as u32).map(Factor::Hypothesis).collect();
    for (unknown, sort) in (0..).zip(&scope.unknowns) {
        let measures = sorts.measures_on(*sort).iter().copied().map(Some);
        let ways = measures.chain((*sorts.get(*sort) == Sort::Nat).then_some(None));
        all.extend(ways.map(|measure| Factor::Atom(Atom(unknown, measure))));
    }
    let powers = goal.powers().filter(|power| power.2 != Num::ONE);
    all.extend(powers.map(|it| Factor::Exponential(it.2.clone(), Form::atom(it.0))));
    let meaning = |factor: &Factor| match factor {
        Factor::Hypothesis(n) => scope.hypotheses[*n as usize].clone(),
        Factor::Atom(atom) => Form::atom(*atom),
        Factor::Square(form) => form.power(2).unwrap(),
        Factor::Exponential(base, exponent) => exponent.exponential(base).unwrap().unwrap(),
        Factor::Bernoulli(base, exponent) => {
            let slope = Form::constant(base.minus(&Num::ONE).unwrap());
            let line = slope.times(exponent).unwrap().offset(1).unwrap();
            exponent.exponential(base).unwrap().unwrap().minus(&line).unwrap()
        }
    };
    all.iter().chain(hints).map(|factor| (factor.clone(), meaning(factor))).collect()
}

/// Tries the factors alone and then, unless all is linear, their products in twos.
fn seek(factors: &[(Factor, Form)], goal: &Form) -> Option<Evidence> {
    let linear = |form: &Form| {
        form.0.iter().all(|(it, _)| matches!(&it[..], [] | [Power(_, 1, _)]))
            && form.powers().all(|power| power.2 == Num::ONE)
    };
    let mut products: Vec<_> = factors.iter().map(|(a, p)| (vec![a.clone()], p.clone())).collect();
    let alone = combine(&products, goal);
    if alone.is_some() || linear(goal) && factors.iter().all(|factor| linear(&factor.1)) {
        return alone;
    }
    for (n, (a, p)) in factors.iter().enumerate() {
        let pairs = factors[n..].iter();
        products.extend(pairs.map(|(b, q)| (vec![a.clone(), b.clone()], p.times(q).unwrap())));
    }
    combine(&products, goal)
}

/// The first phase of the simplex method, with Bland's rule. After the products' columns come one
/// for the constant that is left over, and the goal's.
fn combine(products: &[(Vec<Factor>, Form)], goal: &Form) -> Option<Evidence> {
    let one = Form::int(1);
    let columns: Vec<_> = products.iter().map(|product| &product.1).chain([&one, goal]).collect();
    let last = columns.len() - 1;
    let monomials: BTreeSet<_> = columns.iter().flat_map(|it| &it.0).map(|it| &it.0).collect();
    let row = |monomial: &Monomial| {
        let of = |form: &Form| form.0.iter().find(|it| it.0 == *monomial).map(|it| it.1.clone());
        let sign = Num::int(if of(goal).is_some_and(|c| c < Num::ZERO) { -1 } else { 1 });
        let row = columns.iter().map(|form| of(form).unwrap_or(Num::ZERO).times(&sign).unwrap());
        (None, row.collect())
    };
    let mut rows: Vec<(Option<usize>, Vec<Num>)> = monomials.into_iter().map(row).collect();
    loop {
        let unmet = |x: &usize| {
            let artificial = rows.iter().filter(|row| row.0.is_none());
            Num::sum(artificial.map(|row| &row.1[*x])).unwrap() > Num::ZERO
        };
        if !unmet(&last) {
            break;
        }
        let x = (0..last).find(unmet)?;
        let room = |at: &usize| (rows[*at].1[last].over(&rows[*at].1[x]).unwrap(), rows[*at].0);
        let at = (0..rows.len()).filter(|at| rows[*at].1[x] > Num::ZERO).min_by_key(room)?;
        let pivot: Vec<_> = rows[at].1.iter().map(|a| a.over(&rows[at].1[x]).unwrap()).collect();
        for (_, row) in &mut rows {
            let factor = row[x].clone();
            for (a, b) in row.iter_mut().zip(&pivot) {
                *a = a.minus(&factor.times(b).unwrap()).unwrap();
            }
        }
        rows[at] = (Some(x), pivot);
    }
    let used = rows.iter().filter(|(_, row)| !row[last].is_zero());
    let terms =
        used.filter_map(|(x, row)| Some((row[last].clone(), products.get((*x)?)?.0.clone())));
    Some(Evidence(terms.collect()))
}
