//! Nothing is lost, and nothing is skipped, whatever the folder holds or the system does.

use mast_tests::{Ran, Scratch, binary, shapes};
use std::ffi::OsStr;
use std::fs::{self, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

const ONE: &str = "def one = 1";

fn names(scratch: &Scratch) -> Vec<String> {
    let entries = fs::read_dir(scratch.path("")).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned()).collect();
    names.sort();
    names
}

/// A folder whose source has changed since it was proved, and the old certificate.
fn changed_to(source: &str) -> (Scratch, Vec<u8>) {
    let scratch = Scratch::with("a.mast", ONE);
    scratch.prove(&["a.mast"]).exits(0);
    scratch.write("a.mast", source);
    let old = scratch.read("a.mast.cert");
    (scratch, old)
}

/// Runs a command as a user whom permissions bind, which they do not root.
fn unprivileged(scratch: &Scratch, name: &str) -> Ran {
    const NOBODY: u32 = 65_534;
    let home = Scratch::default();
    let mut command = Command::new(binary(name));
    if scratch.path("").metadata().unwrap().uid() == 0 {
        // The checkout may lie where that user cannot go.
        assert!(
            Command::new("cp").arg(binary(name)).arg(home.path(name)).status().unwrap().success()
        );
        fs::set_permissions(home.path(""), Permissions::from_mode(0o755)).unwrap();
        command = Command::new(home.path(name));
        command.uid(NOBODY).gid(NOBODY);
    }
    command.arg(scratch.path("")).output().unwrap().into()
}

fn set_mode(scratch: &Scratch, name: &str, mode: u32) {
    fs::set_permissions(scratch.path(name), Permissions::from_mode(mode)).unwrap();
}

#[test]
fn bad_input_leaves_the_old_certificate() {
    for (source, code) in [("def f n = f n", 1), ("def (", 2), ("", 2)] {
        let (scratch, old) = changed_to(source);
        scratch.prove(&["."]).exits(code);
        assert_eq!(scratch.read("a.mast.cert"), old);
        assert_eq!(names(&scratch), ["a.mast", "a.mast.cert"]);
    }
}

#[test]
fn a_certificate_that_verifies_is_not_touched() {
    let (scratch, _) = changed_to("-- a comment\ndef one =\n  1");
    let identity = || scratch.path("a.mast.cert").metadata().map(|it| (it.ino(), it.mtime_nsec()));
    let before = identity().unwrap();
    scratch.prove(&["."]).exits(0);
    assert_eq!(identity().unwrap(), before);
}

/// A limit on file size stops the write part of the way, as a full disk does; unless its signal
/// is ignored, it also kills the prover just there.
#[test]
fn a_write_that_fails_or_is_killed_leaves_the_old_certificate() {
    for (signal, code) in [("trap '' XFSZ;", Some(1)), ("", None)] {
        let (scratch, old) = changed_to(&shapes::defs(200));
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("{signal} ulimit -c 0; ulimit -f 1; exec \"$0\" -q a.mast")]);
        let ran = Ran::from(
            shell.arg(binary("mast-prove")).current_dir(scratch.path("")).output().unwrap(),
        );
        assert_eq!(ran.code, code, "{ran:?}");
        assert_eq!(scratch.read("a.mast.cert"), old);
        if code.is_some() {
            assert!(ran.err.contains("cannot write the certificate"), "{ran:?}");
            assert_eq!(names(&scratch), ["a.mast", "a.mast.cert"]);
        }
        scratch.prove(&["."]).exits(0);
        scratch.verify(&["."]).exits(0);
    }
}

#[test]
fn a_read_only_folder_keeps_its_certificate() {
    let (scratch, old) = changed_to("def two = 2");
    set_mode(&scratch, "", 0o555);
    let ran = unprivileged(&scratch, "mast-prove");
    set_mode(&scratch, "", 0o755);
    assert!(ran.exits(1).err.contains("cannot write the certificate"));
    assert_eq!(scratch.read("a.mast.cert"), old);
}

