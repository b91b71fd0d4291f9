//! A distribution as a histogram, or as JSON.

use super::{WORK_UNIT, rows};
use crate::evaluate::{BigUint, Distribution, Sampling, Stop, Value};
use num_traits::ToPrimitive;
use unicode_width::UnicodeWidthStr;

const BAR_COLUMNS: u64 = 30;
/// A longer label does not widen the column for the others.
const LABEL_COLUMNS: usize = 40;
/// A longer fraction is left to the JSON.
const FRACTION_BITS: u64 = 64;
/// The text of all values together.
const JSON_BYTES: usize = 64 << 20;

pub struct Report {
    pub distribution: Distribution,
    pub exact: bool,
    /// If `exact`, only its limit on steps applies.
    pub sampling: Sampling,
}

/// `part / whole` in units of `1 / scale`, rounded to the nearest. `part` is at most `whole`.
fn scaled(part: &BigUint, whole: &BigUint, scale: u64) -> u64 {
    u64::try_from((part * scale * 2u8 + whole) / (whole * 2u8)).unwrap_or(scale)
}

/// Rounding never makes a share look like none or all.
fn percent(part: &BigUint, whole: &BigUint) -> String {
    match scaled(part, whole, 10_000) {
        0 if *part != BigUint::ZERO => "<0.01%".into(),
        10_000 if part != whole => ">99.99%".into(),
        n => format!("{}.{:02}%", n / 100, n % 100),
    }
}

fn bar(weight: &BigUint, heaviest: &BigUint) -> String {
    let eighths = scaled(weight, heaviest, 8 * BAR_COLUMNS) as usize;
    "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]
}

impl Report {
    pub fn json(&self) -> String {
        let Report { distribution, exact, sampling } = self;
        let room = JSON_BYTES / distribution.weights().len().max(1);
        let outcome = |(value, weight): (Value, &BigUint)| {
            let value = serde_json::Value::from(value.show(room));
            let probability = distribution.probability(weight);
            let count = if *exact { String::new() } else { format!(r#", "count": {weight}"#) };
            format!(r#"{{"value": {value}, "probability": "{probability}"{count}}}"#)
        };
        let outcomes = distribution.weights().map(outcome).collect::<Vec<_>>().join(", ");
        let unfinished = distribution.unfinished();
        let mut text = format!(r#"{{"outcomes": [{outcomes}], "unfinished": "{unfinished}""#);
        if !exact {
            text += &format!(r#", "samples": {}, "seed": {}"#, distribution.total(), sampling.seed);
        }
        if let Some(mean) = distribution.calls.mean() {
            text += &format!(r#", "mean_calls": "{mean}""#);
        }
        if distribution.stop == Some(Stop::Work) {
            text += r#", "out_of_work": true"#;
        }
        text + "}\n"
    }

    pub fn histogram(&self, listed: usize) -> String {
        let mut rows = rows::rows(&self.distribution, listed);
        rows.push(("unfinished".into(), self.distribution.unfinished_weight()));
        let heaviest =
            rows.iter().map(|(_, weight)| weight).max().unwrap_or(&BigUint::ZERO).clone();
        let amounts: Vec<_> = rows.iter().map(|(_, weight)| self.amount(weight)).collect();
        let amount_columns = amounts.iter().map(|amount| amount.width()).max().unwrap_or(0);
        let widths = rows.iter().map(|(label, _)| label.width());
        let label_columns = widths.filter(|width| *width <= LABEL_COLUMNS).max().unwrap_or(0);
        let mut text = String::new();
        for ((label, weight), amount) in rows.iter().zip(amounts) {
            let gap = match label_columns.checked_sub(label.width()) {
                Some(columns) => " ".repeat(columns),
                None => format!("\n{}", " ".repeat(label_columns)),
            };
            let (share, bar) = (percent(weight, self.distribution.total()), bar(weight, &heaviest));
            text +=
                format!("{label}{gap}  {amount:>amount_columns$}  {share:>7}  {bar}").trim_end();
            text.push('\n');
        }
        format!("{text}\n{}\n{}", self.summary(), self.calls().unwrap_or_default())
    }

    /// The line to compare with a `@calls` bound, unless no named function was called.
    fn calls(&self) -> Option<String> {
        let calls = &self.distribution.calls;
        let mean = calls.mean().filter(|mean| *mean.numer() != BigUint::ZERO)?;
        if self.distribution.unfinished_weight() != BigUint::ZERO {
            return Some(format!("mean calls per run: at least {}\n", mean.to_integer()));
        }
        let mean = mean.numer().to_f64()? / mean.denom().to_f64()?;
        let error = calls.standard_error().map(|error| format!(" (standard error {error:.2})"));
        Some(format!("mean calls per run: {mean:.2}{}\n", error.unwrap_or_default()))
    }

    /// A count of runs, or a fraction if it is short enough to read.
    fn amount(&self, weight: &BigUint) -> String {
        if !self.exact {
            return weight.to_string();
        }
        let probability = self.distribution.probability(weight);
        if probability.denom().bits() > FRACTION_BITS {
            String::new()
        } else {
            probability.to_string()
        }
    }

    fn summary(&self) -> String {
        let Sampling { seed, samples, steps } = self.sampling;
        let runs = self.distribution.total();
        let method = match self.exact {
            true => "exact".into(),
            false if self.distribution.stop == Some(Stop::Work) => {
                format!("{runs} of {samples} runs, seed {seed}")
            }
            false if *runs < samples.get().into() => {
                format!("{runs} of {samples} runs (their outcomes filled the memory), seed {seed}")
            }
            false => {
                format!("{runs} run{}, seed {seed}", if samples.get() == 1 { "" } else { "s" })
            }
        };
        let unfinished = self.distribution.unfinished_weight() != BigUint::ZERO;
        let ending = match self.distribution.stop.filter(|_| unfinished) {
            None => "every run finished".into(),
            Some(Stop::Negligible) => {
                "stopped once at most 2^-60 was still running (--steps N goes further)".into()
            }
            Some(Stop::Steps) => {
                format!("the unfinished runs need more than {steps} steps (see --steps)")
            }
            Some(Stop::Memory) => "some runs passed the limit on memory".into(),
            Some(Stop::Effort) => {
                "stopped at the limit on states and fractions, so each probability is \
                a lower bound (sampling may show more)"
                    .into()
            }
            Some(Stop::Work) => format!(
                "stopped at the limit on work{} (raise --work, now {})",
                if self.exact { ", so each probability is a lower bound" } else { "" },
                self.distribution.work_limit / WORK_UNIT
            ),
        };
        format!("{method}; {ending}")
    }
}
