//! Runs programs: by sampling, or as an exact distribution.
//!
//! Calls and values of any depth use no native stack. Reading a source does, and so does building
//! a literal, so everything here belongs inside [`mast_syntax::limits::with_stack`].

mod budget;
mod calls;
mod captures;
mod distribution;
mod entry;
mod exact;
mod heap;
mod inputs;
mod machine;
mod magnitude;
mod sample;
mod value;

pub use budget::Budget;
pub use calls::Calls;
pub use distribution::{Distribution, Stop};
pub use entry::{Entry, EntryError};
pub use exact::Horizon;
pub use inputs::{Input, Inputs};
pub use num_bigint::{BigInt, BigUint};
pub use sample::Sampling;
pub use value::Value;

/// An exact probability.
pub type Probability = num_rational::Ratio<BigUint>;

/// The steps that a run may take unless told otherwise. A step is a call or a random choice.
pub const DEFAULT_STEPS: u64 = 100_000;

/// The numerator and denominator of a number that is not negative.
pub fn fraction(number: &mast_syntax::Num) -> (BigUint, BigUint) {
    let (top, bottom) = number.parts();
    (top.into_parts().1, bottom.into_parts().1)
}
