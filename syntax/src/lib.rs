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
pub mod linked;
pub mod literal;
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

/// A range of bytes in the linked text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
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

/// Parses, scopes and simply types a [`linked`] text. Needs the stack of [`limits::with_stack`].
pub fn read(text: &str) -> Result<Source> {
    limits::with_work(limits::READING_WORK, || {
        let tree = parser::parse(text)?;
        let root = tree.files.len() - 1;
        // A fault in a file that is used is reported even where nothing leads to it.
        let used: Vec<_> = (0..root).filter(|file| !tree.files[*file].is_library()).collect();
        if !used.is_empty() {
            source_of(&tree, &used)?;
        }
        source_of(&tree, &[root])
    })
}

/// These files, with as much of the others as they use.
fn source_of(tree: &ast::Tree, files: &[usize]) -> Result<Source> {
    let names = lower::Names::new(tree)?;
    let mut declarations = lower::Declarations::new(tree, &names, files)?;
    let mut findings = None;
    let (mut program, mut call_claims, written_types, simple) = loop {
        let (program, claims, notes) = lower::lower(&mut declarations, files, findings.as_ref())?;
        let written_types = declarations.types.all().len();
        let (simple, found) = simple::infer(&program, &declarations.types, &claims, &notes)?;
        if found.is_empty() {
            break (program, claims, written_types, simple);
        }
        if findings.replace(found).is_some() {
            return Err(Span::default().error("the types of comparisons do not settle"));
        }
    };
    let mut types = declarations.finish();
    simple.mark_differences(&mut program);
    coverage::check(&program, &types)?;
    let claims = claim::claims(&program, &simple, &mut types)?;
    for claim in &mut call_claims {
        claim.ty = claim::type_of_call(claim, &program, &simple, &mut types)?;
    }
    Ok(Source { program, types, written_types, simple, claims, call_claims })
}
