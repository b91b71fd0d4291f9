//! Constant bounds on the odds of each case. A caller may use any multiple of one, and so can
//! weigh what follows a call even where that call is recursive.
//!
//! The bounds start at 1 and are lowered by iteration, so each stage is already sound.

use crate::linear::{Domain, Program, Solution};
use crate::symbolic::arithmetic::forms::{ceiling, floor, number};
use crate::symbolic::arithmetic::{Template, require};
use crate::symbolic::system::{Kind, Node, StateId, System};
use mast_cert::symbolic::{Account, Detail, Entry, Form, Jump};
use mast_syntax::Num;
use mast_syntax::limits::{self, Limited};

const MOST_ROUNDS: usize = 200;
/// Amounts with a longer denominator are rounded up to this one.
const GRID: i64 = 1 << 26;
/// A bound that settles just above a fraction with such a denominator is tried at that fraction.
const SIMPLE: i64 = 100;

/// For each case of each state that has several, the number of its bound and its `V`.
#[derive(Clone, Default)]
pub struct Odds(Vec<Vec<(u32, Num)>>);

/// The odds that each subtree of a node is sure to have. What is left of 1 may go to the worst.
#[derive(Clone)]
pub struct Mix {
    pub sure: Vec<Num>,
    pub rest: Num,
}

impl Mix {
    pub fn of(node: &Node) -> Limited<Mix> {
        let sure = match &node.kind {
            Kind::Coin(odds) => odds.clone(),
            Kind::Draw(cuts) => {
                let odds = |ends: &[Form]| {
                    least_ratio(node, ends[1].minus(&ends[0])?, &cuts[cuts.len() - 1])
                };
                cuts.windows(2).map(odds).collect::<Limited<_>>()?
            }
            _ => Vec::new(),
        };
        Ok(Mix { rest: Num::ONE.minus(&Num::sum(&sure)?)?, sure })
    }

    pub fn mean<'v>(&self, mut values: impl Iterator<Item = &'v Num> + Clone) -> Limited<Num> {
        let worst = values.clone().max().map_or(Ok(Num::ZERO), |it| it.times(&self.rest))?;
        self.sure.iter().zip(&mut values).try_fold(worst, |sum, (p, it)| sum.plus(&it.times(p)?))
    }
}

fn least_ratio(node: &Node, part: Form, whole: &Form) -> Limited<Num> {
    if let (Some(part), Some(whole)) = (node.facts.constant(&part)?, node.facts.constant(whole)?) {
        return part.over(&whole);
    }
    let mut program = Program::default();
    let ratio = program.variable(Domain::Unit);
    require(
        &mut program,
        &node.facts,
        &Template::fixed(part).minus(&Template::variable(ratio).times(whole)?)?,
    )?;
    Ok(match program.minimise(&[(ratio, Num::int(-1))])? {
        Solution::Optimal(point) => point[ratio].clone(),
        _ => Num::ZERO,
    })
}

/// The value itself if its denominator is short.
pub fn rounded_up(value: Num, grid: &Num) -> Limited<Num> {
    if value.parts().1 > grid.parts().0 {
        ceiling(&value.times(grid)?)?.over(grid)
    } else {
        Ok(value)
    }
}

/// The entries of an account whose amounts do not depend on what is drawn. `call` gives the detail of a call.
pub fn entries(
    nodes: &[Node],
    amount: impl Fn(usize) -> Limited<Form>,
    call: impl Fn(&Node) -> Limited<Detail>,
) -> Limited<Vec<Entry>> {
    let mut entries = vec![Entry::default(); nodes.len()];
    for (at, node) in nodes.iter().enumerate() {
        entries[at].2 = match node.kind {
            Kind::Coin(_) => {
                for child in &node.children {
                    entries[*child] = Entry(Some(amount(*child)?), Jump::No, Detail::Plain);
                }
                Detail::Plain
            }
            Kind::Draw(_) => {
                let sum = |child: &usize| amount(*child)?.times(&number(node.scope));
                Detail::Sums(node.children.iter().map(sum).collect::<Limited<_>>()?)
            }
            Kind::Call(..) => call(node)?,
            _ => Detail::Plain,
        };
    }
    Ok(entries)
}

