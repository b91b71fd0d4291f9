//! The explanation as one Graphviz graph, with a cluster for each automaton and each derivation.

use super::argument::{Argument, Graph};
use super::derivation::{Node, Premise};
use super::{Explanation, Room};
use crate::notation::clipped;
use mast_syntax::text::printable;

pub const ROOM: Room = Room { depth: usize::MAX, width: usize::MAX };

/// Past these numbers of nodes, in one automaton and in all, a fine layout takes `dot` minutes.
const MOST_RANKED: usize = 24;
const MOST_CURVED: usize = 200;

/// Graphviz refuses a longer label than about 16,000 bytes.
const LONGEST_LABEL: usize = 12_000;

/// A label of these lines, each of which is followed by `ending`.
fn label<S: AsRef<str>>(lines: impl IntoIterator<Item = S>, ending: &str) -> String {
    let mut label = String::new();
    for line in lines {
        let line = printable(&clipped(line.as_ref(), 500));
        label += &line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
        label += ending;
        if label.len() > LONGEST_LABEL {
            label.push('…');
            break;
        }
    }
    format!("\"{}\"", label.strip_suffix("\\n").unwrap_or(&label))
}

fn quoted<S: AsRef<str>>(lines: impl IntoIterator<Item = S>) -> String {
    label(lines, "\\n")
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
        format!("{}, by lemma {lemma}", clipped(&super::statement(claim), 200))
    });
    let title = quoted([explanation.file.clone()].into_iter().chain(claims));
    writer.lines.push(format!("digraph certificate {{\n  label={title}; labelloc=t;"));
    writer.lines.push("  node [fontname=monospace]; edge [fontname=monospace];".into());
    for lemma in &explanation.lemmas {
        if !lemma.arguments.is_empty() {
            writer.open(quoted([format!("Lemma {}: {}", lemma.number, lemma.names)]));
            writer.arguments(&lemma.arguments);
            writer.lines.push("  }".into());
        }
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

    /// A note for each, one below the other.
    fn arguments(&mut self, arguments: &[Argument]) {
        let mut above = None;
        for argument in arguments {
            let mut lines = vec![argument.title.clone()];
            lines.extend(
                argument.outline().iter().map(|(indent, text)| format!("  {:indent$}{text}", "")),
            );
            for table in &argument.tables {
                lines.push(format!("  {} ({})", table.caption, table.heads.join(" | ")));
                lines.extend(
                    table
                        .rows
                        .iter()
                        .take(MOST_RANKED)
                        .map(|row| format!("    {}", row.join(" | "))),
                );
                lines.extend((table.rows.len() > MOST_RANKED).then(|| "    …".into()));
            }
            let note = self.node("note", label(lines, "\\l"));
            self.lines.extend(
                above.replace(note).map(|it| format!("    n{it} -> n{note} [style=invis];")),
            );
            argument.graph.iter().for_each(|graph| self.graph(graph));
        }
    }

    fn graph(&mut self, graph: &Graph) {
        self.open(quoted([graph.caption]));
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
