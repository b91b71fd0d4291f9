//! One term's derivation. Its types may hold closures, whose own types are not final yet.

use crate::typing::strategy::Strategy;
use crate::typing::types::Floors;
use mast_cert::Instance;
use mast_syntax::term::{TermId, Var};
use mast_syntax::types::{Law, Ty};
use mast_syntax::{Num, Size};

pub struct Sketch {
    pub term: TermId,
    pub law: Law,
    pub rule: Rule,
    pub premises: Vec<Sketch>,
}

/// The certificate's rules, without their premises.
pub enum Rule {
    Var,
    Recur(Instance),
    Succ,
    Zero(Size),
    /// A λ, at every type that the closure of this number is used at.
    Closure(usize),
    /// With the outcome that each of the premise's goes to.
    Sub(Floors, Vec<u32>),
    App,
    Choice(Strategy),
    Let(Strategy),
    Case,
    /// The solved recursion of this number.
    Letrec(usize, Instance),
    Cite(u32, Instance),
    Unfold(Vec<Ty>),
    Literal,
    Shift,
    Construct,
    Operate,
    Uniform(Vec<Num>),
    Residues(Vec<Num>, Num),
    Split(Var, Vec<u32>, Vec<Num>),
}

impl Sketch {
    pub fn new(term: TermId, law: Law, rule: Rule, premises: Vec<Sketch>) -> Sketch {
        Sketch { term, law, rule, premises }
    }

    /// The type of a value.
    pub fn ty(&self) -> Ty {
        self.law[0].1
    }

    pub fn recurs(&self) -> bool {
        matches!(self.rule, Rule::Recur(_)) || self.premises.iter().any(Sketch::recurs)
    }
}
