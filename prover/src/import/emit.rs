//! Writes the program of a functional system.

use super::names::Names;
use super::sorts::{Sort, Sorts};
use super::system::{Head, Node, Rule, Symbol, SymbolId, System, arguments};
use mast_syntax::text::printable;
use petgraph::{algo::tarjan_scc, graph::DiGraph};
use std::collections::HashMap;

const HEADER: &str = "-- Imported from a rewrite system. If every def here is total, the system terminates\n\
    -- almost surely under innermost evaluation, from every start term.\n";
const INERT_NOTE: &str =
    "-- An `Inert` value stands for a call that no rule matches, or a term of another sort.\n";

/// A sort that the program mentions.
struct Data {
    name: String,
    inert: String,
    constructors: Vec<SymbolId>,
}

/// What a rule's variables are called, where that is not their usual name.
type Renamed<'a, 'n> = HashMap<&'a str, &'n str>;

struct Writer<'a, 's> {
    system: &'s System<'a>,
    sorts: Sorts,
    names: Names,
    symbols: Vec<String>,
    variables: HashMap<&'a str, String>,
    /// For each argument position, the name of a parameter that the rules give none.
    parameters: Vec<String>,
    datas: Vec<Data>,
    data_of: HashMap<Sort, usize>,
}

pub fn program(system: &System) -> String {
    if system.rules.is_empty() {
        return format!("{HEADER}\n-- The system has no rules.\ndef main = 0\n");
    }
    let writer = Writer::new(system);
    let parts = [HEADER.to_owned() + &writer.renamings(), writer.data_groups()];
    let parts = parts.into_iter().filter(|part| !part.is_empty());
    parts.chain(writer.def_groups()).collect::<Vec<_>>().join("\n")
}

/// The strongly connected components, each in order and after those that it uses.
fn groups<I: Iterator<Item = usize>>(count: usize, uses: impl Fn(usize) -> I) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), (), usize>::default();
    for _ in 0..count {
        graph.add_node(());
    }
    graph.extend_with_edges((0..count).flat_map(|from| uses(from).map(move |to| (from, to))));
    let mut components = tarjan_scc(&graph);
    components.iter_mut().for_each(|component| component.sort());
    components.iter().map(|component| component.iter().map(|node| node.index()).collect()).collect()
}

impl<'a, 's> Writer<'a, 's> {
    fn new(system: &'s System<'a>) -> Self {
        let (names, symbols, variables, parameters, datas, data_of) = Default::default();
        let sorts = Sorts::infer(system);
        let mut this =
            Writer { system, sorts, names, symbols, variables, parameters, datas, data_of };
        for symbol in &system.symbols {
            let spell = if symbol.rules.is_empty() { Names::capitalised } else { Names::lower };
            this.symbols.push(spell(&mut this.names, symbol.name));
        }
        for name in system.rules.iter().flat_map(|rule| &rule.left).filter_map(Node::variable) {
            this.variables.entry(name).or_insert_with(|| this.names.lower(name));
        }
        let widest = system.symbols.iter().map(|symbol| symbol.arity).max().unwrap_or(0);
        this.parameters = (1..=widest).map(|n| this.names.lower(&format!("a{n}"))).collect();
        (0..system.symbols.len()).for_each(|symbol| this.declare_sorts(symbol));
        this
    }

    fn declare_sorts(&mut self, symbol: SymbolId) {
        if !self.system.is_defined(symbol) {
            for field in self.sorts.arguments(self.system, symbol).to_vec() {
                self.declare(field);
            }
            self.declare(self.sorts.result(symbol)).constructors.push(symbol);
        } else if self.rules(symbol).any(|rule| rule.left.iter().skip(1).any(is_constructor)) {
            self.declare(self.sorts.result(symbol));
        }
    }

    fn declare(&mut self, sort: Sort) -> &mut Data {
        let at = *self.data_of.entry(sort).or_insert(self.datas.len());
        if at == self.datas.len() {
            let [name, inert] =
                ["Sort", "Inert"].map(|stem| self.names.capitalised(&format!("{stem}{}", at + 1)));
            self.datas.push(Data { name, inert, constructors: Vec::new() });
        }
        &mut self.datas[at]
    }

    fn rules(&self, symbol: SymbolId) -> impl Iterator<Item = &'s Rule<'a>> + use<'a, 's> {
        let system = self.system;
        system.symbols[symbol].rules.iter().map(|rule| &system.rules[*rule])
    }

    /// A comment for each symbol that shares its name, or whose name changes in more than case.
    fn renamings(&self) -> String {
        let comment = |(symbol, name): (&Symbol, &String)| {
            let renamed = symbol.name.to_lowercase() != name.to_lowercase();
            let arity = symbol.overloaded.then(|| format!(" of arity {}", symbol.arity));
            (renamed || symbol.overloaded).then(|| {
                let written = printable(symbol.name);
                format!("-- {name} is |{written:.200}|{}\n", arity.unwrap_or_default())
            })
        };
        self.system.symbols.iter().zip(&self.symbols).filter_map(comment).collect()
    }

