//! A derivation in the making: sketches of terms, and the closures and recursions that they name.

mod closure;
mod draws;
mod env;
mod hints;
mod recursion;
mod sketch;
mod store;
#[cfg(test)]
mod tests;
mod unwind;

pub use draws::{Route, refined};
pub use env::{Env, Origin, Scope};
pub use hints::Hints;
pub use recursion::{Phase, State};
pub use sketch::{Rule, Sketch};
pub use store::{Draft, Solved};
pub use unwind::{Inferred, ParameterTest, SplitRequest, Test, Unwind};
