//! `@use "path"`, through both commands.

use mast_tests::Scratch;
use std::fs;

const WALKS: &str = "data Unused = Unused (Nat, Nat, Nat)
data Step = Up | Down
private def step () = Down (+)[2/3] Up
def spare x = (x, x, x, x)
def walk n = match n { 0 -> 0 | S m -> match step () { Down -> walk m | Up -> walk (m + 2) } }
def main = walk 1
";
const MAIN: &str = "@use \"lib/walks.mast\"\ndef main = walk 3\n";

fn project(files: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::default();
    files.iter().for_each(|(name, text)| scratch.write(name, text));
    scratch
}

/// What the verifier says of `a.mast`, which both commands find malformed.
#[track_caller]
fn refusal(scratch: &Scratch) -> String {
    let rows = [
        scratch.prove(&["--format", "json", "a.mast"]),
        scratch.verify(&["--format", "json", "a.mast"]),
    ];
    let [by_prover, by_verifier] = rows.map(|ran| ran.exits(2).json().remove(0));
    assert_eq!(
        [&by_prover["line"], &by_prover["column"]],
        [&by_verifier["line"], &by_verifier["column"]]
    );
    scratch.verify(&["a.mast"]).err.trim_end().replace("error: ", "")
}

#[test]
fn a_certificate_stands_alone_and_claims_only_its_own_defs() {
    let scratch = project(&[("src/a.mast", MAIN), ("src/lib/walks.mast", WALKS)]);
    scratch.prove(&["src/a.mast"]).exits(0);
    assert!(!scratch.path("src/lib/walks.mast.cert").exists());
    fs::rename(scratch.path("src"), scratch.path("moved")).unwrap();
    let rows = scratch.verify(&["--format", "json", "moved/a.mast"]).exits(0).json();
    assert_eq!(rows.iter().map(|row| &row["name"]).collect::<Vec<_>>(), ["main"]);
}

#[test]
fn a_certificate_goes_stale_when_a_used_def_changes_and_only_then() {
    let scratch = project(&[("a.mast", MAIN), ("lib/walks.mast", WALKS)]);
    scratch.prove(&["a.mast"]).exits(0);
    for (old, new, stale) in [
        ("2/3", "3/4", true),
        ("m + 2", "m + 1", true),
        ("Up | Down", "Down | Up", true),
        ("\n", " -- a comment\r\n", false),
        ("(x, x, x, x)", "spare (x + 1)", false),
        ("(Nat, Nat, Nat)", "Int | Other", false),
        ("def spare x = (x, x, x, x)\n", "", false),
        (
            "data Unused",
            "@use std  sig first : Nat^9  def first = 1  @ends first  data Unused",
            false,
        ),
        ("walk 1", "walk 2", false),
    ] {
        assert!(WALKS.contains(old));
        scratch.write("lib/walks.mast", WALKS.replace(old, new));
        let ran = scratch.verify(&["a.mast"]).exits(stale.into());
        assert_eq!(ran.err.contains("stale"), stale, "{new}");
    }
    let mut lines: Vec<_> = WALKS.lines().collect();
    lines[..4].reverse();
    scratch.write("lib/walks.mast", lines.join("\n"));
    scratch.verify(&["a.mast"]).exits(0);
}

#[test]
fn an_imported_def_is_checked_where_it_is_used_whatever_its_sig_says() {
    let lib = "sig down : Nat -> Nat\ndef down n = if n == 1 then 0 else down (n - 1)";
    let scratch =
        project(&[("lib.mast", lib), ("good.mast", "@use \"lib.mast\" def main = down 1")]);
    scratch.write("bad.mast", "@use \"lib.mast\"\nprivate def via n = down n\ndef f n = via n");
    scratch.prove(&["good.mast"]).exits(0);
    let message = scratch.prove(&["bad.mast"]).exits(1).err;
    assert!(message.contains("--> bad.mast:") && message.contains("lib.mast:2:"), "{message}");
}

