//! Sizes and ranges of the primitives. Below, `n : Nat^s` and `m : Nat^t`.

use super::{Checked, Premise, require};
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::Op;
use mast_syntax::types::{BOOL, FALSE, Nat, TRUE, Type};
use mast_syntax::{Num, Size};

/// The greatest value, by the range or by a constant size.
pub fn greatest(Nat(size, low, high): &Nat) -> Limited<Option<Num>> {
    // A type that the size makes empty may be given any bound; `low` keeps the range in order.
    let by_size = size
        .as_constant()
        .map(|size| size.minus(&Num::ONE))
        .transpose()?
        .map(|n| n.max(low.clone()));
    Ok([high.clone(), by_size].into_iter().flatten().min())
}

/// The same values, with whatever range and size each imply of the other.
fn tightened(nat: &Nat) -> Limited<Nat> {
    match greatest(nat)? {
        Some(high) if nat.0.terms().is_empty() => Nat::range(nat.1.clone(), high),
        high => Ok(Nat(nat.0.clone(), nat.1.clone(), high)),
    }
}

fn both(
    a: &Option<Num>,
    b: &Option<Num>,
    op: fn(&Num, &Num) -> Limited<Num>,
) -> Limited<Option<Num>> {
    a.as_ref().zip(b.as_ref()).map(|(a, b)| op(a, b)).transpose()
}

/// `n + k`
pub fn shift(Nat(size, low, high): &Nat, k: &Num) -> Limited<Nat> {
    Ok(Nat(size.plus(k)?, low.plus(k)?, both(high, &Some(k.clone()), Num::plus)?))
}

pub fn operate(op: Op, left: &Nat, right: &Nat) -> Checked<Type> {
    limits::spend(8 + left.0.terms().len() + right.0.terms().len())?;
    let (n, m) = (&tightened(left)?, &tightened(right)?);
    let (below, apart) = (less(n, m), less(n, m) == Some(true) || less(m, n) == Some(true));
    let equal = if apart { Some(false) } else { n.as_literal().and(m.as_literal()).map(|_| true) };
    let truth = match op {
        Op::Add => return Ok(Type::Nat(add(n, m)?)),
        Op::Subtract => return Ok(Type::Nat(subtract(n, m)?)),
        Op::Difference => return Err(Premise::NoIntegers.into()),
        Op::Multiply => return Ok(Type::Nat(multiply(n, m)?)),
        Op::Divide => return Ok(Type::Nat(divide(n, m)?)),
        Op::Remainder => return Ok(Type::Nat(remainder(n, m)?)),
        Op::Equal => equal,
        Op::Unequal => equal.map(|yes| !yes),
        Op::Less => below,
        Op::AtLeast => below.map(|yes| !yes),
        Op::Greater => less(m, n),
        Op::AtMost => less(m, n).map(|yes| !yes),
    };
    Ok(match truth {
        Some(yes) => Type::Shape(if yes { TRUE } else { FALSE }, Vec::new()),
        None => Type::Data(BOOL, Vec::new(), Size::INFINITE),
    })
}

/// `n < m`, where the ranges decide it.
fn less(n: &Nat, m: &Nat) -> Option<bool> {
    if n.2.as_ref().is_some_and(|high| *high < m.1) {
        return Some(true);
    }
    m.2.as_ref().is_some_and(|high| *high <= n.1).then_some(false)
}

/// Size `s + t - 1`.
fn add(n: &Nat, m: &Nat) -> Limited<Nat> {
    let size = n.0.plus_times(&Num::ONE, &m.0)?.minus(&Num::ONE)?;
    Ok(Nat(size, n.1.plus(&m.1)?, both(&n.2, &m.2, Num::plus)?))
}

/// Size `s - k`, where both are at least `k`.
fn subtract(n: &Nat, m: &Nat) -> Limited<Nat> {
    let low = m.2.as_ref().map_or(Ok(Num::ZERO), |high| n.1.monus(high))?;
    Ok(Nat(n.0.minus((&n.1).min(&m.1))?, low, both(&n.2, &Some(m.1.clone()), Num::monus)?))
}

