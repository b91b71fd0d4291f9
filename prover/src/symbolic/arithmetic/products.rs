//! The rows, and the products of rows, that might add up to a goal.

use super::facts::{Facts, Row};
use super::forms::{FormExt, degree, monomial, separate};
use mast_cert::symbolic::{Atom, Factor, Form, Monomial, Power};
use mast_syntax::Num;
use mast_syntax::limits::{self, Limited};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::rc::Rc;

const MOST_PRODUCTS: usize = 600;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Products only if the goal has one.
    Near,
    /// Products that have a monomial of the goal, or of a row.
    Guided,
    /// Also every product of two.
    Wide,
}

/// For a goal with these monomials.
pub fn candidates(facts: &Facts, goal: &[&Monomial], reach: Reach) -> Limited<Vec<Rc<Row>>> {
    let (mut rows, atoms) = connected(facts, goal);
    // A linear goal seldom needs a row of a high degree to be taken apart.
    let most = match (goal.iter().any(|it| degree(it) > 1), reach) {
        (false, Reach::Near) => 0,
        (false, Reach::Guided) => 2,
        _ => u32::MAX,
    };
    let own =
        rows.iter().flat_map(|row| &row.form.0).map(|term| &term.0).filter(|it| degree(it) <= most);
    let is_product = |it: &&Monomial| degree(it) >= 2 || degree(it) == 1 && is_exponential(it);
    let mut wanted: BTreeSet<_> =
        own.chain(goal.iter().copied()).filter(is_product).cloned().collect();
    if reach == Reach::Wide {
        wanted.extend(super::forms::monomials(&atoms, 2).into_iter().filter(|it| degree(it) == 2));
    }
    if !wanted.is_empty() {
        // Among many atoms, the products of rows that each bound one are already many.
        let is_crowded = wanted.iter().any(|it| it.len() > 3 || it.len() == 3 && rows.len() > 8);
        let factors = rows.iter().filter(|row| !is_crowded || row.form.varying().len() == 1);
        let products =
            products(facts, &factors.cloned().collect::<Vec<_>>(), &atoms, with_divisors(wanted))?;
        rows.extend(products);
    }
    Ok(rows)
}

pub fn is_exponential(monomial: &Monomial) -> bool {
    monomial.iter().any(|power| power.2 != Num::ONE)
}

/// The rows that a chain of shared atoms joins to the goal, with all their atoms in rising order.
fn connected(facts: &Facts, goal: &[&Monomial]) -> (Vec<Rc<Row>>, Vec<Atom>) {
    let mut atoms: Vec<Atom> = goal.iter().flat_map(|it| it.iter().map(|power| power.0)).collect();
    let (mut rows, mut rest) = (Vec::new(), facts.rows.iter().collect::<Vec<_>>());
    loop {
        atoms.sort();
        atoms.dedup();
        limits::charge(2 * rest.len() + atoms.len());
        let joins = |row: &mut &Rc<Row>| {
            row.form.varying().is_empty()
                || row.form.atoms().any(|it| atoms.binary_search(&it).is_ok())
        };
        let before = rows.len();
        rows.extend(rest.extract_if(.., joins).cloned());
        if rows.len() == before {
            return (rows, atoms);
        }
        atoms.extend(rows[before..].iter().flat_map(|row| row.form.atoms()));
    }
}

/// A product of three rows brings the products of two, which must cancel in turn.
fn with_divisors(mut wanted: BTreeSet<Monomial>) -> Vec<Monomial> {
    let mut waiting: Vec<_> = wanted.iter().filter(|it| degree(it) > 2).cloned().collect();
    while let Some(whole) = waiting.pop().filter(|_| wanted.len() < MOST_PRODUCTS) {
        for power in whole.iter().filter(|power| power.1 > 0) {
            let rest = quotient(&whole, &[Power(power.0, 1, Num::ONE)]).unwrap_or_default();
            if wanted.insert(rest.clone()) && degree(&rest) > 2 {
                waiting.push(rest);
            }
        }
    }
    let mut wanted: Vec<_> = wanted.into_iter().collect();
    wanted.sort_by_key(degree);
    wanted
}

