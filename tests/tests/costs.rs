//! `--cost`, the warnings, and what is said of a bound that is not proved.

use mast_tests::Scratch;

const WALK: &str = "def walk n = match n { 0 -> 0 | S m -> walk m (+)[2/3] walk (m + 2) }\n";
const FAIR: &str = "def fair n = match n { 0 -> 0 | S m -> fair m (+) fair (m + 2) }\n";

#[test]
fn the_printed_costs_can_be_appended_to_the_source() {
    let source = format!(
        "{WALK}{FAIR}def length xs = match xs {{ [] -> 0 | _ :: rest -> 1 + length rest }}
        def twice f x = f (f x)
        private def roll sides = if uniform sides == 0 then roll sides else 0
        @ends roll n -- A comment.
          if n >= 2\n"
    );
    let scratch = Scratch::with("a.mast", &source);
    let costs = scratch.prove(&["--cost", "a.mast"]).exits(0).out;
    assert_eq!(
        costs.lines().collect::<Vec<_>>(),
        [
            "@calls walk n <= 3 * n + 1",
            "-- fair: no bound on its mean number of calls was found",
            "@calls length xs <= length xs + 1",
            "-- twice: its cost depends on a function that it is given",
            "@calls roll n <= 2 if n >= 2",
        ]
    );
    assert!(!scratch.path("a.mast.cert").exists());
    scratch.write("a.mast", source + &costs);
    scratch.prove(&["a.mast"]).exits(0);
    scratch.verify(&["a.mast"]).exits(0);
}

#[test]
fn costs_come_as_json_and_a_bad_source_does_not_stop_them() {
    let scratch = Scratch::with("b.mast", WALK);
    scratch.write("a.mast", "def f = )");
    let rows = scratch.prove(&["--cost", "--format", "json", "."]).exits(2).json();
    assert_eq!([&rows[0]["kind"], &rows[1]["bound"]], ["file", "3 * n + 1"]);
    let refused = scratch.prove(&["--cost", "--core-only", "b.mast"]).exits(2);
    assert!(refused.err.contains("--cost needs the symbolic rules"), "{}", refused.err);
}

#[test]
fn a_critical_walk_or_tree_is_warned_of_once_with_or_without_a_certificate() {
    for (source, rules) in [
        (format!("{FAIR}def main = fair 3"), "all"),
        (FAIR.into(), "core"),
        (FAIR.into(), "symbolic"),
        (format!("private {FAIR}@ends fair n"), "all"),
        ("def fair () = 0 (+) fair () + fair ()".into(), "all"),
        ("def fair () = 0 (+) fair () + fair ()".into(), "symbolic"),
        ("def fair x y = if x < y then fair (x + 1) y (+) fair x (y + 1) else x".into(), "all"),
    ] {
        let scratch = Scratch::with("a.mast", &source);
        for _ in 0..2 {
            let ran = scratch.prove(&["--rules", rules, "--format", "json", "a.mast"]).exits(0);
            assert_eq!(ran.err.matches("warning: ").count(), 1, "{source}\n{}", ran.err);
            assert!(ran.err.contains("`fair` is proved to end by an exactly critical"));
            assert!(ran.json()[0]["warning"].as_str().unwrap().ends_with("may be infinite"));
        }
        assert_eq!(scratch.prove(&["--quiet", "a.mast"]).exits(0).err, "");
    }
}

#[test]
fn a_finite_mean_is_not_warned_of() {
    for source in [
        WALK,
        "def f x = if x == 0 || x >= 10 then x else f (x + 1) (+) f (x - 1)",
        "def f () = 0 (+)[2/3] f () + f ()",
        "def f () = 0 (+) f ()",
        "def f b = if b then 0 (+) f False + f False else 0 (+)[3/4] f True + f False",
        "def f n = match n { 0 -> 0 (+) f 2 | S m -> f m (+)[0.6] f (m + 2) }",
        "def f x y = if x < y then f (x + 2) y (+) f x (y + 1) else x",
    ] {
        assert_eq!(Scratch::with("a.mast", source).prove(&["a.mast"]).exits(0).err, "", "{source}");
    }
}

#[test]
fn only_a_private_def_that_no_claim_leads_to_is_warned_of() {
    let source = "private def same a b = a == b
private def idle x = idle x
private def _spare x = x
private def claimed x = x
@ends claimed x
def f () = same [True] [False]";
    assert_eq!(
        Scratch::with("a.mast", source).prove(&["a.mast"]).exits(0).err,
        "warning: a.mast:2:13: `idle` is private and no claim uses it, so nothing is proved about it\n"
    );
}

#[test]
fn a_failed_claim_about_a_call_says_what_is_certified_instead() {
    for (claim, reason) in [
        ("@calls walk n <= 2 * n + 1", "the least bound that could be certified is 3 * n + 1"),
        ("@mean heads () <= 1/2", "the least bound that could be certified is 1"),
        ("@calls fair n <= 9 * n", "the call is proved to end, but no bound on its mean number"),
        ("@diverges walk 3", "it is false: `walk 3` is proved to end with probability 1"),
        ("@calls spin n <= 5", "`spin 0` never ends"),
    ] {
        let others = "def heads () = 0 (+) 1 + heads ()\nprivate def spin n = spin n";
        let scratch = Scratch::with("a.mast", format!("{WALK}{FAIR}{others}\n{claim}"));
        let rows = scratch.prove(&["--format", "json", "a.mast"]).exits(1).json();
        assert!(rows[3]["reason"].as_str().unwrap().starts_with(reason), "{}", rows[3]);
    }
}
