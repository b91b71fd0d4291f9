//! Arithmetic on naturals and integers, which are stored alike.

use super::Machine;
use crate::evaluate::heap::{Head, Word};
use mast_syntax::Num;
use mast_syntax::term::{Conversion, Op, TermId};
use mast_syntax::types::{FALSE, TRUE};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{CheckedMul, Signed};
use std::cmp::Ordering;

/// A product may have this many bits; repeated squaring would fill any memory.
const PRODUCT_BITS: u64 = 1 << 20;
/// Arithmetic on this many bits counts as a step.
const BITS_PER_STEP: u64 = 1024;
/// Long multiplication or division handles this many pairs of bits in an operation's time.
const BIT_PAIRS_PER_OPERATION: u64 = 1 << 14;

/// The language's arithmetic; `None` if a product does not fit in `N`.
fn arithmetic<N: Integer + Signed + CheckedMul>(op: Op, a: N, b: N) -> Option<N> {
    Some(match op {
        Op::Add => a + b,
        Op::Difference => a - b,
        Op::Subtract => (a - b).max(N::zero()),
        Op::Multiply => a.checked_mul(&b)?,
        Op::Divide if b.is_zero() => b,
        Op::Divide => a.div_floor(&b),
        Op::Remainder if b.is_zero() => a,
        Op::Remainder => a.mod_floor(&b),
        _ => unreachable!("a comparison gives no number"),
    })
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
    pub(super) fn numeral(&mut self, n: &Num) -> Word {
        n.to_i64().and_then(Word::inline).unwrap_or_else(|| {
            let n = n.parts().0;
            self.meter.charge(8 + n.bits() / 64);
            self.heap.add_number(&n)
        })
    }

    /// The constant of a term, as it is written.
    pub(super) fn constant(&mut self, term: TermId, n: &Num) -> Word {
        let (word, is_character) =
            (self.numeral(n), self.program.characters.binary_search(&term).is_ok());
        if is_character { word.as_character() } else { word }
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

    pub(super) fn convert(&mut self, conversion: Conversion, n: Word) -> Word {
        match (conversion, self.heap.is_negative(n)) {
            (Conversion::Int, _) | (Conversion::Nat | Conversion::Abs, false) => n,
            (Conversion::Nat, true) => Word::ZERO,
            (Conversion::Negate, _) | (Conversion::Abs, true) => {
                self.calculate(Op::Difference, Word::ZERO, n)
            }
        }
    }

    pub(super) fn calculate(&mut self, op: Op, a: Word, b: Word) -> Word {
        let small = a.small().zip(b.small()).and_then(|(a, b)| arithmetic(op, a, b));
        if let Some(result) = small.and_then(Word::inline) {
            let moved = match (op, a.character(), b.character()) {
                (Op::Add | Op::Subtract | Op::Difference, Some(c), None)
                | (Op::Add, None, Some(c)) => c,
                _ => return result,
            };
            // A character that is moved stays one, but what leaves ASCII is more likely a sum of codes.
            let stays =
                result.as_character().character().is_some_and(|c| c.is_ascii() == moved.is_ascii());
            return if stays { result.as_character() } else { result };
        }
        // One literal can hold many large sums. The run ends before it uses this stand-in.
        if self.exhaustion().is_some() {
            return a;
        }
        let (a, b) = (self.operand(a), self.operand(b));
        let bit_pairs = match op {
            Op::Multiply => a.bits() * b.bits(),
            Op::Divide | Op::Remainder => a.bits().saturating_sub(b.bits()) * b.bits(),
            _ => 0,
        };
        self.meter.charge(bit_pairs / BIT_PAIRS_PER_OPERATION);
        let result = arithmetic(op, a, b).expect("big integers do not overflow");
        self.meter.charge(8 + result.bits() / 16);
        self.heap.add_number(&result)
    }

    fn operand(&mut self, word: Word) -> BigInt {
        let n = self.heap.number(word);
        self.steps += n.bits() / BITS_PER_STEP;
        self.meter.charge(4 + n.bits() / 32);
        n
    }
}
