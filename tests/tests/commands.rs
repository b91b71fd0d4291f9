//! The command lines: reports, exit codes, help, completions, watching and surveys.

use mast_prove::command::guard;
use mast_syntax::limits;
use mast_tests::{Ran, Scratch};
use std::fs;
use std::io::{self, BufRead, BufReader};
use std::process::Child;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

const WALK: &str = "def walk n = match n { 0 -> 0 | S m -> walk m (+)[2/3] walk (m + 2) }";
const LOOP: &str = "def spin n = spin (n + 1)";

fn branching(stop: u32, split: u32) -> String {
    format!(
        "(format PTRS) (fun t 0) (fun leaf 0) (fun node 2)
         (prule t ((leaf :prob {stop}) ((node t t) :prob {split})))"
    )
}

#[test]
fn every_file_is_tried_and_the_highest_code_wins() {
    let scratch = Scratch::with("a.mast", LOOP);
    scratch.write("deep/z.mast", WALK);
    let ran = scratch.prove(&["."]).exits(1);
    assert!(ran.out.ends_with("1 claim proved in 2 files, 1 unproved; 1 file failed\n"), "{ran:?}");
    assert!(!scratch.path("a.mast.cert").exists());
    scratch.verify(&["deep"]).exits(0);
    scratch.write("b.mast", "def (");
    scratch.prove(&["."]).exits(2);
    scratch.verify(&["."]).exits(2);
}

#[test]
fn a_quiet_success_prints_nothing() {
    let scratch = Scratch::with("walk.mast", WALK);
    for ran in [scratch.prove(&["--quiet", "."]), scratch.verify(&["--quiet", "."])] {
        let Ran { out, err, .. } = ran.exits(0);
        assert_eq!(out + &err, "");
    }
}

#[test]
fn json_has_the_documented_fields() {
    let scratch = Scratch::with("walk.mast", WALK);
    let arguments = ["--format", "json", "walk.mast"];
    let mut proved = scratch.prove(&arguments).exits(0).json().remove(0);
    assert_eq!(proved["status"], "proved");
    assert!(proved.as_object_mut().unwrap().remove("reason").unwrap().is_string());
    proved["status"] = "verified".into();
    let fields: Vec<_> = proved.as_object().unwrap().keys().collect();
    assert_eq!(fields, ["extensions", "file", "kind", "name", "status", "type"]);
    assert_eq!(scratch.verify(&arguments).exits(0).json(), [proved]);
}

#[test]
fn both_commands_annotate_a_pull_request() {
    let scratch = Scratch::with("a,b.mast", LOOP);
    let arguments = ["--format", "github", "."];
    for ran in [scratch.prove(&arguments), scratch.verify(&arguments)] {
        assert!(ran.exits(1).out.contains("\n::error file=a%2Cb.mast"));
    }
}

#[test]
fn an_orphan_warns_the_prover_and_fails_the_verifier() {
    let scratch = Scratch::with("gone.mast.cert", "");
    assert!(scratch.prove(&["."]).exits(2).err.contains("nothing to prove"));
    scratch.write("walk.mast", WALK);
    let ran = scratch.prove(&["."]).exits(0);
    assert!(ran.err.starts_with("warning: ./gone.mast.cert: "), "{ran:?}");
    assert!(ran.out.ends_with("1 claim proved in 1 file\n"), "{ran:?}");
    scratch.verify(&["."]).exits(1);
}

#[test]
fn nothing_to_prove_is_an_error() {
    for arguments in [&[][..], &["."], &["absent.mast"], &["--watch"], &["survey"]] {
        assert_ne!(Scratch::default().prove(arguments).exits(2).err, "");
    }
}

#[test]
fn a_panic_becomes_a_message_and_leaves_the_next_job_its_work() {
    let jobs = || {
        for _ in 0..2 {
            let fault = guard::contain::<()>(|| limits::with_work(10, || panic!("lost {}", "it")));
            let fault = fault.unwrap_err();
            assert!(fault.contains("lost it (") && fault.contains("commands.rs"), "{fault}");
            assert_eq!(guard::contain(|| limits::spend(1000)), Ok(Ok(())));
        }
    };
    limits::with_stack(jobs).unwrap();
}

