//! Abstract evaluation of terms, but for applications and primitives.

use super::deriver::Deriver;
use super::split::SplitPoint;
use super::undecided::first_test;
use crate::typing::analysis::pattern_cuts;
use crate::typing::draft::{Env, Inferred, Origin, Rule, Sketch};
use crate::typing::failure::Failure;
use crate::typing::strategy::Grain;
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::{ArmIndex, Op, Pattern, PatternId, Term, TermId, Var};
use mast_syntax::types::{Ty, surely};
use mast_syntax::{Num, Size};
use mast_verify::kernel::cases::{self, Fit};
use mast_verify::kernel::{self, Fault, progressions};

/// An arm's number, and what its pattern binds.
type LiveArm = (usize, Vec<(Var, Ty)>);

impl Deriver<'_, '_> {
    pub(super) fn infer(&mut self, env: &Env, term: TermId) -> Inferred<Sketch> {
        match env.strategy().grain {
            Grain::Sizes => self.splitting(env, term, SplitPoint::Nearby),
            _ => self.term(env, term),
        }
    }

    /// Infers the scope of variables that were just bound. One with no value makes it dead code.
    pub(super) fn enter(
        &mut self,
        env: &Env,
        vars: &[Var],
        term: TermId,
        point: SplitPoint,
    ) -> Inferred<Sketch> {
        match vars.iter().find(|var| env.get(**var).ty == self.types.never) {
            Some(var) => Ok(Sketch::new(
                term,
                surely(self.types.never),
                Rule::Split(*var, Vec::new(), Vec::new()),
                Vec::new(),
            )),
            None => self.splitting(env, term, point),
        }
    }

    pub(super) fn term(&mut self, env: &Env, term: TermId) -> Inferred<Sketch> {
        let _level = limits::descend()?;
        limits::spend(8)?;
        match self.program.term(term) {
            Term::Var(var) => Ok(self.variable(env, term, *var)),
            Term::Name(named) | Term::Recur(named) => self.call(env, term, term, *named, &[]),
            Term::Numeral(n) => self.numeral(env, term, n),
            Term::Succ(value, k) => self.succ(env, term, *value, k),
            Term::Lambda(..) => self.close(env, term),
            Term::Apply(head, arguments) => self.apply(env, term, *head, arguments),
            Term::Let(var, bound, body) => self.bind(env, term, *var, *bound, *body),
            Term::Choice(arms) => self.choice(env, term, arms),
            Term::Match(value, arms, index) => self.matching(env, term, *value, arms, index),
            _ if env.strategy().is_core() => Err(Failure::BeyondCore(term).into()),
            Term::Construct(ctor, fields) => self.construct(env, term, *ctor, fields),
            Term::Convert(..) | Term::Operate(Op::Difference, ..) => {
                Err(Failure::Integers(term).into())
            }
            Term::Operate(op, left, right) => self.operate(env, term, *op, *left, *right),
            Term::Uniform(bound) => self.uniform(env, term, *bound),
        }
    }

    fn variable(&mut self, env: &Env, term: TermId, var: Var) -> Sketch {
        let binding = env.get(var);
        if self.types.holds_function(binding.ty) {
            self.draft.closures.note_capture(env, binding);
        }
        Sketch::new(term, surely(binding.ty), Rule::Var, Vec::new())
    }

    fn choice(&mut self, env: &Env, term: TermId, arms: &[(Num, TermId)]) -> Inferred<Sketch> {
        let mut branches = Vec::with_capacity(arms.len());
        for (_, arm) in arms {
            branches.push((self.infer(env, *arm)?, env.floors.clone()));
        }
        let (law, premises) = self.mixed(env, term, arms.iter().map(|(p, _)| p), branches)?;
        Ok(Sketch::new(term, law, Rule::Choice(env.strategy()), premises))
    }

    fn bind(
        &mut self,
        env: &Env,
        term: TermId,
        var: Var,
        bound: TermId,
        body: TermId,
    ) -> Inferred<Sketch> {
        let first = self.bound(env, bound, body)?;
        let mut branches = Vec::with_capacity(first.law.len());
        for (_, ty) in &first.law {
            let mut inner = Env { paths: env.paths * first.law.len() as u64, ..env.clone() };
            let origin = self.program.term(bound).is_value().then(|| Origin {
                value: bound,
                path: Vec::new(),
                offset: Num::ZERO,
            });
            inner.bind(var, *ty, origin, self.types)?;
            branches.push((
                self.enter(&inner, &[var], body, SplitPoint::Binder(&[var]))?,
                inner.floors,
            ));
        }
        let (law, mut premises) =
            self.mixed(env, term, first.law.iter().map(|(p, _)| p), branches)?;
        premises.insert(0, first);
        Ok(Sketch::new(term, law, Rule::Let(env.strategy()), premises))
    }

    /// The bound term of a `let`, which keeps its law if that matters and the body is not too long.
    fn bound(&mut self, env: &Env, bound: TermId, body: TermId) -> Inferred<Sketch> {
        let first = self.infer(&Env { nest: env.nest + 1, tail: None, ..env.clone() }, bound)?;
        let (outcomes, length) = (first.law.len() as u64, self.analysis.lengths[body as usize]);
        let allowance = env.strategy().allowance();
        let affordable = (env.paths * outcomes).saturating_mul(length) <= allowance
            || (env.paths == 1 && length <= 64);
        if outcomes == 1 || (env.matters(bound) && affordable) {
            return Ok(first);
        }
        let all: Vec<_> = first.law.iter().map(|(_, ty)| (*ty, &env.floors)).collect();
        let joined = self.types.join(&all, env.strategy())?;
        self.coerce(first, joined, env)
    }

