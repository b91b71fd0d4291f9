//! What is worked out once for a program.

use mast_syntax::Num;
use mast_syntax::term::{GroupId, Op, Pattern, Program, Term};

/// A def that would come to more terms than this is cited, not unfolded.
const MOST_UNFOLDED: usize = 400;
const MOST_THRESHOLDS: usize = 6;

pub struct Survey {
    /// For each group, whether it is that of a def too large to unfold.
    large: Vec<bool>,
    /// Numbers that something is tested to equal, less one, in rising order.
    pub thresholds: Vec<Num>,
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
        Survey { large, thresholds }
    }

    pub fn is_large(&self, group: GroupId) -> bool {
        self.large[group as usize]
    }
}
