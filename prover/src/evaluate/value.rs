//! Looking into a value, and writing it in the syntax of sources.

use super::heap::{Head, Heap, Word};
use mast_syntax::types::{CONS, Ctor, NIL};
use num_bigint::BigUint;

/// A natural, a constructor with its fields, or a function.
#[derive(Clone, Copy)]
pub struct Value<'d> {
    pub(super) heap: &'d Heap,
    pub(super) ctors: &'d [Ctor],
    pub(super) word: Word,
}

/// What is still to be written.
enum Piece {
    Text(&'static str),
    Whole(Word),
    /// After a constructor, where an application needs brackets.
    Field(Word),
    /// The items of a list after its first.
    Tail(Word),
}

impl<'d> Value<'d> {
    pub fn natural(self) -> Option<BigUint> {
        (self.heap.get(self.word).0 == Head::Large).then(|| self.heap.natural(self.word))
    }

    /// The name and the fields. A tuple's name is empty; a list's is `[]` or `::`.
    pub fn constructor(self) -> Option<(&'d str, Vec<Value<'d>>)> {
        let (Head::Construct(ctor), fields) = self.heap.get(self.word) else { return None };
        let fields = fields.iter().map(|word| Value { word: *word, ..self }).collect();
        Some((&self.ctors[ctor as usize].name, fields))
    }

    /// As a source would write it, but cut with `…` after `limit` bytes: shared parts can make the
    /// text exponentially longer than the value.
    pub fn show(self, limit: usize) -> String {
        let (mut text, mut pieces) = (String::new(), vec![Piece::Whole(self.word)]);
        while let Some(piece) = pieces.pop() {
            match piece {
                Piece::Text(piece) => text += piece,
                Piece::Whole(word) => self.open(word, false, &mut text, &mut pieces),
                Piece::Field(word) => self.open(word, true, &mut text, &mut pieces),
                Piece::Tail(list) => match self.heap.get(list).1 {
                    [item, rest] => {
                        pieces.extend([Piece::Tail(*rest), Piece::Whole(*item), Piece::Text(", ")]);
                    }
                    _ => text.push(']'),
                },
            }
            if text.len() > limit {
                let end = (0..=limit).rfind(|at| text.is_char_boundary(*at)).unwrap_or(0);
                return format!("{}…", &text[..end]);
            }
        }
        text
    }

    /// Writes the start of a value, and pushes the rest with the last piece first.
    fn open(self, word: Word, as_field: bool, text: &mut String, pieces: &mut Vec<Piece>) {
        match self.heap.get(word) {
            (Head::Large, _) => *text += &self.heap.natural(word).to_string(),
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
