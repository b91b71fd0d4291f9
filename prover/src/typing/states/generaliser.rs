//! What decides how much of a type is kept.

use crate::typing::analysis::{Analysis, Interest, Relevance, Relevances};
use crate::typing::strategy::Strategy;
use crate::typing::types::{Floors, Instantiation, TypeTable};
use mast_syntax::Num;
use mast_syntax::limits::Limited;
use mast_syntax::term::GroupId;
use std::rc::Rc;

/// How one def is being typed.
#[derive(Clone)]
pub struct Setting {
    pub strategy: Strategy,
    pub instantiation: Instantiation,
    pub relevance: Rc<Relevance>,
    /// Where tests cut the naturals, sorted.
    pub thresholds: Rc<Vec<Num>>,
}

impl Setting {
    /// For the def that holds `group`.
    pub fn new(
        relevances: &Relevances,
        group: GroupId,
        instantiation: Instantiation,
        strategy: Strategy,
        result_matters: bool,
    ) -> Limited<Setting> {
        let interest = Interest { result: result_matters, counter: strategy.is_core() };
        let relevance = relevances.of(group, interest)?;
        let thresholds = relevances.analysis.def(group).thresholds.clone();
        Ok(Setting { strategy, instantiation, relevance, thresholds })
    }
}

/// Generalises types that were found where `floors` hold, for the states of a def in `setting`.
pub struct Generaliser<'g, 't> {
    pub analysis: &'g Analysis<'g>,
    pub types: &'g mut TypeTable<'t>,
    pub setting: &'g Setting,
    pub floors: &'g Floors,
}

/// The range widened to the thresholds around it.
pub fn widened(low: &Num, high: &Option<Num>, thresholds: &[Num]) -> Limited<(Num, Option<Num>)> {
    let above = |n: &Num| thresholds.partition_point(|threshold| threshold <= n);
    let low = above(low).checked_sub(1).map_or(Num::ZERO, |at| thresholds[at].clone());
    let next = high.as_ref().and_then(|high| thresholds.get(above(high)));
    Ok((low, next.map(|next| next.minus(&Num::ONE)).transpose()?))
}
