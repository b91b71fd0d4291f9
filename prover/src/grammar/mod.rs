//! ANTLR 4 grammars, as programs that make the random choices of the fuzzer Grammarinator.
//!
//! No certificate covers this step, so it is trusted; `docs/grammars.md` gives the model. Tuning is
//! not: the program is written from the weights alone, and its claim is proved like any other.

mod build;
mod emit;
mod model;
mod names;
mod read;
mod size;
mod start;
mod tune;
mod weights;

use mast_syntax::limits::{self, Limit};
use mast_syntax::text;
use mast_verify::command::files;
use std::fmt;
use std::path::{Path, PathBuf};
use weights::Weights;

/// For all of reading, tuning and writing.
const WORK: u64 = 3_000_000_000;

#[derive(Default)]
pub struct Request {
    /// A grammar and, if it does not name one, its lexer. There is at least one.
    pub files: Vec<PathBuf>,
    /// Further folders in which to look for grammars that these name.
    pub libraries: Vec<PathBuf>,
    pub start: Option<String>,
    pub weights: Option<PathBuf>,
    pub mean_size: Option<f64>,
}

pub struct Translation {
    pub program: String,
    /// The program's weights, in Grammarinator's JSON.
    pub weights: String,
    /// What the user may not expect, and would not see if the program goes to a file.
    pub notes: Vec<String>,
}

#[derive(Debug)]
pub struct Error {
    file: Option<PathBuf>,
    /// Line and column.
    place: Option<(usize, usize)>,
    message: String,
}

type Result<T> = std::result::Result<T, Error>;

impl Error {
    fn new(message: impl ToString) -> Error {
        Error { file: None, place: None, message: message.to_string() }
    }

    /// Names the file, unless one is named already.
    fn in_file(self, file: &Path) -> Error {
        Error { file: self.file.or_else(|| Some(file.to_owned())), ..self }
    }
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Error {
        Error::new(limit)
    }
}

/// Safe to print.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let file = self.file.as_deref().unwrap_or(Path::new("")).display();
        let place = self.place.map_or(String::new(), |(line, column)| format!(":{line}:{column}"));
        f.write_str(&text::printable(&format!("{file}{place}: {}", self.message)))
    }
}

pub fn translate(request: &Request) -> Result<Translation> {
    let outcome = limits::with_stack(|| limits::with_work(WORK, || stages(request)));
    outcome.map_err(Error::new).and_then(|it| it).map_err(|error| error.in_file(&request.files[0]))
}

fn stages(request: &Request) -> Result<Translation> {
    let files = read::load(&request.files, &request.libraries)?;
    let model = build::model(&files)?;
    let start = start::choose(&model, request.start.as_deref())?;
    let mut weights = match &request.weights {
        Some(path) => Weights::read(path, &model).map_err(|error| error.in_file(path))?,
        None => Weights::default(),
    };
    if let Some(wanted) = request.mean_size {
        weights = tune::to_mean(&model, start.rule, &weights, wanted)?;
    }
    let weighted = request.weights.is_some() || request.mean_size.is_some();
    let odds = weights.odds(&model);
    let size = size::Estimator::new(&model, start.rule, &odds)?.size(&odds)?;
    let program = emit::program(&model, &weights, &emit::Header { start: &start, weighted, size });
    check_readable(&program)?;
    let chosen = start.why.map(|why| {
        let name = &model.defs[start.rule].name;
        format!("the start rule is `{name}`, {why}; --start names another")
    });
    let (weights, notes) = (weights.to_json(&model), chosen.into_iter().collect());
    Ok(Translation { program, weights, notes })
}

fn check_readable(program: &str) -> Result<()> {
    let read = match program.len() as u64 {
        size if size > limits::SOURCE_BYTES => Err(files::too_large(limits::SOURCE_BYTES)),
        _ => mast_syntax::read(program).map(drop).map_err(|error| error.message),
    };
    read.map_err(|why| Error::new(format!("the translation would be too large to read: {why}")))
}
