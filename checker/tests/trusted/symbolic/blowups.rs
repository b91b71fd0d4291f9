//! Certificates that are small but would take long to check, and ones that are very deep. Work is
//! counted, so each is refused by a limit, and none by a clock.

use super::completion;
use super::example::{ACCEPTED, verdict};
use mast_cert::symbolic::*;
use mast_syntax::Num;
use mast_syntax::limits::{Limit, NESTING};
use mast_syntax::types::{CONS, NIL};

const ZERO: &str = "def f = 0";
const ZERO_PROOF: &str = "state f = return(0)\nroot f";

#[track_caller]
fn check(name: &str, text: &str, proof: &str, edit: impl FnOnce(&mut Symbolic), expected: &str) {
    let mut certificate = completion::certificate(text, proof);
    edit(&mut certificate.symbolic.as_mut().unwrap()[0]);
    let found = verdict(&format!("blowups.{name}"), text, &certificate);
    assert!(found.ends_with(expected), "{name}: {found}");
}

/// The one piece of evidence that a state with these unknowns asks for.
#[track_caller]
fn check_evidence(name: &str, unknowns: &str, product: &str, limit: Limit) {
    let proof = format!("state f [{unknowns}] = absurd\nroot f\nevidence 1 * {product}");
    let factors = completion::written(ZERO, &proof);
    check(name, ZERO, ZERO_PROOF, |part| *part = factors, &limit.to_string());
}

