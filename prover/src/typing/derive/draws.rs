//! Draws. Under a strategy with a partition, a test that a wide draw's parts leave open ends the
//! attempt, with the finer partition that the next one is to use.

use super::deriver::Deriver;
use crate::typing::analysis::comparison_cuts;
use crate::typing::draft::{Env, Inferred, Route, Rule, refined};
use crate::typing::failure::{DrawLimit, Failure};
use crate::typing::strategy::Grain;
use mast_syntax::Num;
use mast_syntax::limits::Limited;
use mast_syntax::term::{Op, TermId};
use mast_syntax::types::{Law, Nat, Type};
use mast_verify::kernel::arithmetic;
use mast_verify::kernel::progressions::{residues, stepped};

/// A bounded range with several values has this many.
fn width(Nat(_, low, high): &Nat) -> Limited<Option<Num>> {
    high.as_ref()
        .filter(|high| *high > low)
        .map(|high| high.plus(&Num::ONE)?.minus(low))
        .transpose()
}

fn is_wide(nat: &Nat) -> Limited<bool> {
    Ok(width(nat)?.is_some_and(|width| width > Num::int(DrawLimit::WIDEST_LISTED)))
}

impl Deriver<'_, '_> {
    /// The law of `uniform bound`, and the rule that gives it.
    pub(super) fn draw(&mut self, env: &Env, term: TermId, bound: &Nat) -> Inferred<(Law, Rule)> {
        let (cuts, modulus) = match bound.as_literal().filter(|_| env.matters(term)) {
            Some(count) => self.parts_of_draw(env, count)?,
            None => (Vec::new(), Num::ONE),
        };
        let (outcomes, rule) = if modulus > Num::ONE {
            (residues(bound, &cuts, &modulus)?, Rule::Residues(cuts, modulus))
        } else {
            let ranges = arithmetic::uniform(bound, &cuts)?.into_iter();
            (ranges.map(|(p, nat)| (p, Type::Nat(nat))).collect(), Rule::Uniform(cuts))
        };
        for (_, ty) in outcomes.iter().filter(|_| env.strategy().partition.is_some()) {
            if let Some((nat, _)) = stepped(ty)? {
                self.hints.draws().note(&nat, Route::new());
            }
        }
        Ok((outcomes.into_iter().map(|(p, ty)| (p, self.types.add(ty))).collect(), rule))
    }

    /// Where to cut `uniform count`, and by what modulus to part each range.
    fn parts_of_draw(&self, env: &Env, count: &Num) -> Limited<(Vec<Num>, Num)> {
        let wide = *count > Num::int(DrawLimit::WIDEST_LISTED);
        let mut draws = self.hints.draws();
        draws.met |= wide;
        let Some(partition) = env.strategy().partition.filter(|_| wide) else {
            return Ok((guessed_cuts(env, count)?, Num::ONE));
        };
        let partition = &draws.partitions[partition as usize];
        let mut cuts: Vec<Num> = partition.cuts.range(..count).cloned().collect();
        // The few values that a test accepts may be the result as they stand.
        if let Some(first) = cuts.first().and_then(Num::to_i64)
            && first <= env.strategy().enumerated()
            && partition.modulus == Num::ONE
        {
            cuts.splice(..0, (1..first).map(Num::int));
        }
        Ok((cuts, partition.modulus.clone()))
    }

    /// Asks for what decides an operation, or notes how its `result` is reached from the draw.
    pub(super) fn follow_draw(
        &mut self,
        env: &Env,
        term: TermId,
        op: Op,
        operands: [&Nat; 2],
        result: &Type,
    ) -> Inferred<()> {
        if env.strategy().partition.is_none() || !env.matters(term) {
            return Ok(());
        }
        let side = usize::from(operands[0].as_literal().is_some() || is_wide(operands[1])?);
        let (drawn, constant) = (operands[side], operands[1 - side].as_literal());
        if width(drawn)?.is_none() {
            return Ok(());
        }
        let mut route = self.hints.draws().route(drawn);
        let Some((result, _)) = stepped(result)? else {
            return match constant {
                _ if matches!(result, Type::Shape(..)) => Ok(()),
                Some(k) => self.part_draw(env, term, drawn, &route, comparison_cuts(op, side, k)?),
                None => coarse(term, drawn, DrawLimit::Operand),
            };
        };
        let commutes = matches!(op, Op::Add | Op::Multiply);
        route.push((op, constant.filter(|_| side == 0 || commutes).cloned()));
        let values = width(&result)?.and_then(|width| width.to_i64());
        if let (Op::Divide | Op::Remainder, Some(values @ ..=DrawLimit::MOST_CASES)) = (op, values)
        {
            let cuts = (1..values).map(|n| result.1.plus(&Num::int(n))).collect::<Limited<_>>()?;
            return self.part_draw(env, term, drawn, &route, cuts);
        }
        self.hints.draws().note(&result, route);
        Ok(())
    }

    /// The same for a `match` that tells a natural apart at `cuts`.
    pub(super) fn match_draw(
        &mut self,
        env: &Env,
        term: TermId,
        drawn: &Nat,
        mut cuts: Vec<Num>,
    ) -> Inferred<()> {
        cuts.retain(|cut| *cut > drawn.1 && drawn.2.as_ref().is_some_and(|high| cut <= high));
        let route = self.hints.draws().route(drawn);
        if cuts.is_empty() { Ok(()) } else { self.part_draw(env, term, drawn, &route, cuts) }
    }

    fn part_draw(
        &mut self,
        env: &Env,
        term: TermId,
        drawn: &Nat,
        route: &Route,
        cuts: Vec<Num>,
    ) -> Inferred<()> {
        let Some(partition) = env.strategy().partition else { return Ok(()) };
        let draws = self.hints.draws();
        let known = &draws.partitions[partition as usize];
        match refined(known, route, cuts)? {
            Ok(finer) if finer != *known => Err(Failure::PartFiner(term, Box::new(finer)).into()),
            Ok(_) => coarse(term, drawn, DrawLimit::Merged),
            Err(limit) => coarse(term, drawn, limit),
        }
    }
}

/// A narrow range need not come from a wide draw, so no limit of theirs is blamed for it.
fn coarse(term: TermId, drawn: &Nat, limit: DrawLimit) -> Inferred<()> {
    if is_wide(drawn)? { Err(Failure::CoarseDraw(term, limit).into()) } else { Ok(()) }
}

/// At every value if there are few, else where tests might look.
fn guessed_cuts(env: &Env, count: &Num) -> Limited<Vec<Num>> {
    const THRESHOLDS: usize = 64;
    let strategy = env.strategy();
    let first = match count.to_i64() {
        Some(n) if n <= strategy.enumerated() => n - 1,
        _ if strategy.grain == Grain::Sizes => 1,
        _ => 16,
    };
    let mut cuts: Vec<Num> = (1..=first).map(Num::int).chain([count.minus(&Num::ONE)?]).collect();
    cuts.extend(env.scope.setting.thresholds.iter().take(THRESHOLDS).cloned());
    cuts.retain(|cut| *cut > Num::ZERO && cut < count);
    cuts.sort();
    cuts.dedup();
    Ok(cuts)
}
