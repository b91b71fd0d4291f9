//! Sized types as a domain to compute in: their joins, their order, and the simple types under them.

mod erasure;
mod floors;
mod join;
mod subtype;
mod table;
#[cfg(test)]
mod tests;

pub use erasure::Instantiation;
pub use floors::Floors;
pub use subtype::Subtyping;
pub use table::TypeTable;
