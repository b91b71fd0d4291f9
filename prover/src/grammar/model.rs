//! A generator as a system of defs, each of which counts the tokens that it makes.

use super::Error;
use super::read::tree::{Ignored, Place};
use std::collections::BTreeMap;
use std::path::PathBuf;

pub type DefId = usize;
pub type DecisionId = usize;

/// For each decision, the probability of each of its arms.
pub type Odds = Vec<Vec<f64>>;

#[derive(Default)]
pub struct Model {
    pub files: Vec<PathBuf>,
    /// The rules as they are written, and then the loops and other helpers.
    pub defs: Vec<Def>,
    pub decisions: Vec<Decision>,
    pub ignored: BTreeMap<Ignored, usize>,
    /// Tokens that a parser rule uses, and nothing defines.
    pub undefined: Vec<String>,
}

pub struct Def {
    /// A loop has the name of its rule.
    pub name: String,
    pub role: Role,
    pub file: usize,
    pub place: Place,
    pub body: Sum,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// `whole` is whether it mentions `EOF`.
    Parser {
        whole: bool,
    },
    Lexer,
    /// A `*` or a `+`.
    Loop,
    /// What `.` stands for in a parser rule.
    AnyToken,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sum {
    pub parts: Vec<Part>,
    pub tokens: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    Call(DefId),
    Choice(DecisionId, Vec<Sum>),
}

/// The name that Grammarinator's weights give a decision. Decisions may share one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    /// `?`, `*` or `+`. The first of its two arms goes on, and the second stops.
    pub quantifier: bool,
    pub rule: String,
    pub index: usize,
}

pub struct Decision {
    pub key: Key,
    pub arms: usize,
    /// Whether it is the choice of a token for `~`.
    pub complement: bool,
}

impl Sum {
    pub fn of(part: Part) -> Sum {
        Sum { parts: vec![part], tokens: 0 }
    }

    /// Visits each call in the arms that are `possible`, in order.
    pub fn each_call(
        &self,
        possible: &impl Fn(DecisionId, usize) -> bool,
        visit: &mut impl FnMut(DefId),
    ) {
        for part in &self.parts {
            match part {
                Part::Call(callee) => visit(*callee),
                Part::Choice(decision, arms) => {
                    let arms = arms.iter().enumerate().filter(|(n, _)| possible(*decision, *n));
                    arms.for_each(|(_, arm)| arm.each_call(possible, visit));
                }
            }
        }
    }
}

impl Model {
    /// The calls of each def, in the arms that are `possible`.
    pub fn calls(&self, possible: impl Fn(DecisionId, usize) -> bool) -> Vec<Vec<DefId>> {
        let calls = |def: &Def| {
            let mut calls = Vec::new();
            def.body.each_call(&possible, &mut |callee| calls.push(callee));
            calls
        };
        self.defs.iter().map(calls).collect()
    }

    pub fn error(&self, def: DefId, message: impl ToString) -> Error {
        self.defs[def].place.error(message).in_file(&self.files[self.defs[def].file])
    }
}
