//! Questions about one term or pattern.

use mast_syntax::Num;
use mast_syntax::limits::Limited;
use mast_syntax::term::{Named, Op, Pattern, PatternId, Program, Term, TermId};

/// The terms directly inside a term.
pub fn parts(term: &Term, mut visit: impl FnMut(TermId)) {
    match term {
        Term::Var(_) | Term::Name(_) | Term::Recur(_) | Term::Numeral(_) => {}
        Term::Succ(part, _)
        | Term::Lambda(_, part)
        | Term::Uniform(part)
        | Term::Convert(_, part) => visit(*part),
        Term::Construct(_, fields) => fields.iter().copied().for_each(visit),
        Term::Apply(head, arguments) => {
            [head].into_iter().chain(arguments).copied().for_each(visit)
        }
        Term::Let(_, first, second) | Term::Operate(_, first, second) => {
            [*first, *second].into_iter().for_each(visit)
        }
        Term::Choice(arms) => arms.iter().for_each(|(_, arm)| visit(*arm)),
        Term::Match(value, arms, _) => {
            [*value].into_iter().chain(arms.iter().map(|(_, arm)| *arm)).for_each(visit)
        }
    }
}

/// The named function that a head applies, if it is one that takes parameters.
pub fn callee(program: &Program, head: TermId) -> Option<Named> {
    match program.term(head) {
        Term::Name(named) | Term::Recur(named) => {
            Some(*named).filter(|named| !program.member(*named).parameters.is_empty())
        }
        _ => None,
    }
}

/// Where a pattern on naturals cuts them.
pub fn pattern_cuts(program: &Program, mut pattern: PatternId, cuts: &mut Vec<Num>) -> Limited<()> {
    let mut offset = Num::ZERO;
    while let Pattern::Succ(inner) = program.pattern(pattern) {
        (pattern, offset) = (*inner, offset.plus(&Num::ONE)?);
    }
    if let Pattern::Numeral(n) = program.pattern(pattern) {
        offset = offset.plus(n)?;
        cuts.push(offset.plus(&Num::ONE)?);
    }
    cuts.push(offset);
    Ok(())
}

/// The cuts of the operand on `side` (0 is the left) that decide its comparison with `k`.
pub fn comparison_cuts(op: Op, side: usize, k: &Num) -> Limited<Vec<Num>> {
    Ok(match (op, side) {
        (Op::Equal | Op::Unequal, _) => vec![k.clone(), k.plus(&Num::ONE)?],
        (Op::Less | Op::AtLeast, 0) | (Op::Greater | Op::AtMost, 1) => vec![k.clone()],
        _ => vec![k.plus(&Num::ONE)?],
    })
}

pub fn is_comparison(op: Op) -> bool {
    !matches!(op, Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Remainder)
}
