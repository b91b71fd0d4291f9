//! Retry layers: each round leaves with odds that do not fade.

use super::live::{Live, Pools, Progress, callee_in, place_in, within};
use super::lucky::{Duty, Name, Part, Search};
use crate::linear::{Domain, Program, Solution};
use crate::symbolic::arithmetic::forms::monomials;
use crate::symbolic::arithmetic::{Template, require};
use crate::symbolic::system::{Kind, Place, StateId, System};
use mast_cert::symbolic::{Chance, Form, Layer, Luck};
use mast_syntax::limits::Limited;
use std::collections::BTreeMap;

/// Which way to go on when no outcome leads straight out.
const HABITS: [(usize, bool); 4] = [(0, false), (0, true), (1, false), (2, false)];
const SEARCH_WORK: u64 = 300_000;
const MOST_QUADRATIC_ATOMS: usize = 4;

pub fn layer(
    system: &System,
    live: &Live,
    states: &[StateId],
    pools: &mut Pools,
) -> Limited<Option<Progress>> {
    for id in states {
        let reaches = system.states[*id].reaches(|at| live.holds((*id, at)));
        let mut calls = live.calls(std::slice::from_ref(id));
        if calls.any(|call| system.node(call).children.iter().any(|child| reaches[*child])) {
            return Ok(None);
        }
    }
    let (mut tried, size) = (Vec::new(), system.size(states));
    for habit in HABITS {
        let mut search = Search::new(system, live, habit);
        match within(SEARCH_WORK + 400 * size, || {
            find_escapes(system, live, states, &mut search).map(Some)
        })? {
            Some(true) => {}
            None if !habit.1 => continue,
            _ => return Ok(None),
        }
        let steps: Vec<_> =
            search.order.iter().map(|name| search.part(*name).steps.clone()).collect();
        if tried.contains(&steps) {
            continue;
        }
        let is_small =
            |id: &StateId| system.states[*id].unknowns.atoms.len() <= MOST_QUADRATIC_ATOMS;
        for degree in 1..=1 + u32::from(states.iter().all(is_small)) {
            if let Some((levels, caps)) = levels(system, live, states, &search, degree)? {
                let layer = written(system, states, &search, (levels, caps), pools);
                return Ok(Some(Progress {
                    layer,
                    cuts: live.calls(states).collect(),
                    is_critical: false,
                }));
            }
        }
        tried.push(steps);
    }
    Ok(None)
}

/// First for the states nearest to an exit, and by descent only for those that are left.
fn find_escapes(
    system: &System,
    live: &Live,
    states: &[StateId],
    search: &mut Search,
) -> Limited<bool> {
    let mut citers = vec![Vec::new(); states.len()];
    live.calls(states).for_each(|call| citers[callee_in(system, states, call)].push(call.0));
    let (mut waiting, mut rest) =
        (std::collections::BTreeSet::from_iter(states.iter().copied()), states.iter());
    loop {
        let (state, descends) = match waiting.pop_first() {
            Some(state) => (state, false),
            None => match rest.find(|it| !search.escapes.contains_key(it)) {
                Some(state) => (*state, true),
                None => return Ok(true),
            },
        };
        if search.escapes.contains_key(&state) {
            continue;
        }
        match search.escape(state, descends)? {
            true => waiting.extend(&citers[place_in(states, state)]),
            false if descends => return Ok(false),
            false => {}
        }
    }
}

impl Search<'_> {
    fn part(&self, name: Name) -> &Part {
        match name {
            Name::Lemma(n) => {
                self.lemmas[n].part.as_ref().expect("a lemma in the order has been found")
            }
            Name::Escape(state) => &self.escapes[&state],
        }
    }

    fn state(&self, name: Name) -> StateId {
        match name {
            Name::Lemma(n) => self.lemmas[n].state,
            Name::Escape(state) => state,
        }
    }

    /// Those that the escapes rest on, in order.
    fn used(&self) -> Vec<Name> {
        let mut used: Vec<_> = self.escapes.keys().map(|state| Name::Escape(*state)).collect();
        let mut next = 0;
        while let Some(name) = used.get(next).copied() {
            for (_, duty) in &self.part(name).duties {
                if let Duty::Use(lemma @ Name::Lemma(_), _) = duty
                    && !used.contains(lemma)
                {
                    used.push(*lemma);
                }
            }
            next += 1;
        }
        used.sort();
        self.order.iter().filter(|name| used.binary_search(name).is_ok()).copied().collect()
    }
}

