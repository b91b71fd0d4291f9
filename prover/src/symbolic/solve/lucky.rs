//! The search for lucky parts. Their levels are left to a linear program.

use super::live::Live;
use crate::symbolic::arithmetic::Facts;
use crate::symbolic::arithmetic::forms::{FormExt, floor, number};
use crate::symbolic::system::{Kind, Place, StateId, System, Unknowns};
use mast_cert::symbolic::{Form, Luck};
use mast_syntax::Num;
use mast_syntax::limits::{self, Limited};
use std::collections::BTreeMap;
use std::rc::Rc;

/// How many single values are tried at the start of a piece.
const FIRST_VALUES: i64 = 8;
const MOST_SPLITS: usize = 3;

/// A chance lemma, or the escape of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Name {
    Lemma(usize),
    Escape(StateId),
}

/// What a lucky part asks of its level.
#[derive(Clone)]
pub enum Duty {
    /// The bound of a draw, and the width of the range that is kept.
    Range(Form, Form),
    Use(Name, Place),
}

/// Steps that name lemmas and escapes as the search does.
#[derive(Clone, Default)]
pub struct Part {
    pub steps: Vec<Luck>,
    pub duties: Vec<(Rc<Facts>, Duty)>,
}

pub struct Lemma {
    pub state: StateId,
    pub successes: Vec<bool>,
    pub part: Option<Part>,
}

pub struct Search<'s> {
    system: &'s System,
    live: &'s Live,
    /// How many choices to pass over where none leads straight out, and whether to try them backwards.
    habit: (usize, bool),
    pub lemmas: Vec<Lemma>,
    hopeless: Vec<(StateId, Vec<bool>)>,
    pub escapes: BTreeMap<StateId, Part>,
    /// All that have been found, each after those that it uses at no lower a level.
    pub order: Vec<Name>,
}

#[derive(Clone, Copy)]
struct Aim<'a> {
    state: StateId,
    /// `None` for an escape, which may return in any case.
    successes: Option<&'a [bool]>,
    /// Whether it may use what is not found yet, at a lower level.
    descends: bool,
}

/// What is known on a lucky path, if that is more than the tree knows.
type Further = Option<Rc<Facts>>;

impl Part {
    fn of(step: Luck) -> Part {
        Part { steps: vec![step], duties: Vec::new() }
    }

    fn then(mut self, more: Part) -> Part {
        self.steps.extend(more.steps);
        self.duties.extend(more.duties);
        self
    }

    fn owing(mut self, facts: &Rc<Facts>, duty: Duty) -> Part {
        self.duties.push((facts.clone(), duty));
        self
    }
}

impl<'s> Search<'s> {
    pub fn new(system: &'s System, live: &'s Live, habit: (usize, bool)) -> Self {
        let (lemmas, hopeless, escapes, order) = Default::default();
        Search { system, live, habit, lemmas, hopeless, escapes, order }
    }

    /// Returns whether the state now has an escape.
    pub fn escape(&mut self, state: StateId, descends: bool) -> Limited<bool> {
        let Some(part) = self.enter(Aim { state, successes: None, descends }, 0, &None, &[])?
        else {
            return Ok(false);
        };
        self.escapes.insert(state, part);
        self.order.push(Name::Escape(state));
        Ok(true)
    }

    fn lemma(
        &mut self,
        state: StateId,
        successes: Vec<bool>,
        descends: bool,
    ) -> Limited<Option<usize>> {
        if let Some(n) =
            self.lemmas.iter().position(|it| it.state == state && it.successes == successes)
        {
            return Ok(Some(n).filter(|_| descends || self.lemmas[n].part.is_some()));
        }
        let (n, found) = (self.lemmas.len(), self.order.len());
        if self.hopeless.contains(&(state, successes.clone())) {
            return Ok(None);
        }
        self.lemmas.push(Lemma { state, successes: successes.clone(), part: None });
        let pending = self.lemmas[..n].iter().filter(|it| it.part.is_none());
        let is_nested = pending
            .map(|it| self.system.component_of(it.state))
            .any(|it| it == self.system.component_of(state));
        for descends in [false, true].into_iter().filter(|it| descends || !it || !is_nested) {
            if let Some(part) =
                self.enter(Aim { state, successes: Some(&successes), descends }, 0, &None, &[])?
            {
                self.lemmas[n].part = Some(part);
                self.order.push(Name::Lemma(n));
                return Ok(Some(n));
            }
            self.lemmas.truncate(n + 1);
            self.order.truncate(found);
        }
        self.lemmas.truncate(n);
        self.hopeless.extend((descends || !is_nested).then_some((state, successes)));
        Ok(None)
    }

