//! Probabilistic rewrite systems in the ARI format, as programs.
//!
//! No certificate covers this step, so it is trusted: `docs/ari.md` argues that it is faithful.

mod emit;
mod functional;
mod lexer;
mod names;
mod parser;
mod sorts;
mod system;

pub use mast_syntax::Error;
use mast_syntax::{Span, limits};

/// A program whose claims imply that the system in this decoded text terminates almost surely
/// under innermost evaluation, from every start term. An error's span lies in `text`.
pub fn translate(text: &str) -> Result<String, Error> {
    let job = || {
        let system = parser::parse(text)?;
        limits::with_work(limits::READING_WORK, || functional::check(&system))?;
        let program = emit::program(&system);
        if program.len() as u64 > limits::SOURCE_BYTES {
            return Err(too_large(mast_verify::command::files::too_large(limits::SOURCE_BYTES)));
        }
        mast_syntax::read(&program).map_err(|error| too_large(error.message))?;
        Ok(program)
    };
    limits::with_stack(job)
        .map_err(|why| error(Span::default(), format!("cannot start a thread: {why}")))?
}

fn too_large(why: String) -> Error {
    error(Span::default(), format!("the translation would be too large to read: {why}"))
}

fn error(span: Span, message: impl ToString) -> Error {
    Error { span, message: message.to_string() }
}
