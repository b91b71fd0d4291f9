//! What an author is told when a source is malformed or a claim is not proved.

use mast_tests::{Ran, Scratch, root};
use std::path::PathBuf;
use std::{fs, thread};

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

/// The rows and the messages of each program of a folder, which all fail.
fn each_in(folder: &str) -> Vec<(String, Ran)> {
    let sources = mast_tests::sources(&format!("tests/programs/{folder}"));
    let prove = |(path, text): &(PathBuf, String)| {
        let name = path.file_name().unwrap().to_str().unwrap();
        let ran = Scratch::with(name, text).prove(&["--format", "json", name]).exits(1);
        (name.trim_end_matches(".mast").to_owned(), ran)
    };
    thread::scope(|scope| {
        let quarters = sources.chunks(sources.len().div_ceil(4));
        let jobs: Vec<_> = quarters
            .map(|it| scope.spawn(move || it.iter().map(prove).collect::<Vec<_>>()))
            .collect();
        jobs.into_iter().flat_map(|job| job.join().unwrap()).collect()
    })
}

fn counterexample(ran: &Ran) -> Option<String> {
    ran.json().iter().find_map(|row| row["counterexample"].as_str().map(String::from))
}

#[test]
fn four_in_five_bugs_get_a_counterexample_that_verifies() {
    let (all, mut certified) = (each_in("faulty"), 0);
    for (name, ran) in &all {
        insta::assert_snapshot!(format!("faulty_{name}"), ran.err);
        let Some(call) = counterexample(ran) else { continue };
        let text = fs::read_to_string(root().join(format!("tests/programs/faulty/{name}.mast")));
        let private = text.unwrap().replace("\ndef ", "\nprivate def ");
        let scratch = Scratch::with("a.mast", format!("{private}\n@diverges {call}"));
        scratch.prove(&["a.mast"]).exits(0);
        scratch.verify(&["a.mast"]).exits(0);
        certified += 1;
    }
    assert!(5 * certified >= 4 * all.len(), "{certified} of {}", all.len());
}

#[test]
fn true_programs_out_of_reach_are_not_called_false() {
    for (name, ran) in each_in("out_of_reach") {
        assert_eq!(counterexample(&ran), None, "{name}");
        insta::assert_snapshot!(format!("out_of_reach_{name}"), ran.err);
    }
}

#[test]
fn small_inputs_of_every_kind_are_tried() {
    for (source, call) in [
        ("def f a b c = if a == 1 && b == 0 && c == 1 then f a b c else 0", "f 1 0 1"),
        ("def f n = if n > 500 then f n else 0", "f 501"),
        ("def f z = if z < -1 then f z else 0", "f (-2)"),
        ("def f xs = match xs { [1, 0] -> f xs | _ -> 0 }", "f [1, 0]"),
        ("data T = A | B T Bool def f t = match t { B A True -> f t | _ -> 0 }", "f (B A True)"),
        ("def f test = if test 0 then f test else 0", "f (fun _ -> True)"),
        ("def f n = fun x -> f n x", "f 0 0"),
        ("sig f : Nat^7 -> Nat def f n = if n < 6 then 0 else f n", "f 6"),
        ("private def f n k = if n == k then 0 else f (n + 1) k @ends f a 2 if a <= 3", "f 3 2"),
    ] {
        let ran = Scratch::with("a.mast", source).prove(&["--format", "json", "a.mast"]).exits(1);
        assert_eq!(counterexample(&ran).as_deref(), Some(call), "{source}");
        assert_eq!(ran.json()[0]["status"], "unproved");
    }
}

#[test]
fn a_counterexample_keeps_within_the_sig() {
    let source = "sig f : Nat^3 -> Nat^1\ndef f n = if n < 3 then n else f n";
    let ran = Scratch::with("a.mast", source).prove(&["--format", "json", "a.mast"]).exits(1);
    assert_eq!(counterexample(&ran), None);
}

#[test]
fn a_drift_is_stated_only_where_it_is_exact() {
    let walk = |back| format!("def f h = if h > 0 then f (h + uniform 31 - {back}) else 0");
    assert!(!report(&walk(20), &[], 0).contains("drifts"));
    assert!(brief(&walk(10), 1).contains("once `h` is large, it drifts up by 5 a step"));
}

#[test]
fn a_failed_helper_hides_nothing_about_its_callers() {
    let source = "def such_that p g = let x = g () in if p x then x else such_that p g
def odd_digit () = such_that (fun x -> x % 2 == 1) (fun () -> uniform 10)
def spin n = if n == 3 then spin n else n
sig small : Nat -> Nat^2
def small n = spin 0 + 5";
    insta::assert_snapshot!("helpers", report(source, &[], 1));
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
        (walk("w m (+) w (m + 3)"), "with probability 5/7 here it is proved; with 2/3 too"),
        (walk("w (m + 3) (+)[0.4] w m"), "with 1/3 too"),
        (walk("w m (+)[(1/2)] w (m + 1000)"), " 999/1000"),
        (walk("if flip 1/10 then w m else w (m + 2)"), "with 1/2 too"),
        (walk("if uniform 10 < 2 then w m else w (m + 2)"), "with 6 here it is proved; with 5 too"),
        (walk("choose { 1 -> w m | 3 -> w (m + 8) }"), "weight 22 on `w m` it is proved; with 21"),
        (walk("choose { 1/3 -> w m | 2/3 -> w (m + 2) }"), "with weight 3 on `w m`"),
        (walk("match uniform 4 { 0 -> w m | _ -> w (m + 2) }"), "with weight 4 on `w m`"),
        (
            "def up () = flip 2/3\n".to_owned() + &walk("if up () then w (m + 2) else w m"),
            "with 1/2 too",
        ),
    ] {
        let message = brief(&source, 1);
        assert!(message.contains(mend), "{source}\n{message}");
    }
}

#[test]
fn no_mend_is_offered_where_no_odds_would_do() {
    let message = brief("def f n = f n (+) f (n + 1)", 1);
    assert!(message.contains("`f 0` never ends") && !message.contains("it is proved"), "{message}");
}

#[test]
fn the_papers_limits_are_named() {
    let source = "def down n = if n == 0 then 0 else down (n - 1)";
    insta::assert_snapshot!("core_only", report(source, &["--core-only"], 1));
}

#[test]
fn a_message_says_which_rules_were_allowed() {
    let source = "def sum i n = if i < n then i + sum (i + 1) n else 0\n@calls sum i n <= n + 1";
    insta::assert_snapshot!("typing_rules", report(source, &["--rules", "typing"], 1));
    let source = "sig half : Nat^i -> Nat^i\ndef half n = n / 2";
    insta::assert_snapshot!("symbolic_rules", report(source, &["--rules", "symbolic"], 1));
}

#[test]
fn an_exhausted_budget_is_a_note_and_not_the_headline() {
    let level = |n| format!("private def f{} g = f{n} (fun x -> g (g x))\n", n + 1);
    let tower: String = (0..40).map(level).collect();
    let source = format!(
        "private def f0 g = g 1\n{tower}def big n = if n == 0 then 0 else big (f40 (fun x -> x + 1))"
    );
    let report = report(&source, &[], 1);
    assert!(report.contains("`big` is not proved: no proof was found"), "{report}");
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