    fn enter(
        &mut self,
        aim: Aim,
        at: usize,
        further: &Further,
        more: &[Form],
    ) -> Limited<Option<Part>> {
        let (_level, node) = (limits::descend()?, self.system.node((aim.state, at)));
        limits::spend(16)?;
        let further = match further {
            None if more.is_empty() => None,
            None => Some(Unknowns::under(more.to_vec()).added_to(&node.facts)?.into()),
            Some(facts) => Some(Rc::new(
                Unknowns::under(more.to_vec()).added_to(&node.fresh.added_to(facts)?)?,
            )),
        };
        if let Some(facts) = further.as_ref().filter(|_| !node.fresh.hypotheses.is_empty())
            && facts.is_absurd()?
        {
            return Ok(Some(Part::of(Luck::Absurd)));
        }
        self.keep(aim, at, &further, 0)
    }

    fn keep(
        &mut self,
        aim: Aim,
        at: usize,
        further: &Further,
        splits: usize,
    ) -> Limited<Option<Part>> {
        let (place, node) = ((aim.state, at), self.system.node((aim.state, at)));
        let facts = further.as_ref().unwrap_or(&node.facts);
        match &node.kind {
            Kind::Return(case, _) => {
                Ok(aim.successes.is_none_or(|it| it[*case]).then(|| Part::of(Luck::All)))
            }
            Kind::Call(Some(callee), _) if aim.successes.is_none() && self.live.holds(place) => {
                let part = Part::of(Luck::Escape(*callee as u32))
                    .owing(facts, Duty::Use(Name::Escape(*callee), place));
                Ok((aim.descends || self.escapes.contains_key(callee)).then_some(part))
            }
            Kind::Call(Some(callee), _) => {
                let parts = node.children.iter().map(|child| self.enter(aim, *child, further, &[]));
                let parts = parts.collect::<Limited<Vec<_>>>()?;
                let successes: Vec<_> = parts.iter().map(Option::is_some).collect();
                let first = match (successes.contains(&true), successes.contains(&false)) {
                    (_, false) => Some(Part::of(Luck::All)),
                    (false, true) => None,
                    (true, true) => self.lemma(*callee, successes, aim.descends)?.map(|n| {
                        Part::of(Luck::Lemma(n as u32))
                            .owing(facts, Duty::Use(Name::Lemma(n), place))
                    }),
                };
                Ok(first.map(|first| parts.into_iter().flatten().fold(first, Part::then)))
            }
            Kind::Coin(_) => {
                let arms = (0..node.children.len() as u32)
                    .zip(&node.children)
                    .map(|(n, child)| (Part::of(Luck::Arm(n)), *child, Vec::new()));
                self.choose(
                    aim,
                    if self.habit.1 { arms.rev().collect() } else { arms.collect() },
                    further,
                )
            }
            Kind::Draw(cuts) => self.draw(aim, at, cuts, further, splits),
            Kind::Any | Kind::Absurd | Kind::Call(None, _) => {
                let mut part = Part::of(Luck::All);
                for child in &node.children {
                    let Some(more) = self.enter(aim, *child, further, &[])? else {
                        return Ok(None);
                    };
                    part = part.then(more);
                }
                Ok(Some(part))
            }
        }
    }

