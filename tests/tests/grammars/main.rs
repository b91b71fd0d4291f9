//! `mast-prove import`, for ANTLR grammars.

mod reading;
mod tuning;

use mast_tests::{Ran, Scratch};

const SUMS: &str = "grammar Sums;
line : sum EOF ;
sum : product ('+' product)* ;
product : atom ('*' atom)* ;
atom : NUMBER | '(' sum ')' ;
NUMBER : [0-9]+ ;
";

/// Imports `G.g4` with these flags, and keeps the program as `g.mast`.
fn import(scratch: &Scratch, flags: &[&str]) -> Ran {
    let ran = scratch.prove(&[&["import", "G.g4"], flags].concat());
    scratch.write("g.mast", &ran.out);
    ran
}

/// Requires the imported program's mean to be just this fraction, as the verifier sees it.
#[track_caller]
fn assert_mean(scratch: &Scratch, start: &str, (top, bottom): (u64, u64)) {
    let program = String::from_utf8(scratch.read("g.mast")).unwrap();
    let claim = |top, bottom| format!("{program}\n@mean {start} () <= {top}/{bottom}\n");
    scratch.write("exact.mast", claim(top, bottom));
    scratch.write("less.mast", claim(1000 * top - 1, 1000 * bottom));
    scratch.prove(&["exact.mast"]).exits(0);
    scratch.verify(&["exact.mast"]).exits(0);
    scratch.prove(&["less.mast"]).exits(1);
}

#[track_caller]
fn assert_refused(scratch: &Scratch, flags: &[&str], message: &str) {
    let ran = import(scratch, flags).exits(2);
    assert!(ran.err.contains(message) && ran.out.is_empty(), "{}", ran.err);
}

#[test]
fn a_generator_that_may_not_end_gets_a_bound_and_the_rules_at_fault() {
    let scratch = Scratch::with("G.g4", "grammar G;\nstart : e EOF ;\n\ne : 'x' | e e | e '+' e ;");
    import(&scratch, &[]).exits(0);
    let ran = scratch.prove(&["g.mast", "--format", "json"]).exits(1);
    assert_eq!(ran.json()[0]["counterexample"], "start ()");
    assert!(ran.err.contains("`start ()` ends with probability at most 0.5001"), "{}", ran.err);
    assert!(ran.err.contains("`e` (G.g4:4) calls itself more than once"), "{}", ran.err);
}

#[test]
fn loops_and_lexer_rules_are_blamed_under_the_names_of_the_grammar() {
    let grammar =
        "grammar G;\ns : (NEST | def)? ;\nNEST : '('\n  NEST+ ')' | 'x' NEST? ;\ndef : 'a' def ;";
    let scratch = Scratch::with("G.g4", grammar);
    import(&scratch, &[]).exits(0);
    let ran = scratch.prove(&["g.mast"]).exits(1);
    assert!(ran.err.contains("`NEST` (G.g4:4) calls itself"), "{}", ran.err);
    assert!(ran.err.contains("no way out of `def` (G.g4:5)"), "{}", ran.err);
    assert!(!ran.err.contains("--mean-size"), "{}", ran.err);
    assert_refused(&scratch, &["--mean-size", "9"], "G.g4:5:1: `def` has no finite output");
}

#[test]
fn an_exactly_critical_generator_ends() {
    let scratch = Scratch::with("G.g4", "grammar G; list : '(' item* ')' ; item : list ;");
    import(&scratch, &[]).exits(0);
    assert_eq!(scratch.prove(&["g.mast", "--format", "json"]).exits(0).json().len(), 1);
    scratch.verify(&["g.mast"]).exits(0);
}

#[test]
fn a_thousand_rules_that_call_one_another_are_tuned_and_verified() {
    let rule = |n: usize| {
        let (next, group) = ((n + 1) % 1000, n / 10 * 10);
        format!("r{n} : 'k{n}' | r{next} (',' r{group})* | '(' r0 ')' r{next}? r{next} ;\n")
    };
    let scratch =
        Scratch::with("G.g4", format!("grammar G;\n{}", String::from_iter((0..1000).map(rule))));
    import(&scratch, &[]).exits(0);
    assert!(scratch.prove(&["g.mast"]).exits(1).err.contains("calls multiply among 1000 rules"));
    import(&scratch, &["--mean-size", "40"]).exits(0);
    scratch.prove(&["g.mast"]).exits(0);
    assert_eq!(scratch.verify(&["g.mast", "--format", "json"]).exits(0).json()[1]["kind"], "mean");
}
