//! Looking into a value, and writing it in the syntax of sources.

use super::heap::{Head, Heap, Word};
use super::magnitude;
use mast_syntax::lexer::is_invisible;
use mast_syntax::types::{CONS, Ctor, NIL};
use num_bigint::{BigInt, BigUint};

/// A number of this many bits, which is 78 digits, is always written out.
const READABLE_BITS: u64 = 256;
/// Writing a number takes quadratic time. Each byte of the limit pays for this many squared bits.
const SQUARED_BITS_PER_BYTE: u64 = 1 << 17;

/// A number, a constructor with its fields, or a function.
#[derive(Clone, Copy)]
pub struct Value<'d> {
    pub(super) heap: &'d Heap,
    pub(super) ctors: &'d [Ctor],
    pub(super) word: Word,
}

/// What is still to be written.
enum Piece {
    Text(&'static str),
    Number(Word),
    Whole(Word),
    /// After a constructor, where an application needs brackets.
    Field(Word),
    /// The items of a list after its first.
    Tail(Word),
    /// The rest of a list of characters.
    Quoted(Word),
}

/// As it is written between such quotes.
fn escaped(c: char, quote: char) -> String {
    match c {
        '"' | '\'' if c != quote => c.into(),
        _ if is_invisible(c) || c == char::REPLACEMENT_CHARACTER => c.escape_unicode().collect(),
        _ => c.escape_debug().collect(),
    }
}

impl<'d> Value<'d> {
    pub fn number(self) -> Option<BigInt> {
        matches!(self.heap.get(self.word).0, Head::Number(_)).then(|| self.heap.number(self.word))
    }

    pub fn is_character(self) -> bool {
        self.word.character().is_some()
    }

    pub fn natural(self) -> Option<BigUint> {
        self.number()?.try_into().ok()
    }

    /// The name and the fields. A tuple's name is empty; a list's is `[]` or `::`.
    pub fn constructor(self) -> Option<(&'d str, Vec<Value<'d>>)> {
        let (Head::Construct(ctor), fields) = self.heap.get(self.word) else { return None };
        let fields = fields.iter().map(|word| Value { word: *word, ..self }).collect();
        Some((&self.ctors[ctor as usize].name, fields))
    }

    /// As a source would write it, but cut with `…` after `limit` bytes: shared parts can make the
    /// text exponentially longer than the value. A number that is too long for it is rounded.
    pub fn show(self, limit: usize) -> String {
        self.write(limit, (limit as u64).saturating_mul(SQUARED_BITS_PER_BYTE))
    }

    /// The same for a person, with every number rounded that is too long to read.
    pub fn abbreviate(self, limit: usize) -> String {
        self.write(limit, 0)
    }

    fn write(self, limit: usize, mut squared_bits: u64) -> String {
        let (mut text, mut pieces) = (String::new(), vec![Piece::Whole(self.word)]);
        while let Some(piece) = pieces.pop() {
            match piece {
                Piece::Number(word) => {
                    let n = self.heap.number(word);
                    let fits = n.bits() * 3 / 10 < (limit - text.len()) as u64;
                    let left = squared_bits.checked_sub(n.bits().pow(2)).filter(|_| fits);
                    squared_bits = left.unwrap_or(squared_bits);
                    text += &match n.bits() <= READABLE_BITS || left.is_some() {
                        true => n.to_string(),
                        false => magnitude::approximate(&n),
                    };
                }
                Piece::Text(piece) => text += piece,
                Piece::Whole(word) => self.open(word, false, limit, &mut text, &mut pieces),
                Piece::Field(word) => self.open(word, true, limit, &mut text, &mut pieces),
                Piece::Tail(list) => match self.heap.get(list).1 {
                    [item, rest] => {
                        pieces.extend([Piece::Tail(*rest), Piece::Whole(*item), Piece::Text(", ")]);
                    }
                    _ => text.push(']'),
                },
                Piece::Quoted(list) => match self.heap.get(list).1 {
                    [item, rest] => {
                        text.extend(item.character().map(|c| escaped(c, '"')));
                        pieces.push(Piece::Quoted(*rest));
                    }
                    _ => text.push('"'),
                },
            }
            if text.len() > limit {
                let end = (0..=limit).rfind(|at| text.is_char_boundary(*at)).unwrap_or(0);
                return format!("{}…", &text[..end]);
            }
        }
        text
    }

    /// As far as its first `most` items tell.
    fn is_text(self, list: Word, most: usize) -> bool {
        let cells =
            std::iter::successors(Some(list), |cell| self.heap.get(*cell).1.get(1).copied());
        cells
            .take(most)
            .filter_map(|cell| self.heap.get(cell).1.first())
            .all(|item| item.character().is_some())
    }

    /// Writes the start of a value, and pushes the rest with the last piece first.
    fn open(
        self,
        word: Word,
        as_field: bool,
        limit: usize,
        text: &mut String,
        pieces: &mut Vec<Piece>,
    ) {
        if let Some(c) = word.character() {
            return *text += &format!("'{}'", escaped(c, '\''));
        }
        match self.heap.get(word) {
            (Head::Construct(CONS), _) if self.is_text(word, limit.saturating_add(1)) => {
                pieces.extend([Piece::Quoted(word), Piece::Text("\"")]);
            }
            (Head::Number(_), _) if as_field && self.heap.is_negative(word) => {
                pieces.extend([Piece::Text(")"), Piece::Number(word), Piece::Text("(")]);
            }
            (Head::Number(_), _) => pieces.push(Piece::Number(word)),
            (Head::Construct(NIL), _) => *text += "[]",
            (Head::Construct(CONS), [item, rest]) => {
                pieces.extend([Piece::Tail(*rest), Piece::Whole(*item), Piece::Text("[")]);
            }
            (Head::Construct(ctor), fields) => {
                let name = &self.ctors[ctor as usize].name;
                if name.is_empty() || (as_field && !fields.is_empty()) {
                    text.push('(');
                    pieces.push(Piece::Text(")"));
                }
                *text += name;
                for (n, field) in fields.iter().enumerate().rev() {
                    pieces.extend(match name.is_empty() {
                        true => [Piece::Whole(*field), Piece::Text(if n > 0 { ", " } else { "" })],
                        false => [Piece::Field(*field), Piece::Text(" ")],
                    });
                }
            }
            _ => *text += "<function>",
        }
    }
}
