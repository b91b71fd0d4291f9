//! Every command, in every format, at and past the limits.

use super::{DIGITS, MILLION, NESTING, WORK, each, input, nested};
use mast_syntax::limits;
use mast_tests::{Ran, Scratch, shapes};

const REPORTS: [&str; 3] = ["--format human", "--format json", "--format github"];
const RUNS: [&str; 4] = ["run", "run --exact", "run --format json", "run --exact --format json"];
const EXPLANATIONS: [&str; 4] =
    ["explain", "explain --format html", "explain --format latex", "explain --format dot"];

fn ran(scratch: &Scratch, name: &str, words: &str) -> Ran {
    let words: Vec<_> = words.split(' ').chain(["a.mast"]).collect();
    scratch.command(name, &words).output().unwrap().into()
}

#[track_caller]
fn assert_refusal(Ran { code, out, err }: Ran, wanted: i32, cause: &str) {
    assert!(code == Some(wanted) && err.contains(cause), "{code:?}: {err:.500}");
    assert!(out.len() + err.len() < 4_000, "{out:.500}{err:.500}");
}

#[test]
fn every_command_names_the_limit_that_a_source_passes() {
    for (source, cause) in [
        (format!("def main = {}", nested(60_000, "(", "0", ")")), NESTING),
        (format!("def main = {}", "9".repeat(MILLION)), DIGITS),
        (format!("def main = {}", "x".repeat(MILLION)), "a name passes the limit"),
        (" ".repeat(limits::SOURCE_BYTES as usize + 1), "the limit of 8 MiB"),
    ] {
        let scratch = Scratch::with("a.mast", source);
        for words in REPORTS.iter().chain(&RUNS).chain(&EXPLANATIONS) {
            assert_refusal(ran(&scratch, "mast-prove", words), 2, cause);
        }
        for words in REPORTS {
            assert_refusal(ran(&scratch, "mast-verify", words), 2, cause);
        }
    }
}

#[test]
fn every_command_stops_reading_at_the_limit_on_work() {
    let def = |n| format!("private def f{} x = f{n} (f{n} x)\n", n + 1);
    let source = format!("private def f0 x = (x, x)\n{} def main = f5", each(5, def));
    let scratch = Scratch::with("a.mast", source);
    for words in [REPORTS[0], RUNS[0], EXPLANATIONS[0]] {
        assert_refusal(ran(&scratch, "mast-prove", words), 2, WORK);
    }
}

#[test]
fn every_reader_names_the_limit_that_a_certificate_passes() {
    let scratch = Scratch::with("a.mast", "def f = 0");
    scratch.write("a.mast.cert", vec![0; 33 << 20]);
    for (name, all) in [("mast-verify", &REPORTS[..]), ("mast-prove", &EXPLANATIONS)] {
        all.iter().for_each(|words| assert_refusal(ran(&scratch, name, words), 1, "32 MiB"));
    }
}

/// Returns the text. No format may write more than `most` bytes.
fn explained(name: &str, source: &str, most: usize) -> String {
    let scratch = input(name, source, None);
    scratch.prove(&["--quiet", "a.mast"]).exits(0);
    let [text, ..] = EXPLANATIONS.map(|words| {
        let out = ran(&scratch, "mast-prove", words).exits(0).out;
        assert!(out.len() <= most, "{words}: {} bytes", out.len());
        out
    });
    text
}

#[test]
fn long_types_at_every_step_are_cut() {
    let doubled = each(12, |n| format!("let x{} = (x{n}, x{n}) in\n", n + 1));
    let source = format!("def f x0 = {doubled} {} 0", "let y = x12 in ".repeat(2_000));
    assert!(explained("explain_long_types", &source, 4 * MILLION).contains('…'));
}

#[test]
fn a_deep_derivation_is_shown() {
    let text = explained("explain_deep", &shapes::lets(3_000), 20 * MILLION);
    assert!(text.contains("x3000"));
}

#[test]
fn a_long_table_is_cut() {
    let text = explained("explain_wide", &shapes::arms(6_000), 40 * MILLION);
    assert!(text.lines().any(|line| line.split_whitespace().eq(["…"; 3])));
}

#[test]
fn derivations_past_the_limit_are_left_out_by_name() {
    let source = each(220, |n| format!("def f{n} x = ({}x)\n", "x, ".repeat(999)));
    assert!(explained("explain_many_steps", &source, 80 * MILLION).contains("is left out"));
}

#[test]
fn a_plot_spends_little_on_costly_runs() {
    let costly = |n| format!("def g{n} () = uniform 1000000 + square (3 + uniform 999) 19\n");
    let square = "private def square n k = match k { 0 -> n % 2 | S j -> square (n * n) j }\n";
    explained("explain_costly_runs", &(square.to_owned() + &each(12, costly)), MILLION);
}

#[test]
fn the_deepest_terms_are_run() {
    const DEEPEST: usize = limits::NESTING as usize - 10;
    for (name, open, core, close) in [
        ("run_lets", "let x=0 in ", "0", ""),
        ("run_bound_terms", "let x=", "0", " in x"),
        ("run_list", "0::", "[]", ""),
    ] {
        let scratch =
            input(name, &format!("def main = {}", nested(DEEPEST, open, core, close)), None);
        for words in RUNS {
            let out = ran(&scratch, "mast-prove", words).exits(0).out;
            assert!(out.contains("100.00%") || out.contains(r#""unfinished": "0""#), "{out:.500}");
        }
    }
}

#[test]
fn a_rewrite_system_past_a_limit_is_refused_by_both_of_its_commands() {
    let deep = nested(MILLION, "(s ", "x", ")");
    let system = format!("(format PTRS) (fun f 1) (fun s 1) (prule (f x) (({deep})))");
    let scratch = Scratch::with("a.ari", system);
    assert_refusal(scratch.prove(&["import", "a.ari"]), 2, "limit");
    assert!(scratch.prove(&["survey", "a.ari"]).exits(0).out.contains("not imported"));
}
