//! Accounts: amounts on a tree that do not grow on average. They serve as bounds and as mean layers.

use super::logic::Logic;
use super::states::{Declared, Kind, Point, System};
use super::values::Val;
use super::{Checked, entry, require};
use mast_cert::symbolic::{Account, Atom, BoundId, Case, Detail, Entry, Form, Jump, StateId};
use mast_syntax::{Num, limits};
use std::collections::BTreeMap;

/// The accounts of a mean layer. A live call uses its callee's, once, and nothing else.
pub type Layer<'c> = BTreeMap<StateId, &'c Account>;

const DETAIL: &str = "an entry has the detail that its node needs";

/// Bounds use only bounds: earlier ones, or those checked with them.
pub fn check_bounds(logic: &mut Logic, system: &System, bounds: &[Account]) -> Checked<()> {
    bounds.iter().try_for_each(|bound| check_ends(logic, system, bound))?;
    bounds.iter().try_for_each(|bound| check_tree(logic, system, bound, None).map(drop))
}

/// `V ≥ 0`, and each `W ≥ 0`.
pub fn check_ends(logic: &mut Logic, system: &System, account: &Account) -> Checked<()> {
    let Account(state, _, start, ends, entries) = account;
    let state = system.own(*state)?;
    require(ends.len() == state.cases().len(), "an account has an amount for each case")?;
    require(entries.len() == state.points.len(), "an account has an entry for each node")?;
    state.inside(logic, |logic| {
        logic.check_form(start)?;
        logic.show(start, "an account starts with no less than 0")?;
        state.cases().iter().zip(ends).try_for_each(|(Case(unknowns, _, conditions), end)| {
            logic.under(unknowns, conditions, |logic| {
                logic.check_form(end)?;
                logic.show(end, "an account hands back no less than 0")
            })
        })
    })
}

/// Returns the live calls that stand below a jump.
pub fn check_tree(
    logic: &mut Logic,
    system: &System,
    account: &Account,
    layer: Option<&Layer>,
) -> Checked<Vec<usize>> {
    let state = system.own(account.0)?;
    let mut audit = Audit { system, state, account, layer, cut: Vec::new() };
    state.inside(logic, |logic| audit.point(logic, 0, &account.2, &account.2, false))?;
    Ok(audit.cut)
}

struct Audit<'s, 'c> {
    system: &'s System<'c>,
    state: &'s Declared<'c>,
    account: &'s Account,
    layer: Option<&'s Layer<'s>>,
    cut: Vec<usize>,
}

impl Audit<'_, '_> {
    /// The node's amount is at most what it is `handed`, and a jump is measured from `before`.
    fn point(
        &mut self,
        logic: &mut Logic,
        at: usize,
        handed: &Form,
        before: &Form,
        jumped: bool,
    ) -> Checked<()> {
        let (point, Entry(given, jump, detail)) = (&self.state.points[at], &self.account.4[at]);
        logic.under(&point.unknowns, &point.hypotheses, |logic| {
            given.iter().try_for_each(|amount| logic.check_form(amount))?;
            let amount = given.as_ref().unwrap_or(handed);
            logic.trace.iter_mut().for_each(|trace| trace.amounts.push(amount.clone()));
            logic.at_most(amount, handed, "a node has no more than it is handed")?;
            match jump {
                Jump::No => {}
                Jump::Up => {
                    logic.at_most(&before.offset(1)?, amount, "a jump up is by at least 1")?
                }
                Jump::Down => {
                    logic.at_most(&amount.offset(1)?, before, "a jump down is by at least 1")?
                }
            }
            let jumped = jumped || *jump != Jump::No;
            let live = point.live && self.layer.is_some();
            self.cut.extend((live && jumped).then_some(at));
            let left = amount.offset(if self.account.1 { -i64::from(point.ticks) } else { 0 })?;
            let shares = self.shares(logic, point, detail, left)?;
            point.children.iter().zip(&shares).try_for_each(|(child, share)| {
                self.point(logic, *child, share, if live { share } else { amount }, jumped)
            })
        })
    }

