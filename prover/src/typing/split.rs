//! Case analysis on demand. A test that the types leave open asks for a variable to be split;
//! inference unwinds to a point that covers the variable's other uses, and goes on from there.

use super::Prover;
use super::env::Env;
use super::failure::{Inferred, Stop};
use super::sketch::{Rule, Sketch};
use super::strategy::Grain;
use super::survey::{is_comparison, pattern_cuts};
use mast_syntax::Num;
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::{Op, Pattern, PatternId, Term, TermId, Var};
use mast_syntax::types::{Nat, Ty, Type};
use mast_verify::kernel::arithmetic::greatest;
use mast_verify::kernel::cases;

/// A part of a value, and where to cut it if it is a natural.
#[derive(Clone, Default, PartialEq)]
pub struct Test {
    pub path: Vec<u32>,
    pub cuts: Vec<Num>,
}

pub struct Want {
    pub var: Var,
    pub test: Test,
    /// Whether the value is used elsewhere too, so that a split tells those uses something.
    pub shared: bool,
    nest: u32,
}

/// Which wants a point of the program serves.
#[derive(Clone, Copy)]
pub(super) enum Catch<'v> {
    /// Those of variables that no `let` lies between here and.
    Nearby,
    Binder(&'v [Var]),
    /// All, at the start of a closure or a state.
    Frame,
}

