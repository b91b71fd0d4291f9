//! Has the kernel check each solved recursion, finds its witnesses, and keeps it as a lemma.

use super::compact;
use super::emit::{Emitter, Numbering};
use crate::typing::draft::{Draft, Hints, Inferred, ParameterTest, Solved};
use crate::typing::failure::{CallSite, Endless, Failure, Fallible};
use crate::typing::types::TypeTable;
use crate::{reason, witness};
use mast_cert::{Certificate, Instance, Proof, Recursion, Rule, Step, StepId};
use mast_syntax::term::Program;
use mast_syntax::types::{Ty, Types};
use mast_syntax::{Claim, Families};
use mast_verify::kernel::context::Context;
use mast_verify::kernel::{self, Kernel, Signature, Tables};
use mast_verify::verdict::Rules;
use rustc_hash::FxHashMap;

/// The tests that a state makes of its parameters, and whether it is on a cycle.
type Tests = (Vec<ParameterTest>, bool);

pub struct Library<'p> {
    program: &'p Program,
    rules: Rules,
    steps: Vec<Step>,
    lemmas: Vec<Recursion>,
    /// What the kernel made of each lemma.
    checked: Vec<kernel::Lemma>,
    /// For each state of each lemma.
    tests: Vec<Vec<Tests>>,
    context: Context,
    /// Until they are compacted, steps name types by their place in the source's table.
    identity: Vec<Ty>,
}

impl<'p> Library<'p> {
    pub fn new(program: &'p Program, rules: Rules) -> Self {
        let (steps, lemmas, checked, tests, context, identity) = Default::default();
        Library { program, rules, steps, lemmas, checked, tests, context, identity }
    }

    pub fn signature(&self, lemma: u32, state: u32) -> &Signature {
        &self.checked[lemma as usize].states[state as usize]
    }

    pub fn tests(&self, lemma: u32, state: u32) -> &Tests {
        &self.tests[lemma as usize][state as usize]
    }

    /// Returns the new lemma, and the entries as it numbers its states. A failure leaves no trace.
    pub fn add(
        &mut self,
        types: &mut TypeTable,
        hints: &Hints,
        mut draft: Draft,
        Solved { id, entries }: Solved,
    ) -> Inferred<(u32, Vec<Instance>)> {
        let (mark, mut numbering) = (self.steps.len(), Numbering::default());
        let entries = entries.iter().map(|entry| numbering.of(entry)).collect();
        let paper = draft.recursions[id].env.strategy().is_core();
        let mut emitter = Emitter::new(&mut draft, types, hints, &mut self.steps);
        let (emitted, mut calls) = (emitter.emit_recursion(id, &mut numbering), emitter.calls);
        let certified = emitted.and_then(|(mut recursion, own_calls)| {
            calls.insert(None, own_calls);
            let mut has_int = false;
            let mut check = |ty| has_int |= types.holds_integer(ty);
            compact::types_of(&mut recursion, &mut self.steps[mark..], &mut check);
            if has_int {
                let def = &self.program.group(recursion.0).members[0];
                return Err(Failure::Integers(def.body).into());
            }
            self.certify(types, recursion, calls, paper)
        });
        certified.inspect_err(|_| self.steps.truncate(mark))?;
        let states = &mut draft.recursions[id].states;
        let tests = |at: &usize| (std::mem::take(&mut states[*at].tests), states[*at].cyclic);
        self.tests.push(numbering.order.iter().map(tests).collect());
        Ok((self.lemmas.len() as u32 - 1, entries))
    }

    fn kernel<'k>(&'k mut self, types: &'k mut Types) -> Kernel<'k> {
        self.identity.extend((self.identity.len()..types.all().len()).map(|n| Ty(n as u32)));
        let Library { program, steps, identity, checked, context, .. } = self;
        Kernel::new(Tables { program, steps, types: identity, lemmas: checked }, types, context)
    }

    /// `calls` are those of each state of each recursion, by its letrec step.
    fn certify(
        &mut self,
        types: &mut Types,
        mut recursion: Recursion,
        mut calls: FxHashMap<Option<StepId>, Vec<Vec<CallSite>>>,
        paper: bool,
    ) -> Inferred<()> {
        let (mut lemma, obligations) =
            self.kernel(types).derive(&recursion).map_err(|failure| {
                Failure::of_kernel(
                    failure.fault,
                    failure.step.map(|step| self.steps[step as usize].0),
                )
            })?;
        for obligation in obligations.into_iter().rev() {
            let found = match witness::find(&obligation, paper)? {
                Ok(found) => found,
                Err(uncut) => {
                    let calls = calls.remove(&obligation.step).unwrap_or_default();
                    return Err(
                        Failure::Endless(Box::new(Endless { obligation, uncut, calls })).into()
                    );
                }
            };
            lemma.families.add(found.families);
            match obligation.step.map(|step| &mut self.steps[step as usize].1) {
                Some(Rule::Letrec(inner, _)) => inner.3 = found.witness,
                _ => recursion.3 = found.witness,
            }
        }
        if self.rules == Rules::Core && lemma.families != Families::NONE {
            return Err(Failure::BeyondCore(self.program.member(lemma.states[0].named).body).into());
        }
        self.checked.push(lemma);
        self.lemmas.push(recursion);
        Ok(())
    }

    /// The families that a claim's proof uses, as the kernel counts them.
    pub fn check_claim(
        &mut self,
        types: &mut Types,
        claim: &Claim,
        proof: &Proof,
    ) -> Fallible<Families> {
        let families = self
            .kernel(types)
            .claim(claim, proof)
            .map_err(|failure| Failure::of_kernel(failure.fault, None))?;
        if self.rules == Rules::Core && families != Families::NONE {
            return Err(Failure::BeyondCore(self.program.member(claim.def).body));
        }
        Ok(families)
    }

    /// For each lemma, why its recursions end.
    pub fn reasons(&self) -> Vec<String> {
        reason::of_lemmas(&self.lemmas, &self.steps)
    }

    pub fn into_certificate(
        self,
        digest: String,
        types: &Types,
        proofs: Vec<Proof>,
    ) -> Certificate {
        compact::certificate(digest, types, self.steps, self.lemmas, proofs)
    }
}
