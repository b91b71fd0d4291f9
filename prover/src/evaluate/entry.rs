//! What to evaluate: a def of a source, or an expression that sees its defs.

use mast_syntax::term::{Named, Program};
use mast_syntax::{Error, Source, Span};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

pub struct Entry {
    pub(super) source: Source,
    /// It reads no parameter.
    pub(super) def: Named,
    /// The functions that stand for programs, whose calls the source does not make.
    pub(super) programs: FxHashSet<Named>,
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
    program.defs.iter().filter(|def| def.own).find_map(|def| {
        let member = def.members.iter().position(|(member, _)| member == name)?;
        Some(Named(def.group, member as u32))
    })
}

impl Entry {
    /// A def with no parameter, which may be the hidden one of a claim about a closed call.
    pub fn of_def(source: Source, def: Named) -> Entry {
        Entry { source, def, programs: FxHashSet::default() }
    }

    /// To another such def of the same source.
    pub fn move_to(&mut self, def: Named) {
        self.def = def;
    }

    /// `expression`, or else `main`, in the scope of every def of the decoded `text`.
    pub fn new(text: &str, expression: Option<&str>) -> Result<Entry, EntryError> {
        let source = mast_syntax::read(text).map_err(EntryError::Source)?;
        let read = |expression| Extension::new(text, &source.program, expression).read();
        if let Some(expression) = expression {
            return read(expression).map_err(EntryError::Expression);
        }
        let def = find(&source.program, "main").ok_or(EntryError::Main("there is no `main`"))?;
        if source.program.member(def).parameters.is_empty() {
            return Ok(Entry::of_def(source, def));
        }
        read("main ()").map_err(|_| EntryError::Main("`main` takes arguments"))
    }
}

/// A source with an expression as one more def.
///
/// No def may mention a program, so each program that the expression mentions becomes a function
/// of `()`, and each mention a call.
struct Extension<'a> {
    text: &'a str,
    program: &'a Program,
    expression: &'a str,
    /// No name in either text starts with this.
    fresh: String,
    /// The places of those programs' names, in the text and in the expression.
    definitions: Places,
    mentions: Places,
}

/// The start and the end of each.
type Places = BTreeMap<usize, usize>;

fn replace(text: &str, places: &Places, change: impl Fn(&str) -> String) -> String {
    let (mut changed, mut copied) = (String::new(), 0);
    for (&start, &end) in places {
        changed.extend([&text[copied..start], &change(&text[start..end])]);
        copied = end;
    }
    changed + &text[copied..]
}

impl<'a> Extension<'a> {
    fn new(text: &'a str, program: &'a Program, expression: &'a str) -> Self {
        let mut fresh = String::from("expression");
        while text.contains(&fresh) || expression.contains(&fresh) {
            fresh += &"'".repeat(fresh.len());
        }
        let (definitions, mentions) = Default::default();
        Extension { text, program, expression, fresh, definitions, mentions }
    }

    fn call(&self, name: &str) -> String {
        format!("({}{name} ())", self.fresh)
    }

    /// All that comes before the expression.
    fn preamble(&self) -> String {
        let fresh = &self.fresh;
        let mut text = replace(self.text, &self.definitions, |name| format!("{fresh}{name} ()"));
        for (&start, &end) in &self.definitions {
            let name = &self.text[start..end];
            // A sig may need its def.
            text += &format!("\ndef {name} = {}", self.call(name));
        }
        // `();` keeps the parameters of a `fun` from becoming the def's own.
        format!("{text}\nprivate def {fresh} _ = (); ")
    }

    /// From a place in the whole extended text to one in the expression as it was written.
    fn written(&self, span: Span, preamble: usize) -> Span {
        let growth = self.call("").len();
        let [start, end] = [span.start, span.end].map(|offset| {
            let back = |at: usize, mention: &usize| {
                if at > *mention { at.saturating_sub(growth).max(*mention) } else { at }
            };
            self.mentions.keys().fold(offset.saturating_sub(preamble), back)
        });
        Span { start, end }
    }

    /// Notes that a name in the expression is a program's. Returns whether it is, and is new.
    fn mention(&mut self, Span { start, end }: Span) -> bool {
        let def = self.expression.get(start..end).and_then(|name| find(self.program, name));
        let Some(def) = def else { return false };
        let name = self.program.member(def).span;
        self.definitions.insert(name.start, name.end);
        self.mentions.insert(start, end).is_none()
    }

    fn stand_ins(&self, extended: &Program) -> FxHashSet<Named> {
        let names = self.definitions.iter().map(|(&start, &end)| &self.text[start..end]);
        names.filter_map(|name| find(extended, &format!("{}{name}", self.fresh))).collect()
    }

    fn read(mut self) -> Result<Entry, Error> {
        loop {
            let preamble = self.preamble();
            let expression = replace(self.expression, &self.mentions, |name| self.call(name));
            let Error { span, mut message } =
                match mast_syntax::read(&(preamble.clone() + &expression)) {
                    Ok(source) => {
                        let last = source.program.defs.last().expect("a def was appended");
                        let def = Named(last.group, last.members.len() as u32 - 1);
                        let member = source.program.member(def);
                        if member.name == self.fresh {
                            let programs = self.stand_ins(&source.program);
                            return Ok(Entry { source, def, programs });
                        }
                        Error {
                            span: member.span,
                            message: "expected one expression, found a def".into(),
                        }
                    }
                    Err(error) => error,
                };
            let span = self.written(span, preamble.len());
            if !(message.contains("` is a program") && self.mention(span)) {
                for ending in ["the end of the file", "`def`, `sig` or `data`"] {
                    message = message.replace(ending, "the end of the expression");
                }
                return Err(Error { span, message });
            }
        }
    }
}
