//! What the tests share: a scratch folder in which to run the two commands.

pub mod mutants;
pub mod probes;
pub mod shapes;

use mast_verify::command::files;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::OnceLock;
use std::{env, fs};

/// The root of the checkout.
pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().to_owned()
}

/// The path of `mast-prove` or `mast-verify`, built once for each test program unless
/// `MAST_TEST_BUILT` says that they are.
pub fn binary(name: &str) -> PathBuf {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    let folder = FOLDER.get_or_init(|| {
        let folder = env::current_exe().unwrap().ancestors().nth(2).unwrap().to_owned();
        let mut build = Command::new(env!("CARGO"));
        build.args(["build", "--quiet", "--workspace", "--bins"]).current_dir(root());
        if folder.ends_with("release") {
            build.arg("--release");
        }
        let is_built = env::var_os("MAST_TEST_BUILT").is_some();
        assert!(is_built || build.status().unwrap().success(), "the commands do not build");
        folder
    });
    folder.join(format!("{name}{}", env::consts::EXE_SUFFIX))
}

/// A command for a tool that the tests can do without, unless `MAST_TEST_TOOLS` is set.
pub fn tool(name: &str) -> Option<Command> {
    let path = env::var_os("PATH").unwrap_or_default();
    let found = env::split_paths(&path).any(|folder| folder.join(name).is_file());
    assert!(found || env::var_os("MAST_TEST_TOOLS").is_none(), "`{name}` is not installed");
    if !found {
        eprintln!("skipped: `{name}` is not installed");
    }
    found.then(|| Command::new(name))
}

/// The path and the linked text of each source below a folder of the checkout.
pub fn sources(folder: &str) -> Vec<(PathBuf, String)> {
    let entries = files::find(&[root().join(folder)]);
    let read = |path: &Path| (path.to_owned(), files::read_source(path).unwrap());
    entries.iter().map(|entry| read(entry.path())).collect()
}

/// What a command did.
#[derive(Debug)]
pub struct Ran {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Ran {
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { code: output.status.code(), out, err }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Ran {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.err);
        self
    }

    /// The objects that `--format json` printed.
    pub fn json(&self) -> Vec<serde_json::Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// A folder that is removed when the test ends. Commands run inside it.
pub struct Scratch(tempfile::TempDir);

impl Default for Scratch {
    fn default() -> Scratch {
        Scratch(tempfile::tempdir().unwrap())
    }
}

impl Scratch {
    /// A folder that holds one file.
    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Scratch {
        let scratch = Scratch::default();
        scratch.write(name, contents);
        scratch
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn command(&self, name: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(binary(name));
        command.args(arguments).current_dir(self.0.path());
        command
    }

    pub fn prove(&self, arguments: &[&str]) -> Ran {
        self.command("mast-prove", arguments).output().unwrap().into()
    }

    pub fn verify(&self, arguments: &[&str]) -> Ran {
        self.command("mast-verify", arguments).output().unwrap().into()
    }
}
