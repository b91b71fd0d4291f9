//! Case analysis on demand. A test that the types leave open asks for a variable to be split;
//! inference unwinds to a point that covers the variable's other uses, and goes on from there.

use super::deriver::Deriver;
use super::undecided::open_test;
use crate::typing::analysis::{comparison_cuts, is_comparison};
use crate::typing::draft::{Env, Inferred, Rule, Sketch, SplitRequest, Test, Unwind};
use crate::typing::strategy::Grain;
use mast_syntax::Num;
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::{Op, Term, TermId, Var};
use mast_syntax::types::Nat;
use mast_verify::kernel::arithmetic::greatest;
use mast_verify::kernel::cases;

/// Which requests for a split a point of the program serves.
#[derive(Clone, Copy)]
pub(super) enum SplitPoint<'v> {
    /// Those of variables that no `let` lies between here and.
    Nearby,
    Binder(&'v [Var]),
    /// All, at the start of a closure or a state.
    Frame,
}

impl Deriver<'_, '_> {
    pub(super) fn splitting(
        &mut self,
        env: &Env,
        term: TermId,
        point: SplitPoint,
    ) -> Inferred<Sketch> {
        let mark = self.draft.mark();
        let request = match self.term(env, term) {
            Err(Unwind::Split(request)) => request,
            outcome => return outcome,
        };
        let serves = match point {
            SplitPoint::Nearby => request.nest >= env.nest,
            SplitPoint::Binder(vars) => {
                vars.contains(&request.var)
                    || (env.strategy().grain < Grain::Shapes && request.nest >= env.nest)
            }
            SplitPoint::Frame => true,
        };
        if !serves {
            return Err(Unwind::Split(request));
        }
        self.draft.roll_back(mark);
        self.draft.record_test(self.program, env, &request);
        self.split(env, *request, term, point)
    }

    fn split(
        &mut self,
        env: &Env,
        SplitRequest { var, test, .. }: SplitRequest,
        term: TermId,
        point: SplitPoint,
    ) -> Inferred<Sketch> {
        let _level = limits::descend()?;
        let mut branches = Vec::new();
        for part in cases::split(env.get(var).ty, &test.path, &test.cuts, self.types)? {
            let mut inner = env.clone();
            inner.refine(var, part, self.types)?;
            branches.push((self.splitting(&inner, term, point)?, inner.floors));
        }
        let (law, premises) = self.any(env, term, branches)?;
        Ok(Sketch::new(term, law, Rule::Split(var, test.path, test.cuts), premises))
    }

    /// Asks for a value to be split, if there is a variable whose split would decide the test.
    pub(super) fn ask(&mut self, env: &Env, value: TermId, test: Test) -> Inferred<()> {
        self.resolve(env, value, test)?
            .map_or(Ok(()), |request| Err(Unwind::Split(Box::new(request))))
    }

    /// Follows a test on a value back to the outermost variable that the value is part of.
    pub(super) fn resolve(
        &self,
        env: &Env,
        value: TermId,
        mut test: Test,
    ) -> Limited<Option<SplitRequest>> {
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
                let (binding, shared) = (env.get(*var), self.analysis.mentions[*var as usize] > 1);
                let Some(test) = open_test(self.types, binding.ty, test) else { return Ok(None) };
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
                    if let Some(request) = self.resolve(env, origin.value, outer)? {
                        return Ok(Some(SplitRequest {
                            shared: shared || request.shared,
                            ..request
                        }));
                    }
                }
                Ok(Some(SplitRequest {
                    var: *var,
                    test,
                    shared,
                    nest: if here { binding.nest } else { 0 },
                }))
            }
            _ => Ok(None),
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
            let cuts = match other {
                Some(k) if is_comparison(op) => comparison_cuts(op, side, k)?,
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
}
