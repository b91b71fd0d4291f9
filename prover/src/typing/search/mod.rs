//! Decides what to attempt: which strategies for a claim, and which lemmas for a call.

mod attempts;
mod budget;
mod callees;
mod claims;
mod draws;
mod memory;
mod strategies;
#[cfg(test)]
mod tests;

pub use attempts::Search;
