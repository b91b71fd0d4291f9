//! Large programs are proved, or given up on, within the usual budget of work.

use mast_tests::{Scratch, shapes};

#[test]
fn a_critical_ring_of_three_thousand_defs_is_proved() {
    let scratch = Scratch::with("ring.mast", shapes::ring(3_000));
    scratch.prove(&["ring.mast"]).exits(0);
    scratch.verify(&["ring.mast"]).exits(0);
}

#[test]
fn a_loop_with_a_thousand_arms_is_proved() {
    let scratch = Scratch::with("arms.mast", shapes::arms_in_loop(1_000));
    scratch.prove(&["arms.mast"]).exits(0);
}

#[test]
fn each_def_of_a_long_failing_chain_is_told_of_the_loop_at_its_foot() {
    let scratch = Scratch::with("chain.mast", shapes::failing_closures(1_000));
    let claims = scratch.prove(&["--format", "json", "chain.mast"]).exits(1).json();
    assert_eq!(claims.len(), 1_000);
    for claim in &claims[1..] {
        assert!(claim["reason"].as_str().unwrap().ends_with("(see `f0`)"), "{claim}");
    }
}
