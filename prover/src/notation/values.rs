//! Symbolic values, and a term with values for its variables.

use super::forms::is_compound;
use super::{LONGEST_TEXT, Names, Notation, clipped, joined, quote};
use mast_cert::symbolic::{Piece, Value};
use mast_syntax::term::{TermId, Var};
use mast_syntax::types::{CONS, NIL};
use std::rc::Rc;

/// A value is cut after this many pieces.
const MOST_PIECES: usize = LONGEST_TEXT / 2;

/// A value's text, and whether it needs brackets as an argument.
struct Written(String, bool);

impl Written {
    fn as_argument(&self) -> String {
        if self.1 { format!("({})", self.0) } else { self.0.clone() }
    }
}

impl Notation<'_> {
    /// A value that is cut short ends in `…`.
    pub fn value(&self, value: &[Piece], names: &Names) -> String {
        clipped(&self.whole(value, names).0, LONGEST_TEXT)
    }

    /// The body of a function as a call of it. Any other term is quoted.
    pub fn place(&self, term: TermId, variables: &[(Var, Value)], names: &Names) -> String {
        let program = &self.source.program;
        let Some(parameters) = self.bodies.get(&term).map(|it| &program.member(*it).parameters)
        else {
            let (code, values) =
                (quote(self.text, program.span(term)), self.values(variables.iter(), names));
            return clipped(&format!("`{code}` in {}{values}", self.function(term)), LONGEST_TEXT);
        };
        let arguments = parameters.iter().map(|parameter| {
            let given = variables.iter().find(|(var, _)| var == parameter);
            given.map_or("_".into(), |(_, value)| self.whole(value, names).as_argument())
        });
        let call = joined([self.function(term)].into_iter().chain(arguments), " ");
        let others =
            variables.iter().take(MOST_PIECES).filter(|(var, _)| !parameters.contains(var));
        clipped(&(call + &self.values(others, names)), LONGEST_TEXT)
    }

    /// Such as ` with i = i + 1`, for the variables that do not go by their own names.
    pub fn values<'v>(
        &self,
        variables: impl Iterator<Item = &'v (Var, Value)>,
        names: &Names,
    ) -> String {
        self.with(variables.map(|(var, value)| (*var, self.whole(value, names))))
    }

    fn with(&self, variables: impl Iterator<Item = (Var, Written)>) -> String {
        let equations = variables.filter_map(|(var, Written(value, _))| match self.variable(var) {
            Some(name) => (name != value).then(|| format!("{name} = {value}")),
            None => Some(value),
        });
        let equations = joined(equations, ", ");
        if equations.is_empty() { equations } else { format!(" with {equations}") }
    }

    pub(super) fn free_in(&self, term: TermId) -> Rc<[Var]> {
        self.free.borrow_mut().of_term(&self.source.program, term).unwrap_or_default()
    }

    /// How many values follow a piece as its own.
    pub(super) fn parts(&self, piece: &Piece) -> usize {
        match piece {
            Piece::Number(_) | Piece::Unknown(_) => 0,
            Piece::Construct(ctor) => self.source.types.ctor(*ctor).fields.len(),
            Piece::Closure(term) => self.free_in(*term).len(),
        }
    }

    fn whole(&self, value: &[Piece], names: &Names) -> Written {
        self.next(&mut value[..value.len().min(MOST_PIECES)].iter(), names)
    }

    fn next(&self, pieces: &mut std::slice::Iter<Piece>, names: &Names) -> Written {
        let Some(piece) = pieces.next() else { return Written("…".into(), false) };
        let count = self.parts(piece).min(pieces.len() + 1);
        let parts: Vec<_> = (0..count).map(|_| self.next(pieces, names)).collect();
        match (piece, &parts[..]) {
            (Piece::Number(form), _) => {
                let text = self.form(form, names);
                let is_compound = is_compound(&text);
                Written(text, is_compound)
            }
            (Piece::Unknown(unknown), _) => Written(names.of(*unknown), false),
            (Piece::Construct(NIL), _) => Written("[]".into(), false),
            (Piece::Construct(CONS), [item, Written(rest, _)]) => match rest.strip_prefix('[') {
                Some("]") => Written(format!("[{}]", item.0), false),
                Some(items) if rest.ends_with(']') => {
                    Written(format!("[{}, {items}", item.0), false)
                }
                _ => Written(format!("{} :: {rest}", item.as_argument()), true),
            },
            (Piece::Construct(ctor), _) => match &self.source.types.ctor(*ctor).name[..] {
                "" => {
                    Written(format!("({})", joined(parts.into_iter().map(|it| it.0), ", ")), false)
                }
                name => {
                    let words =
                        [name.to_owned()].into_iter().chain(parts.iter().map(Written::as_argument));
                    Written(joined(words, " "), count > 0)
                }
            },
            (Piece::Closure(term), _) => {
                let (code, kept) =
                    (quote(self.text, self.source.program.span(*term)), self.free_in(*term));
                let text = code + &self.with(kept.iter().copied().zip(parts));
                let is_compound = text.contains(' ');
                Written(text, is_compound)
            }
        }
    }
}
