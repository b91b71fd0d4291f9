//! Imports, the library and `==`, as a user meets them.

mod equality;
mod imports;
mod library;

use mast_prove::evaluate::{Entry, Horizon};
use mast_verify::command::imports::link_alone;

/// The outcomes of an expression within 400 steps, in the order of their texts; one alone if it is sure.
fn law(source: &str, expression: &str) -> String {
    let entry = Entry::new(&link_alone(source), Some(expression));
    let entry = entry.unwrap_or_else(|error| panic!("{expression}: {error:?}"));
    let distribution = entry.exact(Horizon::Steps(400));
    let mut outcomes: Vec<_> = distribution.outcomes().map(|(it, p)| (it.show(200), p)).collect();
    outcomes.sort();
    let outcomes: Vec<_> = outcomes.iter().map(|(value, p)| format!("{p} -> {value}")).collect();
    let all = outcomes.join(" | ");
    all.strip_prefix("1 -> ").unwrap_or(&all).to_owned()
}
