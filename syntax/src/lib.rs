//! Source text to terms and claims. Trusted.
//!
//! This crate is internal to MAST: its items carry no promise of stability.
#![doc(hidden)]
#![deny(clippy::float_arithmetic)]

mod ast;
pub mod call_claim;
mod claim;
mod coverage;
mod family;
pub mod lexer;
pub mod limits;
mod lower;
mod number;
mod parser;
pub mod simple;
mod size;
pub mod term;
pub mod text;
pub mod types;

pub use claim::Claim;
pub use family::Families;
pub use number::Num;
pub use size::{Form, Size, SizeVar};

/// A range of bytes in the decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

/// Why a source cannot be read, and where.
#[derive(Clone, Debug)]
pub struct Error {
    pub span: Span,
    pub message: String,
}

type Result<T> = std::result::Result<T, Error>;

impl Span {
    fn error(self, message: impl ToString) -> Error {
        let message = message.to_string();
        Error { span: self, message }
    }

    /// Gives a place to a limit that was passed.
    fn within<T>(self, outcome: limits::Limited<T>) -> Result<T> {
        outcome.map_err(|limit| self.error(limit))
    }
}

/// A well-formed program with what it claims.
pub struct Source {
    pub program: term::Program,
    pub types: types::Types,
    /// How many of `types` the source itself writes; they come first.
    pub written_types: usize,
    pub simple: simple::SimpleTypes,
    /// Those of defs: totality, or a sig.
    pub claims: Vec<Claim>,
    pub call_claims: Vec<call_claim::CallClaim>,
}

/// Parses, scopes and simply types decoded text. Needs the stack of [`limits::with_stack`].
pub fn read(text: &str) -> Result<Source> {
    limits::with_work(limits::READING_WORK, || {
        let file = parser::parse(&lexer::tokens(text)?)?;
        let (mut program, mut types, mut call_claims, notes) = lower::lower(&file)?;
        let written_types = types.all().len();
        let simple = simple::infer(&program, &types, &call_claims, &notes)?;
        simple.mark_differences(&mut program);
        coverage::check(&program, &types)?;
        let claims = claim::claims(&program, &simple, &mut types)?;
        for claim in &mut call_claims {
            claim.ty = claim::type_of_call(claim, &program, &simple, &mut types)?;
        }
        Ok(Source { program, types, written_types, simple, claims, call_claims })
    })
}
