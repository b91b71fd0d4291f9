//! Has the kernel check a solved recursion, finds its witnesses, and keeps it as a lemma.

use super::Prover;
use super::emit::{Emission, Numbering};
use super::failure::{Endless, Failure, Inferred};
use super::strategy::Strategy;
use crate::witness;
use mast_cert::{Instance, Rule};
use mast_syntax::Families;
use mast_syntax::types::Ty;
use mast_verify::kernel::{Kernel, Tables};

impl Prover<'_> {
    /// Writes a solved recursion out as a lemma, and renumbers the instances that enter it.
    pub(super) fn finish(
        &mut self,
        id: usize,
        entries: &[Instance],
        strategy: Strategy,
    ) -> Inferred<(u32, Vec<Instance>)> {
        let mut numbering = Numbering::default();
        let entries = entries.iter().map(|entry| numbering.of(entry)).collect();
        let mark = self.steps.len();
        match self.certify(id, &mut numbering, strategy) {
            Ok(()) => Ok((self.lemmas.len() as u32 - 1, entries)),
            Err(stop) => {
                self.steps.truncate(mark);
                Err(stop)
            }
        }
    }

    fn certify(
        &mut self,
        id: usize,
        numbering: &mut Numbering,
        strategy: Strategy,
    ) -> Inferred<()> {
        let mut emission = Emission::default();
        let (mut recursion, calls) = self.emit_recursion(id, numbering, &mut emission)?;
        emission.calls.insert(None, calls);
        self.identity.extend((self.identity.len()..self.types.all().len()).map(|n| Ty(n as u32)));
        let tables = Tables {
            program: self.program,
            steps: &self.steps,
            types: &self.identity,
            lemmas: &self.checked,
        };
        let (mut lemma, obligations) = Kernel::new(tables, self.types, &mut self.context)
            .derive(&recursion)
            .map_err(|failure| {
                Failure::of_kernel(
                    failure.fault,
                    failure.step.map(|step| self.steps[step as usize].0),
                )
            })?;
        for obligation in obligations.into_iter().rev() {
            let found = match witness::find(&obligation, strategy.is_core())? {
                Ok(found) => found,
                Err(uncut) => {
                    let calls = emission.calls.remove(&obligation.step).unwrap_or_default();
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
        if self.core_only && lemma.families != Families::NONE {
            return Err(Failure::BeyondCore(self.program.member(lemma.states[0].named).body).into());
        }
        let states = &mut self.recursions[id].states;
        let tests = numbering
            .order
            .iter()
            .map(|at| (std::mem::take(&mut states[*at].tests), states[*at].cyclic))
            .collect();
        self.checked.push(lemma);
        self.lemmas.push(recursion);
        self.tests.push(tests);
        Ok(())
    }
}
