//! Constructs that commonly put a def out of reach, each with what to write instead.

use mast_syntax::Span;
use mast_syntax::term::{Def, Op, Program, Term, TermId};

pub struct Advice {
    pub span: Span,
    pub label: &'static str,
    pub help: &'static str,
}

/// `calls` are the recursive calls that are not known to make progress.
pub fn find(program: &Program, def: &Def, calls: &[Span]) -> Option<Advice> {
    let is_numeral = |term: &TermId| matches!(program.term(*term), Term::Numeral(_));
    let is_literal = |term: &TermId| match program.term(*term) {
        Term::Name(named) => is_numeral(&program.member(*named).body),
        _ => is_numeral(term),
    };
    let advice = |term: TermId| {
        let span = program.span(term);
        let in_call = calls.iter().any(|call| call.start <= span.start && span.end <= call.end);
        let (rank, label, help) = match program.term(term) {
            Term::Uniform(bound) if !is_literal(bound) => (
                0,
                "odds that depend on a value do not count",
                "draw from a constant range, or add an argument that counts down the tries",
            ),
            Term::Operate(Op::Less | Op::AtMost | Op::Greater | Op::AtLeast, left, right)
                if !is_literal(left) && !is_literal(right) =>
            {
                (
                    1,
                    "the gap between two variables is not followed",
                    "if the loop closes this gap, pass the gap as an argument and count it down to 0",
                )
            }
            Term::Operate(Op::Subtract | Op::Divide, _, right) if in_call && is_literal(right) => (
                2,
                "this shrinks nothing at 0",
                "`-` stops at 0, and so does `/`: return before the call when the argument is too small",
            ),
            _ => return None,
        };
        Some((rank, Advice { span, label, help }))
    };
    def.terms.clone().filter_map(advice).min_by_key(|(rank, _)| *rank).map(|(_, advice)| advice)
}
