use super::{Arrival, Precision, Region, Stride};
use crate::symbolic::arithmetic::tests::{facts, form};
use mast_cert::symbolic::Atom;
use mast_syntax::Num;

/// The region of two numbers, `a` and `b`, after these arrivals.
fn described(arrivals: &[(&[&str], [&str; 2])]) -> Region {
    let mut region = Region::new(&[], &[vec![Atom(0, None)], vec![Atom(1, None)]], false);
    for (hypotheses, values) in arrivals {
        let images = (0..).zip(values).map(|(n, it)| (Atom(n, None), form(it))).collect();
        let precision = Precision { relations: true, thresholds: Vec::new() };
        region.absorb(Arrival { facts: facts(hypotheses).into(), images }, &precision).unwrap();
    }
    region
}

fn has(region: &Region, condition: &str) -> bool {
    region.conditions().unwrap().contains(&form(condition))
}

#[test]
fn points_on_a_line_give_its_equation_and_their_stride() {
    let region = described(&[(&[], ["1", "0"]), (&[], ["3", "1"])]);
    assert!(has(&region, "a - 2 b - 1") && has(&region, "2 b + 1 - a"));
    let odd = Stride { modulus: Num::int(2), residue: Num::ONE };
    assert_eq!(region.stride(Atom(0, None)), Some(&odd));
}

#[test]
fn a_guard_outlives_the_step_after_it() {
    let region = described(&[(&[], ["0", "b"]), (&["b - 3 a - 1", "2 - c"], ["a + c", "b"])]);
    assert!(has(&region, "b - 3 a + 5"));
}

#[test]
fn a_bound_that_keeps_falling_is_dropped() {
    let region = described(&["1", "2", "3", "4"].map(|a| (&[][..], [a, "b"])));
    assert!(has(&region, "a - 1"));
    assert!(!has(&region, "4 - a"));
}
