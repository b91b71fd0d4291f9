//! Large programs are proved within the usual budget of work.

use mast_tests::{Scratch, shapes};

#[test]
fn a_critical_ring_of_three_thousand_defs_is_proved() {
    let scratch = Scratch::with("ring.mast", shapes::ring(3_000));
    scratch.prove(&["ring.mast"]).exits(0);
    scratch.verify(&["ring.mast"]).exits(0);
}