#[test]
fn provers_at_once_never_show_a_partial_certificate() {
    let (scratch, old) = changed_to(&shapes::defs(500));
    let start =
        |_| scratch.command("mast-prove", &["-q", "."]).stderr(Stdio::null()).spawn().unwrap();
    let (mut provers, mut seen): (Vec<_>, _) = ((0..4).map(start).collect(), vec![old.clone()]);
    while provers.iter_mut().any(|prover| prover.try_wait().unwrap().is_none()) {
        seen.push(scratch.read("a.mast.cert"));
        seen.dedup();
    }
    assert!(provers.iter_mut().all(|prover| prover.wait().unwrap().success()));
    scratch.verify(&["."]).exits(0);
    let new = scratch.read("a.mast.cert");
    assert!(seen.iter().all(|bytes| *bytes == old || *bytes == new));
    assert_eq!(names(&scratch), ["a.mast", "a.mast.cert"]);
}

#[test]
fn links_that_loop_or_dangle_do_not_stop_a_walk() {
    let scratch = Scratch::with("deep/a.mast", ONE);
    for (target, link) in [("..", "deep/up"), ("self", "self"), ("gone", "dangling")] {
        symlink(target, scratch.path(link)).unwrap();
    }
    assert!(scratch.prove(&["."]).exits(0).out.ends_with("in 1 file\n"));
    assert!(scratch.verify(&["."]).exits(0).out.ends_with("in 1 file\n"));
    symlink("gone", scratch.path("b.mast")).unwrap();
    assert!(scratch.verify(&["."]).exits(2).err.contains("b.mast: cannot read"));
}

#[test]
fn what_cannot_be_read_is_an_error() {
    for closed in ["inner", "inner/b.mast"] {
        let scratch = Scratch::with("inner/b.mast", ONE);
        scratch.write("a.mast", ONE);
        scratch.prove(&["."]).exits(0);
        set_mode(&scratch, "", 0o755);
        set_mode(&scratch, closed, 0);
        let runs = ["mast-prove", "mast-verify"].map(|name| unprivileged(&scratch, name));
        set_mode(&scratch, closed, 0o755);
        for ran in runs {
            let Ran { out, err, .. } = ran.exits(2);
            assert!(
                err.contains(&format!("{closed}: cannot read")) && out.contains("a.mast"),
                "{err}"
            );
        }
    }
}

#[test]
fn a_link_that_may_not_be_followed_is_an_error() {
    let (scratch, elsewhere) = (changed_to(ONE).0, Scratch::with("inner/b.mast", ONE));
    symlink(elsewhere.path("inner"), scratch.path("link")).unwrap();
    set_mode(&scratch, "", 0o755);
    set_mode(&elsewhere, "", 0);
    let ran = unprivileged(&scratch, "mast-verify");
    set_mode(&elsewhere, "", 0o755);
    assert!(ran.exits(2).err.contains("link: cannot read this entry"));
}

#[test]
fn a_pipe_in_place_of_a_file_is_not_waited_for() {
    let scratch = Scratch::with("a.mast", ONE);
    let pipes = ["a.mast.cert", "b.mast"].map(|name| scratch.path(name));
    assert!(Command::new("mkfifo").args(pipes).status().unwrap().success());
    assert_eq!(scratch.verify(&["."]).exits(2).err.matches("not a regular file").count(), 2);
}

#[test]
fn odd_file_names_work_and_stay_text() {
    let scratch = Scratch::default();
    let odd: [&[u8]; 5] =
        [b"-x", b"a b\n::error::c", b"\x1b[2J\xc2\x9b", b"\xff\xfe", "\u{202e}名".as_bytes()];
    for name in odd {
        for (folder, source) in [("good", ONE), ("bad", "def f n = f n")] {
            let path = [folder.as_bytes(), b"/", name, b".mast"].concat();
            scratch.write(OsStr::from_bytes(&path), source);
        }
    }
    for format in ["human", "json", "github"] {
        for (folder, code) in [("good", 0), ("bad", 1)] {
            let arguments = ["--format", format, folder];
            for ran in [scratch.prove(&arguments), scratch.verify(&arguments)] {
                let ran = ran.exits(code);
                assert!(format != "json" || ran.json().len() == odd.len());
                let all = ran.out + &ran.err;
                assert!(
                    !all.contains(|c: char| c.is_control() && c != '\n' || c == '\u{202e}'),
                    "{all:?}"
                );
                assert!(!all.contains("\n::error::c"), "{all}");
            }
        }
    }
}
