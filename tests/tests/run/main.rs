//! `mast-prove run`

mod semantics;

use mast_tests::{Ran, Scratch};
use serde_json::{Value, json};
use std::process::Stdio;

const GEOMETRIC: &str = "def main = (letrec f = \\x. x (+) S (f x)) 0";
const CRITICAL_TREE: &str = "data Tree = Leaf | Node Tree Tree
    def grow () = Leaf (+) Node (grow ()) (grow ())
    def main = grow ()";

fn run(source: &str, arguments: &[&str]) -> Ran {
    Scratch::with("a.mast", source).prove(&[&["run", "a.mast"], arguments].concat())
}

fn report(source: &str, arguments: &[&str]) -> Value {
    let mut objects = run(source, &[arguments, &["--format", "json"]].concat()).exits(0).json();
    assert_eq!(objects.len(), 1);
    objects.remove(0)
}

#[test]
fn the_geometric_program_has_its_exact_law() {
    let report = report(GEOMETRIC, &["--exact"]);
    let outcomes = report["outcomes"].as_array().unwrap();
    assert!(outcomes.len() >= 10);
    for (n, outcome) in outcomes.iter().enumerate() {
        let probability = format!("1/{}", 2u64 << n);
        assert_eq!(*outcome, json!({"value": n.to_string(), "probability": probability}));
    }
    assert_eq!(report["unfinished"], format!("1/{}", 1u64 << outcomes.len()));
}

#[test]
fn the_histogram_shows_outcomes_and_what_is_unfinished() {
    let expected = "\
0           1/2   50.00%  ██████████████████████████████
1           1/4   25.00%  ███████████████
2           1/8   12.50%  ███████▌
unfinished  1/8   12.50%  ███████▌

exact; the unfinished runs need more than 6 steps (see --steps)
";
    assert_eq!(run(GEOMETRIC, &["--exact", "--steps", "6"]).exits(0).out, expected);
}

#[test]
fn the_histogram_gathers_many_values_into_few_rows() {
    let cases = [
        ("uniform 100 (+)[1/20] 70", ["0", "70", "98 others"]),
        ("[uniform 100] (+) [70]", ["[0]", "[70]", "98 others"]),
        ("10 + uniform 10 (+)[999/1000] 5000", ["10 to 14", "15 to 19", "20 to 5000"]),
    ];
    for (expression, rows) in cases {
        let out = run("", &[expression, "--exact", "--rows", "2"]).exits(0).out;
        let labels: Vec<_> = out.lines().filter_map(|line| line.split("  ").next()).collect();
        assert_eq!((&labels[..3], labels[3]), (&rows[..], "unfinished"));
    }
}

#[test]
fn a_seed_fixes_the_runs() {
    let counts = |seed| {
        let report = report("", &["uniform 3", "--seed", seed, "--samples", "300"]);
        assert_eq!((&report["samples"], &report["unfinished"]), (&json!(300), &json!("0")));
        let outcomes = report["outcomes"].as_array().unwrap();
        outcomes.iter().map(|outcome| outcome["count"].as_u64().unwrap()).collect::<Vec<_>>()
    };
    // A change here changes what users' recorded seeds give.
    assert_eq!(counts("7"), [100, 92, 108]);
    assert_ne!(counts("8"), counts("7"));
}

#[test]
fn runs_that_do_not_end_are_counted() {
    let source = "private def spin () = spin ()";
    let sampled = report(source, &["spin () (+)[1/4] 0", "--steps", "50"]);
    let finished = sampled["outcomes"][0]["count"].as_u64().unwrap();
    assert!((700..800).contains(&finished), "{sampled}");
    assert_eq!(report(source, &["spin () (+)[1/4] 0", "--exact"])["unfinished"], "1/4");
    assert_eq!(report(source, &["spin ()"])["unfinished"], "1");
}

#[test]
fn exploding_states_stop_the_search() {
    for (source, arguments) in
        [("", &["uniform 4294967296", "--exact"][..]), (CRITICAL_TREE, &["--exact"])]
    {
        let out = run(source, arguments).exits(0).out;
        assert!(out.contains("each probability is a lower bound"), "{out}");
    }
    let first = &report(CRITICAL_TREE, &["--exact"])["outcomes"][0];
    assert_eq!(*first, json!({"value": "Leaf", "probability": "1/2"}));
}

#[test]
fn numbers_and_texts_that_explode_are_cut_short() {
    let squares = run("def square n = square (n * n)", &["square 2"]).exits(0).out;
    assert!(squares.contains("limit on memory"), "{squares}");
    let shared = "data T = L | N T T
        def double n t = match n { 0 -> t | S m -> double m (N t t) }";
    let out = run(shared, &["double 200 L"]).exits(0).out;
    assert!(out.starts_with("N (N (N") && out.contains('…') && out.len() < 5_000, "{out}");
}

