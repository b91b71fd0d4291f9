//! The most general sorts: two positions share one only if a rule passes a value between them.

use super::system::{Head, Node, SymbolId, System, arguments};
use petgraph::unionfind::UnionFind;
use std::collections::HashMap;

/// A sort is the number of one of its positions.
pub type Sort = usize;

pub struct Sorts {
    /// For each symbol, the position of its result. Those of its arguments follow.
    results: Vec<usize>,
    of_position: Vec<Sort>,
}

impl Sorts {
    pub fn infer(system: &System) -> Sorts {
        let (mut results, mut positions) = (Vec::new(), 0);
        for symbol in &system.symbols {
            results.push(positions);
            positions += 1 + symbol.arity;
        }
        let mut classes = UnionFind::new(positions);
        for rule in &system.rules {
            let Some(defined) = rule.left[0].symbol() else { continue };
            let mut variables = HashMap::new();
            let mut place = |node: &Node<'_>, position| {
                let own = match node.head {
                    Head::Symbol(symbol) => results[symbol],
                    Head::Variable(name) => *variables.entry(name.to_owned()).or_insert(position),
                };
                classes.union(own, position);
            };
            for side in rule.rights.iter().map(|(_, right)| right).chain([&rule.left]) {
                place(&side[0], results[defined]);
                for (at, node) in side.iter().enumerate() {
                    let Some(symbol) = node.symbol() else { continue };
                    for (position, argument) in (results[symbol] + 1..).zip(arguments(&side[at..]))
                    {
                        place(&argument[0], position);
                    }
                }
            }
        }
        Sorts { results, of_position: classes.into_labeling() }
    }

    pub fn result(&self, symbol: SymbolId) -> Sort {
        self.of_position[self.results[symbol]]
    }

    pub fn arguments(&self, system: &System, symbol: SymbolId) -> &[Sort] {
        &self.of_position[self.results[symbol] + 1..][..system.symbols[symbol].arity]
    }
}
