//! Types as a person would write them.

use mast_syntax::types::{CONS, Law, Nat, Ty, Type, Types, surely};
use mast_syntax::{Form, Num, Size};

/// Shared parts can make a type far longer than its source.
const LONGEST: usize = 100_000;

pub fn law(law: &Law, types: &Types) -> String {
    law_within(law, types, LONGEST)
}

/// Cut with `…` soon after `longest` bytes.
pub fn law_within(law: &Law, types: &Types, longest: usize) -> String {
    let mut printer = Printer { types, text: String::new(), longest, in_outcome: false };
    printer.law(law);
    if printer.text.len() > longest {
        printer.text.push('…');
    }
    printer.text
}

fn letter(n: u32, letters: &str) -> String {
    let (round, at) = (n as usize / letters.len(), n as usize % letters.len());
    format!("{}{}", &letters[at..=at], if round == 0 { String::new() } else { round.to_string() })
}

pub fn type_variable(n: u32) -> String {
    letter(n, "abcdefgh")
}

/// `2 * i + j - 1`
pub fn form(Form(constant, terms): &Form) -> String {
    let term = |(v, a): &(u32, Num)| {
        if *a == Num::ONE { letter(*v, "ijkl") } else { format!("{a} * {}", letter(*v, "ijkl")) }
    };
    let constant = (terms.is_empty() || !constant.is_zero()).then(|| constant.to_string());
    terms.iter().map(term).chain(constant).collect::<Vec<_>>().join(" + ").replace("+ -", "- ")
}

fn superscript(size: &Size) -> String {
    match size.0.as_ref().map(form) {
        Some(text) if text.contains([' ', '-']) => format!("^({text})"),
        Some(text) => format!("^{text}"),
        None => String::new(),
    }
}

struct Printer<'a> {
    types: &'a Types,
    text: String,
    longest: usize,
    /// There, and only there, an ambiguous name means the constructor.
    in_outcome: bool,
}

/// How tightly the place of a type binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Free,
    BeforeArrow,
    Argument,
}

impl Printer<'_> {
    fn law(&mut self, law: &Law) {
        match law[..] {
            [(_, only)] => self.ty(only, Place::Free),
            _ => self.outcomes(law),
        }
    }

    fn outcomes(&mut self, law: &Law) {
        let outer = std::mem::replace(&mut self.in_outcome, true);
        for (n, (p, ty)) in law.iter().enumerate().take(self.longest / 8) {
            self.text += &format!("{} {p} -> ", if n == 0 { "{" } else { " |" });
            self.ty(*ty, Place::Free);
        }
        self.text += " }";
        self.in_outcome = outer;
    }

    fn list(&mut self, [open, between, close]: [&str; 3], parts: &[Ty], place: Place) {
        self.text += open;
        for (n, part) in parts.iter().enumerate().take(self.longest / 2) {
            self.text += if n == 0 { "" } else { between };
            self.ty(*part, place);
        }
        self.text += close;
    }

    fn applied(&mut self, head: &str, parts: &[Ty], place: Place) {
        match place {
            _ if parts.is_empty() => self.text += head,
            Place::Argument => self.list([&format!("({head} "), " ", ")"], parts, Place::Argument),
            _ => self.list([&format!("{head} "), " ", ""], parts, Place::Argument),
        }
    }

    fn is_hidden(&self, type_name: &str) -> bool {
        self.in_outcome && self.types.ambiguous.contains(type_name)
    }

    fn ty(&mut self, ty: Ty, place: Place) {
        if self.text.len() > self.longest {
            return;
        }
        match &*self.types.get(ty) {
            Type::Nat(nat @ Nat(size, low, high)) => {
                self.text += &match high {
                    _ if nat.as_literal().is_some() && size.terms().is_empty() => low.to_string(),
                    Some(high) if size.terms().is_empty() => format!("Nat[{low}..{high}]"),
                    Some(high) => format!("Nat{}[{low}..{high}]", superscript(size)),
                    None if low.is_zero() && size.0.is_none() && self.is_hidden("Nat") => {
                        "Nat^inf".into()
                    }
                    None if low.is_zero() => format!("Nat{}", superscript(size)),
                    None => format!("Nat{}[{low}..]", superscript(size)),
                }
            }
            Type::Progression(low, step, high) => {
                self.text += &format!("Nat[{low}..{high} by {step}]")
            }
            Type::Int => self.text += "Int",
            Type::Opaque(n) => self.text += &type_variable(*n),
            Type::Data(data, arguments, size) => {
                let name = &self.types.data(*data).name;
                let hidden = size.0.is_none() && self.is_hidden(name);
                let size = if hidden { "^inf".to_owned() } else { superscript(size) };
                self.applied(&format!("{name}{size}"), arguments, place);
            }
            Type::Shape(CONS, fields) => self.list(["(", " :: ", ")"], fields, Place::BeforeArrow),
            Type::Shape(ctor, fields) => match &self.types.ctor(*ctor).name[..] {
                "" if fields.is_empty() && !self.is_hidden("Unit") => self.text += "Unit",
                "" => self.list(["(", ", ", ")"], fields, Place::Free),
                name if !self.in_outcome && self.types.ambiguous.contains(name) => {
                    self.outcomes(&surely(ty));
                }
                name => self.applied(name, fields, place),
            },
            Type::Union(members) => self.list(["<", " | ", ">"], members, Place::Free),
            Type::Meet(members) => self.list(["&{", ", ", "}"], members, Place::Free),
            Type::Reusable(members) => self.list(["!{", ", ", "}"], members, Place::Free),
            Type::Arrow(..) if place > Place::Free => self.list(["(", "", ")"], &[ty], Place::Free),
            Type::Arrow(from, to) => {
                let outer = std::mem::replace(&mut self.in_outcome, false);
                self.list(["", "", " -> "], &[*from], Place::BeforeArrow);
                self.law(to);
                self.in_outcome = outer;
            }
        }
    }
}
