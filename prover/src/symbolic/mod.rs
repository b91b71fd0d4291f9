//! The prover for the symbolic rules. Nothing here is trusted: the kernel checks each part.
//!
//! docs/architecture.md lists its stages, and what each may import.

mod arithmetic;
pub mod branching;
mod chains;
mod describe;
mod emit;
mod failure;
mod search;
mod solve;
mod specialise;
mod strategy;
mod system;

pub use arithmetic::Oracle;
pub use failure::Failure;
pub use search::{Proved, Search};
