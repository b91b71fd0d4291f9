use super::{Library, premises};
use crate::typing::derive::tests::drafted;
use crate::typing::draft::{Hints, Inferred, Unwind};
use crate::typing::failure::Failure;
use crate::typing::fixture::{Fixture, with_program};
use crate::typing::strategy::Grain;
use mast_cert::{Instance, Proof, Witness};
use mast_verify::verdict::Rules;

const WALK: &str = "def f n = match n { 0 -> 0 | S m -> f m (+) f (m + 2) }";

fn add(it: &mut Fixture, library: &mut Library, grain: Grain) -> Inferred<(u32, Vec<Instance>)> {
    let (draft, solved) = drafted(it, grain, false)?;
    library.add(&mut it.types, &Hints::default(), draft, solved)
}

#[test]
fn a_certificate_holds_only_the_lemmas_that_its_proofs_use() {
    with_program(WALK, |it| {
        let mut library = Library::new(it.program, Rules::All);
        assert!(add(it, &mut library, Grain::Sizes).is_ok());
        let (lemma, mut entries) = add(it, &mut library, Grain::Core).ok().unwrap();
        let proof = Proof(lemma, entries.remove(0), Vec::new());
        assert!(lemma == 1 && library.check_claim(&mut it.types, &it.claims[0], &proof).is_ok());

        let certificate = library.into_certificate(String::new(), &it.types, vec![proof]);
        assert_eq!((certificate.lemmas.len(), certificate.proofs[0].0), (1, 0));
        assert!(matches!(certificate.lemmas[0].3, Witness::Walk(..)));
        for (id, step) in (0..).zip(&certificate.steps) {
            assert!(premises(&step.1).iter().all(|premise| *premise < id));
        }
    });
}

#[test]
fn a_recursion_with_no_witness_is_refused_with_its_calls() {
    with_program("def f n = f (n + 1)", |it| {
        let mut library = Library::new(it.program, Rules::All);
        let Err(Unwind::Failed(failure)) = add(it, &mut library, Grain::Sizes) else { panic!() };
        let Failure::Endless(endless) = &*failure else { panic!("another failure") };
        assert_eq!(endless.calls[0].len(), 1);
        assert!(library.reasons().is_empty());
    });
}

#[test]
fn a_library_of_the_papers_rules_takes_no_other_lemma() {
    with_program(WALK, |it| {
        let mut library = Library::new(it.program, Rules::Core);
        let Err(Unwind::Failed(failure)) = add(it, &mut library, Grain::Sizes) else { panic!() };
        assert!(matches!(*failure, Failure::BeyondCore(_)));
    });
}
