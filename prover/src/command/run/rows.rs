//! Chooses the rows of a histogram.

use crate::evaluate::{BigUint, Distribution};
use mast_syntax::text::printable;
use std::cmp::Reverse;

/// The text of all labels together, and what each may have at least.
const TEXT_BYTES: usize = 4_000;
const LABEL_BYTES: usize = 200;

/// A label and a weight.
pub type Row = (String, BigUint);

/// The `listed` likeliest values in order, and then all others together. Numbers go into ranges
/// instead if those others have over a tenth of the weight.
pub fn rows(distribution: &Distribution, listed: usize) -> Vec<Row> {
    let mut outcomes: Vec<_> = distribution.weights().enumerate().collect();
    // A row for one other value would hide it and save nothing.
    let listed = if outcomes.len() > listed.saturating_add(1) { listed } else { outcomes.len() };
    outcomes.sort_by_key(|(_, (_, weight))| Reverse(*weight));
    let (likeliest, others) = outcomes.split_at_mut(listed);
    let left_out: BigUint = others.iter().map(|(_, (_, weight))| *weight).sum();
    let finished = distribution.total() - distribution.unfinished_weight();
    if &left_out * 10u8 > finished
        && let Some(rows) = ranges(distribution, &finished, listed)
    {
        return rows;
    }
    likeliest.sort_by_key(|(place, _)| *place);
    let room = (TEXT_BYTES / listed.max(1)).max(LABEL_BYTES);
    let named = likeliest
        .iter()
        .map(|(_, (value, weight))| (printable(&value.abbreviate(room)), (*weight).clone()));
    let rest = (!others.is_empty()).then(|| (format!("{} others", others.len()), left_out));
    named.chain(rest).collect()
}

/// At most `count` equal ranges that hold 95% of the weight, and one for the tail, which could
/// otherwise crowd everything into the first. `None` unless the values are numbers short enough
/// for a label.
fn ranges(distribution: &Distribution, finished: &BigUint, count: usize) -> Option<Vec<Row>> {
    let numbers: Vec<_> = distribution
        .weights()
        .map(|(value, weight)| {
            Some((value.number().filter(|n| n.bits() <= 256 && !value.is_character())?, weight))
        })
        .collect::<Option<_>>()?;
    let (least, greatest) = (&numbers.first()?.0, &numbers.last()?.0);
    let (mut so_far, bulk) = (BigUint::ZERO, finished * 19u8 / 20u8);
    let (end_of_bulk, _) = numbers.iter().find(|(_, weight)| {
        so_far += *weight;
        so_far >= bulk
    })?;
    // A tail that is no longer than the bulk needs no row of its own.
    let end = if greatest - end_of_bulk <= end_of_bulk - least { greatest } else { end_of_bulk };
    let width = (end - least) / count + 1u8;
    let (mut rows, mut low, mut rest) = (Vec::new(), least.clone(), &numbers[..]);
    while !rest.is_empty() {
        let high =
            if low > *end { greatest.clone() } else { (&low + &width - 1u8).min(greatest.clone()) };
        let (inside, later) = rest.split_at(rest.partition_point(|(n, _)| *n <= high));
        let label = if low == high { low.to_string() } else { format!("{low} to {high}") };
        rows.push((label, inside.iter().map(|(_, weight)| *weight).sum()));
        (low, rest) = (high + 1u8, later);
    }
    Some(rows)
}
