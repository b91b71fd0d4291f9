//! A progress bar on standard error, for a person who has been kept waiting.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use mast_syntax::text::printable;
use std::cell::Cell;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);
/// Each file has this share of the bar, which its claims divide.
const UNITS_PER_FILE: u64 = 1000;
const TEMPLATE: &str = "{spinner} [{bar:24}] {percent:>3}% {elapsed:>3} {wide_msg}";

/// Has no bar, and so does no work, unless standard error is a terminal.
pub struct Progress(Option<ProgressBar>);

/// Runs `job` over this many files. No trace of the bar is left when it returns.
pub fn during<T>(files: usize, job: impl FnOnce(&Progress) -> T) -> T {
    if !io::stderr().is_terminal() {
        return job(&Progress(None));
    }
    let length = files as u64 * UNITS_PER_FILE;
    let bar = ProgressBar::with_draw_target(Some(length), ProgressDrawTarget::hidden());
    let progress = Progress(Some(bar.clone()));
    thread::scope(|scope| {
        let (_working, ended) = mpsc::channel();
        // If the system grants no thread, the work goes on without a bar.
        let _ = thread::Builder::new().spawn_scoped(scope, move || draw(&bar, &ended));
        job(&progress)
    })
}

fn draw(bar: &ProgressBar, ended: &Receiver<()>) {
    let outlasts = |wait| ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
    if !outlasts(PATIENCE) {
        return;
    }
    if let Ok(style) = ProgressStyle::with_template(TEMPLATE) {
        bar.set_style(style.progress_chars("=> "));
    }
    bar.set_draw_target(ProgressDrawTarget::stderr());
    while outlasts(TICK) {
        bar.tick();
    }
    bar.finish_and_clear();
}

impl Progress {
    pub fn start<'a>(&'a self, path: &'a Path) -> Task<'a> {
        let task = Task { bar: self.0.as_ref(), path, units: Cell::new(0) };
        if let Some(bar) = task.bar {
            bar.set_message(task.name());
        }
        task
    }

    /// Takes the bar off the screen while `print` runs.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.0 {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}

/// The work on one file, which is complete when this is dropped.
pub struct Task<'a> {
    bar: Option<&'a ProgressBar>,
    path: &'a Path,
    units: Cell<u64>,
}

impl Task<'_> {
    pub fn advance(&self, done: usize, claims: usize) {
        if let Some(bar) = self.bar {
            bar.set_message(format!("{}: {done} of {claims} claims", self.name()));
            self.reach(done as u64, claims as u64);
        }
    }

    fn name(&self) -> String {
        printable(&self.path.to_string_lossy())
    }

    /// The bar never moves back.
    pub fn reach(&self, part: u64, whole: u64) {
        let Some(bar) = self.bar else { return };
        let units =
            (u128::from(part) * u128::from(UNITS_PER_FILE) / u128::from(whole.max(1))) as u64;
        if units > self.units.get() {
            bar.inc(units - self.units.replace(units));
        }
    }
}

impl Drop for Task<'_> {
    fn drop(&mut self) {
        self.reach(1, 1);
    }
}