    fn matching(
        &mut self,
        env: &Env,
        term: TermId,
        value: TermId,
        arms: &[(PatternId, TermId)],
        index: &ArmIndex,
    ) -> Inferred<Sketch> {
        let scrutinee = self.scrutinee(env, term, value, arms)?;
        if env.strategy().partition.is_some()
            && env.matters(value)
            && let Some((drawn, _)) = progressions::stepped(&self.types.get(scrutinee.ty()))?
            && drawn.as_literal().is_none()
        {
            let mut cuts = Vec::new();
            arms.iter().try_for_each(|(arm, _)| pattern_cuts(self.program, *arm, &mut cuts))?;
            self.match_draw(env, term, &drawn, cuts)?;
        }
        let live = self.live_arms(env, value, scrutinee.ty(), arms, index)?;
        let mut branches = Vec::with_capacity(live.len());
        for (arm, bound) in live {
            let (pattern, body) = arms[arm];
            let (mut inner, mut origins) = (env.clone(), Vec::new());
            self.origins(
                pattern,
                Origin { value, path: Vec::new(), offset: Num::ZERO },
                &mut origins,
            )?;
            for ((var, ty), origin) in bound.iter().zip(origins) {
                inner.bind(*var, *ty, Some(origin), self.types)?;
            }
            let vars: Vec<Var> = bound.iter().map(|(var, _)| *var).collect();
            branches
                .push((self.enter(&inner, &vars, body, SplitPoint::Binder(&vars))?, inner.floors));
        }
        let (law, mut premises) = self.any(env, term, branches)?;
        premises.insert(0, scrutinee);
        Ok(Sketch::new(term, law, Rule::Case, premises))
    }

    /// The paper's Case needs a size with a successor for each `S` in a pattern.
    fn scrutinee(
        &mut self,
        env: &Env,
        term: TermId,
        value: TermId,
        arms: &[(PatternId, TermId)],
    ) -> Inferred<Sketch> {
        let sketch = self.term(env, value)?;
        if !env.strategy().is_core() {
            return Ok(sketch);
        }
        let mut deepest = Num::ZERO;
        for (pattern, _) in arms {
            let (mut pattern, mut depth) = (self.program.pattern(*pattern), 0);
            while let Pattern::Succ(inner) = pattern {
                (pattern, depth) = (self.program.pattern(*inner), depth + 1);
            }
            if matches!(pattern, Pattern::Construct(..)) {
                return Err(Failure::BeyondCore(term).into());
            }
            deepest = deepest.max(Num::int(depth));
        }
        match self.types.get(sketch.ty()).size() {
            Some(size @ Size(Some(form))) if form.0 < deepest => {
                let raised = self.types.nat(size.plus(&deepest.minus(&form.0)?)?);
                self.coerce(sketch, raised, env)
            }
            _ => Ok(sketch),
        }
    }

    /// The arms that the kernel will ask for, with what they bind, once no split is wanted.
    fn live_arms(
        &mut self,
        env: &Env,
        value: TermId,
        ty: Ty,
        arms: &[(PatternId, TermId)],
        index: &ArmIndex,
    ) -> Inferred<Vec<LiveArm>> {
        let mut live = Vec::new();
        for (n, (pattern, _)) in
            arms.iter().enumerate().skip(cases::first_arm(ty, index, self.types))
        {
            let mut bound = Vec::new();
            let fit = cases::fit(self.program, *pattern, ty, self.types, &mut bound);
            let meets_union = matches!(fit, Err(kernel::Failure { fault: Fault::Premise(_), .. }));
            let worth_it = fit == Ok(Fit::Some)
                && live.is_empty()
                && env.matters(value)
                && !env.strategy().is_core();
            if let Some(mut test) = first_test(self.program, self.types, *pattern, ty)?
                .filter(|_| meets_union || worth_it)
            {
                if test.path.is_empty() && !test.cuts.is_empty() {
                    arms.iter().try_for_each(|(pattern, _)| {
                        pattern_cuts(self.program, *pattern, &mut test.cuts)
                    })?;
                }
                self.ask(env, value, test)?;
            }
            let fit = fit?;
            live.extend((fit != Fit::None).then_some((n, bound)));
            if fit == Fit::All {
                break;
            }
        }
        Ok(live)
    }

    /// Where each of a pattern's variables lies in the scrutinee, in the order they are bound.
    fn origins(&self, pattern: PatternId, at: Origin, found: &mut Vec<Origin>) -> Limited<()> {
        let _level = limits::descend()?;
        limits::spend(at.path.len() / 8)?;
        match self.program.pattern(pattern) {
            Pattern::Bind(_) => found.push(at),
            Pattern::Numeral(_) => {}
            Pattern::Succ(inner) => {
                self.origins(*inner, Origin { offset: at.offset.plus(&Num::ONE)?, ..at }, found)?
            }
            Pattern::Construct(_, fields) => {
                for (n, field) in (0..).zip(fields) {
                    self.origins(
                        *field,
                        Origin {
                            value: at.value,
                            path: [&at.path[..], &[n]].concat(),
                            offset: Num::ZERO,
                        },
                        found,
                    )?;
                }
            }
        }
        Ok(())
    }
}
