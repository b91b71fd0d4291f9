//! The kernel. It checks each rule application and each witness, and never searches: every choice
//! is in the certificate. It does no I/O.
//!
//! Cost: a step is checked each time it is used, in time about the size of its law and types. A
//! lemma is checked once. All of it draws on one meter of work.

pub mod arithmetic;
pub mod cases;
mod certificate;
pub mod context;
mod fault;
pub mod layers;
pub mod progressions;
mod recursion;
mod rules;
mod subtype;
pub mod tree;
pub mod walk;

pub use certificate::{Rejection, check, store, uses_residues};
pub use fault::{Checked, Failure, Fault, Premise};
pub use recursion::{Lemma, Obligation, Signature};
pub use rules::Judgement;

use context::Context;
use fault::require;
use mast_cert::{Step, StepId};
use mast_syntax::limits;
use mast_syntax::term::{GroupId, Program};
use mast_syntax::types::{Law, Ty, Types};
use mast_syntax::{Families, Num};
use std::collections::BTreeMap;
use std::rc::Rc;

/// What a derivation is checked against.
#[derive(Clone, Copy)]
pub struct Tables<'a> {
    pub program: &'a Program,
    pub steps: &'a [Step],
    /// The stored type for each of the certificate's.
    pub types: &'a [Ty],
    /// The lemmas checked so far.
    pub lemmas: &'a [Lemma],
}

pub struct Kernel<'a> {
    tables: Tables<'a>,
    types: &'a mut Types,
    context: &'a mut Context,
    /// The group whose bodies are being checked, with its states.
    recursion: Option<(GroupId, Rc<[Signature]>)>,
    families: Families,
    obligations: Vec<Obligation>,
    /// Each step with its law, in the order they are concluded. Kept only for those who explain a proof.
    pub conclusions: Option<Vec<(StepId, Law)>>,
}

impl<'a> Kernel<'a> {
    pub fn new(tables: Tables<'a>, types: &'a mut Types, context: &'a mut Context) -> Kernel<'a> {
        context.restore(0);
        let (families, obligations) = Default::default();
        Kernel { tables, types, context, recursion: None, families, obligations, conclusions: None }
    }

    fn given_type(&self, ty: Ty) -> Checked<Ty> {
        Ok(*self.tables.types.get(ty.0 as usize).ok_or("each type is in the table")?)
    }

    fn given_types(&self, types: &[Ty]) -> Checked<Vec<Ty>> {
        limits::spend(types.len())?;
        types.iter().map(|ty| self.given_type(*ty)).collect()
    }

    fn given_law(&self, law: &Law) -> Checked<Law> {
        check_weights(law)?;
        law.iter().map(|(p, ty)| Ok((p.clone(), self.given_type(*ty)?))).collect()
    }
}

fn check_weights(law: &Law) -> Checked<()> {
    limits::spend(law.len())?;
    require(law.iter().all(|(p, _)| *p > Num::ZERO), "each weight of a law is positive")?;
    require(Num::sum(law.iter().map(|(p, _)| p))? == Num::ONE, "the weights of a law sum to 1")
}

/// `Σ p·μ`. Equal types are added together, where the first of them stands.
pub fn mix<'l>(parts: impl Iterator<Item = (&'l Num, &'l Law)>) -> Checked<Law> {
    let (mut sum, mut places) = (Law::new(), BTreeMap::new());
    for (p, law) in parts {
        limits::spend(4 * law.len())?;
        for (q, ty) in law {
            // Most sums have one outcome, and need no map.
            let at = match sum.first() {
                Some((_, first)) if first != ty => *places.entry(*ty).or_insert(sum.len()),
                _ => 0,
            };
            let weight = p.times(q)?;
            match sum.get_mut(at) {
                Some((total, _)) => *total = total.plus(&weight)?,
                None => sum.push((weight, *ty)),
            }
        }
    }
    Ok(sum)
}
