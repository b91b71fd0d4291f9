//! `==` and `!=` on booleans, tuples and data.

use crate::law;
use mast_tests::Scratch;

const DATA: &str = "@use std
    data Rose a = Rose a (List (Rose a))
    data Even = Stop | Even Odd and Odd = Odd Int Even
    data Shape = Dot | Line (Nat, Nat) Bool | Box (Option Shape)
    def same a b = a == b
    def again a b = let check x = same [x] [b] in check a\n";

/// In each row the values are of one type, and all differ.
const VALUES: [&[&str]; 9] = [
    &["True", "False"],
    &["()"],
    &["-1", "1", "0"],
    &["(1, True)", "(1, False)", "(2, True)"],
    &["\"\"", "\"a\"", "\"ab\"", "\"b\"", "\"aa\""],
    &["[[-1]]", "[[1]]", "[[], []]", "[[]]"],
    &["Rose 1 []", "Rose 2 []", "Rose 1 [Rose 1 []]", "Rose 1 [Rose 1 [], Rose 2 []]"],
    &["Stop", "Even (Odd 1 Stop)", "Even (Odd (-1) Stop)", "Even (Odd 1 (Even (Odd 1 Stop)))"],
    &[
        "Dot",
        "Line (1, 2) True",
        "Line (1, 3) True",
        "Line (1, 2) False",
        "Box None",
        "Box (Some Dot)",
    ],
];

#[test]
fn values_are_equal_exactly_when_they_are_written_alike() {
    for values in VALUES {
        for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
            let tests = format!(
                "let (a, b) = ({a}, {b}) in
                [a == b, not (a != b), {a} == {b}, not ({a} != {b}), same a b, again a b, member a [b]]"
            );
            let answer = if a == b { "True" } else { "False" };
            assert_eq!(law(DATA, &tests), format!("[{}]", [answer; 7].join(", ")), "{a} == {b}");
        }
    }
}

#[test]
fn each_side_runs_once() {
    assert_eq!(law("", "(flip 1/3, uniform 2) == (True, 0)"), "5/6 -> False | 1/6 -> True");
    assert_eq!(law("", "False != flip 1/3"), "2/3 -> False | 1/3 -> True");
}

#[test]
fn programs_that_compare_data_are_proved_and_false_ones_are_not() {
    let scratch = Scratch::with(
        "true.mast",
        "@use std
        data Tree = Leaf | Node Tree Nat Tree
        def same l r = Node l 0 r == Node r 0 l
        def known word = member word [\"yes\", \"no\"]
        def coin () = let (a, b) = (flip 1/3, flip 1/3) in if a == b then coin () else a",
    );
    scratch.prove(&["true.mast"]).exits(0);
    scratch.verify(&["true.mast"]).exits(0);
    scratch.write("false.mast", "def stuck word = if word == \"ab\" then stuck word else 0");
    scratch.prove(&["false.mast"]).exits(1);
}
