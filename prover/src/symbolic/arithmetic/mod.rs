//! Reasoning about forms: what follows from hypotheses, and templates that a linear program fills in.

mod evidence;
mod facts;
mod farkas;
pub mod forms;
mod products;
mod template;
#[cfg(test)]
pub mod tests;

pub use evidence::Oracle;
pub use facts::Facts;
pub use farkas::require;
pub use template::Template;
