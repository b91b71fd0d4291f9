//! Has the kernel derive the lemmas of a verified certificate again, for what it does not keep of them.

use mast_cert::{Certificate, Recursion, Rule, StepId};
use mast_syntax::term::Program;
use mast_syntax::types::{Law, Ty, Types};
use mast_verify::kernel::context::Context;
use mast_verify::kernel::{self, Checked, Kernel, Lemma, Obligation, Tables};

pub struct Rederiver<'c> {
    program: &'c Program,
    certificate: &'c Certificate,
    context: Context,
    /// The stored type for each of the certificate's.
    pub table: Vec<Ty>,
    /// The lemmas so far.
    pub checked: Vec<Lemma>,
}

pub struct Derived<'c> {
    /// Each with the recursion whose witness meets it.
    pub obligations: Vec<(Obligation, &'c Recursion)>,
    /// Each step with its law, if they were asked for.
    pub conclusions: Vec<(StepId, Law)>,
}

impl<'c> Rederiver<'c> {
    pub fn new(
        program: &'c Program,
        certificate: &'c Certificate,
        types: &mut Types,
    ) -> Checked<Self> {
        let table = kernel::store(&certificate.types, types)?;
        let (context, checked) = Default::default();
        Ok(Rederiver { program, certificate, context, table, checked })
    }

    /// The certificate must have another lemma.
    pub fn next(&mut self, types: &mut Types, with_conclusions: bool) -> Checked<Derived<'c>> {
        let (steps, lemma) =
            (&self.certificate.steps, &self.certificate.lemmas[self.checked.len()]);
        let tables =
            Tables { program: self.program, steps, types: &self.table, lemmas: &self.checked };
        let mut kernel = Kernel::new(tables, types, &mut self.context);
        kernel.conclusions = with_conclusions.then(Vec::new);
        let (checked, obligations) = kernel.derive(lemma)?;
        let conclusions = kernel.conclusions.unwrap_or_default();
        self.checked.push(checked);
        let with_recursion = |it: Obligation| match it.step.map(|id| &steps[id as usize].1) {
            Some(Rule::Letrec(inner, _)) => (it, &**inner),
            _ => (it, lemma),
        };
        Ok(Derived {
            obligations: obligations.into_iter().map(with_recursion).collect(),
            conclusions,
        })
    }
}
