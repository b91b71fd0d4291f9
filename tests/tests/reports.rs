//! Whatever the format, and with or without threads, a report says all that went wrong.

use mast_tests::{Ran, Scratch};
use serde_json::json;

const WALK: &str = "def walk n = match n { 0 -> 0 | S m -> walk m (+)[2/3] walk (m + 2) }";
const LOOP: &str = "def f n = f n";

fn both(scratch: &Scratch, arguments: &[&str]) -> [Ran; 2] {
    [scratch.prove(arguments), scratch.verify(arguments)]
}

#[test]
fn the_github_log_is_the_human_one_with_annotations() {
    let scratch = Scratch::with("good.mast", WALK);
    for n in 0..12 {
        scratch.write(format!("{n}.mast"), if n % 2 == 0 { LOOP } else { "def f = (" });
    }
    let github = both(&scratch, &["--format", "github", "."]);
    for (github, human) in github.into_iter().zip(both(&scratch, &["."])) {
        let (annotations, log): (Vec<_>, Vec<_>) =
            github.out.lines().partition(|line| line.starts_with("::error "));
        assert_eq!((annotations.len(), log), (12, human.out.lines().collect()));
        assert_eq!((github.code, &github.err), (Some(2), &human.err));
        assert!((0..12).all(|n| github.err.contains(&format!("./{n}.mast"))), "{}", github.err);
    }
}

#[test]
fn a_source_cannot_put_a_command_in_the_github_log() {
    let scratch = Scratch::with("##[group].mast", "def f n = f (n -- ##[error]\n:: [])");
    for ran in both(&scratch, &["--format", "github", "."]) {
        let commands = |line: &str| line.contains("##[") || line.trim_start().starts_with("::");
        assert!(ran.err.contains("group") && !ran.err.lines().any(commands), "{}", ran.err);
    }
}

#[test]
fn a_file_that_fails_before_it_has_claims_has_a_json_row() {
    let scratch = Scratch::with("parse.mast", "def f =\n  )");
    scratch.write("type.mast", "def f = 1 + True");
    scratch.write("empty/notes.txt", "");
    for (path, line, cause) in [
        ("parse.mast", json!(2), "expected an expression"),
        ("type.mast", json!(1), "Bool"),
        ("absent.mast", json!(null), "cannot read this file"),
        ("empty", json!(null), "no .mast file"),
    ] {
        let runs = both(&scratch, &["--quiet", "--format", "json", path]);
        for (ran, status) in runs.into_iter().zip(["unproved", "rejected"]) {
            let [row] = &ran.exits(2).json()[..] else { panic!("{path} has not just one row") };
            let fields = json!([row["file"], row["kind"], row["status"], row["line"]]);
            assert_eq!(fields, json!([path, "file", status, line]));
            assert_eq!(row["column"].is_u64(), line.is_u64());
            assert!(row["reason"].as_str().unwrap().contains(cause), "{row}");
        }
    }
    scratch.write("private.mast", "private def f = 1");
    for ran in both(&scratch, &["--format", "json", "private.mast"]) {
        assert!(ran.exits(2).json()[0]["reason"].as_str().unwrap().contains("nothing to check"));
    }
}

#[test]
fn a_failure_that_no_claim_shows_has_a_json_row_and_a_warning_has_none() {
    let scratch = Scratch::with("walk.mast", WALK);
    scratch.write("walk.mast.cert/in the way", "");
    scratch.write("gone.mast.cert", "");
    let rows = scratch.prove(&["--format", "json", "."]).exits(1).json();
    assert_eq!(rows.iter().map(|row| &row["status"]).collect::<Vec<_>>(), ["proved", "unproved"]);
    assert!(rows[1]["reason"].as_str().unwrap().starts_with("cannot write the certificate"));
    let rows = scratch.verify(&["--format", "json", "."]).exits(1).json();
    assert_eq!(json!([rows[0]["file"], rows[0]["kind"]]), json!(["./gone.mast.cert", "file"]));
}

#[test]
fn a_claim_about_a_call_is_shown_as_it_is_written() {
    let scratch = Scratch::with("f.mast", format!("private {WALK}\n@calls walk n <= 3 * n + 1"));
    let out = scratch.verify(&["f.mast"]).exits(1).out;
    assert!(out.starts_with("rejected f.mast: @calls walk n <= 3 * n + 1\n"), "{out}");
}

#[test]
fn a_search_finds_an_extension_in_capitals() {
    let scratch = Scratch::with("walk.mast", WALK);
    scratch.write("LOOP.MAST", LOOP);
    for ran in both(&scratch, &["."]) {
        assert!(ran.exits(1).out.contains("LOOP.MAST: f"));
    }
    scratch.write("LOOP.MAST", WALK);
    for ran in both(&scratch, &["."]) {
        assert!(ran.exits(0).out.ends_with(" in 2 files\n"));
    }
    scratch.verify(&["LOOP.MAST.cert"]).exits(0);
    scratch.write("GONE.Mast.CERT", "");
    assert!(scratch.verify(&["."]).exits(1).err.contains("no source beside it"));
}

/// With too little address space for the stack of a thread, and this many KiB for the main one.
#[cfg(target_os = "linux")]
fn threadless(scratch: &Scratch, stack: u32, name: &str, arguments: &str) -> Ran {
    let script = format!("ulimit -v 250000 && ulimit -s {stack} && exec \"$0\" {arguments}");
    let mut shell = std::process::Command::new("sh");
    shell.arg("-c").arg(script).arg(mast_tests::binary(name)).current_dir(scratch.path(""));
    shell.output().unwrap().into()
}

#[cfg(target_os = "linux")]
#[test]
fn work_goes_on_without_threads() {
    let scratch = Scratch::with("a.mast", WALK);
    scratch.write("b.mast", WALK);
    scratch.write("c.ari", "(format PTRS) (fun f 1) (prule (f x) ((x)))");
    for arguments in ["--jobs 2 .", "run a.mast 'walk 3'", "explain a.mast", "import c.ari"] {
        threadless(&scratch, 8192, "mast-prove", arguments).exits(0);
    }
    let out = threadless(&scratch, 8192, "mast-verify", "--jobs 2 .").exits(0).out;
    assert_eq!(out, scratch.verify(&["."]).out);
    let err = threadless(&scratch, 512, "mast-verify", ".").exits(2).err;
    assert!(err.contains("cannot start a thread"), "{err}");
}

#[cfg(target_os = "linux")]
#[test]
fn no_nesting_overflows_a_small_stack() {
    let scratch = Scratch::default();
    let shapes = [
        ("(", ")"),
        ("λx.", ""),
        ("let y = 0 in ", ""),
        ("0 (+) (", ")"),
        ("match 0 { _ -> ", "}"),
    ];
    for (n, (open, close)) in shapes.iter().enumerate() {
        for depth in [5, 10, 20, 40, 90, 190, 380, 770, 20_000] {
            let text = format!("def f x = {}0{}", open.repeat(depth), close.repeat(depth));
            scratch.write(format!("{n}-{depth}.mast"), text);
        }
    }
    for stack in [1024, 8192] {
        for name in ["mast-prove", "mast-verify"] {
            let ran = threadless(&scratch, stack, name, ".").exits(2);
            assert!(ran.err.contains("holds when no thread can be started"), "{}", ran.err);
            assert!(ran.out.contains(" in 45 files"), "{}", ran.out);
        }
    }
}
