//! `{"alts": {RULE: {ALTERNATION: {ALTERNATIVE: WEIGHT}}}, "quants": {RULE: {QUANTIFIER: ODDS}}}`

use super::{Decimal, Weights};
use crate::grammar::model::{Decision, Key, Model};
use crate::grammar::{Error, Result};
use crate::notation::clipped;
use mast_syntax::text;
use mast_verify::command::files;
use serde_json::value::RawValue;
use std::collections::BTreeMap;
use std::path::Path;

/// For each key, the decisions that have it.
type Keys<'m> = BTreeMap<&'m Key, Vec<&'m Decision>>;

fn keys(model: &Model) -> Keys<'_> {
    let mut keys = Keys::new();
    model.decisions.iter().for_each(|it| keys.entry(&it.key).or_default().push(it));
    keys
}

fn widest<'m>(decisions: &[&'m Decision]) -> &'m Decision {
    decisions
        .iter()
        .fold(decisions[0], |widest, it| if it.arms > widest.arms { it } else { widest })
}

impl Weights {
    /// An entry that fits no decision is refused: the file is then for another grammar.
    pub fn read(path: &Path, model: &Model) -> Result<Weights> {
        let text = files::read_text(path).map_err(Error::new)?;
        let whole = serde_json::from_str(&text).map_err(|error: serde_json::Error| {
            let (line, column, message) = (error.line(), error.column(), error.to_string());
            let why = message.split(" at line ").next().unwrap_or_default();
            Error { place: Some((line, column.max(1))), ..Error::new(format!("not JSON: {why}")) }
        })?;
        let (reader, mut weights) = (Reader { text: &text, keys: keys(model) }, Weights::default());
        for (section, rules) in reader.object(whole)? {
            if section != "alts" && section != "quants" {
                let found = clipped(&section, 60);
                return Err(
                    reader.error(rules, format!("expected `alts` or `quants`, found `{found}`"))
                );
            }
            for (rule, decisions) in reader.object(rules)? {
                for (index, value) in reader.object(decisions)? {
                    let index = reader.index(&index, value)?;
                    let key = Key { quantifier: section == "quants", rule: rule.clone(), index };
                    weights.set(key.clone(), reader.decision(&key, value)?);
                }
            }
        }
        Ok(weights)
    }

    /// Every decision of the model, with a line for each rule.
    pub fn to_json(&self, model: &Model) -> String {
        let mut sections: [BTreeMap<&str, Vec<String>>; 2] = Default::default();
        for (Key { quantifier, rule, index }, decisions) in keys(model) {
            let weights = self.of(widest(&decisions));
            let arms = weights.iter().enumerate().map(|(n, weight)| format!("\"{n}\": {weight}"));
            let value = match quantifier {
                true => weights[0].to_string(),
                false => format!("{{{}}}", arms.collect::<Vec<_>>().join(", ")),
            };
            let entries = sections[usize::from(*quantifier)].entry(rule).or_default();
            entries.push(format!("\"{index}\": {value}"));
        }
        let [alts, quants] = sections.map(|rules| {
            let lines = rules.into_iter().map(|(rule, entries)| {
                format!("\n    {}: {{{}}}", serde_json::Value::from(rule), entries.join(", "))
            });
            lines.collect::<Vec<_>>().join(",")
        });
        format!("{{\n  \"alts\": {{{alts}\n  }},\n  \"quants\": {{{quants}\n  }}\n}}\n")
    }
}

struct Reader<'a> {
    text: &'a str,
    keys: Keys<'a>,
}

impl<'a> Reader<'a> {
    fn error(&self, at: &RawValue, message: impl ToString) -> Error {
        let offset = at.get().as_ptr().addr() - self.text.as_ptr().addr();
        Error { place: Some(text::position(self.text, offset)), ..Error::new(message) }
    }

    fn object(&self, value: &'a RawValue) -> Result<BTreeMap<String, &'a RawValue>> {
        serde_json::from_str(value.get()).map_err(|_| self.error(value, "expected an object"))
    }

    /// Only one spelling is taken, so that no two keys of an object can mean the same.
    fn index(&self, key: &str, value: &RawValue) -> Result<usize> {
        let index = key.parse().ok().filter(|index: &usize| index.to_string() == key);
        let message = || format!("expected an index as the key, found `{}`", clipped(key, 60));
        index.ok_or_else(|| self.error(value, message()))
    }

    fn number(&self, value: &RawValue) -> Result<Decimal> {
        let wanted = "expected a number that is not negative, of at most 300 digits";
        Decimal::parse(value.get()).ok_or_else(|| self.error(value, wanted))
    }

    fn decision(&self, key: &Key, value: &'a RawValue) -> Result<Vec<Decimal>> {
        let noun = if key.quantifier { "quantifier" } else { "alternation" };
        let what = format!("{noun} {} in `{}`", key.index, clipped(&key.rule, 60));
        let fail = |at, message| Err(self.error(at, message));
        let Some(decisions) = self.keys.get(key) else {
            return fail(value, format!("the grammar has no {what}"));
        };
        if key.quantifier {
            let more = self.number(value)?;
            return match more.complement() {
                Some(stop) => Ok(vec![more, stop]),
                None => fail(value, format!("the probability of {what} is above 1")),
            };
        }
        let mut weights = Weights::default().of(widest(decisions));
        for (index, weight) in self.object(value)? {
            match weights.get_mut(self.index(&index, weight)?) {
                Some(slot) => *slot = self.number(weight)?,
                None => return fail(weight, format!("{what} has no alternative {index}")),
            }
        }
        if decisions.iter().any(|it| weights[..it.arms].iter().all(Decimal::is_zero)) {
            return fail(value, format!("every alternative of {what} has the weight 0"));
        }
        Ok(weights)
    }
}