#[test]
fn each_help_is_its_own() {
    let scratch = Scratch::default();
    for flag in ["-h", "--help"] {
        let help = scratch.prove(&[flag]).exits(0).out;
        assert!(help.starts_with("Proves ") && !help.contains("mast-verify"), "{help}");
    }
    for command in ["", "run ", "explain ", "import ", "survey ", "completions "] {
        let words: Vec<_> = command.split_whitespace().chain(["--help"]).collect();
        let help = scratch.prove(&words).exits(0).out;
        let (_, examples) = help.split_once("Examples:").unwrap();
        assert!(examples.contains(&format!("mast-prove {command}")), "{help}");
        assert!(examples.contains("Exit codes:"), "{help}");
    }
    assert!(scratch.prove(&["--version"]).exits(0).out.starts_with("mast-prove "));
}

#[test]
fn completions_describe_the_chosen_command() {
    let scratch = Scratch::default();
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let prover = scratch.prove(&["completions", shell]).exits(0).out;
        assert!(prover.contains("mast-prove") && prover.contains("watch"), "{shell}");
        let verifier = scratch.prove(&["completions", shell, "--for", "mast-verify"]).exits(0).out;
        assert!(verifier.contains("mast-verify") && verifier.contains("core-only"), "{shell}");
        assert!(!verifier.contains("watch"), "{shell}");
    }
    scratch.prove(&["completions", "csh"]).exits(2);
}

#[test]
fn a_closed_pipe_is_no_error_and_ends_a_watch() {
    let scratch = Scratch::with("walk.mast", WALK);
    scratch.write("tree.ari", branching(2, 1));
    for arguments in [&["."][..], &["--watch", "."], &["survey", "."], &["completions", "zsh"]] {
        let (_, closed) = io::pipe().unwrap();
        let ran = scratch.command("mast-prove", arguments).stdout(closed).output().unwrap();
        assert_eq!(Ran::from(ran).exits(0).err, "");
    }
}

#[test]
fn the_library_entry_gives_the_verdict_of_the_command() {
    let scratch = Scratch::with("walk.mast", WALK);
    let verify = || mast_verify::verify_file(scratch.path("walk.mast"));
    assert!(verify().unwrap_err().to_string().contains("missing"));
    scratch.prove(&["walk.mast"]).exits(0);
    assert_eq!(verify().unwrap()[0].name, "walk");
}

/// A running `mast-prove --watch`, which ends when this is dropped.
struct Watcher {
    child: Child,
    lines: Receiver<String>,
}

impl Watcher {
    fn start(scratch: &Scratch, path: &str) -> Watcher {
        let (reader, writer) = io::pipe().unwrap();
        let mut command = scratch.command("mast-prove", &["--watch", path]);
        let child = command.stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || {
            BufReader::new(reader).lines().map_while(Result::ok).try_for_each(|l| sender.send(l))
        });
        Watcher { child, lines }
    }

    /// The next report. The timeout only keeps a broken watcher from hanging the test.
    fn round(&self) -> String {
        let next = || self.lines.recv_timeout(Duration::from_secs(120)).expect("no report came");
        let lines = std::iter::repeat_with(next).take_while(|line| !line.starts_with("watching"));
        lines.collect::<Vec<_>>().join("\n")
    }

    #[track_caller]
    fn reports(&self, expected: &str) -> String {
        let round = self.round();
        assert!(round.contains(expected), "{round}");
        round
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
    }
}

/// Saves as many editors do, by moving a new file over the old.
fn save(scratch: &Scratch, name: &str, text: &str) {
    scratch.write("draft", text);
    fs::rename(scratch.path("draft"), scratch.path(name)).unwrap();
}

