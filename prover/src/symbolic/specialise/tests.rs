use super::{Survey, specialise};
use crate::symbolic::arithmetic::forms::FormExt;
use crate::symbolic::arithmetic::tests::form;
use crate::symbolic::strategy::{Strategy, for_ending};
use crate::symbolic::system::{Kind, State, System};
use mast_cert::symbolic::{Atom, Branch, Form};
use mast_syntax::limits;

/// The system of the last claim, under the plain strategy or the guarded one.
pub fn system(text: &str, is_guarded: bool) -> System {
    system_by(text, &for_ending()[usize::from(is_guarded)])
}

pub fn system_by(text: &str, strategy: &Strategy) -> System {
    let source = mast_syntax::read(text).unwrap();
    let (survey, claim) =
        (Survey::new(&source.program), source.claims.len() + source.call_claims.len() - 1);
    let specialised =
        || specialise(&source, (&survey, &mut Default::default()), &[claim as u32], strategy);
    limits::with_work(20_000_000, specialised).unwrap().0
}

/// The first state that calls itself.
fn looping(system: &System) -> &State {
    let mut states = system.states.iter().enumerate();
    states.find(|(id, it)| it.nodes.iter().any(|node| node.callee() == Some(*id))).unwrap().1
}

#[test]
fn a_recursion_on_a_known_list_is_unfolded() {
    let system = system(
        "private def sum xs = match xs { [] -> 0 | x :: r -> x + sum r }\ndef f n = sum [n, 2]",
        false,
    );
    assert_eq!((system.states.len(), system.states[0].nodes.len()), (1, 1));
}

#[test]
fn a_test_of_a_drawn_value_cuts_the_draw() {
    let system = system("def f n = if uniform (n + 5) < 2 then 0 else f n", false);
    let Kind::Draw(cuts) = &looping(&system).nodes[0].kind else { panic!("no draw") };
    assert_eq!(*cuts, ["0", "2", "a + 5"].map(form));
}

#[test]
fn a_guard_becomes_a_precondition() {
    let text = "def f i n = if i < n then f (i + 1) n (+) f i n else 0";
    assert_eq!(looping(&system(text, false)).facts().entails(&form("b - a - 1")), Ok(false));
    assert_eq!(looping(&system(text, true)).facts().entails(&form("b - a - 1")), Ok(true));
}

#[test]
fn a_result_is_described_only_if_it_is_inspected() {
    let length = "private def length xs = match xs { [] -> 0 | _ :: r -> 1 + length r }\n";
    let conditions = |user: &str| {
        looping(&system(&format!("{length}{user}"), true)).cases[0].unknowns.hypotheses.clone()
    };
    assert_eq!(conditions("def f xs = 1 + length xs"), []);
    let at_most_the_length = Form::atom(Atom(0, Some(0))).minus(&form("b")).unwrap();
    let tested = conditions("def f xs = length xs > 3");
    assert!(tested.contains(&at_most_the_length));
    assert!(tested.contains(&at_most_the_length.negated().unwrap()));
}

#[test]
fn closures_that_nest_without_end_are_forgotten() {
    let system =
        system("def f n k = if n == 0 then k 0 else f (n - 1) (fun x -> k (x + 1))", false);
    let mut nodes = system.states.iter().flat_map(|state| &state.nodes);
    assert!(nodes.any(|node| matches!(node.given.2, Branch::Forget(..))));
}

#[test]
fn a_long_run_of_coins_joins_its_paths() {
    let coins: String =
        (0..30).map(|n| format!("let x{} = x{n} (+) x{n} + 1 in ", n + 1)).collect();
    let system = system(&format!("def f x0 = {coins} x30"), false);
    assert!(system.states.iter().map(|it| it.nodes.len()).sum::<usize>() < 200);
}
