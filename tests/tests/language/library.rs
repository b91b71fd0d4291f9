//! What each def of the library does, and that none of them changes.

use crate::law;
use mast_syntax::{lexer, linked::LIBRARY};
use mast_tests::{Scratch, root};
use mast_verify::command::imports::link_alone;
use std::fs;

/// A call, and its law. That of a call which never returns is empty.
const BEHAVIOUR: &[(&str, &str)] = &[
    ("identity 1", "1"),
    ("compose (max 3) (fun n -> 2 * n) 2", "4"),
    ("fst (1, 2)", "1"),
    ("snd (1, 2)", "2"),
    ("min 2 3 :: [min 3 2]", "[2, 2]"),
    ("max 2 3 :: [max 3 2]", "[3, 3]"),
    ("even 0 :: [even 3]", "[True, False]"),
    ("odd 0 :: [odd 3]", "[False, True]"),
    ("power 2 5 :: [power 0 0]", "[32, 1]"),
    ("gcd 12 18 :: [gcd 0 5, gcd 5 0]", "[6, 5, 5]"),
    ("is_some None :: [is_some (Some 1)]", "[False, True]"),
    ("with_default 7 None :: [with_default 7 (Some 1)]", "[7, 1]"),
    ("map_option odd None :: [map_option odd (Some 1)]", "[None, Some True]"),
    ("bind_option None head :: [bind_option (Some [1]) head]", "[None, Some 1]"),
    ("range 2 5 :: [range 2 2, range 3 2]", "[[2, 3, 4], [], []]"),
    ("replicate 2 7", "[7, 7]"),
    ("append [1, 2] [3]", "[1, 2, 3]"),
    ("concat [[1], [], [2, 3]]", "[1, 2, 3]"),
    ("reverse [1, 2, 3]", "[3, 2, 1]"),
    ("zip [1, 2, 3] [4, 5]", "[(1, 4), (2, 5)]"),
    ("unzip [(1, 4), (2, 5)]", "([1, 2], [4, 5])"),
    ("length [(), ()]", "2"),
    ("head [] :: [head [1, 2]]", "[None, Some 1]"),
    ("tail [] :: [tail [1, 2]]", "[[], [2]]"),
    ("take 2 [1, 2, 3] :: [take 2 [1]]", "[[1, 2], [1]]"),
    ("drop 2 [1, 2, 3] :: [drop 2 [1]]", "[[3], []]"),
    ("nth [4, 5, 6] 1", "5"),
    ("nth [4, 5, 6] 3", ""),
    ("nth_option [4, 5] 1 :: [nth_option [4, 5] 2]", "[Some 5, None]"),
    ("map odd [1, 2]", "[True, False]"),
    ("concat_map (range 0) [1, 2]", "[0, 0, 1]"),
    ("filter odd [1, 2, 3]", "[1, 3]"),
    ("filter_map head [[1], [], [2, 3]]", "[1, 2]"),
    ("partition odd [1, 2, 3, 4]", "([1, 3], [2, 4])"),
    ("fold (fun n digit -> 10 * n + digit) 9 [1, 2]", "912"),
    ("fold_right (fun digit n -> 10 * n + digit) [1, 2] 9", "921"),
    ("sum [2, 3, 4]", "9"),
    ("product [2, 3, 4]", "24"),
    ("any odd [] :: [any odd [2, 3], any odd [2]]", "[False, True, False]"),
    ("all odd [] :: [all odd [1, 2], all odd [1]]", "[True, False, True]"),
    ("find odd [2, 3, 5] :: [find odd [2]]", "[Some 3, None]"),
    ("member 2 [1, 2] :: [member \"a\" [\"b\"]]", "[True, False]"),
    ("lookup 1 [(0, 5), (1, 6), (1, 7)] :: [lookup \"a\" [(\"b\", 1)]]", "[Some 6, None]"),
    ("remove 1 [1, 2, 1, 3]", "[2, 3]"),
    ("distinct [2, 1, 2, 3, 1]", "[2, 1, 3]"),
    ("sort_by (fun a b -> fst a <= fst b) [(2, 0), (1, 9), (1, 3)]", "[(1, 9), (1, 3), (2, 0)]"),
    ("sort [3, 1, 2, 1]", "[1, 1, 2, 3]"),
    ("constant 1 ()", "1"),
    ("between 2 4 ()", "1/3 -> 2 | 1/3 -> 3 | 1/3 -> 4"),
    ("between 2 2 ()", "2"),
    ("between 3 2 ()", ""),
    ("elements [5, 6, 5, 7] ()", "1/2 -> 5 | 1/4 -> 6 | 1/4 -> 7"),
    ("elements [] ()", ""),
    ("oneof [constant 0, between 1 2] ()", "1/2 -> 0 | 1/4 -> 1 | 1/4 -> 2"),
    ("oneof [] ()", ""),
    ("frequency (zip [0, 1, 0, 1 + 2, 0] (map constant (range 0 5))) ()", "1/4 -> 1 | 3/4 -> 3"),
    ("frequency [(0, constant 1)] ()", ""),
    ("frequency [] ()", ""),
    ("list_of 2 (between 0 1) ()", "1/4 -> [0, 0] | 1/4 -> [0, 1] | 1/4 -> [1, 0] | 1/4 -> [1, 1]"),
    ("list_up_to 2 (constant 0) ()", "1/3 -> [0, 0] | 1/3 -> [0] | 1/3 -> []"),
    ("pair_of (constant 0) (between 1 2) ()", "1/2 -> (0, 1) | 1/2 -> (0, 2)"),
    ("option_of (constant 0) ()", "1/2 -> None | 1/2 -> Some 0"),
    ("such_that odd (constant 1) ()", "1"),
    ("such_that odd (constant 2) ()", ""),
    (
        "shuffle [1, 2, 3] ()",
        "1/6 -> [1, 2, 3] | 1/6 -> [1, 3, 2] | 1/6 -> [2, 1, 3] | 1/6 -> [2, 3, 1] \
        | 1/6 -> [3, 1, 2] | 1/6 -> [3, 2, 1]",
    ),
    ("while (fun n -> n < 20) (fun n -> 3 * n) 1", "27"),
    ("repeat 3 (fun n -> 2 * n) 1", "8"),
    ("bernoulli 2 5", "3/5 -> False | 2/5 -> True"),
    ("geometric 1 1", "0"),
    ("geometric 0 1", ""),
    ("binomial 2 1 3", "4/9 -> 0 | 4/9 -> 1 | 1/9 -> 2"),
];