#[test]
fn a_watch_proves_only_what_changes_or_appears() {
    let scratch = Scratch::with("src/walk.mast", WALK);
    let watcher = Watcher::start(&scratch, "src");
    watcher.reports("1 claim proved in 1 file");
    fs::create_dir(scratch.path("src/new")).unwrap();
    // Each round is about the file just saved, so no certificate has set off one of its own.
    for (text, expected) in
        [("def one = 1", ": one : "), ("def (", "1 file failed"), ("def two = 2", ": two : ")]
    {
        save(&scratch, "src/new/b.mast", text);
        assert!(!watcher.reports(expected).contains("walk"));
    }
    scratch.verify(&["src"]).exits(0);
}

#[test]
fn a_watch_follows_imports_outside_its_folder() {
    let scratch = Scratch::with("src/a.mast", "@use \"../b.mast\" def a n = b n");
    let watcher = Watcher::start(&scratch, "src");
    watcher.reports("cannot use src/../b.mast");
    save(&scratch, "b.mast", "@use \"c.mast\" def b n = c n");
    watcher.reports("cannot use src/../c.mast");
    save(&scratch, "c.mast", "def c n = n + 1");
    watcher.reports("a : Nat -> Nat");
    save(&scratch, "c.mast", "def c n = n < 1");
    watcher.reports("a : Nat -> Bool");
}

#[test]
fn a_watch_follows_a_file_that_is_absent_replaced_or_rewritten() {
    let scratch = Scratch::default();
    let watcher = Watcher::start(&scratch, "a.mast");
    watcher.reports("cannot read");
    save(&scratch, "a.mast", LOOP);
    watcher.reports("unproved a.mast: spin");
    fs::remove_file(scratch.path("a.mast")).unwrap();
    watcher.reports("cannot read");
    save(&scratch, "a.mast", "def one = 1");
    watcher.reports(": one : ");
    scratch.write("a.mast", WALK);
    // The file is empty for a moment, which a round may see.
    while !watcher.round().contains("proved a.mast: walk") {}
    scratch.verify(&["a.mast"]).exits(0);
}

#[test]
fn a_survey_gives_verdicts_and_totals_and_writes_nothing() {
    let scratch = Scratch::with("all/ends.ari", branching(2, 1));
    scratch.write("all/more/fair.ari", branching(1, 1));
    scratch.write("all/grows.ari", branching(1, 2));
    scratch.write("all/equal.ari", "(format PTRS) (fun eq 2) (prule (eq x x) ((x)))");
    scratch.write("all/notes.txt", "not a problem");
    let table = scratch.prove(&["survey", "all"]).exits(0).out;
    let rows: Vec<Vec<_>> = table.lines().map(|row| row.split_whitespace().collect()).collect();
    let [_, ends, equal, grows, fair, total, ..] = &rows[..] else { panic!("{table}") };
    assert_eq!(ends[..2], ["ends.ari", "YES"]);
    assert_eq!(fair[..2], ["more/fair.ari", "YES"]);
    assert_eq!([grows[0], grows[1], grows[4]], ["grows.ari", "MAYBE", "-"]);
    assert!(equal.join(" ").starts_with("equal.ari not imported: rule 1"), "{table}");
    assert!(table.ends_with("4 problems: 2 YES, 1 MAYBE, 1 not imported\n"), "{table}");
    assert_eq!(fs::read_dir(scratch.path("all")).unwrap().count(), 5);

    scratch.write("ends.mast", scratch.prove(&["import", "all/ends.ari"]).exits(0).out);
    scratch.prove(&["ends.mast"]).exits(0);
    let bytes = |row: &[&str]| row.last().unwrap().parse::<usize>().unwrap();
    assert_eq!(bytes(ends), scratch.read("ends.mast.cert").len());
    assert_eq!(bytes(total), bytes(ends) + bytes(fair));
}

#[test]
fn a_survey_takes_files_and_refuses_paths_without_problems() {
    let scratch = Scratch::with("tree.trs", branching(2, 1));
    let table = scratch.prove(&["survey", "tree.trs", "tree.trs"]).exits(0).out;
    assert!(table.ends_with("1 problem: 1 YES, 0 MAYBE, 0 not imported\n"), "{table}");
    assert!(scratch.prove(&["survey", "."]).exits(2).err.contains("no .ari file"));
    assert!(scratch.prove(&["survey", "absent"]).exits(2).err.contains("absent: cannot read"));
}
