//! The text of the program.

use super::model::{DecisionId, Def, DefId, Model, Part, Role, Sum};
use super::names;
use super::size::Size;
use super::start::Start;
use super::weights::{Decimal, Weights};
use crate::matrix;
use crate::notation::clipped;
use mast_syntax::text::printable;
use std::collections::BTreeSet;

const WIDTH: usize = 100;
const DEEPEST_INDENT: usize = 12;
const MOST_LISTED: usize = 10;

pub struct Header<'a> {
    pub start: &'a Start,
    /// Whether weights were given or tuned. Only then is the mean claimed.
    pub weighted: bool,
    /// An estimate, if it is finite.
    pub size: Option<Size>,
}

pub fn program(model: &Model, weights: &Weights, header: &Header) -> String {
    let weights = model.decisions.iter().map(|decision| weights.of(decision)).collect();
    let writer = Writer { model, names: names::of_defs(model), weights };
    let (start, mut text) = (header.start.rule, writer.preamble(header));
    let calls = model.calls(|decision, arm| !writer.weights[decision][arm].is_zero());
    for members in groups(model, &calls) {
        // `private` covers a whole group, so a start rule in one is claimed by a sig.
        if members.len() > 1 && members.contains(&start) {
            text += &format!("\nsig {} : Unit -> Nat\n", writer.names[start]);
        }
        let first = if members == [start] { "def" } else { "private def" };
        for (n, def) in members.into_iter().enumerate() {
            text += &writer.def(if n == 0 { first } else { "and" }, def);
        }
    }
    if let Some(Size { mean, .. }) = header.size.filter(|_| header.weighted) {
        text += &format!("\n@mean {} () <= {}\n", writer.names[start], just_above(mean));
    }
    text
}

/// Defs that call one another. As far as callees can come first, the lexer's precede the parser's,
/// and each are in the grammar's order.
fn groups(model: &Model, calls: &[Vec<DefId>]) -> Vec<Vec<DefId>> {
    let place = |id: DefId| {
        let Def { name, file, place, .. } = &model.defs[id];
        (!name.starts_with(char::is_uppercase), *file, place.line, place.column)
    };
    let mut groups = matrix::components(calls);
    groups.iter_mut().for_each(|members| members.sort_by_key(|def| place(*def)));
    let mut group_of = vec![0; calls.len()];
    for (group, members) in groups.iter().enumerate() {
        members.iter().for_each(|def| group_of[*def] = group);
    }
    let (mut callers, mut waits) = (vec![Vec::new(); groups.len()], vec![0; groups.len()]);
    for (caller, callees) in group_of.iter().zip(calls) {
        for callee in callees.iter().map(|def| group_of[*def]).filter(|callee| callee != caller) {
            callers[callee].push(*caller);
            waits[*caller] += 1;
        }
    }
    let entry = |group: usize| (place(groups[group][0]), group);
    let mut ready: BTreeSet<_> =
        (0..groups.len()).filter(|it| waits[*it] == 0).map(entry).collect();
    let mut sorted = Vec::new();
    while let Some((_, group)) = ready.pop_first() {
        sorted.push(groups[group].clone());
        for caller in &callers[group] {
            waits[*caller] -= 1;
            ready.extend((waits[*caller] == 0).then(|| entry(*caller)));
        }
    }
    sorted
}

/// A short decimal, with room for the prover to round.
fn just_above(mean: f64) -> String {
    let (mut scaled, mut places) = (mean * 1.001, 0);
    while 0.0 < scaled && scaled < 100.0 && places < 20 {
        (scaled, places) = (scaled * 10.0, places + 1);
    }
    Decimal::parse(&format!("{}e-{places}", scaled.ceil()))
        .map_or(scaled.to_string(), |it| it.to_string())
}

/// One line, whatever the text holds.
fn comment(text: &str) -> String {
    format!("-- {}\n", printable(text))
}

struct Writer<'a> {
    model: &'a Model,
    names: Vec<String>,
    /// For each decision.
    weights: Vec<Vec<Decimal>>,
}

