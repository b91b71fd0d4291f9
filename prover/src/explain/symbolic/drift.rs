//! The expected change of a potential in one round.
//!
//! An account may hand a subtree more than it uses, so the drift is worked out from the leaves up.
//! Where that gives no form, the account's own amount stands in, and the drift is an upper bound.

use super::algebra::{put, quotient};
use super::part::{Guards, Part};
use super::scene::Scene;
use crate::notation::Names;
use mast_cert::symbolic::{Account, Atom, Branch, Detail, Form, StateId};
use mast_syntax::Num;
use mast_verify::symbolic::Checked;
use mast_verify::symbolic::states::Kind;
use mast_verify::symbolic::values::Val;

const MOST_ALTERNATIVES: usize = 8;
const MOST_ROWS: usize = 60;

/// Under some conditions, what the calls and the result of a subtree are expected to hold.
#[derive(Clone)]
struct Need {
    conditions: Vec<Form>,
    amount: Form,
    exact: bool,
}

fn exactly(amount: Form) -> Need {
    Need { conditions: Vec::new(), amount, exact: true }
}

/// The one amount that all alternatives have, if it mentions only the first `scope` unknowns.
fn agreed(needs: &[Need], scope: usize) -> Option<Need> {
    let amount = needs.first().map_or(Form::ZERO, |need| need.amount.clone());
    let in_scope = amount.powers().all(|power| (power.0.0 as usize) < scope);
    let exact = needs.iter().all(|need| need.exact);
    (in_scope && needs.iter().all(|need| need.amount == amount))
        .then(|| Need { exact, ..exactly(amount) })
}

pub struct Ledger<'s, 'r, 'c> {
    pub scene: &'s Scene<'r, 'c>,
    pub account: &'s Account,
    /// For each node, as the kernel found it.
    pub amounts: &'s [Form],
    /// In a mean layer, the account that the call at a node uses, if that call is live.
    pub live: &'s dyn Fn(usize, StateId) -> Option<&'s Account>,
}