type Levels = (BTreeMap<Name, Form>, Vec<Form>);

fn levels(
    system: &System,
    live: &Live,
    states: &[StateId],
    search: &Search,
    degree: u32,
) -> Limited<Option<Levels>> {
    let mut program = Program::default();
    let mut template = |state: StateId| {
        let mut atoms = system.states[state].unknowns.atoms.clone();
        atoms.sort();
        Template::over(&mut program, monomials(&atoms, degree), Domain::Free)
    };
    let used = search.used();
    let levels: BTreeMap<_, _> =
        used.iter().enumerate().map(|(n, it)| (*it, (n, template(search.state(*it))))).collect();
    let caps: Vec<_> = states.iter().map(|state| template(*state)).collect();
    let at_call = |template: &Template, call: Place| match &system.node(call).kind {
        Kind::Call(_, images) => template.at(images),
        _ => Ok(template.clone()),
    };
    for (name, (n, level)) in &levels {
        for (facts, duty) in &search.part(*name).duties {
            let slack = match duty {
                Duty::Range(bound, width) => {
                    level.times(width)?.minus(&Template::fixed(bound.clone()))?
                }
                Duty::Use(other, call) => {
                    let (is_earlier, next) =
                        (levels[other].0 < *n, at_call(&levels[other].1, *call)?);
                    if !is_earlier {
                        require(&mut program, facts, &next)?;
                    }
                    level.clone().minus(&next)?.offset(-i64::from(!is_earlier))?
                }
            };
            require(&mut program, facts, &slack)?;
        }
    }
    for (state, cap) in states.iter().zip(&caps) {
        require(
            &mut program,
            system.states[*state].facts(),
            &cap.clone().minus(&levels[&Name::Escape(*state)].1)?,
        )?;
    }
    for call in live.calls(states) {
        let next = at_call(&caps[callee_in(system, states, call)], call)?;
        require(
            &mut program,
            &system.node(call).facts,
            &caps[place_in(states, call.0)].clone().minus(&next)?,
        )?;
    }
    let Solution::Optimal(point) = program.minimise(&[])? else { return Ok(None) };
    let levels = levels.into_iter().map(|(name, (_, level))| Ok((name, level.solved(&point)?)));
    Ok(Some((
        levels.collect::<Limited<_>>()?,
        caps.iter().map(|cap| cap.solved(&point)).collect::<Limited<_>>()?,
    )))
}

fn written(
    system: &System,
    states: &[StateId],
    search: &Search,
    (levels, caps): Levels,
    pools: &mut Pools,
) -> Layer {
    let (lemmas, escapes): (Vec<_>, Vec<_>) =
        search.used().into_iter().partition(|it| matches!(it, Name::Lemma(_)));
    let numbered = (pools.lemmas.len() as u32..).zip(&lemmas).chain((0..).zip(&escapes));
    let numbers: BTreeMap<_, _> = numbered.map(|(n, name)| (*name, n)).collect();
    let chance = |name: &Name| {
        let steps = search.part(*name).steps.iter().map(|step| match step {
            Luck::Lemma(n) => Luck::Lemma(numbers[&Name::Lemma(*n as usize)]),
            Luck::Escape(state) => Luck::Escape(numbers[&Name::Escape(*state as usize)]),
            other => other.clone(),
        });
        let successes = match name {
            Name::Lemma(n) => search.lemmas[*n].successes.clone(),
            Name::Escape(state) => vec![true; system.states[*state].cases.len()],
        };
        Chance(
            search.state(*name) as u32,
            Vec::new(),
            successes,
            levels[name].clone(),
            steps.collect(),
        )
    };
    pools.lemmas.extend(lemmas.iter().map(chance));
    let capped = states
        .iter()
        .zip(caps)
        .map(|(state, cap)| (*state as u32, cap, numbers[&Name::Escape(*state)]));
    Layer::Retry(capped.collect(), escapes.iter().map(chance).collect())
}
