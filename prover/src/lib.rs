//! The `mast-prove` command. Nothing here is trusted, and nothing here is a stable interface.
#![doc(hidden)]

pub mod command;
pub mod evaluate;
pub mod import;