    /// What each subtree is handed, out of the amount `A` that is left after the ticks.
    fn shares(
        &self,
        logic: &mut Logic,
        point: &Point,
        detail: &Detail,
        left: Form,
    ) -> Checked<Vec<Form>> {
        limits::spend(point.children.len() * left.size())?;
        match (&point.kind, detail) {
            (Kind::Any, Detail::Plain) => Ok(vec![left; point.children.len()]),
            (Kind::Return(case, values), Detail::Plain) => {
                let end = logic.form_at(&self.account.3[*case], values)?;
                logic.at_most(&end, &left, "a return has what its case hands back")?;
                Ok(Vec::new())
            }
            // Σ p_i·A_i ≤ A.
            (Kind::Coin(odds), Detail::Plain) => {
                let given = point.children.iter().map(|child| &self.account.4[*child].0);
                let shares: Vec<_> = given.map(|it| it.as_ref().unwrap_or(&left).clone()).collect();
                shares.iter().try_for_each(|share| logic.check_form(share))?;
                let mean = Form::combination(odds.iter().cloned().zip(&shares))?;
                logic.at_most(&mean, &left, "the arms of a coin have no more on average")?;
                Ok(shares)
            }
            (Kind::Draw(cuts), Detail::Sums(sums)) if sums.len() == point.children.len() => {
                self.draw(logic, point, cuts, sums, &left)
            }
            (Kind::Call(callee, values), Detail::Call(kept, uses)) => {
                let used = self.used(logic, point, *callee, uses)?;
                self.call(logic, point, values, kept, &used, &left)
            }
            _ => Err(DETAIL.into()),
        }
    }

    /// ```text
    /// Σ_j (G_j(c_(j+1)) − G_j(c_j)) ≤ e·A     piece j is handed G_j(u + 1) − G_j(u)
    /// ```
    fn draw(
        &self,
        logic: &mut Logic,
        point: &Point,
        cuts: &[Form],
        sums: &[Form],
        left: &Form,
    ) -> Checked<Vec<Form>> {
        let drawn = Atom(logic.scope.unknowns.len() as u32, None);
        let (mut total, mut shares) = (Vec::new(), Vec::new());
        for (n, sum) in sums.iter().enumerate() {
            let child = &self.state.points[point.children[n]];
            logic.under(&child.unknowns, &[], |logic| logic.check_form(sum))?;
            let at = |t: &Form| {
                let image =
                    |atom| Checked::Ok(if atom == drawn { t.clone() } else { Form::atom(atom) });
                Checked::Ok(sum.substitute(image)?.ok_or("an exponent is a linear integer form")?)
            };
            total.extend(at(&cuts[n + 1])?.minus(&at(&cuts[n])?)?.0);
            shares.push(at(&Form::atom(drawn).offset(1)?)?.minus(sum)?);
        }
        let (total, most) = (Form::of_terms(total)?, cuts[sums.len()].times(left)?);
        logic.at_most(&total, &most, "the values of a draw have no more on average")?;
        Ok(shares)
    }

    /// The callee's accounts that a call uses, each with its multiple.
    fn used(
        &self,
        logic: &mut Logic,
        point: &Point,
        callee: Option<StateId>,
        uses: &[(BoundId, Form)],
    ) -> Checked<Vec<(&Account, Form)>> {
        if let (Some(layer), Some(callee), true) = (self.layer, callee, point.live) {
            require(uses.is_empty(), "a live call uses no bound")?;
            return Ok(vec![(layer.get(&callee).ok_or(super::layers::CLOSED)?, Form::int(1))]);
        }
        let used = uses.iter().map(|(bound, multiple)| {
            let bound = *entry(&self.system.bounds, *bound, "a bound is given by now")?;
            require(Some(bound.0) == callee, "a call uses bounds of its callee")?;
            logic.check_form(multiple)?;
            logic.show(multiple, "the multiple of a bound is not negative")?;
            Ok((bound, multiple.clone()))
        });
        used.collect()
    }

    /// ```text
    /// C ≥ 0     Σ a·κ' ≥ κ     C + Σ a·V' ≤ A     case k is handed C + Σ a·W'_k
    /// ```
    fn call(
        &self,
        logic: &mut Logic,
        point: &Point,
        values: &[Val],
        kept: &Form,
        used: &[(&Account, Form)],
        left: &Form,
    ) -> Checked<Vec<Form>> {
        logic.check_form(kept)?;
        logic.show(kept, "what waits for a call is not negative")?;
        if self.account.1 {
            let counting = used.iter().filter(|(account, _)| account.1);
            let rate = Form::combination(counting.map(|(_, multiple)| (Num::ONE, multiple)))?;
            logic.at_most(&Form::int(1), &rate, "the calls that a callee makes are counted")?;
        }
        let total = |logic: &Logic, values: &[Val], case: Option<usize>| {
            let mut terms = kept.0.clone();
            for (account, multiple) in used {
                let amount = case.map_or(&account.2, |case| &account.3[case]);
                terms.extend(logic.form_at(amount, values)?.times(multiple)?.0);
            }
            Checked::Ok(Form::of_terms(terms)?)
        };
        let needed = total(logic, values, None)?;
        logic.at_most(&needed, left, "a call has what its callee starts with")?;
        let shares = point.children.iter().enumerate().map(|(case, child)| {
            limits::spend(values.len())?;
            let values = [values, &logic.fresh(&self.state.points[*child].unknowns)].concat();
            total(logic, &values, Some(case))
        });
        shares.collect()
    }
}
