//! What an author is told when a source is malformed or a claim is not proved.

use mast_tests::{Scratch, root};
use std::fs;

/// All that the prover prints for one source.
fn report(source: &str, flags: &[&str], code: i32) -> String {
    let ran = Scratch::with("a.mast", source).prove(&[flags, &["a.mast"]].concat()).exits(code);
    ran.out + &ran.err
}

fn false_program(name: &str) -> String {
    fs::read_to_string(root().join(format!("tests/programs/false/{name}.mast"))).unwrap()
}

/// The one-line form of the first problem.
fn brief(source: &str, code: i32) -> String {
    let all = report(source, &["--format", "github"], code);
    all.lines().find(|line| line.starts_with("::error")).unwrap().to_owned()
}

#[test]
fn false_programs_are_explained() {
    for name in [
        "broken_precondition",
        "closure_run_thrice",
        "correlated_result",
        "false_law",
        "false_size",
        "mutual_growth",
        "never_accepts",
        "one_bad_input",
        "stutter_size",
        "unguarded_subtraction",
        "uniform_generator",
        "upward_walk",
    ] {
        insta::assert_snapshot!(name, report(&false_program(name), &[], 1));
    }
}

#[test]
fn true_programs_out_of_reach_are_not_called_false() {
    for (name, source) in [
        ("count_up", "def sum i n = if i < n then i + sum (i + 1) n else 0"),
        ("varying_odds", "def climb n = if uniform (n + 2) == 0 then n else climb (n + 1)"),
    ] {
        let report = report(source, &[], 1);
        assert!(report.contains("need not mean false"), "{report}");
        insta::assert_snapshot!(name, report);
    }
}

#[test]
fn a_sig_that_holds_is_never_called_false() {
    let source = "sig half : Nat^(i + i) -> Nat^(i + 1)\ndef half n = n - n / 2 * 1";
    let report = report(source, &[], 1);
    assert!(report.contains("not proved") && !report.contains("is false"), "{report}");
}

#[test]
fn every_false_program_gets_a_place_and_a_cause() {
    let folder = root().join("tests/programs/false");
    let ran = Scratch::default().prove(&["--format", "github", folder.to_str().unwrap()]).exits(1);
    let errors: Vec<_> = ran.out.lines().filter(|line| line.starts_with("::error")).collect();
    assert!(errors.len() >= fs::read_dir(folder).unwrap().count());
    for error in errors {
        assert!(error.contains(",line=") && error.contains("` is not proved"), "{error}");
        assert!(
            !error.contains("does not terminate") && !error.contains("the rules need"),
            "{error}"
        );
    }
}

#[test]
fn the_mend_is_the_least_change_of_the_odds() {
    let walk = |step: &str| format!("def w n = match n {{ 0 -> 0 | S m -> {step} }}");
    for (source, mend) in [
        (walk("w m (+) w (m + 3)"), "this probability is at least 2/3"),
        (walk("w (m + 3) (+)[0.4] w m"), "this probability is at most 1/3"),
        (walk("w m (+)[(1/2)] w (m + 1000)"), " 999/1000"),
        (walk("if flip 1/10 then w m else w (m + 2)"), "this probability is at least 1/2"),
        (walk("choose { 1 -> w m | 3 -> w (m + 8) }"), "with weight 21 on `w m`"),
        (walk("choose { 1/3 -> w m | 2/3 -> w (m + 2) }"), "with weight 2 on `w m`"),
        (
            "def up () = flip 2/3\n".to_owned() + &walk("if up () then w (m + 2) else w m"),
            "most 1/2",
        ),
    ] {
        let message = brief(&source, 1);
        assert!(message.contains(mend), "{source}\n{message}");
    }
}

#[test]
fn no_mend_is_offered_where_no_odds_would_do() {
    let message = brief("def f n = f n (+) f (n + 1)", 1);
    assert!(message.ends_with("nothing shrinks on this path"), "{message}");
}

#[test]
fn the_papers_limits_are_named() {
    let source = "def down n = if n == 0 then 0 else down (n - 1)";
    insta::assert_snapshot!("core_only", report(source, &["--core-only"], 1));
}

