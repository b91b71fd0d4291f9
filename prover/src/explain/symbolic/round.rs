//! What a state does, as an outline: its tests, its random choices and its calls.

use super::part::{Guards, Part};
use super::scene::Scene;
use crate::explain::argument::Line;
use crate::notation::Names;
use mast_cert::symbolic::{Atom, Branch, Form, Luck};
use mast_syntax::Num;
use mast_verify::symbolic::Checked;
use mast_verify::symbolic::states::Kind;

const MOST_STEPS: usize = 200;

pub fn outline(scene: &Scene, part: &Part) -> Checked<Vec<Line>> {
    let mut writer = Writer { scene, steps: 0 };
    let mut lines = writer.block(part, &mut scene.names.clone())?;
    if writer.steps >= MOST_STEPS {
        lines.push(Line::from(format!("… (at most {MOST_STEPS} steps are shown)")));
    }
    Ok(lines)
}

struct Writer<'s, 'r, 'c> {
    scene: &'s Scene<'r, 'c>,
    steps: usize,
}

impl Writer<'_, '_, '_> {
    fn has_room(&self) -> bool {
        self.steps < MOST_STEPS
    }

    fn block(&mut self, part: &Part, names: &mut Names) -> Checked<Vec<Line>> {
        let (scene, mut lines) = (self.scene, Vec::new());
        Guards::default().regions(scene, part, names, &mut |part, guards, names| {
            if self.has_room() {
                let condition = guards.text(scene, &[], names)?;
                match (self.step(part, names)?, condition.is_empty()) {
                    (below, true) => lines.extend(below),
                    (below, false) => lines.push(Line::over(format!("if {condition}"), below)),
                }
            }
            Ok(self.has_room())
        })?;
        Ok(lines)
    }

    /// Each subtree, under what `heading` says of its place and its node.
    fn subtrees(
        &mut self,
        part: &Part,
        names: &mut Names,
        heading: impl Fn(usize, usize, &Names) -> Checked<String>,
    ) -> Checked<Vec<Line>> {
        let (scene, mut lines) = (self.scene, Vec::new());
        for (nth, subtree) in part.kept.iter().filter(|it| !it.1.is_absurd(scene)) {
            if self.has_room() {
                scene.enter(subtree.at, names);
                lines.push(Line::over(
                    heading(*nth, subtree.at, names)?,
                    self.block(subtree, names)?,
                ));
            }
        }
        Ok(lines)
    }

    /// A line about the edge into the only subtree, and then that subtree at the same depth.
    fn then(
        &mut self,
        part: &Part,
        names: &mut Names,
        line: impl Fn(usize, &Names) -> Checked<String>,
    ) -> Checked<Vec<Line>> {
        let Some((_, next)) = part.kept.first() else { return Ok(Vec::new()) };
        self.scene.enter(next.at, names);
        let line = Line::from(line(next.at, names)?);
        Ok([line].into_iter().chain(self.block(next, names)?).collect())
    }

    fn step(&mut self, part: &Part, names: &mut Names) -> Checked<Vec<Line>> {
        self.steps += 1;
        let (scene, replay) = (self.scene, self.scene.replay);
        match (&scene.point(part.at).kind, scene.branch(part.at)) {
            (Kind::Return(case, values), _) => {
                let result = replay.value_at(scene.state.results[*case], values)?;
                Ok(vec![format!("returns {}", replay.notation.value(&result, names)).into()])
            }
            (Kind::Coin(odds), _) => self
                .subtrees(part, names, |nth, _, _| Ok(format!("with probability {}", odds[nth]))),
            (Kind::Draw(cuts), _) => self.draw(part, cuts, names),
            (_, Branch::Forget(closure, _, body)) => self.then(part, names, |_, names| {
                let (name, closure) = (latest(names), replay.notation.value(closure, names));
                Ok(format!("lets {name} be {closure}, which is total by {}", replay.label(body.0)))
            }),
            _ => self.call(part, names),
        }
    }

    fn draw(&mut self, part: &Part, cuts: &[Form], names: &mut Names) -> Checked<Vec<Line>> {
        let (notation, bound) = (&self.scene.replay.notation, &cuts[cuts.len() - 1]);
        let drawn = Form::atom(Atom(self.scene.scopes[part.at] as u32, None));
        let said = |names: &Names| {
            format!("draws {} below {}", latest(names), notation.form(bound, names))
        };
        if cuts.len() == 2 && *part.luck == Luck::All {
            return self.then(part, names, |_, names| Ok(said(names)));
        }
        self.subtrees(part, names, |nth, _, names| {
            let (low, high) = match part.luck {
                Luck::Range(_, low, high) => (low, high),
                _ => (&cuts[nth], &cuts[nth + 1]),
            };
            let (width, above) = (high.minus(low)?, drawn.minus(low)?);
            let below = (high != bound).then(|| drawn.minus(high)?.opposite()).transpose()?;
            let range = notation.conditions([&above].into_iter().chain(&below), names)?;
            let odds = match bound.as_constant() {
                Some(all) => {
                    notation.form(&Form::combination([(Num::ONE.over(&all)?, &width)])?, names)
                }
                None => notation.ratio(&width, bound, names),
            };
            let gap = if range.is_empty() { "" } else { ", and " };
            Ok(format!("with probability {odds}, {}{gap}{range}", said(names)))
        })
    }

    fn call(&mut self, part: &Part, names: &mut Names) -> Checked<Vec<Line>> {
        let (scene, replay, point) = (self.scene, self.scene.replay, self.scene.point(part.at));
        let call = match (part.luck, scene.call(part.at, names)?) {
            (Luck::Escape(_), call) => format!("calls {call}, which leaves in its turn"),
            (Luck::Lemma(lemma), call) => {
                format!("calls {call}, which is lucky by chance lemma {lemma}")
            }
            (_, call) => format!("calls {call}"),
        };
        if scene.is_last(part.at) || part.kept.is_empty() {
            return Ok(vec![call.into()]);
        }
        let result = |case: usize, at: usize, names: &Names| {
            let Kind::Call(Some(callee), values) = &point.kind else { return Ok(latest(names)) };
            let values =
                replay.with_fresh(values, scene.scopes[part.at], &scene.point(at).unknowns);
            let result = replay.value_at(replay.state(*callee).results[case], &values)?;
            let result = replay.notation.value(&result, names);
            Checked::Ok(match replay.notation.conditions(&scene.point(at).hypotheses, names)? {
                conditions if conditions.is_empty() => result,
                conditions => format!("{result} where {conditions}"),
            })
        };
        if point.children.len() == 1 {
            return self.then(part, names, |at, names| {
                Ok(format!("{call}, and gets {}", result(0, at, names)?))
            });
        }
        let cases = self.subtrees(part, names, |case, at, names| {
            Ok(format!("if it gets {}", result(case, at, names)?))
        })?;
        Ok([call.into()].into_iter().chain(cases).collect())
    }
}

/// The name of the unknown that came into scope last.
fn latest(names: &Names) -> String {
    names.of(names.count() as u32 - 1)
}