#[test]
fn own_names_hide_imported_ones_and_a_clash_counts_only_where_it_is_used() {
    let lib = |n| format!("data T = A | B{n}  def f = {n}  def g{n} = f  private def p = 0");
    let scratch = project(&[("one.mast", &lib(1)), ("two.mast", &lib(2))]);
    let write =
        |text| scratch.write("a.mast", format!("@use \"one.mast\" @use \"two.mast\"\n{text}"));
    write("data T = A  def f = 3  sig t : T  def t = A  def main = (f, g1, g2, t, B1)");
    scratch.prove(&["a.mast"]).exits(0);
    assert!(scratch.prove(&["run", "a.mast"]).exits(0).out.contains("(3, 1, 2, A, B1)"));
    let clash = "is ambiguous: both one.mast and two.mast define it";
    for (text, error) in [
        ("def x = f", format!("2:9: `f` {clash}")),
        ("def x = A", format!("2:9: `A` {clash}")),
        ("data U = U T", format!("2:12: `T` {clash}")),
        ("def x = p", "2:9: unknown name `p`".into()),
        ("def x = g1 def g1 = 0", "2:9: unknown name `g1`".into()),
        (
            "def x = B1 (+) B2",
            "2:16: mismatched types: two files each declare their own `T`".into(),
        ),
    ] {
        write(text);
        assert_eq!(refusal(&scratch), format!("a.mast:{error}"));
    }
}

#[test]
fn a_file_passes_on_nothing_that_it_imports() {
    let scratch = project(&[("a.mast", "@use \"b.mast\" def f = c"), ("c.mast", "def c = 0")]);
    scratch.write("b.mast", "@use \"c.mast\" def b = c");
    assert_eq!(refusal(&scratch), "a.mast:1:23: unknown name `c`");
    assert!(scratch.prove(&["a.mast"]).err.contains("c.mast has `c`"));
}

#[test]
fn a_diamond_is_read_once() {
    let scratch = project(&[("d40.mast", "data T = T  def v40 = T"), ("sub/keep", "")]);
    for n in 0..40 {
        let next = n + 1;
        let uses = format!("@use \"d{next}.mast\" @use \"sub/../d{next}.mast\" @use \"d40.mast\"");
        scratch.write(format!("d{n}.mast"), format!("{uses} def v{n} = T def same = v{next} == T"));
    }
    scratch.prove(&["d0.mast"]).exits(0);
    scratch.verify(&["d0.mast"]).exits(0);
}

#[test]
fn a_fault_in_another_file_comes_with_the_chain_of_imports() {
    let scratch = project(&[
        ("a.mast", "def a = 0\n@use \"sub/b.mast\""),
        ("sub/b.mast", " @use \"c.mast\""),
    ]);
    for (text, cause) in [
        (
            "\n@use \"b.mast\"",
            "2:1: the imports form a circle: sub/b.mast uses sub/c.mast uses sub/b.mast",
        ),
        ("@use \"c.mast\"", "1:1: the imports form a circle: sub/c.mast uses sub/c.mast"),
        (
            "@use \"../a.mast\"",
            "1:1: the imports form a circle: a.mast uses sub/b.mast uses sub/c.mast uses a.mast",
        ),
        ("@use \"gone.mast\"", "1:1: cannot use sub/gone.mast: "),
        ("@use \"\"", "1:1: cannot use sub: it is not a regular file"),
        ("@use walks", "1:6: expected `std`, or a path in double quotes, found `walks`"),
        ("def unused =", "1:13: expected an expression, found the end of the file"),
        ("\n\ndef unused = 1 + True", "3:18: mismatched types"),
        ("def unused x = match x { 0 -> 0 }", "1:16: the patterns do not cover `1`"),
        ("-- \u{202E}", "1:4: U+202E"),
    ] {
        scratch.write("sub/c.mast", text);
        let (found, chain) = (refusal(&scratch), "a.mast:2:1: in sub/b.mast:1:2: in sub/c.mast:");
        assert!(found.starts_with(&format!("{chain}{cause}")), "{found}");
        let drawn = scratch.prove(&["a.mast"]).err;
        for place in [&format!("--> sub/c.mast:{}", &cause[..3]), "sub/b.mast:1:2", "a.mast:2:1"] {
            assert!(drawn.contains(place), "{drawn}");
        }
    }
}