impl Odds {
    /// Adds an account for each bound.
    pub fn find(system: &System, accounts: &mut Vec<Account>) -> Limited<Odds> {
        let mut next = accounts.len() as u32..;
        let cases = system
            .states
            .iter()
            .map(|state| Some(state.cases.len()).filter(|it| *it > 1).unwrap_or(0));
        let mut odds = Odds(
            cases
                .map(|count| next.by_ref().take(count).map(|id| (id, Num::ONE)).collect())
                .collect(),
        );
        for component in &system.components {
            let own: Vec<_> = component
                .clone()
                .flat_map(|id| (0..odds.0[id].len()).map(move |case| (id, case)))
                .collect();
            let mix = |id: StateId| system.states[id].nodes.iter().map(Mix::of).collect();
            let mixes: Vec<Vec<_>> = component.clone().map(mix).collect::<Limited<_>>()?;
            let amounts = |odds: &Odds, (id, case): (StateId, usize)| {
                odds.amounts(&system.states[id].nodes, &mixes[id - component.start], case)
            };
            for _ in 0..MOST_ROUNDS {
                let mut has_fallen = false;
                for (id, case) in own.iter().copied() {
                    let new = amounts(&odds, (id, case))?.swap_remove(0);
                    has_fallen |= new < odds.0[id][case].1;
                    odds.0[id][case].1 = new.min(odds.0[id][case].1.clone());
                }
                if !has_fallen {
                    break;
                }
            }
            let mut simpler = odds.clone();
            for (id, case) in own.iter().copied() {
                simpler.0[id][case].1 = simplified(&odds.0[id][case].1)?;
            }
            let holds = |it: &(StateId, usize)| {
                amounts(&simpler, *it).is_ok_and(|found| found[0] <= simpler.0[it.0][it.1].1)
            };
            if own.iter().all(holds) {
                odds = simpler;
            }
            for (id, case) in own {
                accounts.push(odds.account(system, (id, case), &amounts(&odds, (id, case))?)?);
            }
        }
        Ok(odds)
    }

    pub fn of(&self, state: StateId) -> &[(u32, Num)] {
        self.0.get(state).map_or(&[], |it| it)
    }

    /// What waits at a call, `C`: the amount of the case at which the odds of those that need most add up to 1.
    fn kept(&self, node: &Node, amounts: &[Num]) -> Limited<Num> {
        let odds = node.callee().map_or(&[][..], |callee| self.of(callee));
        let odds = odds.iter().map(|it| it.1.clone()).chain([Num::ONE]);
        let mut cases: Vec<_> =
            node.children.iter().map(|child| &amounts[*child]).zip(odds).collect();
        cases.sort();
        let mut total = Num::ZERO;
        for (amount, p) in cases.into_iter().rev() {
            total = total.plus(&p)?;
            if total >= Num::ONE {
                return Ok(amount.clone());
            }
        }
        Ok(Num::ZERO)
    }

    /// Each bound that a call uses, with its `V` and its multiple.
    fn used(&self, node: &Node, amounts: &[Num], kept: &Num) -> Limited<Vec<(u32, Num, Num)>> {
        let odds = node.callee().map_or(&[][..], |callee| self.of(callee));
        let above = node.children.iter().zip(odds).filter(|(child, _)| amounts[**child] > *kept);
        above.map(|(child, (id, p))| Ok((*id, p.clone(), amounts[*child].minus(kept)?))).collect()
    }

    fn amounts(&self, nodes: &[Node], mixes: &[Mix], case: usize) -> Limited<Vec<Num>> {
        let mut amounts = vec![Num::ZERO; nodes.len()];
        limits::spend(8 * nodes.len())?;
        for (at, node) in nodes.iter().enumerate().rev() {
            let amount = match node.kind {
                Kind::Return(own, _) => Num::int((own == case).into()),
                Kind::Call(..) => {
                    let kept = self.kept(node, &amounts)?;
                    let used = self.used(node, &amounts, &kept)?;
                    used.iter()
                        .try_fold(kept, |sum, (_, p, multiple)| sum.plus(&p.times(multiple)?))?
                }
                _ => mixes[at].mean(node.children.iter().map(|child| &amounts[*child]))?,
            };
            amounts[at] = rounded_up(amount, &Num::int(GRID))?;
        }
        Ok(amounts)
    }

    fn account(
        &self,
        system: &System,
        (id, case): (StateId, usize),
        amounts: &[Num],
    ) -> Limited<Account> {
        let call = |node: &Node| {
            let kept = self.kept(node, amounts)?;
            let used = self
                .used(node, amounts, &kept)?
                .into_iter()
                .map(|(id, _, multiple)| (id, Form::constant(multiple)));
            Ok(Detail::Call(Form::constant(kept), used.collect()))
        };
        let entries =
            entries(&system.states[id].nodes, |at| Ok(Form::constant(amounts[at].clone())), call)?;
        let ends = (0..self.0[id].len()).map(|own| Form::int((own == case).into())).collect();
        Ok(Account(id as u32, false, Form::constant(self.0[id][case].1.clone()), ends, entries))
    }
}

fn simplified(bound: &Num) -> Limited<Num> {
    let close = Num::int(64).over(&Num::int(GRID))?;
    for denominator in (1..=SIMPLE).map(Num::int) {
        let below = floor(&bound.times(&denominator)?)?.over(&denominator)?;
        if bound.minus(&below)? < close {
            return Ok(below);
        }
    }
    Ok(bound.clone())
}
