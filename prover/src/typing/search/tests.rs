use super::Search;
use super::strategies::{first_success, worth_trying};
use crate::typing::analysis::DefSummary;
use crate::typing::draft::Hints;
use crate::typing::failure::Failure;
use crate::typing::fixture::with_program;
use crate::typing::library::Library;
use crate::typing::strategy::{Grain, Strategy};
use mast_verify::kernel::Premise;
use mast_verify::verdict::Rules;
use std::rc::Rc;

/// Whether each claim is proved, and how many lemmas that took.
fn searched(text: &str) -> (Vec<bool>, usize) {
    let mut found = Default::default();
    with_program(text, |it| {
        let (hints, mut library) = (Hints::default(), Library::new(it.program, Rules::All));
        let mut search = Search::new(it.relevances, &hints, &mut library, Rules::All);
        let proofs = it.claims.chunks(1).flat_map(|claim| search.prove_group(&mut it.types, claim));
        found = (proofs.map(|proof| proof.is_ok()).collect(), library.reasons().len());
    });
    found
}

#[test]
fn strategies_go_from_coarse_to_fine() {
    let def = DefSummary { has_sig: true, higher_order: true, ..DefSummary::default() };
    let all = worth_trying(false, &def, true);
    assert!(all[0] == Strategy::CORE && all.is_sorted_by_key(|strategy| strategy.grain));
    assert!(worth_trying(true, &def, true).iter().all(|strategy| strategy.is_core()));
    assert_eq!(worth_trying(false, &DefSummary::default(), true).len(), 4);
}

#[test]
fn a_refusal_at_a_term_tells_more_than_that_the_paper_has_no_rule() {
    let outcome = first_success(worth_trying(false, &DefSummary::default(), true), |strategy| {
        Err::<(), _>(Rc::new(match strategy.grain {
            Grain::Shapes => Failure::Refused(Some(3), Premise::AffineUsedOnce),
            _ => Failure::BeyondCore(0),
        }))
    });
    assert!(matches!(*outcome.unwrap_err(), Failure::Refused(Some(3), _)));
}

#[test]
fn a_callee_is_proved_once_for_all_its_callers() {
    let text = "def down n = if n == 0 then 0 else down (n - 1) def a n = down n def b n = down n";
    assert_eq!(searched(text), (vec![true; 3], 3));
}

#[test]
fn a_private_def_is_proved_for_the_arguments_that_it_gets() {
    let text = "private def k n = if n < 3 then 0 else k n def good = k 2 def bad = k 3";
    assert_eq!(searched(text).0, [true, false]);
}
