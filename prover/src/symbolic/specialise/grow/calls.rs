//! Whether a call is unfolded or cites a state, and the nodes that cite one.

use super::targets::Awaited;
use super::{COARSEST, Grower, Guard, JOINS, NO_COUNTING_DOWN, Path, Unfolding};
use crate::symbolic::arithmetic::forms::{FormExt, Images};
use crate::symbolic::specialise::halt::{Halt, Run, stuck};
use crate::symbolic::specialise::keys::extent;
use crate::symbolic::specialise::machine::{Env, Focus, Step};
use crate::symbolic::specialise::table::{Occasion, Purpose, Target};
use crate::symbolic::specialise::value::{self, Value};
use crate::symbolic::strategy::Guards;
use crate::symbolic::system::Kind;
use mast_cert::symbolic::{Branch, Citation, Sort, SortId, Unknown};
use mast_syntax::Num;
use mast_syntax::limits::Limited;
use mast_syntax::term::{Named, Op, Term, TermId};

/// A recursion on a larger constant is not unfolded.
const MOST_COUNTED: i64 = 32;
const MOST_NESTED: usize = 200;
/// Each def of a long chain of recursions would otherwise unfold all those below it.
const MOST_RECURSIONS: usize = 12;

impl Grower<'_, '_, '_> {
    /// The body of a named function, which `path` is then set to unfold, to guard or to cite.
    pub(super) fn enter(
        &mut self,
        path: &mut Path,
        call: TermId,
        function: Named,
        (arguments, env): (&[Value], Env),
    ) -> Run<Focus> {
        let (program, strategy) = (&self.sorts.source.program, self.table.strategy);
        let Term::Apply(head, _) = program.term(call) else { return Err(stuck()) };
        let recurs = matches!(program.term(*head), Term::Recur(_));
        (path.ticks, path.site) = (path.ticks + 1, call);
        let (key, body) = (&self.table.entries[self.id].key, program.member(function).body);
        let is_root = matches!(key.purpose, Purpose::Root(..));
        // A claim's first call of another function of its group comes from outside too.
        let is_first = !recurs || is_root && key.term != body;
        if !program.group(function.0).recursive {
            if self.survey.is_large(function.0)
                && !(is_root && self.nodes.is_empty() && path.steps == 0)
            {
                path.citing = Some(Purpose::Call(false, Vec::new()));
            }
        } else if let Some(unfolding) =
            self.unfolding(path, (call, recurs), function, (arguments, &env))?
        {
            path.unfolding.push_front_mut(unfolding);
        } else {
            path.leave_guard()?;
            let (inside, waiting) = (!is_first && strategy.peels, path.waiting.len());
            let guards = match strategy.guards {
                Guards::None => false,
                Guards::Tail => recurs && waiting == 0,
                Guards::All => recurs && waiting == 0 || self.grain.coarseness < NO_COUNTING_DOWN,
            };
            match guards && self.grain.coarseness < JOINS {
                true => path.guard = Some(Guard { waiting, inside, outcomes: Vec::new() }),
                false => path.citing = Some(Purpose::Call(inside, Vec::new())),
            }
        }
        Ok(Focus::Term(body, env))
    }

    /// A recursion is unfolded only to its end: some known argument must shrink at each call.
    fn unfolding(
        &mut self,
        path: &Path,
        (call, recurs): (TermId, bool),
        function: Named,
        (arguments, env): (&[Value], &Env),
    ) -> Run<Option<Unfolding>> {
        let outer = path.unfolding.iter().find(|it| recurs && it.function.0 == function.0);
        let is_folded = self.grain.folded.contains(&call) || self.grain.coarseness >= COARSEST;
        let is_deep = || path.unfolding.iter().filter(|it| it.is_first).count() >= MOST_RECURSIONS;
        if outer.is_none() && (recurs || is_folded || is_deep()) {
            return Ok(None);
        }
        let mut extents = Vec::new();
        for (var, value) in
            self.sorts.source.program.member(function).parameters.iter().zip(arguments)
        {
            let sort = self.sorts.of_var(*var, env.instance)?;
            let counts =
                |n: &Num| *n <= Num::int(MOST_COUNTED) && self.grain.coarseness < NO_COUNTING_DOWN;
            let known = extent(self.sorts, &path.scope, value, sort)?;
            extents.push(known.filter(|n| !matches!(value, Value::Number(_)) || counts(n)));
        }
        let site = outer.map_or(call, |it| it.site);
        let shrinks = |before: &Unfolding| {
            before.extents.iter().zip(&extents).any(|(old, new)| new.is_some() && new < old)
        };
        let earlier =
            path.unfolding.iter().find(|it| recurs && it.function == function && it.site == site);
        if extents.iter().any(Option::is_some)
            && path.unfolding.len() < MOST_NESTED
            && earlier.is_none_or(shrinks)
        {
            let (waiting, is_first) = (path.waiting.len(), outer.is_none());
            return Ok(Some(Unfolding { function, site, is_first, waiting, extents }));
        }
        if outer.is_some() { Err(Halt::Fold(site)) } else { Ok(None) }
    }

    /// In a large tree, the paths through the bound term of a `let` meet before its body.
    pub(super) fn join(&self, bound: TermId) -> Option<Purpose> {
        let coarseness = self.grain.coarseness;
        let branches = match self.sorts.source.program.term(bound) {
            Term::Choice(_) | Term::Match(..) | Term::Apply(..) | Term::Let(..) => {
                coarseness >= JOINS
            }
            Term::Operate(Op::Add | Op::Multiply | Op::Difference, ..) => false,
            other => !other.is_value() && coarseness >= COARSEST,
        };
        branches.then_some(Purpose::Join(coarseness >= COARSEST))
    }

    pub(super) fn cite(
        &mut self,
        path: &Path,
        term: TermId,
        env: &Env,
        purpose: &Purpose,
    ) -> Run<()> {
        path.leave_guard()?;
        let at = self.nodes.len();
        match self.call(path, (term, env), purpose, None) {
            Err(Halt::Aim(node, target)) if node == at => {
                self.nodes.truncate(at);
                self.call(path, (term, env), purpose, Some(&target))
            }
            other => other,
        }
    }

    fn call(
        &mut self,
        path: &Path,
        focus: (TermId, &Env),
        purpose: &Purpose,
        target: Option<&Target>,
    ) -> Run<()> {
        let route = match purpose {
            Purpose::Call(false, guards) => {
                path.route[..path.route.len().saturating_sub(guards.len())].to_vec()
            }
            _ => self.table.entries[self.id].key.route.clone(),
        };
        let occasion = Occasion { purpose, route: &route, target };
        let (id, values, conditions) =
            self.table.arrive(self.sorts, (self.id, &path.scope), focus, occasion)?;
        conditions.iter().try_for_each(|it| path.scope.establish(it))?;
        let is_inspected = path.waiting.iter().any(|(var, ..)| self.survey.is_inspected(*var));
        if is_inspected || target.is_some() || self.table.entries[self.id].is_awaited {
            self.table.expect_result(id);
        }
        let callee = &self.table.entries[id];
        let images = self.sorts.images(0, &callee.layout.unknowns.sorts, &values)?;
        let cases: Vec<_> =
            callee.cases.iter().map(|(kind, case)| (kind.0.clone(), case.layout.clone())).collect();
        let branch = Branch::Call(Citation(id as u32, value::written(&values)?));
        let at = self.push(path, branch, Kind::Call(Some(id), images.clone()))?;
        for (shape, case) in cases {
            let (mut fresh, own) =
                self.sorts.fresh(path.scope.sorts.len(), &case.unknowns.sorts)?;
            let mut images = images.clone();
            images.extend(self.sorts.images(values.len(), &fresh.sorts, &own)?);
            fresh.hypotheses =
                case.unknowns.hypotheses.iter().map(|it| it.at(&images)).collect::<Limited<_>>()?;
            let result = case.fill(&shape)?.at(&[&values[..], &own].concat(), &images)?;
            let awaited = Awaited::new(at, &result, path.scope.sorts.len());
            let mut below = path.below(fresh, Some(Focus::Value(result)))?;
            if let Some(call) = awaited.filter(|_| self.table.strategy.targets && target.is_none())
            {
                below.awaited.push_front_mut(call);
            }
            self.child(at, below)?;
        }
        Ok(())
    }

    pub(super) fn forget(&mut self, path: &Path, closure: Value, sort: SortId) -> Run<()> {
        let (&Sort::Arrow(from, _), first) = (self.sorts.get(sort), path.scope.sorts.len()) else {
            return Err(stuck());
        };
        let (fresh, mut argument) = self.sorts.fresh(first, &[from])?;
        let scope = path.scope.with(&fresh)?;
        let mut step = Step { sorts: self.sorts, scope: &scope, outcomes: Vec::new() };
        let (body, env) = step.enter(&closure, argument.remove(0))?;
        let occasion = Occasion { purpose: &Purpose::Total, route: &[], target: None };
        let arrived = self.table.arrive(self.sorts, (self.id, &scope), (body, &env), occasion);
        let shown = arrived.and_then(|(id, values, conditions)| {
            let mut older =
                conditions.iter().filter(|it| it.atoms().all(|atom| (atom.0 as usize) < first));
            older.try_for_each(|it| path.scope.establish(it)).map(|()| (id, values))
        });
        let (id, values) = match shown {
            Err(Halt::Needs(need)) => return self.meet(path, need),
            other => other?,
        };
        let branch =
            Branch::Forget(closure.written()?, sort, Citation(id as u32, value::written(&values)?));
        let at = self.push(path, branch, Kind::Any)?;
        let mut below = path.below(self.sorts.fresh(first, &[sort])?.0, None)?;
        below.scope.forgotten.push_front_mut((closure, sort, first as Unknown));
        self.child(at, below)
    }

    pub(super) fn apply_unknown(
        &mut self,
        path: &mut Path,
        call: TermId,
        function: &Value,
        argument: &Value,
    ) -> Run<()> {
        path.leave_guard()?;
        let Value::Unknown(function) = function else { return Err(stuck()) };
        let &Sort::Arrow(from, to) = self.sorts.get(path.scope.sorts[*function as usize]) else {
            return Err(stuck());
        };
        let argument = path.scope.total(self.sorts, argument, from)?;
        path.site = call;
        let at =
            self.push(path, Branch::Apply(argument.written()?), Kind::Call(None, Images::new()))?;
        let (fresh, mut result) = self.sorts.fresh(path.scope.sorts.len(), &[to])?;
        self.child(at, path.below(fresh, result.pop().map(Focus::Value))?)
    }
}
