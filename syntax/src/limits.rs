//! The fixed limits, and the meters that enforce them.
//!
//! Work is counted, never timed, so a verdict is the same on every machine.

use std::cell::Cell;
use std::fmt;

pub const SOURCE_BYTES: u64 = 8 << 20;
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
}

/// Counts work where it cannot be refused; the next [`spend`] reports an excess.
pub fn charge(units: usize) {
    WORK_LEFT.set(WORK_LEFT.get().saturating_sub(units as u64));
}

pub fn spend(units: usize) -> Limited<()> {
    charge(units);
    if WORK_LEFT.get() == 0 { Err(Limit::Work) } else { Ok(()) }
}

/// Runs `job` with at most `units` of the work that is left.
pub fn with_work<T>(units: u64, job: impl FnOnce() -> T) -> T {
    let held_back = WORK_LEFT.get().saturating_sub(units);
    WORK_LEFT.set(WORK_LEFT.get() - held_back);
    let outcome = job();
    WORK_LEFT.set(WORK_LEFT.get() + held_back);
    outcome
}

/// One level of recursion, counted until it is dropped.
pub struct Level(());

pub fn descend() -> Limited<Level> {
    spend(1)?;
    if DEPTH.get() >= NESTING {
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
pub fn thread() -> std::thread::Builder {
    std::thread::Builder::new().stack_size(STACK_BYTES)
}

/// Runs `job` on such a thread.
pub fn with_stack<T: Send>(job: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    std::thread::scope(|scope| {
        let outcome = thread().spawn_scoped(scope, job)?.join();
        Ok(outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
