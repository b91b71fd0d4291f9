//! What evaluation asks for when it meets a call of an earlier def.

use crate::typing::draft::ParameterTest;
use crate::typing::failure::Failure;
use crate::typing::strategy::Strategy;
use crate::typing::types::{Floors, TypeTable};
use mast_cert::Instance;
use mast_syntax::SizeVar;
use mast_syntax::limits::Limited;
use mast_syntax::term::Named;
use mast_syntax::types::Ty;
use mast_verify::kernel::Signature;
use std::rc::Rc;

/// A call whose arguments hold no closure.
pub struct LemmaRequest<'r> {
    pub named: Named,
    /// All values of the callee's simple type at this call.
    pub top: Ty,
    pub arguments: &'r [Ty],
    pub result_matters: bool,
    /// The caller's, as are the rest.
    pub strategy: Strategy,
    pub floors: &'r Floors,
    pub ceiling: SizeVar,
}

/// A state of a lemma that the kernel has checked.
pub struct Citation {
    pub lemma: u32,
    pub instance: Instance,
    pub signature: Signature,
}

/// A source of lemmas.
pub trait Callees {
    /// That a def is total at the simple type whose values are `top`, if that can be proved.
    fn totality(
        &mut self,
        types: &mut TypeTable,
        named: Named,
        top: Ty,
    ) -> Limited<Option<Citation>>;

    /// A lemma for just these arguments.
    fn specialised(
        &mut self,
        types: &mut TypeTable,
        request: &LemmaRequest,
    ) -> Result<Citation, Rc<Failure>>;

    /// Why no call of the def is worth typing, if that is so.
    fn given_up(&self, named: Named) -> Option<Rc<Failure>>;

    /// The tests that a cited state makes of its parameters, and whether it is on a cycle.
    fn tests(&self, citation: &Citation) -> (Vec<ParameterTest>, bool);
}
