//! Building values, matching them, and arithmetic.

use super::Machine;
use crate::evaluate::fraction;
use crate::evaluate::heap::{Head, Word};
use mast_syntax::Num;
use mast_syntax::term::{Named, Op, Pattern, PatternId, Term, TermId};
use mast_syntax::types::{FALSE, TRUE};
use num_bigint::BigUint;
use num_traits::{CheckedAdd, CheckedMul, Unsigned};
use std::cmp::Ordering;

/// A product may have this many bits; repeated squaring would fill any memory.
const PRODUCT_BITS: u64 = 1 << 20;
/// Arithmetic on this many bits counts as a step, so that the limit on steps bounds the time.
const BITS_PER_STEP: u64 = 1024;

/// The language's arithmetic; `None` if the result does not fit in `N`.
fn arithmetic<N: Unsigned + Ord + CheckedAdd + CheckedMul>(op: Op, a: N, b: N) -> Option<N> {
    match op {
        Op::Add => a.checked_add(&b),
        Op::Multiply => a.checked_mul(&b),
        Op::Subtract if a > b => Some(a - b),
        Op::Divide if !b.is_zero() => Some(a / b),
        Op::Remainder => Some(if b.is_zero() { a } else { a % b }),
        _ => Some(N::zero()),
    }
}

fn comparison(op: Op) -> Option<fn(Ordering) -> bool> {
    Some(match op {
        Op::Equal => Ordering::is_eq,
        Op::Unequal => Ordering::is_ne,
        Op::Less => Ordering::is_lt,
        Op::AtMost => Ordering::is_le,
        Op::Greater => Ordering::is_gt,
        Op::AtLeast => Ordering::is_ge,
        _ => return None,
    })
}

impl Machine<'_> {
    /// The value of a term that is one.
    pub(super) fn value(&mut self, term: TermId) -> Word {
        match self.program.term(term) {
            Term::Var(var) => self.registers[*var as usize],
            Term::Name(Named(group, _)) => self.constants[*group as usize],
            Term::Numeral(n) => self.numeral(n),
            Term::Succ(base, offset) => {
                let (base, offset) = (self.value(*base), self.numeral(offset));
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
        for term in terms {
            let value = self.value(*term);
            self.operands.push(value);
        }
        first
    }

    /// Makes a cell of the operands from `first` on.
    pub(super) fn build(&mut self, head: Head, first: usize) -> Word {
        self.work += 4 + (self.operands.len() - first) as u64 / 4;
        let cell = self.heap.add(head, &self.operands[first..]);
        self.operands.truncate(first);
        cell
    }

    fn numeral(&mut self, n: &Num) -> Word {
        match n.to_i64() {
            Some(small) => Word::inline(small.unsigned_abs()),
            None => self.heap.add_natural(&fraction(n).0),
        }
    }

    /// `None` if the result would be too large.
    pub(super) fn operate(&mut self, op: Op, a: Word, b: Word) -> Option<Word> {
        if let Some(holds) = comparison(op) {
            let order = match (a.small(), b.small()) {
                (Some(a), Some(b)) => a.cmp(&b),
                _ => self.operand(a).cmp(&self.operand(b)),
            };
            return Some(
                self.heap.add(Head::Construct(if holds(order) { TRUE } else { FALSE }), &[]),
            );
        }
        let bits = |word| 32 * self.heap.get(word).1.len() as u64;
        (op != Op::Multiply || bits(a) + bits(b) <= PRODUCT_BITS).then(|| self.calculate(op, a, b))
    }

    fn calculate(&mut self, op: Op, a: Word, b: Word) -> Word {
        let small = a.small().zip(b.small()).and_then(|(a, b)| arithmetic(op, a, b));
        match small.filter(|n| i64::try_from(*n).is_ok()) {
            Some(n) => Word::inline(n),
            None => {
                let large = arithmetic(op, self.operand(a), self.operand(b));
                self.heap.add_natural(&large.expect("big integers do not overflow"))
            }
        }
    }

    fn operand(&mut self, word: Word) -> BigUint {
        let n = self.heap.natural(word);
        self.steps += n.bits() / BITS_PER_STEP;
        self.work += 4 + n.bits() / 64;
        n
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
        self.work += 1;
        match self.program.pattern(pattern) {
            Pattern::Bind(var) => {
                self.registers[*var as usize] = value;
                true
            }
            Pattern::Numeral(n) => self.numeral(n) == value,
            Pattern::Succ(_) if value == Word::inline(0) => false,
            Pattern::Succ(inner) => {
                let predecessor = self.calculate(Op::Subtract, value, Word::inline(1));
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