impl Ledger<'_, '_, '_> {
    /// For each region that is `wanted`, its conditions and the drift there.
    pub fn rows(&self, wanted: &dyn Fn(&Part) -> bool) -> Checked<Vec<[String; 2]>> {
        let (scene, mut rows) = (self.scene, Vec::new());
        let (whole, names) = (Part::whole(scene, 0), &mut scene.names.clone());
        let complete =
            Guards::default().regions(scene, &whole, names, &mut |part, guards, names| {
                if wanted(part) {
                    rows.extend(self.region(part.at, guards, names)?);
                }
                Ok(rows.len() < MOST_ROWS)
            })?;
        rows.extend((!complete).then(|| ["…".into(), "…".into()]));
        Ok(rows)
    }

    fn region(&self, at: usize, guards: &Guards, names: &Names) -> Checked<Vec<[String; 2]>> {
        let (needs, scale) = match &self.scene.point(at).kind {
            Kind::Draw(cuts) if cuts[cuts.len() - 1].as_constant().is_none() => {
                let (mut total, bound) = (self.total(at, cuts)?, cuts[cuts.len() - 1].clone());
                total.amount = total.amount.plus(&self.ticks(at).times(&bound)?)?;
                (vec![total], bound)
            }
            _ => (self.needs(at)?, Form::int(1)),
        };
        let above = self.scene.above(at).map(|at| self.ticks(at)).collect::<Vec<_>>();
        let start =
            self.account.2.minus(&Form::combination(above.iter().map(|it| (Num::ONE, it)))?)?;
        let row = |Need { conditions, amount, exact }| {
            let known = [&conditions[..], &self.scene.state.given.3].concat();
            let simplify = |form| guards.simplify(form, &known, names);
            let (drift, scale) =
                (simplify(amount.minus(&start.times(&scale)?)?)?, simplify(scale.clone())?);
            let drift = match quotient(&drift, &scale)? {
                Some(drift) => self.scene.replay.notation.form(&drift, names),
                None => self.scene.replay.notation.ratio(&drift, &scale, names),
            };
            let when =
                Some(guards.text(self.scene, &conditions, names)?).filter(|it| !it.is_empty());
            Ok([
                when.unwrap_or("always".into()),
                if exact { drift } else { format!("at most {drift}") },
            ])
        };
        needs.into_iter().map(row).collect()
    }

    fn ticks(&self, at: usize) -> Form {
        Form::int(if self.account.1 { self.scene.point(at).ticks.into() } else { 0 })
    }

    fn given(&self, at: usize) -> Need {
        Need { exact: false, ..exactly(self.amounts[at].clone()) }
    }

    /// One amount for all that may happen below a node.
    fn need(&self, at: usize) -> Checked<Need> {
        Ok(agreed(&self.needs(at)?, self.scene.scopes[at]).unwrap_or_else(|| self.given(at)))
    }

    /// Alternatives that together cover all that may happen.
    fn needs(&self, at: usize) -> Checked<Vec<Need>> {
        let (scene, point) = (self.scene, self.scene.point(at));
        let found = match (&point.kind, scene.branch(at)) {
            (Kind::Return(case, values), _) => {
                Some(vec![exactly(scene.replay.form_at(&self.account.3[*case], values)?)])
            }
            (Kind::Coin(odds), _) => self.coin(at, odds)?,
            (Kind::Draw(cuts), _) => self.draw(at, cuts)?.map(|need| vec![need]),
            (Kind::Call(callee, values), _) => Some(vec![self.call(at, *callee, values)?]),
            (Kind::Any, branch) => {
                let mut all = Vec::new();
                for child in &point.children {
                    all.extend(self.needs(*child)?.into_iter().map(|mut need| {
                        need.conditions.extend_from_slice(&scene.point(*child).hypotheses);
                        need
                    }));
                }
                let is_split = matches!(branch, Branch::Split(_)) && all.len() <= MOST_ALTERNATIVES;
                match agreed(&all, scene.scopes[at]) {
                    Some(need) if !all.is_empty() => Some(vec![need]),
                    _ => (is_split || all.is_empty()).then_some(all),
                }
            }
        };
        let Some(found) = found else { return Ok(vec![self.given(at)]) };
        let counted = |need: Need| Ok(Need { amount: need.amount.plus(&self.ticks(at))?, ..need });
        found.into_iter().map(counted).collect()
    }

    fn coin(&self, at: usize, odds: &[Num]) -> Checked<Option<Vec<Need>>> {
        let mut sums = vec![exactly(Form::ZERO)];
        for (p, child) in odds.iter().zip(&self.scene.point(at).children) {
            let (arm, mut next) = (self.needs(*child)?, Vec::new());
            for (sum, need) in sums.iter().flat_map(|sum| arm.iter().map(move |need| (sum, need))) {
                let denied =
                    need.conditions.iter().map(Form::opposite).collect::<Result<Vec<_>, _>>()?;
                if !denied.iter().any(|it| sum.conditions.contains(it)) {
                    let further = need.conditions.iter().filter(|it| !sum.conditions.contains(it));
                    next.push(Need {
                        conditions: sum.conditions.iter().chain(further).cloned().collect(),
                        amount: Form::combination([
                            (Num::ONE, &sum.amount),
                            (p.clone(), &need.amount),
                        ])?,
                        exact: sum.exact && need.exact,
                    });
                }
            }
            if next.len() > MOST_ALTERNATIVES {
                return Ok(None);
            }
            sums = next;
        }
        Ok(Some(sums))
    }

    /// `None` if the mean is no form.
    fn draw(&self, at: usize, cuts: &[Form]) -> Checked<Option<Need>> {
        let (total, bound) = (self.total(at, cuts)?, &cuts[cuts.len() - 1]);
        Ok(quotient(&total.amount, bound)?.map(|amount| Need { amount, ..total }))
    }

    /// The sum over all the values of a draw.
    fn total(&self, at: usize, cuts: &[Form]) -> Checked<Need> {
        let Detail::Sums(sums) = &self.account.4[at].2 else {
            return Err("a draw has sums".into());
        };
        let (drawn, mut total) = (Atom(self.scene.scopes[at] as u32, None), exactly(Form::ZERO));
        let put = |form: &Form, value: &Form| {
            Checked::Ok(put(form, drawn, value)?.ok_or("an exponent is linear")?)
        };
        for ((child, sum), ends) in
            self.scene.point(at).children.iter().zip(sums).zip(cuts.windows(2))
        {
            let (need, low, high) = (self.need(*child)?, &ends[0], &ends[1]);
            let is_linear =
                need.amount.powers().all(|it| it.0 != drawn || it.1 == 1 && it.2 == Num::ONE);
            let piece = if is_linear {
                let outer = put(&need.amount, low)?.plus(&put(&need.amount, &high.offset(-1)?)?)?;
                Form::combination([(Num::ONE.over(&Num::int(2))?, &outer)])?
                    .times(&high.minus(low)?)?
            } else {
                put(sum, high)?.minus(&put(sum, low)?)?
            };
            total.amount = total.amount.plus(&piece)?;
            total.exact &= need.exact && is_linear;
        }
        Ok(total)
    }

    /// What the callee starts with, and what has to wait for it.
    fn call(&self, at: usize, callee: Option<StateId>, values: &[Val]) -> Checked<Need> {
        let (scene, replay) = (self.scene, self.scene.replay);
        let Detail::Call(kept, uses) = &self.account.4[at].2 else {
            return Err("a call has bounds".into());
        };
        let (one, live) = (Form::int(1), callee.and_then(|callee| (self.live)(at, callee)));
        let bounds =
            uses.iter().map(|(bound, multiple)| (replay.system.bounds[*bound as usize], multiple));
        let used: Vec<_> = bounds.chain(live.map(|account| (account, &one))).collect();
        let worth = |values: &[Val], case: Option<usize>| {
            used.iter().try_fold(Form::ZERO, |sum, (account, multiple)| {
                let amount = case.map_or(&account.2, |case| &account.3[case]);
                Checked::Ok(sum.plus(&replay.form_at(amount, values)?.times(multiple)?)?)
            })
        };
        let mut rests = Vec::new();
        for (case, child) in scene.point(at).children.iter().enumerate() {
            let values = replay.with_fresh(values, scene.scopes[at], &scene.point(*child).unknowns);
            let handed_back = worth(&values, Some(case))?;
            for need in self.needs(*child)? {
                rests.push(Need { amount: need.amount.minus(&handed_back)?, ..need });
            }
        }
        // A callee may never hand anything back, so what waits cannot be a debt.
        let is_no_debt =
            |rest: &Need| rest.amount == *kept || rest.amount.0.iter().all(|it| it.1 > Num::ZERO);
        let rest = agreed(&rests, scene.scopes[at]).filter(is_no_debt);
        let rest = rest.unwrap_or(Need { exact: false, ..exactly(kept.clone()) });
        Ok(Need { amount: rest.amount.plus(&worth(values, None)?)?, ..rest })
    }
}
