//! The explanation as one page that loads nothing and runs no script.

use super::argument::{Argument, Table};
use super::derivation::{Node, Premise};
use super::markup::escaped;
use super::{Explanation, Lemma, Room, drawing, plot, rules_of};
use mast_syntax::linked;

/// Browsers flatten elements that nest more than a few hundred deep.
pub const ROOM: Room = Room { depth: 60, width: usize::MAX };
const OPEN_LEVELS: usize = 4;
const OPEN_LEMMAS: usize = 12;

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
:root { color-scheme: light dark; --ink: #1c2330; --soft: #5b6575; --line: #d5dae2;
  --paper: #fff; --panel: #f5f7fa; --mark: #fff3bf; --link: #2563eb }
@media (prefers-color-scheme: dark) { :root { --ink: #e4e8ef; --soft: #9aa5b6; --line: #39424f;
  --paper: #14181f; --panel: #1d232c; --mark: #4d4215; --link: #7aa7ff } }
body { margin: 0 auto; padding: 1rem 1.5rem; max-width: 74rem; font: 15px/1.45 system-ui, sans-serif;
  color: var(--ink); background: var(--paper); overflow-wrap: anywhere }
h1 { font-size: 1.4rem; margin: .3rem 0 } h2 { font-size: 1.1rem } h3 { font-size: 1rem; margin: .6rem 0 }
a { color: var(--link); text-decoration: none }
code, pre, svg, td, .tree { font: 13px/1.6 ui-monospace, monospace }
.beside { display: flex; flex-wrap: wrap; gap: .5rem 2rem; align-items: flex-start }
.beside > * { flex: 1 1 26rem; min-width: 0; margin: 0 }
pre { background: var(--panel); padding: .6rem; border-radius: 6px; overflow: auto; max-height: 20rem }
pre > span { display: block } pre i { color: var(--soft); font-style: normal; user-select: none }
.outline { max-height: none; white-space: pre-wrap; margin: 0 0 .7rem }
:target { background: var(--mark) }
table { border-collapse: collapse; margin-bottom: .7rem }
td, th { text-align: left; vertical-align: top; padding: .1rem 1rem .1rem 0; border-top: 1px solid var(--line) }
th, caption, figcaption, small, .soft { color: var(--soft); font-weight: normal; text-align: left }
caption, th { white-space: nowrap }
svg { max-width: 100%; font-size: 12px } .plot { width: 30rem } svg text { fill: var(--ink) }
svg path { fill: none } .grid { stroke: var(--line) } .curve { stroke-width: 2 } .edge { stroke: var(--soft) }
circle { fill: var(--panel); stroke: var(--link); stroke-width: 1.5 }
summary { cursor: pointer } summary > h2 { display: inline }
.lemma { border-top: 1px solid var(--line); padding: .7rem 0 }
.tree { overflow-x: auto; white-space: nowrap }
.tree details > :not(summary) { margin-left: .35rem; padding-left: .8rem; border-left: 1px solid var(--line) }
.tree p { margin: 0; text-indent: 1.06em } .tree b { color: var(--link) }
</style>
"#;

struct Page {
    html: String,
    /// In the order of their starts.
    lines: Vec<Line>,
}

struct Line {
    start: usize,
    anchor: String,
    name: String,
}

/// Shows the source, and then each file that it uses.
fn listing(text: &str, html: &mut String) -> Vec<Line> {
    let mut lines = Vec::new();
    for (back, file) in linked::files(text).iter().rev().enumerate() {
        let (title, anchor, name) = match escaped(file.path) {
            _ if back == 0 => ("Source".into(), String::new(), String::new()),
            path => (path.clone(), format!("file{back}"), format!("{path}, ")),
        };
        *html += &format!("<h2>{title}</h2><pre>");
        let mut start = file.start;
        for (n, line) in (1..).zip(file.text.lines()) {
            let (anchor, name) = (format!("{anchor}line{n}"), format!("{name}line {n}"));
            let shown = escaped(&line.replace('\t', "    "));
            *html += &format!("<span id=\"{anchor}\"><i>{n:>3}  </i>{shown}</span>");
            lines.push(Line { start, anchor, name });
            start += line.len() + 1;
        }
        *html += "</pre>";
    }
    lines.sort_by_key(|line| line.start);
    lines
}

pub fn render(explanation: &Explanation) -> String {
    let Explanation { file, text, claims, lemmas, .. } = explanation;
    let file = escaped(file);
    let mut html = format!("{HEAD}<title>{file}</title>\n<h1>Certificate of {file}</h1>\n<ul>");
    for (claim, reason, lemma) in claims {
        let (statement, rules) = (super::statement(claim), rules_of(claim));
        let holds =
            if matches!(claim.kind, "total" | "sig") { "ends with probability 1" } else { "holds" };
        html += &format!(
            "<li><code>{}</code> {holds}, by <a href=\"#lemma{lemma}\">lemma {lemma}</a> with {rules} <span class=\"soft\">({})</span>\n",
            escaped(&statement),
            escaped(reason)
        );
    }
    html += "</ul><div class=\"beside\"><section>";
    let lines = listing(text, &mut html);
    html += "</section>\n";
    html.extend(
        plot::draw(explanation)
            .map(|plot| format!("<section><h2>Probability of having ended</h2>{plot}</section>")),
    );
    html += "</div>\n";
    let mut page = Page { html, lines };
    lemmas.iter().for_each(|lemma| page.lemma(lemma, lemmas.len() <= OPEN_LEMMAS));
    page.html + "</html>\n"
}

fn details(open: bool) -> &'static str {
    if open { "<details open>" } else { "<details>" }
}

impl Page {
    fn lemma(&mut self, Lemma { number, names, pieces, arguments }: &Lemma, open: bool) {
        self.html += &format!(
            "<section class=\"lemma\">{}<summary><h2 id=\"lemma{number}\">Lemma {number}: {}</h2></summary>\n",
            details(open),
            escaped(names)
        );
        arguments.iter().for_each(|argument| self.argument(argument));
        for piece in pieces {
            let (label, state) = (&piece.label, escaped(piece.state.as_deref().unwrap_or("")));
            self.html += &format!(
                "<h3 id=\"{label}\">Derivation {label} <small>{state}</small></h3><div class=\"tree\">"
            );
            self.node(&piece.root, 0);
            self.html += "</div>\n";
        }
        self.html += "</details></section>\n";
    }

    fn argument(&mut self, argument: &Argument) {
        self.html += &format!("<h3>{}</h3><div class=\"beside\"><div>", escaped(&argument.title));
        if !argument.lines.is_empty() {
            let line = |(indent, text): (usize, &str)| format!("{:indent$}{}\n", "", escaped(text));
            let outline: String = argument.outline().into_iter().map(line).collect();
            self.html += &format!("<pre class=\"outline\">{outline}</pre>");
        }
        argument.tables.iter().for_each(|table| self.table(table));
        self.html += "</div><figure>";
        if let Some(graph) =
            argument.graph.as_ref().filter(|it| it.nodes.len() <= drawing::MOST_NODES)
        {
            let (svg, caption) = (drawing::draw(graph), graph.caption);
            self.html += &format!("<figcaption>{caption}</figcaption>{svg}");
        }
        if let Some(edges) = argument.edges() {
            self.html += "<details><summary>Every edge</summary>";
            self.table(&edges);
            self.html += "</details>";
        }
        self.html += "</figure></div>\n";
    }

    fn table(&mut self, Table { caption, heads, rows }: &Table) {
        self.html += &format!("<table><caption>{}</caption><tr>", escaped(caption));
        self.html.extend(heads.iter().map(|head| format!("<th>{head}")));
        for row in rows {
            self.html += "\n<tr>";
            self.html.extend(row.iter().map(|cell| format!("<td>{}", escaped(cell))));
        }
        self.html += "</table>\n";
    }

    fn node(&mut self, node: &Node, depth: usize) {
        let after = self.lines.partition_point(|line| line.start <= node.span.start);
        let Line { anchor, name, .. } = &self.lines[after.saturating_sub(1)];
        let row = format!(
            "<b>{}</b> {} <small>{} <a href=\"#{anchor}\">{name}</a></small>",
            escaped(node.rule),
            escaped(&node.judgement()),
            escaped(&node.detail)
        );
        if node.premises.is_empty() {
            return self.html += &format!("<p>{row}</p>\n");
        }
        self.html += &format!("{}<summary>{row}</summary>\n", details(depth < OPEN_LEVELS));
        for premise in &node.premises {
            match premise {
                Premise::Here(premise) => self.node(premise, depth + 1),
                Premise::Elsewhere(label) => {
                    self.html += &format!("<p>see <a href=\"#{label}\">{label}</a></p>\n");
                }
            }
        }
        self.html += "</details>";
    }
}