fn public_defs() -> Vec<&'static str> {
    let tokens = lexer::tokens(LIBRARY).unwrap();
    let defs = tokens.windows(3).filter(|it| it[0].text != "private" && it[1].text == "def");
    [tokens[1].text].into_iter().chain(defs.map(|it| it[2].text)).collect()
}

#[test]
fn each_def_does_what_is_documented() {
    for (call, expected) in BEHAVIOUR {
        assert_eq!(law("@use std", call), *expected, "{call}");
    }
    assert!(law("@use std", "geometric 1 3").starts_with("1/3 -> 0 | 2/9 -> 1 | "));
    assert!(law("@use std", "such_that odd (between 0 1) ()").ends_with(" -> 1"));
    let page = fs::read_to_string(root().join("docs/library.md")).unwrap();
    for name in public_defs() {
        let tested = BEHAVIOUR.iter().any(|(call, _)| call.starts_with(&format!("{name} ")));
        assert!(tested && page.contains(&format!("`{name} ")), "`{name}` lacks a test or an entry");
    }
}

/// The digest of a program that uses this def and no other.
fn digest(linked: &str, name: &str) -> String {
    mast_cert::digest(&mast_syntax::read(&format!("{linked} def it = {name}")).unwrap())
}

#[test]
fn a_released_def_never_changes() {
    let (released, std) = (include_str!("released_defs.txt"), link_alone("@use std"));
    let today: Vec<_> =
        public_defs().iter().map(|it| format!("{} {it}", digest(&std, it))).collect();
    for line in released.lines() {
        assert!(today.iter().any(|it| it == line), "this def is changed or gone: {line}");
    }
    let new: Vec<_> = today.into_iter().filter(|line| !released.contains(line)).collect();
    assert!(new.is_empty(), "add to released_defs.txt:\n{}", new.join("\n"));
}

#[test]
fn a_new_def_makes_no_certificate_stale() {
    let own = "@use std  data Pile = Pile  def size n = n  @ends size depth if depth < 3";
    let before = link_alone(own);
    let new =
        "data Pile a = Pile (a, a, a, Int)  def size p = p == Pile (1, 2, 3, 4)  def depth x = x ";
    let after = before.replacen("def identity", &format!("{new} def identity"), 1);
    assert_ne!(before, after);
    for name in public_defs() {
        assert_eq!(digest(&before, name), digest(&after, name), "{name}");
    }
}

#[test]
fn a_failure_in_the_library_is_shown_at_the_users_call() {
    let text = "@use std\ndef fine xs = length xs\ndef pick xs =\n  fine xs + elements xs ()\n";
    let scratch = Scratch::with("a.mast", text);
    let ran = scratch.prove(&["--format", "github", "a.mast"]).exits(1);
    assert!(ran.out.contains("::error file=a.mast,line=4,col=13::`pick`"), "{}", ran.out);
    assert!(ran.err.contains("a choice among nothing never returns"), "{}", ran.err);
    assert!(ran.err.contains("--> a.mast:4:13"), "{}", ran.err);
}

#[test]
fn a_source_given_as_bytes_may_use_the_library_alone() {
    let text = "@use std  def total n = sum (replicate n 2)";
    let scratch = Scratch::with("a.mast", text);
    scratch.prove(&["a.mast"]).exits(0);
    let claims = mast_verify::verify(text.as_bytes(), &scratch.read("a.mast.cert")).unwrap();
    assert_eq!(claims.iter().map(|claim| &claim.name[..]).collect::<Vec<_>>(), ["total"]);
    let error = mast_verify::verify(b"@use \"a.mast\" def f = 0", b"").unwrap_err();
    assert_eq!(error.to_string(), "source:1:1: a source that is given as bytes can use only `std`");
}
