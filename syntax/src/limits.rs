//! The fixed limits, and the meters that enforce them.
//!
//! Work is counted, never timed, so a verdict is the same on every machine.

use std::cell::Cell;
use std::{fmt, fs, io, thread};

/// Of a source and the files that it uses, together; so are `TOKENS` and `USES`.
pub const SOURCE_BYTES: u64 = 8 << 20;
pub const USES: usize = 10_000;
/// Of a chain of files that each use the next.
pub const USE_DEPTH: usize = 100;
pub const CERTIFICATE_BYTES: u64 = 32 << 20;
/// CBOR items in a certificate.
pub const ITEMS: u64 = 8_000_000;
pub const TOKENS: usize = 2_000_000;
pub const NAME_BYTES: usize = 1_000;
pub const NESTING: u32 = 50_000;
/// Of a number as written.
pub const DIGITS: usize = 1_000;
/// Of a computed numerator or denominator.
pub const BITS: u64 = 4_096;
/// Of a power in a claim.
pub const EXPONENT: u32 = 64;
/// The recursive types that one `==` may meet.
pub const COMPARED_TYPES: usize = 100;
pub const READING_WORK: u64 = 20_000_000;
pub const CHECKING_WORK: u64 = 30_000_000;
/// Enough for `NESTING` levels; unoptimised frames are larger.
const STACK_BYTES: usize = if cfg!(debug_assertions) { 1 << 30 } else { 256 << 20 };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Work,
    Nesting,
    Digits,
    Name,
    Tokens,
}

pub type Limited<T> = Result<T, Limit>;

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Limit::Work => write!(f, "the limit on work is passed"),
            Limit::Nesting if nesting() < NESTING => write!(
                f,
                "nesting passes the limit of {} levels that holds when no thread can be started",
                nesting()
            ),
            Limit::Nesting => write!(f, "nesting passes the limit of {NESTING} levels"),
            Limit::Name => write!(f, "a name passes the limit of {NAME_BYTES} bytes"),
            Limit::Tokens => write!(f, "length or nesting passes the limit of {TOKENS} tokens"),
            Limit::Digits => {
                write!(
                    f,
                    "a number passes the limit of {DIGITS} digits written or {BITS} bits computed"
                )
            }
        }
    }
}

thread_local! {
    static WORK_LEFT: Cell<u64> = const { Cell::new(u64::MAX) };
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    static DEEPEST: Cell<u32> = const { Cell::new(NESTING) };
}

/// [`NESTING`], or less while [`with_stack`] has to make do with a small stack.
pub fn nesting() -> u32 {
    DEEPEST.get()
}

/// Calls its function when it is dropped, as it is even by a panic.
struct Finally<F: FnMut()>(F);

impl<F: FnMut()> Drop for Finally<F> {
    fn drop(&mut self) {
        self.0();
    }
}

/// Counts work where it cannot be refused; the next [`spend`] reports an excess.
pub fn charge(units: usize) {
    WORK_LEFT.set(WORK_LEFT.get().saturating_sub(units as u64));
}

pub fn work_left() -> u64 {
    WORK_LEFT.get()
}

pub fn spend(units: usize) -> Limited<()> {
    charge(units);
    if WORK_LEFT.get() == 0 { Err(Limit::Work) } else { Ok(()) }
}

/// Runs `job` with at most `units` of the work that is left.
pub fn with_work<T>(units: u64, job: impl FnOnce() -> T) -> T {
    let held_back = WORK_LEFT.get().saturating_sub(units);
    WORK_LEFT.set(WORK_LEFT.get() - held_back);
    let _give_back = Finally(|| WORK_LEFT.set(WORK_LEFT.get() + held_back));
    job()
}

/// One level of recursion, counted until it is dropped.
pub struct Level(());

pub fn descend() -> Limited<Level> {
    spend(1)?;
    if DEPTH.get() >= nesting() {
        return Err(Limit::Nesting);
    }
    DEPTH.set(DEPTH.get() + 1);
    Ok(Level(()))
}

impl Drop for Level {
    fn drop(&mut self) {
        DEPTH.set(DEPTH.get() - 1);
    }
}

/// A thread whose stack holds the deepest nesting allowed.
pub fn thread() -> thread::Builder {
    thread::Builder::new().stack_size(STACK_BYTES)
}

/// Runs `job` on such a thread. If the system grants none, runs it on the main thread with a lower
/// limit on nesting, and fails only if that stack is not known to be large enough.
pub fn with_stack<T: Send>(job: impl FnOnce() -> T + Send) -> io::Result<T> {
    let mut job = Some(job);
    let mut run = || job.take().expect("a thread that is refused runs nothing")();
    let spawned = thread::scope(|scope| thread().spawn_scoped(scope, &mut run).map(|it| it.join()));
    match spawned {
        Ok(outcome) => Ok(outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))),
        Err(refusal) => {
            let before = DEEPEST.replace(nesting_on_this_stack().ok_or(refusal)?);
            let _restore = Finally(|| DEEPEST.set(before));
            Ok(run())
        }
    }
}

/// Only Linux tells the size of a stack without `unsafe`, and only of the main thread's.
fn nesting_on_this_stack() -> Option<u32> {
    const LEAST_BYTES: u64 = 1 << 20;
    /// Under a limit on memory, a stack may fail to grow to its own limit.
    const MOST_BYTES: u64 = 8 << 20;
    if fs::read_link("/proc/thread-self").ok()?.file_name()? != &*std::process::id().to_string() {
        return None;
    }
    let limits = fs::read_to_string("/proc/self/limits").ok()?;
    let bytes = match limits.split_once("Max stack size")?.1.split_whitespace().next()? {
        "unlimited" => MOST_BYTES,
        bytes => MOST_BYTES.min(bytes.parse().ok()?),
    };
    // Half is left for arguments, the environment and the frames that are not counted.
    (bytes >= LEAST_BYTES).then_some((bytes / 2 * u64::from(NESTING) / STACK_BYTES as u64) as u32)
}
