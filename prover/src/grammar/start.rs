//! The rule from which generation starts.

use super::model::{DefId, Model, Role};
use super::{Error, Result};
use crate::matrix;
use mast_syntax::limits;

pub struct Start {
    pub rule: DefId,
    /// Why it was chosen, unless the user named it.
    pub why: Option<&'static str>,
}

pub fn choose(model: &Model, named: Option<&str>) -> Result<Start> {
    let Some(name) = named else { return likeliest(model) };
    let rules = || {
        let defs = model.defs.iter().enumerate();
        defs.filter(|(_, def)| matches!(def.role, Role::Parser { .. } | Role::Lexer))
    };
    if let Some((rule, _)) = rules().find(|(_, def)| def.name == name) {
        return Ok(Start { rule, why: None });
    }
    let distances = rules().map(|(_, def)| (strsim::osa_distance(name, &def.name), &def.name));
    let near = distances.min().filter(|(distance, _)| *distance <= name.len().div_ceil(3));
    let hint = near.map_or(String::new(), |(_, near)| format!("; did you mean `{near}`?"));
    Err(Error::new(format!("there is no rule `{name}` to start from{hint}")))
}

/// Rules that reach only a small part of the grammar are entry points for special purposes, or dead.
fn likeliest(model: &Model) -> Result<Start> {
    let calls = model.calls(|_, _| true);
    let mut called = vec![false; calls.len()];
    for members in matrix::components(&calls) {
        let outside = |callee: &&DefId| members.binary_search(callee).is_err();
        for callee in members.iter().flat_map(|def| &calls[*def]).filter(outside) {
            called[*callee] = true;
        }
    }
    let is_parser = |def: &DefId| matches!(model.defs[*def].role, Role::Parser { .. });
    let is_whole = |def: DefId| model.defs[def].role == Role::Parser { whole: true };
    let (size, mut candidates) = (calls.iter().map(|it| 1 + it.len()).sum(), Vec::new());
    for rule in (0..calls.len()).filter(is_parser).filter(|rule| !called[*rule]) {
        limits::spend(size)?;
        let reached = matrix::reached(&calls, [rule]);
        let reached: Vec<_> = (0..calls.len()).filter(|def| reached[*def]).collect();
        let reach = reached.iter().copied().filter(is_parser).count();
        candidates.push((rule, reach, is_whole(rule)));
    }
    let most = candidates.iter().map(|(_, reach, _)| *reach).max().unwrap_or(0);
    let whole = candidates.iter().find(|(_, reach, whole)| *whole && 4 * reach >= most);
    let why = match whole {
        Some(_) => "the first that mentions EOF and reaches much of the grammar",
        None => "the first that reaches most of the grammar",
    };
    let found = whole.or_else(|| candidates.iter().find(|(_, reach, _)| 4 * reach >= 3 * most));
    let none = "there is no parser rule: import the parser grammar, or name a rule with --start";
    found.map(|(rule, ..)| Start { rule: *rule, why: Some(why) }).ok_or_else(|| Error::new(none))
}
