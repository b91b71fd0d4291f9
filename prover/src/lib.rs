//! The `mast-prove` command. Nothing here is trusted, and nothing here is a stable interface.
#![doc(hidden)]

pub mod command;
pub mod cost;
pub mod diagnose;
pub mod evaluate;
pub mod explain;
mod grammar;
pub mod import;
pub mod linear;
mod lsp;
mod matrix;
pub mod notation;
pub mod pipeline;
mod question;
pub mod reason;
mod rederive;
pub mod symbolic;
pub mod typing;
pub mod witness;
