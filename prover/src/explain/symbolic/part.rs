//! A tree or a lucky part of it, and the regions into which its tests divide it.

use super::algebra::put;
use super::scene::Scene;
use crate::notation::{Names, joined};
use mast_cert::symbolic::{Atom, Branch, Form, Luck, Piece, Power, Unknown};
use mast_syntax::Num;
use mast_verify::symbolic::Checked;
use mast_verify::symbolic::sorts::Head;
use rustc_hash::FxHashSet;

pub struct Part<'c> {
    pub at: usize,
    pub luck: &'c Luck,
    /// The subtrees that it keeps, each with its place among the node's.
    pub kept: Vec<(usize, Part<'c>)>,
}

impl<'c> Part<'c> {
    pub fn whole(scene: &Scene, at: usize) -> Part<'c> {
        let kept = scene.point(at).children.iter().map(|child| Part::whole(scene, *child));
        Part { at, luck: &Luck::All, kept: kept.enumerate().collect() }
    }

    /// The steps have been checked, so there is one for each node that they keep.
    pub fn lucky(scene: &Scene, at: usize, steps: &mut std::slice::Iter<'c, Luck>) -> Part<'c> {
        let (luck, children) = (steps.next().unwrap_or(&Luck::Absurd), &scene.point(at).children);
        let mut kept: Vec<_> = children.iter().copied().enumerate().collect();
        match luck {
            Luck::All => {}
            Luck::Arm(nth) | Luck::Range(nth, ..) => kept = vec![kept[*nth as usize]],
            Luck::Lemma(lemma) => {
                kept.retain(|it| scene.replay.system.lemmas[*lemma as usize].2[it.0])
            }
            Luck::Split(_) => kept = vec![(0, at), (1, at)],
            Luck::Escape(_) | Luck::Absurd => kept.clear(),
        }
        let kept = kept.into_iter().map(|(nth, at)| (nth, Part::lucky(scene, at, steps)));
        Part { at, luck, kept: kept.collect() }
    }

    /// The last of its nodes, in preorder.
    pub fn last(&self) -> usize {
        self.kept.last().map_or(self.at, |(_, subtree)| subtree.last())
    }

    pub fn is_absurd(&self, scene: &Scene) -> bool {
        *self.luck == Luck::Absurd || *scene.branch(self.at) == Branch::Absurd
    }
}

/// What some tests in a row have found.
#[derive(Default)]
pub struct Guards {
    forms: Vec<Form>,
    /// What has been taken apart, and the quotients that have been named.
    phrases: [Vec<String>; 2],
    /// The measures of what has been taken apart.
    equations: Vec<(Atom, Form)>,
}

/// Returns whether to go on.
pub type Visit<'v> = dyn FnMut(&Part, &Guards, &mut Names) -> Checked<bool> + 'v;

impl Guards {
    /// What has been taken apart on the way to a node.
    pub fn above(scene: &Scene, at: usize, names: &Names) -> Checked<Guards> {
        let (path, mut guards) =
            ([at].into_iter().chain(scene.above(at)).collect::<Vec<_>>(), Guards::default());
        for edge in path.windows(2).rev() {
            if let Branch::Open(unknown) = scene.branch(edge[1]) {
                guards.equate(scene, *unknown, edge[0], names)?;
            }
        }
        Ok(guards)
    }

    /// With the `further` conditions. It is empty if they say nothing.
    pub fn text(&self, scene: &Scene, further: &[Form], names: &Names) -> Checked<String> {
        let forms = scene.replay.notation.conditions(self.forms.iter().chain(further), names)?;
        let [opened, quotients] = &self.phrases;
        let all = opened.iter().chain([&forms]).chain(quotients);
        Ok(joined(all.filter(|it| !it.is_empty()).cloned(), ", "))
    }

    /// The same amount, in measures of the parts, and without the numbers that the tests and the
    /// `further` conditions pin down.
    pub fn simplify(&self, mut form: Form, further: &[Form], names: &Names) -> Checked<Form> {
        let known: FxHashSet<_> = self.forms.iter().chain(further).collect();
        let mut pinned = Vec::new();
        for test in self.forms.iter().chain(further) {
            let opposed = Form::ZERO.minus(test)?;
            let Some((monomial, c)) = opposed.0.last() else { continue };
            let [Power(atom, 1, _)] = monomial[..] else { continue };
            let is_least = opposed == Form::atom(atom) && !names.may_be_negative(atom);
            if *c == Num::ONE && (is_least || known.contains(&opposed)) {
                pinned.push((atom, test.plus(&Form::atom(atom))?));
            }
        }
        for (atom, value) in self.equations.iter().chain(&pinned) {
            form = put(&form, *atom, value)?.unwrap_or(form);
        }
        Ok(form)
    }

