//! What to evaluate: a def of a source, or an expression that sees its defs.

use mast_syntax::term::{Named, Program};
use mast_syntax::{Error, Source, Span};

pub struct Entry {
    pub(super) source: Source,
    /// It reads no parameter.
    pub(super) def: Named,
}

#[derive(Debug)]
pub enum EntryError {
    /// The span lies in the source.
    Source(Error),
    /// The span lies in the expression.
    Expression(Error),
    /// There is no expression, and `main` is missing or takes arguments.
    Main(&'static str),
}

fn find(program: &Program, name: &str) -> Option<Named> {
    program.defs.iter().find_map(|def| {
        let member = def.members.iter().position(|(member, _)| member == name)?;
        Some(Named(def.group, member as u32))
    })
}

impl Entry {
    /// `expression`, or else `main`, in the scope of every def of the decoded `text`.
    pub fn new(text: &str, expression: Option<&str>) -> Result<Entry, EntryError> {
        let source = mast_syntax::read(text).map_err(EntryError::Source)?;
        let def = find(&source.program, expression.unwrap_or("main").trim());
        match (def, expression) {
            // The language lets no expression mention a program, so this is the way to run one.
            (Some(def), _) if source.program.member(def).parameters.is_empty() => {
                Ok(Entry { source, def })
            }
            (_, Some(expression)) => {
                Entry::append(text, expression).map_err(EntryError::Expression)
            }
            (Some(_), None) => Entry::append(text, "main ()")
                .map_err(|_| EntryError::Main("`main` takes arguments")),
            (None, None) => Err(EntryError::Main("there is no `main`")),
        }
    }

    /// Reads the expression as the body of one more def.
    fn append(text: &str, expression: &str) -> Result<Entry, Error> {
        let mut name = String::from("expression");
        while text.contains(&name) || expression.contains(&name) {
            name += &"'".repeat(name.len());
        }
        // `();` keeps the parameters of a `fun` from becoming the def's own.
        let before = format!("{text}\nprivate def {name} _ = (); ");
        let within = |Span { start, end }| Span {
            start: start.saturating_sub(before.len()),
            end: end.saturating_sub(before.len()),
        };
        let source = mast_syntax::read(&(before.clone() + expression)).map_err(|error| {
            let message = ["the end of the file", "`def`, `sig` or `data`"]
                .iter()
                .fold(error.message, |message, end| {
                    message.replace(end, "the end of the expression")
                });
            Error { span: within(error.span), message }
        })?;
        let last = source.program.defs.last().expect("a def was appended");
        let def = Named(last.group, last.members.len() as u32 - 1);
        let member = source.program.member(def);
        if member.name != name {
            let message = "expected one expression, found a def".into();
            return Err(Error { span: within(member.span), message });
        }
        Ok(Entry { source, def })
    }
}
