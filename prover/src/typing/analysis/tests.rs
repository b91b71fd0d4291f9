use super::Interest;
use crate::typing::fixture::with_program;
use mast_syntax::Num;

const ONLY_ENDING: Interest = Interest { result: false, counter: false };

#[test]
fn chance_is_inherited_from_callees() {
    with_program("def coin () = 0 (+) 1 def user () = coin () def plain n = n + 1", |it| {
        let random = ["coin", "user", "plain"].map(|name| it.analysis.def(it.def(name).0).random);
        assert_eq!(random, [true, true, false]);
    });
}

#[test]
fn only_a_def_that_is_not_claimed_total_is_partial() {
    let text = "private def hidden n = hidden n def open n = open n
        sig small : Nat^3 -> Nat def small n = small n";
    with_program(text, |it| {
        let partial =
            ["hidden", "open", "small"].map(|name| it.analysis.def(it.def(name).0).partial);
        assert_eq!(partial, [true, false, true]);
    });
}

#[test]
fn thresholds_lie_on_both_sides_of_each_tested_numeral() {
    with_program("def f n = if n < 7 then 0 else match n { 20 -> 1 | _ -> 2 }", |it| {
        let thresholds = &it.analysis.def(it.def("f").0).thresholds;
        for cut in [7, 8, 20, 21] {
            assert!(thresholds.contains(&Num::int(cut)), "{cut} is not among {thresholds:?}");
        }
    });
}

#[test]
fn a_value_matters_if_a_recursion_turns_on_it_or_the_result_is_wanted() {
    with_program("def f n a = if n == 0 then a * 3 else f (n - 1) a", |it| {
        let matters = |interest, written| {
            it.relevances.of(it.def("f").0, interest).unwrap().term(it.term(written))
        };
        assert!(matters(ONLY_ENDING, "n - 1"));
        assert!(!matters(ONLY_ENDING, "a * 3"));
        assert!(matters(Interest { result: true, ..ONLY_ENDING }, "a * 3"));
    });
}
