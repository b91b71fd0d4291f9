//! Sure layers: ranks that no live call raises.

use super::live::{Live, Progress, callee_in, place_in};
use super::relevance::Relevance;
use crate::linear::{Domain, Program, Solution};
use crate::symbolic::arithmetic::forms::{FormExt, common_divisor, monomials};
use crate::symbolic::arithmetic::{Template, require};
use crate::symbolic::system::{Kind, Place, StateId, System};
use mast_cert::symbolic::{Form, Layer};
use mast_syntax::Num;
use mast_syntax::limits::Limited;

/// How many calls are tried one by one, as the only place where the rank must not be negative.
const MOST_SINGLED_OUT: usize = 8;
/// A program in which very many calls may fall takes quadratic time, so a sample of them comes first.
const SAMPLE: usize = 32;
/// Where a counter that only moves one way is split. What holds in the long run should hold beyond.
const FAR: i64 = 10_000;

/// Cuts the calls from one set to another; each set comes after those that it leads to.
pub fn by_order(system: &System, live: &Live, sets: &[Vec<StateId>]) -> Progress {
    let numbered = (0..).zip(sets).flat_map(|(n, set)| set.iter().map(move |state| (*state, n)));
    let mut numbered: Vec<(StateId, i64)> = numbered.collect();
    numbered.sort();
    let (states, ranks): (Vec<_>, Vec<_>) =
        numbered.into_iter().map(|(it, n)| (it, Form::int(n))).unzip();
    let leaves =
        |call: &Place| ranks[place_in(&states, call.0)] != ranks[callee_in(system, &states, *call)];
    let cuts = live.calls(&states).filter(leaves).collect();
    written(live, &states, ranks, cuts)
}

/// `cuts` are in rising order.
fn written(live: &Live, states: &[StateId], ranks: Vec<Form>, cuts: Vec<Place>) -> Progress {
    let ranked = states.iter().zip(ranks).map(|(state, rank)| {
        let marks =
            live.calls(std::slice::from_ref(state)).map(|call| cuts.binary_search(&call).is_ok());
        (*state as u32, rank, marks.collect())
    });
    Progress { layer: Layer::Sure(ranked.collect()), cuts, is_critical: false }
}

/// A program for ranks that fall at as many calls as possible.
#[derive(Clone)]
struct Descent<'s> {
    system: &'s System,
    states: &'s [StateId],
    program: Program,
    ranks: Vec<Template>,
    /// Each sampled call, with the variable that is 1 if the rank falls there.
    falls: Vec<(Place, usize)>,
    /// Each other call, with how far the rank falls there.
    others: Vec<(Place, Template)>,
}