    /// Each choice is a step, a subtree, and what the step adds to the hypotheses there.
    fn choose(
        &mut self,
        aim: Aim,
        mut choices: Vec<(Part, usize, Vec<Form>)>,
        further: &Further,
    ) -> Limited<Option<Part>> {
        for descends in [false, true].into_iter().take(1 + usize::from(aim.descends)) {
            if descends && !choices.is_empty() {
                let skipped = self.habit.0 % choices.len();
                choices.rotate_left(skipped);
            }
            for (step, child, more) in &choices {
                if let Some(part) = self.enter(Aim { descends, ..aim }, *child, further, more)? {
                    return Ok(Some(step.clone().then(part)));
                }
            }
        }
        Ok(None)
    }

    fn draw(
        &mut self,
        aim: Aim,
        at: usize,
        cuts: &[Form],
        further: &Further,
        splits: usize,
    ) -> Limited<Option<Part>> {
        let node = self.system.node((aim.state, at));
        let (facts, drawn) = (further.as_ref().unwrap_or(&node.facts), number(node.scope));
        let (mut wholes, mut singles, mut doubtful) = (Vec::new(), Vec::new(), Vec::new());
        for ((piece, ends), child) in (0..).zip(cuts.windows(2)).zip(&node.children) {
            let choice = |low: Form, high: Form, is_whole: bool| {
                let duty = Duty::Range(cuts[cuts.len() - 1].clone(), high.minus(&low)?);
                let more = if is_whole {
                    Vec::new()
                } else {
                    vec![drawn.minus(&low)?, high.offset(-1)?.minus(&drawn)?]
                };
                Limited::Ok((
                    Part::of(Luck::Range(piece, low, high)).owing(facts, duty),
                    *child,
                    more,
                ))
            };
            let room = ends[1].minus(&ends[0])?.offset(-1)?;
            if !facts.entails(&room)? {
                doubtful.extend((!facts.entails(&room.opposite()?)?).then_some(room));
                continue;
            }
            // One value of a wide draw has odds that may fade; a whole piece need not.
            if facts.constant(&cuts[cuts.len() - 1])?.is_none() || room == Form::ZERO {
                wholes.push(choice(ends[0].clone(), ends[1].clone(), true)?);
            }
            if room != Form::ZERO {
                let last = facts.constant(&room)?.and_then(|it| it.to_i64());
                for n in (0..FIRST_VALUES).filter(|n| last != Some(*n)) {
                    if facts.entails(&room.offset(-n)?)? {
                        singles.push(choice(ends[0].offset(n)?, ends[0].offset(n + 1)?, false)?);
                    }
                }
                singles.push(choice(ends[1].offset(-1)?, ends[1].clone(), false)?);
                let middle = ends[0].plus(&room.scaled(&Num::ONE.over(&Num::int(2))?)?)?;
                let middle = Form(middle.varying().to_vec())
                    .plus(&Form::constant(floor(&middle.constant_term())?))?;
                if middle.is_integer()
                    && last.is_none_or(|last| last > 2 * FIRST_VALUES)
                    && facts.entails(&middle.minus(&ends[0])?)?
                {
                    singles.push(choice(middle.clone(), middle.offset(1)?, false)?);
                }
            }
        }
        if self.habit.1 {
            singles.reverse();
        }
        let choices = [wholes, singles].concat();
        if let Some(part) = self.choose(aim, choices, further)? {
            return Ok(Some(part));
        }
        let Some(test) = doubtful.first().filter(|_| splits < MOST_SPLITS) else { return Ok(None) };
        let (test, mut sides) = (facts.reduce(test)?.tightened()?, Vec::new());
        for side in [test.clone(), test.opposite()?] {
            let facts = Rc::new(Unknowns::under(vec![side]).added_to(facts)?);
            let part = if facts.is_absurd()? {
                Some(Part::of(Luck::Absurd))
            } else {
                self.keep(aim, at, &Some(facts), splits + 1)?
            };
            let Some(part) = part else { return Ok(None) };
            sides.push(part);
        }
        Ok(Some(sides.into_iter().fold(Part::of(Luck::Split(test)), Part::then)))
    }
}
