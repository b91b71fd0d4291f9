//! The prover for the symbolic rules. Nothing here is trusted: the kernel checks each part.
//!
//! Each stage imports only those before it.
//!
//! | stage | owns | job |
//! | --- | --- | --- |
//! | [`arithmetic`] | `Facts` | decides what follows from hypotheses, and finds evidence |
//! | [`describe`] | `Region` | weakens a precondition or a case until it covers every arrival |
//! | [`specialise`] | `Table` | runs the program on symbolic values, which gives a `System` of trees |
//! | [`solve`] | `Live`, `Ledger` | finds layers, bounds and chance lemmas for those trees |
//! | [`emit`] | nothing | writes a part, and has the kernel check it |
//! | [`search`] | `Search` | tries strategies on each claim |

mod arithmetic;
mod describe;
mod emit;
mod failure;
mod search;
mod solve;
mod specialise;
mod strategy;
mod system;

pub use arithmetic::Oracle;
pub use failure::Failure;
pub use search::{Proved, Search};