#[test]
fn an_exhausted_budget_names_the_def() {
    let level = |n| format!("private def f{} g = f{n} (fun x -> g (g x))\n", n + 1);
    let tower: String = (0..40).map(level).collect();
    let source = format!(
        "private def f0 g = g 1\n{tower}def big n = if n == 0 then 0 else big (f40 (fun x -> x + 1))"
    );
    let message = brief(&source, 1);
    assert!(message.contains("`big` is not proved"), "{message}");
    let source =
        "private def go k = if uniform k == 0 then go (k + 1) else k\ndef odd () = go 1 % 2";
    let message = brief(source, 1);
    assert!(message.contains("`odd` is not proved: the prover's step budget ran out"), "{message}");
}

#[test]
fn slips_and_foreign_habits_get_a_hint() {
    for (source, hint) in [
        ("def walk n = wlak n", "did you mean `walk`?"),
        ("data T = Leaf def f n = Laef", "did you mean `Leaf`?"),
        ("def f n = true", "did you mean `True`?"),
        ("def f n = mtach n { _ -> 0 }", "did you mean `match`?"),
        ("def f n = unifrom 6", "did you mean `uniform`?"),
        ("def f n = g n def g n = n", "move `g` up"),
        ("def f n = match n { 0 => 0 }", "write `->`"),
        ("def f n = n // why", "starts with `--`"),
        ("# why\ndef f n = n", "starts with `--`"),
        ("def f n = match n with | _ -> 0", "write `match x {"),
        ("def f n = if n = 0 then 0 else 1", "write `==`"),
        ("def f n = if n /= 0 then 0 else 1", "write `!=`"),
        ("def f a = if a and a then 0 else 1", "write `&&`"),
        ("def f a = if a then 0 elif a then 1 else 2", "write `else if`"),
        ("def f a b = a + b def g n = f(n, n) + 1", "separated by spaces"),
        ("let f n = n", "`def name x y = body`"),
        ("def f (n : Nat) = n", "`sig name : Nat -> Nat`"),
        ("def f n = 0 (+)[50%] 1", "a fraction or a decimal"),
    ] {
        let message = brief(source, 2);
        assert!(message.contains(hint), "{source}\n{message}");
    }
}

#[test]
fn a_name_out_of_scope_is_not_suggested() {
    let message = brief("def f count = 0 def g n = coumt", 2);
    assert!(message.ends_with("unknown name `coumt`"), "{message}");
}

#[test]
fn a_malformed_source_shows_its_line() {
    let source = "def walk n = match n {\n  | 0 -> 0\n  | S m -> wlak m\n}\n";
    insta::assert_snapshot!("misspelt", report(source, &[], 2));
}

#[test]
fn reports_show_types_and_reasons() {
    let source = "def walk n = match n { 0 -> 0 | S m -> walk m (+)[2/3] walk (m + 2) }
        def fair n = match n { 0 -> 0 | S m -> fair m (+) fair (m + 2) }
        sig die : Unit -> Nat^6
        def die () = let n = uniform 8 in if n < 6 then n else die ()";
    let scratch = Scratch::with("a.mast", source);
    let proved = scratch.prove(&["a.mast"]).exits(0).out;
    let verified = scratch.verify(&["a.mast"]).exits(0).out;
    let core = scratch.verify(&["--core-only", "a.mast"]).exits(1);
    scratch.write("a.mast", source.replace("2/3", "1/3"));
    let stale = scratch.verify(&["a.mast"]).exits(1);
    let all = [proved, verified, core.out + &core.err, stale.out + &stale.err];
    insta::assert_snapshot!("reports", all.join("\n"));
}

#[test]
fn colour_is_for_terminals_unless_forced_or_forbidden() {
    let scratch = Scratch::with("a.mast", "def f n = f n");
    let coloured = |variables: &[&str]| {
        let mut command = scratch.command("mast-prove", &["a.mast"]);
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command
            .envs(variables.iter().map(|name| (name, "1")))
            .output()
            .unwrap()
            .stderr
            .contains(&27)
    };
    assert!(!coloured(&[]));
    assert!(coloured(&["CLICOLOR_FORCE"]));
    assert!(!coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}
