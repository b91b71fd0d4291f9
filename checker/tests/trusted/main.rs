//! The three trusted crates, tested in process with certificates written out in full. Nothing here
//! uses the prover. `notation` describes how the certificates are written.

mod notation;
mod verdict;

mod appearances;
mod arithmetic;
mod call_claims;
mod cases;
mod claims;
mod command;
mod conveniences;
mod coverage;
mod digest;
mod encoding;
mod faults;
mod forgeries;
mod integers;
mod limits;
mod lowering;
mod numbers;
mod progressions;
mod recursion;
mod rules;
mod side_conditions;
mod source_errors;
mod source_types;
mod subtyping;
mod symbolic;
mod text;
mod traps;
mod witnesses;
