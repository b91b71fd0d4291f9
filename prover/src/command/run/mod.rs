//! `mast-prove run`

mod report;
mod rows;

use super::import::deliver;
use super::progress;
use crate::evaluate::{Budget, DEFAULT_STEPS, Entry, EntryError, Horizon, Sampling};
use mast_syntax::{limits, text};
use mast_verify::command::{files, report::Problem};
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const EXAMPLES: &str = "Examples:
  mast-prove run walk.mast                             sample `main` and draw a histogram
  mast-prove run walk.mast 'walk 3' --seed 7           sample an expression
  mast-prove run walk.mast --exact --steps 40          the exact distribution after 40 steps
  mast-prove run walk.mast --exact --format json       the same for a program to read

Exit codes: 0 the result is printed, whether or not every run ends;
2 the source, the expression or the command line is wrong.";

/// The operations in a unit of `--work`.
const WORK_UNIT: u64 = 1_000_000;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// A histogram
    Human,
    /// One object, with every outcome
    Json,
}

/// Evaluates `main` or an expression, and shows how its outcomes are distributed
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A source file; it need not be proved
    file: PathBuf,
    /// An expression that sees the file's defs, private ones too [default: main]
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    expression: Option<String>,
    /// Follow every branch with exact probabilities, in place of sampling
    #[arg(long, conflicts_with_all = ["seed", "samples"])]
    exact: bool,
    /// The same seed gives the same runs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many runs to sample
    #[arg(long, value_name = "N", default_value = "1000")]
    samples: NonZeroU64,
    /// The calls and random choices that a run may make [default: 100000]
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// The operations that all runs together may take, in millions [default: 200, or 70 with
    /// --exact; more if --samples or --steps is raised]
    #[arg(long, value_name = "MILLIONS")]
    work: Option<NonZeroU64>,
    /// How many values or ranges the histogram lists
    #[arg(long, value_name = "N", default_value = "20")]
    rows: NonZeroUsize,
    /// How to report
    #[arg(long, value_enum, default_value = "human")]
    format: Format,
}

pub fn main(arguments: Arguments) -> ExitCode {
    let outcome = limits::with_stack(|| run(&arguments));
    deliver(outcome.unwrap_or_else(|error| Err(format!("cannot start a thread: {error}"))))
}

fn run(arguments: &Arguments) -> Result<String, String> {
    let &Arguments { exact, seed, samples, steps, work, rows, format, .. } = arguments;
    let entry = entry(&arguments.file, arguments.expression.as_deref())?;
    let sampling = Sampling { seed, samples, steps: steps.unwrap_or(DEFAULT_STEPS) };
    let work = work.map(|units| units.get().saturating_mul(WORK_UNIT));
    let distribution = progress::during(1, |progress| {
        let task = progress.start(&arguments.file);
        let budget = Budget { work, watch: &|part, whole| task.reach(part, whole) };
        match exact {
            true => entry.exact_within(steps.map_or(Horizon::Automatic, Horizon::Steps), budget),
            false => entry.sample_within(sampling, budget),
        }
    });
    let report = report::Report { distribution, exact, sampling };
    Ok(match format {
        Format::Human => report.histogram(rows.get()),
        Format::Json => report.json(),
    })
}

fn entry(file: &Path, expression: Option<&str>) -> Result<Entry, String> {
    let source = files::read_source(file).map_err(|why| Problem::source(why).located(file))?;
    let expression = expression.map(|written| text::decode(written.as_bytes()));
    let placed = |error: mast_syntax::Error, text: &str, path: &Path| {
        Problem::source(error.message).at(text, Some(error.span)).located(path)
    };
    Entry::new(&source, expression.as_deref()).map_err(|error| match error {
        EntryError::Source(error) => placed(error, &source, file),
        EntryError::Expression(error) => {
            placed(error, expression.as_deref().unwrap_or_default(), Path::new("EXPR"))
        }
        EntryError::Main(why) => {
            Problem::source(format!("{why}: give an expression to run after the file"))
                .located(file)
        }
    })
}
