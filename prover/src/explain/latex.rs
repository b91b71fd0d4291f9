//! The explanation as a LaTeX document with proof trees. It needs only the base packages.

use super::argument::Table;
use super::derivation::{Node, Premise};
use super::{Explanation, Room};
use crate::notation::clipped;
use mast_syntax::text::printable;

pub const ROOM: Room = Room { depth: 10, width: 150 };
/// TeX cannot measure a box much wider or higher than a page.
const PREMISES_IN_A_ROW: usize = 16;
const MOST_ROWS: usize = 40;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{graphicx}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\raggedright
\frenchspacing
% A character beyond Latin-1: its code point under pdfLaTeX, and itself under a Unicode engine.
\newcommand{\mastchar}[2]{\ifdefined\Umathchar #2\else<U+#1>\fi}
% The rule's name, the premises and the conclusion.
\newcommand{\mastrule}[3]{\hbox{\vbox{\offinterlineskip\halign{\hfil##\hfil\cr
  #2\cr\noalign{\kern2pt\hrule\kern2pt}\strut\texttt{#3}\cr}}\raise1em\hbox{\,\scriptsize #1}}}
% A line of an outline, and its indentation.
\newcommand{\mastline}[2]{{\setlength{\parskip}{0pt}\setlength{\leftskip}{#1ex}#2\par}}
\newsavebox{\mastbox}
\newcommand{\masttree}[1]{\sbox{\mastbox}{\footnotesize #1}\par
  \ifdim\wd\mastbox>\linewidth\resizebox{\linewidth}{!}{\usebox{\mastbox}}%
  \else\usebox{\mastbox}\fi\par\medskip}
\begin{document}
";

/// For a typewriter font, which has every ASCII character in its own place.
fn escaped(text: &str) -> String {
    let mut safe = String::new();
    for c in printable(text).chars() {
        match c {
            '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' => {
                safe += &format!("\\symbol{{{}}}", u32::from(c));
            }
            '`' => safe += "{}`",
            '⊢' => safe += "$\\vdash$",
            '⊕' => safe += "$\\oplus$",
            '→' => safe += "$\\to$",
            '∞' => safe += "$\\infty$",
            'λ' => safe += "$\\lambda$",
            'α' => safe += "$\\alpha$",
            '…' => safe += "...",
            'À'..='ÿ' if !"Ð×Þð÷þ".contains(c) => safe.push(c),
            _ if c.is_ascii() => safe.push(c),
            _ => safe += &format!("\\mastchar{{{:04X}}}{{{c}}}", u32::from(c)),
        }
    }
    safe
}

fn typed(text: &str) -> String {
    format!("\\texttt{{{}}}", escaped(&clipped(text, 1_000)))
}

pub fn render(explanation: &Explanation) -> String {
    let mut out = format!("{PREAMBLE}\\section*{{Certificate of {}}}\n", typed(&explanation.file));
    for (claim, reason, lemma) in &explanation.claims {
        let (statement, rules) = (super::statement(claim), super::rules_of(claim));
        out += &format!(
            "{}\\\\\nby lemma {lemma}, with {rules}: {}\n\n",
            typed(&statement),
            typed(reason)
        );
    }
    for lemma in &explanation.lemmas {
        out += &format!("\\subsection*{{Lemma {}: {}}}\n", lemma.number, typed(&lemma.names));
        for argument in &lemma.arguments {
            out += &format!("{}\n\n", typed(&argument.title));
            for (indent, text) in argument.outline() {
                out += &format!("\\mastline{{{}}}{{{}}}\n", indent + 2, typed(text));
            }
            argument.tables.iter().chain(&argument.edges()).for_each(|it| table(it, &mut out));
        }
        for piece in &lemma.pieces {
            let state = piece.state.as_deref().map(typed).unwrap_or_default();
            out += &format!("\\textbf{{{}}} {state}\\par\\nopagebreak\n\\masttree{{", piece.label);
            node(&piece.root, &mut out);
            out += "}\n\n";
        }
    }
    out + "\\end{document}\n"
}

/// Each row is a paragraph, so that a long table breaks across pages.
fn table(Table { caption, heads, rows }: &Table, out: &mut String) {
    *out += &format!("\\textbf{{{caption}}}\\par\\nopagebreak{{\\setlength{{\\parskip}}{{0pt}}\n");
    let widths: &[&str] = if heads.len() == 2 { &[".35", ".5"] } else { &[".12", ".35", ".5"] };
    let heads = heads.iter().map(|head| format!("\\emph{{{head}}}")).collect();
    let rows = rows.iter().map(|row| row.iter().map(|cell| typed(cell)).collect::<Vec<_>>());
    for row in [heads].into_iter().chain(rows) {
        for (cell, width) in row.iter().zip(widths) {
            *out += &format!("\\parbox[t]{{{width}\\linewidth}}{{\\raggedright {cell}\\strut}} ");
        }
        *out += "\\par\n";
    }
    *out += "}\n\n";
}

fn node(it: &Node, out: &mut String) {
    let detail = if it.detail.is_empty() { String::new() } else { typed(&clipped(&it.detail, 30)) };
    *out += &format!("\\mastrule{{{} {detail}}}{{%\n\\vbox{{", escaped(it.rule));
    for row in it.premises.chunks(PREMISES_IN_A_ROW).take(MOST_ROWS) {
        *out += "\\hbox{";
        for (n, premise) in row.iter().enumerate() {
            *out += if n == 0 { "" } else { "\\quad " };
            match premise {
                Premise::Here(premise) => node(premise, out),
                Premise::Elsewhere(label) => *out += &format!("\\strut\\textbf{{{label}}}"),
            }
        }
        *out += "}%\n";
    }
    if let Some(more @ 1..) = it.premises.len().checked_sub(PREMISES_IN_A_ROW * MOST_ROWS) {
        *out += &format!("\\hbox{{and {more} more}}");
    }
    *out += &format!("}}}}{{{}}}%\n", escaped(&it.judgement()));
}
