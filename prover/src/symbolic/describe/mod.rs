//! What holds at every arrival at a state, or at every return in a case.
//!
//! Values are described by *slots*, the places in them where unknowns may stand. A description
//! starts as strong as the first arrival allows, and weakens until it covers them all.

mod directions;
mod hull;
mod region;
#[cfg(test)]
mod tests;

pub use region::{Arrival, Precision, Region, Stride};
