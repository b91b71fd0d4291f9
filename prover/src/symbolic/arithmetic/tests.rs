use super::evidence::value;
use super::forms::{monomials, number};
use super::{Facts, Oracle, Template, require};
use crate::linear::{Domain, Program, Solution};
use mast_cert::symbolic::{Atom, Form};
use mast_syntax::Num;

/// Reads `2 a b - z + 1`. The unknowns `a` to `e` are naturals, and `z` is an integer.
pub fn form(text: &str) -> Form {
    let factor = |word: &str| match "abcdez".find(word) {
        Some(unknown) => number(unknown as u32),
        None => Form::int(word.parse().unwrap()),
    };
    let term =
        |it: &str| it.split_whitespace().fold(Form::int(1), |p, it| p.times(&factor(it)).unwrap());
    let sum = text.replace("- ", "+ -1 ");
    sum.split('+')
        .filter(|it| !it.is_empty())
        .fold(Form::ZERO, |sum, it| sum.plus(&term(it)).unwrap())
}

const SIGNED: [bool; 6] = [false, false, false, false, false, true];

pub fn facts(hypotheses: &[&str]) -> Facts {
    let mut facts = Facts::default();
    SIGNED.iter().for_each(|signed| facts.declare(*signed));
    hypotheses.iter().for_each(|it| facts.assume(&form(it)).unwrap());
    facts
}

/// Whether evidence is found. If it is, it must add up.
fn is_shown(hypotheses: &[&str], goal: &Form) -> bool {
    let hypotheses: Vec<_> = hypotheses.iter().map(|it| form(it)).collect();
    let found = Oracle::default().find(SIGNED.into(), &hypotheses, goal).unwrap();
    found.is_some_and(|evidence| {
        let rest = goal.minus(&value(&evidence.0, &hypotheses).unwrap()).unwrap();
        assert!(rest.as_constant().is_some_and(|it| it >= Num::ZERO), "{rest:?} is left");
        evidence.0.iter().all(|(multiple, _)| *multiple > Num::ZERO)
    })
}

#[test]
fn bounds_follow_from_chains_of_rows() {
    let facts = facts(&["b - a - 2", "a - 1", "10 - b"]);
    assert_eq!(facts.lower_bound(&form("b")), Ok(Some(Num::int(3))));
    assert_eq!(facts.lower_bound(&form("- a")), Ok(Some(Num::int(-8))));
    assert_eq!(facts.lower_bound(&form("z")), Ok(None));
    assert_eq!(facts.is_absurd(), Ok(false));
}

#[test]
fn opposite_rows_make_an_equation_and_parity_is_rounded() {
    let facts = facts(&["9 - a", "a - 2 z", "2 z - a"]);
    assert_eq!(facts.reduce(&form("a + 1")), Ok(form("2 z + 1")));
    assert_eq!(facts.rounded(), Ok(Some(form("4 - z"))));
}

#[test]
fn a_quotient_of_naturals_is_not_negative() {
    assert_eq!(facts(&["b - 1", "a - z b", "b - 1 - a + z b", "- z - 1"]).is_absurd(), Ok(true));
    assert_eq!(facts(&["b - 1", "a - z b", "b - 1 - a + z b", "z"]).is_absurd(), Ok(false));
}

#[test]
fn evidence_adds_up() {
    assert!(is_shown(&["a - 1", "b - 1", "c - 1", "d - 1"], &form("a b c d - 1")));
    assert!(is_shown(&["a - b - 1", "b + 1 - a", "c - a", "a - c"], &form("c z - b z - z")));
    assert!(is_shown(&["a - 3", "2 - a"], &form("-1")));
    assert!(!is_shown(&["a - b"], &form("a a - b b - 1")));
}

#[test]
fn exponentials_are_compared_by_their_exponents() {
    let power =
        |text| form(text).exponential(&Num::ONE.over(&Num::int(2)).unwrap()).unwrap().unwrap();
    assert!(is_shown(&["a - 2 b - 1"], &power("2 b + 1").minus(&power("a")).unwrap()));
    assert!(is_shown(&["2 a - 1"], &power("0").minus(&power("a")).unwrap()));
    assert!(is_shown(&["1 - a", "a - 1"], &power("a - 1").offset(-1).unwrap()));
    assert!(!is_shown(&["a - b"], &power("a").minus(&power("b")).unwrap()));
}

#[test]
fn a_template_is_filled_in() {
    let mut program = Program::default();
    let bound = Template::over(&mut program, monomials(&[Atom(1, None)], 2), Domain::NonNegative);
    let rest = bound.clone().minus(&Template::fixed(form("a b"))).unwrap();
    require(&mut program, &facts(&["b - a"]), &rest).unwrap();
    let costs: Vec<_> = bound.parts().map(|part| (part.0.unwrap(), Num::ONE)).collect();
    let Ok(Solution::Optimal(point)) = program.minimise(&costs) else { panic!("infeasible") };
    assert_eq!(bound.solved(&point), Ok(form("b b")));
}
