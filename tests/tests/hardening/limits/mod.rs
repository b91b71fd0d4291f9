//! Input past a limit is refused by name, and input within the limits works.

mod certificates;
mod commands;
mod sources;

use mast_tests::Scratch;
use std::{env, fs, path::PathBuf};

const WORK: &str = "the limit on work is passed";
const NESTING: &str = "nesting passes the limit";
const DIGITS: &str = "a number passes the limit";
const MILLION: usize = 1_000_000;

/// One piece of text for each number below `count`.
fn each(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

fn nested(depth: usize, open: &str, core: &str, close: &str) -> String {
    [&open.repeat(depth), core, &close.repeat(depth)].concat()
}

/// A folder that holds the input as `a.mast`. If `MAST_KEEP_INPUTS` names a folder, a copy goes
/// there, to be measured.
fn input(name: &str, source: &str, certificate: Option<&[u8]>) -> Scratch {
    let scratch = Scratch::default();
    let kept = env::var_os("MAST_KEEP_INPUTS").map(PathBuf::from);
    for (suffix, bytes) in [("mast", Some(source.as_bytes())), ("mast.cert", certificate)] {
        let Some(bytes) = bytes else { continue };
        scratch.write(format!("a.{suffix}"), bytes);
        if let Some(folder) = &kept {
            fs::create_dir_all(folder).unwrap();
            fs::write(folder.join(format!("{name}.{suffix}")), bytes).unwrap();
        }
    }
    scratch
}

#[track_caller]
fn assert_refused(scratch: &Scratch, code: i32, cause: &str) {
    let ran = scratch.verify(&["a.mast"]);
    assert_eq!(ran.code, Some(code), "{:.500}", ran.err);
    assert!(ran.err.contains(cause) && ran.err.len() < 2_000, "{:.500}", ran.err);
}

fn assert_works(name: &str, source: &str, claims: usize) {
    let scratch = input(name, source, None);
    scratch.prove(&["--quiet", "a.mast"]).exits(0);
    assert_eq!(scratch.verify(&["--format", "json", "a.mast"]).exits(0).json().len(), claims);
}

#[test]
fn ten_thousand_defs_work() {
    let def = |n| format!("def f{} n = match n {{ 0 -> f{n} 0 | S m -> f{0} m }}\n", n + 1);
    assert_works("ok_defs", &format!("def f0 n = n + 1\n{}", each(9_999, def)), 10_000);
}

#[test]
fn a_chain_of_ten_thousand_lets_works() {
    let lets = each(10_000, |n| format!("let x{} = x{n} (+) x{n} + 1 in\n", n + 1));
    assert_works("ok_lets", &format!("def f x0 = {lets} x10000"), 1);
}

#[test]
fn the_prover_refuses_a_source_past_a_limit_and_replaces_a_certificate_past_one() {
    let deep = Scratch::with("a.mast", format!("def f = {}", nested(MILLION, "(", "0", ")")));
    assert!(deep.prove(&["a.mast"]).exits(2).err.contains(NESTING));
    let scratch = Scratch::with("a.mast", "def f = 0");
    scratch.write("a.mast.cert", vec![0; 33 << 20]);
    scratch.prove(&["a.mast"]).exits(0);
    scratch.verify(&["a.mast"]).exits(0);
}
