//! Accounts. Given what each state starts with, the least amount at every node follows exactly.

use super::process::{Kind, Process};
use mast_cert::symbolic::{Account, Atom, BoundId, Detail, Entry, Form, Jump, Unknown};
use mast_syntax::Num;
use mast_syntax::limits::{self, Limited};
use num_bigint::BigInt;
use num_integer::Integer;
use rustc_hash::{FxHashMap, FxHashSet};

/// What an account adds up.
pub enum Count {
    /// In a layer: what these calls, given as states and nodes, start with.
    Live(FxHashSet<(usize, usize)>),
    Calls,
    Result,
    /// The chance of ending, which multiplies along a path. A state with no start counts as 1.
    Ending,
}

/// Amounts are rounded up, so that the numbers of a large process stay short.
#[derive(Clone, Copy, PartialEq)]
pub enum Rounding {
    Exact,
    /// To so many binary places.
    Places(u32),
    /// So that the distance to 1 has so many binary digits.
    Gap(u32),
}

impl Rounding {
    pub fn up(self, x: Num) -> Limited<Num> {
        let places = match self {
            Rounding::Exact => return Ok(x),
            _ if x.is_integer() => return Ok(x),
            Rounding::Places(places) => u64::from(places),
            Rounding::Gap(digits) => {
                let (top, bottom) = Num::ONE.minus(&x)?.parts();
                u64::from(digits) + bottom.bits().saturating_sub(top.bits())
            }
        };
        let (top, bottom) = x.parts();
        Num::from_big((top << places).div_ceil(&bottom), BigInt::from(1) << places)
    }
}

pub struct Ledger<'p> {
    pub process: &'p Process,
    pub count: Count,
    pub rounding: Rounding,
    pub starts: FxHashMap<usize, Num>,
}

/// The coefficient of an unknown in a linear form, and the rest.
fn take_out(form: &Form, unknown: Unknown) -> (Num, Form) {
    limits::charge(form.size());
    let mut rest = form.clone();
    let place = rest.0.iter().position(|(powers, _)| powers.iter().any(|it| it.0.0 == unknown));
    (place.map_or(Num::ZERO, |place| rest.0.remove(place).1), rest)
}

/// The amount at a root, where no unknown is in scope that it could mention.
pub fn at_root(amounts: &[Form]) -> Num {
    amounts[0].as_constant().unwrap_or(Num::ZERO)
}

impl<'p> Ledger<'p> {
    pub fn new(process: &'p Process, count: Count, rounding: Rounding) -> Self {
        Ledger { process, count, rounding, starts: FxHashMap::default() }
    }

    /// At a call after which `next` is needed: the multiple of the callee's account, and what waits.
    pub fn split(&self, state: usize, at: usize, next: &Form) -> (Num, Form) {
        let Kind::Call(callee, result) = self.process.states[state].nodes[at].kind else {
            return (Num::ZERO, next.clone());
        };
        match &self.count {
            Count::Live(live) => (Num::int(live.contains(&(state, at)).into()), next.clone()),
            Count::Calls => (Num::ONE, next.clone()),
            Count::Result => take_out(next, result),
            Count::Ending => match next.as_constant() {
                Some(chance) if self.starts.contains_key(&callee) => (chance, Form::ZERO),
                _ => (Num::ZERO, next.clone()),
            },
        }
    }

    fn rounded(&self, mut amount: Form) -> Limited<Form> {
        if let Some((_, constant)) = amount.0.first_mut().filter(|term| term.0.is_empty()) {
            *constant = self.rounding.up(constant.clone())?;
        }
        Ok(amount)
    }