impl<'s> Descent<'s> {
    /// One call in `stride` is sampled.
    fn new(
        system: &'s System,
        relevance: &Relevance,
        live: &Live,
        (states, stride): (&'s [StateId], usize),
    ) -> Limited<Self> {
        let (mut program, mut falls, mut others) = (Program::default(), Vec::new(), Vec::new());
        let rank = |state: &StateId| {
            Template::over(&mut program, monomials(&relevance.of_state(*state), 1), Domain::Free)
        };
        let ranks: Vec<_> = states.iter().map(rank).collect();
        for (n, call) in live.calls(states).enumerate() {
            let node = system.node(call);
            let Kind::Call(_, images) = &node.kind else { continue };
            let next = ranks[callee_in(system, states, call)].at(images)?;
            let mut slack = ranks[place_in(states, call.0)].clone().minus(&next)?;
            if n % stride == 0 {
                let fall = program.variable(Domain::Unit);
                slack = slack.minus(&Template::variable(fall))?;
                falls.push((call, fall));
            } else {
                others.push((call, slack.clone()));
            }
            require(&mut program, &node.facts, &slack)?;
        }
        Ok(Descent { system, states, program, ranks, falls, others })
    }

    /// The ranks and the calls at which they fall. At the `bounded` calls they are not negative, and only those count.
    fn solve(mut self, bounded: Option<&[Place]>) -> Limited<Option<(Vec<Form>, Vec<Place>)>> {
        for call in bounded.unwrap_or_default() {
            require(
                &mut self.program,
                &self.system.node(*call).facts,
                &self.ranks[place_in(self.states, call.0)],
            )?;
        }
        let counts = |call: &Place| bounded.is_none_or(|it| it.binary_search(call).is_ok());
        self.falls.retain(|(call, _)| counts(call));
        let objective: Vec<_> = self.falls.iter().map(|(_, fall)| (*fall, Num::int(-1))).collect();
        let Solution::Optimal(point) = self.program.minimise(&objective)? else { return Ok(None) };
        let mut cuts: Vec<_> =
            self.falls.iter().filter(|(_, fall)| point[*fall] == Num::ONE).map(|it| it.0).collect();
        for (call, fall) in self.others.iter().filter(|it| counts(&it.0)) {
            let falls = self.system.node(*call).facts.entails(&fall.solved(&point)?.offset(-1)?)?;
            cuts.extend(falls.then_some(*call));
        }
        cuts.sort();
        let ranks = self.ranks.iter().map(|rank| rank.solved(&point)).collect::<Limited<_>>()?;
        Ok((!cuts.is_empty()).then_some((ranks, cuts)))
    }
}

pub fn layer(
    system: &System,
    relevance: &Relevance,
    live: &Live,
    states: &[StateId],
) -> Limited<Option<Progress>> {
    let stride = live.calls(states).count() / SAMPLE;
    if stride > 2
        && let Some(found) = cut(Descent::new(system, relevance, live, (states, stride))?, live)?
    {
        return Ok(Some(found));
    }
    cut(Descent::new(system, relevance, live, (states, 1))?, live)
}

fn cut(descent: Descent, live: &Live) -> Limited<Option<Progress>> {
    let Some((_, falling)) = descent.clone().solve(None)? else { return Ok(None) };
    let singles = falling.chunks(1).take(if falling.len() > 1 { MOST_SINGLED_OUT } else { 0 });
    for bounded in [&falling[..]].into_iter().chain(singles) {
        if let Some((ranks, cuts)) = descent.clone().solve(Some(bounded))? {
            return Ok(Some(written(live, descent.states, ranks, cuts)));
        }
    }
    Ok(None)
}

/// For each state, a test that holds until a rank that falls without bound is far below 0.
pub fn phase(
    system: &System,
    relevance: &Relevance,
    live: &Live,
    states: &[StateId],
) -> Limited<Option<Vec<Form>>> {
    let descent = Descent::new(system, relevance, live, (states, 1))?;
    let atoms = relevance.of_state(states[0]).into_iter().map(Form::atom);
    let mut wishes = Vec::new();
    for atom in atoms {
        wishes.extend([Some(atom.negated()?), Some(atom)]);
    }
    for wish in wishes.into_iter().chain([None]) {
        let mut descent = descent.clone();
        if let Some(wish) = wish {
            let gap = descent.ranks[0].clone().minus(&Template::fixed(wish))?;
            for side in [gap.times(&Form::int(-1))?, gap] {
                require(&mut descent.program, &Default::default(), &side)?;
            }
        }
        let Some((ranks, falling)) = descent.solve(None)? else { continue };
        let content =
            ranks.iter().try_fold(Num::ZERO, |all, it| common_divisor(&all, &it.content()?))?;
        let test = |rank: &Form| rank.scaled(&Num::ONE.over(&content)?)?.offset(FAR)?.tightened();
        let tests = ranks.iter().map(test).collect::<Limited<Vec<_>>>()?;
        for call in falling {
            let (facts, test) = (&system.node(call).facts, &tests[place_in(states, call.0)]);
            if !facts.entails(test)? && !facts.entails(&test.offset(-FAR / 2)?.opposite()?)? {
                return Ok(Some(tests));
            }
        }
    }
    Ok(None)
}
