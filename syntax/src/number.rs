//! Exact rationals: machine words while they fit, capped big integers beyond.

use crate::limits::{self, Limit, Limited};
use num_bigint::BigInt;
use num_rational::BigRational;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use std::hash::{Hash, Hasher};
use std::{cmp::Ordering, fmt, sync::Arc};

/// In lowest terms, with a positive denominator, and small whenever it can be, so that equal
/// numbers are equal values.
#[derive(Clone, PartialEq, Eq)]
pub struct Num(Repr);

#[derive(Clone, PartialEq, Eq)]
enum Repr {
    Small(i64, i64),
    Big(Arc<(BigInt, BigInt)>),
}

impl Num {
    pub const ZERO: Num = Num::int(0);
    pub const ONE: Num = Num::int(1);

    pub const fn int(n: i64) -> Num {
        Num(Repr::Small(n, 1))
    }

    /// Reads a string of decimal digits.
    pub fn from_digits(digits: &str) -> Limited<Num> {
        if digits.len() > limits::DIGITS {
            return Err(Limit::Digits);
        }
        match digits.parse() {
            Ok(small) => Ok(Num::int(small)),
            Err(_) => Num::from_big(digits.parse().map_err(|_| Limit::Digits)?, 1.into()),
        }
    }

    /// Reduces `top / bottom`; `bottom` is not 0.
    pub fn from_big(top: BigInt, bottom: BigInt) -> Limited<Num> {
        let bits = (top.bits() + bottom.bits()) as usize;
        let (top, bottom) = if bottom == 1.into() {
            limits::spend(16 + bits / 16)?;
            (top, bottom)
        } else {
            limits::spend(16 + bits * (1 + bits / 4096))?;
            BigRational::new(top, bottom).into_raw()
        };
        match (i64::try_from(&top), i64::try_from(&bottom)) {
            (Ok(top), Ok(bottom)) => Ok(Num(Repr::Small(top, bottom))),
            _ if top.bits().max(bottom.bits()) > limits::BITS => Err(Limit::Digits),
            _ => Ok(Num(Repr::Big(Arc::new((top, bottom))))),
        }
    }

    /// Reduces `top / bottom`; `bottom` is positive.
    fn from_wide(top: i128, bottom: i128) -> Limited<Num> {
        let (Ok(top), Ok(bottom)) = (i64::try_from(top), i64::try_from(bottom)) else {
            return Num::from_big(top.into(), bottom.into());
        };
        if bottom == 1 {
            return Ok(Num::int(top));
        }
        let (mut divisor, mut rest) = (bottom, (top % bottom).abs());
        while rest != 0 {
            limits::charge(1);
            (divisor, rest) = (rest, divisor % rest);
        }
        Ok(Num(Repr::Small(top / divisor, bottom / divisor)))
    }

    /// Numerator and denominator.
    pub fn parts(&self) -> (BigInt, BigInt) {
        match &self.0 {
            Repr::Small(top, bottom) => ((*top).into(), (*bottom).into()),
            Repr::Big(parts) => (**parts).clone(),
        }
    }

    /// The parts of both, if no product or sum of two products of them can overflow.
    fn wide(&self, other: &Num) -> Option<[i128; 4]> {
        match (&self.0, &other.0) {
            (&Repr::Small(a, b), &Repr::Small(c, d)) => {
                Some([a.into(), b.into(), c.into(), d.into()])
            }
            _ => None,
        }
    }

    fn big(&self, other: &Num) -> [BigInt; 4] {
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        limits::charge(8 + (a.bits() + b.bits() + c.bits() + d.bits()) as usize / 32);
        [a, b, c, d]
    }

    pub fn plus(&self, other: &Num) -> Limited<Num> {
        if let Some([a, b, c, d]) = self.wide(other) {
            return Num::from_wide(a * d + c * b, b * d);
        }
        let [a, b, c, d] = self.big(other);
        Num::from_big(a * &d + c * &b, b * d)
    }

    pub fn minus(&self, other: &Num) -> Limited<Num> {
        self.plus(&other.times(&Num::int(-1))?)
    }

    pub fn times(&self, other: &Num) -> Limited<Num> {
        if let Some([a, b, c, d]) = self.wide(other) {
            return Num::from_wide(a * c, b * d);
        }
        let [a, b, c, d] = self.big(other);
        Num::from_big(a * c, b * d)
    }

