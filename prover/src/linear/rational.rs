//! The solver's numbers. Unlike `Num` they have no cap, so arithmetic cannot fail; it only costs.

use mast_syntax::Num;
use mast_syntax::limits::{self, Limited};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// In lowest terms, with a positive denominator, and small whenever it can be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rational {
    /// The numerator is not `i64::MIN`, so it can be negated.
    Small(i64, i64),
    Big(Box<BigRational>),
}
use Rational::{Big, Small};

impl Default for Rational {
    fn default() -> Rational {
        Rational::ZERO
    }
}

/// `bottom` is positive.
#[inline]
fn gcd(top: i64, bottom: i64) -> i64 {
    if bottom == 1 || top.abs() == 1 { 1 } else { (top % bottom).gcd(&bottom) }
}

impl Rational {
    pub const ZERO: Rational = Small(0, 1);
    pub const ONE: Rational = Small(1, 1);

    pub fn from_num(number: &Num) -> Rational {
        match number.to_i64() {
            Some(n) if n != i64::MIN => Small(n, 1),
            _ => Rational::from_big(number.parts().into()),
        }
    }

    pub fn to_num(&self) -> Limited<Num> {
        match self {
            Small(n, 1) => Ok(Num::int(*n)),
            Small(top, bottom) => Num::int(*top).over(&Num::int(*bottom)),
            Big(big) => Num::from_big(big.numer().clone(), big.denom().clone()),
        }
    }

    fn from_big(big: BigRational) -> Rational {
        match (big.numer().to_i64(), big.denom().to_i64()) {
            (Some(top), Some(bottom)) if top != i64::MIN => Small(top, bottom),
            _ => Big(Box::new(big)),
        }
    }

    /// Charges for an operation on the result, whose cost is that of a binary gcd.
    fn to_big(&self) -> BigRational {
        let big = match self {
            Small(top, bottom) => BigRational::new_raw(BigInt::from(*top), BigInt::from(*bottom)),
            Big(big) => (**big).clone(),
        };
        let bits = (big.numer().bits() + big.denom().bits()) as usize;
        limits::charge(16 + bits * (1 + bits / 4096));
        big
    }

    #[cold]
    fn slowly(&self, other: &Rational, by: fn(BigRational, BigRational) -> BigRational) -> Self {
        Rational::from_big(by(self.to_big(), other.to_big()))
    }

    /// Only for choosing between steps that are all correct.
    #[inline]
    pub fn roughly(&self) -> f64 {
        match self {
            Small(top, bottom) => *top as f64 / *bottom as f64,
            Big(big) => big.to_f64().unwrap_or(1.0),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0, _))
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match self {
            Small(top, _) => *top < 0,
            Big(big) => big.is_negative(),
        }
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        !self.is_zero() && !self.is_negative()
    }

    /// The number is not 0.
    pub fn inverse(&self) -> Rational {
        match self {
            Small(top, bottom) => Small(bottom * top.signum(), top.abs()),
            Big(big) => Rational::from_big(big.recip()),
        }
    }

    /// `self + a * b`
    #[inline]
    pub fn plus_product(&self, a: &Rational, b: &Rational) -> Rational {
        self + &(a * b)
    }
}

#[inline]
fn small(top: i64, bottom: i64) -> Option<Rational> {
    (top != i64::MIN).then_some(Small(top, bottom))
}

#[inline]
fn small_sum(left: &Rational, right: &Rational) -> Option<Rational> {
    let (&Small(a, b), &Small(c, d)) = (left, right) else { return None };
    if b == 1 || d == 1 {
        return small(a.checked_mul(d)?.checked_add(c.checked_mul(b)?)?, b * d);
    }
    let shared = if b == d { b } else { gcd(b, d) };
    let top = a.checked_mul(d / shared)?.checked_add(c.checked_mul(b / shared)?)?;
    let common = gcd(top.checked_abs()?, shared);
    small(top / common, (b / shared).checked_mul(d / common)?)
}

#[inline]
fn small_product(left: &Rational, right: &Rational) -> Option<Rational> {
    let (&Small(mut a, mut b), &Small(mut c, mut d)) = (left, right) else { return None };
    let (first, second) = (gcd(a, d), gcd(c, b));
    if first != 1 {
        (a, d) = (a / first, d / first);
    }
    if second != 1 {
        (c, b) = (c / second, b / second);
    }
    small(a.checked_mul(c)?, b.checked_mul(d)?)
}

impl Add for &Rational {
    type Output = Rational;

    #[inline]
    fn add(self, other: &Rational) -> Rational {
        small_sum(self, other).unwrap_or_else(|| self.slowly(other, |a, b| a + b))
    }
}

impl Mul for &Rational {
    type Output = Rational;

    #[inline]
    fn mul(self, other: &Rational) -> Rational {
        small_product(self, other).unwrap_or_else(|| self.slowly(other, |a, b| a * b))
    }
}

impl Neg for &Rational {
    type Output = Rational;

    #[inline]
    fn neg(self) -> Rational {
        match self {
            Small(top, bottom) => Small(-top, *bottom),
            Big(big) => Big(Box::new(-&**big)),
        }
    }
}

impl Sub for &Rational {
    type Output = Rational;

    fn sub(self, other: &Rational) -> Rational {
        self + &-other
    }
}

impl Div for &Rational {
    type Output = Rational;

    fn div(self, other: &Rational) -> Rational {
        self.mul(&other.inverse())
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Rational) -> Ordering {
        match (self, other) {
            (&Small(a, b), &Small(c, d)) => {
                (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b)))
            }
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Rational) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
