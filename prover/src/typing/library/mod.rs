//! The lemmas proved so far, in the form that a certificate holds them.

mod compact;
mod emit;
mod lemmas;
#[cfg(test)]
mod tests;

pub use compact::premises;
pub use lemmas::Library;
