//! Numbers as a JSON file writes them, kept exactly.

use num_bigint::BigUint;
use num_traits::Zero;
use std::fmt;

/// Beyond this, Python would read a number as 0 or as infinite.
const MOST_DIGITS: i64 = 300;

/// `digits / 10^places`, with as few places as can be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decimal {
    digits: BigUint,
    places: u32,
}

fn ten_to(power: u32) -> BigUint {
    BigUint::from(10u8).pow(power)
}

impl Decimal {
    pub fn new(digits: impl Into<BigUint>, mut places: u32) -> Decimal {
        let mut digits = digits.into();
        while places > 0 && (&digits % 10u8).is_zero() {
            (digits, places) = (digits / 10u8, places - 1);
        }
        Decimal { digits, places }
    }

    /// Reads a JSON value, if it is a number that is not negative, too long, too large or too small.
    pub fn parse(json: &str) -> Option<Decimal> {
        let (mantissa, exponent) = json.split_once(['e', 'E']).unwrap_or((json, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let shift = i64::from(exponent.parse::<i32>().ok()?) - fraction.len() as i64;
        if -shift > MOST_DIGITS || (whole.len() + fraction.len()) as i64 + shift > MOST_DIGITS {
            return None;
        }
        let digits: BigUint = format!("{whole}{fraction}").parse().ok()?;
        Some(Decimal::new(digits * ten_to(shift.max(0) as u32), (-shift).max(0) as u32))
    }

    pub fn is_zero(&self) -> bool {
        self.digits.is_zero()
    }

    /// `1 − self`, unless that is negative.
    pub fn complement(&self) -> Option<Decimal> {
        let one = ten_to(self.places);
        (one >= self.digits).then(|| Decimal::new(one - &self.digits, self.places))
    }

    /// Whole numbers in the same proportions.
    pub fn in_proportion(all: &[Decimal]) -> Vec<BigUint> {
        let places = all.iter().map(|it| it.places).max().unwrap_or(0);
        all.iter().map(|it| &it.digits * ten_to(places - it.places)).collect()
    }

    pub fn approximate(&self) -> f64 {
        self.to_string().parse().unwrap_or(f64::MAX)
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let places = self.places as usize;
        let digits = format!("{:0>1$}", self.digits.to_string(), places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        write!(f, "{whole}{}{fraction}", if places > 0 { "." } else { "" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_json_number_is_kept_to_its_last_digit() {
        let long = "0.12345678901234567890123";
        let cases =
            [("0", "0"), ("2.50", "2.5"), ("1e-3", "0.001"), ("1.5E+2", "150"), (long, long)];
        for (json, shown) in cases {
            assert_eq!(Decimal::parse(json).unwrap().to_string(), shown);
        }
    }

    #[test]
    fn other_values_are_refused() {
        for json in ["-1", "true", "\"1\"", "null", "[1]", "1e999", "1e-999", "1e99999999999"] {
            assert_eq!(Decimal::parse(json), None, "{json}");
        }
    }
}
