//! Values and suspended runs, each stored once, so that equality is a comparison of two words
//! and nothing is dropped by recursion.

use indexmap::{Equivalent, IndexSet};
use mast_syntax::term::TermId;
use mast_syntax::types::CtorId;
use num_bigint::{BigInt, Sign};
use rustc_hash::FxBuildHasher;
use std::cmp::Ordering;

/// A number from -2^62 to below 2^62, so that no sum of two overflows, or the place of a cell.
/// Below those numbers lie the characters, which differ from their codes only in how they are shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Word(i64);

/// Cells are numbered up from here.
const CELL: i64 = 1 << 62;

impl Word {
    pub const ZERO: Word = Word(0);
    pub const ONE: Word = Word(1);

    pub fn inline(n: i64) -> Option<Word> {
        (-CELL..CELL).contains(&n).then_some(Word(n))
    }

    pub fn small(self) -> Option<i64> {
        (self.0 < CELL).then_some(self.plain().0)
    }

    /// The same number, shown as a character if it is the code of one.
    pub fn as_character(self) -> Word {
        let code = self.small().and_then(|code| char::from_u32(code.try_into().ok()?));
        code.map_or(self, |c| Word(i64::MIN + i64::from(u32::from(c))))
    }

    pub fn character(self) -> Option<char> {
        (self.0 < -CELL).then(|| char::from_u32(self.plain().0 as u32))?
    }

    /// A character's code, and any other word itself.
    pub fn plain(self) -> Word {
        if self.0 < -CELL { Word(self.0 - i64::MIN) } else { self }
    }

    fn place(self) -> Option<usize> {
        (self.0 >= CELL).then(|| (self.0 - CELL) as usize)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Head {
    /// Its parts are its digits in base 2^32, the lowest first. A small number is seen as one with
    /// no sign and no digits, so numbers are in the order of their heads.
    Number(Sign),
    Construct(CtorId),
    /// A λ, with what it captured.
    Closure(TermId),
    /// What a local group captured.
    Group,
    /// A `let` that waits for a value, or a random choice that is due. Its parts are what it
    /// captured, and then the rest of the run.
    Waiting(TermId),
}

#[derive(PartialEq, Eq, Hash)]
struct Cell(Head, Box<[Word]>);

/// Finds a cell without allocating one.
#[derive(Hash)]
struct Probe<'a>(Head, &'a [Word]);

impl Equivalent<Cell> for Probe<'_> {
    fn equivalent(&self, cell: &Cell) -> bool {
        self.0 == cell.0 && self.1 == &*cell.1
    }
}

/// The same on every machine, so that a limit on memory is met at the same step.
fn bytes(parts: &[Word]) -> u64 {
    64 + 8 * parts.len() as u64
}

#[derive(Default)]
pub struct Heap {
    /// Each after its parts.
    cells: IndexSet<Cell, FxBuildHasher>,
    pub bytes: u64,
}

impl Heap {
    pub fn cells(&self) -> usize {
        self.cells.len()
    }

    pub fn add(&mut self, head: Head, parts: &[Word]) -> Word {
        let place = self.cells.get_index_of(&Probe(head, parts)).unwrap_or_else(|| {
            self.bytes += bytes(parts);
            self.cells.insert_full(Cell(head, parts.into())).0
        });
        Word(CELL + place as i64)
    }

    pub fn get(&self, word: Word) -> (Head, &[Word]) {
        match word.place().map(|place| &self.cells[place]) {
            Some(Cell(head, parts)) => (*head, parts),
            None => (Head::Number(Sign::NoSign), &[]),
        }
    }

    pub fn add_number(&mut self, n: &BigInt) -> Word {
        i64::try_from(n).ok().and_then(Word::inline).unwrap_or_else(|| {
            let digits: Vec<_> = n.iter_u32_digits().map(|digit| Word(digit.into())).collect();
            self.add(Head::Number(n.sign()), &digits)
        })
    }

    pub fn number(&self, word: Word) -> BigInt {
        match self.get(word) {
            (Head::Number(sign), digits @ [_, ..]) => {
                BigInt::new(sign, digits.iter().map(|digit| digit.0 as u32).collect())
            }
            _ => word.plain().0.into(),
        }
    }

    pub fn is_negative(&self, word: Word) -> bool {
        word.plain().0 < 0 || self.get(word).0 == Head::Number(Sign::Minus)
    }

    /// Frees every cell from `first` on that is no part of `root`, and returns the root's new word.
    pub fn keep(&mut self, first: usize, root: Word) -> Word {
        let young: Vec<Cell> = self.cells.drain(first..).collect();
        let index = |word: &Word| word.place()?.checked_sub(first);
        let mut live = vec![false; young.len()];
        index(&root).into_iter().for_each(|at| live[at] = true);
        for (at, Cell(_, parts)) in young.iter().enumerate().rev() {
            self.bytes -= bytes(parts);
            if live[at] {
                parts.iter().filter_map(index).for_each(|part| live[part] = true);
            }
        }
        let mut moved = Vec::with_capacity(young.len());
        let forward = |word: Word, moved: &[Word]| index(&word).map_or(word, |at| moved[at]);
        for (Cell(head, mut parts), live) in young.into_iter().zip(live) {
            parts.iter_mut().for_each(|part| *part = forward(*part, &moved));
            moved.push(if live { self.add(head, &parts) } else { Word::default() });
        }
        forward(root, &moved)
    }

    /// A function from each value so far to the equal one that holds no character.
    pub fn plain_values(&mut self) -> impl Fn(Word) -> Word + use<> {
        let plain = |word: Word, cells: &[Word]| word.place().map_or(word.plain(), |at| cells[at]);
        let mut cells = Vec::with_capacity(self.cells());
        for at in 0..self.cells() {
            let Cell(head, parts) = &self.cells[at];
            let (head, parts) = (*head, Vec::from_iter(parts.iter().map(|it| plain(*it, &cells))));
            cells.push(self.add(head, &parts));
        }
        move |word| plain(word, &cells)
    }

    /// Of values that hold no character. Numbers by size; data by constructor, and then field by field.
    pub fn compare(&self, mut a: Word, mut b: Word) -> Ordering {
        loop {
            let ((a_head, a_parts), (b_head, b_parts)) = (self.get(a), self.get(b));
            if a_head != b_head {
                return a_head.cmp(&b_head);
            }
            if let Head::Number(sign) = a_head {
                let digits = |digit: &Word| digit.0;
                let by_digits =
                    || a_parts.iter().rev().map(digits).cmp(b_parts.iter().rev().map(digits));
                let by_magnitude = a_parts.len().cmp(&b_parts.len()).then_with(by_digits);
                return match sign {
                    Sign::Minus => by_magnitude.reverse(),
                    Sign::NoSign => a.0.cmp(&b.0),
                    Sign::Plus => by_magnitude,
                };
            }
            match a_parts.iter().zip(b_parts).find(|(a, b)| a != b) {
                Some((a_part, b_part)) => (a, b) = (*a_part, *b_part),
                None => return a_parts.len().cmp(&b_parts.len()),
            }
        }
    }
}