#[cfg(unix)]
#[test]
fn a_pipe_or_a_device_is_refused_and_a_link_is_followed() {
    let scratch = project(&[("src/a.mast", MAIN), ("src/lib/walks.mast", WALKS)]);
    assert!(
        std::process::Command::new("mkfifo").arg(scratch.path("pipe")).status().unwrap().success()
    );
    for path in ["pipe", "/dev/null"] {
        scratch.write("a.mast", format!("@use \"{path}\" def f = 0"));
        assert_eq!(
            refusal(&scratch),
            format!("a.mast:1:1: cannot use {path}: it is not a regular file")
        );
    }
    std::os::unix::fs::symlink("src/a.mast", scratch.path("link.mast")).unwrap();
    scratch.prove(&["link.mast"]).exits(0);
}

#[test]
fn depth_size_and_number_have_limits() {
    let scratch = project(&[("101.mast", "def f = 0")]);
    (1..=100).for_each(|n| scratch.write(format!("{n}.mast"), format!("@use \"{}.mast\"", n + 1)));
    scratch.write("a.mast", "@use \"2.mast\" def f = 0");
    scratch.prove(&["a.mast"]).exits(0);
    scratch.write("a.mast", "@use \"1.mast\" def f = 0");
    assert!(
        refusal(&scratch).contains("cannot use 101.mast: imports pass the limit of 100 levels")
    );
    scratch.write("a.mast", "@use \"101.mast\"\n".repeat(10_001));
    assert_eq!(
        refusal(&scratch),
        "a.mast:10001:1: these files pass the limit of 10000 `@use` lines"
    );
    ["x.mast", "y.mast"].iter().for_each(|name| scratch.write(name, " ".repeat(4 << 20)));
    scratch.write("a.mast", "@use \"x.mast\"\n@use \"y.mast\"");
    assert_eq!(
        refusal(&scratch),
        "a.mast:2:1: cannot use y.mast: together the files pass the limit of 8 MiB"
    );
}

#[test]
fn a_file_cannot_pass_for_several() {
    let scratch = Scratch::with("a.mast", "\r--\t\t\ndef spin n = spin n\r--\t\t\ndef f = 0");
    assert_eq!(scratch.prove(&["--format", "json", "a.mast"]).exits(1).json().len(), 2);
}

#[test]
fn a_file_with_no_claim_is_no_error_beside_one_that_uses_it() {
    let scratch = project(&[("a.mast", "@use \"t.mast\" def f = T"), ("t.mast", "data T = T")]);
    scratch.prove(&["."]).exits(0);
    scratch.verify(&["."]).exits(0);
    scratch.verify(&["t.mast"]).exits(2);
    scratch.write("a.mast", "def f = 0");
    scratch.prove(&["."]).exits(2);
}

#[test]
fn run_and_explain_follow_imports() {
    let scratch = project(&[("a.mast", MAIN), ("lib/walks.mast", WALKS)]);
    scratch.prove(&["a.mast"]).exits(0);
    let ran = scratch.prove(&["run", "a.mast", "(main, spare Up)"]).exits(0);
    assert!(ran.out.contains("(0, (Up, Up, Up, Up))"), "{}", ran.out);
    assert!(scratch.prove(&["run", "a.mast", "1 + step ()"]).exits(2).err.contains("EXPR:1:5"));
    for format in ["text", "latex", "dot"] {
        assert!(
            scratch.prove(&["explain", "a.mast", "--format", format]).exits(0).out.contains("walk")
        );
    }
    let page = scratch.prove(&["explain", "a.mast", "--format", "html"]).exits(0).out;
    assert!(page.contains("lib/walks.mast, line 5</a>") && !page.contains('\r'));
    scratch.write("a.mast", "@use \"lib/walks.mast\" def f = 0");
    assert!(scratch.prove(&["run", "a.mast"]).exits(2).err.contains("there is no `main`"));
}