impl Writer<'_> {
    fn file_name(&self, file: usize) -> String {
        self.model.files[file].file_name().unwrap_or_default().to_string_lossy().into()
    }

    fn preamble(&self, Header { start, weighted, size }: &Header) -> String {
        let Model { files, defs, ignored, undefined, .. } = self.model;
        let files: Vec<_> = (0..files.len()).map(|file| self.file_name(file)).collect();
        let why = start.why.map_or(String::new(), |why| format!(", {why}"));
        let mut lines = vec![
            format!("Imported from {}.", files.join(", ")),
            "Each def makes the random choices of a rule, and returns its number of tokens.".into(),
            "`_T` is the lexer rule `T`, and `r'1` is the first `*` or `+` in the rule `r`.".into(),
            format!("Start: `{}`{why}.", defs[start.rule].name),
        ];
        if defs.iter().any(|def| def.role == Role::AnyToken) {
            lines.push("`_dot` is what `.` stands for in a parser rule.".into());
        }
        if !weighted {
            lines.push("Weights: even; `?`, `*` and `+` go on with probability 1/2.".into());
        }
        lines.extend(size.map(|Size { mean, deviation }| {
            format!(
                "Estimated size: {mean:.2} tokens on average, standard deviation {deviation:.1}."
            )
        }));
        if !ignored.is_empty() {
            let counts = ignored.iter().map(|(what, count)| {
                format!("{count} {}{}", what.noun(), if *count == 1 { "" } else { "s" })
            });
            lines.push(format!("Ignored: {}.", counts.collect::<Vec<_>>().join(", ")));
        }
        if !undefined.is_empty() {
            let listed = undefined.iter().take(MOST_LISTED).map(|name| clipped(name, 60));
            let more = if undefined.len() > MOST_LISTED { " and others" } else { "" };
            let listed = listed.collect::<Vec<_>>().join(", ");
            lines.push(format!("Not defined, and counted as one token each: {listed}{more}."));
        }
        lines.iter().map(|line| comment(line)).collect()
    }

    fn def(&self, keyword: &str, id: DefId) -> String {
        let def = &self.model.defs[id];
        // The message about a generator that may not end reads this comment.
        let rule =
            if self.names[id] == def.name { String::new() } else { format!(", in {}", def.name) };
        let origin = comment(&format!("{}:{}{rule}", self.file_name(def.file), def.place.line));
        let (head, body) = (format!("{keyword} {} () =", self.names[id]), self.whole(&def.body, 1));
        let first_line = body.lines().next().unwrap_or_default();
        let gap = if head.len() + first_line.len() < WIDTH { " " } else { "\n  " };
        format!("\n{origin}{head}{gap}{body}\n")
    }

    /// The text where nothing else stands beside it, so that a coin needs no brackets.
    fn whole(&self, sum: &Sum, depth: usize) -> String {
        match (&sum.parts[..], sum.tokens) {
            ([Part::Choice(decision, arms)], 0) => self.choice(*decision, arms, depth).0,
            _ => self.sum(sum, depth),
        }
    }

    fn sum(&self, Sum { parts, tokens }: &Sum, depth: usize) -> String {
        let term = |part: &Part| match part {
            Part::Call(def) => format!("{} ()", self.names[*def]),
            Part::Choice(decision, arms) => match self.choice(*decision, arms, depth + 1) {
                (text, true) => text,
                (text, false) => format!("({text})"),
            },
        };
        let constant = (*tokens > 0 || parts.is_empty()).then(|| tokens.to_string());
        let (mut text, mut column) = (String::new(), 2 * depth);
        for (n, term) in parts.iter().map(term).chain(constant).enumerate() {
            if n > 0 && column + term.find('\n').unwrap_or(term.len()) + 12 > WIDTH {
                text += &format!("\n{}+ ", indent(depth + 1));
                column = 2 * depth;
            } else if n > 0 {
                text += " + ";
            }
            column = term.rfind('\n').map_or(column + term.len() + 3, |at| term.len() - at);
            text += &term;
        }
        text
    }

    /// Also says whether the text is an atom. An arm with the weight 0 is left out.
    fn choice(&self, decision: DecisionId, arms: &[Sum], depth: usize) -> (String, bool) {
        let weights = &self.weights[decision];
        let all = Decimal::in_proportion(weights).into_iter().zip(arms).zip(weights);
        let possible: Vec<_> = all.filter(|(_, it)| !it.is_zero()).map(|(arm, _)| arm).collect();
        if let [(_, only)] = possible[..] {
            return (self.whole(only, depth), false);
        }
        if self.model.decisions[decision].key.quantifier {
            let odds =
                if weights[0] == weights[1] { String::new() } else { format!("[{}]", weights[0]) };
            return (format!("{} (+){odds} 0", self.sum(&arms[0], depth)), false);
        }
        let arm = |(weight, arm): (_, &Sum)| format!("{weight} -> {}", self.whole(arm, depth + 1));
        let arms: Vec<_> = possible.into_iter().map(arm).collect();
        let length: usize = arms.iter().map(|arm| arm.len() + 3).sum();
        if length <= WIDTH * 3 / 5 {
            return (format!("choose {{ {} }}", arms.join(" | ")), true);
        }
        let lines: String = arms.iter().map(|arm| format!("{}| {arm}\n", indent(depth))).collect();
        (format!("choose {{\n{lines}{}}}", indent(depth - 1)), true)
    }
}

fn indent(depth: usize) -> String {
    "  ".repeat(depth.min(DEEPEST_INDENT))
}
