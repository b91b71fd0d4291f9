//! What can be read off the program before any type is known.

mod relevance;
mod summary;
mod syntax;
#[cfg(test)]
mod tests;

pub use relevance::{Interest, Relevance, Relevances};
pub use summary::{Analysis, DefSummary};
pub use syntax::{callee, comparison_cuts, is_comparison, pattern_cuts};
