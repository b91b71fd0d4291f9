//! The leading digits of a number that is too long to write out.

use num_bigint::{BigInt, BigUint};
use num_traits::Signed;

/// The digits kept along the way; each step loses less than one in the last.
const WORKING_DIGITS: usize = 30;
const SHOWN_DIGITS: usize = 6;

/// `digits * 10^exponent`, a little below what it stands for.
#[derive(Clone)]
struct Decimal {
    digits: BigUint,
    exponent: u64,
}

impl Decimal {
    fn whole(digits: BigUint) -> Decimal {
        Decimal { digits, exponent: 0 }
    }

    fn times(&self, other: &Decimal) -> Decimal {
        let product = &self.digits * &other.digits;
        let excess = product.to_string().len().saturating_sub(WORKING_DIGITS);
        Decimal {
            digits: product / BigUint::from(10u8).pow(excess as u32),
            exponent: self.exponent + other.exponent + excess as u64,
        }
    }
}

/// Such as `≈1.07151e301`, for a number of more than [`SHOWN_DIGITS`] digits. Writing every digit
/// would take quadratic time.
pub fn approximate(n: &BigInt) -> String {
    let mut shift = n.bits().saturating_sub(128);
    let (mut value, mut power) =
        (Decimal::whole(n.magnitude() >> shift), Decimal::whole(2u8.into()));
    while shift > 0 {
        if shift % 2 == 1 {
            value = value.times(&power);
        }
        (power, shift) = (power.times(&power), shift / 2);
    }
    let dropped = value.digits.to_string().len() - SHOWN_DIGITS;
    let unit = BigUint::from(10u8).pow(dropped as u32);
    let rounded = ((value.digits + &unit / 2u8) / unit).to_string();
    let exponent = value.exponent + (dropped + rounded.len() - 1) as u64;
    let sign = if n.is_negative() { "-" } else { "" };
    format!("≈{sign}{}.{}e{exponent}", &rounded[..1], &rounded[1..SHOWN_DIGITS])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_leading_digits_are_rounded() {
        let power = |base: i8, exponent| BigInt::from(base).pow(exponent);
        assert_eq!(approximate(&power(2, 1000)), "≈1.07151e301");
        assert_eq!(approximate(&power(-3, 101)), "≈-1.54613e48");
        assert_eq!(approximate(&power(10, 5000)), "≈1.00000e5000");
        assert_eq!(approximate(&(power(10, 5000) - 1)), "≈1.00000e5000");
    }
}
