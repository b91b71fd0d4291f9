//! Timing and peak memory.

use std::env;
use std::process::{Command, Stdio};
use std::time::Instant;
use wait4::Wait4;

pub const PEAK_MEMORY_FLAG: &str = "--peak-memory-of";

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub fn seconds(job: impl FnOnce()) -> f64 {
    let start = Instant::now();
    job();
    start.elapsed().as_secs_f64()
}

/// The exit code and the time of a whole process.
pub fn run(command: &mut Command) -> (Option<i32>, f64) {
    let start = Instant::now();
    let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap();
    (status.code(), start.elapsed().as_secs_f64())
}

/// The time of a whole process, which must exit with this code.
pub fn process(mut command: Command, code: i32) -> f64 {
    let (found, time) = run(&mut command);
    assert_eq!(found, Some(code), "the exit code of {command:?}");
    time
}

/// The median time of each job. They take turns, so that a busy moment slows them alike.
/// After three rounds, no further one starts once a second has passed.
pub fn in_turns<const N: usize>(rounds: usize, jobs: [&dyn Fn() -> f64; N]) -> [f64; N] {
    let start = Instant::now();
    let rounds = (0..rounds).take_while(|round| *round < 3 || start.elapsed().as_secs() < 1);
    let times: Vec<[f64; N]> = rounds.map(|_| jobs.map(|job| job())).collect();
    std::array::from_fn(|n| median(times.iter().map(|round| round[n]).collect()))
}

/// In bytes. A child's peak starts at its parent's, so a fresh, small parent is started for it.
pub fn peak_memory(command: &Command) -> f64 {
    let mut parent = Command::new(env::current_exe().unwrap());
    parent.arg(PEAK_MEMORY_FLAG).arg(command.get_program()).args(command.get_args());
    let output = parent.current_dir(command.get_current_dir().unwrap()).output().unwrap();
    String::from_utf8(output.stdout).unwrap().trim().parse().unwrap()
}

pub fn print_peak_memory(words: &[String]) {
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).stdout(Stdio::null()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    println!("{}", child.wait4().unwrap().rusage.maxrss);
}