impl Prover<'_> {
    pub(super) fn catching(&mut self, env: &Env, term: TermId, catch: Catch) -> Inferred<Sketch> {
        let mark = self.trail.len();
        let want = match self.term(env, term) {
            Err(Stop::Split(want)) => want,
            outcome => return outcome,
        };
        let serves = match catch {
            Catch::Nearby => want.nest >= env.nest,
            Catch::Binder(vars) => {
                vars.contains(&want.var)
                    || (env.strategy().grain < Grain::Shapes && want.nest >= env.nest)
            }
            Catch::Frame => true,
        };
        if !serves {
            return Err(Stop::Split(want));
        }
        self.roll_back(mark);
        self.record_want(env, &want);
        self.split(env, *want, term, catch)
    }

    fn split(
        &mut self,
        env: &Env,
        Want { var, test, .. }: Want,
        term: TermId,
        catch: Catch,
    ) -> Inferred<Sketch> {
        let _level = limits::descend()?;
        let mut branches = Vec::new();
        for part in cases::split(env.get(var).ty, &test.path, &test.cuts, self.types)? {
            let mut inner = env.clone();
            inner.refine(var, part, self.types)?;
            branches.push((self.catching(&inner, term, catch)?, inner.facts));
        }
        let (law, premises) = self.any(env, term, branches)?;
        Ok(Sketch::new(term, law, Rule::Split(var, test.path, test.cuts), premises))
    }

    /// Asks for a value to be split, if there is a variable whose split would decide the test.
    pub(super) fn ask(&mut self, env: &Env, value: TermId, test: Test) -> Inferred<()> {
        self.resolve(env, value, test)?.map_or(Ok(()), |want| Err(Stop::Split(Box::new(want))))
    }

    /// Follows a test on a value back to the outermost variable that the value is part of.
    pub(super) fn resolve(
        &self,
        env: &Env,
        value: TermId,
        mut test: Test,
    ) -> Limited<Option<Want>> {
        let _level = limits::descend()?;
        limits::spend(test.path.len() + test.cuts.len())?;
        match self.program.term(value) {
            Term::Construct(_, fields) if !test.path.is_empty() => {
                match fields.get(test.path.remove(0) as usize) {
                    Some(field) => self.resolve(env, *field, test),
                    None => Ok(None),
                }
            }
            Term::Succ(inner, k) => {
                test.cuts = test.cuts.iter().map(|cut| cut.minus(k)).collect::<Limited<_>>()?;
                self.resolve(env, *inner, test)
            }
            Term::Var(var) => {
                let (binding, shared) = (env.get(*var), self.survey.mentions[*var as usize] > 1);
                let Some(test) = self.open_test(binding.ty, test) else { return Ok(None) };
                let here = binding.frame == env.scope.frame;
                if let Some(origin) = binding
                    .origin
                    .as_ref()
                    .filter(|_| here && env.strategy().grain >= Grain::Shapes)
                {
                    let cuts = test
                        .cuts
                        .iter()
                        .map(|cut| cut.plus(&origin.offset))
                        .collect::<Limited<_>>()?;
                    let outer = Test { path: [&origin.path[..], &test.path].concat(), cuts };
                    if let Some(want) = self.resolve(env, origin.value, outer)? {
                        return Ok(Some(Want { shared: shared || want.shared, ..want }));
                    }
                }
                Ok(Some(Want {
                    var: *var,
                    test,
                    shared,
                    nest: if here { binding.nest } else { 0 },
                }))
            }
            _ => Ok(None),
        }
    }

    /// The part of a test that the type leaves open, if the path to it is through shapes.
    fn open_test(&self, mut ty: Ty, mut test: Test) -> Option<Test> {
        for at in &test.path {
            let Type::Shape(_, fields) = &*self.types.get(ty) else { return None };
            ty = *fields.get(*at as usize)?;
        }
        match &*self.types.get(ty) {
            Type::Nat(Nat(_, low, high)) => {
                test.cuts.retain(|cut| cut > low && high.as_ref().is_none_or(|high| cut <= high));
                test.cuts.sort();
                test.cuts.dedup();
                (!test.cuts.is_empty()).then_some(test)
            }
            Type::Data(..) | Type::Union(_) => test.cuts.is_empty().then_some(test),
            _ => None,
        }
    }

    /// The first test of a pattern that a type does not decide.
    pub(super) fn first_test(&self, pattern: PatternId, ty: Ty) -> Limited<Option<Test>> {
        let _level = limits::descend()?;
        let mut test = Test::default();
        match (self.program.pattern(pattern), &*self.types.get(ty)) {
            (Pattern::Bind(_), _) => return Ok(None),
            (Pattern::Construct(_, patterns), Type::Shape(_, fields)) => {
                for (n, (pattern, field)) in (0..).zip(patterns.iter().zip(fields)) {
                    if let Some(mut test) = self.first_test(*pattern, *field)? {
                        test.path.insert(0, n);
                        return Ok(Some(test));
                    }
                }
                return Ok(None);
            }
            (_, Type::Nat(_)) => pattern_cuts(self.program, pattern, &mut test.cuts)?,
            _ => {}
        }
        Ok(self.open_test(ty, test))
    }

    /// The path to a union that every value of the type holds.
    pub(super) fn first_union(&self, ty: Ty, depth: usize) -> Option<Test> {
        match &*self.types.get(ty) {
            Type::Union(_) => Some(Test::default()),
            Type::Shape(_, fields) if depth > 0 => (0..).zip(fields).find_map(|(n, field)| {
                let mut test = self.first_union(*field, depth - 1)?;
                test.path.insert(0, n);
                Some(test)
            }),
            _ => None,
        }
    }

    /// Asks for the cuts that decide a comparison or sharpen an operation.
    pub(super) fn ask_operands(
        &mut self,
        env: &Env,
        op: Op,
        operands: [(TermId, &Nat); 2],
    ) -> Inferred<()> {
        for (side, (value, nat)) in operands.into_iter().enumerate() {
            let other = operands[1 - side].1.as_literal();
            let cuts = match (op, side, other) {
                (Op::Equal | Op::Unequal, _, Some(k)) => vec![k.clone(), k.plus(&Num::ONE)?],
                (Op::Less | Op::AtLeast, 0, Some(k)) | (Op::Greater | Op::AtMost, 1, Some(k)) => {
                    vec![k.clone()]
                }
                (_, _, Some(k)) if is_comparison(op) => vec![k.plus(&Num::ONE)?],
                _ => match self.every_value(env, nat)? {
                    Some(cuts) => cuts,
                    // Whichever way it goes, a comparison shows that one side is not 0.
                    None if is_comparison(op) => vec![Num::ONE],
                    None => Vec::new(),
                },
            };
            if !cuts.is_empty() {
                self.ask(env, value, Test { path: Vec::new(), cuts })?;
            }
        }
        Ok(())
    }

    /// The cuts between all values of a short range, if exact values are being followed.
    pub(super) fn every_value(&self, env: &Env, nat: &Nat) -> Limited<Option<Vec<Num>>> {
        const SHORT: i64 = 64;
        let width = greatest(nat)?
            .map(|high| high.minus(&nat.1))
            .transpose()?
            .and_then(|width| width.to_i64());
        let width = width.filter(|width| *width < SHORT && env.strategy().grain == Grain::Values);
        width.map(|width| (1..=width).map(|n| nat.1.plus(&Num::int(n))).collect()).transpose()
    }

    /// Where to cut `uniform n`: at every value if there are few, else where tests might look.
    pub(super) fn uniform_cuts(&self, env: &Env, n: &Num) -> Limited<Vec<Num>> {
        const THRESHOLDS: usize = 64;
        let strategy = env.strategy();
        let first = match n.to_i64() {
            Some(n) if n <= strategy.enumerated() => n - 1,
            _ if strategy.grain == Grain::Sizes => 1,
            _ => 16,
        };
        let mut cuts: Vec<Num> = (1..=first).map(Num::int).chain([n.minus(&Num::ONE)?]).collect();
        cuts.extend(env.scope.thresholds.iter().take(THRESHOLDS).cloned());
        cuts.retain(|cut| *cut > Num::ZERO && cut < n);
        cuts.sort();
        cuts.dedup();
        Ok(cuts)
    }
}