/// Size `k·(s - 1) + 1`, where one of them is the literal `k`.
fn multiply(n: &Nat, m: &Nat) -> Limited<Nat> {
    let size = match (m.as_literal(), n.as_literal()) {
        (Some(k), _) => Size::constant(Num::ONE).plus_times(k, &n.0.minus(&Num::ONE)?)?,
        (_, Some(k)) => Size::constant(Num::ONE).plus_times(k, &m.0.minus(&Num::ONE)?)?,
        _ => Size::INFINITE,
    };
    Ok(Nat(size, n.1.times(&m.1)?, both(&n.2, &m.2, Num::times)?))
}

/// Dividing takes off at least what it takes off the least `n`. A divisor of 0 gives 0.
fn divide(n: &Nat, m: &Nat) -> Limited<Nat> {
    let least_divisor = (&m.1).max(&Num::ONE).clone();
    let size = n.0.minus(&n.1.minus(&n.1.quotient(&least_divisor)?)?)?;
    let low = match &m.2 {
        Some(high) if !m.1.is_zero() => n.1.quotient(high)?,
        _ => Num::ZERO,
    };
    Ok(Nat(size, low, both(&n.2, &Some(least_divisor), Num::quotient)?))
}

/// At most `n`; and below `m`, so of size `t - 1`, if `m` cannot be 0.
fn remainder(n: &Nat, m: &Nat) -> Limited<Nat> {
    if let (Some(high), Some(k)) = (&n.2, m.as_literal())
        && n.1.quotient(k)? == high.quotient(k)?
    {
        let taken = high.quotient(k)?.times(k)?;
        return Ok(Nat(n.0.minus(&taken)?, n.1.minus(&taken)?, Some(high.minus(&taken)?)));
    }
    if m.1.is_zero() {
        return Ok(Nat(n.0.clone(), Num::ZERO, n.2.clone()));
    }
    let size = if m.0.terms().is_empty() { n.0.clone() } else { m.0.minus(&Num::ONE)? };
    let high = [n.2.clone(), both(&m.2, &Some(Num::ONE), Num::minus)?].into_iter().flatten().min();
    Ok(Nat(size, Num::ZERO, high))
}

/// `uniform n`. With no cuts, it has size `s - 1` if `n` cannot be 0. With cuts, `n` is a literal
/// and each range has its share.
pub fn uniform(bound: &Nat, cuts: &[Num]) -> Checked<Vec<(Num, Nat)>> {
    let n = tightened(bound)?;
    let whole =
        Nat(n.0.minus((&n.1).min(&Num::ONE))?, Num::ZERO, both(&n.2, &Some(Num::ONE), Num::monus)?);
    if cuts.is_empty() {
        return Ok(vec![(Num::ONE, whole)]);
    }
    let count = n.as_literal().ok_or("only a literal's `uniform` has a law")?;
    let share = |Nat(_, low, high): Nat| {
        let high = high.ok_or("a literal's range is finite")?;
        Ok((high.minus(&low)?.plus(&Num::ONE)?.over(count)?, Nat::range(low, high)?))
    };
    cut(&whole, cuts)?.into_iter().map(share).collect()
}

/// The range in pieces: one more begins at each cut.
pub fn cut(Nat(size, low, high): &Nat, cuts: &[Num]) -> Checked<Vec<Nat>> {
    limits::spend((1 + cuts.len()) * (1 + size.terms().len()))?;
    let (mut pieces, mut low) = (Vec::new(), low);
    for cut in cuts {
        let inside = cut > low && high.as_ref().is_none_or(|high| cut <= high);
        require(cut.is_integer() && inside, "the cuts are naturals that rise inside the range")?;
        pieces.push(Nat(size.clone(), low.clone(), Some(cut.minus(&Num::ONE)?)));
        low = cut;
    }
    pieces.push(Nat(size.clone(), low.clone(), high.clone()));
    Ok(pieces)
}
