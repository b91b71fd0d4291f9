//! What is worked out once for a program.

use mast_syntax::Num;
use mast_syntax::term::{GroupId, Op, Pattern, Program, Term, TermId, Var};

/// A def that would come to more terms than this is cited, not unfolded.
const MOST_UNFOLDED: usize = 400;
const MOST_THRESHOLDS: usize = 6;

pub struct Survey {
    /// For each group, whether it is that of a def too large to unfold.
    large: Vec<bool>,
    /// For each variable, whether its value does more than become part of what its function returns.
    inspected: Vec<bool>,
    /// Numbers that something is tested to equal, less one, in rising order.
    pub thresholds: Vec<Num>,
    /// The most arms that one choice has.
    pub widest: usize,
}

impl Survey {
    pub fn new(program: &Program) -> Survey {
        let (mut sizes, mut large) =
            (vec![0; program.groups.len()], vec![false; program.groups.len()]);
        for def in &program.defs {
            let called = def.terms.clone().filter_map(|term| match program.term(term) {
                Term::Name(named) => Some(sizes[named.0 as usize]),
                _ => None,
            });
            let size = def.terms.len() + called.sum::<usize>();
            large[def.group as usize] = size > MOST_UNFOLDED;
            if size <= MOST_UNFOLDED && !program.group(def.group).recursive {
                sizes[def.group as usize] = size;
            }
        }
        let operands = program.terms.iter().flat_map(|term| match term {
            Term::Operate(Op::Equal | Op::Unequal, a, b) => vec![*a, *b],
            _ => Vec::new(),
        });
        let compared = operands.filter_map(|term| match program.term(term) {
            Term::Numeral(n) => Some(n),
            _ => None,
        });
        let matched = program.patterns.iter().filter_map(|pattern| match pattern {
            Pattern::Numeral(n) => Some(n),
            _ => None,
        });
        let below = compared.chain(matched).filter_map(|n| n.minus(&Num::ONE).ok());
        let mut thresholds: Vec<_> = below.filter(|n| *n > Num::ZERO).collect();
        thresholds.sort();
        thresholds.dedup();
        thresholds.drain(..thresholds.len().saturating_sub(MOST_THRESHOLDS));
        let widths = program.terms.iter().map(|term| match term {
            Term::Choice(arms) => arms.len(),
            _ => 0,
        });
        Survey {
            large,
            inspected: inspected(program),
            thresholds,
            widest: widths.fold(0, usize::max),
        }
    }

    pub fn is_inspected(&self, var: Var) -> bool {
        self.inspected[var as usize]
    }

    pub fn is_large(&self, group: GroupId) -> bool {
        self.large[group as usize]
    }
}

/// Where the value of a term goes.
#[derive(Clone, Copy)]
enum Fate {
    Returned,
    Bound(Var),
    Inspected,
}

/// A term comes after its parts, and a variable's uses after what it is bound to, so one pass backwards is enough.
fn inspected(program: &Program) -> Vec<bool> {
    let (mut found, mut binders) =
        (vec![false; program.var_spans.len()], vec![None; program.var_spans.len()]);
    // Each term's fate, and the body of the function that it is in. A body itself has no parent.
    let mut places: Vec<_> =
        (0..program.terms.len() as TermId).map(|term| (Fate::Returned, term)).collect();
    for (at, term) in program.terms.iter().enumerate().rev() {
        let (fate, body) = match places[at] {
            (Fate::Bound(var), body) if found[var as usize] => (Fate::Inspected, body),
            (Fate::Bound(_), body) => (Fate::Returned, body),
            other => other,
        };
        let mut send = |parts: &[TermId], fate| {
            parts.iter().for_each(|part| places[*part as usize] = (fate, body))
        };
        match term {
            Term::Var(var) => {
                found[*var as usize] |=
                    matches!(fate, Fate::Inspected) || binders[*var as usize] != Some(body)
            }
            Term::Succ(part, _) => send(&[*part], fate),
            Term::Construct(_, fields) => send(fields, fate),
            Term::Operate(Op::Add | Op::Multiply | Op::Difference, a, b) => send(&[*a, *b], fate),
            Term::Operate(_, a, b) => send(&[*a, *b], Fate::Inspected),
            Term::Uniform(part) | Term::Convert(_, part) => send(&[*part], Fate::Inspected),
            Term::Apply(head, arguments) => {
                send(&[&[*head], &arguments[..]].concat(), Fate::Inspected)
            }
            Term::Let(var, bound, rest) => {
                binders[*var as usize] = Some(body);
                send(&[*bound], Fate::Bound(*var));
                send(&[*rest], fate);
            }
            Term::Choice(arms) => arms.iter().for_each(|(_, arm)| send(&[*arm], fate)),
            Term::Match(scrutinee, arms, _) => {
                send(&[*scrutinee], Fate::Inspected);
                arms.iter().for_each(|(_, arm)| send(&[*arm], fate));
            }
            Term::Name(_) | Term::Recur(_) | Term::Numeral(_) | Term::Lambda(..) => {}
        }
    }
    found
}
