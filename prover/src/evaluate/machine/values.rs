//! Building values, and matching them.

use super::Machine;
use crate::evaluate::heap::{Head, Word};
use mast_syntax::term::{Named, Op, Pattern, PatternId, Term, TermId};

impl Machine<'_> {
    /// The value of a term that is one.
    pub(super) fn value(&mut self, term: TermId) -> Word {
        match self.program.term(term) {
            Term::Var(var) => self.registers[*var as usize],
            Term::Name(Named(group, _)) => self.constants[*group as usize],
            Term::Numeral(n) => self.constant(term, n),
            Term::Succ(base, offset) => {
                let (base, offset) = (self.value(*base), self.constant(term, offset));
                self.calculate(Op::Add, base, offset)
            }
            Term::Construct(ctor, fields) => {
                let first = self.gather(fields);
                self.build(Head::Construct(*ctor), first)
            }
            Term::Lambda(..) => {
                self.capture(Head::Closure(term), self.captures.of_term(term), None)
            }
            _ => unreachable!("lowering leaves only values as operands"),
        }
    }

    /// Pushes values as operands, and returns the place of the first.
    pub(super) fn gather(&mut self, terms: &[TermId]) -> usize {
        let first = self.operands.len();
        self.meter.charge(terms.len() as u64 / 2);
        for term in terms {
            let value = self.value(*term);
            self.operands.push(value);
        }
        first
    }

    /// Makes a cell of the operands from `first` on.
    pub(super) fn build(&mut self, head: Head, first: usize) -> Word {
        self.meter.charge(4 + (self.operands.len() - first) as u64 / 4);
        let cell = self.heap.add(head, &self.operands[first..]);
        self.operands.truncate(first);
        cell
    }

    /// Binds the variables of the first arm that fits, and returns its body.
    pub(super) fn select(&mut self, scrutinee: TermId, arms: &[(PatternId, TermId)]) -> TermId {
        let (head, first) = match self.program.term(scrutinee) {
            // A tuple that is written only to be matched need not be stored.
            Term::Construct(ctor, fields) => (Some(*ctor), self.gather(fields)),
            _ => (None, self.gather(&[scrutinee])),
        };
        let arm = arms.iter().find(|(pattern, _)| match (head, self.program.pattern(*pattern)) {
            (Some(head), Pattern::Construct(ctor, fields)) => {
                head == *ctor
                    && (first..).zip(fields).all(|(at, field)| self.fits(*field, self.operands[at]))
            }
            (Some(_), _) => {
                let whole = self.value(scrutinee);
                self.fits(*pattern, whole)
            }
            (None, _) => self.fits(*pattern, self.operands[first]),
        });
        self.operands.truncate(first);
        arm.expect("every match covers every value").1
    }

    fn fits(&mut self, pattern: PatternId, value: Word) -> bool {
        self.meter.charge(1);
        match self.program.pattern(pattern) {
            Pattern::Bind(var) => {
                self.registers[*var as usize] = value;
                true
            }
            Pattern::Numeral(n) => self.numeral(n) == value.plain(),
            Pattern::Succ(_) if value.plain() == Word::ZERO || self.heap.is_negative(value) => {
                false
            }
            Pattern::Succ(inner) => {
                let predecessor = self.calculate(Op::Subtract, value, Word::ONE);
                self.fits(*inner, predecessor)
            }
            Pattern::Construct(ctor, fields) => {
                self.heap.get(value).0 == Head::Construct(*ctor)
                    && (0..)
                        .zip(fields)
                        .all(|(n, field)| self.fits(*field, self.heap.get(value).1[n]))
            }
        }
    }
}
