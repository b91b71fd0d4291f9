//! Naturals at a fixed distance from one another, by which a wide draw has a law of remainders.

use super::{Checked, arithmetic, require};
use mast_syntax::Num;
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::Op;
use mast_syntax::types::{Nat, Type};

/// A range, and a step that divides the distance of each value from the range's least.
pub type Stepped = (Nat, Num);

/// The type as a natural's, if it is one.
pub fn stepped(ty: &Type) -> Limited<Option<Stepped>> {
    Ok(match ty {
        Type::Nat(nat) => Some((nat.clone(), Num::int(nat.as_literal().is_none().into()))),
        Type::Progression(low, step, high) => {
            Some((Nat::range(low.clone(), high.clone())?, step.clone()))
        }
        _ => None,
    })
}

/// `low, low + step, …`, as far as `high`. The step is positive.
fn progression(low: Num, step: &Num, high: &Num) -> Limited<Type> {
    let last = high.minus(&high.minus(&low)?.remainder(step)?)?;
    Ok(match last == low || *step == Num::ONE {
        true => Type::Nat(Nat::range(low, last)?),
        false => Type::Progression(low, step.clone(), last),
    })
}

pub fn gcd(a: &Num, b: &Num) -> Limited<Num> {
    let (mut a, mut b) = (a.clone(), b.clone());
    while !b.is_zero() {
        limits::spend(4)?;
        (b, a) = (a.remainder(&b)?, b);
    }
    Ok(a)
}

/// As [`arithmetic::operate`], but the result keeps what it can of the operands' steps.
pub fn operate(op: Op, (n, s): &Stepped, (m, t): &Stepped) -> Checked<Type> {
    let plain = arithmetic::operate(op, n, m)?;
    let (Type::Nat(Nat(_, low, Some(high))), true) = (&plain, *s.max(t) > Num::ONE) else {
        return Ok(plain);
    };
    let (low, step) = match (op, n.as_literal(), m.as_literal()) {
        (Op::Add, ..) => (low.clone(), gcd(s, t)?),
        (Op::Subtract, _, Some(k)) if *k <= n.1 => (low.clone(), s.clone()),
        (Op::Multiply, _, Some(k)) => (low.clone(), s.times(k)?),
        (Op::Multiply, Some(k), _) => (low.clone(), t.times(k)?),
        (Op::Divide, _, Some(k)) if s.remainder(k)?.is_zero() => (low.clone(), s.over(k)?),
        (Op::Remainder, _, Some(k)) => {
            let step = gcd(s, k)?;
            (n.1.remainder(&step)?, step)
        }
        _ => return Ok(plain),
    };
    if step > Num::ONE { Ok(progression(low, &step, high)?) } else { Ok(plain) }
}

/// `n + k`, for a constant that is part of the term.
pub fn shift(n: &Stepped, k: &Num) -> Limited<Type> {
    let (moved, step) = (arithmetic::shift(&n.0, k)?, &n.1);
    match moved {
        Nat(_, low, Some(high)) if *step > Num::ONE => progression(low, step, &high),
        _ => Ok(Type::Nat(moved)),
    }
}

/// `uniform n`, for a positive literal: each range is parted by the remainders of `modulus`.
pub fn residues(bound: &Nat, cuts: &[Num], modulus: &Num) -> Checked<Vec<(Num, Type)>> {
    let count = bound.as_literal().filter(|count| !count.is_zero());
    let count = count.ok_or("only a positive literal's `uniform` has residues")?;
    require(modulus.is_integer() && *modulus > Num::ONE, "a modulus is a natural above 1")?;
    let (mut law, last) = (Vec::new(), count.minus(&Num::ONE)?);
    for Nat(_, low, high) in arithmetic::cut(&Nat::range(Num::ZERO, last.clone())?, cuts)? {
        let (high, end) = (high.unwrap_or(last.clone()), low.plus(modulus)?);
        let mut first = low;
        while first < end && first <= high {
            limits::spend(64)?;
            let members = high.minus(&first)?.quotient(modulus)?.plus(&Num::ONE)?;
            law.push((members.over(count)?, progression(first.clone(), modulus, &high)?));
            first = first.plus(&Num::ONE)?;
        }
    }
    Ok(law)
}
