//! `scripts/pre-commit-hook`, called as pre-commit calls it, in a scratch repository.
#![cfg(unix)]

use mast_tests::{Ran, Scratch, binary, root};
use std::os::unix::fs::symlink;
use std::process::Command;
use std::{env, fs};

const ONE: &str = "def one = 1";
const HOOKS: [&str; 2] = ["mast-prove", "mast-verify"];

struct Repository {
    files: Scratch,
    /// The script, with the commands as the tests built them and a cargo that does nothing.
    checkout: Scratch,
}

impl Repository {
    /// With these sources and their certificates committed.
    fn new(sources: &[(&str, &str)]) -> Repository {
        let checkout = Scratch::with("target/release/.keep", "");
        symlink(root().join("scripts/pre-commit-hook"), checkout.path("target/hook")).unwrap();
        checkout.write("bin/.keep", "");
        symlink("/usr/bin/true", checkout.path("bin/cargo")).unwrap();
        for name in HOOKS {
            symlink(binary(name), checkout.path("target/release").join(name)).unwrap();
        }
        let this = Repository { files: Scratch::default(), checkout };
        sources.iter().for_each(|(name, text)| this.files.write(name, text));
        this.files.prove(&["."]).exits(0);
        this.git("init");
        this.commit();
        this
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        let path = format!("{}:{}", self.checkout.path("bin").display(), env::var("PATH").unwrap());
        command.current_dir(self.files.path("")).env_clear().env("PATH", path);
        command
    }

    fn git(&self, words: &str) {
        let identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];
        let output = self.command("git").args(identity).args(words.split(' ')).output();
        Ran::from(output.unwrap()).exits(0);
    }

    fn commit(&self) {
        self.git("add --all");
        self.git("commit -m message");
    }

    fn script(&self, name: &str) -> Command {
        let mut command = self.command("bash");
        command.arg(self.checkout.path("target/hook")).arg(name);
        command
    }

    fn hook(&self, name: &str, arguments: &[&str]) -> Ran {
        self.script(name).args(arguments).output().unwrap().into()
    }
}

#[test]
fn a_commit_that_touches_no_source_checks_nothing() {
    let repository = Repository::new(&[("a.mast", ONE)]);
    repository.files.write("a.mast.cert", "damaged");
    for name in HOOKS {
        let ran = repository.hook(name, &["--core-only"]).exits(0);
        assert_eq!(ran.out + &ran.err, "");
    }
}

#[test]
fn a_deleted_certificate_is_missed() {
    let repository = Repository::new(&[("a b.mast", ONE), ("c.mast", ONE)]);
    repository.git("rm a*.cert");
    assert!(repository.hook("mast-verify", &[]).exits(1).err.contains("certificate is missing"));
    assert!(repository.hook("mast-prove", &[]).exits(1).err.contains("git add -- a\\ b.mast.cert"));
    repository.git("add --all");
    repository.hook("mast-verify", &["a b.mast.cert"]).exits(0);
}

#[test]
fn a_deleted_source_takes_its_certificate_with_it() {
    let repository = Repository::new(&[("a.mast", ONE), ("b.mast", ONE)]);
    repository.git("mv a.mast c.txt");
    for name in HOOKS {
        assert!(repository.hook(name, &[]).exits(1).err.contains("git rm -- a.mast.cert"));
    }
    repository.git("rm a.mast.cert");
    for name in HOOKS {
        repository.hook(name, &[]).exits(0);
    }
}

#[test]
fn a_deletion_is_seen_in_a_range_of_commits() {
    let repository = Repository::new(&[("a.mast", ONE)]);
    fs::remove_file(repository.files.path("a.mast.cert")).unwrap();
    repository.commit();
    let mut script = repository.script("mast-verify");
    script.env("PRE_COMMIT_FROM_REF", "HEAD~").env("PRE_COMMIT_TO_REF", "HEAD");
    Ran::from(script.output().unwrap()).exits(1);
}

#[test]
fn files_are_told_from_flags() {
    let repository = Repository::new(&[("a.mast", ONE)]);
    for file in ["-x.mast", "--quiet.mast", "WALK.MAST"] {
        repository.files.write(file, "def die () = uniform 6");
        repository.git("add --all");
        assert!(repository.hook("mast-verify", &[file]).exits(1).out.contains(file));
        assert!(repository.hook("mast-prove", &[file]).exits(1).err.contains("is not staged"));
        repository.git("add --all");
        repository.hook("mast-verify", &["--format", "json", file]).exits(0);
        repository.hook("mast-verify", &["--core-only", file]).exits(1);
    }
}

#[test]
fn a_change_checks_the_sources_that_could_import_it() {
    let repository = Repository::new(&[("a.mast", ONE), ("deep/b.mast", ONE)]);
    repository.files.write("deep/b.mast", "def one = 2");
    assert!(repository.hook("mast-verify", &["a.mast"]).exits(1).err.contains("deep/b.mast"));
}
