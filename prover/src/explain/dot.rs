//! The explanation as one Graphviz graph, with a cluster for each automaton and each derivation.

use super::derivation::{Node, Premise};
use super::witness::Argument;
use super::{Explanation, Room};
use mast_syntax::text::printable;

pub const ROOM: Room = Room { depth: usize::MAX, width: usize::MAX };

/// Past these numbers of nodes, in one automaton and in all, a fine layout takes `dot` minutes.
const MOST_RANKED: usize = 24;
const MOST_CURVED: usize = 200;

/// A label of these lines.
fn quoted<S: AsRef<str>>(lines: impl IntoIterator<Item = S>) -> String {
    let escaped = |line: S| {
        printable(line.as_ref()).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
    };
    format!("\"{}\"", lines.into_iter().map(escaped).collect::<Vec<_>>().join("\\n"))
}

#[derive(Default)]
struct Writer {
    lines: Vec<String>,
    nodes: usize,
    clusters: usize,
}

pub fn render(explanation: &Explanation) -> String {
    let mut writer = Writer::default();
    let claims = explanation.claims.iter().take(20).map(|(claim, _, lemma)| {
        super::derivation::clipped(&format!("{} : {}, by lemma {lemma}", claim.name, claim.ty), 200)
    });
    let title = quoted([explanation.file.clone()].into_iter().chain(claims));
    writer.lines.push(format!("digraph certificate {{\n  label={title}; labelloc=t;"));
    writer.lines.push("  node [fontname=monospace]; edge [fontname=monospace];".into());
    for lemma in &explanation.lemmas {
        lemma.arguments.iter().for_each(|argument| writer.automaton(argument));
        for piece in &lemma.pieces {
            let state = piece.state.clone().unwrap_or_default();
            writer.open(quoted([format!("Lemma {}, {state}", lemma.number)]));
            writer.derivation(&piece.root);
            writer.lines.push("  }".into());
        }
    }
    writer.lines.extend((writer.nodes > MOST_CURVED).then(|| "  splines=line; nslimit=1;".into()));
    writer.lines.join("\n") + "\n}\n"
}

impl Writer {
    fn open(&mut self, label: String) {
        self.clusters += 1;
        self.lines.push(format!("  subgraph cluster{} {{\n    label={label};", self.clusters));
    }

    fn node(&mut self, shape: &str, label: String) -> usize {
        self.nodes += 1;
        self.lines.push(format!("    n{} [shape={shape}, label={label}];", self.nodes));
        self.nodes
    }

    fn automaton(&mut self, Argument { title, tables, graph }: &Argument) {
        let mut lines = vec![title.clone()];
        for table in &tables[1..] {
            lines.push(table.caption.clone());
            lines.extend(table.rows.iter().take(8).map(|row| row.join("  ")));
        }
        self.open(quoted(lines.iter().map(String::as_str).chain([graph.caption])));
        let ids: Vec<_> = graph.nodes.iter().map(|it| self.node("ellipse", quoted([it]))).collect();
        let attribute = if ids.len() > MOST_RANKED { "constraint=false, xlabel" } else { "label" };
        for (from, to, label) in &graph.edges {
            let (from, to, label) = (ids[*from], ids[*to], quoted([format!(" {label}")]));
            self.lines.push(format!("    n{from} -> n{to} [{attribute}={label}];"));
        }
        self.lines.push("  }".into());
    }

    fn derivation(&mut self, node: &Node) -> usize {
        let rule = format!("{} {}", node.rule, node.detail);
        let id = self.node("box", quoted([rule.trim_end(), &node.judgement()]));
        for premise in &node.premises {
            if let Premise::Here(premise) = premise {
                let premise = self.derivation(premise);
                self.lines.push(format!("    n{id} -> n{premise} [dir=back];"));
            }
        }
        id
    }
}
