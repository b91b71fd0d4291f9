//! Checks certificates of almost-sure termination against their source.
//!
//! A Rust project can verify its proofs from `cargo test`:
//!
//! ```no_run
//! for claim in mast_verify::verify_file("proofs/walk.mast")? {
//!     println!("{} : {}", claim.name, claim.ty);
//! }
//! # Ok::<(), mast_verify::Error>(())
//! ```
//!
//! The documented items are stable. The hidden ones serve MAST's own commands and are not.
#![deny(clippy::float_arithmetic)]

#[doc(hidden)]
pub mod command;
#[doc(hidden)]
pub mod kernel;
#[doc(hidden)]
pub mod show;
#[doc(hidden)]
pub mod symbolic;
#[doc(hidden)]
pub mod verdict;

use command::report::{FileReport, Problem};
use command::{files, imports};
use mast_syntax::{limits, text};
use std::{fmt, path::Path};
use verdict::Rules;

/// A claim that holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Claim {
    /// The def's name.
    pub name: String,
    /// `total`, `sig`, `ends`, `calls`, `mean` or `diverges`.
    pub kind: &'static str,
    /// The type at which it ends almost surely or, for a claim about a call, that claim.
    pub ty: String,
    /// The families of rules beyond the paper that its proof uses.
    pub extensions: Vec<&'static str>,
}

impl Claim {
    #[doc(hidden)]
    pub fn new(name: String, kind: &'static str, ty: String) -> Claim {
        Claim { name, kind, ty, extensions: Vec::new() }
    }
}

/// Why a source is not verified. It displays the place and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// Checks every claim of the source at `path` against the certificate beside it.
pub fn verify_file(path: impl AsRef<Path>) -> Result<Vec<Claim>, Error> {
    let path = path.as_ref();
    conclude(path, || command::verify_path(path, Rules::All))
}

/// Checks every claim of a source against a certificate, both given as the bytes of their files.
/// The source may use `std`, but no other file.
pub fn verify(source: &[u8], certificate: &[u8]) -> Result<Vec<Claim>, Error> {
    conclude(Path::new("source"), || {
        if source.len() as u64 > limits::SOURCE_BYTES {
            return FileReport::failed(Problem::source(files::too_large(limits::SOURCE_BYTES)));
        }
        command::verify_text(
            &imports::link_alone(&text::decode(source)),
            Ok(certificate),
            Rules::All,
        )
    })
}

fn conclude(path: &Path, job: impl FnOnce() -> FileReport + Send) -> Result<Vec<Claim>, Error> {
    let report = limits::with_stack(job)
        .map_err(|error| Error(format!("cannot start a thread: {error}")))?;
    match report.problems.first() {
        Some(problem) => Err(Error(problem.located(path))),
        None => Ok(report.claims.into_iter().map(|(claim, _)| claim).collect()),
    }
}