fn listed(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn a_product_of_many_sums_is_refused() {
    let unknowns = listed(80, ", ", |n| format!("x{n}"));
    let product = listed(40, " * ", |n| format!("square(x{} + x{})", 2 * n, 2 * n + 1));
    check_evidence("product", &unknowns, &product, Limit::Work);
}

#[test]
fn a_huge_exponent_is_refused() {
    for (n, exponent) in
        ["5000", "-5000", "4000000000 * x", "99999999999999999999"].iter().enumerate()
    {
        check_evidence(&format!("exponent{n}"), "x", &format!("pow(2, {exponent})"), Limit::Digits);
    }
    let product = listed(5_000, " * ", |_| "pow(3, x)".into());
    check_evidence("base", "x", &product, Limit::Digits);
}

/// The precondition of a state, at a value that makes it large.
#[test]
fn a_substitution_that_blows_up_is_refused() {
    let unknowns = listed(30, ", ", |n| format!("x{n}"));
    let sum = listed(30, " + ", |n| format!("x{n}"));
    for (name, condition, value, limit) in [
        ("power_of_a_sum", "y^64", &*sum, Limit::Work),
        ("power_of_a_power", "y^64", "x0^2", Limit::Digits),
        ("power_of_a_number", "pow(2, y)", "1000000000000", Limit::Digits),
    ] {
        let proof = format!(
            "state inner of f [y: Int] if {condition} >= 0 = [1] return(0)\nnext\n\
             state f [{unknowns}] = [0] call inner({value})"
        );
        let large = completion::written(ZERO, &proof);
        check(name, ZERO, ZERO_PROOF, |part| *part = large, &limit.to_string());
    }
}

#[test]
fn a_value_that_doubles_is_refused() {
    let text = format!("def f x y = let x = x + y in {} x", "let x = x * x in ".repeat(80));
    let proof = "state f [x, y] = [240] return(0)\nroot f";
    let part = completion::written(&text, proof);
    check("squares", &text, "", |it| *it = part, &Limit::Digits.to_string());

    let measures = "measure m on List(Nat) = 1 | 0 + m.1 + m.1";
    let proof =
        format!("{measures}\nstate f [xs: List(Nat)] if m(xs) >= 0 = [1] return(0)\nroot f");
    let long = |part: &mut Symbolic| part.3[0].1.1 = vec![list(100)];
    check("measure", ZERO, &proof, long, &Limit::Work.to_string());
}

#[test]
fn endless_steps_are_refused() {
    let proof = "state f -> never = absurd\nroot f";
    let run = |part: &mut Symbolic| part.2[0].0[0].5[0].0 = u32::MAX;
    check("steps", "def f n = f 0", proof, run, &Limit::Work.to_string());
    check("lets", "def f n = f 0 + 1", proof, run, &Limit::Work.to_string());
}

fn list(length: u32) -> Value {
    let items = (0..length).flat_map(|_| [Piece::Construct(CONS), Piece::Number(Form::ZERO)]);
    items.chain([Piece::Construct(NIL)]).collect()
}

/// The deepest that is allowed, with room for the frames round it, and one that is too deep.
fn depths() -> [(u32, String); 2] {
    [(NESTING - 20, ACCEPTED.into()), (NESTING + 1, Limit::Nesting.to_string())]
}

/// It is read, fitted to its sort, measured, put for an unknown and compared.
#[test]
fn a_deep_value_does_not_overflow_the_stack() {
    let proof = "measure len on List(Nat) = 0 | 1 + len.1\n\
        state inner of g [xs: List(Nat)] if len(xs) >= 0 -> $xs = return\nnext\n\
        state outer of g with Nil -> Nil = [0] call inner(Nil) { return }\n\
        state f = return(0)\nroot f";
    for (depth, expected) in depths() {
        let deepen = |part: &mut Symbolic| {
            let State(_, _, variables, _, cases, nodes) = &mut part.2[1].0[0];
            (variables[0].1, cases[0].1) = (list(depth), list(depth));
            nodes[0].2 = Branch::Call(Citation(0, vec![list(depth)]));
        };
        check(
            &format!("value{depth}"),
            "private def g xs = xs def f = 0",
            proof,
            deepen,
            &expected,
        );
    }
}

/// It is grown, and then walked for a bound and for a layer.
#[test]
fn a_deep_tree_does_not_overflow_the_stack() {
    let proof = "state f -> 0 = return\nbound b f = 0\nsure f = 0 cuts -\nroot f";
    for (depth, expected) in depths() {
        let deepen = |part: &mut Symbolic| {
            let Component(states, bounds, ..) = &mut part.2[0];
            let nodes = &mut states[0].5;
            let node = |branch| std::iter::repeat_n(Node(0, Vec::new(), branch), depth as usize);
            nodes.splice(..0, node(Branch::Split(Form::ZERO)));
            nodes.extend(node(Branch::Absurd));
            bounds[0].4 = vec![Entry::default(); nodes.len()];
            let last = |n| Evidence(vec![(Num::ONE, vec![Factor::Hypothesis(n)])]);
            part.4 = (0..depth).rev().map(last).collect();
        };
        check(&format!("tree{depth}"), ZERO, proof, deepen, &expected);
    }
}

#[test]
fn a_deep_lucky_part_does_not_overflow_the_stack() {
    let proof = "state f -> 0 = return\nlemma l f gives t at 0 by all\nroot f";
    for (depth, expected) in depths() {
        let deepen = |part: &mut Symbolic| {
            let steps = |step| vec![step; depth as usize];
            let splits = steps(Luck::Split(Form::ZERO));
            part.2[0].2[0].4 = [splits, vec![Luck::All], steps(Luck::Absurd)].concat();
            let last = |n| Evidence(vec![(Num::ONE, vec![Factor::Hypothesis(n)])]);
            part.4 = (0..depth).rev().map(last).collect();
        };
        check(&format!("luck{depth}"), ZERO, proof, deepen, &expected);
    }
}

#[test]
fn evidence_that_runs_out_shows_nothing() {
    let (text, proof) = ("def f n = n + 0", "state f [n] = return(n)\nroot f");
    check("evidence", text, proof, |_| (), ACCEPTED);
    check("no_evidence", text, proof, |part| drop(part.4.pop()), "a natural is not negative");
}
