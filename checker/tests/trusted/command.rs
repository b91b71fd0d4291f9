//! The `mast-verify` command alone, on the frozen archive.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

fn archive() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/archive")
}

/// A new folder with these archived files.
fn folder(files: &[&str]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for name in files {
        fs::copy(archive().join(name), folder.path().join(name)).unwrap();
    }
    folder
}

/// The exit code, and all that is printed.
fn verify(folder: &Path, arguments: &str) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mast-verify"));
    let output = command.args(arguments.split(' ')).current_dir(folder).output().unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    (output.status.code().unwrap(), printed)
}

#[test]
fn the_archive_verifies() {
    let (code, printed) = verify(&archive(), "--jobs 3 .");
    assert_eq!(code, 0, "{printed}");
    insta::assert_snapshot!(printed);
}

#[test]
fn each_outcome_has_its_code_and_its_report() {
    let files =
        ["walk.mast", "walk.mast.cert", "die.mast", "die.mast.cert", "tree.mast", "coin.mast.cert"];
    let folder = folder(&files);
    fs::create_dir(folder.path().join("empty")).unwrap();
    fs::write(folder.path().join("bad.mast"), "def f =\n  (").unwrap();
    fs::write(folder.path().join("notes.txt"), "no source").unwrap();
    let mut all = String::new();
    for (arguments, expected) in [
        ("walk.mast.cert walk.mast", 0),
        ("--quiet walk.mast die.mast", 0),
        ("--format json --core-only walk.mast", 0),
        ("--format json --core-only die.mast", 1),
        ("--quiet tree.mast walk.mast", 1),
        ("--format github --core-only die.mast", 1),
        ("bad.mast walk.mast", 2),
        ("empty", 2),
        ("--quiet . .", 2),
    ] {
        let (code, printed) = verify(folder.path(), arguments);
        assert_eq!(code, expected, "{arguments}: {printed}");
        all += &format!("$ mast-verify {arguments}\n{printed}");
    }
    insta::assert_snapshot!(all);
}

#[test]
fn a_file_past_its_limit_is_refused_and_one_at_it_is_read() {
    let folder = folder(&["walk.mast", "walk.mast.cert"]);
    let (path, limit) =
        (folder.path().join("walk.mast"), mast_syntax::limits::SOURCE_BYTES as usize);
    let (mut source, certificate) =
        (fs::read(&path).unwrap(), fs::read(path.with_extension("mast.cert")).unwrap());
    source.extend(b"--");
    for (length, code) in [(limit, 0), (limit + 1, 2)] {
        source.resize(length, b' ');
        fs::write(&path, &source).unwrap();
        let (found, printed) = verify(folder.path(), "walk.mast");
        assert_eq!((found, printed.contains("the limit of 8 MiB")), (code, code == 2), "{printed}");
        assert_eq!(mast_verify::verify(&source, &certificate).is_ok(), code == 0);
    }
}

#[test]
fn the_library_gives_a_files_claims_or_an_error() {
    let folder = folder(&["walk.mast", "walk.mast.cert", "tree.mast"]);
    let claims = mast_verify::verify_file(folder.path().join("walk.mast")).unwrap();
    assert!(claims.iter().any(|claim| claim.name == "walk"), "{claims:?}");
    let error = mast_verify::verify_file(folder.path().join("tree.mast")).unwrap_err();
    assert!(error.to_string().ends_with("the certificate is missing: run mast-prove"));
}

#[test]
fn a_folder_inside_a_folder_is_searched() {
    let folder = folder(&["walk.mast", "walk.mast.cert"]);
    fs::create_dir(folder.path().join("inner")).unwrap();
    fs::write(folder.path().join("inner/spin.mast"), "def f n = f n").unwrap();
    let (code, printed) = verify(folder.path(), ".");
    assert!(code == 1 && printed.contains("spin.mast: f"), "{printed}");
}

#[cfg(unix)]
#[test]
fn a_link_that_dangles_or_loops_hides_nothing() {
    let folder = folder(&["walk.mast", "walk.mast.cert"]);
    for (target, link) in [("nowhere", "dangling"), ("loop", "loop")] {
        std::os::unix::fs::symlink(target, folder.path().join(link)).unwrap();
    }
    assert_eq!(verify(folder.path(), "--quiet ."), (0, String::new()));
}

#[cfg(target_os = "linux")]
#[test]
fn an_entry_that_cannot_be_examined_is_an_error() {
    let (folder, name) = (folder(&["walk.mast", "walk.mast.cert"]), "x".repeat(250));
    fs::create_dir(folder.path().join(&name)).unwrap();
    // The folder can be listed, but the path of that entry is too long to use.
    let (code, printed) = verify(folder.path(), &"./".repeat(2_000));
    assert!(code == 2 && printed.contains("cannot read this entry"), "{printed}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_report_that_cannot_be_written_is_an_error() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mast-verify"));
    command.arg(archive().join("walk.mast")).stdout(fs::File::create("/dev/full").unwrap());
    assert_eq!(command.output().unwrap().status.code(), Some(2));
    assert_eq!(command.stdout(std::io::pipe().unwrap().1).output().unwrap().status.code(), Some(0));
}
