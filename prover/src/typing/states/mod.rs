//! A recursion is proved by states: types for its parameters and its result. This stage makes
//! those from the types that evaluation meets, coarsely enough that there are finitely many.

mod claims;
mod from_sig;
mod generaliser;
mod outcomes;
mod parameters;
#[cfg(test)]
mod tests;
mod widen;

pub use claims::Goals;
pub use generaliser::{Generaliser, Setting};
pub use outcomes::no_law;
pub use parameters::{Outside, Parameters};
pub use widen::{Growing, Growth};
