//! How many calls of named functions the sampled runs made.

use super::Probability;
use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// An unfinished run counts with the calls that it had made when it was stopped.
#[derive(Clone, Debug, Default)]
pub struct Calls {
    runs: BigUint,
    sum: BigUint,
    sum_of_squares: BigUint,
}

impl Calls {
    pub(super) fn record(&mut self, calls: u64, runs: u64) {
        let sum = u128::from(calls) * u128::from(runs);
        self.runs += runs;
        self.sum += sum;
        match sum.checked_mul(calls.into()) {
            Some(squares) => self.sum_of_squares += squares,
            None => self.sum_of_squares += BigUint::from(sum) * calls,
        }
    }

    /// `None` unless runs were sampled.
    pub fn mean(&self) -> Option<Probability> {
        (self.runs != BigUint::ZERO).then(|| Probability::new(self.sum.clone(), self.runs.clone()))
    }

    /// Of the mean. `None` for fewer than two runs.
    pub fn standard_error(&self) -> Option<f64> {
        let runs = self.runs.to_f64().filter(|runs| *runs > 1.0)?;
        let spread = (&self.runs * &self.sum_of_squares - &self.sum * &self.sum).to_f64()?;
        Some((spread / (runs - 1.0)).sqrt() / runs)
    }
}
