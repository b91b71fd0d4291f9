//! The explanation as plain text. A conclusion comes first, with its premises indented below.

use super::argument::Table;
use super::derivation::{Node, Premise};
use super::{Explanation, Room};
use mast_syntax::text::printable;
use unicode_width::UnicodeWidthStr;

pub const ROOM: Room = Room { depth: 24, width: usize::MAX };

pub fn render(explanation: &Explanation) -> String {
    let mut lines = vec![format!("Certificate of {}", explanation.file), String::new()];
    for (claim, reason, lemma) in &explanation.claims {
        lines.push(super::statement(claim));
        lines.push(format!("  by lemma {lemma}, with {}: {reason}", super::rules_of(claim)));
    }
    for lemma in &explanation.lemmas {
        lines.extend([String::new(), format!("Lemma {}: {}", lemma.number, lemma.names)]);
        for argument in &lemma.arguments {
            lines.extend([String::new(), format!("  {}", argument.title)]);
            lines.extend(
                argument.outline().iter().map(|(indent, text)| format!("    {:indent$}{text}", "")),
            );
            argument.tables.iter().chain(&argument.edges()).for_each(|it| table(it, &mut lines));
        }
        for piece in &lemma.pieces {
            let state = piece.state.as_ref().map_or(String::new(), |state| format!(": {state}"));
            lines.extend([String::new(), format!("  Derivation {}{state}", piece.label)]);
            node(&piece.root, 4, &mut lines);
        }
    }
    lines.iter().map(|line| printable(line.trim_end()) + "\n").collect()
}

fn table(Table { caption, heads, rows }: &Table, lines: &mut Vec<String>) {
    let heads: Vec<String> = heads.iter().map(ToString::to_string).collect();
    let all = || [&heads].into_iter().chain(rows);
    let widths: Vec<usize> =
        (0..heads.len()).map(|n| all().map(|row| row[n].width()).max().unwrap_or(0)).collect();
    lines.extend([String::new(), format!("    {caption}")]);
    for row in all() {
        let padded = |(cell, width): (&String, &usize)| {
            format!("{cell}{}", " ".repeat(width + 2 - cell.width()))
        };
        lines.push(format!("      {}", row.iter().zip(&widths).map(padded).collect::<String>()));
    }
}

fn node(it: &Node, indent: usize, lines: &mut Vec<String>) {
    let detail = if it.detail.is_empty() { String::new() } else { format!(" [{}]", it.detail) };
    lines.push(format!("{:indent$}{}{detail}  {}", "", it.rule, it.judgement()));
    for premise in &it.premises {
        match premise {
            Premise::Here(premise) => node(premise, indent + 2, lines),
            Premise::Elsewhere(label) => lines.push(format!("{:indent$}  see {label}", "")),
        }
    }
}
