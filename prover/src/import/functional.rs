//! Checks that a system is a first-order functional program: an orthogonal constructor system.

use super::Error;
use super::system::{Node, SymbolId, System};
use mast_syntax::limits::{self, Limited};
use std::collections::{BTreeMap, HashSet};

pub fn check(system: &System) -> Result<(), Error> {
    let mut earlier = LeftSides(vec![Branch::default()]);
    for (number, rule) in system.rules.iter().enumerate() {
        check_shape(system, number)?;
        let refuse = |cause: String| system.refuse(number, rule.left[0].span, cause);
        match earlier.overlap(system, &rule.left) {
            Ok(None) => earlier.insert(&rule.left, number),
            Ok(Some(other)) => {
                let other = system.describe(other);
                return Err(refuse(format!("it overlaps {other}, so one call can match both")));
            }
            Err(limit) => return Err(refuse(format!("{limit} in the search for overlaps"))),
        }
    }
    Ok(())
}

fn check_shape(system: &System, number: usize) -> Result<(), Error> {
    let rule = &system.rules[number];
    let refuse = |node: &Node, cause: String| Err(system.refuse(number, node.span, cause));
    if rule.left[0].variable().is_some() {
        return refuse(&rule.left[0], "the left side is a variable: no `fun` declares it".into());
    }
    let mut bound = HashSet::new();
    for node in &rule.left[1..] {
        if let Some(symbol) = node.symbol().filter(|symbol| system.is_defined(*symbol)) {
            let name = system.symbols[symbol].name;
            return refuse(node, format!("the defined symbol `{name:.40}` is nested on the left"));
        }
        if let Some(name) = node.variable().filter(|name| !bound.insert(*name)) {
            return refuse(node, format!("the variable `{name:.40}` is repeated on the left"));
        }
    }
    for node in rule.right_nodes() {
        if let Some(name) = node.variable().filter(|name| !bound.contains(name)) {
            let cause = "is unbound: the left side lacks it, and no `fun` declares it";
            return refuse(node, format!("the variable `{name:.40}` {cause}"));
        }
    }
    Ok(())
}

/// A trie of linear left sides, so that a rule is not compared with every other.
struct LeftSides(Vec<Branch>);

#[derive(Default)]
struct Branch {
    /// `None` stands for any variable.
    next: BTreeMap<Option<SymbolId>, usize>,
    rule: Option<usize>,
}

impl LeftSides {
    fn insert(&mut self, left: &[Node], rule: usize) {
        let mut at = 0;
        for node in left {
            let fresh = self.0.len();
            at = *self.0[at].next.entry(node.symbol()).or_insert(fresh);
            if at == fresh {
                self.0.push(Branch::default());
            }
        }
        self.0[at].rule = Some(rule);
    }

    /// A rule whose left side unifies with `left`.
    fn overlap(&self, system: &System, left: &[Node]) -> Limited<Option<usize>> {
        // A branch, the nodes still to pass, and how many stored subterms a variable absorbs first.
        let mut paths = vec![(0, left, 0)];
        while let Some((at, rest, absorbed)) = paths.pop() {
            limits::spend(1)?;
            let Branch { next, rule } = &self.0[at];
            if absorbed > 0 {
                paths.extend(next.iter().map(|(symbol, to)| {
                    let arity = symbol.map_or(0, |symbol| system.symbols[symbol].arity);
                    (*to, rest, absorbed - 1 + arity)
                }));
                continue;
            }
            let Some(node) = rest.first() else { return Ok(*rule) };
            if node.symbol().is_some() {
                paths.extend(next.get(&node.symbol()).map(|to| (*to, &rest[1..], 0)));
                paths.extend(next.get(&None).map(|to| (*to, &rest[node.size..], 0)));
            } else {
                paths.push((at, &rest[1..], 1));
            }
        }
        Ok(None)
    }
}