    /// Exact division; by 0 it gives 0.
    pub fn over(&self, other: &Num) -> Limited<Num> {
        if other.is_zero() {
            return Ok(Num::ZERO);
        }
        if let Some([a, b, c, d]) = self.wide(other) {
            return Num::from_wide(a * d * c.signum(), b * c.abs());
        }
        let [a, b, c, d] = self.big(other);
        Num::from_big(a * d, b * c)
    }

    /// The language's `-` on naturals.
    pub fn monus(&self, other: &Num) -> Limited<Num> {
        Ok(self.minus(other)?.max(Num::ZERO))
    }

    /// The language's `/` on naturals.
    pub fn quotient(&self, other: &Num) -> Limited<Num> {
        match self.over(other)?.0 {
            Repr::Small(top, bottom) => Ok(Num::int(top / bottom)),
            Repr::Big(parts) => Num::from_big(&parts.0 / &parts.1, 1.into()),
        }
    }

    /// The language's `%` on naturals.
    pub fn remainder(&self, other: &Num) -> Limited<Num> {
        self.minus(&self.quotient(other)?.times(other)?)
    }

    pub fn sum<'a>(terms: impl IntoIterator<Item = &'a Num>) -> Limited<Num> {
        terms.into_iter().try_fold(Num::ZERO, |sum, term| sum.plus(term))
    }

    pub fn is_zero(&self) -> bool {
        *self == Num::ZERO
    }

    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small(_, bottom) => *bottom == 1,
            Repr::Big(parts) => parts.1 == 1.into(),
        }
    }

    pub fn is_natural(&self) -> bool {
        self.is_integer() && *self >= Num::ZERO
    }

    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(n, 1) => Some(n),
            _ => None,
        }
    }
}

impl Hash for Num {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match &self.0 {
            // One write, as each has a fixed cost that outweighs its length.
            Repr::Small(top, bottom) => {
                hasher.write_i128(i128::from(*top) << 64 | i128::from(*bottom))
            }
            Repr::Big(parts) => {
                limits::charge((parts.0.bits() + parts.1.bits()) as usize / 256);
                parts.hash(hasher);
            }
        }
    }
}

impl Ord for Num {
    fn cmp(&self, other: &Num) -> Ordering {
        if let Some([a, b, c, d]) = self.wide(other) {
            return (a * d).cmp(&(c * b));
        }
        let [a, b, c, d] = self.big(other);
        (a * d).cmp(&(c * b))
    }
}

impl PartialOrd for Num {
    fn partial_cmp(&self, other: &Num) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Num {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.0 {
            Repr::Small(top, 1) => write!(f, "{top}"),
            Repr::Small(top, bottom) => write!(f, "{top}/{bottom}"),
            Repr::Big(parts) if self.is_integer() => write!(f, "{}", parts.0),
            Repr::Big(parts) => write!(f, "{}/{}", parts.0, parts.1),
        }
    }
}

impl fmt::Debug for Num {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// On the wire: an integer if it fits 64 signed bits, otherwise the text that `Display` gives.
impl Serialize for Num {
    fn serialize<S: Serializer>(&self, wire: S) -> Result<S::Ok, S::Error> {
        match self.to_i64() {
            Some(n) => wire.serialize_i64(n),
            None => wire.serialize_str(&self.to_string()),
        }
    }
}

impl<'de> Deserialize<'de> for Num {
    fn deserialize<D: Deserializer<'de>>(wire: D) -> Result<Num, D::Error> {
        wire.deserialize_any(NumVisitor)
    }
}

struct NumVisitor;

impl de::Visitor<'_> for NumVisitor {
    type Value = Num;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a number")
    }

    fn visit_i64<E: de::Error>(self, n: i64) -> Result<Num, E> {
        Ok(Num::int(n))
    }

    fn visit_u64<E: de::Error>(self, n: u64) -> Result<Num, E> {
        i64::try_from(n).map(Num::int).map_err(E::custom)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Num, E> {
        if text.len() as u64 > limits::BITS {
            return Err(E::custom(Limit::Digits));
        }
        let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
        let (Ok(top), Ok(bottom)) = (top.parse(), bottom.parse::<BigInt>()) else {
            return Err(E::custom("a number is not written in digits"));
        };
        if bottom <= BigInt::ZERO {
            return Err(E::custom("a denominator is not positive"));
        }
        let number = Num::from_big(top, bottom).map_err(E::custom)?;
        if number.to_string() != text {
            return Err(E::custom("an unreduced fraction: numbers must be in lowest terms"));
        }
        Ok(number)
    }
}
