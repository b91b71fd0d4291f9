//! Every `match` covers every value. The patterns are known to be simply typed.

use crate::limits::{self, Limited};
use crate::term::{Pattern, PatternId, Program, Term};
use crate::types::{CONS, CtorId, Types};
use crate::{Num, Result};
use std::collections::BTreeMap;

/// The patterns that one arm has still to pass, the next one last. `None` fits anything.
type Row = Vec<Option<PatternId>>;
/// Values that fit no row, written as patterns, in the order of a row.
type Missing = Option<Vec<String>>;

pub fn check(program: &Program, types: &Types) -> Result<()> {
    for (term, span) in program.terms.iter().zip(&program.term_spans) {
        let Term::Match(_, arms, _) = term else { continue };
        let rows = arms.iter().map(|(pattern, _)| vec![Some(*pattern)]).collect();
        if let Some(values) = span.within(Coverage { program, types }.missing(rows, 1))? {
            return Err(span.error(format!("the patterns do not cover `{:.200}`", values.concat())));
        }
    }
    Ok(())
}

struct Coverage<'a> {
    program: &'a Program,
    types: &'a Types,
}

impl Coverage<'_> {
    fn test(&self, cell: Option<PatternId>) -> Option<&Pattern> {
        cell.map(|id| self.program.pattern(id))
            .filter(|pattern| !matches!(pattern, Pattern::Bind(_)))
    }

    fn missing(&self, rows: Vec<Row>, width: usize) -> Limited<Missing> {
        let _level = limits::descend()?;
        limits::spend((rows.len() + 1) * (width + 2))?;
        if rows.is_empty() {
            return Ok(Some(vec!["_".into(); width]));
        }
        if rows.iter().any(|row| row.iter().all(|cell| self.test(*cell).is_none())) {
            return Ok(None);
        }
        match rows.iter().find_map(|row| self.test(row[width - 1])) {
            Some(Pattern::Construct(ctor, _)) => self.missing_data(*ctor, rows, width - 1),
            test => self.missing_number(test.is_some(), rows, width - 1),
        }
    }

    fn missing_data(&self, sibling: CtorId, rows: Vec<Row>, rest: usize) -> Limited<Missing> {
        let (mut named, mut open) = (BTreeMap::<CtorId, Vec<Row>>::new(), Vec::new());
        for mut row in rows {
            if let Some(Pattern::Construct(ctor, fields)) = self.test(row.pop().flatten()) {
                row.extend(fields.iter().rev().copied().map(Some));
                named.entry(*ctor).or_default().push(row);
            } else {
                open.push(row);
            }
        }
        let all = &self.types.data(self.types.ctor(sibling).data).ctors;
        // Only open rows fit a constructor that no row names, so it is the hardest to cover.
        let unnamed = all.iter().position(|ctor| !named.contains_key(ctor));
        for id in unnamed.map_or(&all[..], |at| &all[at..=at]) {
            let ctor = self.types.ctor(*id);
            let mut rows = named.remove(id).unwrap_or_default();
            limits::spend(open.len() * ctor.fields.len())?;
            rows.extend(
                open.iter().map(|row| [row.clone(), vec![None; ctor.fields.len()]].concat()),
            );
            if let Some(mut values) = self.missing(rows, rest + ctor.fields.len())? {
                let fields: Vec<_> =
                    values.drain(rest..).rev().map(|field| format!("{field:.200}")).collect();
                values.push(match &ctor.name[..] {
                    "" => format!("({})", fields.join(", ")),
                    _ if *id == CONS => format!("({})", fields.join(" :: ")),
                    name if fields.is_empty() => name.into(),
                    name => format!("({name} {})", fields.join(" ")),
                });
                return Ok(Some(values));
            }
        }
        Ok(None)
    }

    /// Also serves a column that tests nothing, as one whose rows all start at 0.
    fn missing_number(&self, tested: bool, rows: Vec<Row>, rest: usize) -> Limited<Missing> {
        let (mut exactly, mut at_least) = (BTreeMap::<Num, Vec<Row>>::new(), Vec::new());
        for mut row in rows {
            let (mut cell, mut offset) = (row.pop().flatten(), Num::ZERO);
            while let Some(Pattern::Succ(inner)) = self.test(cell) {
                limits::spend(1)?;
                (cell, offset) = (Some(*inner), offset.plus(&Num::ONE)?);
            }
            match self.test(cell) {
                Some(Pattern::Numeral(n)) => exactly.entry(offset.plus(n)?).or_default().push(row),
                _ => at_least.push((offset, row)),
            }
        }
        // Past the first number that no row names, every number fits all the rows that it fits.
        let mut n = Num::ZERO;
        loop {
            limits::spend(at_least.len())?;
            let mut rows = exactly.remove(&n).unwrap_or_default();
            let unnamed = rows.is_empty();
            rows.extend(
                at_least.iter().filter(|(least, _)| *least <= n).map(|(_, row)| row.clone()),
            );
            if let Some(mut values) = self.missing(rows, rest)? {
                values.push(if tested { n.to_string() } else { "_".into() });
                return Ok(Some(values));
            }
            if unnamed {
                return Ok(None);
            }
            n = n.plus(&Num::ONE)?;
        }
    }
}
