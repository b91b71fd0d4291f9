//! What a name stands for in a source that can be read, and its simple type.

use super::documents::{Document, Documents};
use mast_syntax::simple::{Head, Simple};
use mast_syntax::term::{Named, Term};
use mast_syntax::{Source, Span, linked};
use mast_verify::show;

/// Shared parts can make a type far longer than its source.
const LONGEST_TYPE: usize = 600;

pub struct Meaning {
    /// Where it is bound, unless that is at the top level of some file.
    pub local: Option<Span>,
    pub ty: String,
}

/// A document that has no error. Places that go in and come out are the document's own.
pub struct Reading {
    linked: String,
    /// Of the document in `linked`.
    start: usize,
    source: Source,
}

impl Reading {
    pub fn of(document: &Document, documents: &Documents) -> Option<Reading> {
        let linked = documents.linked(document).ok()?;
        let (start, source) = (linked::root(&linked).start, mast_syntax::read(&linked).ok()?);
        Some(Reading { linked, start, source })
    }

    /// `None` for a type, a constructor, and a name that stands in no term and binds nothing.
    pub fn meaning(&self, name: &str, place: Span) -> Option<Meaning> {
        let (source, program) = (&self.source, &self.source.program);
        let holds = |span: Span| {
            span.start <= self.start + place.start && self.start + place.end <= span.end
        };
        let variable = |var: usize| {
            let bound = program.var_spans[var];
            let ty = || local_type(source, bound, source.simple.of_var[var]);
            (self.linked[bound.start..bound.end] == *name).then(|| (Some(bound), ty()))
        };
        let member =
            |named: Named| (program.member(named).name == name).then(|| of_member(source, named));
        let mut terms = program.terms.iter().zip(&program.term_spans).filter(|it| holds(*it.1));
        let used = terms.find_map(|(term, _)| match term {
            Term::Var(var) => variable(*var as usize),
            Term::Name(named) | Term::Recur(named) => member(*named),
            _ => None,
        });
        let members = (0..).zip(&program.groups).flat_map(|(group, it)| {
            (0..it.members.len() as u32).map(move |member| Named(group, member))
        });
        let variables = (0..program.var_spans.len()).filter(|var| holds(program.var_spans[*var]));
        let (local, ty) = used
            .or_else(|| variables.into_iter().find_map(variable))
            .or_else(|| members.filter(|it| holds(program.member(*it).span)).find_map(member))?;
        let own = |it: Span| {
            Some(Span { start: it.start.checked_sub(self.start)?, end: it.end - self.start })
        };
        Some(Meaning { local: local.and_then(own), ty })
    }
}

fn top_level(source: &Source) -> impl Iterator<Item = Named> {
    let defs = source.program.defs.iter();
    defs.flat_map(|def| (0..def.members.len() as u32).map(|member| Named(def.group, member)))
}

fn of_member(source: &Source, named: Named) -> (Option<Span>, String) {
    let (ty, span) = (source.simple.of_member(named), source.program.member(named).span);
    let Some(def) = source.program.defs.iter().find(|def| def.group == named.0) else {
        return (Some(span), local_type(source, span, ty));
    };
    let ty = match &def.members[named.1 as usize].1 {
        Some(sig) => crate::notation::clipped(&show::law(&sig.law, &source.types), LONGEST_TYPE),
        None => Printer { source, variables: Vec::new() }.show(ty),
    };
    (None, ty)
}

/// Type variables have the letters that they have in the type of the def around `place`.
fn local_type(source: &Source, place: Span, ty: Simple) -> String {
    let start = |def: &Named| source.program.member(*def).span.start;
    let around = top_level(source).filter(|def| start(def) <= place.start).max_by_key(start);
    let mut printer = Printer { source, variables: Vec::new() };
    around.map(|def| printer.show(source.simple.of_member(def)));
    printer.show(ty)
}

struct Printer<'a> {
    source: &'a Source,
    variables: Vec<Simple>,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Free,
    BeforeArrow,
    Argument,
}

impl Printer<'_> {
    fn show(&mut self, ty: Simple) -> String {
        let mut text = String::new();
        self.write(ty, Place::Free, &mut text);
        crate::notation::clipped(&text, LONGEST_TYPE)
    }

    fn write(&mut self, ty: Simple, place: Place, text: &mut String) {
        let source = self.source;
        let (head, parts) = source.simple.view(ty);
        let (name, between, inner, bracketed) = match head {
            _ if text.len() > 4 * LONGEST_TYPE => return,
            Head::Nat | Head::Number => return *text += "Nat",
            Head::Int => return *text += "Int",
            Head::Unknown | Head::Rigid(_) => return *text += &self.letter(source.simple.root(ty)),
            Head::Arrow => ("", " -> ", Place::BeforeArrow, place > Place::Free),
            Head::Data(data) => match &source.types.data(data).name[..] {
                "" if parts.is_empty() => return *text += "Unit",
                "" => ("", ", ", Place::Free, true),
                name => (name, " ", Place::Argument, place == Place::Argument && !parts.is_empty()),
            },
        };
        text.extend([if bracketed { "(" } else { "" }, name]);
        for (n, part) in parts.iter().enumerate().take(LONGEST_TYPE) {
            *text += if n == 0 && name.is_empty() { "" } else { between };
            self.write(
                *part,
                if head == Head::Arrow && n == 1 { Place::Free } else { inner },
                text,
            );
        }
        *text += if bracketed { ")" } else { "" };
    }

    fn letter(&mut self, variable: Simple) -> String {
        let n = self.variables.iter().position(|it| *it == variable).unwrap_or_else(|| {
            self.variables.push(variable);
            self.variables.len() - 1
        });
        show::type_variable(n as u32)
    }
}
