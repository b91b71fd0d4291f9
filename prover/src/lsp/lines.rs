//! From the protocol's lines and columns to bytes, and back.

use lsp_types::{Position, PositionEncodingKind, Range};
use mast_syntax::Span;

/// What a column counts.
#[derive(Clone, Copy, Debug, Default)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    /// The first that the client offers; the protocol's default if it offers none that is known.
    pub fn agreed(offered: &[PositionEncodingKind]) -> Encoding {
        let known = [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32];
        let named = |kind| known.into_iter().find(|it| it.kind() == kind);
        offered.iter().cloned().find_map(named).unwrap_or_default()
    }

    pub fn kind(self) -> PositionEncodingKind {
        match self {
            Encoding::Utf8 => PositionEncodingKind::UTF8,
            Encoding::Utf16 => PositionEncodingKind::UTF16,
            Encoding::Utf32 => PositionEncodingKind::UTF32,
        }
    }

    fn units(self, c: char) -> usize {
        match self {
            Encoding::Utf8 => c.len_utf8(),
            Encoding::Utf16 => c.len_utf16(),
            Encoding::Utf32 => 1,
        }
    }
}

pub struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
    encoding: Encoding,
}

impl<'a> Lines<'a> {
    /// A line ends with LF, CRLF or CR.
    pub fn new(text: &'a str, encoding: Encoding) -> Lines<'a> {
        let ends = text.match_indices(['\n', '\r']).map(|(at, _)| at);
        let starts = ends.filter(|at| !text[*at..].starts_with("\r\n")).map(|at| at + 1);
        Lines { text, starts: [0].into_iter().chain(starts).collect(), encoding }
    }

    /// A column past the end of its line is that end, and one inside a character is its start.
    pub fn offset(&self, Position { line, character }: Position) -> usize {
        let Some(&start) = self.starts.get(line as usize) else { return self.text.len() };
        let mut column = 0;
        let is_reached = |c: char| {
            column += self.encoding.units(c);
            matches!(c, '\n' | '\r') || column > character as usize
        };
        self.text[start..].find(is_reached).map_or(self.text.len(), |length| start + length)
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.starts.partition_point(|start| *start <= offset) - 1;
        let start = self.starts[line];
        let before = self.text[start..].char_indices().take_while(|(at, _)| start + at < offset);
        let column: usize = before.map(|(_, c)| self.encoding.units(c)).sum();
        Position::new(line as u32, column as u32)
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    pub fn span(&self, range: Range) -> Span {
        let [a, b] = [range.start, range.end].map(|position| self.offset(position));
        Span { start: a.min(b), end: a.max(b) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "a\r\nb\rλ𝑥 z\n";

    #[test]
    fn a_column_counts_the_units_of_the_encoding() {
        let z = TEXT.find('z').unwrap();
        for (encoding, column) in [(Encoding::Utf8, 7), (Encoding::Utf16, 4), (Encoding::Utf32, 3)]
        {
            let lines = Lines::new(TEXT, encoding);
            assert_eq!(lines.position(z), Position::new(2, column));
            assert_eq!(lines.offset(Position::new(2, column)), z);
        }
    }

    #[test]
    fn a_position_that_is_no_place_moves_to_one() {
        let lines = Lines::new(TEXT, Encoding::Utf16);
        assert_eq!(lines.offset(Position::new(0, 9)), 1);
        assert_eq!(lines.offset(Position::new(2, 2)), TEXT.find('𝑥').unwrap());
        assert_eq!(lines.offset(Position::new(9, 0)), TEXT.len());
        assert_eq!(lines.position(99), Position::new(3, 0));
    }
}