#[test]
fn all_runs_share_a_bound_on_work_that_a_flag_raises() {
    let source =
        "private def grow n = if flip 1/1000000 then n else grow (n + n) def main = grow 1";
    let out = run(source, &[]).exits(0).out;
    assert!(out.contains(" of 1000 runs") && out.contains("(raise --work, now 200)"), "{out}");
    assert!(out.lines().all(|line| line.chars().count() < 100), "{out}");
    let [few, more] = ["5", "20"].map(|work| report(source, &["--work", work]));
    assert!(few["samples"].as_u64() < more["samples"].as_u64() && more["out_of_work"] == true);
    let out = run(source, &["--exact", "--work", "1", "uniform 100000"]).exits(0).out;
    assert!(out.contains("each probability is a lower bound (raise --work, now 1)"), "{out}");
}

#[test]
fn a_long_number_is_rounded_for_people_and_whole_in_json() {
    let source = "def power n = match n { 0 -> 1 | S m -> 2 * power m }";
    assert!(run(source, &["[power 1000, 1]"]).exits(0).out.starts_with("[≈1.07151e301, 1]  1000"));
    let value = report(source, &["power 1000"])["outcomes"][0]["value"].take();
    assert_eq!(value, mast_prove::evaluate::BigUint::from(2u8).pow(1000).to_string());
}

#[test]
fn negative_numbers_are_grouped_into_ranges() {
    let out = run("", &["-50 + int (uniform 100)", "--exact", "--rows", "2"]).exits(0).out;
    assert!(out.starts_with("-50 to -1 ") && out.contains("\n0 to 49 "), "{out}");
}

#[test]
fn the_mean_of_calls_is_reported() {
    let walk = "def walk n = match n { 0 -> 0 | S m -> walk m (+)[2/3] walk (m + 2) }";
    let out = run(walk, &["walk 10", "--samples", "5000"]).exits(0).out;
    let line = out.lines().last().unwrap().strip_prefix("mean calls per run: ").unwrap();
    let (mean, error) = line.strip_suffix(')').unwrap().split_once(" (standard error ").unwrap();
    let [mean, error] = [mean, error].map(|number| number.parse::<f64>().unwrap());
    // The calls have mean 31 and variance 240.
    assert!((mean - 31.0).abs() < 3.0 * error && (0.19..0.25).contains(&error), "{line}");
    assert_eq!(report(walk, &["walk 0"])["mean_calls"], "1");
    let cut = run("def spin () = spin ()", &["spin ()", "--steps", "9"]).exits(0).out;
    assert!(cut.ends_with("mean calls per run: at least 10\n"), "{cut}");
}

#[test]
fn main_and_other_programs_are_found() {
    let value = |source, arguments| report(source, arguments)["outcomes"][0]["value"].take();
    assert_eq!(value("def main () = 4", &[]), "4");
    assert_eq!(value("def main = 4 def other = 2 * 3 -- no line end", &["other"]), "6");
    assert_eq!(value("private def expression x = x -- no line end", &["expression 5"]), "5");
    let programs = "sig main : Nat^5 def main = 2 * 2 def other = 1 (+) 1";
    assert_eq!(value(programs, &["(main, other + main, let main = 0 in main)"]), "(4, 5, 0)");
    assert!(run(programs, &["main + main + x"]).exits(2).err.contains("EXPR:1:15: unknown name"));
    assert!(run("def f x = x", &[]).exits(2).err.contains("a.mast: there is no `main`"));
    assert!(run("def main n = n + 1", &[]).exits(2).err.contains("`main` takes arguments"));
}

#[test]
fn an_error_is_placed_in_the_text_that_has_it() {
    let cases = [
        ("f (g 1)", "EXPR:1:4: unknown name `g`"),
        ("f 1 +", "EXPR:1:6: expected an expression, found the end of the expression"),
        ("f 1)", "EXPR:1:4: expected the end of the expression, found `)`"),
        ("1 def g = 2", "EXPR:1:7: expected one expression"),
        ("f\n True", "EXPR:"),
        ("\u{1b}", "EXPR:1:1: unexpected character `\\u001b`"),
        ("", "EXPR:1:1: expected an expression"),
    ];
    for (expression, message) in cases {
        let err = run("def f x = x + 1", &[expression]).exits(2).err;
        assert!(err.contains(message), "{err}");
    }
    assert!(run("def f x =\n y", &["1"]).exits(2).err.contains("a.mast:2:2: unknown name `y`"));
    run(GEOMETRIC, &["--samples", "0"]).exits(2);
    run(GEOMETRIC, &["--exact", "--seed", "1"]).exits(2);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let scratch = Scratch::with("a.mast", "def main = uniform 50000");
    let mut command =
        scratch.command("mast-prove", &["run", "a.mast", "--exact", "--format", "json"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    assert_eq!(Ran::from(child.wait_with_output().unwrap()).exits(0).err, "");
}
