//! A draw with too many values to list is parted only as finely as its uses ask. This works out,
//! from a test of a computed value, how the draw that it came from must be parted.

use crate::typing::failure::DrawLimit;
use crate::typing::strategy::Partition;
use indexmap::IndexSet;
use mast_syntax::Num;
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::Op;
use mast_syntax::types::Nat;
use mast_verify::kernel::progressions::gcd;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The operations that lead from a draw to a value, each with its constant if it has one.
pub type Route = Vec<(Op, Option<Num>)>;

const LONGEST_ROUTE: usize = 32;

#[derive(Default)]
pub struct Draws {
    /// Whether any attempt has met a wide draw whose value matters.
    pub met: bool,
    /// Numbered, so that a strategy can name one.
    pub partitions: IndexSet<Partition>,
    /// A value is known by its range. A wrong guess costs a proof, never soundness.
    routes: FxHashMap<(Num, Option<Num>), Route>,
}

impl Draws {
    pub fn route(&self, Nat(_, low, high): &Nat) -> Route {
        self.routes.get(&(low.clone(), high.clone())).cloned().unwrap_or_default()
    }

    pub fn note(&mut self, Nat(_, low, high): &Nat, mut route: Route) {
        limits::charge(16 + 4 * route.len());
        route.truncate(LONGEST_ROUTE);
        self.routes.insert((low.clone(), high.clone()), route);
    }
}

/// `known`, made fine enough to tell where the value at the end of `route` lies among `cuts`.
pub fn refined(
    known: &Partition,
    route: &Route,
    mut cuts: Vec<Num>,
) -> Limited<Result<Partition, DrawLimit>> {
    let mut modulus = Num::ONE;
    for (op, constant) in route.iter().rev() {
        limits::spend(4 * cuts.len())?;
        let has_modulus = modulus > Num::ONE;
        let Some(k) = constant else {
            match op {
                Op::Add if cuts.is_empty() => continue,
                _ => return Ok(Err(DrawLimit::Operand)),
            }
        };
        let before = |cut: &Num| match op {
            Op::Add => cut.minus(k),
            Op::Subtract => cut.plus(k),
            Op::Multiply => cut.plus(k)?.monus(&Num::ONE)?.quotient(k),
            _ => cut.times(k),
        };
        cuts = cuts.iter().map(before).collect::<Limited<_>>()?;
        match op {
            Op::Subtract if has_modulus => cuts.push(k.clone()),
            Op::Divide if has_modulus => modulus = modulus.times(k)?,
            Op::Remainder if !cuts.is_empty() || !k.remainder(&modulus)?.is_zero() => {
                (cuts, modulus) = (Vec::new(), k.clone())
            }
            _ => {}
        }
    }
    limits::spend(4 * (known.cuts.len() + cuts.len()))?;
    let cuts = known.cuts.iter().cloned().chain(cuts).filter(|cut| *cut > Num::ZERO);
    let cuts = BTreeSet::from_iter(cuts);
    let modulus = known.modulus.times(&modulus)?.over(&gcd(&known.modulus, &modulus)?)?;
    let cases = modulus.times(&Num::int(cuts.len() as i64 + 1))?;
    let affordable = cases <= Num::int(DrawLimit::MOST_CASES);
    Ok(affordable.then_some(Partition { cuts, modulus }).ok_or(DrawLimit::Cases))
}
