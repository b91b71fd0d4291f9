//! A bound on the calls that a def is expected to make, as a claim that its author can add.

use crate::notation::{Names, Notation, quote};
use crate::symbolic::Search;
use mast_cert::symbolic::{Atom, Form, Sort};
use mast_syntax::simple::Head;
use mast_syntax::term::Named;
use mast_syntax::types::LIST;
use mast_syntax::{Source, limits};
use mast_verify::symbolic::goal::length;

/// For finding a bound and proving it.
const WORK: u64 = 30_000_000;

/// Such as `@calls walk n <= 3 * n + 1`, for a def of the linked text. The line has been proved.
/// `tick` is called between attempts.
pub fn of_def(text: &str, name: &str, mut tick: impl FnMut()) -> Option<String> {
    let claiming = |line: &str| {
        let text = format!("{text}\n{line}");
        let source = mast_syntax::read(&text).ok()?;
        let claim = source.claims.len() + source.call_claims.len() - 1;
        Some((text, source, claim as u32))
    };
    let call = general_call(&mast_syntax::read(text).ok()?, text, name)?;
    limits::with_work(WORK, || {
        let (text, source, claim) = claiming(&format!("@calls {call} <= 0"))?;
        let bound = Search::new(&source).least_bound(claim).ok()?;
        tick();
        let line = format!("@calls {call} <= {}", written(&bound, &source, &text)?);
        let (_, source, claim) = claiming(&line)?;
        Search::new(&source).prove(claim, tick).is_ok().then_some(line)
    })
}

/// The def with a variable for each parameter, named as the def names it where that is possible.
fn general_call(source: &Source, text: &str, name: &str) -> Option<String> {
    let program = &source.program;
    let def = program.defs.iter().filter(|def| def.own).find_map(|def| {
        let member = def.members.iter().position(|member| member.0 == name)?;
        Some(Named(def.group, member as u32))
    })?;
    let mut words = vec![name.to_owned()];
    for var in &program.member(def).parameters {
        let is_unit = match source.simple.view(source.simple.of_var[*var as usize]) {
            (Head::Data(data), []) => source.types.data(data).name.is_empty(),
            _ => false,
        };
        let mut word = match quote(text, program.var_spans[*var as usize]) {
            _ if is_unit => "()".to_owned(),
            word if word.is_empty() || word == "_" || word.ends_with('…') => "x".to_owned(),
            word => word,
        };
        // In a claim, the name of a def is that def.
        let is_def =
            |word: &str| ["def", "and"].iter().any(|it| text.contains(&format!("{it} {word} ")));
        while !is_unit && (words.contains(&word) || is_def(&word)) {
            word.push('\'');
        }
        words.push(word);
    }
    Some(words.join(" "))
}

/// A form over the variables of the last claim, whose only measure is `length`.
fn written(bound: &Form, source: &Source, text: &str) -> Option<String> {
    let (sorts, measures) = ([Sort::Nat, Sort::Data(LIST, vec![0])], [length(1, 0)]);
    let (notation, mut names) = (Notation::new(source, text, &sorts, &measures), Names::default());
    for var in &source.program.member(source.call_claims.last()?.call).parameters {
        notation.bind(&mut names, 0, &notation.variable(*var)?);
    }
    let renumbered = |Atom(variable, measure)| {
        limits::Limited::Ok(Form::atom(Atom(variable, measure.map(|_| 0))))
    };
    Some(notation.form(&bound.substitute(renumbered).ok()??, &names))
}
