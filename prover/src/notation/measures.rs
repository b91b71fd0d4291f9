//! Measures get the names by which they are known, and equations that define them.

use super::{Notation, joined, quote};
use mast_cert::symbolic::{Measure, MeasureId, Sort, Summands};
use mast_syntax::term::{TermId, Var};
use mast_syntax::types::{CONS, CtorId, LIST};
use mast_verify::symbolic::goal;
use rustc_hash::FxHashMap;

/// Measures of one sort that would share a name are numbered.
pub(super) fn names(sorts: &[Sort], measures: &[Measure]) -> Vec<String> {
    let mut counts = FxHashMap::default();
    let name = |(id, measure): (MeasureId, &Measure)| {
        let is_list = matches!(sorts.get(measure.0 as usize), Some(Sort::Data(LIST, _)));
        let stem = if is_list && *measure == goal::length(measure.0, id) {
            "length"
        } else if measure.1.iter().all(|(constant, _)| *constant == 0) {
            "sum"
        } else {
            "size"
        };
        let count = counts.entry((measure.0, stem)).and_modify(|count| *count += 1).or_insert(1);
        if *count == 1 { stem.to_owned() } else { format!("{stem}{count}") }
    };
    (0..).zip(measures).map(name).collect()
}

impl Notation<'_> {
    /// An equation for each constructor. `None` for `length`, which needs none.
    pub fn definition(&self, measure: MeasureId) -> Option<String> {
        let Measure(sort, rows) = self.measures.get(measure as usize)?;
        let name = Some(&self.measure_names[measure as usize]).filter(|name| *name != "length")?;
        let patterns: Vec<_> = match self.sorts.get(*sort as usize)? {
            Sort::Data(data, _) => {
                self.source.types.data(*data).ctors.iter().map(|it| self.pattern(*it)).collect()
            }
            Sort::Closures(rows) => rows.iter().map(|row| self.closure_pattern(row.0)).collect(),
            _ => return None,
        };
        let equation = |(pattern, (constant, parts)): (&String, &(u32, Summands))| {
            let part = |(field, inner): &(u32, Option<MeasureId>)| match inner {
                Some(inner) => {
                    format!("{} {}", self.measure_names[*inner as usize], letter(*field))
                }
                None => letter(*field),
            };
            let constant = (*constant > 0 || parts.is_empty()).then(|| constant.to_string());
            let sum = joined(constant.into_iter().chain(parts.iter().map(part)), " + ");
            format!("{name} {pattern} = {sum}")
        };
        Some(joined(patterns.iter().zip(rows).map(equation), "; "))
    }

    fn closure_pattern(&self, lambda: TermId) -> String {
        let (code, kept) =
            (quote(self.text, self.source.program.span(lambda)), self.free_in(lambda));
        let field = |(n, var): (u32, &Var)| {
            format!("{} = {}", self.variable(*var).unwrap_or("_".into()), letter(n))
        };
        let fields = joined((0..).zip(kept.iter()).map(field), ", ");
        if kept.is_empty() { format!("({code})") } else { format!("({code} with {fields})") }
    }

    fn pattern(&self, ctor: CtorId) -> String {
        let declared = self.source.types.ctor(ctor);
        let fields = (0..declared.fields.len() as u32).map(letter);
        match &declared.name[..] {
            "" => format!("({})", joined(fields, ", ")),
            _ if ctor == CONS => "(a :: b)".into(),
            name if declared.fields.is_empty() => name.into(),
            name => format!("({name} {})", joined(fields, " ")),
        }
    }
}

fn letter(field: u32) -> String {
    mast_verify::show::type_variable(field)
}
