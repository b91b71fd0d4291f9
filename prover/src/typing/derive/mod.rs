//! Evaluates terms on types in place of values. The trace is a draft of the derivation.
//!
//! The files follow the forms of term, and so call one another as those nest.

mod branches;
mod callees;
mod calls;
mod closures;
mod deriver;
mod draws;
mod laws;
mod primitives;
mod recursion;
mod split;
mod terms;
#[cfg(test)]
pub mod tests;
mod undecided;
mod weights;

pub use callees::{Callees, Citation, LemmaRequest};
pub use deriver::Deriver;