fn quotient(whole: &Monomial, part: &[Power]) -> Option<Monomial> {
    let mut rest = whole.clone();
    for Power(atom, degree, _) in part {
        let power = rest.iter_mut().find(|power| power.0 == *atom)?;
        power.1 = power.1.checked_sub(*degree)?;
    }
    rest.retain(|power| power.1 > 0 || power.2 != Num::ONE);
    Some(rest)
}

/// A monomial that is `≥ 0` with no hypothesis, as a row.
pub fn evident(facts: &Facts, whole: &Monomial) -> Row {
    let mut factors = Vec::new();
    for Power(atom, degree, base) in whole {
        match facts.is_natural(*atom) {
            true => factors.extend((0..*degree).map(|_| Factor::Atom(*atom))),
            false => factors.extend((0..degree / 2).map(|_| Factor::Square(Form::atom(*atom)))),
        }
        if *base != Num::ONE {
            factors.push(Factor::Exponential(base.clone(), Form::atom(*atom)));
        }
    }
    Row { form: monomial(whole.clone()), proof: vec![(Num::ONE, factors)] }
}

fn products(
    facts: &Facts,
    rows: &[Rc<Row>],
    atoms: &[Atom],
    wanted: Vec<Monomial>,
) -> Limited<Vec<Rc<Row>>> {
    let least =
        |atom: &Atom| vec![Power(*atom, if facts.is_natural(*atom) { 1 } else { 2 }, Num::ONE)];
    let mut factors = rows.to_vec();
    factors.extend(atoms.iter().map(|atom| Rc::new(evident(facts, &least(atom)))));
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    for whole in wanted {
        let (plain, exponential) = separate(&whole);
        let mut ways = vec![(plain, Vec::<usize>::new())];
        while let Some((rest, mut chosen)) = ways.pop().filter(|_| found.len() < MOST_PRODUCTS) {
            limits::spend(4 + 2 * factors.len())?;
            if let Some(Power(first, ..)) = rest.first() {
                for (n, factor) in factors.iter().enumerate() {
                    let terms = factor.form.varying().iter().map(|term| &term.0);
                    let fitting = terms.filter(|it| it[0].0 == *first && !is_exponential(it));
                    let rests = fitting.filter_map(|it| quotient(&rest, it));
                    ways.extend(rests.map(|rest| (rest, [&chosen[..], &[n]].concat())));
                }
                continue;
            }
            chosen.sort();
            let is_new = chosen[0] < rows.len() && chosen.len() + exponential.len() > 1;
            if is_new && seen.insert((exponential.clone(), chosen.clone())) {
                let first = evident(facts, &exponential);
                found.push(Rc::new(
                    chosen.iter().try_fold(first, |all, n| all.times(&factors[*n]))?,
                ));
            }
        }
    }
    Ok(found)
}

/// Takes out each row with a term that neither the goal nor another row could make up for.
pub fn prune(facts: &Facts, goal: &[&Monomial], mut rows: Vec<Rc<Row>>) -> Vec<Rc<Row>> {
    loop {
        let mut signs: FxHashMap<&Monomial, [bool; 2]> =
            goal.iter().map(|it| (*it, [true; 2])).collect();
        for (it, c) in rows.iter().flat_map(|row| row.form.varying()) {
            limits::charge(2);
            signs.entry(it).or_insert_with(|| [false, facts.is_nonnegative(it)])
                [usize::from(*c > Num::ZERO)] = true;
        }
        let cancels = |(it, c): &(Monomial, Num)| signs[it][usize::from(*c < Num::ZERO)];
        let useful: Vec<_> =
            rows.iter().filter(|row| row.form.varying().iter().all(cancels)).cloned().collect();
        if useful.len() == rows.len() {
            return rows;
        }
        rows = useful;
    }
}