    /// For each node. `None` if a callee that counts has no start.
    pub fn amounts(&self, state: usize) -> Limited<Option<Vec<Form>>> {
        let nodes = &self.process.states[state].nodes;
        let mut amounts = vec![Form::ZERO; nodes.len()];
        for (at, node) in nodes.iter().enumerate().rev() {
            limits::spend(4)?;
            let amount = match (&node.kind, &self.count) {
                (Kind::Return(_, size), Count::Result) => size.clone(),
                (Kind::Return(..), Count::Ending) => Form::int(1),
                (Kind::Return(..), _) => Form::ZERO,
                (Kind::Open(_), _) => amounts[at + 1].clone(),
                (Kind::Coin(arms), _) => {
                    let arms = arms.iter().map(|(odds, arm)| (odds.clone(), &amounts[*arm]));
                    self.rounded(Form::combination(arms)?)?
                }
                (Kind::Draw(bound, drawn), _) => {
                    let (multiple, rest) = take_out(&amounts[at + 1], *drawn);
                    let mean = bound.minus(&Num::ONE)?.over(&Num::int(2))?;
                    rest.plus(&Form::constant(multiple.times(&mean)?))?
                }
                (Kind::Call(callee, _), _) => match self.split(state, at, &amounts[at + 1]) {
                    (multiple, rest) if multiple.is_zero() => rest,
                    (multiple, rest) => {
                        let Some(start) = self.starts.get(callee) else { return Ok(None) };
                        let amount = rest.plus(&Form::constant(multiple.times(start)?))?;
                        let multiplies = matches!(self.count, Count::Ending);
                        if multiplies { self.rounded(amount)? } else { amount }
                    }
                },
            };
            amounts[at] = match self.count {
                Count::Calls if node.ticks > 0 => amount.offset(node.ticks.into())?,
                _ => amount,
            };
        }
        Ok(Some(amounts))
    }

    /// `bound` numbers this ledger's bounds. A layer marks each jump that comes before a live call.
    pub fn account(&self, id: usize, bound: impl Fn(usize) -> BoundId) -> Limited<Option<Account>> {
        let (Some(start), Some(amounts)) = (self.starts.get(&id), self.amounts(id)?) else {
            return Ok(None);
        };
        let (state, start) = (&self.process.states[id], Form::constant(start.clone()));
        let mut entries = vec![Entry::default(); amounts.len()];
        let is_layer = matches!(self.count, Count::Live(_));
        let falls_at_once = is_layer && amounts[0] != start;
        if falls_at_once {
            entries[0] = Entry(Some(amounts[0].clone()), Jump::Down, Detail::Plain);
        }
        for (at, node) in state.nodes.iter().enumerate() {
            match &node.kind {
                Kind::Return(..) | Kind::Open(_) => {}
                Kind::Coin(arms) => {
                    for (_, arm) in arms {
                        entries[*arm].0 = Some(amounts[*arm].clone());
                        if is_layer && !falls_at_once {
                            entries[*arm].1 = jump(&amounts[at], &amounts[*arm]);
                        }
                    }
                }
                Kind::Draw(_, drawn) => {
                    entries[at].2 = Detail::Sums(vec![sum_below(&amounts[at + 1], *drawn)?]);
                }
                Kind::Call(callee, _) => {
                    let (multiple, waiting) = self.split(id, at, &amounts[at + 1]);
                    let used = (!is_layer && !multiple.is_zero())
                        .then(|| (bound(*callee), Form::constant(multiple)));
                    entries[at].2 = Detail::Call(waiting, used.into_iter().collect());
                }
            }
        }
        let handed_back = match self.count {
            Count::Result if self.process.returns_number(id) => {
                Form::atom(Atom(state.units.len() as Unknown, None))
            }
            Count::Ending => Form::int(1),
            _ => Form::ZERO,
        };
        let counts = matches!(self.count, Count::Calls);
        Ok(Some(Account(id as u32, counts, start, vec![handed_back], entries)))
    }
}

fn jump(from: &Form, to: &Form) -> Jump {
    match to.as_constant().cmp(&from.as_constant()) {
        std::cmp::Ordering::Less => Jump::Down,
        std::cmp::Ordering::Equal => Jump::No,
        std::cmp::Ordering::Greater => Jump::Up,
    }
}

/// The sum of a linear form over all values of an unknown below that unknown.
fn sum_below(form: &Form, unknown: Unknown) -> Limited<Form> {
    let ((multiple, rest), u) = (take_out(form, unknown), Form::atom(Atom(unknown, None)));
    let half = Form::constant(multiple.over(&Num::int(2))?);
    u.offset(-1)?.times(&half)?.plus(&rest)?.times(&u)
}