    /// Visits each node that only tests lead to from `part`, and that is no test itself.
    pub fn regions(
        &mut self,
        scene: &Scene,
        part: &Part,
        names: &mut Names,
        visit: &mut Visit,
    ) -> Checked<bool> {
        let branch = scene.branch(part.at);
        let is_test = matches!(branch, Branch::Split(_) | Branch::Open(_) | Branch::Divide(..));
        if part.is_absurd(scene) {
            return Ok(true);
        } else if !is_test && !matches!(part.luck, Luck::Split(_)) {
            return visit(part, self, names);
        }
        let decides = part.kept.iter().all(|(_, side)| !side.is_absurd(scene));
        for (nth, side) in &part.kept {
            let marks =
                (self.forms.len(), self.phrases.each_ref().map(Vec::len), self.equations.len());
            scene.enter(side.at, names);
            match (part.luck, branch) {
                (Luck::Split(test), _) | (_, Branch::Split(test)) if decides => {
                    self.forms.push(if *nth == 0 { test.clone() } else { test.opposite()? });
                }
                (Luck::Split(_), _) => {}
                (_, Branch::Open(unknown)) => self.open(scene, *unknown, *nth, side.at, names)?,
                (_, Branch::Divide(positive, None)) => {
                    self.divide(scene, *positive, side.at, names)?
                }
                _ => {}
            }
            if !self.regions(scene, side, names, visit)? {
                return Ok(false);
            }
            self.forms.truncate(marks.0);
            self.phrases.iter_mut().zip(marks.1).for_each(|(phrases, mark)| phrases.truncate(mark));
            self.equations.truncate(marks.2);
        }
        Ok(true)
    }

    fn equate(&mut self, scene: &Scene, unknown: Unknown, at: usize, names: &Names) -> Checked<()> {
        let (logic, gaps) =
            (scene.replay.logic.borrow(), scene.point(at).hypotheses.iter().step_by(2));
        for (measure, gap) in logic.sorts.measures_on(names.sort(unknown)).iter().zip(gaps) {
            let whole = Atom(unknown, Some(*measure));
            self.equations.push((whole, Form::atom(whole).minus(gap)?));
        }
        Ok(())
    }

    fn open(
        &mut self,
        scene: &Scene,
        unknown: Unknown,
        nth: usize,
        at: usize,
        names: &Names,
    ) -> Checked<()> {
        self.equate(scene, unknown, at, names)?;
        let (logic, point, sort) =
            (scene.replay.logic.borrow(), scene.point(at), names.sort(unknown));
        let head = match logic.sorts.heads(sort)?[nth] {
            Head::Constructor(ctor) => Piece::Construct(ctor),
            Head::Lambda(term) => Piece::Closure(term),
        };
        let fields = (scene.scopes[at] - point.unknowns.len()..scene.scopes[at])
            .map(|it| Piece::Unknown(it as Unknown));
        let value = scene
            .replay
            .notation
            .value(&[head].into_iter().chain(fields).collect::<Vec<_>>(), names);
        self.phrases[0]
            .extend((value != "()").then(|| format!("{} is {value}", names.of(unknown))));
        Ok(())
    }

    /// The two hypotheses are the remainder's distances from 0 and from the last one possible.
    fn divide(&mut self, scene: &Scene, positive: bool, at: usize, names: &Names) -> Checked<()> {
        let [rest, room] = &scene.point(at).hypotheses[..] else { return Ok(()) };
        let (sign, quotient) =
            (Form::int(if positive { 1 } else { -1 }), scene.scopes[at] as Unknown - 1);
        let divisor = sign.times(&rest.plus(room)?.offset(1)?)?;
        let dividend =
            sign.times(rest)?.plus(&divisor.times(&Form::atom(Atom(quotient, None)))?)?;
        let division = scene.replay.notation.ratio(&dividend, &divisor, names);
        self.phrases[1].push(format!("{} is {division}", names.of(quotient)));
        Ok(())
    }
}