    fn fields(&self, constructor: SymbolId) -> impl Iterator<Item = usize> {
        self.sorts.arguments(self.system, constructor).iter().map(|sort| self.data_of[sort])
    }

    fn data_groups(&self) -> String {
        let uses = |data: usize| self.datas[data].constructors.iter().flat_map(|c| self.fields(*c));
        let mut text = String::from(if self.datas.is_empty() { "" } else { INERT_NOTE });
        for group in groups(self.datas.len(), uses) {
            let shapes: Vec<_> = group.iter().map(|data| self.data(&self.datas[*data])).collect();
            text += &format!("data {}\n", shapes.join("\nand "));
        }
        text
    }

    fn data(&self, Data { name, inert, constructors }: &Data) -> String {
        let mut text = format!("{name} = ");
        for constructor in constructors {
            text += &self.symbols[*constructor];
            text.extend(self.fields(*constructor).flat_map(|field| [" ", &self.datas[field].name]));
            text += " | ";
        }
        text + inert
    }

    fn def_groups(&self) -> impl Iterator<Item = String> {
        let uses = |symbol| self.rules(symbol).flat_map(Rule::right_nodes).filter_map(Node::symbol);
        let all = groups(self.symbols.len(), uses).into_iter();
        all.filter(|group| self.system.is_defined(group[0])).map(|group| {
            let bindings: Vec<_> = group.iter().map(|symbol| self.binding(*symbol)).collect();
            format!("def {}\n", bindings.join("\nand "))
        })
    }

    fn binding(&self, symbol: SymbolId) -> String {
        let rows: Vec<Vec<_>> =
            self.rules(symbol).map(|rule| arguments(&rule.left).collect()).collect();
        let columns = 0..rows[0].len();
        let (inspected, passed): (Vec<_>, Vec<_>) =
            columns.clone().partition(|n| rows.iter().any(|row| is_constructor(&row[*n][0])));
        // A parameter keeps a variable's name if every rule has that variable there.
        let parameters: Vec<&str> = columns
            .map(|n| match rows[0][n][0].head {
                head @ Head::Variable(name) if rows.iter().all(|row| row[n][0].head == head) => {
                    self.variables[name].as_str()
                }
                _ => &self.parameters[n],
            })
            .collect();
        let listed = if parameters.is_empty() { "()".into() } else { parameters.join(" ") };
        let mut text = format!("{} {listed} =", self.symbols[symbol]);
        if !inspected.is_empty() {
            text += &format!(" match {} {{\n", tuple(&inspected, |n| parameters[n].into()));
        }
        for (rule, row) in self.rules(symbol).zip(&rows) {
            let rename = |n: &usize| Some((row[*n][0].variable()?, parameters[*n]));
            let renamed = passed.iter().filter_map(rename).collect();
            let outcome = self.outcome(rule, &renamed);
            if inspected.is_empty() {
                // A rule that inspects nothing would overlap any other, so it is the only one.
                return format!("{text} {outcome}");
            }
            let pattern = tuple(&inspected, |n| self.term(row[n], &renamed));
            text += &format!("  | {pattern} -> {outcome}\n");
        }
        // No rule matches inert arguments, so this arm is always live.
        let stuck = &self.datas[self.data_of[&self.sorts.result(symbol)]].inert;
        format!("{text}  | _ -> {stuck}\n}}")
    }

    fn outcome(&self, rule: &Rule, renamed: &Renamed) -> String {
        let arms: Vec<_> =
            rule.rights.iter().map(|(weight, right)| (weight, self.term(right, renamed))).collect();
        match &arms[..] {
            [(_, only)] => only.clone(),
            [(p, first), (q, second)] if p == q => format!("{first} (+) {second}"),
            _ => {
                let arms: Vec<_> = arms.iter().map(|(p, arm)| format!("{p} -> {arm}")).collect();
                format!("choose {{ {} }}", arms.join(" | "))
            }
        }
    }

    /// An expression or a pattern, with no brackets around the whole.
    fn term(&self, term: &[Node], renamed: &Renamed) -> String {
        let (mut text, mut closing) = (String::new(), Vec::new());
        for (at, node) in term.iter().enumerate() {
            let is_call = node.symbol().is_some_and(|symbol| self.system.is_defined(symbol));
            if at > 0 {
                text.push(' ');
                if is_call || node.size > 1 {
                    text.push('(');
                    closing.push(at + node.size - 1);
                }
            }
            text += match node.head {
                Head::Symbol(symbol) => &self.symbols[symbol],
                Head::Variable(name) => renamed.get(name).copied().unwrap_or(&self.variables[name]),
            };
            if is_call && node.size == 1 {
                text += " ()";
            }
            while closing.pop_if(|last| *last == at).is_some() {
                text.push(')');
            }
        }
        text
    }
}

/// Below the root of a left side, every symbol is a constructor.
fn is_constructor(node: &Node) -> bool {
    node.symbol().is_some()
}

fn tuple(columns: &[usize], part: impl Fn(usize) -> String) -> String {
    let parts = columns.iter().copied().map(part).collect::<Vec<_>>().join(", ");
    if columns.len() == 1 { parts } else { format!("({parts})") }
}
