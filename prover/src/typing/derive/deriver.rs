//! The evaluator of one attempt.

use super::callees::Callees;
use crate::typing::analysis::{Analysis, Relevances};
use crate::typing::draft::{Draft, Env, Hints, Inferred, Rule, Sketch, Unwind};
use crate::typing::failure::Failure;
use crate::typing::types::{Floors, Subtyping, TypeTable};
use mast_syntax::term::Program;
use mast_syntax::types::{Law, Ty, surely};

/// It owns the draft. All else outlives the attempt.
pub struct Deriver<'d, 't> {
    pub(super) program: &'d Program,
    pub(super) analysis: &'d Analysis<'d>,
    pub(super) relevances: &'d Relevances<'d>,
    pub(super) hints: &'d Hints,
    pub(super) types: &'d mut TypeTable<'t>,
    pub(super) callees: &'d mut dyn Callees,
    /// The steps that the attempt may take.
    pub(super) budget: u64,
    pub(super) draft: Draft,
}

impl<'d, 't> Deriver<'d, 't> {
    pub fn new(
        relevances: &'d Relevances<'d>,
        hints: &'d Hints,
        types: &'d mut TypeTable<'t>,
        callees: &'d mut dyn Callees,
        budget: u64,
    ) -> Self {
        let (analysis, draft) = (relevances.analysis, Draft::new(types));
        Deriver {
            program: analysis.program,
            analysis,
            relevances,
            hints,
            types,
            callees,
            budget,
            draft,
        }
    }

    pub fn into_draft(self) -> Draft {
        self.draft
    }

    /// Sub, to one type.
    pub(super) fn coerce(&mut self, sketch: Sketch, ty: Ty, env: &Env) -> Inferred<Sketch> {
        self.coerce_law(sketch, surely(ty), &env.floors)
    }

    pub(super) fn coerce_law(
        &mut self,
        sketch: Sketch,
        law: Law,
        floors: &Floors,
    ) -> Inferred<Sketch> {
        if sketch.law == law {
            return Ok(sketch);
        }
        match self.law_map(&sketch.law, &law, floors)? {
            Some(map) => {
                Ok(Sketch::new(sketch.term, law, Rule::Sub(floors.clone(), map), vec![sketch]))
            }
            None => {
                Err(Failure::Mismatch { term: Some(sketch.term), found: sketch.law, wanted: law }
                    .into())
            }
        }
    }
}

/// A closure is typed on demand, at each arrow that it is compared with.
impl<'t> Subtyping<'t> for Deriver<'_, 't> {
    type Error = Unwind;

    fn table(&mut self) -> &mut TypeTable<'t> {
        self.types
    }

    fn closure_arrow(&mut self, id: usize, argument: Ty, floors: &Floors) -> Inferred<Option<Ty>> {
        self.member_type(id, argument, floors).map(Some)
    }
}
