//! Asks the symbolic prover about a claim that the source does not make, by appending it to the text.

use crate::notation::{Names, Notation, quote};
use crate::symbolic::{Proved, Search};
use mast_cert::symbolic::{Atom, Form, Sort, Symbolic};
use mast_syntax::call_claim::CallClaim;
use mast_syntax::simple::{Head, Simple};
use mast_syntax::term::Named;
use mast_syntax::types::LIST;
use mast_syntax::{Source, Span, lexer, limits};
use mast_verify::symbolic::goal::length;

pub struct Question {
    text: String,
    pub source: Source,
    claim: u32,
}

impl Question {
    /// `None` if the line is no well-formed claim at the end of the linked text.
    pub fn new(text: &str, line: &str) -> Option<Question> {
        let text = format!("{text}\n{line}");
        let source = mast_syntax::read(&text).ok()?;
        let claim = (source.claims.len() + source.call_claims.len()).checked_sub(1)? as u32;
        Some(Question { text, source, claim })
    }

    /// What the kernel has accepted, and the proof. `tick` is called between attempts.
    pub fn prove(&self, work: u64, tick: impl FnMut()) -> Option<(Proved, Symbolic)> {
        let mut search = Search::new(&self.source);
        let proved = limits::with_work(work, || search.prove(self.claim, tick)).ok()?;
        Some((proved, search.parts.pop()?))
    }

    /// For `@calls` or `@mean`, the least bound that is found, as a claim writes it. It is unchecked.
    pub fn least_bound(&self, work: u64) -> Option<String> {
        let bound = limits::with_work(work, || Search::new(&self.source).least_bound(self.claim));
        self.written(&bound.ok()?)
    }

    /// A form over the claim's variables, whose only measure is `length`.
    fn written(&self, bound: &Form) -> Option<String> {
        let (sorts, measures) = ([Sort::Nat, Sort::Data(LIST, vec![0])], [length(1, 0)]);
        let notation = Notation::new(&self.source, &self.text, &sorts, &measures);
        let mut names = Names::default();
        for var in &self.source.program.member(self.source.call_claims.last()?.call).parameters {
            notation.bind(&mut names, 0, &notation.variable(*var)?);
        }
        let renumbered = |Atom(variable, measure)| {
            limits::Limited::Ok(Form::atom(Atom(variable, measure.map(|_| 0))))
        };
        Some(notation.form(&bound.substitute(renumbered).ok()??, &names))
    }
}

/// A call as a claim writes it.
#[derive(Clone)]
pub struct Call {
    /// Such as `sample k n`.
    pub text: String,
    /// Empty, or such as ` if k <= n`.
    pub precondition: String,
}

impl Call {
    /// The def at all its arguments. `None` if one holds a function, as no variable of a claim may.
    pub fn of_def(text: &str, source: &Source, def: Named) -> Option<Call> {
        let words = [vec![source.program.member(def).name.clone()], variables(text, source, def)?];
        Some(Call { text: words.concat().join(" "), precondition: String::new() })
    }

    pub fn of_claim(text: &str, claim: &CallClaim) -> Option<Call> {
        let Parts { call, precondition, .. } = Parts::of(text, claim)?;
        let precondition = precondition.map(|it| format!(" {}", on_one_line(text, it)));
        Some(Call { text: on_one_line(text, call), precondition: precondition.unwrap_or_default() })
    }

    /// `kind` is `calls` or `mean`.
    pub fn bounded(&self, kind: &str, bound: &str) -> String {
        format!("@{kind} {} <= {bound}{}", self.text, self.precondition)
    }

    pub fn ending(&self) -> String {
        format!("@ends {}{}", self.text, self.precondition)
    }
}

/// Where the parts of a claim about a call are written.
pub struct Parts {
    pub call: Span,
    pub bound: Option<Span>,
    /// From its `if` on.
    pub precondition: Option<Span>,
}

impl Parts {
    pub fn of(text: &str, claim: &CallClaim) -> Option<Parts> {
        let tokens = lexer::tokens(text).ok()?;
        let start = tokens.partition_point(|it| it.span.end <= claim.span.start);
        let at = start + tokens[start..].iter().position(|it| it.text == claim.promise.name())?;
        let tokens = &tokens[at + 1..];
        let tokens = &tokens[..tokens.iter().take_while(|it| !ends_item(it)).count()];
        let outside_brackets = |word: &str, tokens: &[lexer::Token]| {
            let mut depth = 0;
            tokens.iter().position(|token| {
                depth += nesting(token);
                depth == 0 && token.text == word
            })
        };
        let extent = |tokens: &[lexer::Token]| {
            Some(Span { start: tokens.first()?.span.start, end: tokens.last()?.span.end })
        };
        let (head, precondition) =
            tokens.split_at(outside_brackets("if", tokens).unwrap_or(tokens.len()));
        let (call, bound) = head.split_at(outside_brackets("<=", head).unwrap_or(head.len()));
        let (bound, precondition) = (bound.get(1..).and_then(extent), extent(precondition));
        Some(Parts { call: extent(call)?, bound, precondition })
    }
}

/// Whether the token starts the next item, or is the end of the file.
pub fn ends_item(token: &lexer::Token) -> bool {
    matches!(token.text, "def" | "private" | "sig" | "data" | "@" | "")
}

/// 1 for a bracket that opens, and -1 for one that closes.
pub fn nesting(token: &lexer::Token) -> i32 {
    i32::from(matches!(token.text, "(" | "[" | "{"))
        - i32::from(matches!(token.text, ")" | "]" | "}"))
}

/// The code at a place, without its comments and line breaks.
pub fn on_one_line(text: &str, span: Span) -> String {
    let code = &text[span.start..span.end];
    let Ok(tokens) = lexer::tokens(code) else { return code.to_owned() };
    let (mut line, mut end) = (String::new(), 0);
    for token in tokens.iter().filter(|it| !it.text.is_empty()) {
        line.extend([if token.span.start > end && end > 0 { " " } else { "" }, token.text]);
        end = token.span.end;
    }
    line
}

/// An argument for each parameter: `()`, or a variable, named as in the def where that is possible.
pub fn variables(text: &str, source: &Source, def: Named) -> Option<Vec<String>> {
    let (program, tokens) = (&source.program, lexer::tokens(text).ok()?);
    // In a claim, the name of a def is that def.
    let is_def = |word: &str| {
        tokens.windows(2).any(|it| matches!(it[0].text, "def" | "and") && it[1].text == word)
            || text[..tokens[0].span.start].contains(&format!("def {word} "))
    };
    let mut words = Vec::new();
    for var in &program.member(def).parameters {
        let ty = source.simple.of_var[*var as usize];
        if holds_function(source, ty, 8) {
            return None;
        }
        if matches!(source.simple.view(ty), (Head::Data(data), []) if source.types.data(data).name.is_empty())
        {
            words.push("()".to_owned());
            continue;
        }
        let mut word = match quote(text, program.var_spans[*var as usize]) {
            word if word.is_empty() || word == "_" || word.ends_with('…') => "x".to_owned(),
            word => word,
        };
        while words.contains(&word) || is_def(&word) {
            word.push('\'');
        }
        words.push(word);
    }
    Some(words)
}

fn holds_function(source: &Source, ty: Simple, depth: usize) -> bool {
    let (head, parts) = source.simple.view(ty);
    let is_affordable = depth > 0 && limits::spend(parts.len()).is_ok();
    head == Head::Arrow
        || is_affordable && parts.iter().any(|part| holds_function(source, *part, depth - 1))
}
