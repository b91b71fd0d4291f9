//! Lucky parts of trees. For every `b` there is an `ε > 0` such that, wherever a lemma's conditions
//! hold and its level is at most `b`, a run follows the lucky part with probability `ε` or more.
//!
//! For a chance lemma, such a run does not return outside the successes. For an escape of a retry
//! layer, it makes no live call, or one that escapes in turn.

use super::logic::Logic;
use super::states::{Declared, Kind, Point, System};
use super::values::Val;
use super::{Checked, entry, require};
use mast_cert::symbolic::{Atom, Chance, Form, Luck, StateId};
use mast_syntax::limits;

const ONE_EACH: &str = "a lucky part has one step for each node that it keeps";

/// `lemmas` are the last of the system's.
pub fn check_lemmas(logic: &mut Logic, system: &System, lemmas: &[Chance]) -> Checked<()> {
    lemmas.iter().try_for_each(|lemma| check_statement(logic, system, lemma))?;
    let mut numbered = (system.lemmas.len() - lemmas.len()..).zip(lemmas);
    numbered.try_for_each(|(number, lemma)| check_part(logic, system, lemma, number, None))
}

pub fn check_escapes(logic: &mut Logic, system: &System, escapes: &[Chance]) -> Checked<()> {
    escapes.iter().try_for_each(|escape| check_statement(logic, system, escape))?;
    let mut numbered = escapes.iter().enumerate();
    numbered.try_for_each(|(number, it)| check_part(logic, system, it, number, Some(escapes)))
}

fn check_statement(logic: &mut Logic, system: &System, lemma: &Chance) -> Checked<()> {
    let Chance(state, conditions, successes, level, _) = lemma;
    let state = system.own(*state)?;
    require(
        successes.len() == state.cases().len(),
        "a lemma says of each case if it is a success",
    )?;
    state.inside(logic, |logic| {
        conditions.iter().chain([level]).try_for_each(|it| logic.check_form(it))
    })
}

fn check_part(
    logic: &mut Logic,
    system: &System,
    lemma: &Chance,
    number: usize,
    escapes: Option<&[Chance]>,
) -> Checked<()> {
    let state = system.own(lemma.0)?;
    let mut walk = Walk { system, state, lemma, number, escapes, steps: lemma.4.iter() };
    state.inside(logic, |logic| logic.under(&[], &lemma.1, |logic| walk.enter(logic, 0, &[])))?;
    require(walk.steps.next().is_none(), ONE_EACH)
}

/// The lemma is about this state, and its conditions hold at these values. Returns its level there.
pub fn invoke(logic: &mut Logic, lemma: &Chance, state: StateId, values: &[Val]) -> Checked<Form> {
    require(lemma.0 == state, "a lemma is about the state that it is used for")?;
    for condition in logic.forms_at(&lemma.1, values)? {
        logic.show(&condition, "the conditions of a lemma hold")?;
    }
    logic.form_at(&lemma.3, values)
}

struct Walk<'s, 'c> {
    system: &'s System<'c>,
    state: &'s Declared<'c>,
    lemma: &'s Chance,
    /// Its place among the system's lemmas, or among the layer's escapes.
    number: usize,
    escapes: Option<&'s [Chance]>,
    steps: std::slice::Iter<'s, Luck>,
}

impl Walk<'_, '_> {
    fn enter(&mut self, logic: &mut Logic, at: usize, further: &[Form]) -> Checked<()> {
        let point = &self.state.points[at];
        logic.under(&point.unknowns, &point.hypotheses, |logic| {
            logic.under(&[], further, |logic| self.keep(logic, point))
        })
    }

    fn keep(&mut self, logic: &mut Logic, point: &Point) -> Checked<()> {
        limits::spend(1 + point.children.len())?;
        let live = self.escapes.filter(|_| point.live);
        match (self.steps.next().ok_or(ONE_EACH)?, &point.kind, live) {
            (Luck::Absurd, ..) => logic.absurd(),
            (Luck::Split(test), ..) => {
                logic.check_integer(test)?;
                let mut sides = [test.clone(), test.opposite()?].into_iter();
                sides
                    .try_for_each(|side| logic.under(&[], &[side], |logic| self.keep(logic, point)))
            }
            (Luck::Escape(number), Kind::Call(Some(callee), values), Some(escapes)) => {
                let escape = entry(escapes, *number, "an escape is one of the layer's")?;
                let level = invoke(logic, escape, *callee, values)?;
                self.check_level(logic, &level, (*number as usize) < self.number)
            }
            (_, _, Some(_)) => Err("a live call is lucky only by an escape".into()),
            (Luck::All, Kind::Return(case, _), _) => {
                require(self.lemma.2[*case], "a lucky part returns only in its successes")
            }
            (Luck::All, ..) => point.children.iter().try_for_each(|at| self.enter(logic, *at, &[])),
            (Luck::Arm(arm), Kind::Coin(_), _) => {
                self.enter(logic, *entry(&point.children, *arm, "a lucky arm is an arm")?, &[])
            }
            (Luck::Range(piece, low, high), Kind::Draw(cuts), _) => {
                let child = *entry(&point.children, *piece, "a lucky range is in a piece")?;
                let further = self.range(logic, cuts, *piece as usize, low, high)?;
                self.enter(logic, child, &further)
            }
            (Luck::Lemma(number), Kind::Call(Some(callee), values), _) => {
                let lemma = entry(&self.system.lemmas, *number, "a lemma is given by now")?;
                let level = invoke(logic, lemma, *callee, values)?;
                let earlier = self.escapes.is_some() || (*number as usize) < self.number;
                self.check_level(logic, &level, earlier)?;
                let mut kept = point.children.iter().zip(&lemma.2).filter(|(_, success)| **success);
                kept.try_for_each(|(at, _)| self.enter(logic, *at, &[]))
            }
            _ => Err("a lucky step is for the kind of node at which it stands".into()),
        }
    }

    /// An earlier lemma is used at no higher a level, and any other at a lower one, from 0 up.
    fn check_level(&self, logic: &mut Logic, level: &Form, earlier: bool) -> Checked<()> {
        if earlier {
            return logic.at_most(level, &self.lemma.3, "an earlier lemma is at no higher a level");
        }
        logic.show(level, "the level of a lemma that is not earlier is not negative")?;
        logic.at_most(
            &level.offset(1)?,
            &self.lemma.3,
            "a lemma that is not earlier is at a lower level",
        )
    }

    /// ```text
    /// c_j ≤ low < high ≤ c_(j+1)     e ≤ level·(high − low)     so low ≤ u < high has odds ≥ 1/level
    /// ```
    fn range(
        &self,
        logic: &mut Logic,
        cuts: &[Form],
        piece: usize,
        low: &Form,
        high: &Form,
    ) -> Checked<[Form; 2]> {
        logic.check_integer(low)?;
        logic.check_integer(high)?;
        logic.at_most(&cuts[piece], low, "a lucky range starts in its piece")?;
        logic.at_most(high, &cuts[piece + 1], "a lucky range ends in its piece")?;
        logic.at_most(&low.offset(1)?, high, "a lucky range is not empty")?;
        let covered = self.lemma.3.times(&high.minus(low)?)?;
        logic.at_most(
            &cuts[cuts.len() - 1],
            &covered,
            "the level bounds the odds against a range",
        )?;
        let drawn = Form::atom(Atom(logic.scope.unknowns.len() as u32, None));
        Ok([drawn.minus(low)?, high.offset(-1)?.minus(&drawn)?])
    }
}
